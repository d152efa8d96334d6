"""SoilGrids' point values, turned into a table with a row for each layer and a unit in each header."""

import json
import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd

from gis_io.errors import Report, input_error, listed
from gis_io.headers import Column, find_columns
from gis_io.soils.columns import MEASURES
from gis_io.tables import Sheet, column_key, find_header, read_table

# Each property's unit as it is stored, in whole numbers, and as ISRIC's conversion factor makes it
_UNITS = {
    **dict.fromkeys(("sand", "silt", "clay"), ("g_kg", "pct")),
    "soc": ("dg_kg", "g_kg"),
    "bdod": ("cg_cm3", "kg_dm3"),
    "cec": ("mmol_kg", "cmol_kg"),
    **dict.fromkeys(("cfvo", "wv0033", "wv1500"), ("cm3_dm3", "pct")),
}
_OWN_NAMES = ("bdod", "cfvo", "phh2o", "ocd", "wv0033", "wv1500")
_OWN_DEPTHS = {"0_5cm", "5_15cm", "15_30cm"}
_PROPERTY, _DEPTH = ("soil_property", "property", "variable"), ("depth", "label", "depth_label")
_VALUE, _SOIL = ("mean", "value", "q0_5", "median"), ("id", "name", "lon", "lat", "longitude", "latitude", "x", "y")
# Such as clay_0-5cm_mean, or "Sand 0-30 cm (%)"
_LAYER_HEADER = re.compile(r"(?P<name>[a-z]\w*?)_(?P<top>\d+)_(?P<bottom>\d+)_?cm(_mean|_q0_5|_median)?(?P<unit>_\w+)?")


def layers_in(path: Path, text: str, report: Report) -> Sheet | None:
    """From the service's JSON, a row for each property and depth, or a column for each. None for any other file."""
    if text.lstrip().startswith("{") and '"unit_measure"' in text:
        return _by_layer(path, _from_json(path, text))
    found = find_header(text, (*_PROPERTY, *_DEPTH, *_VALUE))[0]
    if all(found & set(names) for names in (_PROPERTY, _DEPTH, _VALUE)):
        return _by_layer(path, _from_rows(read_table(path, found, text, report)))
    if len(find_header(text, _LayerHeaders())[0]) > 1:
        return _by_layer(path, _from_columns(read_table(path, _LayerHeaders(), text, report), report))
    return None


class _LayerHeaders:
    def __contains__(self, header: object) -> bool:
        return _LAYER_HEADER.fullmatch(str(header)) is not None


def _from_json(path: Path, text: str) -> pd.DataFrame:
    try:
        values = [
            (layer["name"], depth["label"], depth["values"].get("mean", depth["values"].get("Q0.5")))
            for layer in json.loads(text)["properties"]["layers"]
            for depth in layer["depths"]
        ]
        rows = [
            (path.stem, f"{name}_{_UNITS[name][0]}", str(depth), "" if value is None else str(value), 1)
            for name, depth, value in values
            if name in _UNITS
        ]
    except (ValueError, LookupError, TypeError, AttributeError) as error:
        raise input_error(path, "", f"it is not a whole reply of SoilGrids ({error})", "Download it again.") from None
    return pd.DataFrame(rows, columns=["id", "_property", "depth", "_value", "_line"])


def _from_rows(sheet: Sheet) -> pd.DataFrame:
    name, depth, value = (next(one for one in names if one in sheet) for names in (_PROPERTY, _DEPTH, _VALUE))
    columns = {"_property": list(map(column_key, sheet.text(name))), "depth": sheet.text(depth)}
    rows = pd.DataFrame({**_soils(sheet), **columns, "_value": sheet.text(value), "_line": sheet.lines})
    return rows[rows["_property"] != "ocs"]  # a stock over a depth of its own


def _from_columns(sheet: Sheet, report: Report) -> pd.DataFrame:
    headers = {header: _LAYER_HEADER.fullmatch(header) for header in sheet.columns}
    whole = _soils(sheet) | {header: sheet.text(header) for header, parts in headers.items() if not parts}
    layers = {header: parts for header, parts in headers.items() if parts and parts["name"] != "ocs"}
    if spreads := [header for header in layers if re.search("_(q0_[09]5|uncertainty)$", header)]:
        report.warn(f"{sheet.path.name}: column {listed(spreads)} is not used.")
    frames = [
        pd.DataFrame(
            whole
            | {
                "_property": parts["name"] + (parts["unit"] or ""),
                "depth": f"{parts['top']}-{parts['bottom']}cm",
                "_value": sheet.text(header),
                "_line": sheet.lines,
            }
        )
        for header, parts in layers.items()
        if header not in spreads
    ]
    return pd.concat(frames) if frames else pd.DataFrame({"_value": []})


def _soils(sheet: Sheet) -> dict[str, np.ndarray]:
    """The columns that tell one soil from another."""
    named = find_columns(sheet, {"id": MEASURES["id"]._replace(stems=tuple(set(MEASURES["id"].stems) - {"value"}))})
    return {name: sheet.text(name) for name in (*(one.header for one in named.values()), *_SOIL) if name in sheet}


def _by_layer(path: Path, values: pd.DataFrame) -> Sheet:
    """From a row for each value; no header can start with the _ of its columns. Empty points are left out."""
    values = values[~values["_value"].astype(str).str.lower().isin(["", "na", "nan", "null", "none", "-32768"])]
    if values.empty:
        raise input_error(path, "", "it has no values, as in towns and on water", "Choose a point on open land.")
    index = [name for name in values if name not in ("_property", "_value", "_line")]
    if (twice := values.duplicated([*index, "_property"])).any():
        first = values[twice].iloc[0]
        problem = f"{first['_property']} at {first['depth']} is given twice"
        raise input_error(path, f"line {first['_line']}", problem, "Give each point its own id.")
    layers = values.pivot(index=index, columns="_property", values="_value").fillna("")
    layers["_line"] = values.groupby(index)["_line"].min()
    layers = layers.reset_index()
    tops = pd.to_numeric(layers["depth"].str.extract(r"(\d+)")[0])
    layers = layers.iloc[np.argsort(tops.to_numpy(), kind="stable")]
    lines = layers.pop("_line").to_numpy(np.int64)
    return Sheet(path, {str(name): cells.to_numpy(object) for name, cells in layers.items()}, lines, 0)


def with_units(sheet: Sheet, report: Report) -> Sheet:
    """Gives SoilGrids' names their units, if the table is one of its. The size of the texture tells which they are."""
    texture = [one for name, one in find_columns(sheet, MEASURES).items() if name in ("sand", "silt", "clay")]
    depths = {column_key(cell).replace("_cm", "cm") for cell in set(sheet.text("depth"))}
    bare = [name for name in _UNITS if name in sheet]
    if not bare or not (any(name in sheet for name in _OWN_NAMES) or depths >= _OWN_DEPTHS or _stored(sheet, texture)):
        return sheet
    stored = any(one.scale == 0.001 for one in texture) or _stored(sheet, texture)
    if "soc" in bare or "cec" in bare:  # the others' units are plain from their size
        units = (f"{name} in {_UNITS[name][not stored].replace('_', '/')}" for name in ("soc", "cec") if name in bare)
        report.warn(f"{sheet.path.name} is taken to have SoilGrids' units, with {' and '.join(units)}.")
    renamed = {name: f"{name}_{_UNITS[name][not stored]}" for name in bare}
    return replace(sheet, columns={renamed.get(name, name): cells for name, cells in sheet.columns.items()})


def _stored(sheet: Sheet, texture: list[Column]) -> bool:
    """Whether the texture is in g/kg without saying so."""
    sizes = [pd.to_numeric(pd.Series(sheet.text(one.header)), errors="coerce") for one in texture if not one.unit]
    return bool(sizes) and bool(pd.concat(sizes, axis=1).sum(axis=1).median() > 200)
