"""The units in which a report speaks. Results and data files are always SI."""

import functools
import math
import re
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geoerosion.numerics.records import Array
from geoerosion.numerics.units import MM_PER_INCH
from geoerosion.results.registry import MapOutput
from gis_io.display.pages import shown

_FOOT_M, _POUND_KG, _ACRE_HA = 0.3048, 0.45359237, 0.40468564224
# Each US unit, and its size in the SI one
_US = {
    "t": ("ton", 2 * _POUND_KG),
    "kg": ("lb", _POUND_KG),
    "ha": ("acre", _ACRE_HA),
    "mm": ("in", MM_PER_INCH),
    "m": ("ft", _FOOT_M),
    "m³": ("ft³", _FOOT_M**3),
}
_US_WHOLE = {
    "ha": ("acres", _ACRE_HA),
    "t": ("tons", 2 * _POUND_KG),
    "t/yr": ("tons/yr", 2 * _POUND_KG),
    "m/s": ("mph", 0.44704),
    "m/m": ("ft/ft", 1.0),
    "t·ha·h/(ha·MJ·mm)": ("US customary", 0.1317),  # Agriculture Handbook 703, appendix A
}
_NUMBER = r"\d+(?:,\d{3})*(?:\.\d+)?(?:e[+-]\d+)?"
_AMOUNTS = rf"(?<![\w.])(?:(?P<first>{_NUMBER})(?P<link> (?:of|to) ))?(?P<last>{_NUMBER}) "
_SPOKEN_UNITS = r"(?P<unit>(?:t|kg|ha|mm|m³|m)(?:/(?:ha|yr|s))*)(?![\w/²])"
_ROUND = np.array([1, 2, 5, 10])


class Units(NamedTuple):
    """Every method takes SI."""

    us: bool

    def name(self, unit: str) -> str:
        return self._converted(unit)[0]

    def value(self, value: Any, unit: str) -> Any:
        return value * self._converted(unit)[1] if self.us else value

    def text(self, value: float, unit: str) -> str:
        return f"{shown(self.value(float(value), unit))} {self.name(unit)}".strip()

    def heading(self, label: str) -> tuple[str, float]:
        """A label that ends in "(unit)" or "per unit", and the factor for the values under it."""
        if match := re.fullmatch(r"(.*\()([^()]+)\)", label):
            name, factor = self._converted(match[2])
            return f"{match[1]}{name})", factor
        if match := re.fullmatch(r"(.* per )(\S+)", label):
            name, factor = self._converted(f"1/{match[2]}")
            return match[1] + name.removeprefix("1/"), factor
        return label, 1.0

    def table(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Of columns that are labelled for reading. A column "Figure" gives the unit of each row instead."""
        if "Figure" in rows:
            labels, factors = zip(*map(self.heading, rows["Figure"]), strict=True)
            return rows.assign(Figure=labels, **rows.select_dtypes("number").mul(list(factors), axis=0))
        headings = {label: self.heading(label) for label in rows}
        scaled = {label: rows[label].astype(float) * by for label, (_, by) in headings.items() if by != 1}
        return rows.assign(**scaled).rename(columns=lambda label: headings[label][0])

    def sentence(self, text: str, names: Iterable[str] = ()) -> str:
        """Converts such as "12 ha" and "3 of 40 t/yr", except within the `names` that a user gave."""

        def converted(match: re.Match[str]) -> str:
            if not (unit := match["unit"]):
                return match[0]
            first, last = (float((match[part] or "0").replace(",", "")) for part in ("first", "last"))
            return (shown(self.value(first, unit)) + match["link"] if match["first"] else "") + self.text(last, unit)

        kept = [re.escape(name) for name in sorted(names, key=len, reverse=True) if re.search(_SPOKEN_UNITS, name)]
        return re.sub("|".join([*kept, _AMOUNTS + _SPOKEN_UNITS]), converted, text) if self.us else text

    def map(self, values: Array, output: MapOutput) -> tuple[Array, MapOutput]:
        """The classes end at round figures of the new unit."""
        name, factor = self._converted(output.unit)
        if factor == 1:
            names = [self.sentence(one) if one.startswith("under ") else one for one in output.categories]
            return values, output._replace(categories=names)
        breaks = [limit and _rounded(factor * limit) for limit in output.breaks]
        if len(set(breaks)) < len(breaks):
            breaks = [float(f"{factor * limit:.2g}") for limit in output.breaks]
        return values * factor, output._replace(unit=name, breaks=breaks)

    def _converted(self, unit: str) -> tuple[str, float]:
        return _in_us(unit) if self.us else (unit, 1.0)


@functools.cache
def _in_us(unit: str) -> tuple[str, float]:
    if unit in _US_WHOLE:
        return _US_WHOLE[unit][0], 1 / _US_WHOLE[unit][1]
    names, sizes = zip(*(_US.get(part, (part, 1.0)) for part in unit.split("/")), strict=True)
    return "/".join(names), math.prod(sizes[1:]) / sizes[0]


def units_of(summary: Mapping[str, Any]) -> Units:
    return Units(summary["settings"].get("results", {}).get("units") == "us")


def _rounded(value: float) -> float:
    """To 1, 2 or 5 times a power of ten."""
    power = 10.0 ** math.floor(math.log10(abs(value)))
    return math.copysign(power * _ROUND[np.abs(np.log(_ROUND * power / abs(value))).argmin()], value)
