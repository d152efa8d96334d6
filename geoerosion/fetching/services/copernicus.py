"""The Copernicus DEM: the height of the surface, with its trees and buildings, in tiles of 1°."""

import numpy as np
from scipy import ndimage

from geoerosion.fetching.mosaic import Mosaic, corner_names
from geoerosion.fetching.network.web import Absent, Web
from geoerosion.fetching.sources import Service
from geoerosion.numerics.records import Array
from gis_io.grid import Grid

_CREDIT = (
    "produced using Copernicus WorldDEM-{} © DLR e.V. 2010-2014 and © Airbus Defence and Space GmbH 2014-2018 "
    "provided under COPERNICUS by the European Union and ESA; all rights reserved"
)
GLO_30 = Service("Copernicus DEM GLO-30", _CREDIT.format(30))
GLO_90 = Service("Copernicus DEM GLO-90", _CREDIT.format(90))
_HIGHEST_SHORE_M = 20


def tile_url(west: int, south: int, pixel_m: int) -> str:
    name = "Copernicus_DSM_COG_{}_{}_00_{}_00_DEM".format(pixel_m // 3, *corner_names(west, south))
    return f"https://copernicus-dem-{pixel_m}m.s3.amazonaws.com/{name}/{name}.tif"


def heights(web: Web, grid: Grid, pixel_m: int) -> tuple[Array, Array, list[str]]:
    """Heights in metres, where there is no tile, and notes. A few tiles exist only at 90 m, and the sea has none."""
    mosaic, coarse = Mosaic(grid, smooth=True), []

    def add_tile(west: int, south: int) -> None:
        try:
            mosaic.add_file(web, tile_url(west, south, pixel_m), lowest=-1000)
            coarse.append(False)
        except Absent as absent:
            if pixel_m == 90:
                raise
            try:
                mosaic.add_file(web, tile_url(west, south, 90), lowest=-1000)
            except Absent:
                raise absent from None
            coarse.append(True)

    no_tile = mosaic.add_tiles(1, add_tile)
    if all(coarse) and pixel_m == 30:
        raise Absent("it has no tile here")
    values, notes = mosaic.values(), []
    if any(coarse):
        notes.append("Part of the land has heights only at 90 m (GLO-90), which flattens its slopes.")
    no_tile &= np.isnan(values)
    if len(shore_m := values[ndimage.binary_dilation(no_tile) & np.isfinite(values)]):
        is_sea = np.median(shore_m) < _HIGHEST_SHORE_M  # or else heights of 0 would make a cliff
        values[no_tile] = 0 if is_sea else np.nan
        notes.append(f"Part of the area has no tile, and is {'taken as sea' if is_sea else 'left without heights'}.")
    return values, no_tile, notes
