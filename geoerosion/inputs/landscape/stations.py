"""Which weather station serves each place: by a map of zones, by the cell table, or the nearest."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.spatial import KDTree

from geoerosion.inputs.landscape.class_layers import Layer
from geoerosion.inputs.terrain.basin import Basin
from geoerosion.inputs.terrain.table_basin import TableBasin
from geoerosion.numerics.records import Array
from geoerosion.project.places import Blame, Keys
from geoerosion.project.schema.weather import WeatherSection
from geoerosion.weather.precipitation import elevation_factor
from gis_io.class_maps import MapSource
from gis_io.errors import Report
from gis_io.grid import Grid, transformer
from gis_io.text import key_of
from gis_io.weather.places import FAR_KM

MAIN_STATION = "main"


@dataclass(frozen=True)
class Stations:
    names: list[str]
    height_factor: Array  # of precipitation_by_elevation, at each station
    zones: Layer | None
    places: KDTree | None

    def on(self, grid: Grid, chosen: Array, basin: Basin, report: Report) -> Array:
        """The station of each chosen pixel of the basin's grid, or node of the wind's."""
        if self.zones:
            own = grid is basin.grid
            return (
                self.zones.over_basin(basin, report) if own else self.zones.around_basin(grid, chosen, basin, report)
            )[chosen]
        if self.places is None:
            return np.zeros(chosen.sum(), np.int64)
        if isinstance(basin, TableBasin):
            centres = shapely.centroid(np.asarray(basin.shapes))
            points = np.nan_to_num(np.column_stack([shapely.get_x(centres), shapely.get_y(centres)]))
        else:
            points = grid.centres(np.flatnonzero(chosen))
        nearest = self.places.query(points)[1]
        if grid is basin.grid and len(points):
            self._report_remote(self.places.data, np.asarray(points), nearest, report)
        return nearest

    def _report_remote(self, places: Array, points: Array, nearest: Array, report: Report) -> None:
        away_km = KDTree(points[:: 1 + len(points) // 1000]).query(places)[0] / 1000
        for index, name in enumerate(self.names):
            if away_km[index] > FAR_KM:
                report.alert(
                    f"Station {name} is {away_km[index]:,.0f} km from the basin. Check the signs and the order of its "
                    "location, which is [longitude, latitude]."
                )
            elif index and index not in nearest:
                report.warn(f"Station {name} is the nearest to no land, so its weather is not used.")


def load_stations(settings: WeatherSection, basin: Basin, blame: Blame) -> Stations:
    names = [MAIN_STATION, *(station.name for station in settings.stations)]
    index_of_name = {key_of(name): index for index, name in enumerate(names)}
    if len(index_of_name) < len(names):
        raise blame(
            ("weather", "stations"),
            "two have the same name",
            f'Give each its own; "{MAIN_STATION}" is that of [weather].',
        )
    main_m = settings.station_elevation_m or 0.0
    heights_m = np.array(
        [main_m, *(main_m if one.elevation_m is None else one.elevation_m for one in settings.stations)]
    )
    factor = elevation_factor(heights_m, main_m, settings.precipitation_by_elevation)
    factor = np.append(1.0, np.maximum(factor[1:] / max(factor[0], 1e-9), 1e-3))
    by_table = isinstance(basin, TableBasin) and "station" in basin.cell_sheet
    if settings.zones or by_table:
        known = frozenset(index_of_name)
        source = MapSource(settings.zones, None, settings.zone_field, known) if settings.zones else None
        return Stations(names, factor, Layer("station", names, source, index_of_name | {"": 0}, 0, ""), None)
    if len(names) == 1:
        return Stations(names, factor, None, None)
    keys: list[Keys] = [
        ("weather", "location"),
        *(("weather", "stations", index, "location") for index in range(len(names) - 1)),
    ]
    dem, places = basin.canvas_dem, []
    for key, point in zip(keys, [settings.location, *(station.location for station in settings.stations)], strict=True):
        if point is None or dem is None:
            raise blame(
                key,
                "nothing says which land each station serves",
                "Give every station a location, or give zones or a station column.",
            )
        # A station may lie far off the DEM, so degrees are told by their size.
        in_degrees = abs(point[0]) <= 180 and abs(point[1]) <= 90 and not dem.grid.holds(*point)
        places.append(transformer("EPSG:4326" if in_degrees else dem.source_crs, dem.grid.crs).transform(*point))
        if not np.isfinite(places[-1]).all():
            raise blame(
                key, "it is not a place near the basin", "Give [longitude, latitude], or [x, y] in the DEM's CRS."
            )
    return Stations(names, factor, None, KDTree(places))
