"""Strips on the pixel grid: how much of each pixel they cover, and where flow paths cross them."""

from typing import NamedTuple

import numpy as np
import shapely

from geoerosion.inputs.farming.disturbance import is_tilled
from geoerosion.inputs.farming.managements import Management
from geoerosion.numerics.records import Array
from geoerosion.terrain.flow import NOWHERE, Flow, spread_upstream
from geoerosion.terrain.gully_lines import receivers_among
from geoerosion.water.loads import NONE
from gis_io.grid import Grid
from gis_io.vectors import rasterize

# A Fibonacci lattice: no two points share a row or a column, so even a hairline along the grid is seen.
_LATTICE = (np.arange(55)[:, None] * [1, 34] % 55 + 0.5) / 55 - 0.5
_PLASTIC_STEPS = np.array([0.7548776662466927, 0.5698402909980532])  # Roberts's sequence, even in every direction
_DRAWN_WITHIN_PIXELS = 0.75  # a line drawn along a flow path misses the pixels' centres by about this


class Strip(NamedTuple):
    """One change of the land that lays permanent cover along lines or streams."""

    name: str
    management: str
    width_m: float
    shape: shapely.Geometry
    pixels: Array  # flat indices
    cover: Array  # the share of each
    along: Array  # the pixels that its lines run through; none beside streams, which stay as they are

    def without(self, pixels: Array) -> "Strip":
        """`pixels` is a flat mask."""
        kept = ~pixels[self.pixels]
        return self._replace(pixels=self.pixels[kept], cover=self.cover[kept], along=self.along[~pixels[self.along]])


class Crossings(NamedTuple):
    """In order of their cells, and each before the next that its flow meets."""

    cell: Array
    area_m2: Array
    below: Array  # or NONE
    pixel: Array  # one of its own
    holding: Array  # per pixel, flat: the crossing that it is part of, or NONE
    next_met: Array  # likewise: that, or the first below it in its cell


def has_permanent_cover(management: Management) -> bool:
    """Of grass, shrubs or trees."""
    settings = management.settings
    grows = settings.established or management.cover is not None
    return bool(grows) and not (is_tilled(management) or settings.open_water or settings.impervious_share)


def covered(shape: shapely.Geometry, grid: Grid) -> tuple[Array, Array]:
    """The flat indices of the pixels that a shape reaches into, and the share of each."""
    if shape.is_empty:
        return np.zeros(0, np.int64), np.zeros(0)
    pixels = np.flatnonzero(rasterize([shape], 1, grid, all_touched=True) > 0)
    points = grid.centres(pixels)[:, None] + _LATTICE * grid.pixel_m
    shapely.prepare(shape)
    cover = shapely.contains_xy(shape, points[..., 0], points[..., 1]).mean(axis=1)
    return pixels[cover > 0], cover[cover > 0]


def taken(pixels: Array, cover: Array, grid: Grid) -> Array:
    """A raster of whole pixels that add up to the shares. They are spread evenly, and stay when a strip widens."""
    chosen = np.zeros(grid.shape, bool)
    chosen.flat[pixels] = cover > np.floor(grid.centres(pixels) / grid.pixel_m + 0.25) @ _PLASTIC_STEPS % 1
    return chosen


def pixels_along(lines: Array, width_m: float, grid: Grid) -> Array:
    if not len(lines):
        return np.zeros(0, np.int64)
    half_m = max(width_m / 2, _DRAWN_WITHIN_PIXELS * grid.pixel_m)
    return np.flatnonzero(rasterize(shapely.buffer(lines, half_m, quad_segs=2), 1, grid) > 0)


def cover_of(strips: list[Strip], pixels: int) -> Array:
    """Flat. Where strips overlap, the larger share counts."""
    cover = np.zeros(pixels, np.float32)
    for strip in strips:
        cover[strip.pixels] = np.maximum(cover[strip.pixels], strip.cover)
    return cover


def crossings_of(cover: Array, flow: Flow, channel: Array, cell: Array, pixel_m: float) -> Crossings:
    """Covered pixels that drain into one another are one crossing. Half of a channel's pixel lies on each bank."""
    ends = (flow.receiver == NOWHERE) | channel
    into_bank = ~ends & channel[flow.receiver] & (cover[flow.receiver] > 0)
    pixels = flow.order[((cover > 0) | into_bank)[flow.order]]
    on_slope = ~(ends | channel[flow.receiver])
    below = np.where(on_slope[pixels], receivers_among(flow, pixels), NOWHERE).astype(np.int32)
    feet = np.flatnonzero(below == NOWHERE)
    last = np.where(into_bank[pixels[feet]], receivers_among(flow, pixels)[feet], feet)
    keys, of_foot = np.unique(cell[pixels[feet]].astype(np.int64) * len(pixels) + last, return_inverse=True)
    crossing = np.zeros(len(pixels), np.int32)
    crossing[feet] = of_foot + 1
    spread_upstream(below, np.arange(len(pixels), dtype=np.int32), crossing)

    of_cell, last = np.divmod(keys, max(1, len(pixels)))
    last = pixels[last]
    share = np.bincount(crossing - 1, cover[pixels] * ~channel[pixels], len(keys)) + channel[last] * cover[last] / 2
    holding = np.zeros(len(cover), np.int32)
    holding[pixels] = crossing
    next_met = holding.copy()
    spread_upstream(np.where(on_slope, flow.receiver, NOWHERE).astype(np.int32), flow.order, next_met)
    following = np.where(on_slope[last], next_met[flow.receiver[last]] - 1, NONE)
    return Crossings(of_cell, share * pixel_m**2, following, last, holding - 1, next_met - 1)
