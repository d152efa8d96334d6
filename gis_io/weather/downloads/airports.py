"""Hourly wind from airport reports: ASOS as the Iowa Environmental Mesonet serves it, and NOAA's ISD and GHCNh."""

import re
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gis_io.errors import Report
from gis_io.tables import Sheet, find_header, read_table, sheet_of
from gis_io.weather.cells import values_of
from gis_io.weather.hourly import hourly_record
from gis_io.weather.places import one_station
from gis_io.weather.records import MISSING, HourlyRecord, Layout, blank_separated
from gis_io.weather.times import times_of

_ASOS_HEADERS = ("station", "valid", "drct", "sknt", "sped")
_ISD_HEADERS = ("station", "date", "wnd")
_LITE_COLUMNS = [
    "year",
    "month",
    "day",
    "hour",
    "air",
    "dew",
    "pressure",
    "direction",
    "speed",
    "sky",
    "rain1",
    "rain6",
]
_FAILED_CHECKS = ("2", "3", "6", "7")
_GHCNH_WIND = ("wind_speed", "wind_direction")
_GHCNH_HEADERS = (
    *("station", "station_id", "date", "year", "month", "day", "hour", "minute", "latitude", "longitude"),
    *(name + part for name in _GHCNH_WIND for part in ("", "_measurement_code", "_quality_code", "_source_code")),
)
_SOURCES_WHERE_5_IS_REMOVED = (220, 221, 222, 223, 347, 348)


def is_asos(text: str) -> bool:
    return {"valid", "drct"} < find_header(text, _ASOS_HEADERS)[0] - {"station"}


def read_asos(path: Path, text: str, layout: Layout, report: Report) -> HourlyRecord:
    """Its times are in UTC, unless the METAR text beside them shows that the user chose another zone."""
    sheet = one_station(read_table(path, _ASOS_HEADERS, text), layout, report)
    times = times_of(sheet, layout)
    speed_m_s = values_of(sheet, "wind", *(("sknt", "knots") if "sknt" in sheet else ("sped", "mph")), layout, report)
    utc_hour = pd.Series(sheet.text("metar"), dtype=object).str.extract(r"\b\d\d(\d\d)\d\dZ\b")[0].astype(float)
    offsets_h = ((utc_hour - times.astype("datetime64[h]").astype(np.int64)) % 24).dropna()
    if not (len(offsets_h) and offsets_h.median()):
        layout = layout.stamped_in_utc(path, report)
    return hourly_record(
        sheet,
        times,
        speed_m_s,
        values_of(sheet, "wind_dir", "drct", "deg", layout, report),
        layout,
        report,
        lenient=True,
    )


def is_isd(text: str) -> bool:
    return re.match(r"\s*\d{4}\w{11}\d{12}\w[+-]\d{5}[+-]\d{6}", text) is not None


def read_isd(path: Path, text: str, layout: Layout, report: Report) -> HourlyRecord:
    """The fixed-width form."""
    rows = [
        (
            number,
            [
                line[4:15],
                f"{line[15:23]} {line[23:25]}:{line[25:27]}",
                ",".join((line[60:63], line[63:64], line[64:65], line[65:69], line[69:70])),
            ],
        )
        for number, line in enumerate(text.split("\n"), 1)
        if line.strip()
    ]
    return _from_wind_groups(sheet_of(path, [(0, _ISD_HEADERS), *rows]), layout, report)


def is_isd_csv(text: str) -> bool:
    return len(find_header(text, _ISD_HEADERS)[0]) == len(_ISD_HEADERS)


def read_isd_csv(path: Path, text: str, layout: Layout, report: Report) -> HourlyRecord:
    """The global-hourly CSV."""
    return _from_wind_groups(read_table(path, _ISD_HEADERS, text), layout, report)


def _from_wind_groups(sheet: Sheet, layout: Layout, report: Report) -> HourlyRecord:
    """Direction, its quality, the kind of wind, speed in tenths of m/s, and its quality. All nines are missing."""
    sheet = one_station(sheet, layout, report)
    groups = pd.Series(sheet.text("wnd"), dtype=object).str.extract(r"^([0-9]{3}),(\w),(\w),([0-9]{4}),(\w)$")
    sheet.refuse(groups[0].isna().to_numpy(), "wnd", "is not a wind group", "Download the file again.")
    from_deg = groups[0].astype(float).mask((groups[0] == "999") | groups[1].isin(_FAILED_CHECKS))
    speed_m_s = (
        (groups[3].astype(float) / 10)
        .mask((groups[3] == "9999") | groups[4].isin(_FAILED_CHECKS))
        .mask(groups[2] == "C", 0.0)
    )
    layout = layout.stamped_in_utc(sheet.path, report)
    return hourly_record(
        sheet, sheet.times("date"), speed_m_s.to_numpy(), from_deg.to_numpy(), layout, report, lenient=True
    )


def is_isd_lite(text: str) -> bool:
    return re.match(r"\s*\d{4}( \d\d){3}( +-?\d+){8} *\n", text) is not None


def read_isd_lite(path: Path, text: str, layout: Layout, report: Report) -> HourlyRecord:
    """Twelve whole numbers an hour."""
    sheet = blank_separated(path, list(enumerate(text.split("\n"), 1)), _LITE_COLUMNS)
    speed_m_s, from_deg = (
        values_of(sheet, "wind", "speed", "0.1m/s", layout, report),
        values_of(sheet, "wind_dir", "direction", "deg", layout, report),
    )
    return hourly_record(
        sheet, times_of(sheet, layout), speed_m_s, from_deg, layout.stamped_in_utc(path, report), report, lenient=True
    )


def is_ghcnh(text: str) -> bool:
    """A whole file has quality codes. NCEI's data service may leave them out, but gives the station's GHCN id."""
    found = find_header(text, _GHCNH_HEADERS)[0]
    has_id = {"station", "date"} < found and re.search(r'\b[A-Z]{2}[A-Z0-9]{5}\d{4}"?[,|]', text[:20_000]) is not None
    return set(_GHCNH_WIND) < found and (has_id or "wind_speed_quality_code" in found)


def read_ghcnh(path: Path, text: str, layout: Layout, report: Report) -> HourlyRecord:
    """Its times are in UTC and its speeds in m/s. A calm or variable wind has no direction."""
    sheet = one_station(read_table(path, _GHCNH_HEADERS, text, report, only_known=True), layout, report)
    times = sheet.times("date") if "date" in sheet else times_of(sheet, layout)
    failed = [_failed_in_ghcnh(sheet, name) for name in _GHCNH_WIND]
    if count := int(np.sum(failed)):
        report.warn(f"{path.name}: {count} values that failed NOAA's quality checks are taken as missing.")
    speed_m_s, from_deg = (
        np.where(wrong, np.nan, sheet.numbers(name, missing=(*MISSING, 999, "vrb")))
        for name, wrong in zip(_GHCNH_WIND, failed, strict=True)
    )
    from_deg[(speed_m_s == 0) | np.isin(sheet.text("wind_direction_measurement_code").astype("U1"), ["C"])] = np.nan
    return hourly_record(sheet, times, speed_m_s, from_deg, layout.stamped_in_utc(path, report), report, lenient=True)


def _failed_in_ghcnh(sheet: Sheet, name: str) -> NDArray[np.bool_]:
    """Each of NOAA's own checks has a lower-case letter; the digits are those of the report's source."""
    code, source = (pd.Series(sheet.text(f"{name}_{part}_code"), dtype=object) for part in ("quality", "source"))
    removed = code.str.match("5") & pd.to_numeric(source, errors="coerce").isin(_SOURCES_WHERE_5_IS_REMOVED)
    return (code.str.match(r"[2367]|[a-z]+(;|$)") | removed).to_numpy(bool)
