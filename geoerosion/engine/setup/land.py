"""Arranges the land units' managements as the daily column and RUSLE take them."""

import numpy as np

from geoerosion.engine.setup.dryness import with_deep_roots
from geoerosion.engine.setup.water_rules import is_standard, set_water_rules
from geoerosion.inputs.farming.managements import TILE_DEPTH_M, Management
from geoerosion.inputs.farming.sowing import farm_year_of
from geoerosion.inputs.farming.systems import farmed, grassed_share
from geoerosion.inputs.farming.usage import report_farming
from geoerosion.inputs.loading import Inputs
from geoerosion.land.field_work.operations import PLANT, TILL, Operation
from geoerosion.land.field_work.seasons import fit_seasons, heat_by_day, local_crops
from geoerosion.land.model import Land
from geoerosion.land.plants.cover import DAYS_IN_YEAR, Cover
from geoerosion.land.soil_water.drains import DESIGN_RATE_MM_H, equivalent_depth_m
from geoerosion.land.soil_water.schemes import SCHEMES
from geoerosion.land.state import Unit
from geoerosion.numerics.records import Array, joined, table
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.project.places import blame_on
from geoerosion.terrain.slope import UNIT_PLOT_M, length_exponent, steepness_factor
from geoerosion.water import practices, seasonal_k
from geoerosion.water.erosion import Erodibility
from geoerosion.weather.erosivity import wetter_by
from geoerosion.weather.precipitation import design_rain_mm
from gis_io.errors import Report

_LEAST_SETTLING_YEARS = 2


def setting(inputs: Inputs, name: str) -> Array:
    """One key of each unit's management; NaN where it is not set."""
    return np.array([getattr(management.settings, name) for management in inputs.managements], np.float64)


def build_land(inputs: Inputs) -> Land:
    project, climate, catalogue = inputs.project, inputs.weather.climate, inputs.catalogue
    _, first_unit, management_of_unit = np.unique(inputs.landscape.management, return_index=True, return_inverse=True)
    managements = _in_local_climate(inputs, first_unit, management_of_unit)
    grown = _crops_grown(managements)
    heat = heat_by_day(catalogue.toolshed.crops, grown, climate)
    shed = catalogue.toolshed._replace(
        crops=local_crops(catalogue.toolshed.crops, catalogue.follows_winter, climate, heat)
    )
    shed.crops["warmth_column"][grown] = np.arange(len(grown))
    planned, sprayed = table(Unit, len(first_unit)), inputs.pesticide_rows
    covers, operations, days = [table(Cover, 1)], [table(Operation, 1)], [np.array([-1])]  # so that none is empty
    days_so_far = 0
    for index, management in enumerate(managements):
        unit, rotation, cover = planned[index], management.rotation, management.cover
        shift_days = _season_shift_days(inputs) * management.northern_calendar
        unit.rotation_shift_days = shift_days + DAYS_IN_YEAR * management.settings.rotation_offset_years
        unit.first_day, unit.rotation_years = days_so_far, rotation.years
        operations.append(own := rotation.operations.copy())
        own["pesticide"] = np.searchsorted(sprayed, own["pesticide"])
        fit_seasons(
            own,
            rotation.days,
            rotation.years,
            shed,
            np.roll(heat, shift_days, axis=1),
            climate.coldest_day + shift_days,
        )
        days.append(days_so_far + rotation.days)
        days_so_far += rotation.years * DAYS_IN_YEAR
        if cover is None:
            unit.tilled = bool(TILL in own["action"])
            unit.settling_years = max(rotation.years, _LEAST_SETTLING_YEARS)
        else:
            unit.settling_years = 1
            unit.prescribed, unit.tilled, unit.first_cover = (
                True,
                bool(cover["tilled_share"].any()),
                sum(map(len, covers)),
            )
            covers.append(cover)
        unit.grassed_share = grassed_share(management, catalogue)
        _apply_settings(unit, management)
    units = planned[management_of_unit]
    units["precipitation_factor"], units["slope"] = inputs.landscape.precipitation_factor, inputs.landscape.slope
    units["hillslope_m"] = (
        inputs.basin.area_ha * M2_PER_HA / (2 * max(inputs.basin.watershed.reaches["length_m"].sum(), 1))
    )
    units["erosivity_factor"] = wetter_by(units["precipitation_factor"], inputs.weather.erosivity_power)
    units["station"] = inputs.landscape.station
    units["annual_air_c"], units["coldest_day"] = climate.annual_air_c, climate.coldest_day
    units["wepp_roughness"] = project.soil.roughness == "wepp"
    set_water_rules(units, project)
    for drained in np.flatnonzero(units["drained"]):
        _lay_drains(units[drained], inputs.managements[drained], inputs.soils[drained].thickness_mm.sum() / 1000)
    first_operation = np.searchsorted(np.concatenate(days), np.arange(days_so_far + 1))
    fertility, scheme = np.ones((len(units), len(shed.crops))), SCHEMES[project.soil.water_balance]
    soils = with_deep_roots(inputs, units)
    return Land(scheme, units, soils, fertility, joined(covers), first_operation, joined(operations), shed)


def _in_local_climate(inputs: Inputs, first_unit: Array, management_of_unit: Array) -> list[Management]:
    """The managements that are in use, with the dates of this climate. What the user should know of them is noted."""
    year, blame, basin = farm_year_of(inputs.weather.climate), blame_on(inputs.project), inputs.basin
    shift_days = _season_shift_days(inputs)
    used = [farmed(inputs.managements[unit], inputs.catalogue, blame, year, shift_days) for unit in first_unit]
    of_pixel = management_of_unit[inputs.landscape.pixel_unit[basin.inside]]
    area_ha = np.bincount(of_pixel, basin.pixel_areas_ha, len(used))
    report_farming(inputs.project, inputs.catalogue, used, area_ha, year, Report(warnings=inputs.warnings))
    return used


def _crops_grown(managements: list[Management]) -> Array:
    """Their indices, and the first crop's, which bare land reads."""
    operations = joined([management.rotation.operations for management in managements])
    established = [max(management.established_crop, 0) for management in managements]
    return np.unique([0, *established, *operations["crop"][operations["action"] == PLANT]])


def _season_shift_days(inputs: Inputs) -> int:
    return DAYS_IN_YEAR // 2 if inputs.basin.centre_deg()[1] < 0 else 0


def _apply_settings(unit: Unit, management: Management) -> None:
    settings = management.settings
    unit.established_crop, unit.open_water = management.established_crop, settings.open_water
    unit.paved_share = 0.0 if settings.open_water else settings.impervious_share
    unit.exposed = 0.0 if settings.open_water else 1 - settings.impervious_share
    unit.ridge_direction_deg, unit.fixed_curve_number = settings.ridge_direction_deg, settings.curve_number or 0.0
    unit.contoured, unit.terraced = settings.contoured or bool(settings.strips), bool(settings.terrace_spacing_m)
    unit.drained = management.drained


def _lay_drains(unit: Unit, management: Management, impervious_depth_m: float) -> None:
    """Hooghoudt's equation, or what AnnAGNPS falls back on without a diameter, a spacing or a rate (5.4.1)."""
    settings = management.settings
    unit.drain_height_m = unit.drain_equivalent_m = max(
        0.0, impervious_depth_m - (settings.tile_depth_m or TILE_DEPTH_M)
    )
    unit.drain_spacing_m = settings.tile_spacing_m or 0.0
    unit.drain_rate_mm_h = settings.tile_rate_mm_day / 24 if settings.tile_rate_mm_day else DESIGN_RATE_MM_H
    if settings.tile_spacing_m and settings.tile_diameter_mm:
        unit.drain_equivalent_m = equivalent_depth_m(
            unit.drain_height_m, settings.tile_spacing_m, settings.tile_diameter_mm / 2000
        )


def build_erodibility(inputs: Inputs, mean_ls_factor: Array) -> Erodibility:
    """A unit's slope length is that of the uniform slope with its mean LS."""
    project, climate, slope = inputs.project, inputs.weather.climate, inputs.landscape.slope
    exponent = length_exponent(slope)
    length_factor = mean_ls_factor / steepness_factor(slope)
    rows = table(
        practices.Practice,
        len(slope),
        fixed_cover=setting(inputs, "cover_factor"),
        fixed_support=setting(inputs, "support_practice_factor"),
        rock_cover=np.where(np.isnan(stones := setting(inputs, "rock_cover")), inputs.soils["rock"], stones),
        cover_effectiveness=setting(inputs, "cover_effectiveness"),
        slope=slope,
        slope_length_m=np.minimum(
            UNIT_PLOT_M * length_factor ** (1 / np.maximum(exponent, 0.05)), project.terrain.max_slope_length_m
        ),
        length_exponent=exponent,
        row_grade=setting(inputs, "row_grade"),
        strip_factor=[
            practices.STRIP_FACTORS.get(management.settings.strips or "", 0) for management in inputs.managements
        ],
        terrace_factor=1,
        past_terraces=1,
    )
    for unit, management in enumerate(inputs.managements):
        if spacing_m := management.settings.terrace_spacing_m:
            rows[unit].terrace_factor = practices.terrace_factor(spacing_m, management.settings.terrace_grade)
            rows[unit].past_terraces = (
                practices.terrace_delivery(management.settings.terrace_grade) / rows[unit].terrace_factor
            )
    by_season = np.ones(DAYS_IN_YEAR)
    if project.soil.seasonal_k:
        erosivity = project.soil.seasonal_k_erosivity or inputs.weather.erosivity
        air_c = climate.mean_by_day((climate.tmax_c + climate.tmin_c) / 2)
        by_season = seasonal_k.seasonal_factors(erosivity, climate.frost_free_days, air_c, _season_shift_days(inputs))
    # The handbook's way from the 10-year EI back to a depth enlarges a storm whose EI came from its depth.
    design_mm = design_rain_mm(climate.precip_mm, 10)
    if project.weather.ten_year_erosivity:
        design_mm = practices.design_rain_mm(inputs.weather.ten_year_erosivity)
    soils = inputs.soils.copy()
    soils["erodibility"] *= project.adjustments.erodibility_factor
    follows_runoff = is_standard(project) and project.soil.erosion_follows_runoff
    return Erodibility(
        soils, rows, mean_ls_factor, design_mm, by_season, project.soil.pacific_northwest, follows_runoff
    )
