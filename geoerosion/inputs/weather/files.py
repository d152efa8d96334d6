"""Reads a project's weather files and joins them by date."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geoerosion.inputs.weather.scrutiny import scrutinised
from geoerosion.numerics.records import Array
from geoerosion.project.schema.keys import Point, as_list, matching
from geoerosion.project.schema.weather import WeatherSection, WeatherTableSection
from geoerosion.weather.hyetograph import cligen_erosivity, coarse_step_factor, interval_erosivity
from geoerosion.weather.windgen import diurnal_m_s, wind_at_height
from gis_io.errors import Report, listed
from gis_io.weather.formats import read_weather
from gis_io.weather.parts import Content
from gis_io.weather.records import LIMITS, DailyRecord, HourlyRecord, Layout, StormShapes, WindExtremes
from gis_io.weather.statistics import ClimateTable, WindTable
from gis_io.weather.units import VARIABLES

# A later file's EI30 is used on days when its depth is this near the one that stands.
_SAME_RAIN_MM, _SAME_RAIN_SHARE = 1.0, 0.2


class Gathered(NamedTuple):
    """Precipitation that fell on some of these days."""

    file: str
    dates: Array
    depth_mm: float


@dataclass
class WeatherFiles:
    """What the files hold. Where several give the same value, the first in the list stands."""

    names: list[str] = field(default_factory=list)
    daily: DailyRecord | None = None
    hourly: HourlyRecord | None = None
    climate: ClimateTable | None = None
    wind_table: WindTable | None = None
    ei30_source: str = ""  # what the daily record's EI30 comes from
    totals: list[Gathered] = field(default_factory=list)


def read_weather_files(
    settings: WeatherSection,
    utc_offset_h: float | None,
    report: Report,
    paths: list[Path] | None = None,
    site_deg: Point | None = None,
) -> WeatherFiles:
    """Some of a section's files, or all, with wind at the anemometer's height. Raises InputError with every fault."""
    explained = {file: table.model_dump(exclude={"file"}) for table in settings.tables for file in matching(table.file)}
    paths = [*as_list(settings.daily), *as_list(settings.wind), *explained] if paths is None else paths
    for_wind = [table.file for table in settings.tables if settings.daily and _explains_only_wind(table)]
    wind_only = set(files_in([*as_list(settings.wind), *for_wind])) - set(files_in(as_list(settings.daily)))
    site: dict[str, Any] = {"site_utc_offset_h": utc_offset_h, "site_deg": site_deg}
    layouts = {path: Layout(**explained.get(path, {}), **site, wind_only=path in wind_only) for path in files_in(paths)}
    files, faults = WeatherFiles([path.name for path in layouts]), Report()
    for path, layout in layouts.items():
        with faults.collecting():
            for content in read_weather(path, layout, report):
                _add(files, scrutinised(content, path, report), path, settings.anemometer_height_m, report)
    faults.raise_faults()
    if files.daily:
        files.daily = _with_totals_shared(files.daily, files.totals, report)
    return files


def _explains_only_wind(table: WeatherTableSection) -> bool:
    return {name[:4] for name in (*table.columns, *table.units) if name in VARIABLES} == {"wind"}


def files_in(paths: list[Path]) -> list[Path]:
    """With each pattern's files in its place."""
    return [file for path in paths for file in matching(path)]


def _add(files: WeatherFiles, content: Content, path: Path, height_m: float, report: Report) -> None:
    match content:
        case DailyRecord() as daily:
            if "wind_m_s" in daily.columns:
                daily.columns["wind_m_s"] = wind_at_height(
                    daily.columns["wind_m_s"], daily.wind_height_m or height_m, height_m
                )
            files.totals += _gathered(daily, files.daily, path)
            source = _add_ei30(daily, path, report)
            files.ei30_source = files.ei30_source or source
            files.daily = _join_daily(files.daily, daily, path, report) if files.daily else daily
        case HourlyRecord() | WindExtremes():
            wind = _by_hour(content)
            speed_m_s = wind_at_height(wind.speed_m_s, wind.wind_height_m or height_m, height_m)
            files.hourly = _join_hourly(files.hourly, HourlyRecord(wind.dates, speed_m_s, wind.from_deg))
        case ClimateTable():
            files.climate = files.climate or content
        case WindTable():
            files.wind_table = files.wind_table or content


def _gathered(daily: DailyRecord, earlier: DailyRecord | None, path: Path) -> list[Gathered]:
    """A record's totals of several days, less what is known of those days already."""
    gathered = []
    for last_day, days, depth_mm in daily.totals:
        dates = last_day - np.arange(days)[::-1]
        own_mm = on_dates(daily, "precip_mm", dates)
        known_mm = np.fmax(own_mm, on_dates(earlier, "precip_mm", dates)) if earlier else own_mm
        if np.isnan(known_mm).any():
            gathered.append(Gathered(path.name, dates[np.isnan(known_mm)], max(depth_mm - np.nansum(known_mm), 0.0)))
    return gathered


def _with_totals_shared(daily: DailyRecord, totals: list[Gathered], report: Report) -> DailyRecord:
    """Each total is shared among its days as a later file's rain is, or else evenly."""
    if not totals:
        return daily
    dates = np.union1d(daily.dates, np.concatenate([total.dates for total in totals]))
    columns = {name: on_dates(daily, name, dates) for name in dict.fromkeys(["precip_mm", *daily.columns])}
    guided = 0
    for total in totals:
        rows = np.searchsorted(dates, total.dates)
        guide_mm = columns["precip_mm"][rows]
        guided += (has_guide := bool(guide_mm.sum() > 0))
        columns["precip_mm"][rows] = total.depth_mm * (guide_mm / guide_mm.sum() if has_guide else 1 / len(rows))
        if "ei30" in columns:
            columns["ei30"][rows] = np.nan
    ways = {"as another file's rain is": guided, "evenly, which lowers the erosivity": len(totals) - guided}
    how = "; ".join(f"{count} {way}" for way, count in ways.items() if count)
    report.warn(
        f"{listed(dict.fromkeys(total.file for total in totals))}: totals of several days, the first ending on "
        f"{totals[0].dates[-1]}, are shared among their days: {how}."
    )
    return DailyRecord(dates, columns)


def _add_ei30(daily: DailyRecord, path: Path, report: Report) -> str:
    """Work out the column from the course of the rain, if the file gives that. Returns what it comes from."""
    precip_mm = daily.columns.get("precip_mm")
    if daily.rain is None or precip_mm is None:
        return f"the EI30 in {path.name}" if "ei30" in daily.columns else ""
    if isinstance(rain := daily.rain, StormShapes):
        ei30, source = cligen_erosivity(precip_mm, rain.duration_h, rain.peak_ratio), "storms' durations and peaks"
    else:
        shares = interval_erosivity(rain.start_h, rain.duration_h, rain.depth_mm)
        if rain.by_clock:
            shares *= (factor := coarse_step_factor(rain.duration_h))
            if (factor > 1).any():
                report.warn(
                    f"{path.name}: EI30 is raised up to {np.nanmax(factor):.2f} times, for peaks that its steps hide."
                )
            if np.isnan(factor).any():
                report.warn(f"{path.name}: steps of over an hour give daily totals, but no EI30.")
        day = np.searchsorted(daily.dates.astype(np.int64), rain.start_h // 24, "right") - 1
        ei30, source = np.bincount(day, shares, len(precip_mm)) + 0 * precip_mm, "sub-daily rain"
    if not np.isfinite(ei30[precip_mm > 0]).any():
        return ""
    daily.columns["ei30"] = ei30
    return f"the {source} in {path.name}"


def daily_with_wind(files: WeatherFiles) -> DailyRecord | None:
    """The daily record, with the hourly wind's daily mean and the direction of its strongest hour."""
    if (wind := files.hourly) is None:
        return files.daily
    from_deg = wind.from_deg[np.arange(len(wind.dates)), wind.speed_m_s.argmax(axis=1)]
    means = DailyRecord(wind.dates, {"wind_m_s": wind.speed_m_s.mean(axis=1), "wind_dir_deg": from_deg})
    return _join_daily(means, files.daily, Path(), Report()) if files.daily else means


def with_gaps_from(record: DailyRecord | None, other: DailyRecord, period: Array) -> tuple[DailyRecord, str]:
    """The record, filled in from another, and a list of what it took within a period."""
    record = record or DailyRecord(period, {})
    if "ei30" in other.columns:  # it goes only with the rain that it belongs to
        lacks_rain = np.isnan(on_dates(record, "precip_mm", other.dates))
        other = DailyRecord(other.dates, other.columns | {"ei30": np.where(lacks_rain, other.columns["ei30"], np.nan)})
    taken = {
        name: int((np.isnan(on_dates(record, name, period)) & np.isfinite(on_dates(other, name, period))).sum())
        for name in other.columns
    }
    return _join_daily(record, other, Path(), Report()), ", ".join(
        f"{name} on {days} days" for name, days in taken.items() if days
    )


def daily_table(record: DailyRecord) -> pd.DataFrame:
    """The product's own daily table: every day from the first to the last, empty where nothing is known."""
    dates = np.arange(record.dates[0], record.dates[-1] + 1)
    columns = {name: on_dates(record, name, dates).round(6) for name in LIMITS if name in record.columns}
    return pd.DataFrame({"date": dates.astype("datetime64[s]"), **columns})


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
        if name == "ei30":
            first_mm, second_mm = (on_dates(record, "precip_mm", dates) for record in (first, second))
            other_rain = np.abs(first_mm - second_mm) > _SAME_RAIN_MM + _SAME_RAIN_SHARE * first_mm
            later = np.where(other_rain, np.nan, later)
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
