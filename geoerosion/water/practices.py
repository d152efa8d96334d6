"""RUSLE's support practice factor P for contours, strips and terraces (Agriculture Handbook 703; recalled)."""

import math

import numpy as np

from geoerosion.land.soil_water.curve_number import retention_mm, runoff_mm
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array, Record
from geoerosion.numerics.units import EI_SI_PER_US, MM_PER_INCH

# Per class of ridge height: the slope of the least P, that beyond which contours fail, the least P, and its floor
_LOWEST_RIDGE_MM, _RIDGE_LIMITS_MM = 13.0, np.array([50.0, 75.0, 100.0, 150.0])
_BEST_SLOPE, _FAILING_SLOPE = np.array([0.05, 0.06, 0.07, 0.08, 0.08]), np.array([0.11, 0.15, 0.20, 0.26, 0.36])
_BEST_P, _LEAST_P = np.array([0.85, 0.65, 0.45, 0.27, 0.10]), np.array([0.50, 0.30, 0.15, 0.08, 0.05])
_BASE_RUNOFF_MM = 3.72 * MM_PER_INCH
_M_PER_FOOT = 0.3048
_TERRACE_SPACINGS_M = (33, 43, 55, 69, 91)
# Strips double the slope length that contours can hold; sod in the rotation also halves P.
STRIP_FACTORS = {"sod": 0.5, "row crops": 1.0}


class Practice(Record):
    """What a land unit does against erosion."""

    fixed_cover: float  # C and P; NaN to work them out
    fixed_support: float
    rock_cover: float
    cover_effectiveness: float
    slope: float
    slope_length_m: float
    length_exponent: float
    row_grade: float
    strip_factor: float  # 0 without strips
    terrace_factor: float
    past_terraces: float  # share of RUSLE's loss, with that factor, that leaves the terraces


@equation
def sine_of(slope: float) -> float:
    return slope / math.sqrt(1.0 + slope * slope)


def design_rain_mm(ten_year_erosivity: float) -> float:
    """The storm against which contours are judged, from the 10-year EI in SI units."""
    return MM_PER_INCH * 0.255 * (ten_year_erosivity / EI_SI_PER_US) ** 0.662


@equation
def contour_factor(ridge_height_mm: float, slope: float, design_runoff_mm: float) -> float:
    """P of rows exactly on the contour. The benefit fades to nothing as ridges wear below the lowest class."""
    kind, load = 0, max(design_runoff_mm / _BASE_RUNOFF_MM, 1e-3)
    for limit_mm in _RIDGE_LIMITS_MM:
        kind += ridge_height_mm > limit_mm
    sine, best, least = sine_of(slope), sine_of(_BEST_SLOPE[kind]), _BEST_P[kind]
    failing = sine_of(_FAILING_SLOPE[kind])
    if sine >= failing / load**0.857:
        return 1.0
    rise = ((best - sine) / best) ** 4 if sine < best else min(1.0, (sine - best) / (failing - best)) ** 1.5
    factor = max(1.0 - (1.0 - rise) * (1.0 - min(1.0, least * load)), _LEAST_P[kind])
    return 1.0 - (1.0 - factor) * min(1.0, ridge_height_mm / _LOWEST_RIDGE_MM)


@equation
def off_grade(factor: float, row_grade: float, slope: float) -> float:
    """P of rows that run downhill at a grade."""
    return factor + (1.0 - factor) * math.sqrt(min(1.0, sine_of(row_grade) / max(sine_of(slope), 1e-9)))


@equation
def critical_length_m(roughness_n: float, slope: float, design_runoff_mm: float) -> float:
    """Slope length beyond which runoff breaks over the rows."""
    stress = sine_of(slope) ** 1.1667 * design_runoff_mm / MM_PER_INCH
    return _M_PER_FOOT * min(1000.0, 20182.0 * roughness_n**1.5 / max(stress, 1e-9))


@equation
def _roughness_n(residue_cover: float) -> float:
    """From bare (0.014) to heavy cover (0.07): our own curve through the classes of AnnAGNPS's Table 6-2."""
    return 0.014 + 0.056 * min(1.0, residue_cover / 0.85) ** 1.3


def terrace_delivery(grade: float) -> float:
    """Share of the sediment that leaves a terrace channel. A grade of 0 means a closed outlet."""
    return 0.05 if grade == 0 else 0.1 * math.exp(240 * grade) if grade < 0.009 else 1.0


def terrace_factor(spacing_m: float, grade: float) -> float:
    """P: deposition in a terrace counts as soil saved only in part, and less the wider the spacing."""
    benefit = 0.1 * sum(spacing_m < limit_m for limit_m in _TERRACE_SPACINGS_M)
    return 1 - benefit * (1 - terrace_delivery(grade))


def filter_strip_delivery(width_m: Array) -> Array:
    """Share of the sediment that passes a grass strip at the edge of a field (SWAT 2005). From 30 m, none does."""
    return np.maximum(0.0, 1.0 - 0.367 * width_m**0.2967)


@kernel
def support_factor(practice: Practice, today: Surface, design_mm: float) -> float:
    """The day's P. Erosion below the critical length, on a uniform slope, gets no benefit."""
    if not math.isnan(practice.fixed_support):
        return practice.fixed_support
    if not today.contoured:
        return practice.terrace_factor
    runoff = runoff_mm(design_mm, retention_mm(today.curve_number))
    factor = off_grade(
        contour_factor(today.ridge_height_mm, practice.slope, runoff), practice.row_grade, practice.slope
    )
    length_m = critical_length_m(_roughness_n(today.residue_cover), practice.slope, runoff)
    if practice.strip_factor > 0.0:
        factor, length_m = factor * practice.strip_factor, 2.0 * length_m
    held = min(1.0, length_m / practice.slope_length_m) ** (1.0 + practice.length_exponent)
    return (1.0 - held * (1.0 - factor)) * practice.terrace_factor
