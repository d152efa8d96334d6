"""Chooses the period and gives it daily weather without gaps, from a record or from the generator."""

import math
from typing import NamedTuple

import numpy as np

from geoerosion.inputs.limits import excess
from geoerosion.inputs.weather.files import WeatherFiles, on_dates
from geoerosion.numerics.records import Array, Table, columns_of, table
from geoerosion.numerics.units import DAYS_PER_YEAR
from geoerosion.project.places import Blame
from geoerosion.project.schema.project import Project
from geoerosion.weather.climate import Climate
from geoerosion.weather.daily import Observed
from geoerosion.weather.dates import month_index
from geoerosion.weather.generator import Month, fit_daily, generate_daily
from geoerosion.weather.precipitation import design_rain_mm
from gis_io.errors import Report, listed
from gis_io.weather.records import DailyRecord
from gis_io.weather.statistics import ClimateTable

_REQUIRED = ("precip_mm", "tmax_c", "tmin_c")
_GENERATED_YEARS = 30
_REFERENCE_YEARS = 200
_MOST_MISSING_SHARE = 0.2
_LONGEST_INTERPOLATION_DAYS = 10
_LEAST_DESIGN_RAIN_MM = 10.0
_DESIGN_RAIN_RATIO = 4  # a short record misses by less, and centimetres by more
_KEYS = ("weather", "daily")


class DailyWeather(NamedTuple):
    """Consecutive days, the warm-up first. Wind is as measured."""

    dates: Array
    warmup_days: int
    observed: Table[Observed]
    wind_from_deg: Array
    two_year_rain_mm: float
    generated: bool
    climate: Climate
    reference: Climate  # what erosivity is fitted and scaled to; every member of an ensemble has the same
    statistics: ClimateTable | None
    ei30_source: str


def load_daily(
    project: Project, files: WeatherFiles, latitude_deg: float, blame: Blame, report: Report
) -> DailyWeather:
    """The weather of the warm-up and the period."""
    if files.climate is None and not project.weather.generate:
        return _from_record(project, files, blame, report)
    if files.climate:
        months = table(Month, 12, **files.climate.columns)
        if np.isnan(months["wet_day_cooling_c"]).any():
            report.warn("The climate table has no wet_day_cooling_c, so wet days are as warm as dry ones.")
        months["wet_day_cooling_c"] = np.nan_to_num(months["wet_day_cooling_c"])
    else:
        record, span = _usable(files, blame)
        if len(np.unique(month_index(span))) < 12:
            raise blame(("weather", "generate"), "the record does not cover all twelve months", "Give a longer record.")
        months = fit_daily(span, _without_gaps(record, span, blame, report))

    first, last = _period(project, np.datetime64("0001-01-01"), None, blame)
    dates, warmup_days = _with_warmup(project, first, last, blame)
    seed = project.weather.seed
    # The warm-up repeats the first years, so the period's weather does not depend on its length.
    span = first + np.arange(max(len(dates), round(_GENERATED_YEARS * DAYS_PER_YEAR)))
    generated = generate_daily(months, span, latitude_deg, seed)
    report.warn(f"The daily weather is generated from monthly statistics, with seed {seed}.")
    normal = slice(round(_GENERATED_YEARS * DAYS_PER_YEAR))
    rain_mm = _two_year_rain_mm(project, generated["precip_mm"][normal], report)
    climate = reference = Climate(span[normal], *(generated[name][normal] for name in _REQUIRED))
    if files.climate is None:
        reference = climate_of(record)
    elif project.weather.generate:
        long_span = np.datetime64("0001-01-01") + np.arange(round(_REFERENCE_YEARS * DAYS_PER_YEAR))
        long_run = generate_daily(months, long_span, latitude_deg, 0)
        reference = Climate(long_span, *(long_run[name] for name in _REQUIRED))
    observed, from_deg = generated[_rows_for(dates, span)], np.full(len(dates), np.nan)
    return DailyWeather(
        dates, warmup_days, observed, from_deg, rain_mm, True, climate, reference, files.climate, files.ei30_source
    )


def _from_record(project: Project, files: WeatherFiles, blame: Blame, report: Report) -> DailyWeather:
    record, span = _usable(files, blame)
    first, last = _period(project, span[0], span[-1], blame)
    for name, date in (("start", first), ("end", last)):
        if not span[0] <= date <= span[-1]:
            problem = f"{date} is outside the weather in {listed(files.names)} ({span[0]} to {span[-1]})"
            raise blame(
                ("period", name), problem, "Choose a period within the record, or set [weather] generate = true."
            )
    dates, warmup_days = _with_warmup(project, first, last, blame)
    if dates[0] < span[0]:
        report.warn("The record does not reach back over the warm-up, which repeats its first years instead.")
    rows = _rows_for(dates, span)
    used = span[rows.min() : rows.max() + 1]
    observed = _without_gaps(record, used, blame, report)[rows - rows.min()]
    rain_mm = _two_year_rain_mm(project, record.columns["precip_mm"], report)
    climate, from_deg = climate_of(record), on_dates(record, "wind_dir_deg", span[rows])
    return DailyWeather(
        dates, warmup_days, observed, from_deg, rain_mm, False, climate, climate, None, files.ei30_source
    )


def climate_of(record: DailyRecord) -> Climate:
    precip_mm, tmax_c, tmin_c = (record.columns[name] for name in _REQUIRED)
    return Climate(record.dates, precip_mm, tmax_c, tmin_c, record.columns.get("ei30"))


def _usable(files: WeatherFiles, blame: Blame) -> tuple[DailyRecord, Array]:
    """The record, and every date from its first complete day to its last."""
    record = files.daily
    if record is None or not set(_REQUIRED) <= record.columns.keys():
        missing = [name for name in _REQUIRED if record is None or name not in record.columns]
        raise blame(
            _KEYS, f"there is no {listed(missing)} in {listed(files.names)}", "Add the column, or a file that has it."
        )
    complete = record.dates[np.isfinite([record.columns[name] for name in _REQUIRED]).all(axis=0)]
    if not len(complete):
        raise blame(
            _KEYS,
            f"no day of {listed(files.names)} has {listed(_REQUIRED)} together",
            "Use files that overlap in time.",
        )
    return record, np.arange(complete[0], complete[-1] + 1)


def _period(
    project: Project, first: np.datetime64, last: np.datetime64 | None, blame: Blame
) -> tuple[np.datetime64, np.datetime64]:
    """The project's period, with `first` and `last` (or 30 years) for what it leaves open."""
    start, end = project.period.start, project.period.end
    if start and end and end < start:
        raise blame(("period", "end"), f"{end} is before the start, {start}", "Give an end after the start.")
    generated_days = round(_GENERATED_YEARS * DAYS_PER_YEAR) - 2
    if start:
        first = np.datetime64(start)
    elif end and last is None:
        first = max(first, np.datetime64(end) - generated_days)
    if end:
        return first, np.datetime64(end)
    return first, min(first + generated_days, np.datetime64("9999-12-31")) if last is None else last


def _with_warmup(project: Project, first: np.datetime64, last: np.datetime64, blame: Blame) -> tuple[Array, int]:
    warmup_days = round(project.period.warmup_years * DAYS_PER_YEAR)
    if too_many := excess("days", int((last - first).astype(np.int64)) + warmup_days):
        raise blame(("period", "end"), *too_many)
    return np.arange(first - warmup_days, last + 1), warmup_days


def _rows_for(dates: Array, span: Array) -> Array:
    """Each date's row in a span of consecutive days. Earlier dates move forward by whole years."""
    rows = (dates - span[0]).astype(np.int64)
    shift = round(math.ceil(max(0, -rows[0]) / DAYS_PER_YEAR - 0.01) * DAYS_PER_YEAR)
    return np.where(rows < 0, np.maximum(rows + shift, 0) % len(span), rows)


def _without_gaps(record: DailyRecord, dates: Array, blame: Blame, report: Report) -> Table[Observed]:
    """A missing day is dry. Its temperatures are interpolated, or in a long gap the month's means."""
    observed = table(Observed, len(dates))
    for name in columns_of(observed):
        observed[name] = on_dates(record, name, dates)
    for name in _REQUIRED:
        missing = np.isnan(observed[name])
        if not missing.any():
            continue
        gaps = f"{name} is missing on {missing.sum()} of {len(dates)} days ({listed(dates[missing], 5)})"
        if missing.mean() > _MOST_MISSING_SHARE:
            seldom_dry = name == "precip_mm" and (observed[name] == 0).mean() < _MOST_MISSING_SHARE
            if_dry = " If the blank days are dry, give blank_is_dry = true in [[weather.tables]]." * bool(seldom_dry)
            raise blame(_KEYS, gaps, f"Add a file that fills the gaps, or choose a period without them.{if_dry}")
        report.warn(f"{gaps}; {'those days are taken as dry' if name == 'precip_mm' else 'it is interpolated'}.")
        observed[name] = np.nan_to_num(observed[name]) if name == "precip_mm" else bridged(dates, observed[name])
    tmax_c, tmin_c = observed["tmax_c"].copy(), observed["tmin_c"].copy()
    if (swapped := tmin_c > tmax_c).any():
        problem = f"tmin_c is above tmax_c on {swapped.sum()} days, first on {dates[swapped][0]}"
        if swapped.mean() > _MOST_MISSING_SHARE:
            raise blame(_KEYS, problem, "Check whether the two columns are swapped.")
        report.warn(f"{problem}; the two are exchanged there.")
        observed["tmax_c"], observed["tmin_c"] = np.maximum(tmax_c, tmin_c), np.minimum(tmax_c, tmin_c)
    return observed


def bridged(dates: Array, values: Array) -> Array:
    """Consecutive days' values with short gaps interpolated and long ones given the mean of their month."""
    day, known, month = np.arange(len(values)), np.flatnonzero(~np.isnan(values)), month_index(dates)
    gap_days = np.diff(known, prepend=-1, append=len(values))[np.searchsorted(known, day)] - 1
    days_known = np.bincount(month[known], minlength=12)
    monthly = np.bincount(month[known], values[known], 12) / np.maximum(days_known, 1)
    long_gap = np.isnan(values) & (gap_days > _LONGEST_INTERPOLATION_DAYS) & (days_known[month] > 0)
    return np.where(long_gap, monthly[month], np.interp(day, known, values[known]))


def _two_year_rain_mm(project: Project, precip_mm: Array, report: Report) -> float:
    precip_mm = precip_mm[np.isfinite(precip_mm)]
    rain_mm = max(design_rain_mm(precip_mm, 2), _LEAST_DESIGN_RAIN_MM)
    if given_mm := project.weather.two_year_rain_mm:
        too_high = given_mm > _DESIGN_RAIN_RATIO * rain_mm > _DESIGN_RAIN_RATIO * _LEAST_DESIGN_RAIN_MM
        if given_mm < rain_mm / _DESIGN_RAIN_RATIO or (too_high and len(precip_mm) > 1.9 * DAYS_PER_YEAR):
            report.alert(
                f"[weather] two_year_rain_mm, {given_mm:g}, is far from the record's {rain_mm:.0f} mm. "
                "Check that both are in millimetres, not in inches or centimetres."
            )
        return given_mm
    if len(precip_mm) < 9.5 * DAYS_PER_YEAR:
        report.warn(
            f"The 2-year rain, {rain_mm:.0f} mm, is estimated from only {len(precip_mm) / DAYS_PER_YEAR:.1f} years; "
            "give [weather] two_year_rain_mm if it is known."
        )
    return rain_mm
