"""Runoff by a curve number that moves with soil moisture (AnnAGNPS 5.2)."""

import math

from geoerosion.land.soil import Soil
from geoerosion.numerics.jit import equation
from geoerosion.numerics.vector_math import clip


@equation
def dry_curve_number(average: float) -> float:
    """CN1 from CN2 (5-14, 5-15)."""
    gap = 100.0 - average
    return max(average - 20.0 * gap / (gap + math.exp(2.533 - 0.0636 * gap)), 0.4 * average)


@equation
def wet_curve_number(average: float) -> float:
    """CN3 from CN2 (5-16)."""
    return average * math.exp(0.00673 * (100.0 - average))


@equation
def retention_mm(curve_number: float) -> float:
    """Potential retention S (5-17)."""
    return 254.0 * (100.0 / curve_number - 1.0)


@equation
def retention_weights(dry_mm: float, average_mm: float, wet_mm: float) -> tuple[float, float]:
    """W1 and W2, which take S through S2 halfway to field capacity and S3 at it (5-18, 5-19)."""
    wet_term = math.log(1.0 / (1.0 - wet_mm / dry_mm) - 1.0)
    second = 2.0 * (math.log(0.5 / (1.0 - average_mm / dry_mm) - 0.5) - wet_term)
    return wet_term + second, second


@equation
def moist_retention_mm(average: float, filled: float) -> float:
    """S for a CN2 below 100, with the soil `filled` from wilting point (0) to field capacity (1) (5-21)."""
    dry_mm = retention_mm(dry_curve_number(average))
    first, second = retention_weights(dry_mm, retention_mm(average), retention_mm(wet_curve_number(average)))
    filled = clip(filled, 0.0, 1.0)
    return dry_mm * (1.0 - filled / (filled + math.exp(first - second * filled)))


@equation
def runoff_mm(water_input_mm: float, retention: float) -> float:
    """A day's runoff (5-23); the retention is in mm."""
    excess_mm = water_input_mm - 0.2 * retention
    return excess_mm**2 / (water_input_mm + 0.8 * retention) if excess_mm > 0.0 else 0.0


@equation
def governing_depths_mm(soil: Soil) -> tuple[float, float]:
    """Depth of each layer that water can reach in a day, and so affects the curve number (5-8, 5-9)."""
    top_reach_mm = 24.0 * soil.conductivity_mm_h[0] / soil.porosity[0]
    day_left = max(0.0, 1.0 - soil.thickness_mm[0] / top_reach_mm)
    lower_reach_mm = day_left * 24.0 * soil.conductivity_mm_h[1] / soil.porosity[1]
    return min(top_reach_mm, soil.thickness_mm[0]), min(lower_reach_mm, soil.thickness_mm[1])
