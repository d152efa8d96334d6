"""Steps every land unit through the days."""

from typing import NamedTuple

from geoerosion.land import aggregates, canopy, density, growth, heat, perennials, residue, soil_surface
from geoerosion.land.cover import DAYS_IN_YEAR, Cover, show_cover
from geoerosion.land.crop import PERENNIAL, Crop, Warmth
from geoerosion.land.irrigation import Irrigation
from geoerosion.land.operations import IRRIGATE, Operation, Toolshed, operate, with_irrigation
from geoerosion.land.snow import step_snow
from geoerosion.land.soil import TILLAGE_LAYER_MM, Soil
from geoerosion.land.soil_water import layers
from geoerosion.land.soil_water.curve_number import cover_curve_number, paved_runoff_mm, practice_reduction
from geoerosion.land.soil_water.layers import Supply
from geoerosion.land.soil_water.recharge import recharge_stores
from geoerosion.land.soil_water.schemes import Scheme, balance_day, finish_day
from geoerosion.land.soil_water.two_layers import Workspace
from geoerosion.land.state import NO_CROP, Columns, Plant, Residue, Tilth, Unit, Water
from geoerosion.land.surface import Surface
from geoerosion.land.tallies import Tallies, tally
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array, Table
from geoerosion.numerics.rows import clear
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.numerics.vector_math import clip
from geoerosion.weather.daily import Forcing

_FULL_CANOPY = 0.75  # at which a crop has its own curve number
_HIGHEST_CURVE_NUMBER = 99.9
_RENEWING_F84 = 0.05  # a change of the erodible fraction that erases what the wind did


class Land(NamedTuple):
    """The parameters of all units; `soils` and `fertility` have a row for each."""

    scheme: Scheme
    units: Table[Unit]
    soils: Table[Soil]
    fertility: Array  # [unit, crop]: the factor on growth that gives the stated yield
    cover: Table[Cover]  # every day of the prescribed rotations
    first_operation: Array  # per day of the rotations, and one more
    operations: Table[Operation]
    toolshed: Toolshed
    weathers_aggregates: bool = True  # only the wind feels them


def part_of(land: Land, chosen: slice | Array) -> Land:
    """The same with only some of its units."""
    return land._replace(units=land.units[chosen], soils=land.soils[chosen], fertility=land.fertility[chosen])


class Days(NamedTuple):
    """Consecutive days."""

    forcing: Table[Forcing]  # [day, station]
    warmth: Table[Warmth]  # [day, station, crop]
    calendar_day: Array  # 365 × (year - 1) + day of a common year, from 0
    repeated: Array  # 29 February, which has the 28th's cover but not its operations


@equation
def _rotation_day(unit: Unit, calendar_day: int) -> int:
    return (calendar_day + unit.rotation_shift_days) % (unit.rotation_years * DAYS_IN_YEAR)


@kernel
def step_days(
    land: Land,
    days: Days,
    span: tuple[int, int],
    columns: Columns,
    tallies: Tallies,
    among: tuple[int, int],
    surface: Table[Surface],
    work: Workspace,
) -> None:
    """Advance the units `among` two indices through a span of the days, filling `surface` day after day.

    Each stage has its own loop, so that the processor overlaps several units.
    """
    first, size, group = span[0], among[1] - among[0], slice(among[0], among[1])
    units, soils, crops = land.units[group], land.soils[group], land.toolshed.crops
    waters, plants, residues, tilths = (
        columns.water[group],
        columns.plant[group],
        columns.residue[group],
        columns.tilth[group],
    )
    for day in range(first, span[1]):
        todays = surface[(day - first) * size : (day - first + 1) * size]
        forcings, calendar_day = days.forcing[day, :], days.calendar_day[day]
        clear(todays)
        for at in range(len(units)):
            unit, soil, plant, today = units[at], soils[at], plants[at], todays[at]
            rotation_day = _rotation_day(unit, calendar_day)
            today.crop, today.first_operation = max(plant.crop, 0), land.first_operation[unit.first_day + rotation_day]
            today.end_operation = 0 if days.repeated[day] else land.first_operation[unit.first_day + rotation_day + 1]
            for number in range(today.first_operation, today.end_operation):
                operation, dead, tilth = land.operations[number], residues[at], tilths[at]
                if operation.action != IRRIGATE:
                    operate(operation, land.toolshed, unit, soil, plant, dead, tilth, today, land.weathers_aggregates)
            if unit.prescribed:
                _prescribe(land.cover[unit.first_cover + rotation_day], days.repeated[day], soil, tilths[at], today)
            else:
                _show_growth(plant, crops[max(plant.crop, 0)], residues[at], soil, today)
        for at in range(len(units)):
            _winter(units[at], soils[at], waters[at], tilths[at], forcings[units[at].station], todays[at])
        for at in range(len(units)):
            unit, soil, water, today = units[at], soils[at], waters[at], todays[at]
            irrigation = _irrigation(land.operations, soil, water, today)
            _move_water(land.scheme, unit, soil, water, tilths[at], forcings[unit.station], irrigation, today)
        finish_day(land.scheme, units, soils, waters, todays, work)
        for at in range(len(units)):
            if not units[at].open_water:
                _seep(units[at], soils[at], waters[at], todays[at])
            _weather_soil(units[at], soils[at], waters[at], tilths[at], todays[at])
        for at in range(len(units)):
            _warm_soil(units[at], soils[at], forcings[units[at].station], todays[at])
        for at in range(len(units) if land.weathers_aggregates else 0):
            _weather_aggregates(units[at], soils[at], tilths[at], forcings[units[at].station], todays[at])
        for at in range(len(units)):
            unit, plant, today = units[at], plants[at], todays[at]
            _show_tilth(soils[at], tilths[at], today, land.weathers_aggregates)
            if not unit.prescribed:
                crop, midwinter = max(plant.crop, 0), calendar_day % DAYS_IN_YEAR == unit.coldest_day
                if land.weathers_aggregates:
                    today.drag_discount = canopy.drag_discount(plant, crops[crop], today.ridge_height_mm, today)
                weather = (forcings[unit.station], days.warmth[day, unit.station, crop])
                _grow(
                    plant, crops[crop], land.fertility[group.start + at, crop], residues[at], weather, today, midwinter
                )
                _rot(residues[at], soils[at], waters[at], forcings[unit.station], today)
            tally(tallies, group.start + at, today)


@equation
def _irrigation(operations: Table[Operation], soil: Soil, water: Water, today: Surface) -> Irrigation:
    irrigation = Irrigation(0.0, 0.0, 0.0, 0.0, 0.0, False)
    for number in range(today.first_operation, today.end_operation):
        if operations[number].action == IRRIGATE:
            irrigation = with_irrigation(irrigation, operations[number], layers.available_share(soil, water))
    return irrigation


@equation
def _prescribe(cover: Cover, repeated: bool, soil: Soil, tilth: Tilth, today: Surface) -> None:
    tilth.final_roughness_mm = cover.final_roughness_mm
    if cover.tilled_share > 0.0 and not repeated:
        today.tilled_share, today.mixed_share = cover.tilled_share, 0.5 * cover.tilled_share
        tilth.density_kg_m3 = density.loosened_kg_m3(
            tilth.density_kg_m3, soil.consolidated_kg_m3, 0.5 * cover.tilled_share
        )
        soil_surface.disturb(
            tilth, cover.tilled_share, cover.roughness_mm, cover.ridge_height_mm, cover.ridge_spacing_mm
        )
    show_cover(cover, soil.hydrologic_group, today)


@equation
def _show_growth(plant: Plant, crop: Crop, dead: Residue, soil: Soil, today: Surface) -> None:
    canopy.show_plants(plant, crop, dead, today)
    grown = (
        0.0 if plant.crop == NO_CROP else 1.0 if crop.kind >= PERENNIAL else min(1.0, today.canopy_cover / _FULL_CANOPY)
    )
    group = soil.hydrologic_group
    today.curve_number = cover_curve_number(group, crop.curve_number[group], grown, today.residue_cover)


@equation
def _winter(unit: Unit, soil: Soil, water: Water, tilth: Tilth, forcing: Forcing, today: Surface) -> None:
    """Snow and frost, and the conductivity that frost and tillage leave."""
    today.precipitation_mm = forcing.precipitation_mm * unit.precipitation_factor
    today.rain_erosivity = forcing.erosivity * unit.erosivity_factor
    stubble_mm = 1000.0 * today.plant_height_m * min(1.0, today.stem_area_index / 0.05)
    holding_mm = max(stubble_mm, 0.5 * tilth.ridge_height_mm, tilth.roughness_mm)
    step_snow(unit, water, today, forcing, holding_mm)
    cover = heat.insulation_m2_c_w(water.snow_depth_mm, today.flat_residue_kg_ha / M2_PER_HA)
    heat.step_frost(soil, water, 0.5 * (forcing.tmax_c + forcing.tmin_c), unit.annual_air_c, cover)
    today.frost_depth_mm, today.thaw_depth_mm = water.frost_depth_mm, water.thaw_depth_mm

    loosened, top_mm = density.loosening_factor(soil, tilth.density_kg_m3), 0.0
    for layer in range(soil.layers):
        bottom_mm = top_mm + soil.thickness_mm[layer]
        factor = loosened if bottom_mm <= TILLAGE_LAYER_MM else 1.0
        if water.frost_depth_mm > top_mm:
            icy = heat.frozen_conductivity_factor(layers.water_content(soil, water, layer), soil.field_capacity[layer])
            factor /= 1.0 + heat.frozen_share(water, top_mm, bottom_mm) * (1.0 / icy - 1.0)  # in series
        water.conductivity_factor[layer], top_mm = factor, bottom_mm
    today.conductivity_mm_h = layers.conductivity_mm_h(soil, water, 0)


@equation
def _move_water(
    scheme: Scheme,
    unit: Unit,
    soil: Soil,
    water: Water,
    tilth: Tilth,
    forcing: Forcing,
    irrigation: Irrigation,
    today: Surface,
) -> None:
    if unit.open_water:
        arriving_mm = today.rain_mm + today.snowmelt_mm
        today.evapotranspiration_mm = min(arriving_mm, forcing.potential_et_mm)
        today.runoff_mm = arriving_mm - today.evapotranspiration_mm
        return
    reduction = practice_reduction(soil.hydrologic_group, tilth.contoured, unit.terraced)
    today.curve_number = unit.fixed_curve_number or today.curve_number - reduction
    today.curve_number = clip(today.curve_number + unit.curve_number_change, 1.0, _HIGHEST_CURVE_NUMBER)
    today.sprinkled_mm, today.furrow_sediment_t_ha = irrigation.sprinkled_mm, irrigation.sediment_t_ha
    today.irrigation_mm = (
        irrigation.sprinkled_mm + irrigation.flooded_mm + irrigation.dripped_mm + irrigation.tailwater_mm
    )
    falling_mm = today.rain_mm + irrigation.sprinkled_mm
    supply = Supply(
        falling_mm, today.snowmelt_mm, irrigation.flooded_mm, irrigation.dripped_mm, irrigation.holds_runoff
    )
    # All that could seep; `_seep` takes off what did not.
    today.seepage_mm = layers.tilled_water_mm(soil, water) + today.rain_mm + today.snowmelt_mm + today.irrigation_mm
    snow_mm = water.snow_water_mm
    balance = balance_day(scheme, unit, soil, water, forcing, supply, today)
    today.sublimation_mm = snow_mm - water.snow_water_mm
    today.runoff_mm, today.drainage_mm = balance.runoff_mm + irrigation.tailwater_mm, balance.drainage_mm
    today.evapotranspiration_mm, today.water_stress = balance.evapotranspiration_mm, balance.water_stress
    today.percolation_mm = balance.percolation_mm


@equation
def _seep(unit: Unit, soil: Soil, water: Water, today: Surface) -> None:
    """What the day's balance leaves to go down: out of the tilled zone, and through the stores."""
    kept_mm = layers.tilled_water_mm(soil, water) + today.evapotranspiration_mm + today.runoff_mm
    today.seepage_mm = max(0.0, today.seepage_mm - kept_mm)
    if unit.paved_share > 0.0:
        _add_pavement(unit.paved_share, today)
    recharge_stores(unit, water, today)


@equation
def _add_pavement(paved: float, today: Surface) -> None:
    """Turn the soil's flows into means over soil and pavement. Snow lies on both alike."""
    arriving_mm, open_share = today.rain_mm + today.snowmelt_mm, 1.0 - paved
    shed_mm = paved_runoff_mm(arriving_mm)
    today.runoff_mm = open_share * today.runoff_mm + paved * shed_mm
    dried_mm = arriving_mm - shed_mm + today.sublimation_mm
    today.evapotranspiration_mm = open_share * today.evapotranspiration_mm + paved * dried_mm
    today.irrigation_mm *= open_share
    today.seepage_mm *= open_share
    today.drainage_mm *= open_share
    today.percolation_mm *= open_share


@equation
def _surface_water(soil: Soil, today: Surface) -> float:
    """The day's mean water content at the surface."""
    total, hours = 0.0, today.wetness
    for hour in range(0, 24, 4):
        total += (hours[hour] + hours[hour + 1]) + (hours[hour + 2] + hours[hour + 3])
    return total / 24.0 * soil.wilting_point[0]


@equation
def _weather_soil(unit: Unit, soil: Soil, water: Water, tilth: Tilth, today: Surface) -> None:
    """Let the day's water crust and settle the soil."""
    content = layers.water_content(soil, water, 0)
    today.available_water, today.top_saturation = layers.available_share(soil, water), content / soil.porosity[0]
    today.snow_depth_mm, today.exposed = water.snow_depth_mm, unit.exposed
    if today.rain_mm + today.sprinkled_mm + today.snowmelt_mm > 0.0:
        soil_surface.rain_on(unit, soil, tilth, today)
    density.consolidate(soil, tilth)
    today.bulk_density_kg_m3 = density.moist_density_kg_m3(soil, tilth, content)
    tilth.days_since_tillage += 1.0


@equation
def _surface_heat(soil: Soil, forcing: Forcing, today: Surface) -> tuple[float, float, float]:
    """The mean and half the range of the temperature under any snow, and the soil's damping depth."""
    mean_c, swing_c = 0.5 * (forcing.tmax_c + forcing.tmin_c), 0.5 * (forcing.tmax_c - forcing.tmin_c)
    if today.snow_depth_mm > 0.0:
        exposure = 1.0 / (1.0 + today.snow_depth_mm / 20.0)
        mean_c, swing_c = min(mean_c, 0.0) * exposure if today.snow_depth_mm > 20.0 else mean_c, swing_c * exposure
    content = today.top_saturation * soil.porosity[0]
    return mean_c, swing_c, heat.damping_depth_m(today.bulk_density_kg_m3 / 1000.0, content, soil.clay)


@equation
def _warm_soil(unit: Unit, soil: Soil, forcing: Forcing, today: Surface) -> None:
    mean_c, _, damping_m = _surface_heat(soil, forcing, today)
    today.soil_temperature_c = heat.mean_soil_c(0.1, mean_c, unit.annual_air_c, damping_m)


@kernel
def _weather_aggregates(unit: Unit, soil: Soil, tilth: Tilth, forcing: Forcing, today: Surface) -> None:
    (mean_c, swing_c, damping_m), pores = _surface_heat(soil, forcing, today), soil.porosity[0] - soil.wilting_point[0]
    content = today.top_saturation * soil.porosity[0]
    for layer, depth_m in enumerate((0.005, 0.1)):
        layer_c = heat.mean_soil_c(depth_m, mean_c, unit.annual_air_c, damping_m)
        layer_swing_c = heat.soil_swing_c(depth_m, swing_c, damping_m) if abs(layer_c) < swing_c else 0.0
        moisture = clip(((content if layer else _surface_water(soil, today)) - soil.wilting_point[0]) / pores, 0.0, 1.0)
        aggregates.weather_layer(tilth, layer, moisture, layer_c - layer_swing_c, layer_c + layer_swing_c)
    if tilth.coarseness[0] != tilth.sieved_size:
        aggregates.sieve(soil, tilth)
        if abs(tilth.finer[1] - tilth.renewed_f84) > _RENEWING_F84:
            soil_surface.renew(tilth)


@equation
def _show_tilth(soil: Soil, tilth: Tilth, today: Surface, for_wind: bool) -> None:
    today.roughness_mm, today.ridge_height_mm = tilth.roughness_mm, tilth.ridge_height_mm
    today.ridge_spacing_mm, today.ridge_direction_deg = tilth.ridge_spacing_mm, tilth.ridge_direction_deg
    if tilth.crust_cover > 0.0:
        today.crust_cover, today.crust_mm, today.loose_kg_m2 = tilth.crust_cover, tilth.crust_mm, tilth.loose_kg_m2
    if tilth.crust_cover > 0.0 and for_wind:
        today.loose_cover = soil_surface.loose_cover(tilth.loose_kg_m2, tilth.roughness_mm, tilth.ridge_height_mm)
    today.f10, today.f84, today.f200 = tilth.finer[0], tilth.finer[1], tilth.finer[2]
    today.f1 = tilth.dust_share
    today.aggregate_stability = today.crust_stability = aggregates.stability_ln_j_kg(soil, tilth.stability[0])
    today.days_since_tillage, today.renewals, today.contoured = (
        tilth.days_since_tillage,
        tilth.renewals,
        tilth.contoured,
    )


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
    elif plant.crop != NO_CROP:
        growth.grow_annual(plant, crop, fertility, weather[0], weather[1], today)
    today.living_kg_ha = (plant.shoot + plant.root) * M2_PER_HA


@equation
def _rot(dead: Residue, soil: Soil, water: Water, forcing: Forcing, today: Surface) -> None:
    air = 0.5 * (residue.warmth(forcing.tmax_c) + residue.warmth(forcing.tmin_c))
    in_soil = min(
        residue.warmth(today.soil_temperature_c), layers.water_content(soil, water, 0) / soil.field_capacity[0]
    )
    wetting_mm = today.rain_mm + today.snowmelt_mm + today.sprinkled_mm
    residue.decompose(dead, wetting_mm, air, _surface_water(soil, today) / soil.field_capacity[0], in_soil)
