"""Slope, aspect and RUSLE's LS factor for every pixel."""

from typing import Literal

import numpy as np

from geoerosion.numerics.records import Array

UNIT_PLOT_M = 22.13
LsMethod = Literal["desmet-govers", "topagnps"]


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


def length_factor(slope: Array, top_m: Array, own_m: Array, longest_m: Array | float) -> Array:
    """RUSLE's L for the segment of a slope that starts `top_m` below its top (Foster and Wischmeier 1974).

    Flow concentrates at `longest_m` and a new slope begins, so land beyond has the mean L of a slope that long.
    """
    exponent = length_exponent(slope)

    def summed_m(length_m: Array) -> Array:
        return length_m * uniform_length_factor(exponent, np.minimum(length_m, longest_m))

    return (summed_m(top_m + own_m) - summed_m(top_m)) / own_m


def uniform_length_factor(exponent: Array, length_m: Array) -> Array:
    """The mean L of a whole slope."""
    return (length_m / UNIT_PLOT_M) ** exponent


def ls_factor(slope: Array, top_m: Array, own_m: Array, longest_m: Array | float, method: LsMethod) -> Array:
    """RUSLE's LS of pixels. TopAGNPS's form gives each the mean of the whole slope that ends at its foot (inferred)."""
    if method == "topagnps":
        return uniform_ls_factor(slope, np.minimum(top_m + own_m, longest_m))
    return length_factor(slope, top_m, own_m, longest_m) * steepness_factor(slope)


def uniform_ls_factor(slope: Array, length_m: Array) -> Array:
    """The mean LS of a uniform slope."""
    return uniform_length_factor(length_exponent(slope), length_m) * steepness_factor(slope)
