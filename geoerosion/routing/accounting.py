"""Source accounting. Each reach passes a share of every quantity, whatever its source.

So one sweep up the network gives the share that reaches a site from each reach, and no source need be tracked.
"""

from typing import NamedTuple

from geoerosion.numerics.jit import kernel
from geoerosion.numerics.records import Array, Table
from geoerosion.routing.seepage import FROM_BANKS, FROM_TOP
from geoerosion.water.loads import NONE, Source


class Sites(NamedTuple):
    """The outlet and the other chosen reaches, and what has left them."""

    reaches: Array
    daily: Array  # [day, site, quantity]
    peak_m3_s: Array  # [day, site]
    attached_kg: Array  # [day, site, form]
    by_process: Array  # [day, site, process, quantity]
    by_source: Array  # [site, source, quantity]


class Passage(NamedTuple):
    """The shares of one event that pass, by [reach, quantity]."""

    channel: Array
    pond: Array
    onward: Array  # scratch: from the foot of the reach, above its pond, to the site in hand
    bed: Array  # by [reach, FROM_TOP or FROM_BANKS], of every quantity: what does not go with the lost water


@kernel
def account(
    receivers: Array, sources: Table[Source], banks_along: bool, mass: Array, passage: Passage, sites: Sites, day: int
) -> None:
    """Credit an event's `mass[source, quantity]` to the sites. Every reach comes after its receiver."""
    onward, quantities = passage.onward, mass.shape[1]
    for site, outlet in enumerate(sites.reaches):
        onward[:outlet], arrived = 0.0, sites.by_process[day, site]
        for quantity in range(quantities):
            onward[outlet, quantity] = passage.pond[outlet, quantity]
        for reach in range(outlet + 1, len(receivers)):
            below = receivers[reach]
            for quantity in range(quantities):
                onward[reach, quantity] = (
                    passage.pond[reach, quantity] * passage.channel[below, quantity] * onward[below, quantity]
                ) * passage.bed[below, FROM_TOP]
        for index in range(len(sources)):
            source = sources[index]
            reach, process = source.reach, source.process
            carried = source.at_top or (banks_along and source.cell != NONE)
            # What a reach itself supplies is lifted by the water that is left.
            left = 1.0 if source.cell == NONE else passage.bed[reach, FROM_TOP if source.at_top else FROM_BANKS]
            for quantity in range(quantities):
                arriving = mass[index, quantity] * onward[reach, quantity] * left
                arriving *= passage.channel[reach, quantity] if carried else 1.0
                sites.by_source[site, index, quantity] += arriving
                arrived[process, quantity] += arriving
