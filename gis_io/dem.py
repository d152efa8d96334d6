"""Reads a DEM, or a part of it, onto a north-up grid of square, true metres."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
from affine import Affine
from numpy.typing import NDArray
from rasterio import windows
from rasterio.enums import Resampling
from rasterio.vrt import WarpedVRT
from rasterio.warp import reproject

from gis_io.errors import Report, input_error
from gis_io.grid import Bounds, Grid, located_crs, transformer, utm_crs
from gis_io.maps.artefacts import alert_of_artefacts
from gis_io.maps.files import without_hidden
from gis_io.maps.heights import METRES_PER_UNIT, declared_unit, heights_in_metres
from gis_io.rasters import data_bands, open_raster, raster_tiles

_SCALE_TOLERANCE = 0.02
_RESAMPLING_REACH = 4  # pixels


class Dem(NamedTuple):
    elevation_m: NDArray[np.float64]  # NaN without data
    grid: Grid
    source_crs: pyproj.CRS  # in which the user's coordinates are given


class _Mosaic(NamedTuple):
    """The open tiles, the pixels that they make up together, and our grid for those."""

    sources: list[Any]
    tiles: list[Any]  # the same, in the first one's CRS
    transform: Affine
    shape: tuple[int, int]
    crs: pyproj.CRS
    grid: Grid
    resampled: bool


def dem_outline(tiles: Sequence[Path], crs: pyproj.CRS | None) -> Dem:
    """The whole DEM's grid with no heights, from the headers alone. It places the points and shapes of an area."""
    with _opened(tiles, crs, Report()) as mosaic:
        return Dem(np.zeros((0, 0)), mosaic.grid, mosaic.crs)


def read_dem(
    tiles: Sequence[Path],
    crs: pyproj.CRS | None,
    z_unit: str | None,
    approve: Callable[[int], None],
    report: Report,
    bounds: Bounds | None = None,
) -> Dem:
    """Read a DEM from files or archives. `crs` and `z_unit` overrule the files' own.

    `approve` is told of the number of pixels before they are read, and may refuse them. With `bounds`, in the CRS of
    the grid of `dem_outline`, only the pixels of that grid that they touch are read.
    """
    path = without_hidden(tiles)[0]
    with _opened(tiles, crs, report) as mosaic:
        first, grid = mosaic.sources[0], mosaic.grid if bounds is None else mosaic.grid.part(bounds)
        if not min(grid.shape):
            raise input_error(path, "", "it covers none of the area that is asked for", "Check the CRS of each.")
        window = _window_under(grid, mosaic)
        approve(max(grid.shape[0] * grid.shape[1], window.height * window.width))
        unit = _unit_of_heights(path, mosaic, z_unit, report)
        _check_bands(path, first, report)
        values = _values(mosaic, window) * first.scales[0] + first.offsets[0]
        in_bytes, band_name = first.dtypes[0] == "uint8" and first.scales[0] == 1, first.descriptions[0] or ""
    elevation_m = heights_in_metres(path, values, unit, report)
    alert_of_artefacts(path.name, elevation_m, grid.pixel_m, in_bytes=in_bytes, band_name=band_name, report=report)
    if grid.shape != mosaic.grid.shape:
        report.facts.append(
            "DEM: {:,} × {:,} of its {:,} × {:,} pixels were read".format(*grid.shape, *mosaic.grid.shape)
        )
    if not mosaic.resampled:
        return Dem(elevation_m[::-1] if mosaic.transform.e > 0 else elevation_m, grid, mosaic.crs)
    resampled = np.full(grid.shape, np.nan)
    reproject(
        elevation_m,
        resampled,
        src_transform=mosaic.transform @ Affine.translation(window.col_off, window.row_off),
        src_crs=mosaic.crs.to_wkt(),
        src_nodata=np.nan,
        dst_transform=grid.transform,
        dst_crs=grid.crs.to_wkt(),
        dst_nodata=np.nan,
        resampling=Resampling.bilinear,
    )
    report.warn(
        f"{path.name} was resampled from {mosaic.crs.name} to square {grid.pixel_m:g} m pixels in {grid.crs.name}."
    )
    return Dem(resampled, grid, mosaic.crs)


@contextlib.contextmanager
def _opened(paths: Sequence[Path], crs: pyproj.CRS | None, report: Report) -> Iterator[_Mosaic]:
    """Tiles go onto the first one's CRS, at their finest pixel size."""
    files = raster_tiles(paths, report)
    path = files[0].path
    with contextlib.ExitStack() as stack:
        tiles = sources = [stack.enter_context(open_raster(file)) for file in files]
        first, transform, shape = sources[0], sources[0].transform, sources[0].shape
        if len(sources) > 1:
            if unplaced := [file for file, one in zip(files, sources, strict=True) if bool(one.crs) != bool(first.crs)]:
                raise input_error(unplaced[0].path, "", "only some of the tiles have a CRS", "Give every tile its CRS.")
            as_floats = {"dtype": "float64", "nodata": np.nan, "resampling": Resampling.bilinear}
            tiles = [
                stack.enter_context(WarpedVRT(one, crs=first.crs, **as_floats))
                if one.crs != first.crs or one.transform.e > 0
                else one
                for one in sources
            ]
            (west, south, _, _), (_, _, east, north) = (
                extreme([tile.bounds for tile in tiles], axis=0) for extreme in (np.min, np.max)
            )
            width, height = min((tile.res for tile in tiles), key=math.prod)
            transform = Affine(width, 0, west, 0, -height, north)
            shape = round((north - south) / height), round((east - west) / width)
            report.facts.append(f"DEM: {len(sources)} tiles")
        declared = located_crs(first.crs)
        if crs is not None and declared is not None and not crs.equals(declared):
            report.warn(f"{path.name} declares the CRS {declared.name}; {crs.name} is used instead, as asked.")
        if (crs := crs or declared) is None:
            remedy = 'Give one, as in --crs EPSG:32614 or [terrain] crs = "EPSG:32614".'
            raise input_error(path, "", "it has no CRS", remedy)
        yield _Mosaic(sources, tiles, transform, shape, crs.to_2d(), *_metric_grid(path, transform, shape, crs.to_2d()))


def _unit_of_heights(path: Path, mosaic: _Mosaic, z_unit: str | None, report: Report) -> str:
    units = {declared_unit(source.units[0], located_crs(source.crs)) for source in mosaic.sources} - {None}
    if len(units) > 1 or len({(source.scales[0], source.offsets[0]) for source in mosaic.sources}) > 1:
        raise input_error(path, "", "the tiles differ in the unit of their heights", "Convert them to one unit.")
    declared, axis = next(iter(units), None), mosaic.crs.axis_info[0]
    remedy = 'Give --z-unit, or [terrain] z_unit = "ft" or "m".'
    if z_unit:
        if declared in METRES_PER_UNIT and declared != z_unit:
            report.warn(f"{path.name} declares heights in {declared}; {z_unit} is used instead, as asked.")
        return z_unit
    if declared is None and mosaic.crs.is_projected and axis.unit_conversion_factor != 1:
        raise input_error(path, "", f"its CRS is in {axis.unit_name} and its heights have no stated unit", remedy)
    if declared is not None and declared not in METRES_PER_UNIT:
        problem = f"its values are in '{declared}', which is not a known unit of height"
        raise input_error(path, "", problem, f"Check that it is a DEM. {remedy}")
    if declared not in (None, "m"):
        report.facts.append(f"DEM: heights in {declared}, as the file declares")
    return declared or "m"


def _check_bands(path: Path, source: Any, report: Report) -> None:
    if source.count >= 3 and source.dtypes[0] == "uint8":
        raise input_error(path, "", "it is a colour picture, not a raster of heights", "Export the DEM's raw data.")
    if (bands := len(data_bands(source))) > 1:
        called = f" ({source.descriptions[0]})" if source.descriptions[0] else ""
        report.warn(f"{path.name} has {bands} bands; the first{called} is taken as the heights.")


def _window_under(grid: Grid, mosaic: _Mosaic) -> windows.Window:
    """The pixels of the mosaic that a part of our grid needs."""
    if grid.shape == mosaic.grid.shape:
        return windows.Window(0, 0, *mosaic.shape[::-1])
    west, south, east, north = grid.bounds
    if mosaic.resampled:
        west, south, east, north = transformer(grid.crs, mosaic.crs).transform_bounds(*grid.bounds)
    if mosaic.crs.is_geographic:  # whose longitudes may run to 360°, or across 180°
        middle = (mosaic.transform @ (mosaic.shape[1] / 2, mosaic.shape[0] / 2))[0]
        west, east = ((longitude - middle + 180) % 360 - 180 + middle for longitude in (west, east))
    corners = np.array([~mosaic.transform @ (x, y) for x in (west, east) for y in (south, north)])
    reach = _RESAMPLING_REACH * mosaic.resampled
    (left, top), (right, bottom) = (
        np.clip(np.round(edge), 0, mosaic.shape[::-1]).astype(int).tolist()
        for edge in (corners.min(axis=0) - reach, corners.max(axis=0) + reach)
    )
    return windows.Window(left, top, max(1, right - left), max(1, bottom - top))


def _values(mosaic: _Mosaic, window: windows.Window) -> NDArray[Any]:
    """NaN for no data. Where tiles overlap, the earlier stands."""
    if len(mosaic.tiles) == 1:
        return mosaic.tiles[0].read(1, window=window, masked=True, out_dtype="float64").filled(np.nan)
    values = np.full((window.height, window.width), np.nan)
    transform = mosaic.transform @ Affine.translation(window.col_off, window.row_off)
    for tile in mosaic.tiles:
        corners = [~transform @ corner for corner in (tile.bounds[::3], tile.bounds[2:0:-1])]
        (left, top), (right, bottom) = (
            np.clip(np.floor(np.add(corners, 0.5)), 0, values.shape[::-1]).astype(int).tolist()
        )
        if left < right and top < bottom:
            (west, north), (east, south) = transform @ (left, top), transform @ (right, bottom)
            same_size = np.allclose(tile.res, (transform.a, -transform.e), rtol=1e-6, atol=0)
            own = windows.from_bounds(west, south, east, north, tile.transform)
            if same_size:
                own = windows.Window(round(own.col_off), round(own.row_off), right - left, bottom - top)
            part = values[top:bottom, left:right]
            read = tile.read(
                1, window=own, out_shape=part.shape, masked=True, out_dtype="float64", resampling=Resampling.bilinear
            )
            np.copyto(part, read.filled(np.nan), where=np.isnan(part))
    return values


def _metric_grid(path: Path, transform: Affine, shape: tuple[int, int], crs: pyproj.CRS) -> tuple[Grid, bool]:
    """Our grid for a whole raster, and whether the raster must be resampled to it."""
    rows, columns = shape
    if transform.e > 0:
        transform = transform @ Affine(1, 0, 0, 0, -1, rows)
    # The true size of the central pixel shows degrees, feet and Web Mercator's false scale alike.
    centre = [transform @ (columns / 2 + right, rows / 2 + down) for right, down in ((0, 0), (1, 0), (0, 1))]
    longitudes, latitudes = transformer(crs, "EPSG:4326").transform([x for x, _ in centre], [y for _, y in centre])
    if not (np.isfinite(longitudes).all() and np.abs(latitudes).max() <= 90):
        raise input_error(
            path, "", f"its coordinates are impossible in {crs.name}", "Give its true CRS with --crs or [terrain] crs."
        )
    width_m, height_m = (
        pyproj.Geod(ellps="WGS84").inv(longitudes[0], latitudes[0], longitudes[side], latitudes[side])[2]
        for side in (1, 2)
    )
    sides = (math.hypot(transform.a, transform.d), math.hypot(transform.b, transform.e))
    true_metres = crs.is_projected and np.allclose(sides, (width_m, height_m), rtol=_SCALE_TOLERANCE, atol=0)
    if true_metres and transform.b == transform.d == 0 and math.isclose(transform.a, -transform.e, rel_tol=1e-4):
        return Grid(crs, transform.c, transform.f, transform.a, (rows, columns)), False

    target_crs = crs if true_metres else utm_crs(longitudes[0], latitudes[0])
    pixel_m = float(f"{math.sqrt(width_m * height_m):.3g}")
    xs, ys = zip(*(transform @ (c, r) for c in (0, columns) for r in (0, rows)), strict=True)
    west, south, east, north = transformer(crs, target_crs).transform_bounds(min(xs), min(ys), max(xs), max(ys))
    shape = math.ceil((north - south) / pixel_m), math.ceil((east - west) / pixel_m)
    return Grid(target_crs, west, north, pixel_m, shape), True
