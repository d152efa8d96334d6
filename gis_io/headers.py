"""Finds a table's columns under other names and units than ours, and names those that are not used."""

import difflib
import re
from collections.abc import Collection, Mapping
from types import MappingProxyType
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gis_io.errors import Report, listed
from gis_io.tables import Sheet

Units = Mapping[str, float]


def spelled(sizes: Mapping[str, float], ours: float = 1.0) -> dict[str, float]:
    """The size of each unit in `ours`, from its spellings joined by spaces."""
    return {spelling: size / ours for spellings, size in sizes.items() for spelling in spellings.split()}


LENGTHS_M = {
    "m meter meters metre metres": 1.0,
    "mm": 0.001,
    "cm": 0.01,
    "km": 1000.0,
    "ft feet foot": 0.3048,
    "in inch inches": 0.0254,
    "mi mile miles": 1609.344,
}
AREAS_HA = {
    "ha hectare hectares": 1.0,
    "m2 sqm sq_m": 1e-4,
    "km2 sqkm sq_km": 100.0,
    "ac acre acres": 0.40468564,
    "ft2 sqft sq_ft": 9.290304e-6,
    "mi2 sqmi sq_mi": 258.99881,
}
FLOWS_M3_S = {
    "m3_s m3s cms cumecs": 1.0,
    "l_s lps": 0.001,
    "m3_h": 1 / 3600,
    "m3_d m3_day": 1 / 86400,
    "cfs ft3_s": 0.028316847,
    "gpm": 6.30902e-5,
    "mgd": 0.043812636,
}
SPEEDS_MM_H = {
    "mm_h mm_hr": 1.0,
    "cm_h cm_hr": 10.0,
    "in_h in_hr": 25.4,
    "mm_d mm_day": 1 / 24,
    "cm_d cm_day": 10 / 24,
    "m_d m_day": 1000 / 24,
    "um_s μm_s": 3.6,
    "cm_s": 36_000.0,
    "m_s": 3.6e6,
}
PERCENT = {"pct percent per_cent perc": 0.01}
_DEGREES = ("deg", "degree", "degrees")
# The ending of one of our names, and the units that may stand in its place
_ENDINGS = {
    "_m3_s": spelled(FLOWS_M3_S),
    "_mm_h": spelled(SPEEDS_MM_H),
    "_mg_l": spelled({"mg_l ppm g_m3": 1.0, "ug_l μg_l ppb": 0.001}),
    "_kg_ha_day": spelled({"kg_ha_day kg_ha_d": 1.0, "lb_ac_day lb_acre_day": 1.120851}),
    "_ha": spelled(AREAS_HA),
    "_m": spelled(LENGTHS_M),
    "_h": spelled({"h hr hours": 1.0, "min minutes": 1 / 60}),
}
# Columns that only number or describe a row, such as those that a GIS adds
_LABELS = re.compile(
    r"(ogc_|orig_)?fid|o?id|object_?id(_\d+)?|global_?id|index|nr|no|name|label|notes?|comments?|remarks?|descr\w*|source"
    r"|shape_+(area|le\w*)|timestamp|begin|end|altitude_?mode|tessellate|extrude|visibility|draw_?order|icon"
)


class Measure(NamedTuple):
    """A header is one of the stems, and then one of the units. The unit "" allows a header without one."""

    stems: tuple[str, ...]
    units: Units = MappingProxyType({"": 1.0})


class Column(NamedTuple):
    header: str
    unit: str = ""
    scale: float = 1.0  # NaN for the degrees of a slope

    def numbers(
        self, sheet: Sheet, low: float = -np.inf, high: float = np.inf, *, required: bool = False
    ) -> NDArray[np.float64]:
        """In our unit, as the limits are."""
        if np.isnan(self.scale):
            limits = np.degrees(np.arctan([low, high]))
            return np.tan(np.radians(sheet.numbers(self.header, *limits, required=required)))
        return (
            sheet.numbers(self.header, *sorted((low / self.scale, high / self.scale)), required=required) * self.scale
        )


def measure_of(name: str, *other_stems: str) -> Measure:
    """For one of our names, which end in their unit."""
    if name.rpartition("_")[2] == "slope":
        return Measure((name, *other_stems), {"": 1.0, "m_m": 1.0} | spelled(PERCENT) | dict.fromkeys(_DEGREES, np.nan))
    if name.endswith(("_share", "_ratio", "porosity")):
        return Measure((name, name.removesuffix("_share"), *other_stems), {"": 1.0} | spelled(PERCENT))
    ending = next((ending for ending in _ENDINGS if name.endswith(ending) and not name.endswith("_t_ha")), None)
    return (
        Measure((name.removesuffix(ending), *other_stems), _ENDINGS[ending])
        if ending
        else Measure((name, *other_stems))
    )


def _columns_of(measure: Measure) -> list[Column]:
    return [
        Column(f"{stem}_{unit}".rstrip("_"), unit, scale)
        for stem in measure.stems
        for unit, scale in measure.units.items()
    ]


def known_headers(measures: Mapping[str, Measure]) -> Collection[str]:
    """By which the header row is found, ours first. A stem alone counts, since its unit may be in the next row."""
    others = (column.header for measure in measures.values() for column in _columns_of(measure))
    return dict.fromkeys(
        [*measures, *others, *(stem for measure in measures.values() for stem in measure.stems)]
    ).keys()


def find_columns(sheet: Sheet, measures: Mapping[str, Measure]) -> dict[str, Column]:
    """By our name. Of several, one with values goes before an empty one, and then ours before another."""
    found = {}
    for name, measure in measures.items():
        ours = (name, f"{name}_pct")
        if present := [column for column in _columns_of(measure) if column.header in sheet]:
            found[name] = min(present, key=lambda one: (not any(sheet.text(one.header)), one.header not in ours))
    return found


def report_columns(
    sheet: Sheet,
    measures: Mapping[str, Measure],
    columns: Mapping[str, Column],
    report: Report,
    also_used: Collection[str] = (),
) -> None:
    """Says what stood for what, and what was not used. One that resembles a column that is lacking is an alert."""
    file = sheet.path.name
    if renamed := [
        f"{column.header} as {name}" for name, column in columns.items() if column.header not in (name, f"{name}_pct")
    ]:
        report.facts.append(f"{file}: read column {listed(renamed, 20)}")
    used, plain = {*also_used, *(column.header for column in columns.values())}, []
    described = []
    for header in sheet.columns:
        if header in used or _LABELS.fullmatch(header) or not any(sheet.text(header)):
            continue
        if meant := _resembled(header, {name: one for name, one in measures.items() if name not in columns}):
            report.alert(f"{file}: column {header} is not used. If it gives {meant}, name it so, in that unit.")
        elif sheet.row_word == "feature" and not _holds_quantities(sheet.text(header)):
            described.append(header)  # most layers have words, flags and small codes for other uses
        else:
            plain.append(header)
    if described:
        report.facts.append(f"{file}: attribute {listed(described, 20)} is not used")
    if plain:
        report.warn(f"{file}: column {listed(plain, 20)} is not used.")


def _holds_quantities(cells: NDArray[np.str_]) -> bool:
    return any(re.match(r"-?[\d.]", cell) and not re.fullmatch(r"[012](\.0*)?", cell) for cell in cells)


def _resembled(header: str, lacking: Mapping[str, Measure]) -> str | None:
    """The name with a stem that is among the header's words, or nearly is the header."""
    within = [
        (len(stem), name)
        for name, measure in lacking.items()
        for stem in measure.stems
        if f"_{stem}_" in f"_{header}_" and name not in ("id", "name", "cell", "reach")
    ]
    nearly = difflib.get_close_matches(header, lacking, n=1, cutoff=0.8)
    return max(within)[1] if within else next(iter(nearly), None)
