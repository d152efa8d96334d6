"""The station files of SWAT+ and SWAT 2012, each of which holds one variable, and the statistics of SWAT+."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from gis_io.dates import parse_times
from gis_io.errors import Report, input_error, listed
from gis_io.tables import Sheet, sheet_of
from gis_io.weather.columns import record_of
from gis_io.weather.records import DailyRecord, HourlyRecord, Layout, blank_separated
from gis_io.weather.statistics import ClimateTable, read_climate_table

# A pattern of the words that name a kind of file, and the variables that it holds
_KINDS = {
    "pcp|prec|rain": {"precip": "mm"},
    "tmp|tem": {"tmax": "C", "tmin": "C"},
    "slr|solar": {"solar": "MJ/m2"},
    "hmd|humid|rh": {"humidity": "fraction"},
    "wnd|wind": {"wind": "m/s"},
}
_MISSING_UP_TO = -97  # as in SWAT+'s climate_control.f90
_GENERATOR_HEADER = r"tmp_max_ave\s+tmp_min_ave"
_GENERATOR_COLUMNS = {
    "wet_after_dry": "wet_dry",
    "wet_after_wet": "wet_wet",
    "wet_day_sd_mm": "pcp_sd",
    "tmax_mean_c": "tmp_max_ave",
    "tmax_sd_c": "tmp_max_sd",
    "tmin_mean_c": "tmp_min_ave",
    "tmin_sd_c": "tmp_min_sd",
}
_LETTERS = "ptsrw"  # with which Global Weather Data for SWAT starts its file names
_STATION_FILE = r"\S+\.(?:pcp|tmp|tem|slr|hmd|wnd)"


def is_plus(text: str) -> bool:
    return re.match(r".*\n\s*nbyr\s", text, re.IGNORECASE) is not None


def read_plus(path: Path, text: str, layout: Layout, report: Report) -> DailyRecord | HourlyRecord:
    """Three header lines, and then year, day of the year and the values."""
    lines = list(enumerate(text.split("\n"), 1))
    if lines[2:] and lines[2][1].split()[1:2] not in (["0"], []):
        raise input_error(path, "line 3", "its time step is shorter than a day", "Give daily values.")
    units = _units_of(path, lines[0][1], layout)
    return _record(blank_separated(path, lines[3:], ["year", "doy", *units]), units, layout, report)


def is_2012(text: str) -> bool:
    return re.match(r".*\n(lati.*\nlong.*\nelev.*\n)?\d{4}[ \d]{2}\d[ \d-]{3,4}\.\d", text, re.IGNORECASE) is not None


def read_2012(path: Path, text: str, layout: Layout, report: Report) -> DailyRecord | HourlyRecord:
    """Fixed width, with a column or a pair of columns for each station."""
    lines = list(enumerate(text.split("\n"), 1))
    units = _units_of(path, lines[0][1], layout)
    body = [(number, line) for number, line in lines[4 if lines[1][1][:4].lower() == "lati" else 1 :] if line.strip()]
    width = 5 if units.keys() & {"precip", "tmax"} else 8
    stations = max(1, (len(body[0][1].rstrip()) - 7) // (width * len(units)))
    first = 7 + width * len(units) * layout.choose_station(path, [str(number + 1) for number in range(stations)])
    starts = range(first, first + width * len(units), width)
    rows = [
        (number, [line[:4], line[4:7], *(line[start : start + width] for start in starts)]) for number, line in body
    ]
    return _record(sheet_of(path, [(1, ["year", "doy", *units]), *rows]), units, layout, report)


def is_series(text: str) -> bool:
    return re.match(r"\d{8},? *\n *-?[\d.]+( *, *-?[\d.]+)?,? *\n", text) is not None


def read_series(path: Path, text: str, layout: Layout, report: Report) -> DailyRecord | HourlyRecord:
    """What ArcSWAT and QSWAT import: the first date, and then a line a day."""
    start, *lines = text.rstrip().split("\n")
    first = parse_times(np.array([start[:8]]))[0].astype("datetime64[D]")
    units = _units_of(path, "tmp" if "," in lines[0].rstrip(", ") else "", layout)
    rows = [(day + 2, [str(first + day), *line.split(",")]) for day, line in enumerate(lines)]
    return _record(sheet_of(path, [(1, ["date", *units]), *rows]), units, layout, report)


def is_station_list(text: str) -> bool:
    return re.match(rf".*\n\s*(filename|name\s+wgn\s.*)\s*\n.*{_STATION_FILE}", text, re.IGNORECASE) is not None


def files_of_station(path: Path, text: str, layout: Layout) -> list[Path]:
    """The files beside a SWAT+ list, such as weather-sta.cli, that it names for the layout's station."""
    rows = [line for line in text.split("\n")[2:] if line.strip()]
    row = rows[layout.choose_station(path, [line.split()[0] for line in rows])]
    return [path.parent / Path(name).name for name in re.findall(_STATION_FILE, row, re.IGNORECASE)]


def _units_of(path: Path, title: str, layout: Layout) -> dict[str, str]:
    """What a file holds: by the units given, or else its extension, its title or its name."""
    kinds = list(_KINDS.values())
    matches = [
        [units for units in kinds if any(map(layout.unit_of, units))],
        *(
            [units for words, units in _KINDS.items() if re.search(rf"(?<![a-z])({words})", clue.lower())]
            for clue in (path.suffix, title, path.stem)
        ),
        [
            units
            for letter, units in zip(_LETTERS, kinds, strict=True)
            if re.match(rf"{letter}[-\d]", path.name.lower())
        ],
    ]
    if (units := next((match[0] for match in matches if len(match) == 1), None)) is None:
        remedy = f"Give it one of the extensions {listed('.' + words[:3] for words in _KINDS)}."
        raise input_error(path, "", "it is a SWAT station file, but nothing says of which variable", remedy)
    return {name: layout.unit_of(name) or unit for name, unit in units.items()}


def _record(sheet: Sheet, units: dict[str, str], layout: Layout, report: Report) -> DailyRecord | HourlyRecord:
    for name in units:
        numbers = pd.to_numeric(sheet.text(name), errors="coerce")
        sheet = sheet.with_columns({name: np.where(numbers <= _MISSING_UP_TO, "", sheet.text(name))})
    return record_of(sheet, {name: (name, unit) for name, unit in units.items()}, layout, report)


def is_generator(text: str) -> bool:
    return re.search(_GENERATOR_HEADER, text[:1000]) is not None


def read_generator(path: Path, text: str, layout: Layout, report: Report) -> ClimateTable:
    """weather-wgn.cli: for each station a line of its name and place, a header, and a line a month."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    headers = [row for row, (_, line) in enumerate(lines) if re.search(_GENERATOR_HEADER, line)]
    header = headers[layout.choose_station(path, [lines[row - 1][1].split()[0] for row in headers])]
    sheet = blank_separated(path, lines[header + 1 : header + 13], lines[header][1].split())
    columns = {ours: sheet.numbers(theirs, required=True) for ours, theirs in _GENERATOR_COLUMNS.items()}
    total_mm, wet_days = sheet.numbers("pcp_ave", 0, required=True), sheet.numbers("pcp_days", 0, 31, required=True)
    columns["wet_day_mean_mm"] = total_mm / np.maximum(wet_days, 0.1)
    if (sheet.numbers("slr_ave") > 0).all():
        columns["solar_mean_mj_m2"] = sheet.numbers("slr_ave")
    dew = sheet.numbers("dew_ave")
    if not ((dew >= 0) & (dew <= 1)).all():
        columns["dewpoint_mean_c"] = dew
    elif dew.all():  # SWAT takes twelve values below 1 as relative humidity
        air_c = (columns["tmax_mean_c"] + columns["tmin_mean_c"]) / 2
        moisture = np.log(dew) + 17.62 * air_c / (243.12 + air_c)
        columns["dewpoint_mean_c"] = 243.12 * moisture / (17.62 - moisture)
    report.warn(f"{path.name}: pcp_skew, pcp_hhr and wnd_ave are not used.")
    cells = {"month": np.arange(1, len(sheet) + 1), **columns}
    return read_climate_table(sheet.with_columns({name: one.astype(str) for name, one in cells.items()}), report)
