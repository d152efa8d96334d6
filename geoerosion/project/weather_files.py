"""Reads a project's weather files and joins them by date."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from geoerosion.numerics.records import Array
from geoerosion.weather.windgen import diurnal_m_s
from gis_io.errors import Report
from gis_io.weather.formats import read_weather
from gis_io.weather.records import DailyRecord, HourlyRecord, WindExtremes
from gis_io.weather.statistics import ClimateTable, WindTable


@dataclass
class WeatherFiles:
    """What the files hold. Where several give the same value, the first in the list stands."""

    names: list[str] = field(default_factory=list)
    daily: DailyRecord | None = None
    hourly: HourlyRecord | None = None
    climate: ClimateTable | None = None
    wind_table: WindTable | None = None


def read_weather_files(paths: Sequence[Path], report: Report) -> WeatherFiles:
    """Raises InputError with the faults of all files."""
    files, faults = WeatherFiles([path.name for path in paths]), Report()
    for path in dict.fromkeys(paths):
        with faults.collecting():
            match read_weather(path, report):
                case DailyRecord() as daily:
                    files.daily = _join_daily(files.daily, daily, path, report) if files.daily else daily
                case HourlyRecord() | WindExtremes() as wind:
                    files.hourly = _join_hourly(files.hourly, _by_hour(wind))
                case ClimateTable() as climate:
                    files.climate = files.climate or climate
                case WindTable() as wind_table:
                    files.wind_table = files.wind_table or wind_table
    faults.raise_faults()
    return files


def on_dates(record: DailyRecord, name: str, dates: Array) -> Array:
    """A column on the given dates; NaN where the record has nothing."""
    if name not in record.columns:
        return np.full(len(dates), np.nan)
    row = np.minimum(np.searchsorted(record.dates, dates), len(record.dates) - 1)
    return np.where(record.dates[row] == dates, record.columns[name][row], np.nan)


def _join_daily(first: DailyRecord, second: DailyRecord, path: Path, report: Report) -> DailyRecord:
    dates, columns = np.union1d(first.dates, second.dates), {}
    for name in first.columns | second.columns:
        earlier, later = on_dates(first, name, dates), on_dates(second, name, dates)
        columns[name] = np.where(np.isnan(earlier), later, earlier)
        if differing := int((np.abs(earlier - later) > 1e-9).sum()):
            report.warn(
                f"{path.name} differs from an earlier file in {name} on {differing} days; the earlier file is used."
            )
    return DailyRecord(dates, columns)


def _by_hour(wind: HourlyRecord | WindExtremes) -> HourlyRecord:
    if isinstance(wind, HourlyRecord):
        return wind
    speed_m_s = diurnal_m_s(wind.max_m_s, wind.min_m_s, wind.peak_hour)
    return HourlyRecord(wind.dates, speed_m_s, np.broadcast_to(wind.from_deg[:, None], speed_m_s.shape))


def _join_hourly(first: HourlyRecord | None, second: HourlyRecord) -> HourlyRecord:
    if first is None:
        return second
    dates, rows = np.unique(np.append(first.dates, second.dates), return_index=True)
    return HourlyRecord(
        dates, np.vstack([first.speed_m_s, second.speed_m_s])[rows], np.vstack([first.from_deg, second.from_deg])[rows]
    )
