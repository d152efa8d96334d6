"""NOAA's GHCN-daily: the CSV of Climate Data Online, the bulk CSVs, and the fixed-width .dly."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from gis_io.dates import dates_from
from gis_io.errors import Report, input_error
from gis_io.tables import Sheet, find_header, read_table, sheet_of
from gis_io.weather.column_choice import units_remedy
from gis_io.weather.columns import record_of
from gis_io.weather.places import one_station
from gis_io.weather.records import MISSING, DailyRecord, HourlyRecord, Layout
from gis_io.weather.units import VARIABLES

_ELEMENTS = {
    "precip": "prcp",
    "tmax": "tmax",
    "tmin": "tmin",
    "wind": "awnd",
    "wind_dir": "wdf2",
    "humidity": "rhav",
    "dewpoint": "adpt",
    "precip_days": "dapr",
}
_SEVERAL_DAYS, _MEAN_DIRECTION = "mdpr", "awdr"
_READ = (*_ELEMENTS.values(), _SEVERAL_DAYS, _MEAN_DIRECTION)
_ALWAYS = {"wind_dir": "deg", "humidity": "%", "precip_days": "days"}
_SYSTEMS = {
    "standard": {"precip": "in", "temperature": "F", "wind": "mph", **_ALWAYS},
    "metric": {"precip": "mm", "temperature": "C", "wind": "m/s", **_ALWAYS},
    "tenths": {"precip": "0.1mm", "temperature": "0.1C", "wind": "0.1m/s", **_ALWAYS},
}
_CSV_HEADERS = ("station", "date", *_READ)
_TELLING_WET_DAYS = 20  # if so many all lack a decimal, the unit has none
_STATION = "[A-Z]{2}[A-Z0-9-]{9}"


def is_csv(text: str) -> bool:
    found = find_header(text, _CSV_HEADERS)[0]
    return {"station", "date"} < found and re.search(_STATION, text[:20_000], re.IGNORECASE) is not None


def read_csv(path: Path, text: str, layout: Layout, report: Report) -> DailyRecord | HourlyRecord:
    """It comes in three systems of units and names none, so the values must rule out the other two."""
    sheet = one_station(read_table(path, _CSV_HEADERS, text, report), layout, report)
    flags = {
        key: pd.Series(sheet.text(f"{key}_attributes"), dtype=object).str.match(r"[^,]*,[^,\s]").to_numpy(bool)
        for key in _READ
        if key in sheet
    }
    sheet = _merged(_without_failed(sheet, flags, report))
    present = {name: key for name, key in _ELEMENTS.items() if (sheet.text(key) != "").any()}
    # NOAA's downloads convert the older elements, but can leave the dew point in tenths.
    if _possible_systems(sheet) != {"tenths"} and "dewpoint" in present:
        del present["dewpoint"]
        report.warn(f"{path.name}: column adpt is not used, because its unit cannot be told.")
    systems = _possible_systems(sheet)
    agreeing = [
        system
        for system in systems
        if all(layout.unit_of(name).lower() in ("", _unit(system, name).lower()) for name in present)
    ]
    columns = {}
    for name, key in present.items():
        units = {_unit(system, name) for system in agreeing or _SYSTEMS}
        if not layout.unit_of(name) and len(units) > 1:
            problem = "a GHCN file does not state its units, and its values do not settle them"
            raise input_error(path, f"column {key}", problem, units_remedy(name))
        columns[name] = (key, layout.unit_of(name) or units.pop())
    if not all(map(layout.unit_of, present.keys() - _ALWAYS.keys())):
        shown = ", ".join(dict.fromkeys(unit for name, (_, unit) in columns.items() if name not in _ALWAYS))
        report.warn(f"{path.name} states no units; its values fit only {shown}.")
    return record_of(sheet, columns, layout, report)


def _merged(sheet: Sheet) -> Sheet:
    """A total of several days becomes the precipitation of its last, and the mean direction fills in for the gust's."""
    total = sheet.text(_SEVERAL_DAYS)
    gathered = (total != "") & (sheet.numbers("dapr", missing=MISSING) >= 1)
    return sheet.with_columns(
        {
            "prcp": np.where(gathered, total, sheet.text("prcp")),
            "dapr": np.where(gathered, sheet.text("dapr"), ""),
            "wdf2": np.where(sheet.text("wdf2") == "", sheet.text(_MEAN_DIRECTION), sheet.text("wdf2")),
        }
    )


def _unit(system: str, name: str) -> str:
    return _SYSTEMS[system][VARIABLES[name].group or name]


def _possible_systems(sheet: Sheet) -> set[str]:
    """Standard has whole °F and hundredths of an inch; metric has one decimal; the bulk files have whole tenths."""
    rain = sheet.numbers("prcp", missing=(*MISSING, "t"))
    wet, air = rain[rain > 0], np.concatenate([sheet.numbers(key, missing=MISSING) for key in ("tmax", "tmin")])

    def finer_than(values: np.ndarray, step: float) -> bool:
        return bool((np.abs(values / step - np.round(values / step)) > 1e-6).any())

    has_point = any(re.search(r"[.,]", "".join(sheet.text(key))) for key in ("prcp", "awnd"))
    impossible = {
        "standard": finer_than(air, 1)
        or (np.abs(air) > 135).any()
        or (len(wet) >= _TELLING_WET_DAYS and not finer_than(wet, 0.1)),
        "metric": finer_than(wet, 0.1) or (air > 60).any() or (air < -90).any(),
        "tenths": finer_than(air, 1) or finer_than(wet, 1) or (has_point and not len(wet)),
    }
    return {system for system, ruled_out in impossible.items() if not ruled_out}


def _without_failed(sheet: Sheet, failed: dict[str, np.ndarray], report: Report) -> Sheet:
    if count := sum(int(flags.sum()) for flags in failed.values()):
        report.warn(f"{sheet.path.name}: {count} values that failed NOAA's quality checks are taken as missing.")
    return sheet.with_columns({key: np.where(flags, "", sheet.text(key)) for key, flags in failed.items()})


def is_dly(text: str) -> bool:
    return re.match(rf"\s*{_STATION}\d{{6}}[A-Z0-9*]{{4}}[ \d-]{{5}}", text) is not None


def read_dly(path: Path, text: str, layout: Layout, report: Report) -> DailyRecord | HourlyRecord:
    """A line for each element and month, with 31 values in tenths."""
    rows: list[tuple[int, list[str]]] = [(0, ["station", "year", "month", "day", "element", "value", "quality"])]
    for number, line in enumerate(text.split("\n"), 1):
        if line[17:21].lower() in _READ:
            if len(line) < 266:
                raise input_error(path, f"line {number}", "it is cut short", "Download the file again.")
            head, cells = (
                [line[:11], line[11:15], line[15:17]],
                (line[start : start + 8] for start in range(21, 269, 8)),
            )
            rows += [
                (number, [*head, str(day), line[17:21], cell[:5], cell[6:7]])
                for day, cell in enumerate(cells, 1)
                if cell[:5] != "-9999"
            ]
    sheet = sheet_of(path, rows)
    dates = dates_from(*(sheet.numbers(part, required=True) for part in ("year", "month", "day")))
    sheet.refuse(np.isnat(dates), "day", "is not a day of that month and year", "Download the file again.")
    return _by_element(sheet.with_columns({"date": dates.astype(str)}), layout, report)


def is_by_element(text: str) -> bool:
    return re.match(rf"\s*(ID,.*\n)?{_STATION},\d{{8}},[A-Z0-9*]{{4}},", text) is not None


def read_by_element(path: Path, text: str, layout: Layout, report: Report) -> DailyRecord | HourlyRecord:
    """The by_station and by_year CSVs: a line for each value, in tenths."""
    lines = (
        (number, line.split(",")[:6]) for number, line in enumerate(text.split("\n"), 1) if not line.startswith("ID,")
    )
    return _by_element(
        sheet_of(path, [(0, ["station", "date", "element", "value", "method", "quality"]), *lines]), layout, report
    )


def _by_element(sheet: Sheet, layout: Layout, report: Report) -> DailyRecord | HourlyRecord:
    sheet = one_station(sheet, layout, report)
    element = np.char.lower(sheet.text("element").astype(str))
    sheet = _without_failed(sheet, {"value": (sheet.text("quality") != "") & np.isin(element, _READ)}, report)
    _, first, day = np.unique(sheet.text("date").astype(str), return_index=True, return_inverse=True)
    cells = {key: np.full(len(first), "", object) for key in _READ}
    for key, column in cells.items():
        column[day[element == key][::-1]] = sheet.text("value")[element == key][::-1]
    columns = {name: (key, _unit("tenths", name)) for name, key in _ELEMENTS.items()}
    return record_of(_merged(sheet.rows(first).with_columns(cells)), columns, layout, report)
