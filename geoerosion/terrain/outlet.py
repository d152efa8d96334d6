"""Finds the outlet pixel and the basin above it."""

import math

import numpy as np

from geoerosion.numerics.records import Array
from geoerosion.terrain.flow import Flow, spread_upstream

_MAIN_STREAM_SHARE = 0.1


def snap(upslope_pixels: Array, row: float, column: float, radius_pixels: float) -> tuple[int, int] | None:
    """The nearest pixel within the radius that drains at least a tenth as much as any other there.

    Taking the largest instead would slide a well-placed point downstream, past the next junction.
    `row` and `column` are fractional, with pixel centres at halves. None if no land is in reach.
    """
    reach = math.ceil(radius_pixels) + 1
    rows = np.arange(max(0, int(row) - reach), min(upslope_pixels.shape[0], int(row) + reach + 1))
    columns = np.arange(max(0, int(column) - reach), min(upslope_pixels.shape[1], int(column) + reach + 1))
    distance = np.hypot(rows[:, None] + 0.5 - row, columns + 0.5 - column)
    drained = upslope_pixels[np.ix_(rows, columns)] * (distance <= max(radius_pixels, math.sqrt(0.5)))
    if not drained.any():
        return None
    nearest = np.where(drained >= _MAIN_STREAM_SHARE * drained.max(), distance, np.inf).argmin()
    return int(rows[nearest // len(columns)]), int(columns[nearest % len(columns)])


def basin_above(flow: Flow, outlet: int) -> Array:
    """Flat mask of the pixels that drain through a pixel."""
    labels = np.zeros(len(flow.receiver), np.int32)
    labels[outlet] = 1
    spread_upstream(flow.receiver, flow.order, labels)
    return labels > 0
