"""The user's fields: their polygons, ids and attributes, and the pixels of each."""

from pathlib import Path
from typing import Any, NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoerosion.inputs.terrain.basin import Basin
from geoerosion.numerics.records import Array
from geoerosion.project.places import Blame
from geoerosion.project.schema.project import Project
from gis_io.dem import Dem
from gis_io.errors import Report, input_error, listed, suggestion
from gis_io.grid import Grid
from gis_io.maps.layers import reading, stored_layers
from gis_io.rasters import is_raster
from gis_io.tables import column_key
from gis_io.vectors import rasterize, read_layer

ID = "field_id"
_USUAL_IDS = (ID, "field", "field_name", "fieldid", "parcel_id", "parcel", "name", "id")
_SOUGHT_M = 50_000.0  # beyond the DEM, for fields that it misses
_TINY_PIXELS = 4


class Parcels(NamedTuple):
    """Polygons that share an id are one field."""

    path: Path
    layer: str | None
    frame: gpd.GeoDataFrame  # field_id, the user's attributes and the shape, in the grid's CRS
    features: list[list[int]]  # each field's feature ids in the file

    def rows(self, kept: Array) -> "Parcels":
        return self._replace(
            frame=self.frame.iloc[kept].reset_index(drop=True), features=[self.features[row] for row in kept]
        )


class Fields(NamedTuple):
    """Fields may overlap, so `field` and `pixel` list every pair of the two in the basin."""

    parcels: Parcels
    field: Array
    pixel: Array  # flat indices on the basin's grid
    field_at: Array  # raster of the smallest field that holds each pixel's centre; -1 for none

    def means(self, raster: Array) -> Array:
        """Over each field's pixels that have a value; NaN for a field with none."""
        return self.of_pixels(raster.ravel()[self.pixel])

    def of_pixels(self, values: Array) -> Array:
        """The same, of a value for each of `pixel`."""
        known, count = np.isfinite(values), len(self.parcels.frame)
        pixels = np.bincount(self.field[known], minlength=count)
        return np.bincount(self.field[known], values[known], count) / np.where(pixels > 0, pixels, np.nan)


def fields_file(project: Project) -> tuple[Path, str | None] | None:
    """The path and layer of the fields, if the project has any. A land map of several layers tells of none."""
    if project.fields.map:
        return project.fields.map, project.fields.layer
    land = project.land.map
    if not isinstance(land, Path) or not land.exists() or is_raster(land):
        return None
    with reading(land, "polygons"):
        return (land, project.land.layer) if len(stored_layers(land, "polygons", project.land.layer)) == 1 else None


def load_parcels(project: Project, dem: Dem, blame: Blame, report: Report) -> Parcels | None:
    if (file := fields_file(project)) is None:
        if project.fields.id or project.terrain.extent == "fields":
            keys = ("fields", "id") if project.fields.id else ("terrain", "extent")
            raise blame(keys, "the project has no polygons of fields", "Give their path as [fields] map, with a layer.")
        return None
    margin = round(_SOUGHT_M / dem.grid.pixel_m) if _lists_every_field(project) else 0
    sought = dem.grid.window(-margin, -margin, (dem.grid.shape[0] + 2 * margin, dem.grid.shape[1] + 2 * margin))
    return read_parcels(*file, project.fields.id, sought, dem, report)


def _lists_every_field(project: Project) -> bool:
    """A land map may cover a whole country, but a map of fields is the farm."""
    return bool(project.fields.map) and project.terrain.extent == "fields"


def read_parcels(path: Path, layer: str | None, named_by: str | None, grid: Grid, dem: Dem, report: Report) -> Parcels:
    frame = read_layer(path, "polygons", grid, dem.source_crs, report, layer).sort_index()
    attributes = pd.DataFrame(frame.drop(columns=frame.geometry.name))
    column = _id_column(path, attributes, named_by) if len(frame) else None
    report.facts.append(f"Fields: {path.name}, named by {column or 'their feature ids'}")
    ids = _ids(path, attributes[column], report) if column else pd.Series(frame.index, frame.index)
    attributes = attributes.drop(columns=[column] if column == ID else []).rename(columns={ID: f"{ID}_given"})
    group, first = pd.factorize(ids)[0], ~ids.duplicated().to_numpy()
    shapes = _areas_of(frame.geometry.to_numpy(), group)
    if not first.all():
        report.warn(f"Polygons of {path.name} that share an id are taken as one field: {listed(ids[~first].unique())}.")
    rows = pd.concat([ids.rename(ID), attributes], axis=1)[first].reset_index(drop=True)
    features = [list(map(int, fids)) for fids in pd.Series(frame.index).groupby(group).agg(list)]
    return Parcels(path, layer, gpd.GeoDataFrame(rows, geometry=shapes, crs=frame.crs), features)


def _id_column(path: Path, attributes: pd.DataFrame, named_by: str | None) -> str | None:
    by_key = {column_key(name): name for name in attributes}
    if named_by is None:
        usual = (by_key[key] for key in _USUAL_IDS if key in by_key)
        return next((name for name in usual if attributes[name].is_unique and attributes[name].notna().all()), None)
    if column_key(named_by) not in by_key and column_key(named_by) != "fid":
        raise input_error(path, "", f"it has no attribute '{named_by}'", suggestion(named_by, attributes.columns))
    return named_by if named_by in attributes else by_key.get(column_key(named_by))


def _ids(path: Path, given: pd.Series, report: Report) -> pd.Series:
    blank = given.isna() | (given.astype(str).str.strip() == "")
    if pd.api.types.is_float_dtype(given) and (given[~blank] % 1 == 0).all():
        given = given.fillna(0).astype(np.int64)
    if not blank.any():
        return given
    names = pd.Series([f"feature {fid}" for fid in given.index], given.index)
    report.warn(f"Polygons of {path.name} without a {given.name} are named by number: {listed(names[blank])}.")
    return given.astype(str).mask(blank, names)


def _areas_of(shapes: Array, group: Array) -> Any:
    """One MultiPolygon for each group. Mending an invalid polygon can leave lines beside it, which are dropped."""
    parts, source = shapely.get_parts(shapes, return_index=True)
    parts, within = shapely.get_parts(parts, return_index=True)
    owner, is_area = group[source[within]], shapely.get_dimensions(parts) == 2
    order, joined = (
        np.argsort(owner[is_area], kind="stable"),
        np.full(group.max(initial=-1) + 1, shapely.MultiPolygon()),
    )
    if len(order):
        shapely.multipolygons(parts[is_area][order], indices=owner[is_area][order], out=joined)
    for field in np.flatnonzero(np.bincount(group) > 1):
        joined[field] = shapely.multipolygons(shapely.get_parts(shapely.union_all(shapely.get_parts(joined[field]))))
    return joined


def project_fields(project: Project, parcels: Parcels, basin: Basin, report: Report) -> Fields | None:
    """Those with simulated land; and where the fields are the extent, every one."""
    whole = project.terrain.extent in ("fields", "dem")
    fields = fields_on(parcels, basin, whole, _lists_every_field(project))
    frame = fields.parcels.frame
    if frame.empty:
        if project.fields.map:
            report.alert(
                f"No polygon of {parcels.path.name} lies on the simulated land, so there is no table of fields."
            )
        return None
    if _lists_every_field(project):
        on_dem_m2 = np.bincount(fields.field, minlength=len(frame)) * basin.grid.pixel_m**2
        lacking = on_dem_m2 < 0.5 * (frame.area - frame.length * basin.grid.pixel_m / 2)
        if len(ids := frame[ID][lacking | (on_dem_m2 == 0)]):
            report.alert(f"The DEM covers less than half of field {listed(ids)}; only that part is in the results.")
    return fields


def fields_on(parcels: Parcels, basin: Basin, with_slivers: bool = False, with_all: bool = False) -> Fields:
    """A field has the pixels whose centres it holds. One too small or thin for that has those that it touches."""
    shapes, grid = parcels.frame.geometry.to_numpy(), basin.grid
    areas_m2 = shapely.area(shapes)
    near = np.flatnonzero(shapely.intersects(shapes, shapely.box(*grid.bounds)))
    near = near[np.argsort(-areas_m2[near], kind="stable")]
    smallest, largest = (np.where(basin.inside, rasterize(shapes[o], o, grid), -1) for o in (near, near[::-1]))
    pixel = np.flatnonzero(smallest >= 0)
    field, shared = smallest.flat[pixel], smallest != largest
    hidden = np.setdiff1d(near, field)
    if not (with_slivers or shared.any()):
        hidden = hidden[areas_m2[hidden] < _TINY_PIXELS * grid.pixel_m**2]
    own = {}
    for index in np.union1d(largest[shared], hidden).tolist():
        own[index] = _pixels_of(shapes[index], basin, False)
        if not len(own[index]) and (with_slivers or areas_m2[index] < _TINY_PIXELS * grid.pixel_m**2):
            own[index] = _pixels_of(shapes[index], basin, True)
    others = ~np.isin(field, list(own))
    field = np.concatenate([field[others], *(np.full(len(pixels), index) for index, pixels in own.items())])
    pixel = np.concatenate([pixel[others], *own.values()])
    kept = np.arange(len(shapes)) if with_all else np.unique(field)
    field_at = np.where(smallest >= 0, np.searchsorted(kept, smallest), -1).astype(np.int32)
    return Fields(parcels.rows(kept), np.searchsorted(kept, field), pixel, field_at)


def _pixels_of(shape: shapely.Geometry, basin: Basin, all_touched: bool) -> Array:
    west, south, east, north = shape.bounds
    corners = np.floor([basin.grid.position(west, north), basin.grid.position(east, south)]).astype(np.int64)
    first, last = np.clip(corners, 0, np.array(basin.grid.shape) - 1).tolist()
    window = basin.grid.window(first[0], first[1], (last[0] - first[0] + 1, last[1] - first[1] + 1))
    rows, columns = np.nonzero(rasterize([shape], 1, window, all_touched=all_touched) > 0)
    pixels = (rows + first[0]) * basin.grid.shape[1] + columns + first[1]
    return pixels[basin.watershed.cell_index.flat[pixels] >= 0]
