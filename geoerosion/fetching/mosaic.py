"""Puts pieces of the services' rasters together on our grid.

Each of our pixels is looked up by its own coordinates, so the edges of tiles, the equator, 180° and the
interruptions of SoilGrids' projection need no cases of their own.
"""

import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
import rasterio
from affine import Affine
from rasterio.windows import Window
from scipy import ndimage

from geoerosion.fetching.network.rasters import Piece, piece_of, read_remote
from geoerosion.fetching.network.web import Absent, Web
from geoerosion.numerics.records import Array
from gis_io.grid import Grid, located_crs, transformer

DEGREES = "EPSG:4326"
Bounds = tuple[float, float, float, float]  # west, south, east, north


class Mosaic:
    """Classes take the nearest pixel. `smooth` values are interpolated, also across the edge between two tiles."""

    def __init__(self, grid: Grid, smooth: bool = False) -> None:
        self.grid, self._smooth = grid, smooth
        self._sums, self._weights = np.zeros((2, math.prod(grid.shape)))
        self._centres: dict[Any, tuple[Array, Array]] = {}

    def blank(self) -> "Mosaic":
        """Another on the same grid, which need not work out the coordinates again."""
        other = Mosaic(self.grid, self._smooth)
        other._centres = self._centres
        return other

    def centres(self, crs: Any) -> tuple[Array, Array]:
        if crs not in self._centres:
            x, y = self.grid.centres(np.arange(len(self._sums))).T
            self._centres[crs] = transformer(self.grid.crs, crs).transform(x, y)
        return self._centres[crs]

    def values(self) -> Array:
        """NaN where no piece had data."""
        known = self._weights >= 0.5
        return np.where(known, self._sums / np.where(known, self._weights, 1), np.nan).reshape(self.grid.shape)

    def window(self, transform: Affine, crs: Any, shape: tuple[int, int]) -> Window | None:
        """The part of a raster that is needed, if any."""
        _, rows, columns = self._places(transform, crs, shape)
        if not len(rows):
            return None
        reach = 0.5 * self._smooth
        spans = [
            (max(math.floor(places.min() - reach), 0), min(math.floor(places.max() + reach) + 1, count))
            for places, count in zip((rows, columns), shape, strict=True)
        ]
        return Window.from_slices(*spans)

    def add(self, piece: Piece) -> None:
        pixels, rows, columns = self._places(piece.transform, piece.crs, piece.values.shape)
        if self._smooth:
            known = np.isfinite(piece.values)
            for total, part in ((self._sums, np.where(known, piece.values, 0)), (self._weights, known)):
                places = [rows - 0.5, columns - 0.5]
                total[pixels] += ndimage.map_coordinates(part.astype(float), places, order=1, mode="grid-constant")
        else:
            values = piece.values[rows.astype(int), columns.astype(int)]
            known = np.isfinite(values)
            self._sums[pixels[known]], self._weights[pixels[known]] = values[known], 1

    def _places(self, transform: Affine, crs: Any, shape: tuple[int, int]) -> tuple[Array, Array, Array]:
        """Our pixels that a raster bears on, and their fractional rows and columns in it."""
        x, y = self.centres(crs)
        if crs.is_geographic:
            middle_deg = transform.c + transform.a * shape[1] / 2
            x = x - 360 * np.round((x - middle_deg) / 360)
        rows, columns = (y - transform.f) / transform.e, (x - transform.c) / transform.a
        reach = 0.499 * self._smooth
        inside = (rows >= -reach) & (rows < shape[0] + reach) & (columns >= -reach) & (columns < shape[1] + reach)
        return np.flatnonzero(inside), rows[inside], columns[inside]

    def add_file(self, web: Web, url: str, lowest: float = -np.inf) -> None:
        """Add the needed window of a GeoTIFF on a server. Values below `lowest` are no data."""

        def read(source: rasterio.DatasetReader) -> Piece | None:
            if (crs := located_crs(source.crs)) is None:
                raise ValueError("it has no CRS")
            window = self.window(source.transform, crs, source.shape)
            return window and piece_of(source, window)

        if piece := read_remote(web, url, read):
            self.add(piece._replace(values=np.where(piece.values < lowest, np.nan, piece.values)))

    def add_tiles(self, size_deg: int, add_tile: Callable[[int, int], None]) -> Array:
        """Call `add_tile` with each south-west corner. Returns where the tiles are absent; raises if all are."""
        longitude, latitude = self.centres(DEGREES)
        absent, corners = np.zeros(len(longitude), bool), list(_corners(degree_boxes(self.grid), size_deg))
        missing = []
        for west, south in corners:
            try:
                add_tile(west, south)
            except Absent as error:
                missing.append(error)
                absent |= ((longitude - west) % 360 < size_deg) & (latitude >= south) & (latitude < south + size_deg)
        if len(missing) == len(corners):
            raise missing[0]
        return absent.reshape(self.grid.shape)


def degree_boxes(grid: Grid) -> list[Bounds]:
    """The grid's bounds in degrees; two boxes if it crosses 180°."""
    west, south, east, north = transformer(grid.crs, DEGREES).transform_bounds(*grid.bounds)
    return [(west, south, east, north)] if west < east else [(west, south, 180, north), (-180, south, east, north)]


def _corners(boxes: list[Bounds], size_deg: int) -> Iterator[tuple[int, int]]:
    for west, south, east, north in boxes:
        for column in range(math.floor(west / size_deg), math.ceil(east / size_deg)):
            for row in range(math.floor(south / size_deg), math.ceil(north / size_deg)):
                yield column * size_deg, row * size_deg


def corner_names(longitude: int, latitude: int) -> tuple[str, str]:
    """Such as N34 and W119."""
    return f"{'S' if latitude < 0 else 'N'}{abs(latitude):02d}", f"{'W' if longitude < 0 else 'E'}{abs(longitude):03d}"


def pieces_of_albers(grid: Grid, offset_m: int, most_pixels: int) -> Iterator[tuple[Bounds, tuple[int, int]]]:
    """Bounds and shapes that cover the grid with 30 m pixels of EPSG:5070, whose corners are `offset_m` off."""
    bounds = np.array(transformer(grid.crs, "EPSG:5070").transform_bounds(*grid.bounds))
    west, south, east, north = (np.floor((bounds - offset_m) / 30).astype(int) + np.array([0, 0, 1, 1])).tolist()
    for left in range(west, east, most_pixels):
        for bottom in range(south, north, most_pixels):
            right, top = min(left + most_pixels, east), min(bottom + most_pixels, north)
            x0, y0, x1, y1 = (30 * edge + offset_m for edge in (left, bottom, right, top))
            yield (x0, y0, x1, y1), (top - bottom, right - left)
