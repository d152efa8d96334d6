"""A stream gauge's flow and sediment, as USGS, GRDC or any table with stated units gives them."""

import re
import unicodedata
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gis_io.errors import Report, input_error, listed
from gis_io.tables import Sheet, column_key, read_table
from gis_io.weather.headers import DATE_PARTS, read_header
from gis_io.weather.records import Layout
from gis_io.weather.times import date_columns, times_of
from gis_io.workbooks import table_texts

_FT3_M3, _SHORT_TON_T = 0.3048**3, 0.90718474
# Patterns of units without their punctuation, and their sizes
_VOLUMES_M3 = {
    "m3|cubicmet(re|er)s?": 1.0,
    "l|lit(re|er)s?": 1e-3,
    "ml|megalit(re|er)s?": 1e3,
    "ft3|cuft|cubicf(ee|oo)t": _FT3_M3,
    "ac(re)?f(ee)?t|af": 43_560 * _FT3_M3,
    "gal(lons?)?": 3.785411784e-3,
    "mgal": 3785.411784,
}
_PERIODS_S = {"s|sec(ond)?": 1, "min(ute)?": 60, "h|hr|hour": 3600, "d|day": 86_400}
_SHORT_FORMS = {"cms|cumecs?": "m3s", "cfs|cusecs?": "ft3s", "lps": "ls", "gpm": "galmin", "mgd": "mgald"}
_DEPTHS_MM = {"mm": 1.0, "in(ch(es)?)?": 25.4}
_MASSES_T = {"t|tonnes?|metrictons?": 1.0, "kg": 1e-3, "shorttons?": _SHORT_TON_T, "lbs?": 4.5359237e-4}
_FILLER = "(daily|monthly|mean|average|avg|observed|obs|measured|total|river|stream|suspended|in|value)"
_NAMES = {
    "flow": "(stream|out)?flow(_?rate)?|discharge|runoff|q(obs)?|debit|abfluss|durchfluss|afvoer|caudal|vazao|portata",
    "sediment": "sed(iment)?(_(load|yield|discharge))?",
}
# USGS names a column by its series, parameter and statistic; 00003 is the daily mean.
_USGS = {"flow": (r"(\w+_)?00060(_00003)?", _FT3_M3), "sediment": (r"(\w+_)?80155(_00003)?", _SHORT_TON_T)}
_GRDC = ("value", "calculated", "original")
_OTHER_HEADERS = ("reach", "site_no", "unit", "units", "unit_of_measure")
_MISSING = (
    -9,
    -99,
    -999,
    -9999,
    -999999,
    -99.9,
    -999.9,
    "m",
    "--",
    "***",
    "ice",
    "eqp",
    "ssn",
    "bkw",
    "dis",
    "rat",
    "mnt",
)


class GaugeTable(NamedTuple):
    sheet: Sheet  # with a column date
    values: dict[str, NDArray[np.float64]]  # flow in m³/s and sediment in t, by row


class _Column(NamedTuple):
    variable: str
    factor: float  # to m³/s or t; NaN if no unit is stated
    is_depth: bool = False  # then the factor is to mm a day


class _Headers:
    def __init__(self, is_grdc: bool) -> None:
        self.is_grdc = is_grdc

    def __contains__(self, key: object) -> bool:
        part = read_header(str(key))
        return key in _OTHER_HEADERS or bool(self.column(str(key))) or (part is not None and part.name in DATE_PARTS)

    def column(self, key: str) -> _Column | None:
        if self.is_grdc and key in _GRDC:
            return _Column("flow", 1.0)
        key = unicodedata.normalize("NFKD", key).encode("ascii", "ignore").decode()
        for variable, (pattern, factor) in _USGS.items():
            if re.fullmatch(pattern, key):
                return _Column(variable, factor)
        for variable, names in _NAMES.items():
            found = re.fullmatch(rf"(?:{_FILLER}_)*(?:{names})(?:_{_FILLER}(?=_))*(?:_(?P<unit>.+))?", key)
            if found and (column := _with_unit(variable, found["unit"] or "")):
                return column
        return _with_unit("flow", "") if key == "value" else None


def _with_unit(variable: str, unit: str) -> _Column | None:
    unit = re.sub(r"_1$|_|per", "", unit)
    if not unit or (re.fullmatch(_FILLER, unit) and unit != "in"):
        return _Column(variable, np.nan)
    if variable == "sediment":
        return next(
            (_Column(variable, t) for mass, t in _MASSES_T.items() if re.fullmatch(f"({mass})(d|day)?", unit)), None
        )
    unit = next((long for short, long in _SHORT_FORMS.items() if re.fullmatch(short, unit)), unit)
    for volume, m3 in _VOLUMES_M3.items():
        for period, seconds in _PERIODS_S.items():
            if re.fullmatch(f"({volume})({period})", unit):
                return _Column(variable, m3 / seconds)
    depths = (mm for depth, mm in _DEPTHS_MM.items() if re.fullmatch(f"({depth})(d|day)?", unit))
    return next((_Column(variable, mm, True) for mm in depths), None)


def read_gauge_table(source: Path | Sheet, area_ha: float | None, report: Report) -> GaugeTable:
    """`area_ha` turns a depth of runoff a day at the outlet into a flow."""
    if isinstance(source, Sheet):
        sheet, headers = source, _Headers(False)
    else:
        headers = _Headers(any("GRDC" in text[:3000] for text in table_texts(source).values()))
        sheet = read_table(source, headers, report=report)
    # USGS puts the columns' widths below the header.
    sheet = sheet.rows(np.array([not re.fullmatch(r"\d+s", site) for site in sheet.text("site_no")]))
    if not len(sheet):
        raise input_error(sheet.path, "", "there are no rows below the header", "Download a period that has data.")
    if (
        len(sites := [site for site in dict.fromkeys(sheet.text("site_no")) if site.isdigit()]) > 1
        and "reach" not in sheet
    ):
        raise input_error(sheet.path, "", f"it holds several gauges ({listed(sites)})", "Download one at a time.")
    values, used = {}, {*_OTHER_HEADERS, "index", *date_columns(sheet, Layout()).values()}
    for key in sheet.columns:
        column = _stated_in_cells(sheet, key, headers.column(key), report)
        if column and column.variable not in values and np.isfinite(column.factor):
            numbers = (
                _numbers(sheet, key) * column.factor * (_m3_s_per_mm(sheet, key, area_ha) if column.is_depth else 1)
            )
            if np.isfinite(numbers).any():
                values[column.variable] = numbers
            used.add(key)
    if not values:
        problem = f"it has no values of flow_m3_s or sediment_t (the header has {listed(sheet.columns, 20)})"
        remedy = "Give a date column and one or both of those, or state another unit, as in Discharge (cfs)."
        raise input_error(sheet.path, "", problem, remedy)
    if unused := [key for key in sheet.columns if key not in used and not re.search("_cd$|^hh_mm$", key)]:
        report.warn(f"{sheet.path.name}: column {listed(unused)} is not used.")
    return GaugeTable(_with_date(sheet), values)


def _stated_in_cells(sheet: Sheet, key: str, column: _Column | None, report: Report) -> _Column | None:
    """A header without a unit takes that of a column of units. Our own two names are taken to have ours."""
    if column is None or np.isfinite(column.factor):
        return column
    units = {column_key(unit) for name in _OTHER_HEADERS[2:] for unit in set(sheet.text(name))} - {""}
    if len(units) == 1:
        return _with_unit(column.variable, units.pop())
    if key != column.variable or any(
        other.startswith(f"{key}_") and _Headers(False).column(other) for other in sheet.columns
    ):
        return None
    ours = "flow_m3_s" if key == "flow" else "sediment_t"
    report.warn(f"{sheet.path.name}: column {key} names no unit, and is taken as {ours}.")
    return _Column(key, 1.0)


def _numbers(sheet: Sheet, key: str) -> NDArray[np.float64]:
    dry = pd.Series(sheet.text(key), dtype=object).str.lower().isin(["dry", "zfl"])
    numbers = sheet.with_columns({key: np.where(dry, "0", sheet.text(key))}).numbers(key, missing=_MISSING)
    sheet.refuse((numbers < 0) | (numbers > 1e9), key, "is outside 0 to 1e+09", "Check the value, or leave it blank.")
    return numbers


def _m3_s_per_mm(sheet: Sheet, key: str, area_ha: float | None) -> float:
    if area_ha is None or any(sheet.text("reach")):
        remedy = "Give m³/s: mm a day times the km² that drain to the gauge, divided by 86.4."
        raise input_error(sheet.path, f"column {key}", "it is a depth, and the gauge's area is not known", remedy)
    return area_ha * 10 / 86_400


def _with_date(sheet: Sheet) -> Sheet:
    """With the date, or only the year and month, in one column of that name."""
    keys = date_columns(sheet, Layout())
    if keys.keys() == {"year", "month"}:
        return sheet.with_columns({"date": sheet.text(keys["year"]) + "-" + sheet.text(keys["month"])})
    if keys.keys() == {"date"} and not re.search("dd_?mm|mm_?dd_?y", keys["date"]):
        return sheet.with_columns({"date": sheet.text(keys["date"])})
    return sheet.with_columns({"date": np.datetime_as_string(times_of(sheet, Layout()), "m").astype(object)})
