"""Reopens saved results."""

import json
import re
import sqlite3
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio

from geoerosion.project.schema.keys import Point
from geoerosion.results.canvas import Canvas
from geoerosion.results.folder import LAYERS_FILE, OUTLET_FILE, STUDY_FILE, SUMMARY_FILE, site_prefix
from geoerosion.results.layers import Layers
from geoerosion.results.numbers import RunNumbers
from geoerosion.results.registry import MAPS
from geoerosion.results.sources import Site
from geoerosion.results.summary import FORMAT
from gis_io.errors import InputError, input_error, marked, require_file
from gis_io.folders import recover
from gis_io.rasters import read_map
from gis_io.saving.drafts import lies_within
from gis_io.saving.user_layers import our_layers
from gis_io.tables import read_written_table
from gis_io.vectors import rasterize, read_geopackage

_TEXTS = ("name", "soil", "management", "station", "region", "operations", "process", "kind")
_COUNTS = ("land_unit", "month", "days")
_IDS = ("cell_id", "reach_id", "receiver_id")
_TABLES = re.compile(r"(land_units|months|hydrograph|wind_\w+)\.csv")
_LAYER_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError)
_DAILY_STATE = re.compile(r"daily_state_(\d+)\.csv")


def saved_numbers(path: Path) -> RunNumbers:
    """`path` is a folder of results, or its summary."""
    folder = path.parent if path.name == SUMMARY_FILE else path
    try:
        return _numbers_in(folder, _summary_in(folder))
    except InputError:
        raise
    except (OSError, ValueError, LookupError, TypeError, sqlite3.Error, *_LAYER_ERRORS) as error:
        problem = f"its results are damaged or were changed ({type(error).__name__}: {error})"
        raise input_error(folder, "", problem, "Run the project again.") from None


def _summary_in(folder: Path) -> dict[str, Any]:
    require_file(folder)
    if not (folder / SUMMARY_FILE).is_file():
        recover(folder)
    if not (folder / SUMMARY_FILE).is_file():
        is_study = (folder / STUDY_FILE).is_file()
        remedy = (
            "It holds a study, whose runs are in its subfolders." if is_study else "Give the --out folder of a run."
        )
        raise input_error(folder, "", f"it has no {SUMMARY_FILE}", remedy)
    _require_own_files(folder)
    summary = json.loads((folder / SUMMARY_FILE).read_text(encoding="utf-8"))
    if summary["format"] > FORMAT:
        problem = f"it has format {summary['format']}, and this version reads up to {FORMAT}"
        raise input_error(folder / SUMMARY_FILE, "", problem, "Upgrade geoerosion.")
    if OUTLET_FILE not in summary["files"]:
        raise input_error(folder, "", "it holds a delineation, not a run", f"Read {LAYERS_FILE} with geopandas.")
    summary["warnings"] = marked(summary["warnings"], summary.setdefault("alerts", []))
    return dict(summary)


def _require_own_files(folder: Path) -> None:
    """Results may come from someone else, and must not show what else is on this machine."""
    for path in (*folder.iterdir(), *(folder / "maps").glob("*")):
        could_be_read = path.name in ("maps", SUMMARY_FILE, LAYERS_FILE) or path.suffix in (".csv", ".tif")
        if could_be_read and not lies_within(folder, path.relative_to(folder).as_posix()):
            raise input_error(path, "", "it is a link to something outside the results", "Put a copy in its place.")


def _numbers_in(folder: Path, summary: dict[str, Any]) -> RunNumbers:
    files = summary.pop("files")

    def table(name: str) -> pd.DataFrame:
        return read_written_table(folder / name, (*_TEXTS, *_IDS), _COUNTS)

    layers = _layers(folder, files)
    tables = {name: table(name) for name in files if _TABLES.fullmatch(name)}
    cell_ids, reach_ids, sites = layers["cells"]["cell_id"], layers["reaches"]["reach_id"], []
    for number, label in enumerate([reach_ids[0], *summary["kept_reaches"]]):
        prefix = site_prefix(number, str(label))
        sources = table(f"{prefix}_sources.csv")
        sources.index = pd.Index(cell_ids.astype(str)).get_indexer(sources["cell_id"])
        sources["cell_id"] = cell_ids.convert_dtypes().reindex(sources.index).array
        sources["reach_id"] = sources["reach_id"].astype(reach_ids.dtype)
        above = cell_ids.astype(str).isin(table(f"{prefix}_ranking.csv")["cell_id"]).to_numpy()
        sites.append(Site(str(label), table(f"{prefix}_daily.csv"), sources, above))
    canvas = _canvas(folder, files, layers["cells"])
    states = {int(match[1]) - 1: table(name) for name in files if (match := _DAILY_STATE.fullmatch(name))}
    return RunNumbers(summary, layers, tables, sites, canvas, SavedStates(states, tables["land_units.csv"], canvas))


def _layers(folder: Path, files: list[str]) -> Layers:
    """A basin from tables keeps whatever has no shapes in CSV files."""
    layers, path = {}, folder / LAYERS_FILE
    if LAYERS_FILE in files:
        layers = read_geopackage(path)
        layers = {name: layers[name] for name in our_layers(path) if name in layers}
    crs = layers["cells"].crs if layers else "EPSG:4326"
    for name in ("cells", "reaches", "impoundments"):
        if name not in layers:
            rows = read_written_table(folder / f"{name}.csv", (*_TEXTS, *_IDS), _COUNTS)
            for column in rows.columns.intersection(_IDS):
                if rows[column].str.fullmatch(r"0|[1-9]\d{0,17}").all():
                    rows[column] = rows[column].astype(np.int64)
            layers[name] = gpd.GeoDataFrame(rows, geometry=[None] * len(rows), crs=crs)
    whole = gpd.GeoDataFrame({"area_ha": [layers["cells"]["area_ha"].sum()]}, geometry=[None], crs=crs)
    return {"boundary": whole, "outlet": whole} | layers


def _canvas(folder: Path, files: list[str], cells: gpd.GeoDataFrame) -> Canvas | None:
    maps = {name: read_map(folder / "maps" / f"{name}.tif") for name in MAPS if f"maps/{name}.tif" in files}
    if not maps:
        return None
    grid, drawn = maps["water_erosion"][1], cells.geometry.dropna()
    return Canvas(grid, rasterize(drawn, drawn.index, grid), {name: values for name, (values, _) in maps.items()})


class SavedStates:
    """The daily states that the project asked to have saved."""

    def __init__(self, tables: dict[int, pd.DataFrame], units: pd.DataFrame, canvas: Canvas | None) -> None:
        self.wanted, self._tables, self._units, self._canvas = sorted(tables), tables, units, canvas

    def index_of(self, place: int | Point) -> int:
        if isinstance(place, int | np.integer):
            return int(place) - 1
        pixel = self._canvas.grid.pixel_at(*place) if self._canvas else None
        if self._canvas is None or pixel is None or self._canvas.cell_index.flat[pixel] < 0:
            raise ValueError(f"the point {place[0]:.10g}, {place[1]:.10g} is outside the basin")
        return int(self._canvas.maps["land_unit"].flat[pixel]) - 1

    def title(self, unit: int) -> str:
        return f"Land unit {unit + 1}: {self._units['management'][unit]} on {self._units['soil'][unit]}"

    def table(self, unit: int) -> pd.DataFrame:
        if unit not in self._tables:
            raise ValueError(
                f"The daily state of land unit {unit + 1} was not saved. Name it in the project's [results] "
                "daily_states, or ask a result straight from `run`."
            )
        return self._tables[unit].copy()
