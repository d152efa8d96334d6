"""Opening rasters, reading them onto our grid, and writing maps."""

import contextlib
import re
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio
from numpy.typing import NDArray
from rasterio.enums import ColorInterp, Resampling
from rasterio.vrt import WarpedVRT

from gis_io.errors import InputError, Report, input_error, listed, require_file
from gis_io.grid import Grid, map_crs
from gis_io.maps.files import RASTER_SUFFIXES, MapFile, map_files, without_hidden

MAP_NODATA = -9999.0
# How portals name the terrain, the surface with its trees, and the rasters that only accompany them
_RANKED_NAMES = {
    2: r"hill.?shad|shaded|slope|aspect|colou?r|preview|thumb|mask|qual|"
    r"(?<![a-z])(num|msk|stk|[ehw][deb]m|flm|hs|ql)(?![a-z])",
    -2: r"dtm|dgm|mnt|mdt|terrain",
    -1: r"dem|elev|height|dsm",
}


@contextlib.contextmanager
def open_raster(file: Path | MapFile, driver: str | None = None) -> Iterator[rasterio.DatasetReader]:
    """Open a raster, or the first in an archive; a failure to open or read it becomes the user's error."""
    if isinstance(file, Path):
        require_file(file)
        file = MapFile(file, str(file)) if driver else raster_tiles([file], Report())[0]
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            source = rasterio.open(
                file.address if file.address.startswith("/vsi") else Path(file.address), driver=driver
            )
        with source:
            if not source.count:
                remedy = "Export the layer you want as a GeoTIFF."
                raise input_error(file.path, file.member, "it holds no band of its own", remedy)
            yield source
    except rasterio.errors.RasterioError as error:
        remedy = "Use a complete raster that QGIS can open, such as a GeoTIFF."
        raise input_error(file.path, file.member, f"it cannot be read as a raster ({error})", remedy) from None


def raster_tiles(paths: Sequence[Path], report: Report) -> list[MapFile]:
    """The rasters that some files, archives and folders stand for."""
    tiles = []
    for path in without_hidden(paths):
        if not (members := map_files(path, RASTER_SUFFIXES)):
            raise input_error(path, "", "it holds no raster", "Unpack it, and name the raster itself.")
        tiles += members if len(members) == 1 else _one_for_each_place(members, report)
    return tiles


def _one_for_each_place(members: list[MapFile], report: Report) -> list[MapFile]:
    """Rasters side by side are tiles. Of those that cover the same place, the name tells which is the main one."""

    def rank(file: MapFile) -> int:
        return next((rank for rank, words in _RANKED_NAMES.items() if re.search(words, file.name.lower())), 0)

    main = [file for file in members if rank(file) < 2] or members
    by_place: dict[Any, list[MapFile]] = {}
    for file in sorted(main, key=rank):
        with open_raster(file) as source:
            by_place.setdefault(tuple(f"{edge:.7g}" for edge in source.bounds), []).append(file)
    used = [files[0] for files in by_place.values()]
    if others := [file.name for file in members if file not in used]:
        doubtful = any(len(files) > 1 and rank(files[0]) == rank(files[1]) for files in by_place.values())
        (report.alert if doubtful else report.warn)(
            f"Of the rasters in {members[0].path.name}, {listed(file.name for file in used)} is used, and not "
            f"{listed(others)}. To use another, unpack it and name it."
        )
    return used


def is_raster(path: Path) -> bool:
    """Whether GDAL takes the file for a raster."""
    try:
        with open_raster(path):
            return True
    except InputError:
        return False


def data_bands(source: rasterio.DatasetReader) -> list[int]:
    """The numbers of the bands, but for one that only says where there are data."""
    return [band for band, role in enumerate(source.colorinterp, 1) if role != ColorInterp.alpha or band == 1]


def band_count(path: Path) -> int:
    with open_raster(path) as source:
        return int(source.count)


def read_onto(
    file: Path | MapFile, grid: Grid, assumed_crs: pyproj.CRS, report: Report, *, band: int = 1, smooth: bool = False
) -> NDArray[Any]:
    """A band of a raster on our grid, NaN where it has no data. Only the part that is needed is read."""
    with open_raster(file) as source:
        west, south, east, north = source.bounds
        bounds = (west, min(south, north), east, max(south, north))
        with WarpedVRT(
            source,
            src_crs=map_crs(file.name, source.crs, bounds, grid, assumed_crs, report).to_wkt(),
            crs=grid.crs.to_wkt(),
            transform=grid.transform,
            height=grid.shape[0],
            width=grid.shape[1],
            resampling=Resampling.bilinear if smooth else Resampling.nearest,
            dtype="float64",
            nodata=np.nan,
            tolerance=0.01,
        ) as warped:
            return warped.read(band) * source.scales[band - 1] + source.offsets[band - 1]


def read_map(path: Path) -> tuple[NDArray[Any], Grid]:
    """The inverse of `write_map`. Other formats, and a GeoTIFF's side files, could point to files elsewhere."""
    with rasterio.Env(GDAL_DISABLE_READDIR_ON_OPEN="EMPTY_DIR"), open_raster(path, "GTiff") as source:
        corner, crs = source.transform, pyproj.CRS.from_user_input(source.crs)
        return source.read(1, masked=True).filled(np.nan), Grid(crs, corner.c, corner.f, corner.a, source.shape)


def write_map(path: Path, values: NDArray[Any], grid: Grid, unit: str, description: str) -> None:
    """Write a cloud-optimised GeoTIFF. NaN becomes nodata.

    Whole numbers without a unit are classes, which must not be averaged when the map is zoomed out.
    """
    stored = np.where(np.isnan(values), MAP_NODATA, values).astype(np.float32)
    classes = unit in ("", "1") and np.array_equal(stored, np.round(stored))
    with rasterio.open(
        path,
        "w",
        driver="COG",
        height=grid.shape[0],
        width=grid.shape[1],
        count=1,
        dtype="float32",
        crs=grid.crs.to_wkt(),
        transform=grid.transform,
        nodata=MAP_NODATA,
        compress="deflate",
        predictor="yes",
        level=1,
        num_threads="all_cpus",
        overview_resampling="nearest" if classes else "average",
    ) as target:
        target.write(stored, 1)
        target.set_band_unit(1, unit)
        target.set_band_description(1, description)
        target.update_tags(1, unit=unit)
