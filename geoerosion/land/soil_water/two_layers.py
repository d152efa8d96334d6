"""AnnAGNPS's water balance of two soil layers (chapter 5).

That document prints no equations for actual evapotranspiration; each function names the one it borrows.
"""

import math

from geoerosion.land.snow import take_snow
from geoerosion.land.soil import Soil
from geoerosion.land.soil_water.curve_number import annagnps_runoff_mm
from geoerosion.land.soil_water.drains import drain
from geoerosion.land.soil_water.layers import (
    Balance,
    Supply,
    capacity_mm,
    conductivity_mm_h,
    damp_wetness,
    root_share_above,
    saturation_mm,
    unmet_share,
)
from geoerosion.land.state import Unit, Water
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.vector_math import clip
from geoerosion.weather.daily import Forcing


@equation
def interception_mm(humidity: float) -> float:
    """Rain that evaporates from wet surfaces: 2.5 mm in dry air, 1 mm in saturated (5.1)."""
    return 2.5 - 1.5 * humidity


@equation
def split_demand_mm(potential_mm: float, leaf_area_index: float, residue_cover: float) -> tuple[float, float]:
    """Potential soil evaporation and transpiration (WEPP 5.2.8, corrected 5.2.14).

    Mulch halves evaporation from the ground that it covers (FAO-56, chapter 10).
    """
    transpiration_mm = potential_mm * min(1.0, leaf_area_index / 3.0)
    evaporation_mm = potential_mm * math.exp(-0.4 * leaf_area_index) * (1.0 - 0.5 * residue_cover)
    return min(evaporation_mm, potential_mm - transpiration_mm), transpiration_mm


@equation
def evaporating_share(filled: float) -> float:
    """Actual / potential soil evaporation from a layer `filled` from wilting point to field capacity (EPIC)."""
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
    if rate < 1e-4:
        return water_mm * rate * (1.0 - 0.5 * exponent * rate)
    return water_mm * (1.0 - (1.0 + (exponent - 1.0) * rate) ** (-1.0 / (exponent - 1.0)))


@equation
def _drainable_mm(soil: Soil, water: Water, layer: int, hours: float) -> float:
    conductivity_mm, exponent = conductivity_mm_h(soil, water, layer) * hours, soil.conductivity_exponent[layer]
    return percolation_mm(water.soil_mm[layer], saturation_mm(soil, layer), conductivity_mm, exponent)


@kernel
def balance_day(unit: Unit, soil: Soil, water: Water, forcing: Forcing, supply: Supply, today: Surface) -> Balance:
    """A day of 5-1."""
    arriving_mm, runoff_mm = supply.falling_mm + supply.melt_mm, 0.0
    if arriving_mm > 0.0 and not supply.holds_runoff:
        runoff_mm = annagnps_runoff_mm(soil, water, today.curve_number, arriving_mm)
    # The curve number's initial abstraction includes interception, so it comes out of what stays.
    intercepted_mm = min(interception_mm(forcing.humidity), supply.falling_mm, arriving_mm - runoff_mm)
    potential_mm = forcing.potential_et_snow_mm if water.snow_water_mm > 0.0 else forcing.potential_et_mm
    evaporation_mm, transpiration_mm = split_demand_mm(
        max(0.0, potential_mm - intercepted_mm), today.leaf_area_index, today.residue_cover
    )
    sublimated_mm = take_snow(water, evaporation_mm)
    evaporation_mm -= sublimated_mm
    wetting_mm = arriving_mm - runoff_mm - intercepted_mm + supply.flooded_mm
    soaked = _step_layers(unit, soil, water, wetting_mm + supply.dripped_mm, evaporation_mm, transpiration_mm, today)

    drying_mm = max(0.0, water.damp_mm - evaporation_mm)
    water.damp_mm = clip(drying_mm + wetting_mm, 0.0, soil.stage_one_mm)
    before, after = damp_wetness(soil, drying_mm), damp_wetness(soil, water.damp_mm)
    for hour in range(24):
        today.wetness[hour] = before if hour + 1 < forcing.rain_hour else after
    evapotranspiration_mm = intercepted_mm + sublimated_mm + soaked.evapotranspiration_mm
    return Balance(
        runoff_mm + soaked.runoff_mm,
        evapotranspiration_mm,
        soaked.percolation_mm,
        soaked.drainage_mm,
        soaked.water_stress,
    )


@equation
def _step_layers(
    unit: Unit,
    soil: Soil,
    water: Water,
    infiltration_mm: float,
    evaporation_mm: float,
    transpiration_mm: float,
    today: Surface,
) -> Balance:
    steps, held_mm = unit.moisture_steps, water.soil_mm
    top_roots, hours = root_share_above(soil.thickness_mm[0], 1000.0 * today.root_depth_m), 24.0 / steps
    overflow_mm = evaporated_mm = transpired_mm = percolated_mm = drained_mm = 0.0
    for _ in range(steps):
        held_mm[0] += infiltration_mm / steps
        filled = held_mm[0] / capacity_mm(soil, 0)
        top_uptake_mm = min(held_mm[0], transpiration_mm * top_roots * transpiring_share(filled) / steps)
        dried_mm = min(held_mm[0] - top_uptake_mm, evaporation_mm * evaporating_share(filled) / steps)
        # Deep roots make up for a dry top layer.
        unmet_mm = transpiration_mm / steps - top_uptake_mm if top_roots < 1.0 else 0.0
        lower_uptake_mm = min(held_mm[1], unmet_mm * transpiring_share(held_mm[1] / capacity_mm(soil, 1)))
        held_mm[0] = max(0.0, held_mm[0] - top_uptake_mm - dried_mm)
        held_mm[1] -= lower_uptake_mm
        evaporated_mm, transpired_mm = evaporated_mm + dried_mm, transpired_mm + top_uptake_mm + lower_uptake_mm

        if soil.impervious:
            drained_mm += drain(unit, soil, water, hours)
        else:
            leaving_mm = _drainable_mm(soil, water, 1, hours)
            held_mm[1] -= leaving_mm
            percolated_mm += leaving_mm
        sinking_mm = min(_drainable_mm(soil, water, 0, hours), max(0.0, saturation_mm(soil, 1) - held_mm[1]))
        spilling_mm = max(0.0, held_mm[0] - sinking_mm - saturation_mm(soil, 0))
        held_mm[0] -= sinking_mm + spilling_mm
        held_mm[1] += sinking_mm
        overflow_mm += spilling_mm
    stress = unmet_share(transpired_mm, transpiration_mm)
    return Balance(overflow_mm, evaporated_mm + transpired_mm, percolated_mm, drained_mm, stress)
