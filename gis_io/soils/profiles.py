"""What every soil reader returns."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from gis_io.errors import input_error

K_SI_PER_US = 0.1317
T_HA_PER_TON_ACRE = 2.2417
ORGANIC_MATTER_PER_CARBON = 1.724
TEXTURE = ("sand", "silt", "clay")
SHARES = (*TEXTURE, "very_fine_sand", "organic_matter", "carbonate", "rock")
WATER = ("wilting_point", "field_capacity", "porosity", "available_water")
RANGES = {
    "depth_mm": (1, 20_000),
    "bulk_density_t_m3": (0.05, 2.3),
    "conductivity_mm_h": (1e-6, 5000),
    "k_factor": (0, K_SI_PER_US),
    "cec_cmol_kg": (0, 300),
    "albedo": (0.01, 0.7),
    "campbell_b": (1, 30),
    "air_entry_j_kg": (-100, -0.001),
    "impervious_depth_mm": (20, 20_000),
    "tolerance_t_ha_yr": (0.01, 1000),
}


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
    available_water: float = np.nan  # between the first two
    conductivity_mm_h: float = np.nan
    cec_cmol_kg: float = np.nan
    campbell_b: float = np.nan
    air_entry_j_kg: float = np.nan


class Profile(NamedTuple):
    name: str
    layers: list[Layer]  # from the top down
    hydrologic_group: str = ""
    k_factor: float = np.nan  # t·ha·h/(ha·MJ·mm)
    file: Path | str = ""
    place: str = ""
    alias: str = ""  # another code that a map may give it
    note: str = ""  # to report if it is used
    drained_group: str = ""  # the first of a dual group, such as B/D
    albedo: float = np.nan
    impervious_depth_mm: float = np.nan
    tolerance_t_ha_yr: float = np.nan
    typed: bool = False  # from a table that people fill in, and so may hold their slips
    organic_unit_stated: bool = True
    repeats: bool = False  # from one of several files that may each hold it


def profiles_of(path: Path, rows: pd.DataFrame) -> dict[str, Profile]:
    """From a row per layer. It has a key, a name and a line, and any fields of `Layer` and `Profile`."""
    texts = dict.fromkeys(("texture", "group", "alias", "note"), "")
    rows = (
        rows.reindex(columns=list(dict.fromkeys([*rows, *Layer._fields, *RANGES, *texts])))
        .astype(dict.fromkeys(texts, object))
        .fillna(texts)
    )
    by_key: dict[str, list[dict[str, Any]]] = {}
    for row in rows.sort_values("depth_mm", kind="stable").to_dict("records"):
        by_key.setdefault(row["key"], []).append(row)
    return {key: _profile(path, by_key[key]) for key in rows["key"].unique()}


def _profile(path: Path, rows: list[dict[str, Any]]) -> Profile:
    layers, top = [Layer(**{name: row[name] for name in Layer._fields}) for row in rows], rows[0]
    whole: dict[str, Any] = {
        name: next((row[name] for row in rows if not np.isnan(row[name])), np.nan)
        for name in ("k_factor", "albedo", "impervious_depth_mm", "tolerance_t_ha_yr")
    }
    groups = next((row["group"] for row in rows if row["group"]), "").upper()
    group = groups[-1:]  # a dual group is D where undrained
    return Profile(
        top["name"],
        layers,
        group * (group in "ABCD"),
        file=path,
        place=f"line {top['line']}",
        alias=top["alias"],
        note=top["note"],
        drained_group=groups[0] if groups in ("A/D", "B/D", "C/D") else "",
        **whole,
    )


def surveyed_profiles(path: Path, rows: pd.DataFrame) -> dict[str, Profile]:
    """Like `profiles_of`, for a file that the user did not write: an impossible value is left to be estimated."""
    if rows.empty:
        raise input_error(path, "", "it holds no soil with a depth and a texture", "Export the soils again.")
    limits = RANGES | dict.fromkeys(SHARES, (0, 1)) | dict.fromkeys(WATER, (0.001, 0.99))
    rows = rows.reindex(columns=list(dict.fromkeys([*rows, *limits]))).reset_index(drop=True)
    for name, (low, high) in limits.items():
        rows[name] = rows[name].where(rows[name].between(low, high))
    ordered = (rows["wilting_point"], rows["field_capacity"], rows["porosity"])
    rows.loc[(ordered[0] >= ordered[1]) | (ordered[0] >= ordered[2]), ["wilting_point", "field_capacity"]] = np.nan
    rows.loc[ordered[1] >= ordered[2], "porosity"] = np.nan
    texture = rows[list(TEXTURE)]
    texture = texture.where(texture.notna(), (1 - texture.sum(axis=1)).clip(lower=0), axis=0)
    usable = (rows[list(TEXTURE)].count(axis=1) >= 2) & (texture.sum(axis=1) > 0) & rows["depth_mm"].notna()
    if not usable.any():
        raise input_error(
            path, f"line {rows['line'][0]}", "no layer has a depth and two of sand, silt and clay", "Mend the layers."
        )
    rows[list(TEXTURE)] = texture.div(texture.sum(axis=1), axis=0)
    # Programs need a number in every column, so 0 is left where K is not known.
    unknown_k = rows["k_factor"] == 0
    rows["k_factor"] = rows["k_factor"].mask(unknown_k)
    unknown_k = unknown_k.groupby(rows["key"]).transform("first")
    estimated = rows["k_factor"].groupby(rows["key"]).transform("count") == 0
    notes = {
        "its layers without a texture are left out": rows["key"].isin(rows["key"][~usable]),
        "its erodibility (USLE_K) is 0, so it is estimated": unknown_k & estimated,
        "its erodibility (USLE_K) is 0 on top, so that of a lower layer is used": unknown_k & ~estimated,
    }
    rows["note"] = rows.get("note", "")
    for note, applies in notes.items():
        rows["note"] = rows["note"].mask(applies, (rows["note"] + f"; {note}").str.removeprefix("; "))
    return profiles_of(path, rows[usable].drop_duplicates(["key", "depth_mm"]))
