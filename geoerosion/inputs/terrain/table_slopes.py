"""Looks at the slopes of a table of cells or reaches for per cent or degrees in place of m/m."""

from collections.abc import Mapping

import numpy as np

from geoerosion.numerics.records import Array
from gis_io.errors import Report
from gis_io.headers import Column
from gis_io.tables import Sheet

_STEEPEST = 10.0
_STEEPEST_MEAN = {"cells": 0.8, "reaches": 0.3}  # those of high mountains
_CLIFF = 1.5
# At this slope RUSLE's S alone is 3.6, so no cell has an LS below 1.
_STEEP, _LEAST_STEEP_LS = 0.25, 1.0


def refuse_percent(sheet: Sheet, columns: Mapping[str, Column]) -> None:
    """Names the likely cause of a slope that is out of range."""
    for name, column in columns.items():
        if name.endswith("slope") and not column.unit:
            sheet.refuse(column.numbers(sheet) > _STEEPEST, column.header, "is too steep for m/m", _remedy(name))


def report_steep(sheet: Sheet, columns: Mapping[str, Column], numbers: Mapping[str, Array], report: Report) -> None:
    kind = "cells" if "area_ha" in numbers else "reaches"
    weights = numbers["area_ha" if kind == "cells" else "length_m"] + 1e-9
    for name, column in columns.items():
        if not name.endswith("slope") or column.unit or not (given := np.isfinite(numbers[name])).any():
            continue
        slopes = numbers[name][given]
        mean = np.average(slopes, weights=weights[given])
        ls_factor = np.average(numbers["ls_factor"], weights=weights) if kind == "cells" else 0.0
        belied = name == "slope" and mean > _STEEP and 0 < ls_factor < _LEAST_STEEP_LS
        if belied or mean > _STEEPEST_MEAN[kind] or slopes.max() > _CLIFF:
            report.alert(
                f"{sheet.path.name}: a {name} of {slopes.max():g} is taken as {100 * slopes.max():.0f} %"
                f"{', which is too steep for its ls_factor' * bool(belied)}. {_remedy(name)}"
            )


def _remedy(name: str) -> str:
    return f"If the column is in per cent or degrees, name it {name}_pct or {name}_deg."
