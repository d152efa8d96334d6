"""USGS's 3D Elevation Program: the height of the bare earth in the USA, in tiles of 1°."""

import numpy as np

from geoerosion.fetching.mosaic import Mosaic, corner_names
from geoerosion.fetching.network.web import Web
from geoerosion.fetching.sources import Service
from geoerosion.numerics.records import Array
from gis_io.grid import Grid

SERVICE = Service("USGS 3DEP", "U.S. Geological Survey, 3D Elevation Program; public domain")


def tile_url(west: int, south: int, pixel_m: float) -> str:
    """Tiles are named by their north-west corner. Product 13 has pixels of 1/3″, and product 1 of 1″."""
    product, name = "13" if pixel_m < 30 else "1", "".join(corner_names(west, south + 1)).lower()
    return f"https://prd-tnm.s3.amazonaws.com/StagedProducts/Elevation/{product}/TIFF/current/{name}/USGS_{product}_{name}.tif"


def heights(web: Web, grid: Grid) -> tuple[Array, Array, list[str]]:
    """As `copernicus.heights`. A tile may be absent for a border, so nothing is taken for sea."""
    mosaic = Mosaic(grid, smooth=True)
    mosaic.add_tiles(1, lambda west, south: mosaic.add_file(web, tile_url(west, south, grid.pixel_m), lowest=-1000))
    return mosaic.values(), np.zeros(grid.shape, bool), []
