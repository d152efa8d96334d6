"""Carries drainage, baseflow and point sources down reaches whose beds take water."""

from typing import NamedTuple

import numpy as np

from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array, Table
from geoerosion.numerics.units import SECONDS_PER_DAY
from geoerosion.routing.hydraulics import Channel
from geoerosion.routing.network import Network
from geoerosion.routing.seepage import (
    FROM_BANKS,
    FROM_TOP,
    STRETCHES,
    Left,
    after_stretch,
    entering_stretch,
    wetted_share,
)
from geoerosion.water.hillslopes import Patch
from geoerosion.water.loads import NONE

# The parts of the steady flow: three kinds of water in m³ a day, and then the chemical forms in kg a day
DRAINAGE, BASEFLOW, POINTS, STEADY_FORMS = range(4)


class Springs(NamedTuple):
    """Where the steady flows come from."""

    first_patch: Array  # of each cell, and one past the last
    patches: Table[Patch]
    piped: Array  # [cell, part]: the point sources
    site_cells: Array  # [site, cell] whether it drains to the site


class SteadyLosses(NamedTuple):
    """What the beds have taken of the steady flows."""

    share: Array  # [day, site, part], of all that set out for the site
    from_land: Array  # [site, cell, part], without the point sources
    days: Array  # [site, cell]: the days' worth of a constant flow from the cell
    daily_m3: Array  # [day], in all reaches
    reach_m3: Array


class _Scratch(NamedTuple):
    from_land: Array  # [cell, part]
    entering_m3: Array  # [reach, FROM_TOP or FROM_BANKS]
    passing: Array  # likewise
    onward: Array  # [reach]: the share that gets from its foot to the site in hand
    taken_m3_s: Array  # [reach, stretch]
    given: Array  # [part]
    arrived: Array


def route_steady_days(
    network: Network, springs: Springs, first_day: int, per_ha: Array, event_days: Array, losses: SteadyLosses
) -> Array:
    """Route `per_ha[day, unit, part]`. Returns the m³/s that the beds take of it, by [event, reach, stretch]."""
    reaches, parts = len(network.links), per_ha.shape[2]
    shapes = (springs.piped.shape, (reaches, 2), (reaches, 2), (reaches,), (reaches, STRETCHES), (parts,), (parts,))
    taken_m3_s = np.zeros((len(event_days), reaches, STRETCHES))
    _route_days(network, springs, first_day, per_ha, event_days, losses, taken_m3_s, _Scratch(*map(np.zeros, shapes)))
    return taken_m3_s


@kernel
def _route_days(
    network: Network,
    springs: Springs,
    first_day: int,
    per_ha: Array,
    event_days: Array,
    losses: SteadyLosses,
    taken_m3_s: Array,
    scratch: _Scratch,
) -> None:
    event = 0
    for day in range(len(per_ha)):
        _gather(network, springs, per_ha[day], scratch)
        if event < len(event_days) and event_days[event] == day:
            _sweep(network, first_day + day, losses, taken_m3_s[event], scratch)
            event += 1
        else:
            _sweep(network, first_day + day, losses, scratch.taken_m3_s, scratch)
        for site in range(len(springs.site_cells)):
            _account(network, springs, first_day + day, site, losses, scratch)


@equation
def _end_of(network: Network, cell: int) -> int:
    return FROM_TOP if network.sources[cell].at_top else FROM_BANKS


@kernel
def _gather(network: Network, springs: Springs, per_ha: Array, scratch: _Scratch) -> None:
    """What each cell gives, and so each reach gets from its own cells."""
    from_land = scratch.from_land
    from_land.fill(0.0)
    scratch.entering_m3.fill(0.0)
    for cell in range(len(from_land)):
        for index in range(springs.first_patch[cell], springs.first_patch[cell + 1]):
            patch = springs.patches[index]
            for part in range(from_land.shape[1]):
                from_land[cell, part] += patch.area_ha * per_ha[patch.unit, part]
        water_m3 = from_land[cell, DRAINAGE] + from_land[cell, BASEFLOW] + springs.piped[cell, POINTS]
        scratch.entering_m3[network.sources[cell].reach, _end_of(network, cell)] += water_m3


@kernel
def _sweep(network: Network, day: int, losses: SteadyLosses, taken_m3_s: Array, scratch: _Scratch) -> None:
    """Find the shares that pass each reach, from the headwaters down."""
    for reach in range(len(network.links) - 1, -1, -1):
        top_m3, banks_m3 = scratch.entering_m3[reach, FROM_TOP], scratch.entering_m3[reach, FROM_BANKS]
        left, lost_m3 = Left(1.0, 1.0), 0.0
        if network.beds.intake_m3_s[reach, -1] > 0.0:
            left = _soak(network.channels[reach], network.beds.intake_m3_s[reach], top_m3, banks_m3, taken_m3_s[reach])
            for stretch in range(STRETCHES):
                lost_m3 += taken_m3_s[reach, stretch] * SECONDS_PER_DAY
        scratch.passing[reach, FROM_TOP], scratch.passing[reach, FROM_BANKS] = left
        losses.daily_m3[day] += lost_m3
        losses.reach_m3[reach] += lost_m3
        if network.receivers[reach] != NONE:
            scratch.entering_m3[network.receivers[reach], FROM_TOP] += left.top * top_m3 + left.banks * banks_m3


@kernel
def _soak(channel: Channel, intake_m3_s: Array, top_m3: float, banks_m3: float, taken_m3_s: Array) -> Left:
    left = Left(1.0, 0.0)
    for stretch in range(STRETCHES):
        flow_m3_s = entering_stretch(left, top_m3, banks_m3) / SECONDS_PER_DAY
        lost_share = 0.0
        if flow_m3_s > 0.0:
            most_m3_s = intake_m3_s[stretch] * wetted_share(channel, flow_m3_s)
            lost_share = 1.0 if most_m3_s >= flow_m3_s else most_m3_s / flow_m3_s
        taken_m3_s[stretch] = lost_share * flow_m3_s
        left = after_stretch(left, lost_share)
    return left


@kernel
def _account(network: Network, springs: Springs, day: int, site: int, losses: SteadyLosses, scratch: _Scratch) -> None:
    """Charge what fails to reach a site to the cells that gave it."""
    onward, given, arrived = scratch.onward, scratch.given, scratch.arrived
    for reach in range(len(onward)):
        below = network.receivers[reach]
        if network.links[reach].site == site:
            onward[reach] = 1.0
        else:
            onward[reach] = 0.0 if below == NONE else onward[below] * scratch.passing[below, FROM_TOP]
    given.fill(0.0)
    arrived.fill(0.0)
    for cell in range(len(springs.piped)):
        if springs.site_cells[site, cell]:
            reach = network.sources[cell].reach
            arriving = onward[reach] * scratch.passing[reach, _end_of(network, cell)]
            losses.days[site, cell] += 1.0 - arriving
            for part in range(len(given)):
                amount = scratch.from_land[cell, part] + springs.piped[cell, part]
                losses.from_land[site, cell, part] += scratch.from_land[cell, part] * (1.0 - arriving)
                given[part] += amount
                arrived[part] += amount * arriving
    for part in range(len(given)):
        losses.share[day, site, part] = (given[part] - arrived[part]) / given[part] if given[part] > 0.0 else 0.0
