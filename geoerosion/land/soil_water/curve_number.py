"""Runoff by a curve number that moves with soil moisture (AnnAGNPS 5.2)."""

import math

from geoerosion.land.soil import Soil
from geoerosion.land.soil_water.layers import capacity_mm, conductivity_mm_h
from geoerosion.land.state import Water
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.vector_math import clip, quick_exp, quick_log

_PAVED = 98.0
# By hydrologic group
_FALLOW, _MULCHED = (77.0, 86.0, 91.0, 94.0), (74.0, 83.0, 88.0, 90.0)
_CONTOURED, _TERRACED = (2.0, 3.0, 3.0, 3.0), (5.0, 7.0, 7.0, 8.0)


@equation
def dry_curve_number(average: float) -> float:
    """CN1 from CN2 (5-14, 5-15)."""
    gap = 100.0 - average
    return max(average - 20.0 * gap / (gap + quick_exp(2.533 - 0.0636 * gap)), 0.4 * average)


@equation
def wet_curve_number(average: float) -> float:
    """CN3 from CN2 (5-16)."""
    return average * math.exp(0.00673 * (100.0 - average))  # in single precision it could pass 100


@equation
def retention_mm(curve_number: float) -> float:
    """Potential retention S (5-17)."""
    return 254.0 * (100.0 / curve_number - 1.0)


@equation
def retention_weights(dry_mm: float, average_mm: float, wet_mm: float) -> tuple[float, float]:
    """W1 and W2, which take S through S2 halfway to field capacity and S3 at it (5-18, 5-19)."""
    wet_term = quick_log(1.0 / (1.0 - wet_mm / dry_mm) - 1.0)
    second = 2.0 * (quick_log(0.5 / (1.0 - average_mm / dry_mm) - 0.5) - wet_term)
    return wet_term + second, second


@equation
def moist_retention_mm(average: float, filled: float) -> float:
    """S for a CN2 below 100, with the soil `filled` from wilting point (0) to field capacity (1) (5-21)."""
    dry_mm = retention_mm(dry_curve_number(average))
    first, second = retention_weights(dry_mm, retention_mm(average), retention_mm(wet_curve_number(average)))
    filled = clip(filled, 0.0, 1.0)
    return dry_mm * (1.0 - filled / (filled + quick_exp(first - second * filled)))


@equation
def runoff_mm(water_input_mm: float, retention: float) -> float:
    """A day's runoff (5-23); the retention is in mm."""
    excess_mm = water_input_mm - 0.2 * retention
    return excess_mm**2 / (water_input_mm + 0.8 * retention) if excess_mm > 0.0 else 0.0


@equation
def governing_soil(soil: Soil, water: Water) -> tuple[float, float]:
    """The depth that water can reach in a day (5-8, 5-9), and how full the soil is down to it (5-22)."""
    depth_mm = held_mm = most_mm = 0.0
    day_left = 1.0
    for layer in range(soil.layers):
        reach_mm = 24.0 * conductivity_mm_h(soil, water, layer) / soil.porosity[layer]
        counted = min(1.0, day_left * reach_mm / soil.thickness_mm[layer])
        day_left = max(0.0, day_left - soil.thickness_mm[layer] / reach_mm)
        depth_mm += counted * soil.thickness_mm[layer]
        held_mm, most_mm = held_mm + counted * water.soil_mm[layer], most_mm + counted * capacity_mm(soil, layer)
    return depth_mm, held_mm / most_mm


@kernel
def annagnps_runoff_mm(soil: Soil, water: Water, average: float, water_input_mm: float) -> float:
    """Runoff at a CN2. Frost takes the retention to that of wet soil, the more so the nearer the surface (5.2.2)."""
    depth_mm, filled = governing_soil(soil, water)
    retention = moist_retention_mm(average, filled)
    if water.frost_depth_mm > 0.0:
        retention = _over_frost_mm(retention, average, water.thaw_depth_mm / depth_mm)
    return runoff_mm(water_input_mm, retention)


@equation
def standard_runoff_mm(soil: Soil, water: Water, average: float, filled: float, water_input_mm: float) -> float:
    """The same, with the curve number following how `filled` the whole profile is, from CN1 (0) to CN3 (1)."""
    retention = moist_retention_mm(average, filled)
    if water.frost_depth_mm > 0.0:
        retention = _over_frost_mm(retention, average, water.thaw_depth_mm / governing_soil(soil, water)[0])
    return runoff_mm(water_input_mm, retention)


@equation
def _over_frost_mm(retention: float, average: float, thawed_share: float) -> float:
    wet_mm = retention_mm(wet_curve_number(average))
    return wet_mm + (retention - wet_mm) * min(1.0, thawed_share)


@equation
def wet_fallow_runoff_mm(group: int, water_input_mm: float) -> float:
    """The most that a soil sheds before it is saturated."""
    return runoff_mm(water_input_mm, retention_mm(wet_curve_number(_FALLOW[group])))


@equation
def paved_runoff_mm(water_input_mm: float) -> float:
    """What pavement and roofs shed (TR-55); the rest evaporates from them."""
    return runoff_mm(water_input_mm, retention_mm(_PAVED))


@equation
def cover_curve_number(group: int, crop_cn: float, grown: float, residue_cover: float) -> float:
    """CN2 between that of fallow, lowered by mulch, and the crop's, as it is `grown` from 0 to 1 (5.2.1.3; H-6)."""
    fallow = _FALLOW[group] + (_MULCHED[group] - _FALLOW[group]) * min(1.0, residue_cover / 0.5)
    return fallow + (crop_cn - fallow) * grown


@equation
def practice_reduction(group: int, contoured: bool, terraced: bool) -> float:
    """What contours and terraces take off CN2: the steps between the row crops of WEPS Table H-1."""
    return _TERRACED[group] if terraced else _CONTOURED[group] if contoured else 0.0
