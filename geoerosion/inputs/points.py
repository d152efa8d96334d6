"""Places the user's points on the DEM."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pyproj
import shapely

from geoerosion.numerics.records import Array
from geoerosion.project.places import Blame, Keys
from geoerosion.project.schema.keys import Point, as_list
from geoerosion.project.schema.terrain import TerrainSection
from gis_io.dem import Dem
from gis_io.errors import Report, input_error
from gis_io.grid import parse_crs, transformer
from gis_io.maps.point_tables import TABLE_SUFFIXES, read_points
from gis_io.vectors import read_layer

_DEGREES = pyproj.CRS.from_epsg(4326)


def outlet_point(terrain: TerrainSection, dem: Dem, blame: Blame, report: Report) -> Point | None:
    """The outlet in the grid's CRS."""
    if terrain.outlet is None:
        return None
    crs = parse_crs(terrain.outlet_crs, as_list(terrain.dem)[0], "outlet_crs") if terrain.outlet_crs else None
    if not isinstance(terrain.outlet, Path):
        return typed_point(terrain.outlet, crs, dem, blame, ("terrain", "outlet"), report)
    path = terrain.outlet
    if path.suffix.lower() in TABLE_SUFFIXES:
        points, in_degrees = read_points(path)
        crs = _DEGREES if in_degrees and np.abs(points).max() <= 360 and not (crs and crs.is_geographic) else crs
        return typed_point(_only(points, path), crs, dem, lambda _, *fault: input_error(path, "", *fault), (), report)
    layer = read_layer(path, "points", dem.grid, crs or dem.source_crs, report)
    if not dem.grid.holds(*(point := _only(layer.get_coordinates().to_numpy(), path))):
        raise input_error(path, "", "its point is outside the DEM", "Check the point and the layer's CRS.")
    return point


def _only(points: Array, path: Path) -> Point:
    if (count := len(np.unique(points, axis=0))) != 1:
        raise input_error(path, "", f"it has {count} points", "Keep only the outlet, or give its [x, y].")
    return float(points[0, 0]), float(points[0, 1])


def typed_point(point: Point, crs: pyproj.CRS | None, dem: Dem, blame: Blame, keys: Keys, report: Report) -> Point:
    """Typed coordinates in the grid's CRS. Without a `crs` they are the DEM's, or longitude and latitude."""
    candidates = [crs] if crs else [dem.source_crs, _DEGREES]
    for candidate in candidates:
        if dem.grid.holds(*(placed := transformer(candidate, dem.grid.crs).transform(*point))):
            if candidate is not candidates[0]:
                report.warn(f"The point {point[0]:.8g}, {point[1]:.8g} was read as longitude and latitude.")
            return placed
    if any(dem.grid.holds(*transformer(candidate, dem.grid.crs).transform(*point[::-1])) for candidate in candidates):
        remedy = f"Give x (or longitude) first: {point[1]:.10g}, {point[0]:.10g}."
        raise blame(keys, "the two coordinates are swapped", remedy)
    west, south, east, north = np.round(transformer(dem.grid.crs, candidates[0]).transform_bounds(*dem.grid.bounds), 5)
    extent = f"x {west:.8g} to {east:.8g}, y {south:.8g} to {north:.8g}" if math.isfinite(west) else "far from that CRS"
    problem = f"the point {point[0]:.10g}, {point[1]:.10g} is outside the DEM ({extent})"
    raise blame(keys, problem, "Give a point on the DEM, in its CRS or as longitude and latitude.")


def typed_points(points: Sequence[Point], dem: Dem, blame: Blame, keys: Keys, report: Report) -> Array:
    """The points of a line or polygon in the grid's CRS. They are the DEM's, or longitude and latitude."""
    for crs in (dem.source_crs, _DEGREES):
        placed = np.column_stack(transformer(crs, dem.grid.crs).transform(*np.transpose(points)))
        if np.isfinite(placed).all() and shapely.multipoints(placed).envelope.intersects(shapely.box(*dem.grid.bounds)):
            if crs is not dem.source_crs:
                report.warn(
                    f"The points from {points[0][0]:.8g}, {points[0][1]:.8g} were read as longitude and latitude."
                )
            return placed
    raise blame(keys, "it lies outside the DEM", "Give [x, y] points in the DEM's CRS, or longitude and latitude.")
