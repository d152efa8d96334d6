"""Annual NLCD: the land cover of the contiguous USA at 30 m, with one class for all crops."""

import numpy as np

from geoerosion.fetching.mosaic import Bounds, Mosaic, pieces_of_albers
from geoerosion.fetching.network.rasters import Piece, parse_placed_tiff
from geoerosion.fetching.network.web import Web, url_of
from geoerosion.fetching.sources import Service
from geoerosion.numerics.records import Array
from gis_io.grid import Grid

YEAR = 2024
SERVICE = Service(f"Annual NLCD {YEAR}", "U.S. Geological Survey, Annual National Land Cover Database; public domain")
CROPLAND, WATER = 82, 11
_WORKSPACE = "mrlc_Land-Cover-Native_conus_year_data"


def piece(web: Web, bounds: Bounds) -> Piece:
    query = {
        "service": "WCS",
        "version": "1.0.0",
        "request": "GetCoverage",
        "coverage": f"{_WORKSPACE}:Land-Cover-Native_conus_year_data",
        "CRS": "EPSG:5070",
        "BBOX": ",".join(map(str, bounds)),
        "time": f"{YEAR}-01-01T00:00:00.000Z",
        "format": "image/geotiff",
        "resx": 30,
        "resy": 30,
    }
    url = url_of(f"https://dmsdata.cr.usgs.gov/geoserver/{_WORKSPACE}/wcs", query)
    return web.get(url, lambda body: parse_placed_tiff(body, bounds, "EPSG:5070"))


def classes(web: Web, grid: Grid) -> Array:
    """NaN beyond the border and at sea."""
    mosaic = Mosaic(grid)
    for bounds, _ in pieces_of_albers(grid, 0, 2048):
        mosaic.add(piece(web, bounds))
    values = mosaic.values()
    return np.where(np.isin(values, (0, 250)), np.nan, values)
