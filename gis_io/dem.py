"""Reads a DEM onto a north-up grid of square, true metres."""

import contextlib
import math
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pyproj
from affine import Affine
from numpy.typing import NDArray
from rasterio.enums import Resampling
from rasterio.io import MemoryFile
from rasterio.merge import merge
from rasterio.vrt import WarpedVRT
from rasterio.warp import reproject

from gis_io.errors import Report, input_error
from gis_io.grid import Grid, located_crs, transformer
from gis_io.rasters import open_raster

METRES_PER_UNIT = {"m": 1.0, "ft": 0.3048}
_LOWEST_M, _HIGHEST_M = -500.0, 9000.0  # of dry land
_SCALE_TOLERANCE = 0.02
_STEEP_SLOPE = 1.0
_FILL_VALUES = (0, -1, -99, -100, -999, 9999)
_FILL_GAP = 50.0  # at least, between such a value and every true height


class Dem(NamedTuple):
    elevation_m: NDArray[np.float64]  # NaN without data
    grid: Grid
    source_crs: pyproj.CRS  # in which the user's coordinates are given


def read_dem(
    tiles: Sequence[Path], crs: pyproj.CRS | None, z_unit: str | None, approve: Callable[[int], None], report: Report
) -> Dem:
    """Read a DEM from one file or several. `crs` and `z_unit` overrule the files' own.

    `approve` is told of the number of pixels before they are read, and may refuse them.
    """
    path = tiles[0]
    with contextlib.ExitStack() as stack:
        sources = [stack.enter_context(open_raster(tile)) for tile in tiles]
        declared = located_crs(sources[0].crs)
        units = {_declared_z_unit(source.units[0], located_crs(source.crs)) for source in sources} - {None}
        if len(units) > 1 or len({(source.scales[0], source.offsets[0]) for source in sources}) > 1:
            raise input_error(path, "", "the tiles differ in the unit of their heights", "Convert them to one unit.")
        if sources[0].count >= 3 and sources[0].dtypes[0] == "uint8":
            raise input_error(path, "", "it is a colour picture, not a raster of heights", "Export the DEM's raw data.")
        heights, transform = _mosaic(sources, stack, approve, report)
        z_unit = z_unit or next(iter(units), None)
    if crs is not None and declared is not None and not crs.equals(declared):
        report.warn(f"{path.name} declares the CRS {declared.name}; {crs.name} is used instead, as asked.")
    crs = crs or declared
    if crs is None:
        raise input_error(
            path, "", "it has no CRS", 'Give one, as in --crs EPSG:32614 or [terrain] crs = "EPSG:32614".'
        )
    crs = crs.to_2d()
    if z_unit is None and crs.is_projected and crs.axis_info[0].unit_conversion_factor != 1:
        remedy = 'Give --z-unit, or [terrain] z_unit = "ft" or "m".'
        raise input_error(
            path, "", f"its CRS is in {crs.axis_info[0].unit_name} and its heights have no stated unit", remedy
        )

    elevation_m = _without_fill_values(path, heights, METRES_PER_UNIT[z_unit or "m"], report)
    elevation_m, grid = _on_metric_grid(path, elevation_m, transform, crs, approve, report)
    rises_m = np.abs(np.diff(elevation_m[:: max(1, grid.shape[0] // 500)], axis=1))
    if (rises_m > _STEEP_SLOPE * grid.pixel_m).sum() > 0.25 * np.isfinite(rises_m).sum():
        report.warn(f"Over a quarter of {path.name} is steeper than 45°. Check its CRS and z_unit.")
    return Dem(elevation_m, grid, crs)


def _mosaic(
    sources: list[Any], stack: contextlib.ExitStack, approve: Callable[[int], None], report: Report
) -> tuple[NDArray[Any], Affine]:
    """Tiles go onto the first one's CRS, at their finest pixel size. Where they overlap, the earlier stands."""
    first = sources[0]
    if len(sources) == 1:
        approve(first.width * first.height)
        heights, transform = first.read(1, masked=True, out_dtype="float64").filled(np.nan), first.transform
    else:
        if unplaced := [source.name for source in sources if bool(source.crs) != bool(first.crs)]:
            raise input_error(unplaced[0], "", "only some of the tiles have a CRS", "Give every tile its CRS.")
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
        size = min((tile.res for tile in tiles), key=math.prod)
        approve(round((east - west) / size[0] * (north - south) / size[1]))
        resampling = (
            Resampling.nearest
            if np.allclose([tile.res for tile in tiles], size, rtol=1e-6, atol=0)
            else Resampling.bilinear
        )
        floats = [stack.enter_context(_as_floats(tile)) for tile in tiles]
        bands, transform = merge(floats, res=size, indexes=[1], nodata=np.nan, resampling=resampling)
        heights = bands[0]
        report.facts.append(f"DEM: {len(sources)} tiles")
    heights *= first.scales[0]
    heights += first.offsets[0]
    return heights, transform


@contextlib.contextmanager
def _as_floats(tile: Any) -> Iterator[Any]:
    """A copy with NaN for no data, so that tiles of any type and nodata value can be merged."""
    profile = {"width": tile.width, "height": tile.height, "transform": tile.transform, "crs": tile.crs}
    with (
        MemoryFile() as memory,
        memory.open(driver="GTiff", count=1, dtype="float64", nodata=np.nan, **profile) as copy,
    ):
        copy.write(tile.read(1, masked=True, out_dtype="float64").filled(np.nan), 1)
        yield copy


def _declared_z_unit(band_unit: str | None, crs: pyproj.CRS | None) -> str | None:
    vertical = [axis.unit_name for axis in (crs.axis_info if crs else []) if axis.direction == "up"]
    unit = (band_unit or "".join(vertical)).lower()
    if any(word in unit for word in ("ft", "foot", "feet")):
        return "ft"
    return "m" if unit == "m" or unit.startswith("met") else None


def _without_fill_values(path: Path, heights: NDArray[Any], m_per_unit: float, report: Report) -> NDArray[Any]:
    """Heights in metres, without values that no land has, or that stand far from all others, such as a rim of 0."""
    for fill in _FILL_VALUES:
        filled = heights == fill
        if (
            filled.any()
            and np.isfinite(heights).sum() - filled.sum() > 0
            and not (np.abs(heights[~filled] - fill) < _FILL_GAP).any()
        ):
            report.warn(f"{filled.sum()} pixels of {path.name} hold the fill value {fill} and are taken as no data.")
            heights[filled] = np.nan
    elevation_m = np.multiply(heights, m_per_unit, out=heights)
    impossible = (elevation_m < _LOWEST_M) | (elevation_m > _HIGHEST_M)
    if impossible.any():
        example = elevation_m[impossible][0]
        if len(np.unique(elevation_m[impossible])) > 3:
            remedy = "Heights must be metres, or feet with z_unit; rescale any other unit."
            raise input_error(path, "", f"it has heights that no land has, such as {example:g} m", remedy)
        report.warn(
            f"{impossible.sum()} pixels of {path.name} hold a fill value such as {example:g} and are taken as no data."
        )
        elevation_m[impossible] = np.nan
    if min(elevation_m.shape) < 3 or np.isfinite(elevation_m).sum() < 9:
        raise input_error(path, "", "it has fewer than 3 × 3 pixels with heights", "Use a DEM that covers the basin.")
    return elevation_m


def _on_metric_grid(
    path: Path,
    elevation_m: NDArray[Any],
    transform: Affine,
    crs: pyproj.CRS,
    approve: Callable[[int], None],
    report: Report,
) -> tuple[NDArray[Any], Grid]:
    rows, columns = elevation_m.shape
    if transform.e > 0:
        elevation_m, transform = elevation_m[::-1], transform @ Affine(1, 0, 0, 0, -1, rows)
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
        return elevation_m, Grid(crs, transform.c, transform.f, transform.a, (rows, columns))

    zone = int((longitudes[0] + 180) % 360 // 6) + 1
    target_crs = crs if true_metres else pyproj.CRS.from_epsg((32600 if latitudes[0] >= 0 else 32700) + zone)
    pixel_m = float(f"{math.sqrt(width_m * height_m):.3g}")
    xs, ys = zip(*(transform @ (c, r) for c in (0, columns) for r in (0, rows)), strict=True)
    west, south, east, north = transformer(crs, target_crs).transform_bounds(min(xs), min(ys), max(xs), max(ys))
    grid = Grid(
        target_crs, west, north, pixel_m, (math.ceil((north - south) / pixel_m), math.ceil((east - west) / pixel_m))
    )
    approve(grid.shape[0] * grid.shape[1])
    resampled = np.full(grid.shape, np.nan)
    reproject(
        np.ascontiguousarray(elevation_m),
        resampled,
        src_transform=transform,
        src_crs=crs.to_wkt(),
        src_nodata=np.nan,
        dst_transform=grid.transform,
        dst_crs=target_crs.to_wkt(),
        dst_nodata=np.nan,
        resampling=Resampling.bilinear,
    )
    report.warn(f"{path.name} was resampled from {crs.name} to square {pixel_m:g} m pixels in {target_crs.name}.")
    return resampled, grid
