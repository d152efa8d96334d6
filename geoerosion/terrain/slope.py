"""Slope, aspect and RUSLE's LS factor for every pixel."""

import numpy as np

from geoerosion.numerics.records import Array

UNIT_PLOT_M = 22.13


def gradient(elevation_m: Array, pixel_m: float) -> tuple[Array, Array]:
    """Rise per metre eastward and northward, by Horn's weights. Beside NaN, differences are one-sided."""
    return _rise_along_rows(elevation_m) / pixel_m, -_rise_along_rows(elevation_m.T).T / pixel_m


def hillshade(elevation_m: Array, pixel_m: float) -> Array:
    """Light from the north-west, 0 to 1. Heights are scaled so that plains show their relief as mountains do."""
    east, north = gradient(elevation_m.astype(np.float32), pixel_m)
    scale = np.float32(0.3 / (np.nanmean(np.hypot(east, north)) or 1))
    east, north = scale * east, scale * north
    return np.clip((0.707 + 0.5 * (east - north)) / np.sqrt(1 + east**2 + north**2), 0, 1)


def _rise_along_rows(elevation_m: Array) -> Array:
    steps = np.diff(np.pad(elevation_m, 1, constant_values=np.nan), axis=1)
    known = ~np.isnan(steps)

    def weighted_sum(values: Array) -> Array:
        pairs = values[:, :-1] + values[:, 1:]
        return pairs[:-2] + 2 * pairs[1:-1] + pairs[2:]

    return weighted_sum(np.where(known, steps, 0)) / np.maximum(weighted_sum(known.astype(np.int8)), 1)


def steepness_factor(slope: Array) -> Array:
    """RUSLE's S (McCool et al. 1987) for a slope in m/m."""
    sine = slope / np.hypot(1, slope)
    return np.where(slope < 0.09, 10.8 * sine + 0.03, 16.8 * sine - 0.50)


def length_exponent(slope: Array) -> Array:
    """RUSLE's m for a moderate ratio of rill to interrill erosion (McCool et al. 1989)."""
    sine = slope / np.hypot(1, slope)
    rill_ratio = sine / 0.0896 / (3 * sine**0.8 + 0.56)
    return rill_ratio / (1 + rill_ratio)


def length_factor(slope: Array, inflow_m2: Array, pixel_m: float, width_factor: Array, longest_m: float) -> Array:
    """RUSLE's L for a pixel that `inflow_m2` drains into (Desmet and Govers 1996).

    `width_factor` is |sin| + |cos| of the aspect. Flow concentrates beyond `longest_m`, so slopes end there.
    """
    own_m = np.minimum(pixel_m / width_factor, longest_m)
    top_m = np.minimum(inflow_m2 / (pixel_m * width_factor), longest_m - own_m)
    exponent = length_exponent(slope)
    return ((top_m + own_m) ** (exponent + 1) - top_m ** (exponent + 1)) / (own_m * UNIT_PLOT_M**exponent)


def ls_factor(east: Array, north: Array, inflow_m2: Array, pixel_m: float, longest_m: float) -> Array:
    """RUSLE's LS from the gradient and the area that drains into each pixel."""
    slope = np.hypot(east, north)
    width_factor = np.maximum((np.abs(east) + np.abs(north)) / np.maximum(slope, 1e-12), 1)
    return length_factor(slope, inflow_m2, pixel_m, width_factor, longest_m) * steepness_factor(slope)


def terraced_ls_factor(slope: Array, spacing_m: Array) -> Array:
    """The mean LS between two terraces."""
    return (spacing_m / UNIT_PLOT_M) ** length_exponent(slope) * steepness_factor(slope)
