"""What the codes of a map mean: legends, their codes for no data, and whether another legend would fit better."""

import functools
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

from geoerosion import data
from gis_io.errors import input_error, suggestion
from gis_io.tables import read_table
from gis_io.text import key_of

# Ours first, and then those of SWAT's lookup tables
_CODE_HEADERS = ("code", "value", "soil_id", "landuse_id")
_MEANING_HEADERS = {"soil": ("soil", "snam", "name"), "management": ("management", "landuse", "swat_code")}
_LARGEST_CODE = 1e30  # beyond it lie the fill values of floating-point rasters


def read_legend(legend: dict[str, str] | str | Path | None, column: str) -> Mapping[str, str]:
    """The soil or management of each code. Codes keep their case, since soil surveys tell CaB from CAB."""
    if isinstance(legend, str):
        return data.legends()[legend]
    if not isinstance(legend, Path):
        return legend or {}
    if not legend.suffix and not legend.exists():
        raise input_error(
            legend.name, "", "it is neither a file nor a built-in legend", suggestion(legend.name, data.legends())
        )
    sheet = read_table(legend, [*_CODE_HEADERS, *_MEANING_HEADERS[column]])
    for ours, theirs in (("code", _CODE_HEADERS), (column, _MEANING_HEADERS[column])):
        if found := next((header for header in theirs if header in sheet), None):
            sheet = sheet.with_columns({ours: sheet.text(found)})
    sheet.require("code", column)
    meanings: dict[str, str] = {}
    for row, (code, name) in enumerate(zip(sheet.text("code"), sheet.text(column), strict=True)):
        if key_of(meanings.setdefault(code if code.lower() != code.upper() else key_of(code), name)) != key_of(name):
            raise sheet.error(row, "code", "appears earlier with another meaning", "Give each code one row.")
    return meanings


@functools.cache
def _no_data_codes() -> dict[str, list[str]]:
    rows = pd.read_csv(data.FOLDER / "no_data_codes.csv", dtype=str)
    return dict(zip(rows["legend"], rows["codes"].str.split(), strict=True))


def means_no_data(code: str, legend_name: str | None) -> bool:
    """For a code that the legend lacks: whether it is one of the usual marks of background, cloud or no data."""
    digits = code.removeprefix("-")
    marks = ["", *_no_data_codes()["any"], *_no_data_codes().get(legend_name or "", [])]
    return code in marks or (digits.isdecimal() and int(digits) > _LARGEST_CODE)


def better_legend(legend_name: str | None, area_ha_by_code: Mapping[str, float]) -> str | None:
    """A built-in legend that the codes fit better than the one named, if there is one.

    The CDL has a meaning for most small numbers, so a map that keeps to a far shorter list is likely of that list.
    """
    legends, areas_ha = data.legends(), {c: ha for c, ha in area_ha_by_code.items() if not means_no_data(c, None)}
    own, total_ha = legends.get(legend_name or "", {}), sum(areas_ha.values())

    def share(legend: Mapping[str, str], *managements: str) -> float:
        chosen = [code for code in areas_ha if code in legend and (not managements or legend[code] in managements)]
        return sum(areas_ha[code] for code in chosen) / (total_ha or 1)

    # Few basins that are studied for erosion are mostly town or lake.
    unfarmed = {name: share(legend, "urban", "water") for name, legend in legends.items()}
    for name in sorted(legends, key=lambda name: (unfarmed[name] > 0.5, len(legends[name]))):
        if name != legend_name and share(legends[name]) >= 0.98:
            rural = unfarmed[name] < 0.5 and (len(areas_ha) > 1 or unfarmed.get(legend_name or "", 0) > 0.5)
            if share(own) < share(legends[name]) - 0.02 or (len(legends[name]) < len(own) / 3 and rural):
                return name
    return None
