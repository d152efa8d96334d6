"""Speed-up and shelter by the terrain, after Liston and Elder (2006)."""

import math
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from geoerosion.numerics.records import Array

# Liston and Elder scale slope and curvature by their largest values on the grid, which gives nearly flat
# land the full range and lets a far-off cliff change a field's wind. Fixed scales do neither: a 10 %
# windward slope adds 10 %, and a round hill that rises a tenth of the length scale adds 17 % at its top.
_FULL_SLOPE_RAD = 0.25
_FULL_CURVATURE = 0.0625


class Hills(NamedTuple):
    """The terrain's shape at each node."""

    east_rise: Array
    north_rise: Array
    curvature_term: Array

    def speed_factor(self, wind_from_deg: float) -> Array:
        """From 0.5 to 1.5; 1 on flat land."""
        toward = math.radians(wind_from_deg + 180)
        windward_rad = np.arctan(self.east_rise * math.sin(toward) + self.north_rise * math.cos(toward))
        return 1 + 0.25 * np.clip(windward_rad / _FULL_SLOPE_RAD, -1, 1) + self.curvature_term


def hills_of(elevation_m: Array, node_m: float, length_scale_m: float) -> Hills:
    """From a north-up raster without gaps. The length scale is about half the distance between ridges."""
    reach = max(1, round(length_scale_m / node_m))
    # Continued by its own slope, so that the grid's edge is no hill.
    padded = np.pad(elevation_m, 2 * reach, mode="reflect", reflect_type="odd")
    smooth_m = ndimage.gaussian_filter(padded, reach / 8, mode="nearest")
    rows, columns = elevation_m.shape

    def shifted(down: int, right: int) -> Array:
        return smooth_m[2 * reach + down :, 2 * reach + right :][:rows, :columns]

    axial_m = sum(shifted(reach * down, reach * right) for down, right in ((1, 0), (-1, 0), (0, 1), (0, -1)))
    diagonal_m = sum(shifted(reach * down, reach * right) for down in (1, -1) for right in (1, -1))
    curvature = ((4 * shifted(0, 0) - axial_m) + (4 * shifted(0, 0) - diagonal_m) / math.sqrt(2)) / (
        16 * reach * node_m
    )
    return Hills(
        ((shifted(0, 1) - shifted(0, -1)) / (2 * node_m)).astype(np.float32),
        ((shifted(-1, 0) - shifted(1, 0)) / (2 * node_m)).astype(np.float32),
        (0.25 * np.clip(curvature / _FULL_CURVATURE, -1, 1)).astype(np.float32),
    )
