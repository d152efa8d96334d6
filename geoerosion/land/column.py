"""Steps every land unit through the days."""

import math
from typing import Annotated, NamedTuple

from geoerosion.land import soil_surface, two_layers
from geoerosion.land.cover import DAYS_IN_YEAR, Cover
from geoerosion.land.curve_number import moist_retention_mm, runoff_mm
from geoerosion.land.snow import SNOW_DEPTH_PER_WATER, snowfall_mm, snowmelt_mm
from geoerosion.land.soil import Soil
from geoerosion.land.surface import Surface
from geoerosion.land.two_layers import Demand
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array, Record, Table, table
from geoerosion.numerics.vector_math import clip
from geoerosion.weather.daily import Forcing

CONSOLIDATED_DAYS = 7 * 365.0
_FULL_CRUST_MM = 200.0  # water that leaves no measurable ground uncrusted


class Unit(Record):
    """A soil under one management in one weather zone."""

    precipitation_factor: float
    first_cover: int  # where its rotation starts in `Land.cover`
    rotation_years: int
    rotation_shift_days: int
    tilled: bool  # at some time; untilled ground keeps its roughness
    open_water: bool
    exposed: float
    ridge_direction_deg: float
    moisture_steps: int
    baseflow_days: float  # time constant of the linear store
    deep_loss_share: float


class Column(Record):
    """Everything that a unit carries from one day to the next."""

    snow_water_mm: float
    soil_water_mm: Annotated[Array, 2]  # above wilting point
    groundwater_mm: float
    damp_mm: float  # evaporation left before the surface is dry; a part of the top layer's water

    crusting_water_mm: float  # since tillage
    wearing_water_mm: float  # the part of it that reached bare soil
    renewing_water_mm: float  # since the surface was last renewed
    renewals: int
    days_since_tillage: float
    tilled_roughness_mm: float
    f10: float
    f84: float
    f200: float


class Land(NamedTuple):
    """The parameters of all units; `soils` has a row for each."""

    units: Table[Unit]
    soils: Table[Soil]
    cover: Table[Cover]


class Days(NamedTuple):
    """Consecutive days."""

    forcing: Table[Forcing]
    calendar_day: Array  # 365 × (year - 1) + day of a common year, from 0
    repeated: Array  # 29 February, which has the 28th's cover but not its tillage


def first_columns(land: Land, calendar_day: int) -> Table[Column]:
    """Soil halfway to field capacity and a weathered surface, which the warm-up then forgets."""
    columns = table(Column, len(land.units), crusting_water_mm=50.0, wearing_water_mm=50.0)
    _start(land, columns, calendar_day)
    return columns


def stored_water_mm(columns: Table[Column]) -> Array:
    """All the water that each unit holds."""
    return columns["snow_water_mm"] + columns["soil_water_mm"].sum(axis=1) + columns["groundwater_mm"]


@kernel
def _start(land: Land, columns: Table[Column], calendar_day: int) -> None:
    for index in range(len(columns)):
        unit, soil, column = land.units[index], land.soils[index], columns[index]
        for layer in range(2):
            column.soil_water_mm[layer] = 0.5 * two_layers.capacity_mm(soil, layer)
        column.f10, column.f84, column.f200 = soil_surface.typical_fine_fractions(soil)
        column.tilled_roughness_mm = land.cover[_cover_row(unit, calendar_day)].roughness_mm
        # The rotation's tillage decides how consolidated the soil is, and that takes years to forget.
        column.days_since_tillage = CONSOLIDATED_DAYS
        for day in range(calendar_day - 7 * DAYS_IN_YEAR, calendar_day):
            untouched = 1.0 - land.cover[_cover_row(unit, day)].tilled_share
            column.days_since_tillage = (column.days_since_tillage + 1.0) * untouched


@kernel
def step_land(part: int, parts: int, land: Land, days: Days, columns: Table[Column], surface: Table[Surface]) -> None:
    """Advance one share of the units through the days, filling `surface[day, unit]`."""
    for index in range(part * len(columns) // parts, (part + 1) * len(columns) // parts):
        unit, soil, column = land.units[index], land.soils[index], columns[index]
        for day in range(len(days.forcing)):
            cover, today = land.cover[_cover_row(unit, days.calendar_day[day])], surface[day, index]
            if cover.tilled_share > 0.0 and not days.repeated[day]:
                _till(column, cover)
            _show_cover(cover, today)
            _precipitate(unit, days.forcing[day], column, today)
            _move_water(unit, soil, cover, days.forcing[day], column, today)
            _weather_surface(unit, soil, cover, column, today)


@equation
def _cover_row(unit: Unit, calendar_day: int) -> int:
    return unit.first_cover + (calendar_day + unit.rotation_shift_days) % (unit.rotation_years * DAYS_IN_YEAR)


@equation
def _till(column: Column, cover: Cover) -> None:
    untouched = 1.0 - cover.tilled_share
    crust_left = untouched * soil_surface.crust_cover(column.crusting_water_mm)
    column.crusting_water_mm = soil_surface.crusting_water_mm(crust_left)
    column.days_since_tillage *= untouched
    column.tilled_roughness_mm = cover.roughness_mm
    column.wearing_water_mm = column.renewing_water_mm = 0.0
    column.renewals += 1


@equation
def _show_cover(cover: Cover, today: Surface) -> None:
    today.canopy_cover, today.residue_cover = cover.canopy_cover, cover.residue_cover
    today.plant_height_m, today.fall_height_m = cover.plant_height_m, 0.5 * cover.plant_height_m
    today.leaf_area_index, today.stem_area_index = cover.leaf_area_index, cover.stem_area_index
    today.root_kg_ha, today.buried_residue_kg_ha = cover.root_kg_ha, cover.buried_residue_kg_ha


@equation
def _precipitate(unit: Unit, forcing: Forcing, column: Column, today: Surface) -> None:
    mean_air_c = 0.5 * (forcing.tmax_c + forcing.tmin_c)
    today.precipitation_mm = forcing.precipitation_mm * unit.precipitation_factor
    snow_mm = snowfall_mm(today.precipitation_mm, mean_air_c)
    today.rain_mm = today.precipitation_mm - snow_mm
    today.snowmelt_mm = snowmelt_mm(column.snow_water_mm, mean_air_c)
    column.snow_water_mm += snow_mm - today.snowmelt_mm


@kernel
def _move_water(unit: Unit, soil: Soil, cover: Cover, forcing: Forcing, column: Column, today: Surface) -> None:
    water_input_mm = today.rain_mm + today.snowmelt_mm
    potential_mm = forcing.potential_et_snow_mm if column.snow_water_mm > 0.0 else forcing.potential_et_mm
    if unit.open_water:
        today.evapotranspiration_mm = min(water_input_mm, potential_mm)
        today.runoff_mm = water_input_mm - today.evapotranspiration_mm
        return
    surface_runoff_mm = 0.0
    if water_input_mm > 0.0:
        filled = two_layers.filled_share(soil, column.soil_water_mm)
        retention_mm = moist_retention_mm(cover.curve_number[soil.hydrologic_group], filled)
        surface_runoff_mm = runoff_mm(water_input_mm, retention_mm)
    # The curve number's initial abstraction includes interception, so it comes out of what stays.
    intercepted_mm = min(
        two_layers.interception_mm(forcing.humidity), today.rain_mm, water_input_mm - surface_runoff_mm
    )
    evaporation_mm, transpiration_mm = two_layers.split_demand_mm(
        max(0.0, potential_mm - intercepted_mm), cover.leaf_area_index, cover.residue_cover
    )
    sublimated_mm = min(column.snow_water_mm, evaporation_mm)
    column.snow_water_mm -= sublimated_mm
    evaporation_mm -= sublimated_mm

    infiltration_mm = water_input_mm - surface_runoff_mm - intercepted_mm
    top_roots = two_layers.root_share_above(soil.thickness_mm[0], 1000.0 * cover.root_depth_m)
    demand = Demand(evaporation_mm, transpiration_mm, top_roots)
    drainage = two_layers.drain_day(soil, column.soil_water_mm, infiltration_mm, demand, unit.moisture_steps)
    today.runoff_mm = surface_runoff_mm + drainage.overflow_mm
    today.evapotranspiration_mm = intercepted_mm + sublimated_mm + drainage.evapotranspiration_mm
    _release_baseflow(unit, drainage.percolation_mm, column, today)

    stage_one_mm = two_layers.stage_one_mm(soil)
    column.damp_mm = clip(column.damp_mm - evaporation_mm, 0.0, stage_one_mm)
    column.damp_mm = min(column.damp_mm + infiltration_mm, stage_one_mm)
    today.wetness = two_layers.surface_wetness(soil, column.damp_mm / stage_one_mm)


@equation
def _release_baseflow(unit: Unit, percolation_mm: float, column: Column, today: Surface) -> None:
    today.deep_loss_mm = percolation_mm * unit.deep_loss_share
    column.groundwater_mm += percolation_mm - today.deep_loss_mm
    today.baseflow_mm = column.groundwater_mm * (1.0 - math.exp(-1.0 / unit.baseflow_days))
    column.groundwater_mm -= today.baseflow_mm


@kernel
def _weather_surface(unit: Unit, soil: Soil, cover: Cover, column: Column, today: Surface) -> None:
    water_mm = today.rain_mm + today.snowmelt_mm
    bare = (1.0 - cover.residue_cover) * (1.0 - cover.canopy_cover)
    column.crusting_water_mm = min(column.crusting_water_mm + water_mm, _FULL_CRUST_MM)
    column.wearing_water_mm += water_mm * (1.0 - soil.rock) * (1.0 - 0.6 * (1.0 - bare))
    column.renewing_water_mm += water_mm
    if column.renewing_water_mm >= soil_surface.CRUSTING_WATER_MM:
        column.renewing_water_mm = 0.0
        column.renewals += 1
    column.days_since_tillage += 1.0

    wear_mm = column.wearing_water_mm if unit.tilled else 0.0
    today.roughness_mm = soil_surface.worn_roughness_mm(column.tilled_roughness_mm, soil, wear_mm)
    today.ridge_height_mm = soil_surface.worn_ridge_mm(cover.ridge_height_mm, cover.ridge_spacing_mm, wear_mm)
    today.ridge_spacing_mm, today.ridge_direction_deg = cover.ridge_spacing_mm, unit.ridge_direction_deg
    if column.crusting_water_mm >= soil_surface.CRUSTING_WATER_MM:
        today.crust_cover = soil_surface.crust_cover(column.crusting_water_mm)
        today.crust_mm = soil_surface.crust_thickness_mm(column.crusting_water_mm, soil.clay)
        today.loose_kg_m2 = soil_surface.loose_on_crust_kg_m2(soil)
        today.loose_cover = soil_surface.loose_cover(today.loose_kg_m2, today.roughness_mm, today.ridge_height_mm)
    today.f10, today.f84, today.f200 = column.f10, column.f84, column.f200
    today.aggregate_stability = today.crust_stability = soil_surface.typical_stability(soil.clay)
    today.days_since_tillage, today.renewals = column.days_since_tillage, column.renewals
    today.snow_depth_mm, today.exposed = column.snow_water_mm * SNOW_DEPTH_PER_WATER, unit.exposed
