"""Reading vector layers onto our grid, turning rasters into shapes, and writing GeoPackages."""

import warnings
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

from gis_io.errors import Report, input_error, listed, require_file, suggestion
from gis_io.grid import Grid, located_crs, parse_crs, transformer
from gis_io.tables import Sheet, sheet_of
from gis_io.text import key_of

_DIMENSIONS = {"points": 0, "lines": 1, "polygons": 2}


def read_layer(
    path: Path, kind: str, grid: Grid, assumed_crs: pyproj.CRS, report: Report, layer: str | None = None
) -> gpd.GeoDataFrame:
    """A layer's points, lines, polygons or any features, in the grid's CRS. Of lines and polygons, those near it."""
    require_file(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's remarks on rings, which are mended below
            layer = _chosen_layer(path, kind, layer)
            crs = located_crs(pyogrio.read_info(path, layer=layer)["crs"])
            if crs is None:
                report.warn(f"{path.name} has no CRS; the DEM's is assumed.")
            near = transformer(grid.crs, crs or assumed_crs).transform_bounds(*grid.bounds)
            frame = pyogrio.read_dataframe(
                path,
                layer=layer,
                bbox=near if kind in ("lines", "polygons") else None,
                force_2d=True,
                on_invalid="fix",
                fid_as_index=True,
            )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        remedy = "Use a complete file that QGIS can open, such as a GeoTIFF or a GeoPackage."
        raise input_error(path, "", f"it cannot be read as a map of {kind} ({error})", remedy) from None
    frame = frame[~frame.geometry.isna() & ~frame.geometry.is_empty]
    if kind in _DIMENSIONS and (shapely.get_dimensions(frame.geometry.array) != _DIMENSIONS[kind]).any():
        found = listed(frame.geom_type.unique())
        raise input_error(path, f"layer {layer}", f"it holds {found}, not only {kind}", f"Use a layer of {kind}.")
    frame = frame.set_crs(crs or assumed_crs, allow_override=True).to_crs(grid.crs)
    return frame.set_geometry(frame.geometry.make_valid())


def polygons_by_id(path: Path, ids: Sequence[str], crs: str | None) -> gpd.GeoSeries:
    """For each id, as `key_of` gives it, its polygons joined, or None; in metres. Their field is searched for."""
    require_file(path)
    try:
        frame = pyogrio.read_dataframe(
            path, layer=_chosen_layer(path, "polygons", None), force_2d=True, on_invalid="fix"
        )
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        raise input_error(
            path, "", f"it cannot be read as polygons ({error})", "Use a file that QGIS can open."
        ) from None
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


def _chosen_layer(path: Path, kind: str, wanted: str | None) -> str:
    shapes = {name: shape for name, shape in pyogrio.list_layers(path) if shape}
    if wanted is not None:
        if wanted not in shapes:
            raise input_error(path, "", f"it has no layer '{wanted}'", suggestion(wanted, shapes))
        return wanted
    fitting = [name for name, shape in shapes.items() if kind[:-1] in shape.lower()] or list(shapes)
    if not fitting:
        raise input_error(path, "", "it holds no geometry", f"Use a layer of {kind}.")
    if len(fitting) > 1:
        remedy = "Name one with the key 'layer', or save it to a file of its own."
        raise input_error(path, "", f"it has several layers ({listed(fitting)})", remedy)
    return str(fitting[0])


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
        kind = None if len(frame) else "Point"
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
