"""The size of a grassed waterway (NRCS practice standard 412; recalled)."""

import numpy as np

from geoerosion.numerics.records import Array

_FASTEST_M_S, _ROUGHNESS_N = 1.5, 0.04  # that mown grass bears


def waterway_size_m(peak_m3_s: Array, slope: Array) -> tuple[Array, Array]:
    """The width and depth of the parabola that carries a peak no faster than grass can bear."""
    depth_m = 1.5 * (_FASTEST_M_S * _ROUGHNESS_N / np.sqrt(slope)) ** 1.5
    return 1.5 * peak_m3_s / (_FASTEST_M_S * depth_m), depth_m
