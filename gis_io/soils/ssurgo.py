"""SSURGO's tables: the raw pipe-separated download, or CSVs with headers."""

import csv
import io
from collections.abc import Callable, Iterable
from pathlib import Path

import numpy as np
import pandas as pd

from gis_io.errors import input_error
from gis_io.soils.profiles import K_SI_PER_US, T_HA_PER_TON_ACRE, Profile, surveyed_profiles
from gis_io.tables import Sheet, column_key, find_header, read_table, sheet_of
from gis_io.text import key_of

# What is read of each table, and its place in the headerless form (SSURGO 2.2 and later)
_COLUMNS = {
    "mapunit": {"muname": 1, "mukey": 23},
    "component": {
        "comppct_r": 1,
        "compname": 3,
        "tfact": 15,
        "albedodry_r": 32,
        "hydgrp": 79,
        "mukey": 107,
        "cokey": 108,
    },
    "chorizon": {
        "hzdepb_r": 9,
        "fraggt10_r": 15,
        "frag3to10_r": 18,
        "sieveno10_r": 24,
        "sandtotal_r": 33,
        "sandvf_r": 48,
        "silttotal_r": 51,
        "claytotal_r": 60,
        "om_r": 66,
        "dbthirdbar_r": 72,
        "ksat_r": 82,
        "awc_r": 85,
        "wthirdbar_r": 91,
        "wfifteenbar_r": 94,
        "kwfact": 111,
        "kffact": 112,
        "caco3_r": 114,
        "cec7_r": 126,
        "cokey": 169,
        "chkey": 170,
    },
    "chfrags": {"fragvol_r": 1, "chkey": 10},
}
_FILE_NAMES = {
    "mapunit": "mapunit",
    "comp": "component",
    "component": "component",
    "chorizon": "chorizon",
    "chfrags": "chfrags",
}
# Our name, and the column and scale that give it
_PROPERTIES = {
    "depth_mm": ("hzdepb_r", 10),
    "sand": ("sandtotal_r", 0.01),
    "silt": ("silttotal_r", 0.01),
    "clay": ("claytotal_r", 0.01),
    "very_fine_sand": ("sandvf_r", 0.01),
    "organic_matter": ("om_r", 0.01),
    "carbonate": ("caco3_r", 0.01),
    "bulk_density_t_m3": ("dbthirdbar_r", 1),
    "wilting_point": ("wfifteenbar_r", 0.01),
    "field_capacity": ("wthirdbar_r", 0.01),
    "available_water": ("awc_r", 1),
    "conductivity_mm_h": ("ksat_r", 3.6),
    "cec_cmol_kg": ("cec7_r", 1),
}


def find_surveys(files: Iterable[Path]) -> list[dict[str, Path]]:
    """The tables of each folder that has a chorizon. Of two files for a table, the later is taken."""
    by_folder: dict[Path, dict[str, Path]] = {}
    for file in filter(table_in, files):
        by_folder.setdefault(file.parent, {})[table_in(file)] = file
    return [tables for tables in by_folder.values() if "chorizon" in tables]


def table_in(file: Path) -> str:
    is_table = file.suffix.lower() in (".txt", ".csv", ".xlsx")
    return _FILE_NAMES.get(column_key(file.stem).rpartition("_")[2], "") if is_table else ""


def read_ssurgo(tables: dict[str, Path], text_at: Callable[[Path], str]) -> dict[str, Profile]:
    """By mukey, the largest component that has horizons with a texture."""
    if "component" not in tables:
        raise input_error(
            tables["chorizon"].parent,
            "",
            "it has SSURGO's chorizon table but not its component table",
            "Add comp.txt or component.csv.",
        )
    sheets = {name: _read(name, path, text_at) for name, path in tables.items()}
    horizons, components = _horizons(sheets["chorizon"], sheets.get("chfrags")), sheets["component"]
    components.require("mukey", "cokey", "comppct_r")
    parts = pd.DataFrame(
        {
            "key": list(map(key_of, components.text("mukey"))),
            "cokey": list(map(key_of, components.text("cokey"))),
            "share": np.nan_to_num(components.numbers("comppct_r", 0, 100)),
            "component": components.text("compname"),
            "group": components.text("hydgrp"),
            "albedo": components.numbers("albedodry_r"),
            "tolerance_t_ha_yr": components.numbers("tfact") * T_HA_PER_TON_ACRE,
        }
    ).sort_values(["share", "cokey"], ascending=[False, True])
    largest = parts.drop_duplicates("key").set_index("key")
    chosen = parts[parts["cokey"].isin(horizons["cokey"])].drop_duplicates("key")
    stand_in = chosen["share"] < chosen["key"].map(largest["share"])
    note = (
        "its largest component, "
        + chosen["key"].map(largest["component"])
        + ", has no horizons, so "
        + chosen["component"]
        + " is used"
    )
    units = sheets.get("mapunit")
    names = dict(zip(map(key_of, units.text("mukey")), units.text("muname"), strict=True)) if units else {}
    chosen = chosen.assign(
        note=note.where(stand_in, ""),
        name=[names.get(key) or f"{name} {key}" for key, name in zip(chosen["key"], chosen["component"], strict=True)],
    )
    return surveyed_profiles(tables["chorizon"], horizons.merge(chosen, on="cokey"))


def _read(table: str, path: Path, text_at: Callable[[Path], str]) -> Sheet:
    places = _COLUMNS[table]
    if path.suffix.lower() == ".xlsx":
        return read_table(path, places)
    if len(find_header(text := text_at(path), places)[0]) > 1:
        return read_table(path, places, text)
    reader, width = csv.reader(io.StringIO(text), delimiter="|"), max(places.values()) + 1
    rows = [(0, list(places))]
    try:
        for row in filter(None, reader):
            if len(row) < width:
                raise csv.Error(f"it has {len(row)} values where SSURGO's {table} has {width}")
            rows.append((reader.line_num, [row[place] for place in places.values()]))
    except csv.Error as error:
        raise input_error(
            path, f"line {reader.line_num}", str(error), "Download it again, or give it a header row."
        ) from None
    return (
        sheet_of(path, rows)
        if len(rows) > 1
        else Sheet(path, dict.fromkeys(places, np.array([], object)), np.array([], np.int64), 0)
    )


def _horizons(sheet: Sheet, fragments: Sheet | None) -> pd.DataFrame:
    sheet.require("cokey", "hzdepb_r", "claytotal_r")
    rows = pd.DataFrame({name: sheet.numbers(column) * scale for name, (column, scale) in _PROPERTIES.items()})
    # Rock is counted as ground cover, so K is that of the fine earth.
    rows["k_factor"] = pd.Series(sheet.numbers("kffact")).fillna(pd.Series(sheet.numbers("kwfact"))) * K_SI_PER_US
    stones = (np.nan_to_num(sheet.numbers("fraggt10_r")) + np.nan_to_num(sheet.numbers("frag3to10_r"))) / 100
    fine_mass = (1 - stones) * sheet.numbers("sieveno10_r") / 100
    rows["rock"] = (1 - fine_mass) / 2.65 / ((1 - fine_mass) / 2.65 + fine_mass / rows["bulk_density_t_m3"].fillna(1.4))
    if fragments:
        volume = (
            pd.Series(fragments.numbers("fragvol_r") / 100)
            .groupby(np.array(list(map(key_of, fragments.text("chkey")))))
            .sum()
        )
        rows["rock"] = pd.Series(list(map(key_of, sheet.text("chkey")))).map(volume).fillna(rows["rock"])
    rows = rows.assign(cokey=list(map(key_of, sheet.text("cokey"))), line=sheet.lines)
    return rows[
        (rows[["sand", "silt", "clay"]].count(axis=1) >= 2)
        & (rows[["sand", "silt", "clay"]].sum(axis=1) > 0)
        & (rows["depth_mm"] > 0)
    ]
