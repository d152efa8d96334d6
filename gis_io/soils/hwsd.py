"""The Harmonized World Soil Database: version 1 with a topsoil and a subsoil in each row, and 2 with a row a layer."""

from pathlib import Path

import numpy as np
import pandas as pd

from gis_io.soils.profiles import ORGANIC_MATTER_PER_CARBON, TEXTURE, Profile, surveyed_profiles
from gis_io.tables import Sheet, find_header, read_table
from gis_io.text import key_of

# Our name, its scale, and the columns that can give it, the best first. A .dbf cuts them to ten letters.
_PROPERTIES = {
    **{name: (0.01, (name,)) for name in TEXTURE},
    "organic_matter": (0.01 * ORGANIC_MATTER_PER_CARBON, ("oc", "org_carbon")),
    "rock": (0.01, ("gravel", "coarse")),
    "carbonate": (0.01, ("caco3", "tcarbon_eq")),
    "bulk_density_t_m3": (1, ("bulk_density", "bulk_den", "bulk", "ref_bulk_density", "ref_bulk")),
    "cec_cmol_kg": (1, ("cec_soil",)),
}
_UNIT_CODES = ("mu_global", "hwsd2_smu_id", "hwsd2_smu", "smu_id", "value", "id")
_SOIL_NAMES = ("su_sym90", "su_sym74", "wrb4", "wrb2", "fao90")
_HEADERS = (*_UNIT_CODES, "share", "t_sand", "t_silt", "t_clay", "botdep", *TEXTURE)
_BOTTOMS_MM = {"t_": 300.0, "s_": 1000.0}


def is_hwsd(text: str) -> bool:
    found = find_header(text, _HEADERS)[0]
    return len(found & {"t_sand", "t_silt", "t_clay"}) > 1 or {"botdep", "clay"} <= found


def read_hwsd(path: Path, text: str) -> dict[str, Profile]:
    """By mapping unit, the soil with the largest share that has a texture."""
    sheet = read_table(path, _HEADERS, text)
    code = next((name for name in _UNIT_CODES if name in sheet), _UNIT_CODES[0])
    sheet.require(code)
    soils = pd.DataFrame(
        {
            "key": list(map(key_of, sheet.text(code))),
            "share": np.nan_to_num(sheet.numbers("share")),
            "symbol": next((sheet.text(name) for name in _SOIL_NAMES if any(sheet.text(name))), ""),
            "line": sheet.lines,
        }
    )
    if "botdep" in sheet:
        rows = _layer(sheet, "", soils).assign(depth_mm=sheet.numbers("botdep") * 10, part=sheet.text("sequence"))
    else:
        # Shallow soils have a reference depth of 10 or 30 cm.
        deepest_mm = np.where(sheet.numbers("ref_depth") > 0, sheet.numbers("ref_depth") * 10, np.inf)
        rows = pd.concat(
            _layer(sheet, prefix, soils).assign(depth_mm=np.minimum(bottom_mm, deepest_mm), part=sheet.lines)
            for prefix, bottom_mm in _BOTTOMS_MM.items()
        )
    largest = rows.groupby("key")["share"].max()
    rows = rows[(rows[list(TEXTURE)].count(axis=1) > 1) & (rows[list(TEXTURE)].sum(axis=1) > 0)]
    chosen = rows.sort_values("share", ascending=False, kind="stable").drop_duplicates("key")
    rows = rows.merge(chosen[["key", "part", "share"]])
    notes = [
        f"the {'largest with a texture' if share < largest[key] else 'largest'} of its mapping unit's soils, "
        f"with {share:g} %, stands for all of it" * (0 < share < 100)
        for key, share in zip(rows["key"], rows["share"], strict=True)
    ]
    names = [f"{symbol} {key}".strip() for symbol, key in zip(rows["symbol"], rows["key"], strict=True)]
    return surveyed_profiles(path, rows.assign(name=names, note=notes))


def _layer(sheet: Sheet, prefix: str, soils: pd.DataFrame) -> pd.DataFrame:
    """Negative values mark what is missing."""
    layer = soils.copy()
    for name, (scale, columns) in _PROPERTIES.items():
        values = pd.DataFrame({one: sheet.numbers(prefix + one) for one in columns if prefix + one in sheet})
        layer[name] = values.where(values >= 0).bfill(axis=1).iloc[:, 0] * scale if len(values.columns) else np.nan
    return layer
