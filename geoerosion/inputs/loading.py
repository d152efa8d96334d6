"""Loads everything that a project names, finding as many faults as one pass can."""

import dataclasses
import datetime
from dataclasses import dataclass

import numpy as np

from geoerosion.inputs.farming.catalogue import Catalogue, load_catalogue
from geoerosion.inputs.farming.managements import Management, load_managements
from geoerosion.inputs.idle_settings import report_idle_settings
from geoerosion.inputs.landscape.changes import LandChanges
from geoerosion.inputs.landscape.class_layers import Layer, management_layer, soil_layer
from geoerosion.inputs.landscape.fields import Fields, fields_file, load_parcels, project_fields
from geoerosion.inputs.landscape.flow_paths import FlowPaths, load_flow_paths
from geoerosion.inputs.landscape.land_units import Landscape, Themes, load_landscape
from geoerosion.inputs.landscape.stations import load_stations
from geoerosion.inputs.soils import soil_table, texture_profiles, tolerances_t_ha_yr
from geoerosion.inputs.structures.sizes import report_oversized
from geoerosion.inputs.structures.sources import Sources, load_sources
from geoerosion.inputs.terrain.basin import Basin, load_basin, load_dem
from geoerosion.inputs.terrain.ponds import load_dams
from geoerosion.inputs.terrain.table_basin import load_table_basin
from geoerosion.inputs.weather.loading import Weather, load_records, weather_of
from geoerosion.land.chemistry.pools import Pesticide
from geoerosion.land.field_work.operations import SPRAY
from geoerosion.land.soil import Soil
from geoerosion.numerics.records import Array, Table, joined
from geoerosion.progress import Say
from geoerosion.project.older_fits import balance_warning
from geoerosion.project.places import Blame, Keys, blame_on
from geoerosion.project.schema.credits import repeat_notes
from geoerosion.project.schema.keys import Point, as_list
from geoerosion.project.schema.project import Project
from geoerosion.weather.daily import Site
from gis_io.errors import InputError, Report, input_error, listed
from gis_io.soils.formats import read_soils
from gis_io.soils.profiles import Profile


@dataclass(frozen=True)
class Inputs:
    """A project, read and checked. The fields from `soils` to `managements` have an entry per land unit."""

    project: Project
    basin: Basin
    fields: Fields | None
    landscape: Landscape
    paths: FlowPaths | None  # a basin from tables has none
    soils: Table[Soil]
    soil_names: list[str]
    tolerance_t_ha_yr: Array
    managements: list[Management]
    catalogue: Catalogue
    sources: Sources
    sites: Array  # the reaches to keep accounts of, from the outlet up
    weather: Weather
    whole_weather: Weather  # with at least a year before the period, and never cut short
    warnings: list[str]

    def warn(self, warning: str) -> None:
        if warning not in self.warnings:
            self.warnings.append(warning)

    @property
    def unit_names(self) -> list[str]:
        return [
            f"{management.name} on {soil}" for management, soil in zip(self.managements, self.soil_names, strict=True)
        ]

    @property
    def pesticide_rows(self) -> Array:
        """The rows of the catalogue's pesticides that are sprayed somewhere."""
        operations = joined([management.rotation.operations for management in self.managements])
        return np.unique(operations["pesticide"][operations["action"] == SPRAY])

    @property
    def pesticides(self) -> Table[Pesticide]:
        return self.catalogue.pesticides[self.pesticide_rows]

    @property
    def pesticide_names(self) -> list[str]:
        return [self.catalogue.pesticide_names[row] for row in self.pesticide_rows]

    def until(self, last: datetime.date, argument: str = "until") -> "Inputs":
        """The same, with the period cut short."""
        dates, first = self.weather.dates, self.weather.dates[self.weather.warmup_days]
        if not first <= np.datetime64(last) <= dates[-1]:
            raise input_error(
                "run", argument, f"{last} is outside the period", f"Give a day from {first} to {dates[-1]}."
            )
        return dataclasses.replace(self, weather=self.weather.first_days(int((dates <= np.datetime64(last)).sum())))

    def unit_at(self, place: int | Point) -> int:
        """The index of a land unit given by its number, or by x and y in the maps' CRS. Raises ValueError."""
        if isinstance(place, int | np.integer):
            if not 1 <= place <= len(self.soils):
                raise ValueError(f"there is no land unit {place}; they are numbered from 1 to {len(self.soils)}")
            return int(place) - 1
        if (pixel := self.basin.pixel_at(place)) is None:
            raise ValueError(f"the point {place[0]:.10g}, {place[1]:.10g} is outside the basin")
        return int(self.landscape.pixel_unit.flat[pixel])


def load_inputs(project: Project, report: Report, say: Say) -> Inputs:
    """Raises InputError with every fault in `report`, those found earlier included."""
    blame, by_cell = blame_on(project), project.terrain.dem is None
    basin = soils = land = records = stations = landscape = None
    with report.collecting():
        basin, fields = _load_basin(project, blame, report, say)
        sources, sites = load_sources(project, basin, blame, report), _sites(project, basin, blame)
        stations = load_stations(project.weather, basin, blame)
    with report.collecting():
        profiles, soils = _load_soils(project, by_cell, blame, report)
    catalogue = load_catalogue(project, blame, report)
    by_name = load_managements(project, catalogue, blame, report)
    managements = list(by_name.values())
    changes, faults = LandChanges(project, managements, catalogue, blame), len(report.faults)
    changes.check(report)
    changes_are_sound = len(report.faults) == faults
    with report.collecting():
        land = management_layer(project.land, {name: one.name for name, one in by_name.items()}, by_cell, blame)
    with report.collecting():
        records = load_records(_with_a_year_before(project), basin.centre_deg() if basin else (0.0, 0.0), blame, report)
    with_wind = bool(project.wind.enabled and records and records.wind and not by_cell)
    if basin and soils and land and stations and changes_are_sound:
        by_soil = np.isfinite([profile.impervious_depth_mm for profile in profiles]) | (
            project.soil.water_balance == "weps"
        )
        landscape = load_landscape(
            project, basin, Themes((soils, land), stations, by_soil, changes), with_wind, blame, report
        )
    elif basin and (sound_layer := soils or land):
        with report.collecting():
            sound_layer.over_basin(basin, report)
    if not (basin and records and landscape):
        raise InputError(*report.faults)

    used, soil_of_unit = np.unique(landscape.soil, return_inverse=True)
    used_soils = soil_table([profiles[index] for index in used], project.soil.water_balance, report)
    report.raise_faults()
    weather = weather_of(project, records, Site(*basin.centre_deg()[::-1], basin.mean_elevation_m), with_wind, report)
    repeat_notes(project.credits, report)
    if warning := balance_warning(project):
        report.warn(warning)
    inputs = Inputs(
        project,
        basin,
        fields,
        landscape,
        None if by_cell else _flow_paths(project, basin, fields, landscape, changes),
        used_soils[soil_of_unit],
        [profiles[index].name for index in landscape.soil],
        tolerances_t_ha_yr([profiles[index] for index in used], project.soil.tolerance_t_ha_yr, report)[soil_of_unit],
        [managements[index] for index in landscape.management],
        catalogue,
        sources,
        sites,
        weather if project.period.warmup_years else _without_warmup(weather),
        weather,
        report.warnings,
    )
    _prepare_drained_soils(inputs, report)
    report_oversized(basin, sources, report)
    report_idle_settings(project, basin, landscape, profiles, managements, records, report)
    if warning := project.nutrients.defaults_warning():
        report.warn(warning)
    if project.windbreaks and not with_wind:
        report.alert("The windbreaks do nothing, because wind erosion is not computed.")
    for place in project.results.daily_states:
        try:
            inputs.unit_at(place)
        except ValueError as error:
            raise blame(
                ("results", "daily_states"), str(error), "Give a number from the land_unit map, or a point on it."
            ) from None
    return inputs


def _flow_paths(
    project: Project, basin: Basin, fields: Fields | None, landscape: Landscape, changes: LandChanges
) -> FlowPaths:
    managements, field_at = [changes.managements[index] for index in landscape.management], fields and fields.field_at
    return load_flow_paths(basin, landscape, managements, changes, field_at, project.ephemeral_gullies)


def _with_a_year_before(project: Project) -> Project:
    """The rotations settle under that year's weather, even without a warm-up."""
    period = project.period.model_copy(update={"warmup_years": max(project.period.warmup_years, 1)})
    return project.model_copy(update={"period": period})


def _without_warmup(weather: Weather) -> Weather:
    period = slice(weather.warmup_days, None)
    return dataclasses.replace(weather, dates=weather.dates[period], forcing=weather.forcing[period], warmup_days=0)


def _load_basin(project: Project, blame: Blame, report: Report, say: Say) -> tuple[Basin, Fields | None]:
    if project.terrain.dem is None:
        for keys, given in (
            (("terrain", "extent"), project.terrain.extent != "basin"),
            (("fields",), project.fields.map),
        ):
            if given:
                raise blame(keys, "it needs a DEM", "Leave it out; in a project of tables, the cells are the fields.")
        return load_table_basin(project, blame, report), None
    if project.terrain.cells:
        raise blame(("terrain", "cells"), "it cannot be used with dem", "Keep one of the two.")
    dem = load_dem(project.terrain, report, fields_file(project))
    dams, parcels = load_dams(project.impoundments, dem, blame, report), load_parcels(project, dem, blame, report)
    basin = load_basin(project.terrain, dem, dams, blame, report, say, parcels and parcels.frame.geometry)
    return basin, parcels and project_fields(project, parcels, basin, report)


def _sites(project: Project, basin: Basin, blame: Blame) -> Array:
    """A point chooses the reach that its cell drains to."""

    def blame_here(_: Keys, problem: str, remedy: str) -> InputError:
        return blame(("results", "reaches"), problem, remedy)

    reaches = [0]
    for place in project.results.reaches:
        if isinstance(place, str):
            reaches.append(basin.index_of("reach", place, blame_here))
        elif (pixel := basin.pixel_at(place)) is not None:
            reaches.append(basin.watershed.cells["reach_id"][basin.watershed.cell_index.flat[pixel]] - 1)
        else:
            raise blame_here(
                (), f"the point {place[0]:.10g}, {place[1]:.10g} is outside the basin", "Give one in the maps' CRS."
            )
    return np.unique(reaches)


def _prepare_drained_soils(inputs: Inputs, report: Report) -> None:
    """Drains need a water table, and so an impervious layer. They give a soil of a dual group its better one."""
    drained = np.array([management.drained for management in inputs.managements])
    if inputs.project.soil.water_balance == "standard":
        inputs.soils["hydrologic_group"][drained] = inputs.soils["drained_group"][drained]
    unsealed = drained & ~inputs.soils["impervious"]
    if unsealed.any():
        names = dict.fromkeys(np.array(inputs.soil_names)[unsealed])
        report.warn(
            f"Soil {listed(names)} has no impervious_depth_mm; under tile drains, its bottom is taken as impervious."
        )
        inputs.soils["impervious"][unsealed] = True


def _load_soils(project: Project, by_cell: bool, blame: Blame, report: Report) -> tuple[list[Profile], Layer]:
    own = read_soils(as_list(project.soil.table), report)
    profiles = texture_profiles() | own
    layer = soil_layer(project.soil, {name: profile.name for name, profile in profiles.items()}, own, by_cell, blame)
    return list(profiles.values()), layer
