"""The times of a table's rows, and their time zone."""

import re
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gis_io.dates import dates_from, month_of, utc_offsets_h
from gis_io.errors import Report, input_error, listed
from gis_io.tables import Sheet
from gis_io.weather.headers import DATE_PARTS
from gis_io.weather.records import Layout

Times = NDArray[np.datetime64]


def date_columns(sheet: Sheet, layout: Layout) -> dict[str, str]:
    """The column of each part of the date: the user's choice, or else the first that has such a header."""
    mapped = layout.mapped(sheet)
    meanings = {key: layout.meaning(key) for key in reversed(list(sheet.columns)) if key not in mapped.values()}
    found = {meaning.name: key for key, meaning in meanings.items() if meaning} | mapped
    return {part: key for part, key in found.items() if part in DATE_PARTS}


def times_of(sheet: Sheet, layout: Layout) -> Times:
    """From a column of dates, or from year, month and day, or year and day of the year; with any time or hour."""
    keys = date_columns(sheet, layout)
    if "date" not in keys and "year" in keys and ("day_of_year" in keys or {"month", "day"} <= keys.keys()):
        times = _from_parts(sheet, keys)
    elif whole := next(
        (part for part in ("date", "day", "time") if part in keys and not (part == "day" and "month" in keys)), None
    ):
        key = keys.pop(whole)
        order = re.search("(dd)_?mm_?yyyy|mm_?dd_?yyyy", key)
        times = sheet.times(key, bool(order[1]) if order and layout.day_first is None else layout.day_first)
    else:
        problem = f"there is no column date (the header has {listed(sheet.columns, 20)})"
        remedy = "Rename it, or name it with 'columns' in [[weather.tables]]."
        raise input_error(sheet.path, f"line {sheet.header_line}", problem, remedy)
    clock = keys.get("time") or keys.get("hour")
    if not clock or not any(sheet.text(clock)) or len(np.unique(times - times.astype("datetime64[D]"))) > 1:
        return times
    if "minute" in keys and "time" not in keys:
        minutes = sheet.numbers(keys["minute"], 0, 59, required=True).astype("timedelta64[m]")
        return times.astype("datetime64[D]") + sheet.minutes(clock) + minutes
    return times.astype("datetime64[D]") + sheet.minutes(clock)


def _from_parts(sheet: Sheet, keys: Mapping[str, str]) -> Times:
    year = sheet.numbers(keys["year"], 1, 9999, required=True)
    if {"month", "day"} <= keys.keys():
        dates = dates_from(year, _months(sheet, keys["month"]), sheet.numbers(keys["day"], required=True))
        sheet.refuse(np.isnat(dates), keys["day"], "is not a day of that month and year", "Mend the date.")
    else:
        day, new_year = sheet.numbers(keys["day_of_year"], 1, 366, required=True), dates_from(year, 1, 1)
        dates = new_year + (day.astype(np.int64) - 1)
        wrong = (dates.astype("datetime64[Y]") != new_year) | (day % 1 != 0)
        sheet.refuse(wrong, keys["day_of_year"], "is not a day of that year", "Mend the date.")
    return dates.astype("datetime64[m]")


def _months(sheet: Sheet, key: str) -> NDArray[np.float64]:
    numbers = {name: str(month_of(name.lower())) for name in set(sheet.text(key)) if month_of(name.lower()) > 0}
    cells = np.array([numbers.get(cell, cell) for cell in sheet.text(key)], object)
    return sheet.with_columns({key: cells}).numbers(key, 1, 12, required=True)


def is_subdaily(times: Times) -> bool:
    """Whether most days have rows at several times."""
    return len(np.unique(times)) > 1.8 * len(np.unique(times.astype("datetime64[D]")))


def in_local_time(sheet: Sheet, times: Times, layout: Layout, report: Report) -> tuple[Times, Layout]:
    """Times in one zone, and the layout that shifts them to the site's, if a service, header or cell names it."""
    if layout.shift_h is not None:
        return times, layout
    keys = [key for part, key in date_columns(sheet, layout).items() if part in ("date", "time", "hour")]
    stated_h = next((hours for key in keys if np.isfinite(hours := utc_offsets_h(sheet.text(key))).all()), None)
    if stated_h is not None:  # it changes with summer time
        times = times - np.round(60 * (stated_h - stated_h.min())).astype("timedelta64[m]")
        layout = replace(layout, utc_offset_h=float(stated_h.min()))
    elif layout.utc_offset_h is None and any(re.search("(^|_)(utc|gmt)$", key) for key in keys[-1:]):
        layout = replace(layout, utc_offset_h=0.0)
    if layout.utc_offset_h is None or layout.utc_offset_h == layout.site_utc_offset_h:
        return times, layout
    return times, layout.stamped_in_utc(sheet.path, report, layout.utc_offset_h)
