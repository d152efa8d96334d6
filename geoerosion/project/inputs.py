"""Loads everything that a project names, finding as many faults as one pass can."""

import dataclasses
import datetime
from dataclasses import dataclass

import numpy as np

from geoerosion.land.soil import Soil
from geoerosion.land.soil_water.schemes import SCHEMES
from geoerosion.numerics.records import Array, Table
from geoerosion.progress import Say
from geoerosion.project.basin import Basin, load_basin, load_dem
from geoerosion.project.catalogue import Catalogue, load_catalogue
from geoerosion.project.daily_weather import DailyWeather, load_daily
from geoerosion.project.hourly_wind import load_wind
from geoerosion.project.keys import Point, as_list
from geoerosion.project.landscape import Landscape, Themes, load_landscape
from geoerosion.project.layers import Layer, management_layer, soil_layer
from geoerosion.project.managements import Management, load_managements
from geoerosion.project.places import Blame, blame_on
from geoerosion.project.ponds import load_dams
from geoerosion.project.schema import Project
from geoerosion.project.soils import soil_table, texture_profiles
from geoerosion.project.weather_files import read_weather_files
from geoerosion.weather.climate import Climate
from geoerosion.weather.daily import Forcing, Site, forcing_from
from geoerosion.weather.windgen import HourlyWind, wind_at_height
from gis_io.errors import InputError, Report, input_error, listed
from gis_io.soils.formats import read_soils
from gis_io.soils.profiles import Profile


@dataclass(frozen=True)
class Weather:
    """Consecutive days, the warm-up first. `wind` starts after the warm-up, and is None without wind erosion."""

    dates: Array
    warmup_days: int
    forcing: Table[Forcing]
    wind: HourlyWind | None
    two_year_rain_mm: float
    climate: Climate


@dataclass(frozen=True)
class Inputs:
    """A project, read and checked. `soils`, `soil_names` and `managements` have an entry per land unit."""

    project: Project
    basin: Basin
    landscape: Landscape
    soils: Table[Soil]
    soil_names: list[str]
    managements: list[Management]
    catalogue: Catalogue
    weather: Weather
    warnings: list[str]

    @property
    def unit_names(self) -> list[str]:
        return [
            f"{management.name} on {soil}" for management, soil in zip(self.managements, self.soil_names, strict=True)
        ]

    def until(self, last: datetime.date) -> "Inputs":
        """The same, with the period cut short."""
        weather, first = self.weather, self.weather.dates[self.weather.warmup_days]
        if not first <= np.datetime64(last) <= weather.dates[-1]:
            raise input_error(
                "run", "until", f"{last} is outside the period", f"Give a day from {first} to {weather.dates[-1]}."
            )
        days = int((weather.dates <= np.datetime64(last)).sum())
        wind = weather.wind and HourlyWind(*(hours[: days - weather.warmup_days] for hours in weather.wind))
        weather = dataclasses.replace(weather, dates=weather.dates[:days], forcing=weather.forcing[:days], wind=wind)
        return dataclasses.replace(self, weather=weather)

    def unit_at(self, place: int | Point) -> int:
        """The index of a land unit given by its number, or by x and y in the maps' CRS. Raises ValueError."""
        if isinstance(place, int | np.integer):
            if not 1 <= place <= len(self.soils):
                raise ValueError(f"there is no land unit {place}; they are numbered from 1 to {len(self.soils)}")
            return int(place) - 1
        grid = self.basin.grid
        row, column = np.minimum(np.floor(grid.position(*place)), np.subtract(grid.shape, 1)).astype(np.int64)
        if not (grid.holds(*place) and self.basin.inside[row, column]):
            raise ValueError(f"the point {place[0]:.10g}, {place[1]:.10g} is outside the basin")
        return int(self.landscape.pixel_unit[row, column])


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
    catalogue = load_catalogue(project, blame, report)
    managements = load_managements(project, catalogue, blame, report)
    with report.collecting():
        land = management_layer(project.land, {name: one.name for name, one in managements.items()}, blame)
    with report.collecting():
        daily, wind = _load_weather(project, *(basin.grid.centre_deg() if basin else (0.0, 0.0)), blame, report)
    if basin and soils and land:
        by_soil = np.isfinite([profile.impervious_depth_mm for profile in profiles]) | (
            project.soil.water_balance == "weps"
        )
        feels_slope = np.logical_or.outer(by_soil, [one.feels_slope for one in managements.values()])
        themes = Themes(
            (soils, land),
            feels_slope,
            np.array([one.settings.terrace_spacing_m for one in managements.values()], np.float64),
        )
        landscape = load_landscape(project, basin, themes, project.wind.enabled and wind is not None, blame, report)
    elif basin and (sound_layer := soils or land):
        with report.collecting():
            sound_layer.over_basin(basin, report)
    if not (basin and daily and landscape):
        raise InputError(*report.faults)

    used, soil_of_unit = np.unique(landscape.soil, return_inverse=True)
    unit_soils = soil_table([profiles[index] for index in used], SCHEMES[project.soil.water_balance], report)[
        soil_of_unit
    ]
    report.raise_faults()
    all_managements = list(managements.values())
    inputs = Inputs(
        project,
        basin,
        landscape,
        unit_soils,
        [profiles[index].name for index in landscape.soil],
        [all_managements[index] for index in landscape.management],
        catalogue,
        _weather_over(basin, project, daily, wind, report),
        report.warnings,
    )
    _seal_drained_soils(inputs, report)
    for place in project.results.daily_states:
        try:
            inputs.unit_at(place)
        except ValueError as error:
            raise blame(
                ("results", "daily_states"), str(error), "Give a number from the land_unit map, or a point on it."
            ) from None
    return inputs


def _seal_drained_soils(inputs: Inputs, report: Report) -> None:
    """Drains need a water table, and so an impervious layer."""
    unsealed = np.array([management.drained for management in inputs.managements]) & ~inputs.soils["impervious"]
    if unsealed.any():
        names = dict.fromkeys(np.array(inputs.soil_names)[unsealed])
        report.warn(
            f"Soil {listed(names)} has no impervious_depth_mm; under tile drains, its bottom is taken as impervious."
        )
        inputs.soils["impervious"][unsealed] = True


def _load_soils(project: Project, blame: Blame, report: Report) -> tuple[list[Profile], Layer]:
    own = read_soils(as_list(project.soil.table), report)
    profiles = texture_profiles() | own
    layer = soil_layer(project.soil, {name: profile.name for name, profile in profiles.items()}, own, blame)
    return list(profiles.values()), layer


def _load_weather(
    project: Project, longitude_deg: float, latitude_deg: float, blame: Blame, report: Report
) -> tuple[DailyWeather, HourlyWind | None]:
    settings = project.weather
    if settings.precipitation_by_elevation and settings.station_elevation_m is None:
        problem = "precipitation_by_elevation needs it"
        report.faults += blame(
            ("weather", "station_elevation_m"), problem, "Give the elevation of the rain gauge."
        ).faults
    if not (settings.daily or settings.tables):
        raise blame(("weather", "daily"), "it is missing", "Give the path of daily weather or of monthly statistics.")
    files = read_weather_files(settings, round(longitude_deg / 15), report)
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
        mean_m_s = np.append(np.full(daily.warmup_days, mean_m_s[:365].mean()), mean_m_s)
        observed["wind_m_s"] = np.where(np.isnan(observed["wind_m_s"]), mean_m_s, observed["wind_m_s"])
    longitude_deg, latitude_deg = basin.grid.centre_deg()
    method = project.soil.water_balance
    site = Site(latitude_deg, longitude_deg, basin.mean_elevation_m)
    forcing, estimates = forcing_from(
        daily.dates,
        observed,
        site,
        "priestley-taylor" if method == "wepp" and project.soil.priestley_taylor else method,
    )
    for estimate, days in estimates.items():
        report.warn(f"Weather: {estimate} on {'all' if days == len(forcing) else days} days.")
    return Weather(
        daily.dates,
        daily.warmup_days,
        forcing,
        wind if project.wind.enabled else None,
        daily.two_year_rain_mm,
        daily.climate,
    )
