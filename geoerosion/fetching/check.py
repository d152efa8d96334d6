"""Tries each service with a small request of the kind that a fetch makes."""

import contextlib
from collections.abc import Callable, Iterator
from typing import NamedTuple

import pandas as pd
import pyproj

from geoerosion.fetching.area import Place
from geoerosion.fetching.mosaic import Mosaic, pieces_of_albers
from geoerosion.fetching.network.store import Store
from geoerosion.fetching.network.web import Absent, ServiceError, Web
from geoerosion.fetching.services import (
    copernicus,
    cropland,
    ghcn_daily,
    ghcn_hourly,
    nlcd,
    open_meteo,
    power,
    soil_data_access,
    soilgrids,
    usgs_3dep,
    worldcover,
)
from geoerosion.fetching.sources import Service
from geoerosion.fetching.weather import nearby
from gis_io.grid import Grid

# Farmland in Kansas, which every service covers
_PLACE = Place(-97.15, 39.22)
_GRID = Grid(pyproj.CRS.from_epsg(32614), 659_400.0, 4_343_100.0, 30.0, (20, 20))
_YEAR = 2021
_MOST_STATIONS = 12  # many in the list are closed


class Verdict(NamedTuple):
    input: str
    service: str
    problem: str  # empty if it works


def check_services() -> Iterator[Verdict]:
    """Nothing is kept, and a request that fails is tried once more."""
    with contextlib.closing(Store(None)) as store:
        for what, service, request in _trials(Web(store, lambda _: None, attempts=2)):
            try:
                request()
            except ServiceError as error:
                yield Verdict(what, service.name, str(error))
            else:
                yield Verdict(what, service.name, "")


def _trials(web: Web) -> list[tuple[str, Service, Callable[[], object]]]:
    bounds, shape = next(pieces_of_albers(_GRID, 0, 1024))
    box = (_PLACE.longitude, _PLACE.latitude) * 2

    def crops() -> object:
        if (raster := cropland.raster_id(web, _YEAR)) is None:
            raise Absent(f"it does not list {_YEAR}")
        return cropland.piece(web, raster, bounds, shape)

    def gauge() -> object:
        years = range(_YEAR, _YEAR + 1)
        return _at_a_station(ghcn_daily.gauges(web, years), lambda station: ghcn_daily.days(web, station, years))

    def wind(read: Callable[[Web, str, int], object]) -> object:
        stations = ghcn_hourly.stations(web)
        return _at_a_station(stations[stations["likely"]], lambda station: read(web, station, _YEAR))

    return [
        ("terrain", usgs_3dep.SERVICE, lambda: usgs_3dep.heights(web, _GRID._replace(pixel_m=10.0))),
        ("terrain", copernicus.GLO_30, lambda: copernicus.heights(web, _GRID, 30)),
        ("terrain", copernicus.GLO_90, lambda: copernicus.heights(web, _GRID, 90)),
        ("land", cropland.SERVICE, crops),
        ("land", nlcd.SERVICE, lambda: nlcd.piece(web, bounds)),
        ("land", worldcover.SERVICE, lambda: worldcover.classes(web, _GRID)),
        (
            "soil",
            soil_data_access.SERVICE,
            lambda: soil_data_access.tables(web, soil_data_access.map_units(web, _GRID)["mukey"]),
        ),
        ("soil", soilgrids.FILES, lambda: soilgrids.from_files(web, Mosaic(_GRID), "clay")),
        ("soil", soilgrids.COVERAGES, lambda: soilgrids.coverage(web, "clay", "0-5cm", box)),
        ("weather", ghcn_daily.SERVICE, gauge),
        ("weather", power.SERVICE, lambda: power.days(web, _PLACE, _YEAR)),
        ("weather", open_meteo.SERVICE, lambda: open_meteo.days(web, _PLACE, _YEAR)),
        ("wind", ghcn_hourly.FILES, lambda: wind(ghcn_hourly.from_file)),
        ("wind", ghcn_hourly.ACCESS, lambda: wind(ghcn_hourly.from_access)),
        ("wind", power.SERVICE, lambda: power.hours(web, _PLACE, _YEAR)),
        ("wind", open_meteo.SERVICE, lambda: open_meteo.hours(web, _PLACE, _YEAR)),
    ]


def _at_a_station(stations: pd.DataFrame, read: Callable[[str], object]) -> object:
    """The record of one of the stations nearest to the trial's place."""
    absent = Absent("its list of stations is empty")
    for station in nearby.within(stations, _PLACE, 20_100).nsmallest(_MOST_STATIONS, "distance_km").index:
        try:
            return read(station)
        except Absent as error:
            absent = error
    raise absent
