"""The worksheets of a workbook and the files of a zip, and which of them make up the record."""

import contextlib
from collections.abc import Callable, Mapping
from pathlib import Path

import numpy as np

from gis_io.errors import InputError, Report, input_error, listed, require_file, suggestion
from gis_io.weather.records import DailyRecord, HourlyRecord, Layout, WindExtremes
from gis_io.weather.statistics import ClimateTable, WindTable
from gis_io.workbooks import texts_of, unpacked

Content = DailyRecord | HourlyRecord | WindExtremes | ClimateTable | WindTable

_NETCDF_MARKS = (b"CDF\x01", b"CDF\x02", b"CDF\x05", b"\x89HDF")
_MOST_SHARED = 0.1  # of a part's values, for it to continue the others rather than rival them


def texts_in(path: Path, layout: Layout, report: Report) -> dict[Path, str]:
    """Each part's text under a path to name it by, or only that of the sheet asked for."""
    require_file(path)
    with contextlib.suppress(OSError), path.open("rb") as file:
        if file.read(4) in _NETCDF_MARKS:
            return _texts(path, None, layout, report)
    files = unpacked(path)
    texts: dict[Path, str] = {}
    for name, content in files.items():
        try:
            sheets = _texts(path / name, content, layout, report)
        except InputError:
            if len(files) == 1 or content[:4] in _NETCDF_MARKS:
                raise
            continue  # documents lie beside the data
        texts |= sheets
    if not texts:
        raise input_error(path, "", "the zip holds no table", "Put a CSV, .xlsx or NetCDF file in it.")
    return texts


def _texts(path: Path, content: bytes | None, layout: Layout, report: Report) -> dict[Path, str]:
    if content is None or content[:4] in _NETCDF_MARKS:
        from gis_io.weather.downloads.netcdf import netcdf_text  # rasterio is slow to import

        return {path: netcdf_text(path, content, layout, report)}
    if content.startswith(b"GRIB"):
        raise input_error(path, "", "it is a GRIB file", "Download it as NetCDF or CSV.")
    sheets = texts_of(path, content)
    if layout.sheet is not None and layout.sheet not in sheets:
        remedy = "Leave out the key sheet." if "" in sheets else suggestion(layout.sheet, sheets)
        raise input_error(path, "", f"it has no sheet '{layout.sheet}'", remedy)
    if layout.sheet is not None or len(sheets) == 1:
        return {path: sheets[layout.sheet or next(iter(sheets))]}
    return {path.with_name(f"{path.name} (sheet {name})"): text for name, text in sheets.items()}


def read_parts(
    texts: Mapping[Path, str],
    read: Callable[[Path, str, Report], list[Content]],
    holds_weather: Callable[[str], bool],
    report: Report,
) -> list[Content]:
    """The longest part with weather, and each other one that adds days or variables of its own."""
    parts = sorted(texts, key=lambda part: -texts[part].count("\n"))
    first, *others = [part for part in parts if len(parts) > 1 and holds_weather(texts[part])] or parts[:1]
    contents = read(first, texts[first], report)
    for part in others:
        try:
            more = read(part, texts[part], notes := Report())
        except InputError as error:
            report.alert(f"This seems to hold weather too, but is not read: {error.faults[0]}")
            continue
        if _rivals(more, contents):
            report.alert(
                f"{part.name} has weather for the same days as {first.name} or another, and is not read. "
                "Name the one to use, with sheet in [[weather.tables]] if it is a worksheet."
            )
            continue
        contents += more
        report.facts += notes.facts
        for warning in notes.warnings:
            report.warn(warning)
    if passed_over := [part.name for part in parts if part not in (first, *others)]:
        report.facts.append(f"Weather file: there is no weather in {listed(passed_over)}")
    return contents


def _rivals(more: list[Content], contents: list[Content]) -> bool:
    new, old = _days_by_variable(more), _days_by_variable(contents)
    shared = sum(np.isin(days, old[name]).sum() for name, days in new.items() if name in old)
    return bool(shared > _MOST_SHARED * sum(map(len, new.values())))


def _days_by_variable(contents: list[Content]) -> dict[str, np.ndarray]:
    days: dict[str, list[np.ndarray]] = {}
    for content in contents:
        if isinstance(content, DailyRecord):
            for name, values in content.columns.items():
                days.setdefault(name, []).append(content.dates[np.isfinite(values)])
        elif isinstance(content, HourlyRecord | WindExtremes):
            days.setdefault("hourly wind", []).append(content.dates)
        else:
            days.setdefault(type(content).__name__, []).append(np.zeros(1))
    return {name: np.concatenate(arrays) for name, arrays in days.items()}
