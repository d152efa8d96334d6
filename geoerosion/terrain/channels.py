"""The channel network: which pixels are channel, and how they divide into reaches and cells."""

from typing import NamedTuple

import numpy as np

from geoerosion.numerics.jit import kernel
from geoerosion.numerics.records import Array
from geoerosion.terrain.flow import NOWHERE, Flow, longest_paths, spread_upstream
from geoerosion.terrain.pysheds_adapter import NO_DIRECTION

SOURCE, RIGHT, LEFT = 1, 2, 3


class Channels(NamedTuple):
    """Reaches are numbered from 1 at the outlet, and each has a higher number than the one it feeds."""

    reach: Array  # per pixel; 0 off the channel
    donor: Array  # per channel pixel, the main channel pixel above it; NOWHERE at a head
    pixels: Array  # the channel pixels, each before its receiver


def channels_of(flow: Flow, step_m: Array, source_pixels: float, shortest_source_m: float, dams: Array) -> Channels:
    """Channels start where `source_pixels` drain, and shorter headwater branches are dropped.

    A channel always runs down from each of the `dams` (flat pixel indices), and a reach ends there.
    """
    below_dam = np.zeros(len(step_m), bool)
    below_dam[dams] = True
    _mark_downstream(flow.receiver, flow.order, below_dam)
    pixels = flow.order[((flow.upslope_pixels >= source_pixels) | below_dam)[flow.order]]
    length_m, donor = _main_stems(flow, pixels, step_m)

    joins_main_stem = (flow.receiver[pixels] != NOWHERE) & (donor[flow.receiver[pixels]] != pixels)
    short = joins_main_stem & ((length_m + step_m)[pixels] < shortest_source_m) & ~below_dam[pixels]
    dropped = np.zeros(len(step_m), np.int32)
    dropped[pixels[short]] = 1
    spread_upstream(flow.receiver, pixels, dropped)
    pixels = pixels[dropped[pixels] == 0]
    _, donor = _main_stems(flow, pixels, step_m)

    below = flow.receiver[pixels]
    tributaries = np.bincount(below[below != NOWHERE], minlength=len(step_m))
    ends = pixels[(below == NOWHERE) | (tributaries[below] > 1) | np.isin(pixels, dams)]
    ends = ends[np.argsort(-flow.upslope_pixels[ends], kind="stable")]
    reach = np.zeros(len(step_m), np.int32)
    reach[ends] = np.arange(1, len(ends) + 1)
    spread_upstream(flow.receiver, pixels, reach)
    return Channels(reach, donor, pixels)


def cell_ids(flow: Flow, channels: Channels, edges: Array, edge_reach_ids: Array) -> Array:
    """Per pixel, 10 × reach + SOURCE, RIGHT or LEFT (facing downstream); 0 outside the basin.

    `edges` are the pixels at which slopes end without a channel.
    """
    reach, donor, pixels = channels
    cell = np.zeros(len(reach), np.int32)
    cell[edges] = 10 * edge_reach_ids + SOURCE
    heads = pixels[donor[pixels] == NOWHERE]
    cell[heads] = 10 * reach[heads] + SOURCE

    banks = flow.order[(reach[flow.order] == 0) & (reach[flow.receiver[flow.order]] > 0)]
    banks = banks[(flow.receiver[banks] != NOWHERE) & (donor[flow.receiver[banks]] != NOWHERE)]
    entered = flow.receiver[banks]
    arriving = flow.direction[donor[entered]]
    leaving = np.where(flow.direction[entered] == NO_DIRECTION, arriving, flow.direction[entered])
    # Turning clockwise from downstream, the right bank comes before the channel upstream.
    on_right = (flow.direction[banks] + 4 - leaving) % 8 < (arriving + 4 - leaving) % 8
    cell[banks] = 10 * reach[entered] + np.where(on_right, RIGHT, LEFT)

    # The channel's own pixels go to its larger bank, which keeps each cell in one piece.
    lead = np.bincount(reach[entered], np.where(on_right, 1, -1) * flow.upslope_pixels[banks], reach.max() + 1)
    bed = pixels[donor[pixels] != NOWHERE]
    cell[bed] = 10 * reach[bed] + np.where(lead[reach[bed]] >= 0, RIGHT, LEFT)
    spread_upstream(flow.receiver, flow.order, cell)
    return cell


def _main_stems(flow: Flow, pixels: Array, step_m: Array) -> tuple[Array, Array]:
    length_m, donor = np.zeros(len(step_m)), np.full(len(step_m), NOWHERE, np.int32)
    longest_paths(flow.receiver, pixels, step_m, length_m, donor)
    return length_m, donor


@kernel
def _mark_downstream(receiver: Array, order: Array, marked: Array) -> None:
    for pixel in order:
        if marked[pixel] and receiver[pixel] != NOWHERE:
            marked[receiver[pixel]] = True
