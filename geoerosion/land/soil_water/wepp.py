"""WEPP's water balance (1995, chapter 5, with its errata). Runoff is AnnAGNPS's, as that chapter gives none."""

import math

from geoerosion.land.soil import Soil
from geoerosion.land.soil_water.curve_number import annagnps_runoff_mm
from geoerosion.land.soil_water.drains import drain
from geoerosion.land.soil_water.layers import (
    Balance,
    Supply,
    back_up,
    capacity_mm,
    conductivity_mm_h,
    damp_wetness,
    saturation_mm,
    take_up,
    transmissivity,
    unmet_share,
)
from geoerosion.land.state import Unit, Water
from geoerosion.land.surface import Surface
from geoerosion.land.winter.snow import take_snow
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.numerics.vector_math import clip
from geoerosion.weather.daily import Forcing
from geoerosion.weather.radiation import SNOW_ALBEDO, SOIL_ALBEDO

_CRITICAL_WATER = 0.25  # share of saturation below which roots take up less (5.3.4)


@equation
def interception_mm(biomass_kg_m2: float) -> float:
    """Rain that vegetation holds (5.1.2, corrected)."""
    biomass_kg_m2 = min(biomass_kg_m2, 1.68)
    return 3.7 * biomass_kg_m2 - 1.1 * biomass_kg_m2**2


@equation
def albedo(soil: Soil, water: Water, biomass_kg_ha: float) -> float:
    """5.2.3 and 5.2.4."""
    return (
        SNOW_ALBEDO if water.snow_water_mm >= 5.0 else 0.23 + (soil.albedo - 0.23) * math.exp(-0.000029 * biomass_kg_ha)
    )


@equation
def bare_evaporation_mm(soil: Soil, water: Water, potential_mm: float) -> float:
    """Ritchie's two stages: at the potential rate while the surface is damp, then with √time (5.2.10 to 5.2.12)."""
    first_mm = min(potential_mm, water.damp_mm)
    if first_mm >= potential_mm:
        return first_mm
    day_left = 1.0 - first_mm / potential_mm
    second_mm = math.sqrt(water.dried_mm**2 + transmissivity(soil) ** 2 * day_left) - water.dried_mm
    return first_mm + min(second_mm, potential_mm - first_mm)


@equation
def evaporating_depth_mm(soil: Soil) -> float:
    """5.3.2."""
    return 90.0 - 77.0 * soil.clay + 60.0 * soil.sand**2


@equation
def _evaporate(soil: Soil, water: Water, wanted_mm: float) -> float:
    """Take evaporation from the top down, to the residual water content (5.3.1)."""
    taken_mm, depth_left_mm = 0.0, evaporating_depth_mm(soil)
    for layer in range(soil.layers):
        reached = clip(depth_left_mm / soil.thickness_mm[layer], 0.0, 1.0)
        below_wilting = soil.wilting_point[layer] - min(soil.residual_water, 0.9 * soil.wilting_point[layer])
        # The layer's water is one number, so the part out of reach is held back at its wilting point.
        free_mm = reached * (water.soil_mm[layer] + reached * below_wilting * soil.thickness_mm[layer])
        dried_mm = clip(free_mm, 0.0, wanted_mm - taken_mm)
        water.soil_mm[layer] -= dried_mm
        taken_mm, depth_left_mm = taken_mm + dried_mm, depth_left_mm - soil.thickness_mm[layer]
    return taken_mm


@equation
def conductivity_exponent(capacity: float, saturation: float) -> float:
    """B, which takes conductivity to 0.2 % of saturated at field capacity (5.4.4)."""
    return -2.655 / math.log10(capacity / saturation)


@equation
def percolation_mm(
    held_mm: float, capacity: float, saturation: float, conductivity_mm_day: float, below_filled: float
) -> float:
    """A day's storage routing out of a layer, over one that is `below_filled` of saturation (5.4.1 to 5.4.5)."""
    if held_mm <= capacity:
        return 0.0
    conductivity = conductivity_mm_day * min(1.0, held_mm / saturation) ** conductivity_exponent(capacity, saturation)
    routed_mm = (held_mm - capacity) * (1.0 - math.exp(-conductivity / (held_mm - capacity)))
    return routed_mm * math.sqrt(1.0 - clip(below_filled, 0.0, 0.95))


@equation
def _percolate(soil: Soil, water: Water, infiltration_mm: float) -> float:
    """Route the day's infiltration down the layers, and return what leaves the last."""
    passing_mm = infiltration_mm
    for layer in range(soil.layers):
        water.soil_mm[layer] += passing_mm
        last = layer == soil.layers - 1
        if last and soil.impervious:
            return 0.0
        held_mm, saturation = water.soil_mm[layer], saturation_mm(soil, layer)
        below_filled = 0.0 if last else water.soil_mm[layer + 1] / saturation_mm(soil, layer + 1)
        conductivity_mm_day = 24.0 * conductivity_mm_h(soil, water, layer)
        passing_mm = percolation_mm(held_mm, capacity_mm(soil, layer), saturation, conductivity_mm_day, below_filled)
        passing_mm = passing_mm if last else max(passing_mm, held_mm - saturation)
        water.soil_mm[layer] -= passing_mm
    return passing_mm


@kernel
def balance_day(unit: Unit, soil: Soil, water: Water, forcing: Forcing, supply: Supply, today: Surface) -> Balance:
    """A day of 5.1.1."""
    arriving_mm, runoff_mm = supply.falling_mm + supply.melt_mm, 0.0
    if arriving_mm > 0.0 and not supply.holds_runoff:
        runoff_mm = annagnps_runoff_mm(soil, water, today.curve_number, arriving_mm)
    standing_kg_ha = today.shoot_kg_ha + today.standing_residue_kg_ha
    intercepted_mm = min(interception_mm(standing_kg_ha / M2_PER_HA), supply.falling_mm, arriving_mm - runoff_mm)
    # Potential evapotranspiration is linear in the albedo.
    snowiness = (albedo(soil, water, standing_kg_ha + today.flat_residue_kg_ha) - SOIL_ALBEDO) / (
        SNOW_ALBEDO - SOIL_ALBEDO
    )
    potential_mm = forcing.potential_et_mm + snowiness * (forcing.potential_et_snow_mm - forcing.potential_et_mm)
    potential_mm = max(0.0, potential_mm - intercepted_mm)
    transpiration_mm = potential_mm * min(1.0, today.leaf_area_index / 3.0)  # corrected 5.2.14
    evaporation_mm = min(potential_mm * math.exp(-0.4 * today.leaf_area_index), potential_mm - transpiration_mm)
    transpiration_mm *= 1.0 - today.water_saving
    sublimated_mm = take_snow(water, evaporation_mm)

    wetting_mm, before = arriving_mm - runoff_mm - intercepted_mm + supply.flooded_mm, damp_wetness(soil, water.damp_mm)
    water.damp_mm = min(soil.stage_one_mm, water.damp_mm + max(0.0, wetting_mm - water.dried_mm))
    water.dried_mm = max(0.0, water.dried_mm - wetting_mm)
    # Rain too light to restart the first stage still wets the surface for the day.
    after = damp_wetness(soil, min(soil.stage_one_mm, max(water.damp_mm, wetting_mm)))
    percolated_mm = _percolate(soil, water, wetting_mm + supply.dripped_mm)
    runoff_mm += back_up(soil, water)

    mulched = math.exp(-0.000064 * today.flat_residue_kg_ha)  # 5.2.13
    wanted_mm = bare_evaporation_mm(soil, water, evaporation_mm - sublimated_mm) * mulched
    evaporated_mm = _evaporate(soil, water, wanted_mm)
    water.dried_mm += max(0.0, evaporated_mm - water.damp_mm)
    water.damp_mm = max(0.0, water.damp_mm - wanted_mm)
    for hour in range(24):
        wet_today = wetting_mm > 0.0 and hour + 1 >= forcing.rain_hour
        today.wetness[hour] = after if wet_today else min(before, damp_wetness(soil, water.damp_mm))

    transpired_mm = take_up(soil, water, transpiration_mm, 1000.0 * today.root_depth_m, 0.0, _CRITICAL_WATER)
    drained_mm = drain(unit, soil, water, 24.0) if soil.impervious else 0.0
    evapotranspiration_mm = intercepted_mm + sublimated_mm + evaporated_mm + transpired_mm
    return Balance(
        runoff_mm, evapotranspiration_mm, percolated_mm, drained_mm, unmet_share(transpired_mm, transpiration_mm)
    )
