"""AnnAGNPS's water balance of two soil layers (chapter 5).

That document prints no equations for actual evapotranspiration; each function names the one it borrows.
Water is held in mm above the wilting point.
"""

import math
from typing import NamedTuple

from geoerosion.land.curve_number import governing_depths_mm
from geoerosion.land.soil import Soil
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array

_ROOT_DISTRIBUTION = 3.065


class Demand(NamedTuple):
    """A day's potential losses from the soil, mm."""

    evaporation_mm: float
    transpiration_mm: float
    top_root_share: float


class Drainage(NamedTuple):
    """What left the soil in a day, mm."""

    evapotranspiration_mm: float
    percolation_mm: float
    overflow_mm: float  # found the top layer full


@equation
def interception_mm(humidity: float) -> float:
    """Rain that evaporates from wet surfaces: 2.5 mm in dry air, 1 mm in saturated (5.1)."""
    return 2.5 - 1.5 * humidity


@equation
def capacity_mm(soil: Soil, layer: int) -> float:
    """Water between wilting point and field capacity (5-2)."""
    return (soil.field_capacity[layer] - soil.wilting_point[layer]) * soil.thickness_mm[layer]


@equation
def saturation_mm(soil: Soil, layer: int) -> float:
    """Water between wilting point and saturation (5-3)."""
    return (soil.porosity[layer] - soil.wilting_point[layer]) * soil.thickness_mm[layer]


@equation
def filled_share(soil: Soil, water_mm: Array) -> float:
    """How far the soil that governs runoff is from wilting point to field capacity (5-22)."""
    top_mm, lower_mm = governing_depths_mm(soil)
    top, lower = top_mm / soil.thickness_mm[0], lower_mm / soil.thickness_mm[1]
    return (top * water_mm[0] + lower * water_mm[1]) / (top * capacity_mm(soil, 0) + lower * capacity_mm(soil, 1))


@equation
def root_share_above(depth_mm: float, root_depth_mm: float) -> float:
    """Share of the water uptake that comes from above a depth (WEPS H-38, corrected)."""
    relative = min(1.0, depth_mm / max(root_depth_mm, 1.0))
    return (1.0 - math.exp(-_ROOT_DISTRIBUTION * relative)) / (1.0 - math.exp(-_ROOT_DISTRIBUTION))


@equation
def split_demand_mm(potential_mm: float, leaf_area_index: float, residue_cover: float) -> tuple[float, float]:
    """Potential soil evaporation and transpiration (WEPP 5.2.9, corrected 5.2.14).

    Mulch halves evaporation from the ground that it covers (FAO-56, chapter 10).
    """
    transpiration_mm = potential_mm * min(1.0, leaf_area_index / 3.0)
    evaporation_mm = potential_mm * math.exp(-0.4 * leaf_area_index) * (1.0 - 0.5 * residue_cover)
    return min(evaporation_mm, potential_mm - transpiration_mm), transpiration_mm


@equation
def evaporating_share(filled: float) -> float:
    """Actual / potential soil evaporation from a layer `filled` between wilting point and field capacity (EPIC)."""
    return math.exp(2.5 * (filled - 1.0)) if filled < 1.0 else 1.0


@equation
def transpiring_share(filled: float) -> float:
    """Actual / potential root uptake (WEPS H-39, corrected)."""
    return min(1.0, filled / 0.7)


@equation
def percolation_mm(water_mm: float, saturated_mm: float, conductivity_mm: float, exponent: float) -> float:
    """Drainage in a step over which a saturated layer would pass `conductivity_mm`.

    The Brooks-Corey rate K = Ksat·(water/saturated)^exponent is integrated exactly, so a long step
    cannot drain a sand too far.
    """
    rate = conductivity_mm / saturated_mm * (water_mm / saturated_mm) ** (exponent - 1.0)
    if rate < 1e-6:
        return water_mm * rate
    return water_mm * (1.0 - (1.0 + (exponent - 1.0) * rate) ** (-1.0 / (exponent - 1.0)))


@equation
def _drainable_mm(soil: Soil, layer: int, water_mm: float, hours: float) -> float:
    conductivity_mm = soil.conductivity_mm_h[layer] * hours
    return percolation_mm(water_mm, saturation_mm(soil, layer), conductivity_mm, soil.conductivity_exponent[layer])


@kernel
def drain_day(soil: Soil, water_mm: Array, infiltration_mm: float, demand: Demand, steps: int) -> Drainage:
    """Step both layers through a day (5-1), changing `water_mm` in place."""
    top_mm, lower_mm = water_mm[0], water_mm[1]
    evapotranspiration_mm = percolated_mm = overflow_mm = 0.0
    for _ in range(steps):
        top_mm += infiltration_mm / steps
        filled = top_mm / capacity_mm(soil, 0)
        top_uptake_mm = demand.transpiration_mm * demand.top_root_share * transpiring_share(filled)
        top_loss_mm = min(top_mm, (demand.evaporation_mm * evaporating_share(filled) + top_uptake_mm) / steps)
        # Deep roots make up for a dry top layer.
        unmet_mm = demand.transpiration_mm - top_uptake_mm if demand.top_root_share < 1.0 else 0.0
        lower_loss_mm = min(lower_mm, unmet_mm * transpiring_share(lower_mm / capacity_mm(soil, 1)) / steps)
        top_mm, lower_mm = top_mm - top_loss_mm, lower_mm - lower_loss_mm
        evapotranspiration_mm += top_loss_mm + lower_loss_mm

        leaving_mm = _drainable_mm(soil, 1, lower_mm, 24.0 / steps)
        lower_mm -= leaving_mm
        percolated_mm += leaving_mm
        sinking_mm = min(_drainable_mm(soil, 0, top_mm, 24.0 / steps), max(0.0, saturation_mm(soil, 1) - lower_mm))
        spilling_mm = max(0.0, top_mm - sinking_mm - saturation_mm(soil, 0))
        top_mm, lower_mm = top_mm - sinking_mm - spilling_mm, lower_mm + sinking_mm
        overflow_mm += spilling_mm
    water_mm[0], water_mm[1] = top_mm, lower_mm
    return Drainage(evapotranspiration_mm, percolated_mm, overflow_mm)


@equation
def stage_one_mm(soil: Soil) -> float:
    """Evaporation that a wetted surface gives before it looks dry (WEPP 5.2.10, 5.2.11)."""
    transmissivity = 4.165 + 2.456 * soil.sand - 1.703 * soil.clay - 4.0 * soil.sand**2
    return max(1.0, 9.0 * max(transmissivity - 3.0, 0.0) ** 0.42)


@equation
def surface_wetness(soil: Soil, damp_share: float) -> float:
    """Surface water / wilting point: a tenth when air-dry (WEPS's floor), field capacity when just wetted."""
    return 0.1 + (soil.field_capacity[0] / soil.wilting_point[0] - 0.1) * damp_share
