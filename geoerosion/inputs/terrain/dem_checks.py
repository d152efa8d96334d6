"""Looks at the land that was delineated, for water that would be farmed and for roads that dam a stream."""

import numpy as np
from scipy import ndimage

from geoerosion.numerics.records import Array
from gis_io.errors import Report
from gis_io.grid import Grid

_FLAT_SHARE = 0.1
_BANK_WIDTH_M, _BANK_WIDTH_PIXELS = 100.0, 3  # the widest that is looked across
_LEAST_BANK_M, _LEAST_BANK_SLOPE, _POOL_DEPTH_M = 2.0, 0.1, 1.0
_LEAST_POOL_HA, _LEAST_POOL_PIXELS = 0.1, 4
_POOL_REACH_PIXELS, _MOST_POOLS = 300, 30


def check_simulated_land(elevation_m: Array, dem_grid: Grid, simulated: Array, grid: Grid, report: Report) -> None:
    """`elevation_m` lies on `dem_grid`, and the mask of `simulated` pixels on `grid`, which is a window of it."""
    row, column = (round(place) for place in dem_grid.position(grid.west_m, grid.north_m))
    top, left = max(0, row - _POOL_REACH_PIXELS), max(0, column - _POOL_REACH_PIXELS)
    bottom, right = row + grid.shape[0], column + grid.shape[1]
    near_m = elevation_m[top : bottom + _POOL_REACH_PIXELS, left : right + _POOL_REACH_PIXELS].astype(np.float32)
    inside = np.zeros(near_m.shape, bool)
    inside[row - top : bottom - top, column - left : right - left] = simulated
    _alert_of_water(near_m[inside], report)
    _alert_of_dams(near_m, inside, dem_grid.window(top, left, near_m.shape), report)


def _alert_of_water(heights_m: Array, report: Report) -> None:
    """One height far commoner than any other. Rounded heights are all common, and a level plot has no other."""
    levels_m, counts = np.unique(np.round(heights_m[:: max(1, len(heights_m) // 200_000)], 3), return_counts=True)
    if len(counts) < 10:
        return
    second, first = np.argsort(counts)[-2:]
    lowest = counts[:first].sum() < counts[first + 1 :].sum()
    if (share := counts[first] / counts.sum()) >= _FLAT_SHARE and counts[first] > 4 * counts[second] and lowest:
        report.alert(
            f"{share:.0%} of the basin is flat at {levels_m[first]:g} m, like the sea or a lake. It is simulated as "
            "land unless the land-use map says water. Put the outlet on the shore, or set the water to no data."
        )


def _alert_of_dams(elevation_m: Array, inside: Array, grid: Grid, report: Report) -> None:
    """A pool behind a narrow divide, with lower land just beyond: the stream goes on through a culvert."""
    reach = max(_BANK_WIDTH_PIXELS, int(np.ceil(_BANK_WIDTH_M / grid.pixel_m)))
    land = ~np.isnan(elevation_m)
    sides = (land & inside, land & ~inside)
    lowest_m = [ndimage.minimum_filter(np.where(side, elevation_m, np.inf), 2 * reach + 1) for side in sides]
    for own, other, effect in ((1, 0, "is left out of"), (0, 1, "is added to")):
        pits = np.flatnonzero(sides[own] & (elevation_m == lowest_m[own]) & (lowest_m[other] < elevation_m))
        # Those of the main valleys lie lowest.
        for pit in pits[np.argsort(elevation_m.ravel()[pits], kind="stable")][:_MOST_POOLS]:
            if bank_m := _bank_height_m(elevation_m, sides[own], divmod(int(pit), grid.shape[1]), reach, grid):
                x, y = grid.centres(pit)
                report.alert(
                    f"A bank {bank_m:.0f} m high dams a depression at x {x:.0f}, y {y:.0f}, on the basin's divide. If "
                    f"it is a road or a dam with a culvert, the land above it {effect} the basin by mistake. Draw the "
                    "stream across it, and give the line as [terrain] streams."
                )
                return


def _bank_height_m(elevation_m: Array, side: Array, pit: tuple[int, int], reach: int, grid: Grid) -> float | None:
    """Above the pit, if that is the bottom of a pool which lies wholly on its own side of the divide."""

    def flooded(depth_m: float, radius: int) -> tuple[Array, tuple[slice, ...]]:
        around = tuple(slice(max(0, place - radius), place + radius + 1) for place in pit)
        pools = ndimage.label(~(elevation_m[around] >= elevation_m[pit] + depth_m), np.ones((3, 3)))[0]
        return pools == pools[pit[0] - around[0].start, pit[1] - around[1].start], around

    pool, around = flooded(_POOL_DEPTH_M, _POOL_REACH_PIXELS)
    closed = pool.sum() == pool[1:-1, 1:-1].sum() and side[around][pool].all()
    if not closed or pool.sum() < max(_LEAST_POOL_PIXELS, _LEAST_POOL_HA / grid.pixel_ha):
        return None
    bank_m = None
    for depth_m in np.arange(max(_LEAST_BANK_M, _LEAST_BANK_SLOPE * grid.pixel_m), 40):
        pool, around = flooded(depth_m, reach)
        if not side[around][pool].all():
            break
        bank_m = float(depth_m)
    return bank_m
