"""Drawn strips and waterways, as the slopes and the reaches meet them."""

import numpy as np

from geoerosion.inputs.loading import Inputs
from geoerosion.numerics.records import Array, Table, table
from geoerosion.routing.hydraulics import Channel
from geoerosion.terrain.flow import step_pixels
from geoerosion.water.strips import Crossing


def crossing_table(inputs: Inputs) -> tuple[Array, Table[Crossing]]:
    """The first crossing of each cell, and one past the last; and the crossings."""
    cells = np.arange(len(inputs.basin.watershed.cells) + 1)
    if inputs.paths is None or (found := inputs.paths.crossings) is None:
        return 0 * cells, table(Crossing, 0)
    return np.searchsorted(found.cell, cells), table(
        Crossing,
        len(found.cell),
        area_m2=found.area_m2,
        width_m=found.area_m2 / inputs.basin.grid.pixel_m,
        conductivity_mm_h=inputs.soils["conductivity_mm_h"][inputs.landscape.pixel_unit.flat[found.pixel], 0],
        below=found.below,
    )


def grass_reaches(channels: Table[Channel], inputs: Inputs) -> None:
    """Fill in how far each reach runs through strips that were drawn as lines, and how wide those are."""
    if inputs.paths is None or not inputs.paths.strips:
        return
    watershed, width_m = inputs.basin.watershed, np.zeros(len(inputs.paths.channel), np.float32)
    for strip in inputs.paths.strips:
        width_m[strip.along] = np.maximum(width_m[strip.along], strip.width_m)
    width_m, reach = width_m[watershed.channel_pixels], watershed.channel_reach_ids - 1
    step_m = step_pixels(inputs.paths.flow.direction[watershed.channel_pixels]) * inputs.basin.grid.pixel_m
    length_m, area_m2 = (np.bincount(reach, step_m * values, len(channels)) for values in (width_m > 0, width_m))
    channels["grassed_m"] = np.minimum(length_m, channels["length_m"])
    channels["grassed_width_m"] = area_m2 / np.maximum(length_m, 1e-9)
