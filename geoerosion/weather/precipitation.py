"""Design rain and the change of precipitation with elevation (AnnAGNPS 2.1)."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.interpolate import make_interp_spline

from geoerosion.numerics.records import Array
from geoerosion.numerics.units import DAYS_PER_YEAR


def gumbel_variate(return_period_yr: float) -> float:
    """Reduced variate of Table 2.1.4-1."""
    return -math.log(-math.log(1 - 1 / return_period_yr))


def gumbel_mm(largest_mm: Array, return_period_yr: float) -> float:
    """24-hour rain of a return period, from the N largest days of N years."""
    scale_mm = largest_mm.std(ddof=1) / 1.282 if len(largest_mm) > 1 else 0.0
    return float(largest_mm.mean() + scale_mm * (gumbel_variate(return_period_yr) - 0.577))


def design_rain_mm(daily_mm: Array, return_period_yr: float) -> float:
    """24-hour rain of a return period, from a daily record."""
    years = max(1, round(len(daily_mm) / DAYS_PER_YEAR))
    return gumbel_mm(np.sort(daily_mm)[-years:], return_period_yr)


def elevation_factor(elevation_m: Array, station_m: float, points: Sequence[tuple[float, float]]) -> Array:
    """Precipitation relative to the station's, on straight lines through (elevation, factor) points (2.1.3).

    The station has a factor of 1 unless a point is at its elevation. The outer lines are extended.
    """
    heights_m, factors = zip(*sorted({station_m: 1.0, **dict(points)}.items()), strict=True)
    if len(heights_m) == 1:
        return np.full(np.shape(elevation_m), factors[0])
    return make_interp_spline(heights_m, factors, k=1)(elevation_m)
