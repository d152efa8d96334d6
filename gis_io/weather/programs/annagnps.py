"""AnnAGNPS's daily climate CSV, versions 5 and 6."""

from pathlib import Path

from gis_io.errors import Report, input_error
from gis_io.tables import find_header, read_table
from gis_io.weather.column_choice import units_remedy
from gis_io.weather.columns import record_of
from gis_io.weather.records import DailyRecord, HourlyRecord, Layout

# Each variable's headers, and its English and SI units
_COLUMNS = {
    "tmax": (("maxt", "max_air_temperature", "max_air_temp"), "F", "C"),
    "tmin": (("mint", "min_air_temperature", "min_air_temp"), "F", "C"),
    "precip": (("precip", "precipitation"), "in", "mm"),
    "dewpoint": (("dewp", "dew_point"), "F", "C"),
    "sky_cover": (("skycvr", "sky_cover"), "%", "%"),
    "wind": (("windv", "wind_speed"), "mph", "m/s"),
    "wind_dir": (("winddir", "wind_direction"), "deg", "deg"),
    "solar": (("solarrad", "solar_radiation"), "W/m2", "W/m2"),
}
_CODES = ("units", "input_units_code")
_OWN_HEADERS = ("strmtype", "storm_type_id", "storm_type", "input_units_code")
_HEADERS = ("month", "day", "year", *_CODES, *_OWN_HEADERS, *(key for keys, _, _ in _COLUMNS.values() for key in keys))


def is_daily(text: str) -> bool:
    found = find_header(text, _HEADERS)[0]
    return {"month", "day", "year"} < found and not found.isdisjoint(_OWN_HEADERS)


def read_daily(path: Path, text: str, layout: Layout, report: Report) -> DailyRecord | HourlyRecord:
    """Its last column says whether the units are English (0) or SI (1)."""
    sheet = read_table(path, _HEADERS, text, report)
    codes = {code for key in _CODES for code in sheet.numbers(key, 0, 1) if code in (0, 1)}
    columns = {}
    for name, (keys, *units) in _COLUMNS.items():
        if key := next((key for key in keys if (sheet.text(key) != "").any()), None):
            possible = {units[int(code)] for code in codes or (0, 1)}
            if len(possible) > 1 and (codes or not layout.unit_of(name)):
                problem = "its units code is not the same in every row" if codes else "it has no units code"
                raise input_error(
                    path,
                    f"column {key}",
                    problem,
                    f"Put 0 (English) or 1 (SI) in the last column. {units_remedy(name) * (not codes)}".strip(),
                )
            columns[name] = (key, possible.pop() if len(possible) == 1 else layout.unit_of(name))
    return record_of(sheet, columns, layout, report)
