"""Built-in and user-defined managements, and their dated cover tables."""

import functools
import re
import tomllib
from pathlib import Path
from typing import NamedTuple

import numpy as np

from geoerosion import data
from geoerosion.land.cover import DAYS_IN_YEAR, Cover, daily_cover
from geoerosion.numerics.records import Array, Table, table
from geoerosion.project.places import Blame
from geoerosion.project.schema import ManagementSection
from geoerosion.weather.dates import common_day_index
from gis_io.dates import dates_from
from gis_io.errors import Report, input_error, listed, suggestion
from gis_io.tables import Sheet, read_table
from gis_io.text import key_of

_GREATEST = {
    "canopy_cover": 1,
    "plant_height_m": 100,
    "leaf_area_index": 15,
    "stem_area_index": 10,
    "residue_cover": 1,
    "root_kg_ha": 100_000,
    "buried_residue_kg_ha": 100_000,
    "root_depth_m": 20,
    "tilled_share": 1,
    "roughness_mm": 200,
    "ridge_height_mm": 1000,
    "ridge_spacing_mm": 10_000,
}
_COLUMNS = ("year", "month", "day", "operation", "curve_number", *_GREATEST)
_LONGEST_ROTATION_YEARS = 100


class Management(NamedTuple):
    name: str
    settings: ManagementSection
    cover: Table[Cover]  # every day of the rotation
    northern_calendar: bool  # built in, so shifted half a year south of the equator


@functools.cache
def built_in_managements() -> dict[str, Management]:
    """By name, as `key_of` gives it."""
    managements = {}
    for name, keys in tomllib.loads((data.FOLDER / "managements.toml").read_text(encoding="utf-8")).items():
        settings = ManagementSection.model_validate(keys, context={"folder": data.FOLDER})
        managements[key_of(name)] = Management(name, settings, read_cover(data.FOLDER / keys["cover"], Report()), True)
    return managements


def load_managements(sections: dict[str, ManagementSection], blame: Blame, report: Report) -> dict[str, Management]:
    """The built-in managements and the project's. One with a built-in name changes that one."""
    built_in = built_in_managements()
    managements = dict(built_in)
    for name, section in sections.items():
        # Stands in if this one is faulty, so that the maps that use its name can still be checked.
        managements[key_of(name)] = built_in["fallow"]
        with report.collecting():
            base = built_in.get(key_of(section.based_on or name))
            if base is None and section.based_on:
                remedy = suggestion(section.based_on, (management.name for management in built_in.values()))
                raise blame(("managements", name, "based_on"), f"'{section.based_on}' is not built in", remedy)
            settings = base.settings.model_copy(update=section.model_dump(exclude_unset=True)) if base else section
            if section.cover:
                managements[key_of(name)] = Management(name, settings, read_cover(section.cover, report), False)
            elif base:
                managements[key_of(name)] = base._replace(name=name, settings=settings)
            else:
                raise blame(("managements", name), "it has no cover", "Give based_on, or the path of a cover table.")
    return managements


def read_cover(path: Path, report: Report) -> Table[Cover]:
    """A dated cover table, expanded to every day of its rotation."""
    sheet = read_table(path, _COLUMNS)
    if unknown := [name for name in sheet.columns if name not in _COLUMNS]:
        place = f"line {sheet.header_line}"
        raise input_error(
            path, place, f"there is no column {listed(unknown)} in a cover table", suggestion(unknown[0], _COLUMNS)
        )
    year = np.nan_to_num(sheet.numbers("year", 1, _LONGEST_ROTATION_YEARS), nan=1).astype(np.int64)
    dates = dates_from(2000, sheet.numbers("month", 1, 12, required=True), sheet.numbers("day", required=True))
    sheet.refuse(np.isnat(dates), "day", "is not a day of that month", "Mend the date.")
    days = (year - 1) * DAYS_IN_YEAR + common_day_index(dates)
    repeated = ~np.isin(np.arange(len(days)), np.unique(days, return_index=True)[1])
    sheet.refuse(repeated, "day", "is the date of an earlier row", "Give one row a date.")

    columns = {name: sheet.numbers(name, 0, greatest) for name, greatest in _GREATEST.items()}
    if absent := [name for name, values in columns.items() if np.isnan(values).all() and name != "tilled_share"]:
        report.warn(f"{path.name} gives no {listed(absent, 12)}; zero is used.")
    rows = table(Cover, len(sheet), curve_number=_curve_numbers(sheet), **columns)
    return daily_cover(days, rows, (sheet.text("operation") != "") | (columns["tilled_share"] > 0), int(year.max()))


def _curve_numbers(sheet: Sheet) -> Array:
    """Per row, CN2 for groups A to D: from a name, one number, or four joined by slashes."""
    named = {key_of(name): numbers for name, numbers in data.curve_numbers().items()}
    numbers = np.full((len(sheet), 4), np.nan)
    for row, cell in enumerate(sheet.text("curve_number")):
        if re.fullmatch(r"\d+([.,]\d+)?( ?/ ?\d+([.,]\d+)?){3}|\d+([.,]\d+)?", cell):
            numbers[row] = [float(part.replace(",", ".")) for part in cell.split("/")]
        elif key_of(cell.replace(",", " ")) in named:
            numbers[row] = named[key_of(cell.replace(",", " "))]
        elif cell:
            raise sheet.error(row, "curve_number", "is not a curve number", suggestion(cell, named))
    sheet.refuse(
        ((numbers < 1) | (numbers > 100)).sum(axis=1) > 0, "curve_number", "is outside 1 to 100", "Correct it."
    )
    if np.isnan(numbers).all():
        raise input_error(
            sheet.path, "column curve_number", "no row has a curve number", "Give at least one, such as 67/78/85/89."
        )
    return np.minimum(numbers, 99.9)  # the moisture curve is undefined at 100
