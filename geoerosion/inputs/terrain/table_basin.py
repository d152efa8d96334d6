"""A basin given as tables of cells and reaches, without a DEM. Each cell stands for one pixel of a one-row grid."""

import dataclasses
import math
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
from scipy import sparse
from scipy.sparse import csgraph, linalg

from geoerosion.inputs.features import load_features
from geoerosion.inputs.terrain.basin import Basin
from geoerosion.inputs.terrain.ponds import dams_of
from geoerosion.inputs.terrain.table_slopes import refuse_percent, report_steep
from geoerosion.numerics.records import Array, Table, table
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.project.places import Blame
from geoerosion.project.schema.keys import Point
from geoerosion.project.schema.project import Project
from geoerosion.project.schema.terrain import MOST_BED_CONDUCTIVITY_MM_H, TerrainSection
from geoerosion.terrain.attributes import LEAST_SLOPE, Cell, Reach
from geoerosion.terrain.network import feeding_matrix
from geoerosion.terrain.watershed import Watershed
from gis_io.class_maps import ClassMap
from gis_io.dem import Dem
from gis_io.errors import Report, input_error, listed
from gis_io.grid import Grid
from gis_io.headers import Column, Measure, find_columns, known_headers, measure_of, report_columns
from gis_io.tables import Sheet, read_table
from gis_io.text import key_of
from gis_io.vectors import polygons_by_id, rasterize

# Each column's range, and its default; None if it is required, and NaN if the model works it out
_CELL_NUMBERS = {
    "area_ha": (1e-6, 1e7, None),
    "slope": (0, 10, None),
    "ls_factor": (0, 1000, None),
    "elevation_m": (-500, 9000, 0.0),
    "aspect_deg": (0, 360, 0.0),
    "sheet_length_m": (0, 10_000, 50.0),
    "shallow_length_m": (0, 10_000, 50.0),
    "concentrated_length_m": (0, 1e6, 0.0),
    **dict.fromkeys(("sheet_slope", "shallow_slope", "concentrated_slope"), (0, 10, math.nan)),
    **dict.fromkeys(("overland_n", "concentrated_n"), (0.005, 1, math.nan)),
    "tc_h": (0, 1000, math.nan),
}
_REACH_NUMBERS = {
    "length_m": (0, 1e7, None),
    "slope": (0, 10, None),
    "elevation_m": (-500, 9000, 0.0),
    **dict.fromkeys(("width_m", "depth_m", "valley_width_m"), (0.001, 1e5, math.nan)),
    **dict.fromkeys(("roughness_n", "floodplain_n"), (0.005, 1, math.nan)),
    "bed_conductivity_mm_h": (0, MOST_BED_CONDUCTIVITY_MM_H, math.nan),
}
_CELL_TEXTS, _REACH_TEXTS = ("id", "reach", "enters", "soil", "management", "station"), ("id", "receiver")
_CANVAS_PIXELS = 1_000_000


@dataclass(frozen=True)
class TableBasin(Basin):
    cell_sheet: Sheet  # in the order of the cells
    numbers: dict[str, Array]  # the optional columns of both tables
    labels: dict[str, Array]
    location_deg: Point
    shapes: gpd.GeoSeries | None  # per cell
    canvas: tuple[Grid, Array] | None  # a grid over them, and each pixel's cell

    @property
    def pixel_areas_ha(self) -> Array:
        return self.watershed.cells["area_ha"]

    @property
    def canvas_dem(self) -> Dem | None:
        return self.canvas and Dem(np.zeros((0, 0)), self.canvas[0], self.canvas[0].crs)

    def labels_of(self, kind: str) -> Array:
        return self.labels[kind]

    def centre_deg(self) -> Point:
        return self.location_deg

    def slope_on(self, grid: Grid) -> Array:
        return self.watershed.cells["slope"][None]

    def cells_on(self, grid: Grid) -> Array:
        return self.watershed.cell_index

    def pixel_at(self, point: Point) -> int | None:
        pixel = self.canvas[0].pixel_at(*point) if self.canvas else None
        return (
            int(self.canvas[1].flat[pixel])
            if self.canvas and pixel is not None and self.canvas[1].flat[pixel] >= 0
            else None
        )

    def given(self, name: str, otherwise: Array | float) -> Array:
        return np.where(np.isnan(self.numbers[name]), otherwise, self.numbers[name])

    def classes(self, column: str) -> ClassMap:
        """A column of names, as a map."""
        index, spellings = pd.factorize(self.cell_sheet.text(column))
        return ClassMap(index.astype(np.int32)[None], list(map(key_of, spellings)), list(spellings))

    def painted(self, values: Array, outside: float = np.nan) -> tuple[Array, Grid] | None:
        return self.canvas and (np.append(values[0], outside)[self.canvas[1]], self.canvas[0])


def load_table_basin(project: Project, blame: Blame, report: Report) -> TableBasin:
    terrain = project.terrain
    if not (terrain.cells and terrain.reaches):
        raise blame(
            ("terrain", "reaches" if terrain.cells else "dem"),
            "it is missing",
            "Give a dem, or tables of cells and reaches.",
        )
    reach_sheet, receiver = _ordered_reaches(_read(terrain.reaches, _REACH_TEXTS, _REACH_NUMBERS, report))
    cell_sheet = _read(terrain.cells, _CELL_TEXTS, _CELL_NUMBERS, report)
    _require_unique_ids(cell_sheet)
    reach, enters = (
        _reach_index(cell_sheet, "reach", reach_sheet),
        np.array(list(map(key_of, cell_sheet.text("enters")))),
    )
    cell_sheet.refuse(reach < 0, "reach", "is not a reach", f"Add it to {terrain.reaches.name}.")
    cell_sheet.refuse(
        ~np.isin(enters, ["top", "foot", ""]), "enters", "is not an end of the reach", 'Write "top" or "foot".'
    )
    order = np.lexsort((enters != "top", reach))
    cell_sheet, reach, at_top = cell_sheet.rows(order), reach[order], enters[order] == "top"

    of_cells, of_reaches = _numbers(cell_sheet, _CELL_NUMBERS, report), _numbers(reach_sheet, _REACH_NUMBERS, report)
    optional = {name: of_cells.pop(name) for name in ("overland_n", "concentrated_n", "tc_h")}
    optional |= {name: of_reaches.pop(name) for name in list(_REACH_NUMBERS)[3:]}
    for name in ("sheet_slope", "shallow_slope", "concentrated_slope"):
        of_cells[name] = np.maximum(np.where(np.isnan(of_cells[name]), of_cells["slope"], of_cells[name]), LEAST_SLOPE)
    cells = table(Cell, len(reach), id=10 * (reach + 1) + np.where(at_top, 1, 2), reach_id=reach + 1, **of_cells)
    reaches = _reach_table(receiver, np.bincount(reach, cells["area_ha"], len(receiver)), of_reaches)

    shapes, canvas, location_deg = _geography(terrain, cell_sheet, blame, report)
    grid, nothing = (
        Grid(canvas[0].crs if canvas else pyproj.CRS.from_epsg(4326), 0, 0, 1, (1, len(cells))),
        np.zeros(0, np.int64),
    )
    watershed = Watershed(
        nothing,
        np.arange(len(cells))[None],
        cells["ls_factor"][None],
        np.zeros(grid.shape),
        cells,
        reaches,
        *[nothing] * 7,
    )
    labels = {"cell": _labels(cell_sheet), "reach": _labels(reach_sheet)}
    dem = Dem(cells["elevation_m"][None], grid, grid.crs)
    basin = TableBasin(
        dem, grid, watershed, [], nothing, nothing, None, cell_sheet, optional, labels, location_deg, shapes, canvas
    )
    report.facts.append(f"Basin: {basin.area_ha:.1f} ha in {len(cells)} cells and {len(reaches)} reaches, from tables")
    return _with_dams(basin, project, blame, report)


def _measures(names: Iterable[str]) -> dict[str, Measure]:
    return {name: measure_of(name) for name in names}


def _read(path: Path, texts: tuple[str, ...], numbers: dict[str, Any], report: Report) -> Sheet:
    measures = _measures([*texts, *numbers])
    sheet = read_table(path, known_headers(measures), report=report)
    report_columns(sheet, measures, find_columns(sheet, measures), report)
    return sheet


def _require_unique_ids(sheet: Sheet) -> None:
    sheet.require("id")
    ids = pd.Series(list(map(key_of, sheet.text("id"))))
    sheet.refuse(
        (ids.duplicated() | (ids == "")).to_numpy(),
        "id",
        "is empty or repeats an earlier id",
        "Give each row its own id.",
    )


def _reach_index(sheet: Sheet, column: str, reaches: Sheet) -> Array:
    """-1 where a name is not a reach."""
    sheet.require(column)
    return pd.Index(list(map(key_of, reaches.text("id")))).get_indexer(list(map(key_of, sheet.text(column))))


def _ordered_reaches(sheet: Sheet) -> tuple[Sheet, Array]:
    """The outlet first, and each reach after its receiver."""
    _require_unique_ids(sheet)
    receiver = _reach_index(sheet, "receiver", sheet)
    ends = np.isin(list(map(key_of, sheet.text("receiver"))), ["", "outlet"]) & (receiver < 0)
    sheet.refuse((receiver < 0) & ~ends, "receiver", "is not a reach", 'Name a reach, or "outlet".')
    if ends.sum() != 1:
        raise input_error(
            sheet.path,
            "column receiver",
            f"{ends.sum()} reaches end at the outlet",
            'Give exactly one the receiver "outlet".',
        )
    order = csgraph.breadth_first_order(feeding_matrix(receiver), int(ends.argmax()), return_predecessors=False)
    sheet.refuse(~np.isin(np.arange(len(sheet)), order), "receiver", "leads in a circle", "Mend the network.")
    return sheet.rows(order), np.append(np.argsort(order), -1)[receiver[order]]


def _numbers(sheet: Sheet, columns: dict[str, Any], report: Report) -> dict[str, Array]:
    refuse_percent(sheet, found := find_columns(sheet, _measures(columns)))
    numbers = {
        name: found.get(name, Column(name)).numbers(sheet, low, high, required=default is None)
        for name, (low, high, default) in columns.items()
    }
    report_steep(sheet, found, numbers, report)
    defaults = {
        name: default
        for name, (_, _, default) in columns.items()
        if np.isnan(numbers[name]).any() and not math.isnan(default)
    }
    if defaults:
        report.warn(
            f"{sheet.path.name}: where a value is missing, "
            f"{listed(f'{name} is {value:g}' for name, value in defaults.items())}."
        )
    return numbers | {name: np.nan_to_num(numbers[name], nan=default) for name, default in defaults.items()}


def _reach_table(receiver: Array, own_ha: Array, numbers: dict[str, Array]) -> Table[Reach]:
    count, feeding = len(receiver), feeding_matrix(receiver)
    drained_ha = linalg.spsolve_triangular(sparse.csr_array(sparse.identity(count) - feeding), own_ha, lower=False)
    numbers = numbers | {
        "slope": np.maximum(numbers["slope"], LEAST_SLOPE),
        "drainage_area_ha": np.maximum(drained_ha, 1e-6),
    }
    return table(Reach, count, id=np.arange(count) + 1, receiver_id=receiver + 1, **numbers)


def _labels(sheet: Sheet) -> Array:
    ids = sheet.text("id")
    return (
        ids.astype(np.int64) if all(label.isascii() and label.isdigit() and len(label) < 18 for label in ids) else ids
    )


def _geography(
    terrain: TerrainSection, cells: Sheet, blame: Blame, report: Report
) -> tuple[Any, tuple[Grid, Array] | None, Point]:
    if terrain.cell_shapes is None:
        if terrain.longitude_latitude is None:
            raise blame(
                ("terrain", "longitude_latitude"),
                "it is missing",
                "Give the basin's [longitude, latitude], or cell_shapes.",
            )
        return None, None, terrain.longitude_latitude
    shapes = polygons_by_id(terrain.cell_shapes, list(map(key_of, cells.text("id"))), terrain.crs)
    if (lacking := shapes.isna().to_numpy()).any():
        report.warn(
            f"{terrain.cell_shapes.name} has no polygon for cell {listed(cells.text('id')[lacking])}, "
            "which the maps lack."
        )
    areas = find_columns(cells, _measures(["area_ha"]))["area_ha"].numbers(cells)
    stated_ha, drawn_ha = areas[~lacking].sum(), shapes.area.sum() / M2_PER_HA
    if not drawn_ha / 2 <= stated_ha <= 2 * drawn_ha:
        report.alert(
            f"The cells of {cells.path.name} cover {stated_ha:.4g} ha, but their polygons {drawn_ha:.4g} ha. "
            "Check the unit of area_ha, and the polygons' CRS."
        )
    west, south, east, north = shapes.total_bounds
    pixel_m = float(f"{math.sqrt((east - west) * (north - south) / _CANVAS_PIXELS):.1g}")
    grid = Grid(
        shapes.crs, west, north, pixel_m, (math.ceil((north - south) / pixel_m), math.ceil((east - west) / pixel_m))
    )
    return (
        shapes,
        (grid, rasterize(shapes[~lacking], np.flatnonzero(~lacking), grid)),
        terrain.longitude_latitude or grid.centre_deg(),
    )


def _with_dams(basin: TableBasin, project: Project, blame: Blame, report: Report) -> TableBasin:
    features, reaches = load_features("impoundments", project.impoundments, None, blame, report), []
    for feature in features:
        if feature.settings.reach is None:
            raise feature.blame(("reach",), "it is missing", "Without a DEM, name the reach that ends at the dam.")
        if (reach := basin.index_of("reach", feature.settings.reach, feature.blame)) in reaches:
            raise feature.blame(("reach",), "it already has a dam", "Give each reach one at most.")
        reaches.append(reach)
    return dataclasses.replace(basin, dams=dams_of(features, report), dam_reach_ids=np.array(reaches, np.int64) + 1)
