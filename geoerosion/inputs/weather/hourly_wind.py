"""Gives every simulated day 24 hours of wind, from the best source that the project has."""

import numpy as np

from geoerosion.inputs.weather.days import DailyWeather, bridged
from geoerosion.inputs.weather.files import WeatherFiles, on_dates
from geoerosion.numerics.records import Array
from geoerosion.project.places import Blame
from geoerosion.project.schema.weather import WeatherSection
from geoerosion.weather import windgen
from geoerosion.weather.dates import month_index, same_season_in
from geoerosion.weather.windgen import HourlyWind, WindStatistics
from gis_io.errors import Report
from gis_io.weather.records import HourlyRecord
from gis_io.weather.statistics import WindTable

_KEYS = ("weather", "wind")


def load_wind(
    settings: WeatherSection, files: WeatherFiles, daily: DailyWeather, blame: Blame, report: Report
) -> HourlyWind | None:
    """Wind at 10 m for the days after the warm-up; None if there are no wind data at all."""
    dates = daily.dates[daily.warmup_days :]
    if files.hourly and not settings.generate:
        wind = _from_record(files.hourly, dates, blame, report)
    elif files.hourly:
        wind = _fitted(files.hourly, dates, settings.seed, blame, report)
    elif files.wind_table:
        report.warn(f"The wind is generated from a WINDGEN table, with seed {settings.seed}.")
        wind = windgen.generate_wind(statistics_of(files.wind_table, report), dates, settings.seed)
    elif daily.generated and files.daily and "wind_m_s" in files.daily.columns:
        known = files.daily.dates[np.isfinite(files.daily.columns["wind_m_s"])]
        mean_m_s, from_deg = (on_dates(files.daily, name, known) for name in ("wind_m_s", "wind_dir_deg"))
        wind = _resampled(known, mean_m_s, from_deg, dates, settings.seed, blame, report)
    elif np.isfinite(mean_m_s := daily.observed["wind_m_s"][daily.warmup_days :]).any():
        if missing := int(np.isnan(mean_m_s).sum()):
            report.warn(f"wind_m_s is missing on {missing} days; it is interpolated, which misses any storm on them.")
        wind = _from_daily_means(
            bridged(dates, mean_m_s), daily.wind_from_deg[daily.warmup_days :], settings.seed, report
        )
    else:
        return None
    return wind._replace(speed_m_s=windgen.wind_at_height(wind.speed_m_s, settings.anemometer_height_m, 10.0))


def _from_record(record: HourlyRecord, dates: Array, blame: Blame, report: Report) -> HourlyWind:
    rows = _rows_by_season(dates, record.dates, blame)
    if borrowed := int((record.dates[rows] != dates).sum()):
        report.warn(
            f"The wind record ({record.dates[0]} to {record.dates[-1]}) lacks {borrowed} days of the period; "
            "they take the same day of the year from its other years."
        )
    return HourlyWind(record.speed_m_s[rows], record.from_deg[rows])


def _rows_by_season(dates: Array, recorded: Array, blame: Blame) -> Array:
    """The same day of the year, or failing that the nearest within a fortnight."""
    rows = same_season_in(dates, recorded)
    for offset in np.arange(1, 15).repeat(2) * np.tile([1, -1], 14):
        if (lacking := rows < 0).any():
            rows[lacking] = same_season_in(dates[lacking] + offset, recorded)
    if (rows < 0).any():
        problem = (
            f"the wind record ({recorded[0]} to {recorded[-1]}) has nothing for the season of {dates[rows < 0][0]}"
        )
        raise blame(_KEYS, problem, "Give a record of a whole year, or shorten the period.")
    return rows


def _fitted(record: HourlyRecord, dates: Array, seed: int, blame: Blame, report: Report) -> HourlyWind:
    if len(np.unique(month_index(record.dates))) < 12:
        raise blame(_KEYS, "the wind record does not cover all twelve months", "Give a longer record to generate from.")
    report.warn(f"The wind is generated from the statistics of the hourly record, with seed {seed}.")
    return windgen.generate_wind(
        windgen.fit_wind(record.dates, HourlyWind(record.speed_m_s, record.from_deg)), dates, seed
    )


def _resampled(
    recorded: Array, mean_m_s: Array, from_deg: Array, dates: Array, seed: int, blame: Blame, report: Report
) -> HourlyWind:
    report.warn("The generated weather takes its wind from the same day of the year in the daily record.")
    rows = _rows_by_season(dates, recorded, blame)
    return _from_daily_means(mean_m_s[rows], from_deg[rows], seed, report)


def statistics_of(wind: WindTable, report: Report) -> WindStatistics:
    """A month without a diurnal ratio or peak hour takes it from the months on either side."""

    def completed(values: Array, name: str, typical: float) -> Array:
        known = np.flatnonzero(np.isfinite(values))
        if not len(known):
            report.warn(f"The wind table has no {name}; {typical:g} is used.")
            return np.full(12, typical)
        if len(known) < 12:
            report.warn(f"The wind table has no {name} for {12 - len(known)} months; it is interpolated.")
        return np.interp(np.arange(12), known, values[known], period=12)

    ratio = completed(wind.max_min_ratio, "max_min_ratio", windgen.TYPICAL_MAX_MIN_RATIO)
    peak_hour = completed(wind.peak_hour, "hour_of_max", windgen.TYPICAL_PEAK_HOUR)
    return WindStatistics(wind.frequency_pct, wind.calm_pct, wind.shape, wind.scale_m_s, ratio, peak_hour)


def _from_daily_means(mean_m_s: Array, from_deg: Array, seed: int, report: Report) -> HourlyWind:
    ratio, peak_hour = windgen.TYPICAL_MAX_MIN_RATIO, windgen.TYPICAL_PEAK_HOUR
    report.warn(
        f"There is only daily mean wind. It is spread over the day (maximum / minimum {ratio:g}, peak at "
        f"{peak_hour:g} h), which misses gusty storms; hourly wind gives better wind erosion."
    )
    if missing := int(np.isnan(from_deg).sum()):
        report.warn(f"The wind direction is missing on {missing} days and is drawn at random there.")
    drawn_deg = (
        np.floor(np.random.default_rng([seed, 2]).random(len(mean_m_s)) * windgen.DIRECTIONS) * windgen.SECTOR_DEG
    )
    speed_m_s = windgen.spread_over_day(mean_m_s, np.full(len(mean_m_s), ratio), np.full(len(mean_m_s), peak_hour))
    return HourlyWind(
        speed_m_s, np.broadcast_to(np.where(np.isnan(from_deg), drawn_deg, from_deg)[:, None], speed_m_s.shape)
    )
