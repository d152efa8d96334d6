"""ESA WorldCover: eleven classes of land cover at 10 m, in tiles of 3°."""

from geoerosion.fetching.mosaic import Mosaic, corner_names
from geoerosion.fetching.network.web import Web
from geoerosion.fetching.sources import Service
from geoerosion.numerics.records import Array
from gis_io.grid import Grid

SERVICE = Service(
    "ESA WorldCover 2021",
    "© ESA WorldCover project 2021 / Contains modified Copernicus Sentinel data (2021) processed by ESA WorldCover "
    "consortium; CC BY 4.0; doi:10.5281/zenodo.7254221",
)
CROPLAND, WATER = 40, 80


def tile_url(west: int, south: int) -> str:
    name = "ESA_WorldCover_10m_2021_v200_{}{}_Map.tif".format(*corner_names(west, south))
    return f"https://esa-worldcover.s3.eu-central-1.amazonaws.com/v200/2021/map/{name}"


def classes(web: Web, grid: Grid) -> Array:
    """NaN on the open sea."""
    mosaic = Mosaic(grid)
    mosaic.add_tiles(3, lambda west, south: mosaic.add_file(web, tile_url(west, south), lowest=1))
    return mosaic.values()
