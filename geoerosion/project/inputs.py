"""Loads everything that a project names, finding as many faults as one pass can."""

from dataclasses import dataclass

import numpy as np

from geoerosion.land.soil import Soil
from geoerosion.numerics.records import Array, Table
from geoerosion.progress import Say
from geoerosion.project.basin import Basin, load_basin, load_dem
from geoerosion.project.daily_weather import DailyWeather, load_daily
from geoerosion.project.hourly_wind import load_wind
from geoerosion.project.landscape import Landscape, load_landscape
from geoerosion.project.layers import Layer, management_layer, soil_layer
from geoerosion.project.managements import Management, load_managements
from geoerosion.project.places import Blame, blame_on
from geoerosion.project.ponds import load_dams
from geoerosion.project.schema import Project, as_list
from geoerosion.project.soils import soil_table, texture_profiles
from geoerosion.project.weather_files import read_weather_files
from geoerosion.weather.daily import Forcing, forcing_from
from geoerosion.weather.windgen import HourlyWind, wind_at_height
from gis_io.errors import InputError, Report
from gis_io.soils import Profile, read_soil_table


@dataclass(frozen=True)
class Weather:
    """Consecutive days, the warm-up first. `wind` starts after the warm-up, and is None without wind erosion."""

    dates: Array
    warmup_days: int
    forcing: Table[Forcing]
    wind: HourlyWind | None
    two_year_rain_mm: float


@dataclass(frozen=True)
class Inputs:
    """A project, read and checked. `soils`, `soil_names` and `managements` have an entry per land unit."""

    project: Project
    basin: Basin
    landscape: Landscape
    soils: Table[Soil]
    soil_names: list[str]
    managements: list[Management]
    weather: Weather
    warnings: list[str]


def load_inputs(project: Project, report: Report, say: Say) -> Inputs:
    """Raises InputError with every fault in `report`, those found earlier included."""
    blame = blame_on(project)
    basin = soils = land = daily = wind = landscape = None
    with report.collecting():
        dem = load_dem(project.terrain, report)
        basin = load_basin(
            project.terrain, dem, load_dams(project.impoundments, dem, blame, report), blame, report, say
        )
    with report.collecting():
        profiles, soils = _load_soils(project, blame, report)
    with report.collecting():
        managements = load_managements(project.managements, blame, report)
        land = management_layer(project.land, {name: one.name for name, one in managements.items()}, blame)
    with report.collecting():
        daily, wind = _load_weather(project, basin.grid.latitude_deg() if basin else 0.0, blame, report)
    if basin and soils and land:
        landscape = load_landscape(
            project, basin, (soils, land), project.wind.enabled and wind is not None, blame, report
        )
    elif basin and (sound_layer := soils or land):
        with report.collecting():
            sound_layer.over_basin(basin, report)
    if not (basin and daily and landscape):
        raise InputError(*report.faults)

    used, soil_of_unit = np.unique(landscape.soil, return_inverse=True)
    unit_soils = soil_table([profiles[index] for index in used], project.soil.table, report)[soil_of_unit]
    report.raise_faults()
    all_managements = list(managements.values())
    return Inputs(
        project,
        basin,
        landscape,
        unit_soils,
        [profiles[index].name for index in landscape.soil],
        [all_managements[index] for index in landscape.management],
        _weather_over(basin, project, daily, wind, report),
        report.warnings,
    )


def _load_soils(project: Project, blame: Blame, report: Report) -> tuple[list[Profile], Layer]:
    own = read_soil_table(project.soil.table, report) if project.soil.table else {}
    profiles = texture_profiles() | own
    layer = soil_layer(project.soil, {name: profile.name for name, profile in profiles.items()}, list(own), blame)
    return list(profiles.values()), layer


def _load_weather(
    project: Project, latitude_deg: float, blame: Blame, report: Report
) -> tuple[DailyWeather, HourlyWind | None]:
    settings = project.weather
    if settings.precipitation_by_elevation and settings.station_elevation_m is None:
        problem = "precipitation_by_elevation needs it"
        report.faults += blame(
            ("weather", "station_elevation_m"), problem, "Give the elevation of the rain gauge."
        ).faults
    files = read_weather_files(as_list(settings.daily) + as_list(settings.wind), report)
    daily = load_daily(project, files, latitude_deg, blame, report)
    wind = load_wind(settings, files, daily, blame, report if project.wind.enabled else Report())
    if wind is None and settings.wind:
        raise blame(
            ("weather", "wind"), "it holds no wind for the period", "Give a .win file, hourly wind or a WINDGEN table."
        )
    if wind is None and project.wind.enabled:
        report.warn("There are no wind data, so wind erosion is not computed.")
    if "storm_type" not in settings.model_fields_set:
        report.warn("No storm_type was given; SCS type II is used.")
    report.facts.append(
        f"Weather: {daily.dates[daily.warmup_days]} to {daily.dates[-1]}, {'with' if wind else 'no'} wind"
    )
    return daily, wind


def _weather_over(
    basin: Basin, project: Project, daily: DailyWeather, wind: HourlyWind | None, report: Report
) -> Weather:
    observed = daily.observed.copy()
    observed["wind_m_s"] = wind_at_height(observed["wind_m_s"], project.weather.anemometer_height_m, 10.0)
    if wind:
        mean_m_s = wind.speed_m_s.mean(axis=1)
        mean_m_s = np.append(np.full(daily.warmup_days, mean_m_s.mean()), mean_m_s)
        observed["wind_m_s"] = np.where(np.isnan(observed["wind_m_s"]), mean_m_s, observed["wind_m_s"])
    forcing, estimates = forcing_from(daily.dates, observed, basin.grid.latitude_deg(), basin.mean_elevation_m)
    for estimate, days in estimates.items():
        report.warn(f"Weather: {estimate} on {'all' if days == len(forcing) else days} days.")
    return Weather(
        daily.dates, daily.warmup_days, forcing, wind if project.wind.enabled else None, daily.two_year_rain_mm
    )
