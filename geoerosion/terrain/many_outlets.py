"""Makes land with many outlets into one network, so that it can be routed and summed as a basin is.

Reach 1 has no length, and gathers every outlet. Slopes that leave the land without meeting a channel are joined
with their neighbours into cells, and each of those has a reach of no length too.
"""

from typing import NamedTuple

import numpy as np

from geoerosion.numerics.records import Array, Table, joined, table
from geoerosion.terrain.attributes import LEAST_SLOPE, Reach
from geoerosion.terrain.channels import Channels
from geoerosion.terrain.flow import NOWHERE, Flow, spread_upstream

GATHERING_REACH = 1


class Edges(NamedTuple):
    """The pixels at which slopes leave the land."""

    pixels: Array
    group: Array  # of each, from 0
    mouths: Array  # per group, the pixel that drains most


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
