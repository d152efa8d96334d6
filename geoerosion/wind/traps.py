"""Channels catch saltation until they are full, and runoff clears them again."""

from typing import NamedTuple

from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array, Table

DRIFT_DENSITY_KG_M3 = 1400.0
# Routing lifts the drift at this concentration too. It runs a block behind the wind, so the wind cannot ask it.
_LIFTED_KG_M3 = 200.0


class Channels(NamedTuple):
    """The nodes that a channel crosses, and the land whose runoff clears them."""

    nodes: Array  # flat indices
    capacity_kg: Array  # of each
    receiver: Array  # per reach, always a lower index; negative at the outlet
    capacity_above_kg: Array  # per reach, with its own
    patch_reach: Array  # a patch is the part of one land unit that drains straight into one reach
    patch_unit: Array
    patch_m2: Array


@equation
def caught_share(arriving_kg: float, room_kg: float) -> float:
    return min(1.0, max(room_kg, 0.0) / arriving_kg)


@kernel
def add_downstream(receiver: Array, values: Array) -> None:
    """Add to each reach's value those of all reaches above it."""
    for reach in range(len(receiver) - 1, -1, -1):
        if receiver[reach] >= 0:
            values[receiver[reach]] += values[reach]


@kernel
def clear_channels(channels: Channels, sink: Array, surface: Table[Surface], runoff_m3: Array, drift_kg: Array) -> None:
    """Take from each node's `drift_kg` what the runoff of `surface[day, unit]` lifts. `runoff_m3` is scratch.

    What the water passing a reach can carry is shared among all the channels down to there, by their size.
    """
    for day in range(len(surface)):
        runs_off = False
        for unit in range(surface.shape[1]):
            runs_off |= surface[day, unit].runoff_mm > 0.0
        if not runs_off:
            continue
        runoff_m3.fill(0.0)
        for patch in range(len(channels.patch_m2)):
            depth_m = surface[day, channels.patch_unit[patch]].runoff_mm / 1000.0
            runoff_m3[channels.patch_reach[patch]] += depth_m * channels.patch_m2[patch]
        add_downstream(channels.receiver, runoff_m3)
        for index, node in enumerate(channels.nodes):
            share = _LIFTED_KG_M3 * runoff_m3[sink[node]] / channels.capacity_above_kg[sink[node]]
            drift_kg[node] = max(0.0, drift_kg[node] - share * channels.capacity_kg[index])
