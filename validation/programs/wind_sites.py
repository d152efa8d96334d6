"""Nearly level land for the wind's sections of the scoreboard."""

from pathlib import Path
from typing import Any

import numpy as np
import pyproj

import geoerosion
from geoerosion.numerics.records import Array
from gis_io.grid import Grid, transformer
from gis_io.rasters import write_map

_SIDE_SLOPE, _FALL = 0.002, 0.001  # just enough for all of it to drain to one outlet


def project_of(**sections: Any) -> geoerosion.Project:
    """`Project` takes plain dictionaries, but its signature does not tell a type checker so."""
    return geoerosion.Project(**sections)


def centred_grid(
    place_deg: tuple[float, float], size_m: tuple[float, float], pixel_m: float, crs: str | None = None
) -> Grid:
    """Around a longitude and latitude, with west-east and south-north sides. The default CRS has true north up."""
    local = f"+proj=tmerc +lon_0={place_deg[0]} +lat_0={place_deg[1]} +x_0=500000 +y_0=500000 +datum=WGS84"
    system = pyproj.CRS.from_user_input(crs or local)
    x, y = transformer("EPSG:4326", system).transform(*place_deg)
    shape = (round(size_m[1] / pixel_m), round(size_m[0] / pixel_m))
    return Grid(system, x - size_m[0] / 2, y + size_m[1] / 2, pixel_m, shape)


def level_dem(path: Path, grid: Grid, elevation_m: float = 800.0) -> Path:
    rows, columns = np.indices(grid.shape)
    rise_m = grid.pixel_m * (_SIDE_SLOPE * np.abs(rows - grid.shape[0] // 2) - _FALL * columns)
    write_map(path, elevation_m + rise_m, grid, "m", "Elevation")
    return path


def offsets_m(grid: Grid) -> tuple[Array, Array]:
    """How far each pixel's centre lies to the right of the grid's centre, and above it."""
    rows, columns = np.indices(grid.shape) + 0.5
    return (columns - grid.shape[1] / 2) * grid.pixel_m, (grid.shape[0] / 2 - rows) * grid.pixel_m
