"""Arranges the land units' managements as the daily column and RUSLE take them."""

from typing import Any

import numpy as np

from geoerosion.land.column import Land
from geoerosion.land.cover import DAYS_IN_YEAR, Cover
from geoerosion.land.operations import TILL, Operation
from geoerosion.land.seasons import fit_seasons
from geoerosion.land.soil_water.drains import DESIGN_RATE_MM_H, equivalent_depth_m
from geoerosion.land.soil_water.schemes import SCHEMES
from geoerosion.land.state import Unit
from geoerosion.numerics.records import Array, table
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.project.inputs import Inputs
from geoerosion.project.managements import TILE_DEPTH_M, Management
from geoerosion.project.rotations import Rotation
from geoerosion.terrain.slope import UNIT_PLOT_M, length_exponent, steepness_factor
from geoerosion.water import practices, seasonal_k
from geoerosion.water.erosion import Erodibility
from geoerosion.water.peak_flow import STORM_TYPES
from geoerosion.water.rusle import annual_erosivity, storm_erosivity

_LEAST_SETTLING_YEARS = 2


def setting(inputs: Inputs, name: str) -> Array:
    """One key of each unit's management; NaN where it is not set."""
    return np.array([getattr(management.settings, name) for management in inputs.managements], np.float64)


def build_land(inputs: Inputs, heat: Array) -> Land:
    """`heat` holds the mean heat units by [crop, day of the year]."""
    project, climate, shed = inputs.project, inputs.weather.climate, inputs.catalogue.toolshed
    _, first_unit, management_of_unit = np.unique(inputs.landscape.management, return_index=True, return_inverse=True)
    planned = table(Unit, len(first_unit))
    covers, operations, days = [table(Cover, 1)], [table(Operation, 1)], [np.array([-1])]  # so that none is empty
    simulated_days = 0
    for index, management in enumerate(inputs.managements[unit] for unit in first_unit):
        unit, plan = planned[index], management.plan
        shift_days = _season_shift_days(inputs) * management.northern_calendar
        unit.rotation_shift_days = shift_days + DAYS_IN_YEAR * management.settings.rotation_offset_years
        if isinstance(plan, Rotation):
            operations.append(plan.operations.copy())
            fit_seasons(
                operations[-1],
                plan.days,
                plan.years,
                shed,
                np.roll(heat, shift_days, axis=1),
                climate.coldest_day + shift_days,
            )
            days.append(simulated_days + plan.days)
            unit.first_day, unit.rotation_years, unit.tilled = (
                simulated_days,
                plan.years,
                bool(TILL in plan.operations["action"]),
            )
            unit.settling_years = max(plan.years, _LEAST_SETTLING_YEARS) * (inputs.weather.warmup_days >= DAYS_IN_YEAR)
            simulated_days += plan.years * DAYS_IN_YEAR
        else:
            unit.prescribed, unit.tilled = True, bool(plan["tilled_share"].any())
            unit.first_day, unit.rotation_years = sum(map(len, covers)), len(plan) // DAYS_IN_YEAR
            covers.append(plan)
        _apply_settings(unit, management)
    units = planned[management_of_unit]
    units["precipitation_factor"], units["slope"] = inputs.landscape.precipitation_factor, inputs.landscape.slope
    units["hillslope_m"] = inputs.basin.area_ha * M2_PER_HA / (2 * inputs.basin.watershed.reaches["length_m"].sum())
    units["annual_air_c"], units["coldest_day"] = climate.annual_air_c, climate.coldest_day
    units["wepp_roughness"], units["moisture_steps"] = project.soil.roughness == "wepp", project.soil.moisture_steps
    units["baseflow_days"], units["deep_loss_share"] = project.baseflow.recession_days, project.baseflow.deep_loss_share
    for drained in np.flatnonzero(units["drained"]):
        _lay_drains(units[drained], inputs.managements[drained], inputs.soils[drained].thickness_mm.sum() / 1000)
    first_operation = np.searchsorted(np.concatenate(days), np.arange(simulated_days + 1))
    return Land(
        SCHEMES[project.soil.water_balance],
        units,
        inputs.soils,
        _joined(covers),
        first_operation,
        _joined(operations),
        shed,
    )


def _joined(parts: list[Any]) -> Any:
    """Unlike `np.concatenate` alone, this keeps the rows' alignment, which the compiled kernels expect."""
    return np.concatenate(parts, dtype=parts[0].dtype)


def _season_shift_days(inputs: Inputs) -> int:
    return DAYS_IN_YEAR // 2 if inputs.basin.grid.latitude_deg() < 0 else 0


def _apply_settings(unit: Unit, management: Management) -> None:
    settings = management.settings
    unit.established_crop, unit.open_water = management.established_crop, settings.open_water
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
    storm_type, exponent = STORM_TYPES.index(project.weather.storm_type), length_exponent(slope)
    length_factor = mean_ls_factor / steepness_factor(slope)
    rows = table(
        practices.Practice,
        len(slope),
        fixed_cover=setting(inputs, "cover_factor"),
        fixed_support=setting(inputs, "support_practice_factor"),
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
        terrace_delivery=1,
    )
    for unit, management in enumerate(inputs.managements):
        if spacing_m := management.settings.terrace_spacing_m:
            rows[unit].terrace_factor = practices.terrace_factor(spacing_m, management.settings.terrace_grade)
            rows[unit].terrace_delivery = (
                practices.terrace_delivery(management.settings.terrace_grade) / rows[unit].terrace_factor
            )
    by_season = np.ones(DAYS_IN_YEAR)
    if project.soil.seasonal_k:
        erosivity, air_c = (
            annual_erosivity(climate.precip_mm, storm_type),
            climate.mean_by_day((climate.tmax_c + climate.tmin_c) / 2),
        )
        by_season = seasonal_k.seasonal_factors(erosivity, climate.frost_free_days, air_c, _season_shift_days(inputs))
    design_mm = practices.design_rain_mm(storm_erosivity(climate.ten_year_rain_mm, storm_type))
    return Erodibility(
        inputs.soils, rows, mean_ls_factor, storm_type, design_mm, by_season, project.soil.pacific_northwest
    )
