"""The only module that knows pysheds: flat resolution and D8 directions."""

import functools
import warnings
from collections.abc import Callable
from types import ModuleType
from typing import Any

import numba
import numpy as np
from affine import Affine
from scipy import ndimage

from geoerosion.numerics.cache import cache_folder
from geoerosion.numerics.records import Array
from geoerosion.terrain import fill

NO_DIRECTION = -1
# Directions 0 to 7 run clockwise from north.
ROW_STEPS = np.array([-1, -1, 0, 1, 1, 1, 0, -1])
COLUMN_STEPS = np.array([0, 1, 1, 1, 0, -1, -1, -1])
_HEIGHT_DECIMALS = 4


def condition(elevation_m: Array) -> tuple[Array, Array]:
    """Filled heights and D8 directions of a north-up DEM with square pixels and NaN where it has no data.

    Holes are filled like lakes, so flow crosses them. A pixel at the edge with no lower neighbour drains
    off the DEM and gets NO_DIRECTION, as does the outside.

    Every step here matters: with pysheds's defaults, resolving flats digs new pits and says nothing.
    """
    heights = np.pad(np.round(elevation_m.astype(np.float64), _HEIGHT_DECIMALS), 1, constant_values=np.nan)
    missing = np.isnan(heights)
    gaps, _ = ndimage.label(missing, np.ones((3, 3)))
    outside = gaps == gaps[0, 0]
    del gaps
    heights[missing] = np.nanmin(heights) - 1

    sgrid = _import_pysheds()
    view = sgrid.ViewFinder(affine=Affine.scale(1, -1), shape=heights.shape, nodata=np.float64(np.nan))
    grid = sgrid.sGrid(viewfinder=view)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", numba.NumbaWarning)
        filled = sgrid.Raster(fill.filled(heights), viewfinder=view)
        sloping = grid.resolve_flats(filled, eps=1e-10, max_iter=10**9)
        sloping[outside] = np.nan
        codes = np.asarray(grid.flowdir(sloping, dirmap=tuple(range(1, 9)), nodata_out=np.int64(0)))

    direction = np.where((codes > 0) & ~outside, codes - 1, NO_DIRECTION).astype(np.int8)
    undrained = (direction == NO_DIRECTION) & ~ndimage.binary_dilation(outside, np.ones((3, 3)))
    if undrained.any():
        raise RuntimeError(f"{undrained.sum()} pixels were left without a flow direction")
    return np.where(outside, np.nan, np.asarray(filled))[1:-1, 1:-1], direction[1:-1, 1:-1].copy()


@functools.cache
def _import_pysheds() -> ModuleType:
    """Import pysheds with its kernels compiled on first use.

    Their explicit signatures would compile all of them at import, which takes over a minute; we call six.
    """
    njit, users_folder = numba.njit, numba.config.CACHE_DIR
    folder = cache_folder("kernels/pysheds")

    def lazy_njit(*signature_or_function: Any, **options: Any) -> Callable[..., Any]:
        # Its loops are limited by memory, and compiling them for several threads takes twice as long.
        decorate = njit(**{**options, "parallel": False, "cache": options.get("cache") and folder is not None})
        functions = [given for given in signature_or_function if hasattr(given, "__code__")]
        return decorate(functions[0]) if functions else decorate

    numba.njit, numba.config.CACHE_DIR = lazy_njit, str(folder)
    try:
        from pysheds import sgrid
    finally:
        numba.njit, numba.config.CACHE_DIR = njit, users_folder
    return sgrid
