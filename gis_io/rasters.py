"""Opening rasters, reading them onto our grid, and writing maps."""

import contextlib
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import rasterio
from numpy.typing import NDArray
from rasterio.enums import Resampling
from rasterio.vrt import WarpedVRT

from gis_io.errors import InputError, Report, input_error, require_file
from gis_io.grid import Grid, located_crs

MAP_NODATA = -9999.0


@contextlib.contextmanager
def open_raster(path: Path, driver: str | None = None) -> Iterator[rasterio.DatasetReader]:
    """Open a raster; a failure to open or read it becomes the user's error."""
    require_file(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            source = rasterio.open(path, driver=driver)
        with source:
            if not source.count:
                raise input_error(path, "", "it holds no band of its own", "Export the layer you want as a GeoTIFF.")
            yield source
    except rasterio.errors.RasterioError as error:
        remedy = "Use a complete raster that QGIS can open, such as a GeoTIFF."
        raise input_error(path, "", f"it cannot be read as a raster ({error})", remedy) from None


def is_raster(path: Path) -> bool:
    """Whether GDAL takes the file for a raster."""
    try:
        with open_raster(path):
            return True
    except InputError:
        return False


def band_count(path: Path) -> int:
    with open_raster(path) as source:
        return int(source.count)


def read_onto(
    path: Path, grid: Grid, assumed_crs: pyproj.CRS, report: Report, *, band: int = 1, smooth: bool = False
) -> NDArray[Any]:
    """A band of a raster on our grid, NaN where it has no data. Only the part that is needed is read."""
    with open_raster(path) as source:
        crs = located_crs(source.crs)
        if crs is None:
            report.warn(f"{path.name} has no CRS; the DEM's is assumed.")
        with WarpedVRT(
            source,
            src_crs=(crs or assumed_crs).to_wkt(),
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
