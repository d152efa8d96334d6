"""USDA's Cropland Data Layer, by way of CroplandCROS: each year's crops in the contiguous USA."""

import datetime
import json
from collections.abc import Callable

import numpy as np

from geoerosion.fetching.mosaic import Bounds, Mosaic, pieces_of_albers
from geoerosion.fetching.network.rasters import Piece, parse_placed_tiff
from geoerosion.fetching.network.web import Absent, ServiceError, Web, url_of
from geoerosion.fetching.sources import Service
from geoerosion.numerics.records import Array
from gis_io.errors import listed
from gis_io.grid import Grid

SERVICE = Service(
    "USDA Cropland Data Layer", "USDA National Agricultural Statistics Service, Cropland Data Layer; public domain"
)
YEARS = 6  # whole turns of rotations of one, two and three years
NO_DATA = 0
_TELLING_YEARS = 3
_BASE = "https://pdi.scinet.usda.gov/image/rest/services/CDL_WM/ImageServer"
_FIRST_YEAR = 2008
_UNKNOWN = (81, 88)  # cloud, and undefined
_CORNER_OFFSET_M = 15  # of the national files' pixels


def raster_id(web: Web, year: int) -> int | None:
    """None if the year is not published."""

    def parse(body: bytes) -> int | None:
        rasters = [feature["attributes"] for feature in json.loads(body)["features"]]
        of_year = [one for one in rasters if int(one.get("Year", year)) == year]
        return int(max(of_year, key=lambda one: "30m" in one.get("Name", ""))["OBJECTID"]) if of_year else None

    query = {
        "where": f"Year = {year} AND Category = 1",
        "outFields": "OBJECTID,Name,Year",
        "returnGeometry": "false",
        "f": "json",
    }
    return web.get(url_of(f"{_BASE}/query", query), parse, final=year < datetime.date.today().year - 1)


def piece(web: Web, raster: int, bounds: Bounds, shape: tuple[int, int]) -> Piece:
    query = {
        "f": "image",
        "format": "tiff",
        "pixelType": "U8",
        "bbox": ",".join(map(str, bounds)),
        "bboxSR": 5070,
        "imageSR": 5070,
        "size": f"{shape[1]},{shape[0]}",
        "adjustAspectRatio": "false",
        "interpolation": "RSP_NearestNeighbor",
        "noData": 0,
        "mosaicRule": f'{{"mosaicMethod":"esriMosaicLockRaster","lockRasterIds":[{raster}]}}',
        "renderingRule": '{"rasterFunction":"None"}',
    }
    return web.get(url_of(f"{_BASE}/exportImage", query), lambda body: parse_placed_tiff(body, bounds, "EPSG:5070"))


def history(web: Web, grid: Grid, advance: Callable[[int], None]) -> tuple[dict[int, Array], list[str]]:
    """The classes of the latest years, the earliest first, and notes."""
    years: dict[int, Array] = {}
    failures: dict[int, ServiceError] = {}
    mosaic = Mosaic(grid)
    for year in range(datetime.date.today().year - 1, _FIRST_YEAR - 1, -1):
        try:
            if (raster := raster_id(web, year)) is not None:
                years[year] = _classes(web, raster, mosaic.blank())
                advance(1)
        except ServiceError as error:
            failures[year] = error
        # One year that fails is a gap, but after two the service is taken to be down.
        if len(failures) == 2 or (years and max(years) - year + 1 == YEARS):
            break
    if not years:
        raise next(iter(failures.values()), Absent("it lists no years"))
    notes = [f"The year {year} was not obtained: {error}." for year, error in failures.items()]
    if len(years) < _TELLING_YEARS:
        notes.append(f"It gave only {listed(sorted(years))}, which is too little to be sure of any rotation.")
    gap = np.full(grid.shape, NO_DATA, np.uint8)
    return {year: years.get(year, gap) for year in range(min(years), max(years) + 1)}, notes


def _classes(web: Web, raster: int, mosaic: Mosaic) -> Array:
    for bounds, shape in pieces_of_albers(mosaic.grid, _CORNER_OFFSET_M, 1024):
        mosaic.add(piece(web, raster, bounds, shape))
    if not (codes := np.nan_to_num(mosaic.values(), nan=NO_DATA).astype(np.uint8)).any():
        raise Absent("it does not cover this area")
    return np.where(np.isin(codes, _UNKNOWN), np.uint8(NO_DATA), codes)
