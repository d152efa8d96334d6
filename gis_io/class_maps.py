"""Maps of classes, such as soils or land use, from a raster or polygons in any CRS."""

from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
from numpy.typing import NDArray

from gis_io.errors import Report, input_error, listed, suggestion
from gis_io.grid import Grid
from gis_io.rasters import is_raster, read_onto
from gis_io.tables import column_key
from gis_io.text import key_of
from gis_io.vectors import rasterize, read_layer


class MapSource(NamedTuple):
    path: Path
    layer: str | None
    field: str | None  # None: the attribute whose values are most often in `known_codes`
    known_codes: frozenset[str]


class ClassMap(NamedTuple):
    pixels: NDArray[np.int32]  # indices into `codes`; -1 where the map has no data
    codes: list[str]  # as `key_of` gives them


def read_classes(source: MapSource, grid: Grid, assumed_crs: pyproj.CRS, report: Report) -> ClassMap:
    """The class at the centre of each pixel of the grid."""
    if is_raster(source.path):
        index, values = pd.factorize(read_onto(source.path, grid, assumed_crs, report).ravel())
        return ClassMap(index.astype(np.int32).reshape(grid.shape), [key_of(value) for value in values])
    frame = read_layer(source.path, "polygons", grid, assumed_crs, report, source.layer)
    if frame.empty:
        return ClassMap(np.full(grid.shape, -1, np.int32), [])
    index, values = pd.factorize(frame[_class_field(source, frame)])
    return ClassMap(rasterize(frame.geometry, index, grid), [key_of(value) for value in values])


def _class_field(source: MapSource, frame: gpd.GeoDataFrame) -> str:
    fields = {column_key(name): name for name in frame.columns if name != frame.geometry.name}
    if source.field is not None:
        if column_key(source.field) not in fields:
            raise input_error(source.path, "", f"it has no field '{source.field}'", suggestion(source.field, fields))
        return fields[column_key(source.field)]
    hits = {name: frame[name].map(key_of).isin(source.known_codes).sum() for name in fields.values()}
    best = [name for name, count in hits.items() if count == max(hits.values())]
    if len(best) != 1:
        problem = f"it is not clear which field holds the classes ({listed(best) or 'it has none'})"
        raise input_error(source.path, "", problem, "Name it with the key 'field', beside 'map'.")
    return best[0]
