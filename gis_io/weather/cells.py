"""The values in a column of weather, among its markers, traces and points of the compass."""

import re

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gis_io.errors import Report, input_error, listed
from gis_io.tables import Sheet
from gis_io.weather.records import LIMITS, MISSING, Layout
from gis_io.weather.units import VARIABLES, converted, find_unit

_NOT_MEASURED = ("m", "--", "---", "----", "—", "–", "?", "*", "**", "***", "missing", "n.a.", "nd", "s/d")
_TRACE = r"(0([.,]0+)? ?)?(t|tr\.?|trc)|tra[cçz][eao]s?|spur(en)?|ip|(< ?0?[.,]\d+|< ?1)( ?(mm|in))?"
_POINTS = ("n", "nne", "ne", "ene", "e", "ese", "se", "sse", "s", "ssw", "sw", "wsw", "w", "wnw", "nw", "nnw")
_NO_DIRECTION = ("calm", "c", "vrb", "var", "variable", "v", "still")
_MARKER = re.compile(r"-?(9+(\.9+)?|8{2,}(\.8+)?|7{3,}(\.7+)?|[67]999|990|3276[78])")
_LEAST_MARKER_MM, _SURE_MARKER_MM = 80, 700


def values_of(sheet: Sheet, name: str, key: str, unit: str, layout: Layout, report: Report) -> NDArray[np.float64]:
    """A column in the product's unit. A trace of precipitation is none."""
    # In tenths of a degree, -99 is a real temperature.
    usual = (-999, -9999, 9999) if find_unit(name, unit) == (0, 0.1) and name != "precip" else MISSING
    markers = (*usual, *_NOT_MEASURED, *layout.missing_of(name))
    words = _worded(name, pd.Series(sheet.text(key), dtype=object).str.lower(), layout)
    is_word = words.notna().to_numpy() & ~np.isin(sheet.text(key), [m for m in markers if isinstance(m, str)])
    if is_word.any():
        sheet = sheet.with_columns({key: np.where(is_word, "", sheet.text(key))})
    written = sheet.numbers(key, missing=(*markers, *(_NO_DIRECTION if name == "wind_dir" else ())))
    if name == "humidity" and find_unit(name, unit) == (0, 1) and 0 < np.nan_to_num(written).max() <= 1:
        raise input_error(sheet.path, f"column {key}", "no value is above 1", "Give percent, not fractions.")
    if name == "precip":
        written = np.where(np.isin(written, layout.traces), 0.0, written)
    values = converted(written, name, unit)
    values[_markers_among(sheet, name, key, written, values, layout, report)] = np.nan
    return np.where(is_word, words.to_numpy(float), values)


def _worded(name: str, cells: pd.Series, layout: Layout) -> pd.Series:
    """The values that are given as words, in the product's unit; NaN elsewhere."""
    distinct = set(cells)
    if name == "precip":
        dry = f"{_TRACE}|nil|dry" + "||-" * layout.blank_is_dry
        meanings = {cell: 0.0 for cell in distinct if re.fullmatch(dry, cell)}
    elif name == "wind_dir":
        meanings = _compass_deg(distinct)
    else:
        meanings = {"calm": 0.0} if name == "wind" else {}
    return cells.map(meanings).astype(float)


def _compass_deg(cells: set[str]) -> dict[str, float]:
    """O is the east beside a W, as in German and Dutch, and the west beside an E or L, as in French and Portuguese."""
    letters = {cell: re.sub(r"(?<=[nsew])(orth|outh|ast|est)(erly)?|[ .-]", "", cell) for cell in cells}
    letters = {cell: short for cell, short in letters.items() if re.fullmatch("[nsewolz]{1,3}", short)}
    used = set("".join(letters.values()))
    east_or_west = "e" if used & set("wz") else "w" if used & set("el") else "o"
    points = {cell: short.translate(str.maketrans("lzo", f"es{east_or_west}")) for cell, short in letters.items()}
    return {cell: 22.5 * _POINTS.index(point) for cell, point in points.items() if point in _POINTS}


def _markers_among(
    sheet: Sheet,
    name: str,
    key: str,
    written: NDArray[np.float64],
    values: NDArray[np.float64],
    layout: Layout,
    report: Report,
) -> NDArray[np.bool_]:
    """Numbers such as 999 or -88 that no weather has, or that the rest of the rain makes incredible."""
    low, high = LIMITS.get(VARIABLES[name].column, (-np.inf, np.inf))
    impossible = (values < low) | (values > high)
    suspects = impossible | (values >= (_LEAST_MARKER_MM if name == "precip" and not layout.running_total else np.inf))
    found = np.zeros(len(values), bool)
    for number in filter(lambda number: _MARKER.fullmatch(f"{number:g}"), np.unique(written[suspects])):
        same = written == number
        value, repeats = values[same][0], int(same.sum())
        alike = int((np.abs(values[~same] / value - 1) < 0.3).sum())
        said = f"{sheet.path.name}, column {key}: {number:g} on line {listed(sheet.lines[same], 3)}"
        if impossible[same][0]:
            if not alike:  # or else the unit is wrong
                report.warn(f"{said} is taken to mark a missing value.")
                found |= same
        elif repeats > 2 * alike and (repeats >= 3 or value >= _SURE_MARKER_MM):
            report.alert(f"{said} looks like a marker of missing rain, and is taken as one.")
            found |= same
        elif (values[~same] > 0).sum() >= 30 and value > 1.5 * np.nanmax(values[~same]):
            report.alert(f"{said} is far above all other rain. If it marks a gap, list it under 'missing'.")
    return found
