"""The day's growth and decay."""

from geoerosion.land.model import Group, Land
from geoerosion.land.plants import canopy, growth, perennials, residue
from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.land.plants.crop import PERENNIAL, Crop, Warmth
from geoerosion.land.soil import Soil
from geoerosion.land.soil_water import layers
from geoerosion.land.state import NO_CROP, Plant, Residue, Water
from geoerosion.land.steps.topsoil import surface_water
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation
from geoerosion.numerics.records import Array, Table
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.weather.daily import Forcing


@equation
def grow_and_rot(land: Land, group: Group, fertility: Array, warmth: Table[Warmth], calendar_day: int) -> None:
    """`fertility` is by [unit of the group, crop], and `warmth` by [station, a crop's warmth_column]."""
    for at in range(len(group.units)):
        unit, plant, dead, today = group.units[at], group.plants[at], group.residues[at], group.todays[at]
        if unit.prescribed:
            continue
        number, midwinter = max(plant.crop, 0), calendar_day % DAYS_IN_YEAR == unit.coldest_day
        crop, forcing = land.toolshed.crops[number], group.forcings[unit.station]
        if land.weathers_aggregates:
            today.drag_discount = canopy.drag_discount(plant, crop, today.ridge_height_mm, today)
        weather = (forcing, warmth[unit.station, crop.warmth_column])
        _grow(plant, crop, fertility[at, number], dead, weather, today, midwinter)
        _rot(dead, group.soils[at], group.waters[at], forcing, today)


@equation
def _grow(
    plant: Plant,
    crop: Crop,
    fertility: float,
    dead: Residue,
    weather: tuple[Forcing, Warmth],
    today: Surface,
    midwinter: bool,
) -> None:
    if plant.crop != NO_CROP and crop.kind >= PERENNIAL:
        perennials.grow_perennial(plant, crop, fertility, dead, weather, today, midwinter)
    elif plant.crop != NO_CROP and growth.is_frosted(plant, crop, weather[0], today):
        growth.kill(plant, crop, dead)
    elif plant.crop != NO_CROP:
        growth.grow_annual(plant, crop, fertility, weather[0], weather[1], today)
    today.living_kg_ha = (plant.shoot + plant.root + plant.fruit) * M2_PER_HA


@equation
def _rot(dead: Residue, soil: Soil, water: Water, forcing: Forcing, today: Surface) -> None:
    air = 0.5 * (residue.warmth(forcing.tmax_c) + residue.warmth(forcing.tmin_c))
    in_soil = min(
        residue.warmth(today.soil_temperature_c), layers.water_content(soil, water, 0) / soil.field_capacity[0]
    )
    wetting_mm = today.rain_mm + today.snowmelt_mm + today.sprinkled_mm
    residue.decompose(dead, wetting_mm, air, surface_water(soil, today) / soil.field_capacity[0], in_soil)
