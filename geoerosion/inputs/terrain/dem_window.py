"""Finds the part of a large DEM that a basin or some fields need, so that the rest is never read."""

from collections.abc import Callable, Sequence
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from geoerosion.inputs.limits import excess
from geoerosion.inputs.points import outlet_point
from geoerosion.project.places import Keys
from geoerosion.project.schema.terrain import TerrainSection
from geoerosion.terrain.watershed import OutletError, Request, delineate
from gis_io.dem import Dem, dem_outline, read_dem
from gis_io.errors import InputError, Report, input_error
from gis_io.grid import Bounds, Grid
from gis_io.vectors import rasterize, read_layer

_READ_WHOLE_PIXELS = 20_000_000
_MARGIN_PIXELS = 300
_AREA_TOLERANCE = 0.005
_SNAP_RADIUS_M, _SNAP_RADIUS_PIXELS = 150.0, 4

Found = tuple[int, Bounds] | tuple[()]  # a basin's pixels and bounds; nothing if the outlet is on no stream


def needed_bounds(
    terrain: TerrainSection,
    fields: tuple[Path, str | None] | None,
    tiles: Sequence[Path],
    crs: pyproj.CRS | None,
    approve: Callable[[int], None],
) -> Bounds | None:
    """Bounds for `read_dem`, or None if the DEM is small or is needed whole. `fields` is their path and layer.

    A window's edge can drain a lake or a flat river that truly feeds the basin, so it is not enough that the basin
    lies clear of the edge. The window grows until growing no longer changes the basin.
    """
    polygons = (
        (terrain.extent, None) if isinstance(terrain.extent, Path) else fields if terrain.extent == "fields" else None
    )
    if not (polygons and polygons[0].exists()) and (terrain.extent != "basin" or terrain.outlet is None):
        return None
    outline = dem_outline(tiles, crs)
    pixels = outline.grid.shape[0] * outline.grid.shape[1]
    if pixels <= _READ_WHOLE_PIXELS and not excess("pixels", pixels):
        return None

    def blame(keys: Keys, problem: str, remedy: str) -> InputError:
        return input_error(tiles[0], str(keys[-1]), problem, remedy)

    if polygons:
        shapes = read_layer(polygons[0], "polygons", outline.grid, outline.source_crs, Report(), polygons[1]).geometry
    else:
        shapes = gpd.GeoSeries([shapely.Point(outlet_point(terrain, outline, blame, Report()))])
    if shapes.empty:
        return None
    margin_m = _MARGIN_PIXELS * outline.grid.pixel_m + (terrain.snap_radius_m or 0)
    window, earlier = _around(tuple(shapes.total_bounds), margin_m, outline.grid), None
    while window.shape != outline.grid.shape:
        dem = read_dem(tiles, crs, terrain.z_unit, approve, Report(), window.bounds)
        basin = _basin_in(dem, shapes, terrain)
        if earlier is not None and _alike(basin, earlier, outline.grid.pixel_m):
            return window.bounds
        west, south, east, north = window.bounds
        needed = basin[1] if basin else window.bounds
        reach_m = max(margin_m, (needed[2] - needed[0]) / 2, (needed[3] - needed[1]) / 2)
        own = _around(needed, reach_m, outline.grid).bounds
        united = (min(west, own[0]), min(south, own[1]), max(east, own[2]), max(north, own[3]))
        window, earlier = _around(united, margin_m / 2, outline.grid), basin
    return None


def _alike(basin: Found, earlier: Found, pixel_m: float) -> bool:
    """Resampling differs very slightly from one window to the next, which moves a few pixels of the divide."""
    if not (basin and earlier):
        return basin == earlier
    same_place = np.allclose(basin[1], earlier[1], rtol=0, atol=_MARGIN_PIXELS / 10 * pixel_m)
    return same_place and abs(basin[0] - earlier[0]) <= _AREA_TOLERANCE * basin[0]


def _around(bounds: Bounds, margin_m: float, grid: Grid) -> Grid:
    west, south, east, north = bounds
    return grid.part((west - margin_m, south - margin_m, east + margin_m, north + margin_m))


def _basin_in(dem: Dem, shapes: gpd.GeoSeries, terrain: TerrainSection) -> Found:
    """`shapes` are the outlet, or the extent."""
    streams, wanted = None, None if terrain.extent == "basin" else rasterize(shapes, 1, dem.grid, all_touched=True) > 0
    if wanted is not None and not np.isfinite(dem.elevation_m[wanted]).any():
        return ()
    if terrain.streams:
        lines = read_layer(terrain.streams, "lines", dem.grid, dem.source_crs, Report())
        streams = rasterize(lines.geometry, 1, dem.grid) > 0
    default_radius_m = max(_SNAP_RADIUS_M, _SNAP_RADIUS_PIXELS * dem.grid.pixel_m)
    request = Request(
        outlet=dem.grid.position(*shapes.total_bounds[:2]),
        snap_radius_m=default_radius_m if terrain.snap_radius_m is None else terrain.snap_radius_m,
        snap_outlet=terrain.snap_outlet,
    )
    try:
        watershed = delineate(dem.elevation_m, dem.grid.pixel_m, request, streams, wanted)
    except OutletError:
        return ()
    grid = dem.grid.window(int(watershed.corner[0]), int(watershed.corner[1]), watershed.cell_index.shape)
    return int((watershed.cell_index >= 0).sum()), grid.bounds
