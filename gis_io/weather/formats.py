"""Tells the weather formats apart by their content."""

from collections.abc import Callable, Sequence
from pathlib import Path

from gis_io.errors import Report, input_error
from gis_io.tables import column_key, find_header, read_table
from gis_io.weather import cligen_par, statistics
from gis_io.weather.columns import KnownHeaders, read_columns
from gis_io.weather.downloads import airports, ghcn, gridded, open_meteo, services
from gis_io.weather.parts import Content, read_parts, texts_in
from gis_io.weather.places import check_place_in_title
from gis_io.weather.programs import annagnps, swat, usda
from gis_io.weather.records import Layout
from gis_io.weather.units import VARIABLES

Format = tuple[str, Callable[[str], bool], Callable[[Path, str, Layout, Report], Content]]

_FIXED_FORMATS: Sequence[Format] = (
    ("CLIGEN daily weather", usda.is_cli, usda.read_cli),
    ("GHCN-daily .dly", ghcn.is_dly, ghcn.read_dly),
    ("GHCN-daily by element", ghcn.is_by_element, ghcn.read_by_element),
    ("ISD", airports.is_isd, airports.read_isd),
    ("ISD-Lite", airports.is_isd_lite, airports.read_isd_lite),
    ("SWAT+ station", swat.is_plus, swat.read_plus),
    ("SWAT+ generator statistics", swat.is_generator, swat.read_generator),
    ("SWAT 2012 station", swat.is_2012, swat.read_2012),
    ("SWAT series", swat.is_series, swat.read_series),
)
_OTHER_FORMATS: Sequence[Format] = (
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
    texts = texts_in(path, layout, report)
    if swat.is_station_list(texts.get(path, "")):
        return [
            content
            for file in swat.files_of_station(path, texts[path], layout)
            for part, text in texts_in(file, Layout(), report).items()
            for content in _read_one(part, text, Layout(), report)[1]
        ]

    def read(part: Path, text: str, notes: Report) -> list[Content]:
        name, contents = _read_one(part, text, layout, notes)
        notes.facts.append(f"Weather file: {part.name} is read as {name}")
        return contents

    return read_parts(texts, read, lambda text: _holds_weather(text, layout), report)


def _holds_weather(text: str, layout: Layout) -> bool:
    """Whether it is a known format, or has headers for a date and for a variable."""
    if cligen_par.is_par(text) or open_meteo.is_open_meteo(text) or services.services_of(text):
        return True
    if any(recognises(text) for _, recognises, _ in (*_FIXED_FORMATS, *_OTHER_FORMATS)):
        return True
    if any(len(find_header(text, columns)[0]) > 2 for _, columns, _ in _STATISTICS):
        return True
    found = find_header(text, KnownHeaders(layout))[0]
    names = {meaning.name for meaning in map(layout.meaning, found) if meaning}
    names |= {name for name, header in layout.columns.items() if column_key(header) in found}
    return bool(names & {"date", "time", "day", "day_of_year"}) and bool(names & VARIABLES.keys())


def _read_one(path: Path, text: str, layout: Layout, report: Report) -> tuple[str, list[Content]]:
    if cligen_par.is_par(text):
        return "CLIGEN station statistics", [*cligen_par.read_par(path, text, report)]
    if open_meteo.is_open_meteo(text):
        return "Open-Meteo", [*open_meteo.read_open_meteo(path, text, layout, report)]
    for name, recognises, read in () if layout.columns else _FIXED_FORMATS:
        if recognises(text):
            return name, [read(path, text, layout, report)]
    if not usda.is_win(text):
        check_place_in_title(path, text, layout, report)
    if found := services.services_of(text):
        return found[0].name, [*services.read_services(path, text, found, layout, report)]
    if not layout.columns:
        for name, recognises, read in _OTHER_FORMATS:
            if recognises(text):
                return name, [read(path, text, layout, report)]
        for name, columns, read_statistics in _STATISTICS:
            if len(find_header(text, columns)[0]) > 2:
                return name, [read_statistics(read_table(path, columns, text, report), report)]
    if text.lstrip().startswith("<"):
        problem = "it is a web page or XML, as a service sends when a request fails"
        raise input_error(path, "", problem, "Open it in a browser to see why, and download the data again.")
    headers = KnownHeaders(layout)
    if not find_header(text, headers)[0]:
        remedy = "Name its columns date, precip_mm, tmax_c and tmin_c, or map them in [[weather.tables]]."
        raise input_error(path, "line 1", "it is in no known weather format", remedy)
    return "a table", [*read_columns(read_table(path, headers, text, report), layout, report)]
