"""WEPS HYDROLOGY (1995, with its errata): hourly Darcy flow, and the wetness of the soil-air interface."""

import math

import numpy as np

from geoerosion.land.soil import MOST_LAYERS, Soil
from geoerosion.land.soil_water.curve_number import retention_mm, runoff_mm
from geoerosion.land.soil_water.drains import drain
from geoerosion.land.soil_water.layers import (
    Balance,
    Supply,
    back_up,
    capacity_mm,
    conductivity_mm_h,
    take_up,
    unmet_share,
    water_content,
)
from geoerosion.land.state import Unit, Water
from geoerosion.land.surface import Surface
from geoerosion.land.winter.snow import take_snow
from geoerosion.numerics.jit import allocating_kernel, equation, kernel
from geoerosion.numerics.records import Array
from geoerosion.numerics.vector_math import clip
from geoerosion.weather.daily import Forcing

_SKIN_MM = 5.0
_AIR_DRY_WETNESS = 0.1  # of the wilting point
_AMPLE = 0.7  # share of the available water above which nothing limits evaporation or uptake
_MM_HEAD_PER_J_KG = 100.0  # H-47
_DRIEST_HEAD_MM = -1e7


@equation
def wet_curve_number(average: float) -> float:
    """CN3 (H-8, H-10)."""
    return min(100.0, 6.9368 + 1.6425 * average - 0.0071 * average**2)


@equation
def dry_curve_number(average: float) -> float:
    """CN1 (H-9)."""
    return min(average, 0.4678 * 1.0113**average * average**0.9191)


@equation
def sloped_curve_number(average: float, slope: float) -> float:
    """CN2 on a slope other than the tables' 5 % (H-7)."""
    return average + (wet_curve_number(average) - average) / 3.0 * (1.0 - 2.0 * math.exp(-13.86 * slope))


@equation
def frozen_retention_mm(retention: float) -> float:
    """H-11."""
    return retention * (1.0 - math.exp(-0.00292 * retention))


@equation
def _runoff_mm(unit: Unit, soil: Soil, water: Water, average: float, water_input_mm: float) -> float:
    number, moisture = sloped_curve_number(average, unit.slope), water_content(soil, water, 0) / soil.field_capacity[0]
    # Infiltration stops at field capacity, so the text's "wetter than" would never be met.
    number = dry_curve_number(number) if moisture < 0.6 else wet_curve_number(number) if moisture > 0.99 else number
    frozen = water.frost_depth_mm > 0.0 and water.thaw_depth_mm <= 0.0
    return runoff_mm(water_input_mm, frozen_retention_mm(retention_mm(number)) if frozen else retention_mm(number))


@equation
def extrapolated_water(soil: Soil, water: Water) -> float:
    """Water content at the surface, on a parabola through the bottoms of the top three layers (H-64 to H-66)."""
    first = soil.thickness_mm[0]
    second = first + soil.thickness_mm[1]
    third = second + soil.thickness_mm[2]
    at_surface = (
        water_content(soil, water, 0) * second * third / ((second - first) * (third - first))
        - water_content(soil, water, 1) * first * third / ((second - first) * (third - second))
        + water_content(soil, water, 2) * first * second / ((third - first) * (third - second))
    )
    return min(max(at_surface, _AIR_DRY_WETNESS * soil.wilting_point[0]), water_content(soil, water, 0))


@equation
def evaporating_water(soil: Soil, water: Water, extrapolated: float) -> float:
    """Available share of the water in the zone that evaporates (H-60, H-62, corrected H-63)."""
    skin = min(0.5, _SKIN_MM / soil.thickness_mm[0])
    content = skin * extrapolated + (1.0 - skin) * water_content(soil, water, 0)
    return clip((content - soil.wilting_point[0]) / (soil.field_capacity[0] - soil.wilting_point[0]), 0.0, 1.0)


@equation
def equivalent_wetness(evaporation_ratio: float) -> float:
    """Surface water / wilting point, from actual / potential evaporation (H-85)."""
    return 0.24308 + 1.37918 / (1.0 + math.exp(-(evaporation_ratio - 0.44882) / 0.081))


@equation
def hourly_share(hour: int, sunrise_h: float) -> float:
    """Share of the day's potential evaporation in hour 1 to 24 (H-49 to H-51)."""
    share = math.pi / 24.0 * math.sin(2.0 * math.pi * (hour - int(sunrise_h) - 1) / 24.0)
    return share if share > 1e-9 else 0.0


@equation
def _infiltrate(soil: Soil, water: Water, amount_mm: float) -> float:
    """Fill the layers to field capacity from the top, and return what passes the last."""
    for layer in range(soil.layers):
        stored_mm = clip(capacity_mm(soil, layer) - water.soil_mm[layer], 0.0, amount_mm)
        water.soil_mm[layer] += stored_mm
        amount_mm -= stored_mm
    return amount_mm


@kernel
def darcy_fluxes(soil: Soil, water: Water, work: Array) -> None:
    """Put an hour's flow into each layer from above, in mm, in work[0] (H-44 to H-48, H-73 to H-76).

    The text halves an explicit step until it is stable. Here the heads are linearised and the hour is solved
    implicitly, which is stable at any wetness and agrees with the Bushland results.
    """
    flux, head, stiffness, conductivity, carry = work[0], work[1], work[2], work[3], work[4]
    for layer in range(soil.layers):
        content = max(water_content(soil, water, layer), 1e-3)
        suction = (min(1.0, content / soil.porosity[layer])) ** -soil.campbell_b[layer]
        head[layer] = max(_MM_HEAD_PER_J_KG * soil.air_entry_j_kg[layer] * suction, _DRIEST_HEAD_MM)
        stiffness[layer] = -soil.campbell_b[layer] * head[layer] / (content * soil.thickness_mm[layer])
        conductivity[layer] = conductivity_mm_h(soil, water, layer) * (content / soil.porosity[layer]) ** 3 / suction**2
    last = soil.layers - 1
    flux[0] = carry[0] = 0.0
    flux[last + 1] = 0.0 if soil.impervious else min(conductivity[last], 0.1 * max(water.soil_mm[last], 0.0))  # H-68
    for layer in range(1, soil.layers):
        above_mm, own_mm = soil.thickness_mm[layer - 1], soil.thickness_mm[layer]
        distance_mm = 0.5 * (above_mm + own_mm)
        ease = (conductivity[layer - 1] * above_mm + conductivity[layer] * own_mm) / (2.0 * distance_mm**2)
        pivot = 1.0 + ease * (stiffness[layer - 1] * (1.0 - carry[layer - 1]) + stiffness[layer])
        driving_mm = head[layer - 1] - head[layer] + distance_mm
        flux[layer] = ease * (driving_mm + stiffness[layer - 1] * flux[layer - 1]) / pivot
        carry[layer] = ease * stiffness[layer] / pivot
    for layer in range(last, 0, -1):
        flux[layer] += carry[layer] * flux[layer + 1]


@equation
def _redistribute(soil: Soil, water: Water, flux: Array) -> None:
    """Move the flows of H-70, none of which may take more than half of a layer's water."""
    for layer in range(1, soil.layers):
        most_down_mm = 0.5 * water_content(soil, water, layer - 1) * soil.thickness_mm[layer - 1]
        moved_mm = clip(flux[layer], -0.5 * water_content(soil, water, layer) * soil.thickness_mm[layer], most_down_mm)
        water.soil_mm[layer - 1] -= moved_mm
        water.soil_mm[layer] += moved_mm
    water.soil_mm[soil.layers - 1] -= flux[soil.layers]


@equation
def _evaporate(soil: Soil, water: Water, potential_mm: float, rising_mm: float) -> float:
    """An hour's evaporation (H-59), and the interface's wetness after it (H-86, H-89, H-90)."""
    available = evaporating_water(soil, water, extrapolated_water(soil, water))
    ratio = 1.0 if rising_mm > potential_mm else min(1.0, available / _AMPLE)
    evaporated_mm = min(potential_mm * ratio, 0.5 * water_content(soil, water, 0) * soil.thickness_mm[0])
    water.soil_mm[0] -= evaporated_mm
    extrapolated = extrapolated_water(soil, water)
    if available >= _AMPLE:
        water.surface_water = extrapolated
    elif potential_mm > 0.0:
        water.surface_water = min(equivalent_wetness(ratio) * soil.wilting_point[0], extrapolated, water.surface_water)
    else:
        water.surface_water = max(0.5 * extrapolated, water.surface_water)
    return evaporated_mm


@allocating_kernel
def balance_day(unit: Unit, soil: Soil, water: Water, forcing: Forcing, supply: Supply, today: Surface) -> Balance:
    """A day of H-1. Its water arrives at the start of the hour of rain."""
    arriving_mm, runoff = supply.falling_mm + supply.melt_mm, 0.0
    if arriving_mm > 0.0 and not supply.holds_runoff:
        runoff = _runoff_mm(unit, soil, water, today.curve_number, arriving_mm)
    wetting_mm = arriving_mm - runoff + supply.flooded_mm
    potential_mm = forcing.potential_et_snow_mm if water.snow_water_mm > 0.0 else forcing.potential_et_mm
    evaporation_mm = potential_mm * math.exp(-0.398 * today.leaf_area_index)  # H-35
    transpiration_mm = (potential_mm - evaporation_mm) * (1.0 - today.water_saving)
    evaporated_mm = take_snow(water, evaporation_mm)
    evaporation_mm = (evaporation_mm - evaporated_mm) * math.exp(-0.000064 * today.flat_residue_kg_ha)  # H-37

    work, percolated_mm = np.zeros((5, MOST_LAYERS + 1)), 0.0
    for hour in range(1, 25):
        if hour == max(1, int(forcing.rain_hour)) and wetting_mm + supply.dripped_mm > 0.0:
            passing_mm = _infiltrate(soil, water, wetting_mm + supply.dripped_mm)
            water.soil_mm[soil.layers - 1] += passing_mm if soil.impervious else 0.0
            percolated_mm += 0.0 if soil.impervious else passing_mm
            runoff += back_up(soil, water)
            water.surface_water = extrapolated_water(soil, water) if wetting_mm > 0.0 else water.surface_water
        darcy_fluxes(soil, water, work)
        evaporated_mm += _evaporate(soil, water, evaporation_mm * hourly_share(hour, forcing.sunrise_h), -work[0, 1])
        _redistribute(soil, water, work[0])
        percolated_mm += work[0, soil.layers]
        runoff += back_up(soil, water)
        today.wetness[hour - 1] = water.surface_water / soil.wilting_point[0]
    transpired_mm = take_up(soil, water, transpiration_mm, 1000.0 * today.root_depth_m, _AMPLE, 0.0)
    drained_mm = drain(unit, soil, water, 24.0) if soil.impervious else 0.0
    return Balance(
        runoff, evaporated_mm + transpired_mm, percolated_mm, drained_mm, unmet_share(transpired_mm, transpiration_mm)
    )


def campbell_properties(sand: float, clay: float, density_t_m3: float) -> tuple[float, float]:
    """Campbell's b and the air-entry potential in J/kg (H-77 to H-79)."""
    mean_mm, spread = particle_sizes(sand, clay)
    standard_j_kg = -0.2 / math.sqrt(mean_mm)
    b = -2 * standard_j_kg + 0.2 * spread
    return b, standard_j_kg * (density_t_m3 / 1.3) ** (0.67 * b)


def particle_sizes(sand: float, clay: float) -> tuple[float, float]:
    """Geometric mean diameter in mm, and geometric standard deviation (H-81 to H-84)."""
    shares, logs = np.array([sand, 1 - sand - clay, clay]), np.log([0.316, 0.01, 0.0002])
    return math.exp(shares @ logs), math.exp(math.sqrt(max(0.0, shares @ logs**2 - (shares @ logs) ** 2)))
