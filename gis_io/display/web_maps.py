"""Rasters, shapes and data in the compact forms that a page's map reads, and the library that shows them."""

import base64
import gzip
import io
import json
import math
import re
from collections.abc import Sequence
from importlib import resources
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from gis_io.display.pages import Markup, element, png_address
from gis_io.display.styles import Classes
from gis_io.grid import Grid

_MOST_PIXELS = 1_200_000
_SHADES, _DEEPEST_SHADE, _UNSHADED_LIGHT = 12, 0.3, 0.85
_STEPS_PER_PIXEL = 10


def leaflet() -> tuple[str, str]:
    """Its style and script, less their mentions of other files, which serve only parts that we do not use."""
    folder = resources.files("xstatic.pkg.leaflet") / "data"
    style, script = ((folder / name).read_text(encoding="utf-8") for name in ("leaflet.css", "leaflet.js"))
    return re.sub(r"[\w-]+: url\([^)]*\);", "", style), script.partition("//# sourceMappingURL")[0]


def thinned(grid: Grid) -> tuple[Grid, int]:
    """A grid small enough for a page, and how many pixels of the first lie along a side of one of its own."""
    step = math.ceil(math.sqrt(math.prod(grid.shape) / _MOST_PIXELS))
    rows, columns = (math.ceil(size / step) for size in grid.shape)
    return grid._replace(pixel_m=step * grid.pixel_m, shape=(rows, columns)), step


def classed_image(values: NDArray[Any], classes: Classes) -> str:
    """Clear where there is no value. A value on a break belongs to the class below, as in QGIS."""
    codes = np.searchsorted(np.array(classes.breaks, np.float32), values.astype(np.float32)) + 1
    colours = [bytes.fromhex(colour[1:]) + b"\xff" for colour in classes.colours]
    return _image(np.where(np.isnan(values), 0, np.minimum(codes, 255)), [bytes(4), *colours[:255]])


def shade_image(light: NDArray[Any]) -> str:
    """Black of varying opacity, to lay over a map."""
    codes = np.rint((_SHADES - 1) * np.clip(np.nan_to_num(1 - light / _UNSHADED_LIGHT), 0, 1))
    return _image(codes, [bytes([0, 0, 0, round(255 * _DEEPEST_SHADE * n / (_SHADES - 1))]) for n in range(_SHADES)])


def _image(codes: NDArray[Any], colours: Sequence[bytes]) -> str:
    from PIL import Image

    image = Image.fromarray(codes.astype(np.uint8))
    image.putpalette(b"".join(colours), "RGBA")
    image.save(buffer := io.BytesIO(), "png")
    return png_address(buffer.getvalue())


def step_m(grid: Grid) -> float:
    """The unit of `paths_of`."""
    return grid.pixel_m / _STEPS_PER_PIXEL


def paths_of(shapes: NDArray[Any], grid: Grid) -> list[list[list[int]]]:
    """Each shape's rings, lines or points, as whole steps east and south: from the grid's corner, then each from the
    last, which packs well."""
    parts, shape_of_part = shapely.get_parts(shapely.simplify(shapes, step_m(grid)), return_index=True)
    rings, part_of_ring = shapely.get_rings(parts, return_index=True)
    others = shapely.get_dimensions(parts) < 2
    owners = np.append(shape_of_part[part_of_ring], shape_of_part[others])
    xy, path = shapely.get_coordinates(np.append(rings, parts[others]), return_index=True)
    places = np.rint((xy - (grid.west_m, grid.north_m)) * (1, -1) / step_m(grid)).astype(np.int64)
    firsts = np.flatnonzero(np.diff(path, prepend=-1))
    steps = np.diff(places, axis=0, prepend=[[0, 0]])
    steps[firsts] = places[firsts]
    paths: list[list[list[int]]] = [[] for _ in shapes]
    for owner, one in zip(owners[path[firsts]], np.split(steps, firsts[1:]), strict=False):
        paths[owner].append(one.ravel().tolist())
    return paths


def packed(name: str, data: Any) -> Markup:
    """An element of that id with the data as gzipped JSON in base 64, in which no text can be taken for markup."""
    text = json.dumps(data, separators=(",", ":"), allow_nan=False)
    return element(
        "script", base64.b64encode(gzip.compress(text.encode(), 6, mtime=0)).decode(), type="text/plain", id=name
    )
