"""ISRIC's SoilGrids: predicted soil properties at 250 m, from its files or from its coverage service."""

import math
from typing import NamedTuple
from urllib.parse import urljoin
from xml.etree import ElementTree

import numpy as np
import pyproj
import rasterio
from affine import Affine

from geoerosion.fetching.mosaic import DEGREES, Bounds, Mosaic, degree_boxes
from geoerosion.fetching.network.rasters import Piece, moved, parse_placed_tiff, piece_of, read_remote
from geoerosion.fetching.network.web import Absent, Refused, Web, url_of
from geoerosion.fetching.sources import Service
from geoerosion.numerics.records import Array

_CREDIT = "ISRIC World Soil Information, SoilGrids 2.0; CC BY 4.0; Poggio and others 2021, doi:10.5194/soil-7-217-2021"
FILES = Service("SoilGrids 2.0 (files)", _CREDIT)
COVERAGES = Service("SoilGrids 2.0 (coverage service)", _CREDIT)

DEPTHS_MM = {"0-5cm": 50, "5-15cm": 150, "15-30cm": 300, "30-60cm": 600, "60-100cm": 1000, "100-200cm": 2000}
# Our column, and the factor that gives it
PROPERTIES = {
    "sand": ("sand_pct", 0.1),
    "silt": ("silt_pct", 0.1),
    "clay": ("clay_pct", 0.1),
    "soc": ("organic_matter_pct", 0.01 * 1.724),
    "bdod": ("bulk_density_t_m3", 0.01),
    "cfvo": ("rock_pct", 0.1),
    "cec": ("cec_cmol_kg", 0.1),
}
_HOMOLOSINE = pyproj.CRS("+proj=igh +lon_0=0 +x_0=0 +y_0=0 +ellps=WGS84 +units=m")
_LEAST_BOX_DEG = 0.01  # a box under a pixel is refused


class _Tile(NamedTuple):
    """As a VRT places it. GDAL is not given the VRT, since it would open whatever that names."""

    url: str
    placed: Affine  # of the rectangle that it fills
    shape: tuple[int, int]
    part: tuple[float, ...] | None  # the column, row, width and height of the file that fill it, if not all


def layer_name(name: str, depth: str) -> str:
    return f"{name}_{depth}_mean"


def from_files(web: Web, mosaic: Mosaic, name: str) -> Array:
    """A property by [depth, row, column], in SoilGrids' units.

    An index is 6 MB, so that of the top layer also serves the others, if their tiles prove to lie just as its own.
    """
    top, *lower = (layer_name(name, depth) for depth in DEPTHS_MM)
    tiles = needed_tiles(web, mosaic, name, top)
    values, frames = _read(web, mosaic, tiles)
    layers = [values]
    for layer in lower:
        alike = None
        if all(top in tile.url for tile in tiles):
            try:
                values, alike = _read(web, mosaic, [tile._replace(url=tile.url.replace(top, layer)) for tile in tiles])
            except Refused:
                alike = None
        if alike != frames or any(transform.is_identity for transform, _ in frames):
            values, _ = _read(web, mosaic, needed_tiles(web, mosaic, name, layer))
        layers.append(values)
    return np.array(layers)


def needed_tiles(web: Web, mosaic: Mosaic, name: str, layer: str) -> list[_Tile]:
    url = f"https://files.isric.org/soilgrids/latest/data/{name}/{layer}.vrt"
    tiles, y = web.get(url, lambda body: _parse_index(body, url)), mosaic.centres(_HOMOLOSINE)[1]
    near = [
        tile
        for tile in tiles
        if tile.placed.f >= y.min()
        and tile.placed.f + tile.placed.e * tile.shape[0] <= y.max()
        and mosaic.window(tile.placed, _HOMOLOSINE, tile.shape)
    ]
    if not near:
        raise Absent("it has no tile here")
    return near


def _parse_index(body: bytes, url: str) -> list[_Tile]:
    try:
        root = ElementTree.fromstring(body)
    except ElementTree.ParseError:
        raise ValueError("it is no whole VRT") from None
    whole = Affine.from_gdal(*map(float, root.findtext("GeoTransform", "").split(",")))
    everything = (0.0, 0.0, float(root.attrib["rasterXSize"]), float(root.attrib["rasterYSize"]))
    tiles = []
    for source in root.iterfind("VRTRasterBand/*[SourceFilename]"):
        part, filled = (
            None if box is None else tuple(float(box.attrib[key]) for key in ("xOff", "yOff", "xSize", "ySize"))
            for box in (source.find("SrcRect"), source.find("DstRect"))
        )
        column, row, width, height = filled or everything
        address = urljoin(url, source.findtext("SourceFilename", "").strip().removeprefix("/vsicurl/"))
        placed = moved(whole, column, row)
        tiles.append(_Tile(address, placed, (math.ceil(height), math.ceil(width)), part))
    return tiles


def _read(web: Web, mosaic: Mosaic, tiles: list[_Tile]) -> tuple[Array, list[tuple[Affine, tuple[int, int]]]]:
    """The values, and where each file says that it lies."""
    mosaic, frames = mosaic.blank(), []
    for tile in tiles:

        def read(source: rasterio.DatasetReader, tile: _Tile = tile) -> tuple[Piece | None, tuple]:
            column, row, width, height = tile.part or (0, 0, source.width, source.height)
            pixel_m, _, west, _, step_m, north = tile.placed[:6]
            stretched = Affine(pixel_m * tile.shape[1] / width, 0, west, 0, step_m * tile.shape[0] / height, north)
            placed = moved(stretched, -column, -row)
            frame = (source.transform, source.shape)
            if not (window := mosaic.window(placed, _HOMOLOSINE, source.shape)):
                return None, frame
            values = piece_of(source, window).values
            corner = moved(placed, window.col_off, window.row_off)
            return Piece(np.where(values < 0, np.nan, values), corner, _HOMOLOSINE), frame

        piece, frame = read_remote(web, tile.url, read)
        frames.append(frame)
        if piece:
            mosaic.add(piece)
    return mosaic.values(), frames


def from_coverages(web: Web, mosaic: Mosaic, name: str) -> Array:
    """A property by [depth, row, column], in SoilGrids' units."""
    layers = []
    for depth in DEPTHS_MM:
        mosaic = mosaic.blank()
        for box in degree_boxes(mosaic.grid):
            mosaic.add(coverage(web, name, depth, box))
        layers.append(mosaic.values())
    # Here 0 means no data, but a soil may well have no stones.
    return np.array(layers) if name == "cfvo" else np.where(np.array(layers) == 0, np.nan, layers)


def coverage(web: Web, name: str, depth: str, box: Bounds) -> Piece:
    west, south, east, north = (
        round(float(np.clip(edge + side * _LEAST_BOX_DEG, -180, 180)), 4)
        for edge, side in zip(box, (-1, -1, 1, 1), strict=True)
    )
    degrees = "http://www.opengis.net/def/crs/EPSG/0/4326"
    query: list[tuple[str, object]] = [
        ("map", f"/map/{name}.map"),
        ("SERVICE", "WCS"),
        ("VERSION", "2.0.1"),
        ("REQUEST", "GetCoverage"),
        ("COVERAGEID", layer_name(name, depth)),
        ("FORMAT", "GEOTIFF_INT16"),
        ("SUBSET", f"long({west},{east})"),
        ("SUBSET", f"lat({south},{north})"),
        ("SUBSETTINGCRS", degrees),
        ("OUTPUTCRS", degrees),
    ]
    url = url_of("https://maps.isric.org/mapserv", query)
    piece = web.get(url, lambda body: parse_placed_tiff(body, (west, south, east, north), DEGREES))
    return piece._replace(values=np.where(piece.values < 0, np.nan, piece.values))
