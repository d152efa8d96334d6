"""Makes land with many outlets into one network, so that it can be routed and summed as a basin is.

Reach 1 has no length, and gathers every outlet. Slopes that leave the land without meeting a channel are joined
with their neighbours into cells, and each of those has a reach of no length too.
"""

from typing import NamedTuple

import numpy as np
from scipy import ndimage

from geoerosion.numerics.records import Array, Table, joined, table
from geoerosion.terrain.attributes import LEAST_SLOPE, Reach
from geoerosion.terrain.channels import Channels
from geoerosion.terrain.flow import NOWHERE, Flow, spread_upstream
from geoerosion.terrain.pysheds_adapter import COLUMN_STEPS, NO_DIRECTION, ROW_STEPS

GATHERING_REACH = 1


class Edges(NamedTuple):
    """The pixels at which slopes leave the land."""

    pixels: Array
    group: Array  # of each, from 0
    mouths: Array  # per group, the pixel that drains most


def open_edges(direction: Array, filled_m: Array) -> None:
    """Let flow off the DEM wherever the ground falls that way most steeply. Else it would run along the edge."""
    heights_m, known = np.pad(filled_m, 1, constant_values=np.nan), np.isfinite(filled_m)
    rows, columns = np.nonzero(known & ~ndimage.binary_erosion(known, np.ones((3, 3))) & (direction != NO_DIRECTION))
    around_m = heights_m[rows[:, None] + 1 + ROW_STEPS, columns[:, None] + 1 + COLUMN_STEPS]
    fall = (filled_m[rows, columns, None] - around_m) / np.hypot(ROW_STEPS, COLUMN_STEPS)
    outward = np.nan_to_num(np.where(np.isnan(fall), -np.roll(fall, 4, axis=1), 0))  # as it fell from the other side
    leaves = outward[:, ::2].max(axis=1, initial=0) > np.nan_to_num(fall).max(axis=1, initial=0)
    direction[rows[leaves], columns[leaves]] = NO_DIRECTION


def land_above(flow: Flow, wanted: Array) -> Array:
    """Flat mask of the wanted pixels, and of all that drain into them."""
    labels = (wanted.ravel() & (flow.upslope_pixels > 0)).astype(np.int32)
    spread_upstream(flow.receiver, flow.order, labels)
    return labels > 0


def edges_of(flow: Flow, channels: Channels, width: int, corner: Array, source_pixels: float) -> Edges:
    """Grouped by squares of the source area, which lie on the DEM so that they do not move with the extent."""
    pixels = np.flatnonzero((flow.receiver == NOWHERE) & (flow.upslope_pixels > 0) & (channels.reach == 0))
    pixels = pixels[np.argsort(-flow.upslope_pixels[pixels], kind="stable")]
    squares = (np.column_stack(np.divmod(pixels, width)) + corner) // max(1, round(source_pixels**0.5))
    _, largest, group = np.unique(squares, axis=0, return_index=True, return_inverse=True)
    return Edges(pixels, group.ravel(), pixels[largest])


def gathered(
    reaches: Table[Reach], feet: Array, edges: Edges, flow: Flow, filled_m: Array, pixel_ha: float
) -> tuple[Table[Reach], Array]:
    """All the reaches, and the last pixel of each. The gathering reach stands at the largest outlet."""
    area_ha = np.bincount(edges.group, flow.upslope_pixels[edges.pixels]) * pixel_ha
    of_edges = table(Reach, len(area_ha), drainage_area_ha=area_ha, elevation_m=filled_m[edges.mouths])
    rest, feet = joined([reaches, of_edges]), np.append(feet, edges.mouths)
    largest = feet[flow.upslope_pixels[feet].argmax()]
    root = table(Reach, 1, receiver_id=-1, drainage_area_ha=len(flow.order) * pixel_ha, elevation_m=filled_m[largest])
    whole = joined([root, rest])
    whole["id"], whole["slope"] = np.arange(len(whole)) + GATHERING_REACH, np.maximum(whole["slope"], LEAST_SLOPE)
    whole["receiver_id"] += 1
    return whole, np.append(largest, feet)
