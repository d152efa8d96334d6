"""Soil profiles from a table with a row for each layer: ours, or one under other names and units."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gis_io.errors import Report, listed
from gis_io.headers import Column, find_columns, known_headers, report_columns
from gis_io.soils import soilgrids
from gis_io.soils.columns import MEASURES, lengths_mm
from gis_io.soils.profiles import RANGES, TEXTURE, Profile, profiles_of
from gis_io.soils.shares import read_shares
from gis_io.tables import Sheet, find_header, read_table
from gis_io.text import key_of

_HEADERS = known_headers(MEASURES)
_TEXTS = ("id", "name", "texture", "hydrologic_group")
_PLACES = (("longitude", "latitude"), ("lon", "lat"), ("x", "y"))
_NUMBERING = ("layer", "horizon", "layer_no", "layer_number")


def sheets_with_soils(texts: Mapping[str, str]) -> list[str]:
    """Those whose header has a texture, the one with most of our columns first."""
    textures = known_headers({name: MEASURES[name] for name in (*TEXTURE, "texture")})
    found = {name: find_header(text, _HEADERS)[0] for name, text in texts.items()}
    with_soils = [name for name in found if len(found[name]) > 1 and not found[name].isdisjoint(textures)]
    return sorted(with_soils, key=lambda name: -len(found[name]))


def read_soil_table(path: Path, report: Report, text: str | None = None) -> dict[str, Profile]:
    """Profiles by id."""
    return profiles_in(read_table(path, _HEADERS, text, report), report)


def profiles_in(sheet: Sheet, report: Report) -> dict[str, Profile]:
    sheet = _with_ids(soilgrids.with_units(sheet, report))
    columns = _usable_columns(sheet)
    report_columns(sheet, MEASURES, columns, report, [*_NUMBERING, *(name for pair in _PLACES for name in pair)])
    header = {name: columns[name].header if name in columns else name for name in MEASURES}
    ids, names = sheet.text(header["id"]), sheet.text(header["name"])
    sheet.refuse(ids == "", header["id"], "is empty", "Give every row the id of its soil.")
    groups = pd.Series(sheet.text(header["hydrologic_group"]), dtype=object).str.upper()
    unknown_group = ~groups.str.fullmatch(r"([ABC]/D|[ABCD])?").to_numpy(bool)
    sheet.refuse(unknown_group, header["hydrologic_group"], "is not a hydrologic group", "Use A, B, C or D.")
    keys, depths_mm = _layering(sheet, columns, report)
    rows = pd.DataFrame(
        {
            **_properties(sheet, columns),
            **read_shares(sheet, columns, report),
            "depth_mm": depths_mm,
            "texture": sheet.text(header["texture"]),
            "name": np.where(names == "", ids, names),
            "group": groups,
            "key": keys,
            "alias": np.where(keys == list(map(key_of, ids)), "", ids),  # a map tells them by their spelling
            "line": sheet.lines,
        }
    )
    clashing = rows.duplicated("key", keep=False) & (rows["depth_mm"].isna() | rows.duplicated(["key", "depth_mm"]))
    remedy = "Give each layer its own depth_mm, which is that of its bottom, or give thickness_mm."
    sheet.refuse(clashing.to_numpy(), header["id"], "has several rows without distinct depths", remedy)
    if len(unordered := rows["name"][rows.groupby("key")["depth_mm"].diff() < 0].unique()):
        report.alert(
            f"{sheet.path.name}: the layers of soil {listed(unordered)} are not in order of depth, and were sorted. "
            f"If {header['depth_mm']} holds thicknesses, name it thickness_{columns['depth_mm'].unit or 'mm'}."
        )
    stated = all(columns[name].unit for name in ("organic_matter", "organic_carbon") if name in columns)
    profiles = profiles_of(sheet.path, rows)
    return {key: profile._replace(typed=True, organic_unit_stated=stated) for key, profile in profiles.items()}


def _usable_columns(sheet: Sheet) -> dict[str, Column]:
    """A column of words under another name than ours, such as stones that are "few", is not that quantity."""
    columns = {
        name: column
        for name, column in find_columns(sheet, MEASURES).items()
        if name in _TEXTS
        or column.header == name
        or column.unit
        or re.search(r"\d", "".join(sheet.text(column.header)))
    }
    columns.pop("thickness_mm" if "depth_mm" in columns else "top_mm", None)
    return columns


def _with_ids(sheet: Sheet) -> Sheet:
    """Without ids, soils go by their names or places; and without those, layers are of one soil."""
    columns = find_columns(sheet, MEASURES)
    if "id" in columns:
        return sheet
    if "name" in columns:
        return sheet.with_columns({"id": sheet.text(columns["name"].header)})
    if place := next((pair for pair in _PLACES if all(name in sheet for name in pair)), None):
        return sheet.with_columns({"id": sheet.text(place[0]) + " " + sheet.text(place[1])})
    depths = sheet.text(columns["depth_mm"].header if "depth_mm" in columns else "")
    if len(set(depths)) < len(sheet) or set(sheet.columns) - {one.header for one in columns.values()} - {*_NUMBERING}:
        sheet.require("id")  # a column that is not understood may tell several soils apart
    return sheet.with_columns({"id": np.full(len(sheet), sheet.path.stem, object)})


def _properties(sheet: Sheet, columns: Mapping[str, Column]) -> dict[str, NDArray[Any]]:
    given = {name: columns[name] for name in RANGES if name in columns and name != "depth_mm"}
    if (k_factor := given.get("k_factor")) and k_factor.scale == 1:
        sheet.refuse(
            k_factor.numbers(sheet) > RANGES["k_factor"][1],
            k_factor.header,
            "is too large for t·ha·h/(ha·MJ·mm)",
            "Multiply a K in US units by 0.1317, or name the column k_factor_us.",
        )
    if (density := given.get("bulk_density_t_m3")) and not density.unit and (density.numbers(sheet) > 300).any():
        given["bulk_density_t_m3"] = Column(density.header, "kg_m3", 0.001)
    return {name: column.numbers(sheet, *RANGES[name]) for name, column in given.items()}


def _layering(sheet: Sheet, columns: Mapping[str, Column], report: Report) -> tuple[pd.Series, pd.Series]:
    """Each row's soil, and the depth of its bottom in mm."""
    column = columns.get("depth_mm") or columns.get("thickness_mm")
    lengths = pd.Series(lengths_mm(sheet, column, report) if column else np.full(len(sheet), np.nan))
    keys = _keys(sheet, columns["id"].header, lengths if "depth_mm" in columns else lengths * np.nan, report)
    return keys, lengths.groupby(keys).cumsum() if "thickness_mm" in columns else lengths


def _keys(sheet: Sheet, header: str, depths_mm: pd.Series, report: Report) -> pd.Series:
    """Ids that differ only in case, as a survey's CaB and CAB do, are numbered if each starts a profile."""
    ids = pd.Series(sheet.text(header), dtype=object)
    keys = ids.map(key_of)
    in_case = ids.groupby(ids.str.casefold()).transform("nunique") > 1
    starts_anew = (ids != ids.groupby(keys).shift()) & keys.duplicated() & ~(depths_mm.groupby(keys).diff() > 0)
    apart = in_case & starts_anew.groupby(keys).transform("any")
    if (in_case & ~apart).any():
        report.alert(
            f"{sheet.path.name}: {listed(ids[in_case & ~apart].unique())} differ only in case, and are taken as "
            "layers of the same soil. If they are not, give each its own id."
        )
    spelling = ids.groupby(keys).transform(lambda spellings: pd.factorize(spellings)[0] + 1)
    return keys.mask(apart, keys + " (" + spelling.astype(str) + ")")
