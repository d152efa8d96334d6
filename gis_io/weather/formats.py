"""Tells the weather formats apart by their content."""

from collections.abc import Callable, Sequence
from pathlib import Path

from gis_io.errors import Report, input_error, suggestion
from gis_io.tables import find_header, read_table
from gis_io.weather import airports, annagnps, cligen_par, ghcn, gridded, statistics, swat, usda
from gis_io.weather.columns import KnownHeaders, read_columns
from gis_io.weather.records import DailyRecord, HourlyRecord, Layout, WindExtremes
from gis_io.workbooks import table_texts

Content = DailyRecord | HourlyRecord | WindExtremes | statistics.ClimateTable | statistics.WindTable

_FORMATS: Sequence[tuple[str, Callable[[str], bool], Callable[[Path, str, Layout, Report], Content]]] = (
    ("CLIGEN daily weather", usda.is_cli, usda.read_cli),
    ("GHCN-daily .dly", ghcn.is_dly, ghcn.read_dly),
    ("GHCN-daily by element", ghcn.is_by_element, ghcn.read_by_element),
    ("ISD", airports.is_isd, airports.read_isd),
    ("ISD-Lite", airports.is_isd_lite, airports.read_isd_lite),
    ("SWAT+ station", swat.is_plus, swat.read_plus),
    ("SWAT 2012 station", swat.is_2012, swat.read_2012),
    ("SWAT series", swat.is_series, swat.read_series),
    ("WINDGEN wind", usda.is_win, usda.read_win),
    ("GHCNh", airports.is_ghcnh, airports.read_ghcnh),
    ("ASOS", airports.is_asos, airports.read_asos),
    ("ISD CSV", airports.is_isd_csv, airports.read_isd_csv),
    ("GHCN-daily CSV", ghcn.is_csv, ghcn.read_csv),
    ("Daymet", gridded.is_daymet, gridded.read_daymet),
    ("NASA POWER", gridded.is_power, gridded.read_power),
    ("CFSR for SWAT", gridded.is_cfsr, gridded.read_cfsr),
    ("AnnAGNPS daily climate", annagnps.is_daily, annagnps.read_daily),
)
_STATISTICS = (
    ("climate table", statistics.CLIMATE_COLUMNS, statistics.read_climate_table),
    ("WINDGEN table", statistics.WIND_COLUMNS, statistics.read_wind_table),
)


def read_weather(path: Path, layout: Layout, report: Report) -> list[Content]:
    """All that a weather file holds. Its format goes into the report's facts."""
    text = _text(path, layout)
    if swat.is_station_list(text):
        return [
            content
            for file in swat.files_of_station(path, text, layout)
            for content in _read_one(file, _text(file, Layout()), Layout(), report)[1]
        ]
    contents: list[Content]
    if cligen_par.is_par(text):
        name, contents = "CLIGEN station statistics", [*cligen_par.read_par(path, text, report)]
    else:
        name, contents = _read_one(path, text, layout, report)
    report.facts.append(f"Weather file: {path.name} is read as {name}")
    return contents


def _text(path: Path, layout: Layout) -> str:
    """Of a workbook, the sheet asked for or else the longest."""
    texts = table_texts(path)
    if layout.sheet is None:
        return max(texts.values(), key=lambda text: text.count("\n"))
    if layout.sheet not in texts:
        raise input_error(
            path,
            "",
            f"it has no sheet '{layout.sheet}'",
            "Leave out the key sheet." if "" in texts else suggestion(layout.sheet, texts),
        )
    return texts[layout.sheet]


def _read_one(path: Path, text: str, layout: Layout, report: Report) -> tuple[str, list[Content]]:
    if not layout.columns:
        for name, recognises, read in _FORMATS:
            if recognises(text):
                return name, [read(path, text, layout, report)]
        for name, columns, read_statistics in _STATISTICS:
            if len(find_header(text, columns)[0]) > 2:
                return name, [read_statistics(read_table(path, columns, text), report)]
    headers = KnownHeaders(layout)
    if not find_header(text, headers)[0]:
        remedy = "Name its columns date, precip_mm, tmax_c and tmin_c, or map them in [[weather.tables]]."
        raise input_error(path, "line 1", "it is in no known weather format", remedy)
    return "a table", [*read_columns(read_table(path, headers, text), layout, report)]
