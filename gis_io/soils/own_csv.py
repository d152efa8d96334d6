"""Soil profiles from the product's layered CSV."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gis_io.errors import Report, listed
from gis_io.soils.profiles import RANGES, SHARES, TEXTURE, WATER, Profile, profiles_of
from gis_io.tables import Sheet, read_table
from gis_io.text import key_of

_TEXTS = ("id", "name", "texture", "hydrologic_group")
_KNOWN = (*_TEXTS, *RANGES, *(name + unit for name in (*SHARES, *WATER) for unit in ("", "_pct")))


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
    us_units = sheet.numbers("k_factor") > RANGES["k_factor"][1]
    sheet.refuse(us_units, "k_factor", "is too large for t·ha·h/(ha·MJ·mm)", "Multiply a K in US units by 0.1317.")
    rows = pd.DataFrame(
        {
            **{name: sheet.numbers(name, *limits) for name, limits in RANGES.items()},
            **_shares(sheet),
            "texture": sheet.text("texture"),
            "name": np.where(sheet.text("name") == "", sheet.text("id"), sheet.text("name")),
            "group": groups,
            "key": [key_of(code) for code in sheet.text("id")],
            "line": sheet.lines,
        }
    )
    clashing = rows.duplicated("key", keep=False) & (rows["depth_mm"].isna() | rows.duplicated(["key", "depth_mm"]))
    sheet.refuse(
        clashing.to_numpy(), "id", "has several rows without distinct depths", "Give each layer its own depth_mm."
    )
    return profiles_of(path, rows)


def _shares(sheet: Sheet) -> dict[str, NDArray[Any]]:
    """Fractions. A column without _pct follows the texture: percent if sand, silt or clay is above 1."""
    percent_texture = any((sheet.numbers(name) > 1).any() or f"{name}_pct" in sheet for name in TEXTURE)
    shares = {}
    for name in (*SHARES, *WATER):
        column = f"{name}_pct" if f"{name}_pct" in sheet else name
        # Water contents below 1 % do not occur, so their own size settles their unit.
        percent = column != name or ((sheet.numbers(name) > 1).any() if name in WATER else percent_texture)
        shares[name] = sheet.numbers(column, 0, 100 if percent else 1) / (100 if percent else 1)

    texture = np.array([shares[name] for name in TEXTURE])
    given, total = np.isfinite(texture).sum(axis=0), np.nansum(texture, axis=0)
    column = next((name for name in sheet.columns if name.startswith(TEXTURE)), "id")
    remedy = "Give two of sand, silt and clay, or a texture class."
    sheet.refuse((given < 2) & (sheet.text("texture") == ""), "id", "has no texture", remedy)
    # Some surveys give shares of the whole soil, rock included.
    whole = (np.abs(total - 1) <= 0.03) | (np.abs(total + np.nan_to_num(shares["rock"]) - 1) <= 0.03)
    problem = "and the other shares of sand, silt and clay do not add up to 100 %"
    sheet.refuse(((given == 3) & ~(whole & (total > 0))) | (total > 1.03), column, problem, "Correct the three values.")
    texture = np.where(given == 2, np.where(np.isnan(texture), np.maximum(1 - total, 0), texture), texture)
    shares.update(zip(TEXTURE, texture / texture.sum(axis=0), strict=True))
    return shares
