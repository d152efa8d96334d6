"""What the three water balances share: their inputs and outputs, and the arithmetic of layers."""

import math
from typing import NamedTuple

from geoerosion.land.soil import TILLAGE_LAYER_MM, Soil
from geoerosion.land.state import Water
from geoerosion.numerics.jit import equation
from geoerosion.numerics.vector_math import clip, quick_exp

_DRY_WETNESS = 0.243  # of the wilting point: a surface that has all but stopped evaporating (WEPS H-85)
_ROOT_DISTRIBUTION = 3.065
_AVAILABLE_DEPTH_MM = 1000.0


class Supply(NamedTuple):
    """The water of one day, mm."""

    falling_mm: float  # rain and sprinkling
    melt_mm: float
    flooded_mm: float  # irrigation that soaks in from the surface
    dripped_mm: float  # and that which leaves the surface dry
    holds_runoff: bool


class Balance(NamedTuple):
    """Where it went, mm."""

    runoff_mm: float
    evapotranspiration_mm: float  # with interception and sublimation
    percolation_mm: float
    drainage_mm: float  # by tiles and lateral flow
    water_stress: float  # share of the plants' demand that was not met


@equation
def capacity_mm(soil: Soil, layer: int) -> float:
    """Water between wilting point and field capacity (AnnAGNPS 5-2)."""
    return (soil.field_capacity[layer] - soil.wilting_point[layer]) * soil.thickness_mm[layer]


@equation
def saturation_mm(soil: Soil, layer: int) -> float:
    """Water between wilting point and saturation (5-3)."""
    return (soil.porosity[layer] - soil.wilting_point[layer]) * soil.thickness_mm[layer]


@equation
def water_content(soil: Soil, water: Water, layer: int) -> float:
    """Volume fraction."""
    return soil.wilting_point[layer] + water.soil_mm[layer] / soil.thickness_mm[layer]


@equation
def conductivity_mm_h(soil: Soil, water: Water, layer: int) -> float:
    """Saturated conductivity as tillage and frost have left it."""
    return soil.conductivity_mm_h[layer] * water.conductivity_factor[layer]


@equation
def available_share(soil: Soil, water: Water) -> float:
    """Water in the top metre, from wilting point (0) to field capacity (1) (5-11, corrected 5-12)."""
    held_mm = most_mm = top_mm = 0.0
    for layer in range(soil.layers):
        counted = clip((_AVAILABLE_DEPTH_MM - top_mm) / soil.thickness_mm[layer], 0.0, 1.0)
        held_mm, most_mm = held_mm + counted * water.soil_mm[layer], most_mm + counted * capacity_mm(soil, layer)
        top_mm += soil.thickness_mm[layer]
    return held_mm / most_mm


@equation
def tilled_water_mm(soil: Soil, water: Water) -> float:
    """Water above the wilting point in the tilled zone."""
    held_mm = top_mm = 0.0
    for layer in range(soil.layers):
        held_mm += water.soil_mm[layer] * clip((TILLAGE_LAYER_MM - top_mm) / soil.thickness_mm[layer], 0.0, 1.0)
        top_mm += soil.thickness_mm[layer]
    return held_mm


@equation
def root_share_above(depth_mm: float, root_depth_mm: float) -> float:
    """Share of the water uptake that comes from above a depth (corrected WEPS H-38; WEPP 5.3.3)."""
    if depth_mm >= root_depth_mm:
        return 1.0
    return (1.0 - quick_exp(-_ROOT_DISTRIBUTION * depth_mm / root_depth_mm)) / (1.0 - math.exp(-_ROOT_DISTRIBUTION))


@equation
def take_up(
    soil: Soil,
    water: Water,
    demand_mm: float,
    root_depth_mm: float,
    ample_of_capacity: float,
    ample_of_saturation: float,
) -> float:
    """Root uptake from the top down, deeper layers making up for dry ones (H-38, H-39; WEPP 5.3.3, 5.3.4).

    Uptake slows once a layer holds less than the ample share of its capacity, or of its saturation.
    """
    taken_mm = bottom_mm = 0.0
    for layer in range(soil.layers):
        if demand_mm <= 0.0 or bottom_mm >= root_depth_mm:
            break
        bottom_mm += soil.thickness_mm[layer]
        reached = 1.0 if layer == soil.layers - 1 else root_share_above(bottom_mm, root_depth_mm)
        ample_mm = ample_of_capacity * capacity_mm(soil, layer) + ample_of_saturation * saturation_mm(soil, layer)
        held_mm = max(0.0, water.soil_mm[layer])
        uptake_mm = min(held_mm, (demand_mm * reached - taken_mm) * min(1.0, held_mm / ample_mm))
        water.soil_mm[layer] -= uptake_mm
        taken_mm += uptake_mm
    return taken_mm


@equation
def unmet_share(taken_mm: float, demand_mm: float) -> float:
    """Water stress (H-42; WEPP 5.5.1)."""
    return clip(1.0 - taken_mm / demand_mm, 0.0, 1.0) if demand_mm > 0.0 else 0.0


@equation
def back_up(soil: Soil, water: Water) -> float:
    """Push water beyond saturation up through the layers, and return what reaches the surface."""
    excess_mm = 0.0
    for layer in range(soil.layers - 1, -1, -1):
        water.soil_mm[layer] += excess_mm
        excess_mm = max(0.0, water.soil_mm[layer] - saturation_mm(soil, layer))
        water.soil_mm[layer] -= excess_mm
    return excess_mm


@equation
def transmissivity(soil: Soil) -> float:
    """Second-stage evaporation, mm per √day (WEPP 5.2.11), at least 3."""
    return max(3.0, 4.165 + 2.456 * soil.sand - 1.703 * soil.clay - 4.0 * soil.sand**2)


def stage_one_mm(soil: Soil) -> float:
    """Evaporation that a wetted surface gives before it looks dry (WEPP 5.2.10), at least 1 mm."""
    return max(1.0, 9.0 * (transmissivity(soil) - 3.0) ** 0.42)


@equation
def damp_wetness(soil: Soil, damp_mm: float) -> float:
    """Surface water / wilting point: field capacity when just wetted, and dry once the first stage is over."""
    return _DRY_WETNESS + (soil.field_capacity[0] / soil.wilting_point[0] - _DRY_WETNESS) * damp_mm / soil.stage_one_mm
