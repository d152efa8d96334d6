"""Soil profiles from the product's layered CSV."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gis_io.errors import Report, listed
from gis_io.tables import Sheet, read_table
from gis_io.text import key_of

_TEXTURE = ("sand", "silt", "clay")
_SHARES = (*_TEXTURE, "very_fine_sand", "organic_matter", "carbonate", "rock")
_WATER = ("wilting_point", "field_capacity", "porosity")
_RANGES = {
    "depth_mm": (10, 20_000),
    "bulk_density_t_m3": (0.05, 2.3),
    "conductivity_mm_h": (1e-6, 5000),
    "k_factor": (0, 0.1317),
    "cec_cmol_kg": (0, 300),
    "albedo": (0.01, 0.7),
    "campbell_b": (1, 30),
    "air_entry_j_kg": (-100, -0.001),
    "impervious_depth_mm": (20, 20_000),
}
_TEXTS = ("id", "name", "texture", "hydrologic_group")
_KNOWN = (*_TEXTS, *_RANGES, *(name + unit for name in (*_SHARES, *_WATER) for unit in ("", "_pct")))


class Layer(NamedTuple):
    """Shares are fractions; NaN means not given."""

    depth_mm: float = np.nan  # of its bottom
    texture: str = ""  # a USDA class, standing in for sand, silt and clay
    sand: float = np.nan
    silt: float = np.nan
    clay: float = np.nan
    very_fine_sand: float = np.nan
    organic_matter: float = np.nan
    carbonate: float = np.nan
    rock: float = np.nan
    bulk_density_t_m3: float = np.nan
    wilting_point: float = np.nan
    field_capacity: float = np.nan
    porosity: float = np.nan
    conductivity_mm_h: float = np.nan
    cec_cmol_kg: float = np.nan
    campbell_b: float = np.nan
    air_entry_j_kg: float = np.nan


class Profile(NamedTuple):
    name: str
    layers: list[Layer]  # from the top down
    hydrologic_group: str = ""
    k_factor: float = np.nan  # t·ha·h/(ha·MJ·mm)
    place: str = ""  # in its file
    albedo: float = np.nan
    impervious_depth_mm: float = np.nan


def read_soil_table(path: Path, report: Report) -> dict[str, Profile]:
    """Profiles by id. Each row is a layer."""
    sheet = read_table(path, _KNOWN)
    sheet.require("id")
    if unused := [name for name in sheet.columns if name not in _KNOWN]:
        report.warn(f"{path.name}: column {listed(unused)} is not used.")
    sheet.refuse(sheet.text("id") == "", "id", "is empty", "Give every row the id of its soil.")
    groups = pd.Series(sheet.text("hydrologic_group"), dtype=object).str.upper()
    unknown_group = ~groups.str.fullmatch(r"([ABC]/D|[ABCD])?").to_numpy(bool)
    sheet.refuse(unknown_group, "hydrologic_group", "is not a hydrologic group", "Use A, B, C or D.")
    us_units = sheet.numbers("k_factor") > _RANGES["k_factor"][1]
    sheet.refuse(us_units, "k_factor", "is too large for t·ha·h/(ha·MJ·mm)", "Multiply a K in US units by 0.1317.")
    rows = pd.DataFrame(
        {
            **{name: sheet.numbers(name, *limits) for name, limits in _RANGES.items()},
            **_shares(sheet),
            "texture": sheet.text("texture"),
            "name": np.where(sheet.text("name") == "", sheet.text("id"), sheet.text("name")),
            "group": groups.str[-1:],  # a dual group is D where undrained
            "key": [key_of(code) for code in sheet.text("id")],
            "line": sheet.lines,
        }
    )
    clashing = rows.duplicated("key", keep=False) & (rows["depth_mm"].isna() | rows.duplicated(["key", "depth_mm"]))
    sheet.refuse(
        clashing.to_numpy(), "id", "has several rows without distinct depths", "Give each layer its own depth_mm."
    )
    return {key: _profile(layers.sort_values("depth_mm")) for key, layers in rows.groupby("key", sort=False)}


def _profile(rows: pd.DataFrame) -> Profile:
    layers = [Layer(*row) for row in rows[list(Layer._fields)].itertuples(index=False)]
    whole = {name: next(iter(rows[name].dropna()), np.nan) for name in ("k_factor", "albedo", "impervious_depth_mm")}
    group = next(filter(None, rows["group"]), "")
    return Profile(rows["name"].iloc[0], layers, group, place=f"line {rows['line'].iloc[0]}", **whole)


def _shares(sheet: Sheet) -> dict[str, NDArray[Any]]:
    """Fractions. A column without _pct follows the texture: percent if sand, silt or clay is above 1."""
    percent_texture = any((sheet.numbers(name) > 1).any() or f"{name}_pct" in sheet for name in _TEXTURE)
    shares = {}
    for name in (*_SHARES, *_WATER):
        column = f"{name}_pct" if f"{name}_pct" in sheet else name
        # Water contents below 1 % do not occur, so their own size settles their unit.
        percent = column != name or ((sheet.numbers(name) > 1).any() if name in _WATER else percent_texture)
        shares[name] = sheet.numbers(column, 0, 100 if percent else 1) / (100 if percent else 1)

    texture = np.array([shares[name] for name in _TEXTURE])
    given, total = np.isfinite(texture).sum(axis=0), np.nansum(texture, axis=0)
    column = next((name for name in sheet.columns if name.startswith(_TEXTURE)), "id")
    remedy = "Give two of sand, silt and clay, or a texture class."
    sheet.refuse((given < 2) & (sheet.text("texture") == ""), "id", "has no texture", remedy)
    # Some surveys give shares of the whole soil, rock included.
    whole = (np.abs(total - 1) <= 0.03) | (np.abs(total + np.nan_to_num(shares["rock"]) - 1) <= 0.03)
    problem = "and the other shares of sand, silt and clay do not add up to 100 %"
    sheet.refuse(((given == 3) & ~(whole & (total > 0))) | (total > 1.03), column, problem, "Correct the three values.")
    texture = np.where(given == 2, np.where(np.isnan(texture), np.maximum(1 - total, 0), texture), texture)
    shares.update(zip(_TEXTURE, texture / texture.sum(axis=0), strict=True))
    return shares
