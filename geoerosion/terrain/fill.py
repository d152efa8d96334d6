"""Fills depressions by a priority flood (Barnes, Lehman and Mulla 2014)."""

import numpy as np

from geoerosion.numerics.jit import kernel
from geoerosion.numerics.records import Array


def filled(heights_m: Array) -> Array:
    """Each pixel raised to the lowest level at which it can drain, through its eight neighbours, to the border."""
    levels, reached = np.array(heights_m, np.float64, order="C"), np.ones(heights_m.shape, np.bool_)
    reached[1:-1, 1:-1] = False
    border, width = np.flatnonzero(reached), levels.shape[1]
    heap = np.empty(levels.size, np.int32)  # of these two, only the pages that are used take memory
    heap[: len(border)] = border[np.argsort(levels.flat[border], kind="stable")]
    steps = np.array([-width - 1, -width, -width + 1, -1, 1, width - 1, width, width + 1])
    _flood(levels.ravel(), reached.ravel(), steps, heap, len(border), np.empty(levels.size, np.int32))
    return levels


@kernel
def _flood(levels: Array, reached: Array, steps: Array, heap: Array, waiting: int, sunken: Array) -> None:
    """A step from the border may wrap round to the other side, but only to a pixel of the border."""
    drowned = 0
    while waiting or drowned:
        if drowned:
            drowned -= 1
            pixel = sunken[drowned]
        else:
            pixel, waiting = heap[0], waiting - 1
            _sift_down(levels, heap, waiting)
        for step in steps:
            beside = pixel + step
            if 0 <= beside < len(levels) and not reached[beside]:
                reached[beside] = True
                if levels[beside] <= levels[pixel]:
                    levels[beside], sunken[drowned] = levels[pixel], beside
                    drowned += 1
                else:
                    _sift_up(levels, heap, waiting, beside)
                    waiting += 1


@kernel
def _sift_up(levels: Array, heap: Array, place: int, pixel: int) -> None:
    while place > 0 and levels[heap[(place - 1) // 2]] > levels[pixel]:
        heap[place] = heap[(place - 1) // 2]
        place = (place - 1) // 2
    heap[place] = pixel


@kernel
def _sift_down(levels: Array, heap: Array, count: int) -> None:
    """Move the entry just past the heap's end into the place of its first."""
    pixel, place, child = heap[count], 0, 1
    while child < count:
        child += child + 1 < count and levels[heap[child + 1]] < levels[heap[child]]
        if levels[heap[child]] >= levels[pixel]:
            break
        heap[place], place, child = heap[child], child, 2 * child + 1
    heap[place] = pixel
