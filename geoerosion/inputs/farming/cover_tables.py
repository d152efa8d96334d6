"""Reads the dated table of a prescribed cover."""

import re
from pathlib import Path

import numpy as np

from geoerosion import data
from geoerosion.land.plants.cover import DAYS_IN_YEAR, Cover, daily_cover
from geoerosion.numerics.records import Array, Table, table
from geoerosion.project.schema.farming import LONGEST_ROTATION_YEARS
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
    "final_roughness_mm": 200,
    "ridge_height_mm": 1000,
    "ridge_spacing_mm": 10_000,
}
_COLUMNS = ("year", "month", "day", "operation", "curve_number", *_GREATEST)


def read_cover(path: Path, report: Report) -> Table[Cover]:
    """A dated cover table, expanded to every day of its rotation."""
    sheet = read_table(path, _COLUMNS, report=report)
    if unknown := [name for name in sheet.columns if name not in _COLUMNS]:
        place = f"line {sheet.header_line}"
        raise input_error(
            path, place, f"there is no column {listed(unknown)} in a cover table", suggestion(unknown[0], _COLUMNS)
        )
    year = np.nan_to_num(sheet.numbers("year", 1, LONGEST_ROTATION_YEARS), nan=1).astype(np.int64)
    dates = dates_from(2000, sheet.numbers("month", 1, 12, required=True), sheet.numbers("day", required=True))
    sheet.refuse(np.isnat(dates), "day", "is not a day of that month", "Mend the date.")
    days = (year - 1) * DAYS_IN_YEAR + common_day_index(dates)
    repeated = ~np.isin(np.arange(len(days)), np.unique(days, return_index=True)[1])
    sheet.refuse(repeated, "day", "is the date of an earlier row", "Give one row a date.")

    columns = {name: sheet.numbers(name, 0, greatest) for name, greatest in _GREATEST.items()}
    if absent := [
        name
        for name, values in columns.items()
        if np.isnan(values).all() and name not in ("tilled_share", "final_roughness_mm")
    ]:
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
