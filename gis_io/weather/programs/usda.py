"""The outputs of USDA's weather generators: CLIGEN .cli and WINDGEN .win."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gis_io.dates import dates_from
from gis_io.errors import Report, input_error
from gis_io.tables import Sheet
from gis_io.weather.records import (
    LIMITS,
    DailyRecord,
    HourlyRecord,
    Layout,
    RainIntervals,
    StormShapes,
    WindExtremes,
    blank_separated,
    daily_record,
    first_of_each_day,
)
from gis_io.weather.units import MJ_M2_PER_LANGLEY

_CLI_WEATHER = ["tmax_c", "tmin_c", "radiation", "wind_m_s", "wind_dir_deg", "dewpoint_c"]
_SHORTEST_INTERVAL_H = 0.01  # times are rounded to this, so two can be equal
_DATE = ["day", "month", "year"]
_STARTS_WITH_DATE = re.compile(r"\s*\d+\s+\d+\s+\d+\s")


def is_cli(text: str) -> bool:
    return re.search(r"^\s*da\s+mo\s+year\s+(prcp|nbr)", text[:4000], re.MULTILINE | re.IGNORECASE) is not None


def read_cli(path: Path, text: str, layout: Layout, report: Report) -> DailyRecord:
    """A .cli file with one line a day, or with breakpoints: lines of hour and cumulative rain below each day."""
    lines = list(enumerate(text.split("\n"), 1))
    heading = next((number for number, line in lines if is_cli(line)), len(lines))
    body = [
        (number, line) for number, line in lines[heading:] if line.strip() and not line.lstrip().startswith(("(", "#"))
    ]
    if body and len(body[0][1].split()) == len(_DATE) + 1 + len(_CLI_WEATHER):
        sheet, columns, points = _breakpoint_days(path, body)
    else:
        points = None
        sheet = blank_separated(path, body, [*_DATE, "precip_mm", "duration", "tp", "ip", *_CLI_WEATHER])
        columns = {"precip_mm": sheet.numbers("precip_mm", required=True)}
    columns |= {name: sheet.numbers(name, required=True) for name in _CLI_WEATHER}
    columns["solar_mj_m2"] = columns.pop("radiation") * MJ_M2_PER_LANGLEY
    if not columns["wind_dir_deg"].any():  # a placeholder, not a wind that is always northerly
        del columns["wind_dir_deg"]
    dates, real = _dates(sheet, report)
    record = daily_record(
        sheet.rows(real),
        dates[real],
        {name: values[real] for name, values in columns.items()},
        report,
        layout.wind_height_m,
    )
    rows = np.flatnonzero(real)[np.unique(dates[real], return_index=True)[1]]
    if points is None:
        return replace(record, rain=StormShapes(sheet.numbers("duration")[rows], sheet.numbers("ip")[rows]))
    return replace(record, rain=_intervals(dates, points[np.isin(points[:, 0], rows)]))


def _intervals(dates: NDArray[np.datetime64], points: NDArray[np.float64]) -> RainIntervals:
    """The wet spells between breakpoints, which are rows of the day's index, the hour and the rain so far."""
    day, hour = points[:-1, 0].astype(np.intp), points[:-1, 1]
    days_on, duration_h, depth_mm = np.diff(points, axis=0).T
    start_h = 24.0 * dates[day].astype(np.int64) + hour
    wet = np.flatnonzero((days_on == 0) & (depth_mm > 0))
    wet = wet[np.argsort(start_h[wet], kind="stable")]
    return RainIntervals(start_h[wet], np.maximum(duration_h[wet], _SHORTEST_INTERVAL_H), depth_mm[wet], False)


def _breakpoint_days(
    path: Path, body: list[tuple[int, str]]
) -> tuple[Sheet, dict[str, NDArray[np.float64]], NDArray[np.float64]]:
    is_point = np.array([len(line.split()) == 2 for _, line in body], bool)
    days = [line for line, point in zip(body, is_point, strict=True) if not point]
    sheet = blank_separated(path, days, [*_DATE, "breakpoints", *_CLI_WEATHER])
    counts = sheet.numbers("breakpoints", 0, required=True)
    following = np.diff(np.append(np.flatnonzero(~is_point), len(body))) - 1
    sheet.refuse(counts != following, "breakpoints", "is not the number of breakpoint lines below", "Mend the day.")
    precip_mm, rain_hour = np.zeros(len(sheet)), np.full(len(sheet), np.nan)
    course = np.zeros((0, 3))
    if (wet := following > 0).any():
        points = blank_separated(path, [body[row] for row in np.flatnonzero(is_point)], ["hour", "rain_mm"])
        end = len(points) - following.sum() + np.cumsum(following)[wet]
        precip_mm[wet] = points.numbers("rain_mm", 0, required=True)[end - 1]
        rain_hour[wet] = np.minimum(points.numbers("hour", 0, required=True)[end - following[wet]] // 1 + 1, 24)
        day = np.cumsum(~is_point)[is_point] - 1
        course = np.column_stack([day, points.numbers("hour"), points.numbers("rain_mm")])
    return sheet, {"precip_mm": precip_mm, "rain_hour": rain_hour}, course


def is_win(text: str) -> bool:
    first_rows = [line.split() for line in text[:4000].split("\n")[:-1] if _STARTS_WITH_DATE.match(line)]
    return "WIND_GEN" in text[:200].upper() or (bool(first_rows) and {len(row) for row in first_rows} in ({7}, {28}))


def read_win(path: Path, text: str, layout: Layout, report: Report) -> HourlyRecord | WindExtremes:
    """A .win file with 24 speeds a day, or with each day's maximum, minimum and hour of maximum."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if not line.lstrip().startswith("#")]
    first = next((row for row, (_, line) in enumerate(lines) if _STARTS_WITH_DATE.match(line)), None)
    if first is None:
        raise input_error(path, "", "it has no days", "Generate the file again.")
    hourly = len(lines[first][1].split()) > 7
    speeds = [f"hr{hour}" for hour in range(1, 25)] if hourly else ["max", "min"]
    sheet = blank_separated(path, lines[first:], [*_DATE, "direction", *speeds, *([] if hourly else ["peak_hour"])])
    dates, real = _dates(sheet, report)
    rows = np.flatnonzero(real)[first_of_each_day(sheet.rows(real), dates[real], report)]
    sheet, dates = sheet.rows(rows), dates[rows]
    from_deg = sheet.numbers("direction", -1, 360, required=True) % 360
    speed_m_s = np.array([sheet.numbers(name, *LIMITS["wind_m_s"], required=True) for name in speeds])
    if hourly:
        return HourlyRecord(dates, speed_m_s.T.copy(), np.repeat(from_deg[:, None], 24, axis=1), layout.wind_height_m)
    peak_hour = sheet.numbers("peak_hour", 0, 24, required=True)
    return WindExtremes(dates, from_deg, speed_m_s.max(axis=0), speed_m_s.min(axis=0), peak_hour)


def _dates(sheet: Sheet, report: Report) -> tuple[NDArray[np.datetime64], NDArray[np.bool_]]:
    """The dates, and which exist: some generators give years such as 100 a 29 February."""
    day, month, year = (sheet.numbers(name, required=True) for name in _DATE)
    dates = dates_from(year, month, day)
    false_leap_day = np.isnat(dates) & (month == 2) & (day == 29) & (year % 100 == 0)
    sheet.refuse(np.isnat(dates) & ~false_leap_day, "day", "is not a day of that month and year", "Mend the date.")
    sheet.refuse(np.full(len(sheet), false_leap_day.all()), "day", "is not a day of that year", "Mend the date.")
    if false_leap_day.any():
        report.warn(
            f"{sheet.path.name}: 29 February of year {year[false_leap_day][0]:g} does not exist and is left out."
        )
    return dates, ~false_leap_day
