"""The erosivity of rain, EI30, in MJ·mm/(ha·h)."""

import numpy as np

from geoerosion.numerics.records import Array
from geoerosion.numerics.units import DAYS_PER_YEAR, EI_SI_PER_US, MM_PER_INCH

# AnnAGNPS Table 6-3, in the order of STORM_TYPES
_EI_COEFFICIENT = np.array([15.03, 12.98, 17.90, 8.00, 9.41, 20.99, 21.84, 22.87, 23.96])
_EI_EXPONENT = np.array([0.5780, 0.7488, 0.4134, 0.2788, 1.1401, 0.2904, 0.2631, 0.2365, 0.2118])
_EI_OF_AN_INCH = EI_SI_PER_US * _EI_COEFFICIENT / 24**_EI_EXPONENT
_EI_POWER = 2.119 * 24**0.0086
_EROSIVE_RAIN_MM = 12.7


def storm_erosivity(depth_mm: Array, storm_type: int) -> Array:
    """EI of 24-hour storms (AnnAGNPS 6-1, which takes inches)."""
    return _EI_OF_AN_INCH[storm_type] * (depth_mm / MM_PER_INCH) ** _EI_POWER


def annual_erosivity(precip_mm: Array, storm_type: int) -> float:
    """R from a daily record, MJ·mm/(ha·h·yr)."""
    erosive = storm_erosivity(precip_mm[precip_mm >= _EROSIVE_RAIN_MM], storm_type)
    return float(erosive.sum() * DAYS_PER_YEAR / len(precip_mm))


def wetter_by(precipitation_factor: Array) -> Array:
    """The factor on EI where every storm is that much deeper."""
    return precipitation_factor**_EI_POWER
