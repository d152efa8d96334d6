"""The D8 flow network as two integer arrays: each pixel's receiver, and an order from ridge to outlet."""

import math
from typing import NamedTuple

import numpy as np

from geoerosion.numerics.jit import kernel
from geoerosion.numerics.records import Array
from geoerosion.terrain.pysheds_adapter import COLUMN_STEPS, NO_DIRECTION, ROW_STEPS

NOWHERE = -1


class Flow(NamedTuple):
    """Flat arrays over the pixels of a grid."""

    direction: Array
    receiver: Array  # NOWHERE at an outlet and off the land
    order: Array  # the land pixels, each before its receiver
    upslope_pixels: Array  # the pixel itself included


def flow_of(direction: Array, land: Array) -> Flow:
    """The network of a direction raster, within the pixels marked as land."""
    direction = np.where(land, direction, NO_DIRECTION).astype(np.int8).ravel()
    offsets = (ROW_STEPS * land.shape[1] + COLUMN_STEPS).astype(np.int32)
    receiver = np.arange(direction.size, dtype=np.int32) + offsets[direction]
    receiver[direction == NO_DIRECTION] = NOWHERE
    receiver[~land.ravel()[receiver]] = NOWHERE
    upslope_pixels = land.astype(np.int32).ravel()
    order = np.empty(int(land.sum()), np.int32)
    ordered = _accumulate(receiver, upslope_pixels, np.zeros(direction.size, np.int8), order)
    if ordered != len(order):
        raise RuntimeError("the flow directions form a loop")
    return Flow(direction, receiver, order, upslope_pixels)


def step_pixels(direction: Array) -> Array:
    """Distance to the receiver, in pixel widths."""
    return np.where((direction % 2 == 1) & (direction != NO_DIRECTION), math.sqrt(2), 1.0)


@kernel
def _accumulate(receiver: Array, upslope_pixels: Array, waiting_for: Array, order: Array) -> int:
    for below in receiver:
        if below != NOWHERE:
            waiting_for[below] += 1
    count = 0
    for start in range(len(receiver)):
        pixel = start
        while upslope_pixels[pixel] > 0 and waiting_for[pixel] == 0:
            waiting_for[pixel] = -1
            order[count] = pixel
            count += 1
            below = receiver[pixel]
            if below == NOWHERE:
                break
            upslope_pixels[below] += upslope_pixels[pixel]
            waiting_for[below] -= 1
            pixel = below
    return count


@kernel
def spread_upstream(receiver: Array, order: Array, labels: Array) -> None:
    """Give every pixel labelled 0 the label of the first labelled pixel below it."""
    for position in range(len(order) - 1, -1, -1):
        pixel = order[position]
        if labels[pixel] == 0 and receiver[pixel] != NOWHERE:
            labels[pixel] = labels[receiver[pixel]]


@kernel
def longest_paths(receiver: Array, order: Array, step_m: Array, length_m: Array, donor: Array) -> None:
    """Fill in, along the pixels in `order`, the longest path that ends at each pixel and where it comes from."""
    for pixel in order:
        below = receiver[pixel]
        if below != NOWHERE and length_m[pixel] + step_m[pixel] > length_m[below]:
            length_m[below] = length_m[pixel] + step_m[pixel]
            donor[below] = pixel
