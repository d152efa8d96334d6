"""Reading vector layers onto our grid, turning rasters into shapes, and writing GeoPackages."""

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely
from numpy.typing import NDArray
from rasterio import features

from gis_io.errors import Report, input_error, listed, require_file
from gis_io.grid import Grid, located_crs, map_crs, parse_crs, transformer
from gis_io.maps.layers import StoredLayer, reading, stored_layers
from gis_io.tables import Sheet, sheet_of
from gis_io.text import key_of

_DIMENSIONS = {"points": 0, "lines": 1, "polygons": 2}
_READ_WHOLE_FEATURES = 2000


def read_layer(
    path: Path, kind: str, grid: Grid, assumed_crs: pyproj.CRS, report: Report, layer: str | None = None
) -> gpd.GeoDataFrame:
    """A layer's points, lines, polygons or any features, in the grid's CRS. Of lines and polygons, those near it."""
    return features_near(_only_layer(path, kind, layer), kind, grid, assumed_crs, report)


def features_near(
    layer: StoredLayer, kind: str, grid: Grid, assumed_crs: pyproj.CRS, report: Report
) -> gpd.GeoDataFrame:
    """As `read_layer`, for a layer that was already chosen."""
    with reading(layer.file.path, kind):
        info = layer.info()
        west, south, east, north = bounds = info["total_bounds"] or (0, 0, 0, 0)
        crs = map_crs(layer.file.name, info["crs"], bounds, grid, assumed_crs, report)
        if not grid.meets(bounds, crs) and grid.meets((south, west, north, east), "EPSG:4326"):
            remedy = "Swap them, as with QGIS's tool Swap X and Y coordinates."
            raise input_error(
                layer.file.path, "", "it has latitude before longitude, so it lies outside the DEM", remedy
            )
        near = transformer(grid.crs, crs).transform_bounds(*grid.bounds)
        only_near = kind in ("lines", "polygons") and near[0] < near[2]
        # GDAL's own filter would drop damaged features without a word.
        frame = layer.read(report, near if only_near and info["features"] > _READ_WHOLE_FEATURES else None)
    if only_near:
        frame = frame[shapely.intersects(frame.envelope.to_numpy(), shapely.box(*near))]
    frame = _of_kind(frame, kind, layer, report).set_crs(crs, allow_override=True).to_crs(grid.crs)
    frame = frame[np.isfinite(frame.bounds).all(axis=1)]  # the far side of the Earth has no place in some CRSs
    return frame.set_geometry(frame.geometry.make_valid())


def _of_kind(frame: gpd.GeoDataFrame, kind: str, layer: StoredLayer, report: Report) -> gpd.GeoDataFrame:
    """Without the pins and paths that were drawn among the fields, or the other way round."""
    if kind not in _DIMENSIONS or frame.empty:
        return frame
    shapes, dimension = frame.geometry.to_numpy().copy(), _DIMENSIONS[kind]
    for row in np.flatnonzero(frame.geom_type == "GeometryCollection"):
        parts = shapely.get_parts(shapes[row])
        if len(parts := parts[shapely.get_dimensions(parts) == dimension]):
            shapes[row] = shapely.union_all(shapely.make_valid(parts))
    dimensions = shapely.get_dimensions(shapes)
    if len(others := frame.geom_type[dimensions != dimension]) == len(frame):
        problem = f"it holds {listed(others.unique())}, not {kind}"
        raise input_error(layer.file.path, f"layer {layer.name}", problem, f"Use a layer of {kind}.")
    if len(others):  # a field drawn as a path, or a hedge as an area, was meant to count
        meant = dimension > 0 and (dimensions[dimensions != dimension] > 0).any()
        counts = ", ".join(f"{count} {shape}" for shape, count in others.value_counts().items())
        (report.alert if meant else report.warn)(
            f"Only the {kind} of {layer.file.name} are used, and not its {counts}."
        )
    return frame.set_geometry(gpd.GeoSeries(shapes, frame.index, frame.crs).array)[dimensions == dimension]


def polygons_by_id(path: Path, ids: Sequence[str], crs: str | None) -> gpd.GeoSeries:
    """For each id, as `key_of` gives it, its polygons joined, or None; in metres. Their field is searched for."""
    with reading(path, "polygons"):
        frame = _only_layer(path, "polygons", None).read(Report())
    frame = frame.set_crs(parse_crs(crs, path, "crs"), allow_override=True) if crs else frame
    if located_crs(frame.crs) is None or (frame.crs.is_geographic and not np.abs(frame.total_bounds).max() <= 360):
        raise input_error(path, "", "it has no CRS", 'Give one, as in [terrain] crs = "EPSG:32614".')
    keys = max(
        (frame[name].map(key_of) for name in frame.columns.drop(frame.geometry.name)),
        key=lambda keys: keys[keys.isin(ids)].nunique(),
        default=None,
    )
    if keys is None or not keys.isin(ids).any():
        raise input_error(path, "", "no field holds the ids of the cells", "Add one.")
    frame = frame if frame.crs.axis_info[0].unit_name == "metre" else frame.to_crs(frame.estimate_utm_crs())
    return (
        gpd.GeoDataFrame(geometry=frame.geometry.make_valid())
        .dissolve(keys)
        .geometry.reindex(ids)
        .reset_index(drop=True)
    )


def _only_layer(path: Path, kind: str, wanted: str | None) -> StoredLayer:
    with reading(path, kind):
        layers = stored_layers(path, kind, wanted)
    if len(layers) > 1:
        remedy = "Name one with the key 'layer', or save it to a file of its own."
        raise input_error(path, "", f"it has several layers ({listed(layer.name for layer in layers)})", remedy)
    return layers[0]


def attribute_sheet(path: Path, frame: gpd.GeoDataFrame) -> Sheet:
    """A layer's attributes as a table; a feature's id stands for its line."""
    attributes = pd.DataFrame(frame.drop(columns=frame.geometry.name)).astype(object)
    cells = attributes.where(attributes.notna(), "").astype(str).to_numpy().tolist()
    rows = [(int(fid), ["feature", *row]) for fid, row in zip(frame.index, cells, strict=True)]
    sheet = sheet_of(path, [(0, ["", *attributes.columns]), *rows])
    return Sheet(path, sheet.columns, sheet.lines, 0, "feature")


def rasterize(shapes: Any, values: Any, grid: Grid, *, all_touched: bool = False) -> NDArray[np.int32]:
    """Burn whole numbers into the grid; -1 where there is no shape. Later shapes lie on top."""
    if not len(shapes):
        return np.full(grid.shape, -1, np.int32)
    pairs = zip(shapes, np.broadcast_to(values, len(shapes)).tolist(), strict=True)
    return features.rasterize(
        pairs, grid.shape, fill=-1, transform=grid.transform, all_touched=all_touched, dtype="int32"
    )


def outlines(labels: NDArray[np.int32], grid: Grid) -> NDArray[Any]:
    """One MultiPolygon for each label from 0 up; negative labels are background."""
    pieces = sorted(features.shapes(labels, labels >= 0, transform=grid.transform), key=lambda piece: piece[1])
    polygons = [shapely.geometry.shape(outline) for outline, _ in pieces]
    return shapely.multipolygons(polygons, indices=[int(label) for _, label in pieces])


def read_geopackage(path: Path) -> dict[str, gpd.GeoDataFrame]:
    """The layers that have shapes. Another format under the same name could point to files elsewhere."""
    require_file(path)
    with path.open("rb") as file:
        header = file.read(72)
    if not (header.startswith(b"SQLite format 3\0") and header[68:] == b"GPKG"):
        raise input_error(path, "", "it is damaged, or is not a GeoPackage", "Run the project again.")
    return {name: pyogrio.read_dataframe(path, layer=name) for name, shape in pyogrio.list_layers(path) if shape}


def write_geopackage(path: Path, layers: Mapping[str, gpd.GeoDataFrame], styles: Mapping[str, str]) -> None:
    """Write layers, each with the QGIS style that it opens in."""
    options = {"VERSION": "1.3"}  # QGIS 3.22 warns of 1.4
    for name, frame in layers.items():
        kind = None if len(frame) else frame.attrs.get("geometry_type", "Point")
        pyogrio.write_dataframe(frame, path, layer=name, driver="GPKG", dataset_options=options, geometry_type=kind)
    # QGIS silently ignores a style unless the schema is empty and the geometry column has its real name.
    rows = {
        "f_table_catalog": "",
        "f_table_schema": "",
        "f_table_name": list(styles),
        "f_geometry_column": "geom",
        "styleName": list(styles),
        "styleQML": list(styles.values()),
        "styleSLD": "",
        "useAsDefault": True,
        "description": "",
        "owner": "",
        "ui": "",
        "update_time": "",
    }
    pyogrio.write_dataframe(pd.DataFrame(rows), path, layer="layer_styles", driver="GPKG", layer_options={"FID": "id"})
