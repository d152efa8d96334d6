"""The user's area: its fields, where on Earth it lies, and the grids that cover it."""

import math
import re
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pyproj
import shapely

from geoerosion.fetching.mosaic import DEGREES, Bounds
from geoerosion.numerics.records import Array
from gis_io.errors import input_error, listed, require_file, suggestion
from gis_io.grid import Grid, located_crs
from gis_io.text import key_of
from gis_io.vectors import rasterize

_LONGEST_SIDE_KM = 120
_HIGHEST_LATITUDE = 84
_USUAL_IDS = ("field_id", "id", "name", "field")
# Drawn wide. Just across the border, a service says that it has nothing, and the next is asked.
_CONTIGUOUS_USA = shapely.from_wkt(
    "POLYGON((-125.5 49.05, -95.2 49.05, -95.2 49.5, -88 48.5, -82.2 46, -82.2 43, -79.2 43.6, -74.8 45.1, -71.5 45.4, "
    "-69.3 47.6, -67.6 47.4, -66.5 44.5, -79.7 30, -79.7 24.3, -97.3 25.7, -99.4 26.2, -101.5 29.5, -103.2 28.8, "
    "-106.6 31.2, -111.1 31.2, -114.9 32.3, -119.5 32.4, -125.5 40, -125.5 49.05))"
)
_OTHER_USA = shapely.multipolygons(  # Alaska and its panhandle, Hawaii, and Puerto Rico with the Virgin Islands
    shapely.box([-180, -141, -161, -68], [51, 54.5, 18.5, 17.5], [-141, -130, -154.5, -64.5], [72, 60.5, 22.5, 18.6])
)


class Place(NamedTuple):
    longitude: float
    latitude: float
    elevation_m: float = math.nan

    @property
    def utc_offset_h(self) -> int:
        """Of the standard time in which a run counts its hours."""
        return round(self.longitude / 15)


@dataclass(frozen=True)
class Area:
    fields: gpd.GeoDataFrame  # in the UTM zone of their middle
    id_column: str
    place: Place

    @property
    def in_contiguous_usa(self) -> bool:
        return bool(shapely.intersects_xy(_CONTIGUOUS_USA, *self.place[:2]))

    @property
    def in_usa(self) -> bool:
        return self.in_contiguous_usa or bool(shapely.intersects_xy(_OTHER_USA, *self.place[:2]))

    def bounds(self, margins_m: Array | float) -> Bounds:
        """The margins are to the west, south, east and north."""
        return tuple(self.fields.total_bounds + np.array([-1, -1, 1, 1]) * margins_m)

    def grid(self, bounds: Bounds, pixel_m: float) -> Grid:
        west, south = (math.floor(edge / pixel_m) for edge in bounds[:2])
        east, north = (math.ceil(edge / pixel_m) for edge in bounds[2:])
        return Grid(self.fields.crs, west * pixel_m, north * pixel_m, pixel_m, (north - south, east - west))

    def fine_grid(self, bounds: Bounds) -> Grid:
        """Of 10 m, unless that takes too much memory."""
        grid = self.grid(bounds, 10.0)
        return grid if math.prod(grid.shape) <= 9_000_000 else self.grid(bounds, 30.0)

    def on(self, grid: Grid) -> Array:
        """The pixels that a field touches."""
        return rasterize(self.fields.geometry, 1, grid, all_touched=True) > 0


def read_area(given: str, id_column: str | None) -> Area:
    """From W,S,E,N in degrees, or from a file of polygons."""
    if re.fullmatch(r"[-+−\d.,;\seE]+", given) and not Path(given).exists():
        fields = gpd.GeoDataFrame({id_column or "field_id": [1]}, geometry=[_box(given)], crs=DEGREES)
    else:
        fields = _polygons(Path(given))
    points = gpd.GeoSeries(shapely.points(shapely.get_coordinates(fields.geometry.array)), crs=fields.crs)
    longitude, latitude = shapely.get_coordinates(points.to_crs(DEGREES).array).T
    if not ((np.abs(longitude) <= 360) & (np.abs(latitude) <= 90)).all():
        raise input_error(given, "", "its coordinates do not fit its CRS", "Give it the right CRS in QGIS.")
    if np.abs(latitude).max() > _HIGHEST_LATITUDE:
        problem = f"it reaches beyond {_HIGHEST_LATITUDE}° of latitude"
        raise input_error(given, "", problem, "Check that longitude comes before latitude.")
    longitude = longitude[0] + (longitude - longitude[0] + 180) % 360 - 180  # unbroken across 180°
    middle = Place(
        float(((longitude.min() + longitude.max()) / 2 + 180) % 360 - 180), float(latitude.min() + latitude.max()) / 2
    )
    _require_small(given, np.ptp(longitude), np.ptp(latitude), middle.latitude)
    zone = pyproj.CRS.from_epsg((32601 if middle.latitude >= 0 else 32701) + int((middle.longitude + 180) // 6))
    fields = fields.to_crs(zone)
    fields = fields.set_geometry([_polygonal(shape) for shape in fields.geometry.make_valid()], crs=zone)
    if (flat := ~(fields.area > 0)).any():
        raise input_error(given, f"feature {listed(fields.index[flat])}", "it has no area", "Redraw or delete it.")
    return Area(*_with_ids(fields, id_column, given), middle)


def _require_small(given: str, width_deg: float, height_deg: float, latitude: float) -> None:
    width_km, height_km = 111.2 * width_deg * math.cos(math.radians(latitude)), 111.2 * height_deg
    if max(width_km, height_km) > _LONGEST_SIDE_KM:
        problem = f"it spans {width_km:.0f} by {height_km:.0f} km, and one weather record cannot serve so much land"
        raise input_error(given, "", problem, f"Fetch it in parts of at most {_LONGEST_SIDE_KM} km a side.")


def _box(given: str) -> shapely.Polygon:
    remedy = "Give west,south,east,north in degrees, such as -93.78,42.01,-93.76,42.03."
    try:
        west, south, east, north = map(float, given.replace("−", "-").split(","))
    except ValueError:
        raise input_error("AREA", "", f"'{given}' is not four numbers", remedy) from None
    if max(abs(west), abs(east)) > 360 or max(abs(south), abs(north)) > 90:
        raise input_error("AREA", "", f"'{given}' is not in degrees of longitude and latitude", remedy)
    width_deg = (east - west) % 360  # a box across 180° has the larger number in the west
    if south >= north or width_deg == 0 or (west > east and width_deg > 180):
        raise input_error("AREA", "", f"'{given}' does not run from south-west to north-east", remedy)
    _require_small("AREA", width_deg, north - south, (south + north) / 2)
    return shapely.segmentize(shapely.box(west, south, west + width_deg, north), 0.02)


def _polygons(path: Path) -> gpd.GeoDataFrame:
    require_file(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's remarks on rings, which are mended
            shapes = {name: shape for name, shape in pyogrio.list_layers(path) if shape}
            layers = [name for name, shape in shapes.items() if "polygon" in shape.lower()] or list(shapes)
            if len(layers) != 1:
                problem = f"it has several layers ({listed(layers)})" if layers else "it holds no geometry"
                raise input_error(path, "", problem, "Save the fields to a file of their own.")
            frame = pyogrio.read_dataframe(path, layer=layers[0], force_2d=True, on_invalid="fix", fid_as_index=True)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError) as error:
        remedy = "Use a file that QGIS can open, such as a GeoPackage."
        raise input_error(path, "", f"it cannot be read as polygons ({error})", remedy) from None
    frame = frame[~frame.geometry.isna() & ~frame.geometry.is_empty]
    if frame.empty or (shapely.get_dimensions(frame.geometry.array) != 2).any():
        problem = f"it holds {listed(frame.geom_type.unique()) or 'no features'}"
        raise input_error(path, "", problem, "Draw each field as a polygon.")
    if located_crs(frame.crs) is None:
        raise input_error(path, "", "it has no CRS, so its place on Earth is unknown", "Give it one in QGIS.")
    return frame


def _polygonal(shape: shapely.Geometry) -> shapely.MultiPolygon:
    """Mending a polygon can leave lines beside it."""
    parts = shapely.get_parts(shapely.get_parts(shape))
    return shapely.MultiPolygon(list(parts[shapely.get_dimensions(parts) == 2]))


def _with_ids(fields: gpd.GeoDataFrame, wanted: str | None, given: str) -> tuple[gpd.GeoDataFrame, str]:
    # A GeoPackage keeps these two names for itself.
    reserved = [name for name in fields if name.lower() in ("fid", "geom") and name != fields.geometry.name]
    columns = {name.lower(): name for name in fields if name != fields.geometry.name}
    if wanted and wanted.lower() == "fid" and "fid" not in columns:
        fields, columns["fid"], reserved = fields.assign(fid=fields.index.to_numpy()), "fid", [*reserved, "fid"]
    if wanted:
        if (name := wanted if wanted in fields else columns.get(wanted.lower())) is None:
            remedy = suggestion(wanted, columns.values()) if columns else "Leave out --id."
            raise input_error(given, "--id", f"it has no attribute '{wanted}'", remedy)
        if fault := _fault_of_ids(fields[name]):
            raise input_error(
                given, f"attribute {name}", fault, "Give each field a name of its own, or leave out --id."
            )
    else:
        usual = (columns[name] for name in _USUAL_IDS if name in columns)
        name = next((name for name in usual if not _fault_of_ids(fields[name])), None)
    if name is None:
        name = "field_number" if "field_id" in columns else "field_id"
        fields = fields.assign(**{name: np.arange(1, len(fields) + 1)})
    renamed = {old: f"source_{old}" for old in reserved}
    return fields.rename(columns=renamed).reset_index(drop=True), renamed.get(name, name)


def _fault_of_ids(ids: pd.Series) -> str:
    keys = ids.map(key_of, na_action="ignore")
    if (empty := keys.isna() | (keys == "")).any():
        return f"it is empty for feature {listed(ids.index[empty])}"
    return f"{listed(ids[keys.duplicated()].unique())} names several fields" if keys.duplicated().any() else ""
