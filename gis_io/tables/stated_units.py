"""Moves units that a table states in a row of their own, or in its cells, into its header."""

import itertools
import re
from collections.abc import Container
from dataclasses import replace

import numpy as np
import pandas as pd

from gis_io.tables.rows import Row
from gis_io.tables.sheet import BLANKS, Sheet, column_key

_MEASURE = (
    r"[cdkm]?m[23]?|in|ft3?|ha|acres?|pct|fraction|[cfk]|deg|mph|kph|mps|knots?|kts?|kn|s|h|hr|d|day|yr|[kmw]?[gj]|t|"
    r"w|k?wh|l|cfs|cms|ppm|[hk]?pa|mbar|mb|cmol|meq|oktas?|langleys?|ly|mi|10s"
)
_UNIT = re.compile(rf"(0_0?1_?)?({_MEASURE})(_({_MEASURE}|[123]))*")
# What stands in a row of units over a column that has none
_NO_UNIT = re.compile(r"|(y{2,4}|dd|mm_dd|hh)\w*|date|time|utc|lst|iso_?8601|text|units?|none|n_?a|ts|rn")
_SPELLINGS = {
    r"percent|per_cent": "pct",
    r"(deg(rees?)?_?|o)?c(elsius)?": "c",
    r"(deg(rees?)?_?|o)?f(ahrenheit)?": "f",
    r"deg(rees?)?(_(true|from|north|n|clockwise|cw))*": "deg",
    r"inch(es)?": "in",
    r"millimet(re|er)s?": "mm",
    r"met(re|er)s?": "m",
    r"feet": "ft",
    r"hectares?": "ha",
    r"(meters?|metres?|m)(_per)?_sec(ond)?|ms_1|m_s_1|mps": "m_s",
    r"kmh|kph|km(_per)?_(hr|hour)|km_h_1": "km_h",
}
_NUMBER_AND_UNIT = r"^([-−+]?[\d.,]*\d)[ \xa0\u202f]?((?![eE][-+]?\d)[%°º℃℉a-zA-Z][^\n]{0,9})$"


def _unit_key(unit: str) -> str:
    key = "deg" if unit.strip(" ()[]") in ("°", "º") else column_key(unit)
    return next((short for spellings, short in _SPELLINGS.items() if re.fullmatch(spellings, key)), key)


def _states(name: str, unit: str) -> bool:
    words, unit = name.split("_"), re.sub(r"^(mm|in|mj_m2)(_per)?_(day|d|d_1)$", r"\1", unit)
    return any(_unit_key("_".join(words[start:])) == unit for start in range(len(words))) or (
        unit == "pct" and not {"pct", "percent"}.isdisjoint(words)
    )


def with_unit_row_in_header(rows: list[Row], known: Container[str]) -> list[Row]:
    """Joins a row of units to the header above it. One that disagrees with a known header stays, and is refused."""
    if len(rows) < 3 or not any(cell.strip() for cell in rows[1][1]):
        return rows
    units = [_unit_key(cell) for cell in rows[1][1]]
    units = ["" if _NO_UNIT.fullmatch(unit) else unit for unit in units]
    # Above rows of figures, a row with no figure is one of units even if some of them are strange.
    figures, below = ([bool(re.match(r"\s*-?\d+([.,]\d*)?\s*$", cell)) for cell in row] for _, row in rows[1:3])
    real = [bool(_UNIT.fullmatch(unit)) for unit in units if unit]
    if not all(real) and (any(figures) or not any(real) or sum(below) < min(2, len(below) - 1)):
        return rows
    header = []
    for index, (name, unit) in enumerate(itertools.zip_longest(map(column_key, rows[0][1]), units, fillvalue="")):
        has_figures = any(below[index : index + 1])
        said = not unit or _states(name, unit)
        if not said and name in known and f"{name}_{unit}" not in known and (has_figures or _UNIT.fullmatch(unit)):
            return rows
        header.append(f"{name}_{unit}" if not said and f"{name}_{unit}" in known else name)
    return [(rows[0][0], header), *rows[2:]]


def with_cell_units_in_header(sheet: Sheet, known: Container[str]) -> Sheet:
    """Takes a unit off a column's numbers, if its header states that unit or is known with it.

    Under any other header a percentage becomes a fraction, which is what a spreadsheet holds, and another unit stays
    to be refused.
    """
    columns = {}
    for name, cells in sheet.columns.items():
        units = {_unit_key(unit) for unit in {unit for _, unit in re.findall(_NUMBER_AND_UNIT, "\n".join(cells), re.M)}}
        if len(units) == 1 and _UNIT.fullmatch(unit := units.pop()):
            parts = pd.Series(cells, dtype=object).str.extract(_NUMBER_AND_UNIT)[0]
            stated, bare = parts.notna().to_numpy(), parts.fillna(pd.Series(cells, dtype=object)).to_numpy(object)
            all_stated = all(cell.lower() in BLANKS or not re.search("[1-9]", cell) for cell in cells[~stated])
            if _states(name, unit):
                cells = bare
            elif f"{name}_{unit}" in known and f"{name}_{unit}" not in sheet and (all_stated or unit != "pct"):
                name, cells = f"{name}_{unit}", bare
            elif unit == "pct":
                share = pd.to_numeric(parts.str.replace(",", "."), errors="coerce") / 100
                cells = np.where(share.notna(), share.map("{:.12g}".format), cells).astype(object)
        columns[name] = cells
    return replace(sheet, columns=columns)
