"""The weather of a project, at each of its stations."""

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geoerosion.inputs.weather.days import DailyWeather, load_daily
from geoerosion.inputs.weather.erosivity import Storms, find_storms, report_erosivity
from geoerosion.inputs.weather.files import WeatherFiles, files_in, read_weather_files, with_gaps_from
from geoerosion.inputs.weather.hourly_wind import load_wind
from geoerosion.numerics.records import Array, Table, table
from geoerosion.project.places import Blame
from geoerosion.project.schema.keys import Point, as_list
from geoerosion.project.schema.project import Project
from geoerosion.project.schema.weather import WeatherSection
from geoerosion.weather import erosivity
from geoerosion.weather.climate import Climate
from geoerosion.weather.daily import Forcing, Site, forcing_from
from geoerosion.weather.dates import month_index
from geoerosion.weather.erosivity import DepthRelation
from geoerosion.weather.windgen import HourlyWind, wind_at_height
from gis_io.errors import Report


@dataclass(frozen=True)
class Weather:
    """Consecutive days, the warm-up first. `wind` starts after the warm-up, and is None without wind erosion."""

    dates: Array
    warmup_days: int
    forcing: Table[Forcing]  # [day, station]
    wind: HourlyWind | None
    two_year_rain_mm: float
    climate: Climate
    storm_type: int  # index into STORM_TYPES
    erosivity: float  # the long-term R, MJ·mm/(ha·h·yr)
    ten_year_erosivity: float  # of one storm
    depth_relations: list[DepthRelation]  # by station: EI30 from a day's rain

    @property
    def erosivity_power(self) -> float:
        """How EI30 grows with the depth of rain."""
        return self.depth_relations[0].power

    def first_days(self, days: int) -> "Weather":
        wind = self.wind and HourlyWind(*(hours[: days - self.warmup_days] for hours in self.wind))
        return dataclasses.replace(self, dates=self.dates[:days], forcing=self.forcing[:days], wind=wind)


class Records(NamedTuple):
    """The main station comes first. It sets the period, the wind and the climate."""

    stations: list[DailyWeather]
    wind: HourlyWind | None
    storms: Storms


def load_records(project: Project, centre_deg: Point, blame: Blame, report: Report) -> Records:
    settings, utc_offset_h = project.weather, round(centre_deg[0] / 15)
    if settings.precipitation_by_elevation and settings.station_elevation_m is None:
        problem = "precipitation_by_elevation needs it"
        report.faults += blame(
            ("weather", "station_elevation_m"), problem, "Give the elevation of the rain gauge."
        ).faults
    if not (settings.daily or settings.tables):
        raise blame(("weather", "daily"), "it is missing", "Give the path of daily weather or of monthly statistics.")
    # A file that a station names is that station's, even if [[weather.tables]] explains it.
    theirs = {path for station in settings.stations for path in files_in(as_list(station.daily))}
    own = [
        *as_list(settings.daily),
        *as_list(settings.wind),
        *(file for file in files_in([table.file for table in settings.tables]) if file not in theirs),
    ]
    files = read_weather_files(settings, utc_offset_h, report, own, _site(centre_deg))
    daily = load_daily(project, files, centre_deg[1], blame, report)
    wanted = project.wind.enabled and project.terrain.dem is not None
    wind = load_wind(settings, files, daily, blame, report if wanted else Report())
    if wind is None and settings.wind:
        raise blame(
            ("weather", "wind"), "it holds no wind for the period", "Give a .win file, hourly wind or a WINDGEN table."
        )
    if project.wind.enabled and not (wind and wanted):
        report.warn(f"There {'are no wind data' if wanted else 'is no DEM'}, so wind erosion is not computed.")
    report.facts.append(
        f"Weather: {daily.dates[daily.warmup_days]} to {daily.dates[-1]}, {'with' if wind else 'no'} wind"
    )
    others = [
        _other_station(project, index, files, daily, centre_deg, blame, report)
        for index in range(len(settings.stations))
    ]
    wind = wind and wind._replace(speed_m_s=wind.speed_m_s * settings.wind_speed_factor)
    storms = find_storms(settings, [daily, *others], blame, report)
    deeper = erosivity.wetter_by(np.array(settings.precipitation_factor), storms.relations[0].power)
    stations = zip((daily, *others), storms.warmer, strict=True)
    return Records([_altered(station, settings, deeper * warmer) for station, warmer in stations], wind, storms)


def _site(centre_deg: Point) -> Point | None:
    """A basin that could not be loaded is put at 0, 0."""
    return centre_deg if any(centre_deg) else None


def _altered(daily: DailyWeather, settings: WeatherSection, erosivity_by_month: Array) -> DailyWeather:
    """Wetter, warmer or windier. The dew point rises with the air, so the humidity stays much the same."""
    wetter, observed = settings.precipitation_factor, daily.observed.copy()
    observed["precip_mm"] *= wetter
    observed["ei30"] *= erosivity_by_month[month_index(daily.dates)]
    observed["wind_m_s"] *= settings.wind_speed_factor
    for name in ("tmax_c", "tmin_c", "dewpoint_c"):
        observed[name] += settings.warming_c
    climate = daily.climate.altered(wetter, settings.warming_c, erosivity_by_month)
    return daily._replace(observed=observed, two_year_rain_mm=daily.two_year_rain_mm * wetter, climate=climate)


def _other_station(
    project: Project,
    index: int,
    main_files: WeatherFiles,
    main: DailyWeather,
    centre_deg: Point,
    blame: Blame,
    report: Report,
) -> DailyWeather:
    """What a station lacks, such as a rain gauge's temperatures, comes from the main one."""
    station = project.weather.stations[index]
    files = read_weather_files(
        project.weather, round(centre_deg[0] / 15), report, as_list(station.daily), _site(centre_deg)
    )
    if files.climate is None and main_files.daily:
        files.daily, borrowed = with_gaps_from(files.daily, main_files.daily, main.dates[main.warmup_days :])
        if borrowed:
            report.warn(f"Station {station.name} takes from the main station: {borrowed}.")
    period = project.period.model_copy(
        update={"start": main.dates[main.warmup_days].item(), "end": main.dates[-1].item()}
    )
    return load_daily(
        project.model_copy(update={"period": period}),
        files,
        centre_deg[1],
        lambda _, problem, remedy: blame(("weather", "stations", index, "daily"), problem, remedy),
        report,
    )


def weather_of(project: Project, records: Records, site: Site, with_wind: bool, report: Report) -> Weather:
    main, storms, method = (
        records.stations[0],
        records.storms,
        project.soil.water_balance.replace("standard", "annagnps"),
    )
    method_name = "priestley-taylor" if method == "wepp" and project.soil.priestley_taylor else method
    forcing = table(Forcing, len(main.dates), len(records.stations))
    for station, daily in enumerate(records.stations):
        observed = daily.observed.copy()
        observed["wind_m_s"] = wind_at_height(observed["wind_m_s"], project.weather.anemometer_height_m, 10.0)
        if records.wind:
            mean_m_s = records.wind.speed_m_s.mean(axis=1)
            mean_m_s = np.append(np.full(daily.warmup_days, mean_m_s[:365].mean()), mean_m_s)
            observed["wind_m_s"] = np.where(np.isnan(observed["wind_m_s"]), mean_m_s, observed["wind_m_s"])
        forcing[:, station], estimates = forcing_from(daily.dates, observed, site, method_name)
        is_rain = erosivity.falls_as_rain(observed["tmax_c"], observed["tmin_c"])
        forcing["erosivity"][:, station] = storms.scale * erosivity.daily_erosivity(
            storms.relations[station], daily.dates, observed["precip_mm"], observed["ei30"], is_rain
        )
        for estimate, days in estimates.items():
            report.warn(f"Weather: {estimate} on {'all' if days == len(forcing) else days} days.")
    yearly, ten_year = _long_term_erosivity(project.weather, main.climate, storms)
    report_erosivity(project.weather, storms, yearly, ten_year, report)
    return Weather(
        main.dates,
        main.warmup_days,
        forcing,
        records.wind if with_wind else None,
        main.two_year_rain_mm,
        main.climate,
        storms.storm_type,
        yearly,
        ten_year,
        [relation.times(storms.scale) for relation in storms.relations],
    )


def _long_term_erosivity(settings: WeatherSection, climate: Climate, storms: Storms) -> tuple[float, float]:
    """R, and the EI30 of the 10-year storm, at the main station."""
    relation = storms.relations[0]
    by_day = storms.scale * erosivity.record_erosivity(relation, climate)
    scenario = settings.precipitation_factor**relation.power * float(storms.warmer[0].mean())
    mapped = (settings.ten_year_erosivity or 0.0) * scenario
    return erosivity.annual_erosivity(by_day), mapped or erosivity.ten_year_erosivity(by_day, relation.power)
