"""How RUSLE's K changes through the year."""

import math

import numpy as np

from geoerosion.numerics.jit import equation
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import EI_SI_PER_US
from geoerosion.numerics.vector_math import clip

_FROZEN_C = -2.8


def seasonal_factors(erosivity: float, frost_free_days: float, mean_air_c: Array, shift_days: int = 0) -> Array:
    """K / its nominal value on each day of the year (Agriculture Handbook 703; recalled).

    It peaks in spring, falls through the growing season and recovers in winter. `shift_days` moves the peak.
    """
    r = min(erosivity / EI_SI_PER_US, 400.0)
    greatest, fall_days = 3.0 - 0.005 * r, min(max(frost_free_days, 1), 183)
    least = greatest / (8.6 - 0.019 * r)
    since_peak = (np.arange(1, 366) - (154 - 0.44 * r) - shift_days) % 365
    recovering = np.minimum(least * np.exp(0.009 * (since_peak - fall_days)), greatest)
    factors = np.where(since_peak <= fall_days, greatest * (least / greatest) ** (since_peak / fall_days), recovering)
    return np.where(mean_air_c < _FROZEN_C, least, factors)


@equation
def thawing_factor(saturation: float) -> float:
    """K of soil thawing over frost in the Palouse / its usual K (AnnAGNPS 6-2, corrected)."""
    return 1.0 + 14.0 * (1.0 - math.exp(-4.0 * (clip(saturation, 0.5, 1.0) - 0.5)))
