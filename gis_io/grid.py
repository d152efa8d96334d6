"""A north-up grid of square pixels in a metric CRS."""

import contextlib
import functools
import math
import re
from typing import Any, NamedTuple

import numpy as np
import pyproj
from affine import Affine
from numpy.typing import NDArray

from gis_io.errors import Report, input_error

Bounds = tuple[float, float, float, float]  # west, south, east, north


class Compass(NamedTuple):
    """Where a step to the true east, and one to the true north, lead on a grid: in x and y.

    An equal-area CRS does not keep the two at right angles, so one angle would not do.
    """

    east: tuple[float, float]
    north: tuple[float, float]

    def grid_bearing_deg(self, true_deg: float) -> float:
        """Clockwise from the grid's north. The turn is rounded to 0.1°, so that a negligible one is none."""
        sine, cosine = math.sin(math.radians(true_deg)), math.cos(math.radians(true_deg))
        x, y = sine * self.east[0] + cosine * self.north[0], sine * self.east[1] + cosine * self.north[1]
        return true_deg + round((math.degrees(math.atan2(x, y)) - true_deg + 180) % 360 - 180, 1)


class Grid(NamedTuple):
    crs: pyproj.CRS
    west_m: float
    north_m: float
    pixel_m: float
    shape: tuple[int, int]

    @property
    def transform(self) -> Affine:
        return Affine(self.pixel_m, 0, self.west_m, 0, -self.pixel_m, self.north_m)

    @property
    def bounds(self) -> Bounds:
        rows, columns = self.shape
        return (self.west_m, self.north_m - rows * self.pixel_m, self.west_m + columns * self.pixel_m, self.north_m)

    @property
    def pixel_ha(self) -> float:
        return self.pixel_m**2 / 1e4

    def window(self, row: int, column: int, shape: tuple[int, int]) -> "Grid":
        """The grid of a part, which may reach beyond this one."""
        west_m, north_m = self.west_m + column * self.pixel_m, self.north_m - row * self.pixel_m
        return self._replace(west_m=west_m, north_m=north_m, shape=shape)

    def part(self, bounds: Bounds) -> "Grid":
        """The pixels of this grid that the bounds touch, which may be none."""
        west, south, east, north = bounds
        top, left = np.clip(np.floor(np.round(self.position(west, north), 6)), 0, self.shape).astype(int).tolist()
        bottom, right = np.clip(np.ceil(np.round(self.position(east, south), 6)), 0, self.shape).astype(int).tolist()
        return self.window(top, left, (bottom - top, right - left))

    def meets(self, bounds: Bounds, crs: Any) -> bool:
        """Whether bounds in any CRS overlap the grid."""
        west, south, east, north = transformer(self.crs, crs).transform_bounds(*self.bounds)
        across = bounds[0] <= east and west <= bounds[2] if west <= east else bounds[0] <= east or west <= bounds[2]
        return across and bounds[1] <= north and south <= bounds[3]

    def position(self, x: float, y: float) -> tuple[float, float]:
        """Fractional row and column; pixel centres are at halves."""
        return (self.north_m - y) / self.pixel_m, (x - self.west_m) / self.pixel_m

    def holds(self, x: float, y: float) -> bool:
        west, south, east, north = self.bounds
        return west <= x <= east and south <= y <= north

    def pixel_at(self, x: float, y: float) -> int | None:
        """The flat index of the pixel under a point, if there is one."""
        if not self.holds(x, y):
            return None
        row, column = (min(int(place), count - 1) for place, count in zip(self.position(x, y), self.shape, strict=True))
        return row * self.shape[1] + column

    def centres(self, pixels: NDArray[Any]) -> NDArray[np.float64]:
        """x and y, along the last axis, of pixels given by flat index."""
        rows, columns = np.divmod(pixels, self.shape[1])
        return np.stack([self.west_m + (columns + 0.5) * self.pixel_m, self.north_m - (rows + 0.5) * self.pixel_m], -1)

    def latitude_deg(self) -> float:
        """At the centre."""
        return self.centre_deg()[1]

    def centre_deg(self) -> tuple[float, float]:
        """Longitude and latitude."""
        west, south, east, north = self.bounds
        return transformer(self.crs, "EPSG:4326").transform((west + east) / 2, (south + north) / 2)

    def compass(self) -> Compass:
        """At the centre."""
        longitude, latitude = self.centre_deg()
        longitudes, latitudes, _ = pyproj.Geod(ellps="WGS84").fwd(
            [longitude] * 3, [latitude] * 3, [0, 90, 0], [0, 10, 10]
        )
        x, y = transformer("EPSG:4326", self.crs).transform(longitudes, latitudes)
        return Compass((x[1] - x[0], y[1] - y[0]), (x[2] - x[0], y[2] - y[0]))


@functools.lru_cache(maxsize=32)  # a datum shift can take 50 ms to find
def transformer(source: Any, target: Any) -> pyproj.Transformer:
    """Between two CRSs, with x before y whatever their axis order."""
    return pyproj.Transformer.from_crs(source, target, always_xy=True)


def parse_crs(text: str, file: object, place: str) -> pyproj.CRS:
    """A CRS that the user typed."""
    try:
        return pyproj.CRS.from_user_input(text)
    except pyproj.exceptions.CRSError:
        raise input_error(str(file), place, f"'{text}' is not a known CRS", "Give a code such as EPSG:32614.") from None


def utm_crs(longitude: float, latitude: float) -> pyproj.CRS:
    return pyproj.CRS.from_epsg((32600 if latitude >= 0 else 32700) + int((longitude + 180) % 360 // 6) + 1)


def located_crs(declared: Any) -> pyproj.CRS | None:
    """A file's CRS, or None if it has none that places it on the Earth."""
    crs = pyproj.CRS.from_user_input(declared) if declared else None
    if crs is not None and not (crs.is_projected or crs.is_geographic):
        crs = _named_by(crs)
    return crs if crs is not None and (crs.is_projected or crs.is_geographic) else None


def _named_by(local: pyproj.CRS) -> pyproj.CRS | None:
    """A GDAL that cannot find its database writes a local CRS, which keeps the code or the name of the true one."""
    local = (local.sub_crs_list or [local])[0]
    with contextlib.suppress(pyproj.exceptions.CRSError):
        if code := local.to_json_dict().get("id"):
            return pyproj.CRS.from_authority(code["authority"], code["code"])
        named = pyproj.CRS.from_user_input(local.name)  # which takes the nearest name
        names = (named.name, (named.to_wkt("WKT1_ESRI") or '""').split('"')[1], named.to_string())
        if named.is_projected and _letters(local.name) in map(_letters, names):
            return named
    return None


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name.lower())


def map_crs(name: str, declared: Any, bounds: Bounds, grid: Grid, dem_crs: pyproj.CRS, report: Report) -> pyproj.CRS:
    """A map's CRS. If it has none, or degrees that cannot be, the first likely one that puts it on the grid.

    GeoJSON claims degrees whenever it names no CRS.
    """
    crs = located_crs(declared)
    fits_degrees = not (max(abs(bounds[0]), abs(bounds[2])) > 361 or max(abs(bounds[1]), abs(bounds[3])) > 91)
    if crs is not None and (fits_degrees or not crs.is_geographic):
        return crs
    degrees, web_mercator = pyproj.CRS.from_epsg(4326), pyproj.CRS.from_epsg(3857)
    likely = (dem_crs, degrees, utm_crs(*grid.centre_deg()), web_mercator)
    found = next((one for one in likely if (fits_degrees or one.is_projected) and grid.meets(bounds, one)), dem_crs)
    lack = "has no CRS" if crs is None else "is not in the degrees that it claims"
    if found is dem_crs:
        report.warn(f"{name} {lack}; the DEM's is assumed.")
    else:
        meant = "longitude and latitude are" if found is degrees else f"{found.name} is"
        report.warn(f"{name} {lack}; {meant} assumed, which puts it on the DEM.")
    return found
