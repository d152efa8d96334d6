"""Any table of daily weather, hourly wind or sub-daily rain, read by its headers or by the user's mapping."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gis_io.dates import dates_from
from gis_io.errors import InputError, Report, input_error, listed, suggestion
from gis_io.tables import Sheet, column_key
from gis_io.weather.hourly import hourly_record
from gis_io.weather.records import MISSING, DailyRecord, HourlyRecord, Layout, daily_record
from gis_io.weather.subdaily_rain import DAILY_STATISTICS, subdaily_record
from gis_io.weather.units import VARIABLES, converted, find_unit, read_header, unit_names

# The parts of a date, and the headers that mean each
DATE_PARTS = {
    "date": "date|datetime|date_time|timestamp|valid|datum|fecha",
    "time": "time",
    "year": "year|yr",
    "month": "month|mo",
    "day": "day|dy",
    "day_of_year": "day_of_year|doy|yday",
    "hour": "hour|hr",
}
_STATION_COLUMNS = ("station", "station_id", "stationid")
_ESSENTIAL = ("precip", "tmax", "tmin")
Columns = Mapping[str, tuple[str, str]]  # variable: (column, unit)
Times = NDArray[np.datetime64]
Values = dict[str, NDArray[np.float64]]  # by the product's column
_WIND = {"wind_m_s", "wind_dir_deg"}


class KnownHeaders:
    """The headers that this module understands, to find the header row by."""

    def __init__(self, layout: Layout) -> None:
        self._mapped = {column_key(header) for header in layout.columns.values()}

    def __contains__(self, key: object) -> bool:
        return key in self._mapped or bool(
            re.fullmatch("|".join(DATE_PARTS.values()), str(key)) or read_header(str(key))
        )


def read_columns(sheet: Sheet, layout: Layout, report: Report) -> list[DailyRecord | HourlyRecord]:
    """A table whose headers state their units, or whose layout does."""
    sheet.require(*map(column_key, layout.columns.values()))
    sheet = one_station(sheet, layout)
    columns = {name: (column_key(header), "") for name, header in layout.columns.items() if name in VARIABLES}
    others = (key for key in sheet.columns if key not in map(column_key, layout.columns.values()))
    recognised = [(*found, key) for key in others if (found := read_header(key))]
    for name, unit, key in sorted(recognised, key=lambda header: not header[1]):  # those with a unit first
        columns.setdefault(name, (key, unit))
    faults = Report()
    for name, (key, _) in list(columns.items()):
        with faults.collecting():
            if unit := _unit_of(sheet, name, key, layout):
                columns[name] = (key, unit)
            elif name in _ESSENTIAL or name in layout.columns or not set(_ESSENTIAL) & set(columns):
                raise input_error(sheet.path, f"column {key}", "it does not state its unit", units_remedy(name))
            else:
                report.warn(f"{sheet.path.name}: column {key} states no unit, and is not used. {units_remedy(name)}")
                del columns[name]
    faults.raise_faults()
    if not columns:
        problem = f"no column holds weather (the header has {listed(sheet.columns, 20)})"
        raise input_error(
            sheet.path,
            f"line {sheet.header_line}",
            problem,
            "Say which is which, with 'columns' in [[weather.tables]].",
        )
    if "precip" in columns and not {"tmax", "tmin"} & columns.keys():
        columns |= _air_within_days(sheet, layout)
    used = {*(key for key, _ in columns.values()), *_date_columns(sheet, layout).values(), *_STATION_COLUMNS}
    if unused := [key for key in sheet.columns if key not in used and not read_header(key)]:
        hint = suggestion(unused[0], (variable.column for variable in VARIABLES.values()))
        report.warn(f"{sheet.path.name}: column {listed(unused)} is not used. {hint}")
    times, values = _readings(sheet, columns, layout)
    if "precip" in columns and _is_subdaily(times):
        return _rain_and_wind(sheet, columns, times, values, layout, report)
    return [_days_or_wind(sheet, columns, times, values, layout, report)]


def _air_within_days(sheet: Sheet, layout: Layout) -> Columns:
    """Temperatures read several times a day, under a header that states their unit, give both of the day's extremes."""
    for key in sheet.columns:
        name, unit = read_header(f"max_{key}") or ("", "")
        if name == "tmax" and unit and _is_subdaily(times_of(sheet, layout)):
            return {"tmax": (key, unit), "tmin": (key, unit)}
    return {}


def units_remedy(name: str) -> str:
    key, units = VARIABLES[name].group or name, unit_names(name)
    ways = f'units = {{ {key} = "{units[0]}" }} in [[weather.tables]], or --unit {key}={units[0]}'
    return f"Give {ways}; it may be {listed(units)}."


def _unit_of(sheet: Sheet, name: str, key: str, layout: Layout) -> str:
    """From the end of the header, or from the layout. Empty if neither says, and the values leave a doubt."""
    parts = key.split("_")
    stated = next((tail for start in range(1, len(parts)) if find_unit(name, tail := "_".join(parts[start:]))), "")
    given = layout.unit_of(name)
    if re.search(rf"(tenths|hundredths|_of|_\d+)_{stated}$", key):  # as in "0.01 in", which is not inches
        stated = ""
    if stated and given and find_unit(name, stated) != find_unit(name, given):
        raise input_error(
            sheet.path, f"column {key}", f"its header contradicts the unit given, {given}", "Correct one of the two."
        )
    if name in ("wind_dir", "rain_hour", "ei30") or (
        name == "humidity" and not given and (sheet.numbers(key, missing=MISSING) > 10).any()
    ):
        return stated or unit_names(name)[0]
    return stated or given


def one_station(sheet: Sheet, layout: Layout) -> Sheet:
    """The rows of the layout's station, or of the only one."""
    if column := next((name for name in _STATION_COLUMNS if name in sheet), None):
        names = sheet.text(column)
        stations = [name for name in dict.fromkeys(names) if name]
        if stations:
            return sheet.rows(np.isin(names, ["", stations[layout.choose_station(sheet.path, stations)]]))
    return sheet


def values_of(sheet: Sheet, name: str, key: str, unit: str, layout: Layout) -> NDArray[Any]:
    """A column in the product's unit. A trace (T) of precipitation is none."""
    trace = np.isin(sheet.text(key), ["T", "t"]) & (name == "precip")
    # In tenths of a degree, -99 is a real temperature.
    markers = ("m", -999, -9999, 9999) if unit == "0.1C" else MISSING
    values = sheet.numbers(key, missing=(*markers, *layout.missing, *["t"] * (name == "precip")))
    if name == "humidity" and find_unit(name, unit) == (0, 1) and 0 < np.nan_to_num(values).max() <= 1:
        raise input_error(sheet.path, f"column {key}", "no value is above 1", "Give percent, not fractions.")
    return np.where(trace, 0.0, converted(values, name, unit))


def record_of(sheet: Sheet, columns: Columns, layout: Layout, report: Report) -> DailyRecord | HourlyRecord:
    """Daily weather, or hourly wind if most days have rows at several times."""
    return _days_or_wind(sheet, columns, *_readings(sheet, columns, layout), layout, report)


def _readings(sheet: Sheet, columns: Columns, layout: Layout) -> tuple[Times, Values]:
    values, faults = {}, Report()
    for name, (key, unit) in columns.items():
        with faults.collecting():
            values[VARIABLES[name].column] = values_of(sheet, name, key, unit, layout)
    with faults.collecting():
        times = times_of(sheet, layout)
    faults.raise_faults()
    return times, values


def _is_subdaily(times: Times) -> bool:
    return len(np.unique(times)) >= 2 * len(np.unique(times.astype("datetime64[D]")))


def _rain_and_wind(
    sheet: Sheet, columns: Columns, times: Times, values: Values, layout: Layout, report: Report
) -> list[DailyRecord | HourlyRecord]:
    """Of a table that has wind too, the wind is still used if the rain cannot be."""
    daily = {name: values[name] for name in ("precip_mm", *DAILY_STATISTICS) if name in values}
    records: list[DailyRecord | HourlyRecord] = []
    if has_wind := values.keys() >= _WIND:
        records.append(hourly_record(sheet, times, values["wind_m_s"], values["wind_dir_deg"], layout, report))
    used = {*daily, *(_WIND if has_wind else ())}
    if others := [key for name, (key, _) in columns.items() if VARIABLES[name].column not in used]:
        report.warn(f"{sheet.path.name} has several rows a day, so {listed(others)} is not used.")
    try:
        records.append(subdaily_record(sheet, times, daily, layout, report))
    except InputError as error:
        if not has_wind:
            raise
        report.warn(f"Only the wind is used of {error.faults[0]}")
    return records


def _days_or_wind(
    sheet: Sheet, columns: Columns, times: Times, values: Values, layout: Layout, report: Report
) -> DailyRecord | HourlyRecord:
    if not _is_subdaily(times):
        return daily_record(sheet, times.astype("datetime64[D]"), values, report, layout.wind_height_m)
    if not values.keys() >= _WIND:
        remedy = "Give one row a day; only rain, and wind with its speed and direction, are read within the day."
        raise input_error(sheet.path, f"line {sheet.lines[1]}", "it has several rows a day", remedy)
    if others := [key for name, (key, _) in columns.items() if not name.startswith("wind")]:
        report.warn(f"{sheet.path.name} has several rows a day, so only its wind is used, and not {listed(others)}.")
    return hourly_record(sheet, times, values["wind_m_s"], values["wind_dir_deg"], layout, report)


def _date_columns(sheet: Sheet, layout: Layout) -> dict[str, str]:
    found = {
        part: key
        for part, names in DATE_PARTS.items()
        for key in reversed(list(sheet.columns))
        if re.fullmatch(names, key)
    }
    mapped = {part: column_key(header) for part, header in layout.columns.items() if part in DATE_PARTS}
    return {part: key for part, key in found.items() if key not in map(column_key, layout.columns.values())} | mapped


def times_of(sheet: Sheet, layout: Layout) -> NDArray[np.datetime64]:
    """From a column of dates, or from year, month and day, or year and day of the year; with any time or hour."""
    keys = _date_columns(sheet, layout)
    if "date" not in keys and "year" in keys and ("day_of_year" in keys or {"month", "day"} <= keys.keys()):
        times = _from_parts(sheet, keys)
    elif whole := next(
        (part for part in ("date", "day", "time") if part in keys and not (part == "day" and "month" in keys)), None
    ):
        times = sheet.times(keys.pop(whole), layout.day_first)
    else:
        problem = f"there is no column date (the header has {listed(sheet.columns, 20)})"
        raise input_error(
            sheet.path,
            f"line {sheet.header_line}",
            problem,
            "Rename it, or name it with 'columns' in [[weather.tables]].",
        )
    if clock := keys.get("time") or keys.get("hour"):
        times = times.astype("datetime64[D]") + sheet.minutes(clock)
    return times


def _from_parts(sheet: Sheet, keys: Mapping[str, str]) -> NDArray[np.datetime64]:
    year = sheet.numbers(keys["year"], 1, 9999, required=True)
    if {"month", "day"} <= keys.keys():
        dates = dates_from(
            year, sheet.numbers(keys["month"], 1, 12, required=True), sheet.numbers(keys["day"], required=True)
        )
        sheet.refuse(np.isnat(dates), keys["day"], "is not a day of that month and year", "Mend the date.")
    else:
        day, new_year = sheet.numbers(keys["day_of_year"], 1, 366, required=True), dates_from(year, 1, 1)
        dates = new_year + (day.astype(np.int64) - 1)
        wrong = (dates.astype("datetime64[Y]") != new_year) | (day % 1 != 0)
        sheet.refuse(wrong, keys["day_of_year"], "is not a day of that year", "Mend the date.")
    return dates.astype("datetime64[m]")
