"""Carries each runoff event from the cells down the reaches."""

from typing import Annotated, NamedTuple

import numpy as np

from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array, Record, Table
from geoerosion.routing.accounting import Passage, Sites, account
from geoerosion.routing.hydraulics import Channel, grassed_section, sections_of
from geoerosion.routing.impoundment import Pond, PondState, clean_out_if_due, detain, passing_share, passing_tank, trap
from geoerosion.routing.seepage import (
    FROM_BANKS,
    FROM_TOP,
    STRETCHES,
    Beds,
    Left,
    after_stretch,
    entering_stretch,
    wetted_share,
)
from geoerosion.routing.transport import bed_material_t, passing_t
from geoerosion.water.hillslopes import Events
from geoerosion.water.loads import FORMS, NONE, SEDIMENT, WATER, Rainfall, Source
from geoerosion.water.particles import CLAY, PRIMARY_CLASSES
from geoerosion.water.peak_flow import base_time_s, peak_m3_s

# Runoff lifts drifted soil up to about the concentration at which flow turns to mud; the rest waits.
_MOST_DRIFT_T_M3 = 0.2
_LEAST_RUNOFF_M3 = 1e-9
IN_CHANNELS, IN_PONDS, IN_BEDS = range(3)


class Link(Record):
    """A reach's place in the network. Each has a higher index than its receiver."""

    receiver: int  # NONE at the outlet
    pond: int  # at its downstream end, or NONE
    site: int  # or NONE
    first_cell: int  # the cells above it, then those on its banks
    first_bank: int
    end_cell: int
    scour_source: int
    drift_source: int
    drift_shares: Annotated[Array, PRIMARY_CLASSES]  # texture of the soil that wind drops into it


class Network(NamedTuple):
    """The parameters of all reaches."""

    links: Table[Link]
    receivers: Array
    channels: Table[Channel]
    ponds: Table[Pond]
    inlet_curves: Array  # unit peak discharge at each end of each reach
    outlet_curves: Array
    sources: Table[Source]
    partition_l_kg: Array  # of each chemical form on clay
    banks_along: bool  # the banks shed all along a reach; otherwise at its foot, as in AnnAGNPS
    beds: Beds


class Flow(Record):
    """The water of one event at one place, from everything upstream."""

    rain_m3: float
    melt_m3: float
    slowed_m3: float  # the runoff × the share of its peak that ponds have removed
    peak_m3_s: float


class ReachState(Record):
    """What a reach holds, and its sums since the run began."""

    drift_t: float  # dropped by the wind, waiting for runoff
    runoff_m3: float
    seeped_m3: float  # of the runoff
    peak_m3_s: float  # the highest
    scoured_t: float
    deposited_t: float
    sediment_t: float  # leaving


class Routed(NamedTuple):
    """Everything that routing changes."""

    reaches: Table[ReachState]
    ponds: Table[PondState]
    drift_kg: Array  # [reach, form]
    settled_kg: Array  # [IN_CHANNELS, IN_PONDS or IN_BEDS, form]; the last went down in solution
    sites: Sites
    flows: Table[Flow]  # per reach; scratch, zero between events
    seeped_m3: Array  # [day]: the runoff that all the beds took


class Drift(NamedTuple):
    """What the wind drops into the reaches. Without wind, `soil_t` has no columns."""

    soil_t: Array  # [day, reach]
    content_kg_t: Array  # [day, form]


def route_days(
    network: Network, first_day: int, events: Events, drift: Drift, steady_m3_s: Array, state: Routed
) -> None:
    """Route a block's events, and record them at the sites.

    `steady_m3_s[event, reach, stretch]` is the part of the beds' intake that the steady flows have used.
    """
    shape = (len(network.links), events.mass.shape[2])
    passage = Passage(np.ones(shape), np.ones(shape), np.zeros(shape), np.ones((shape[0], 2)))
    _route_days(network, first_day, events, drift, steady_m3_s, state, passage, np.zeros(shape), np.zeros(shape))


@kernel
def _route_days(
    network: Network,
    first_day: int,
    events: Events,
    drift: Drift,
    steady_m3_s: Array,
    state: Routed,
    passage: Passage,
    tops: Array,
    feet: Array,
) -> None:
    event = 0
    for day in range(len(drift.soil_t)):
        for pond in range(len(network.ponds)):
            clean_out_if_due(network.ponds[pond], state.ponds[pond], first_day + day)
        if event < len(events.days) and events.days[event] == day:
            _route_event(network, events, event, first_day + day, steady_m3_s[event], state, passage, tops, feet)
            account(
                network.receivers,
                network.sources,
                network.banks_along,
                events.mass[event],
                passage,
                state.sites,
                first_day + day,
            )
            event += 1
        for reach in range(drift.soil_t.shape[1]):
            soil_t = drift.soil_t[day, reach]
            if soil_t > 0.0:
                state.reaches[reach].drift_t += soil_t
                for form in range(len(network.partition_l_kg)):
                    state.drift_kg[reach, form] += soil_t * drift.content_kg_t[day, form]


@kernel
def _route_event(
    network: Network,
    events: Events,
    event: int,
    day: int,
    steady_m3_s: Array,
    state: Routed,
    passage: Passage,
    tops: Array,
    feet: Array,
) -> None:
    """`tops` and `feet` gather what enters each reach from above, and from its banks."""
    mass, quantities = events.mass[event], tops.shape[1]
    tops.fill(0.0)
    feet.fill(0.0)
    passage.channel.fill(1.0)
    passage.pond.fill(1.0)
    passage.bed.fill(1.0)
    for index in range(len(network.sources)):
        reach, end = network.sources[index].reach, tops if network.sources[index].at_top else feet
        for quantity in range(quantities):
            end[reach, quantity] += mass[index, quantity]
    for reach in range(len(network.links) - 1, -1, -1):
        link, flow, totals, load = network.links[reach], state.flows[reach], state.reaches[reach], tops[reach]
        channel, banks, along = network.channels[reach], feet[reach], network.banks_along
        _add_rainfall(flow, events, event, link.first_cell, link.first_bank)
        if network.beds.intake_m3_s[reach, -1] > 0.0:
            left = _soak(network, reach, events.rainfall[event, :], flow, load[WATER], banks[WATER], steady_m3_s[reach])
            passage.bed[reach, FROM_TOP], passage.bed[reach, FROM_BANKS] = left
            flow.slowed_m3 *= left.top
            _strand(network.partition_l_kg, load, left.top, state, reach, day)
            _strand(network.partition_l_kg, banks, left.banks, state, reach, day)
        if along:
            _add_rainfall(flow, events, event, link.first_bank, link.end_cell)
            _add(load, banks)
        if load[WATER] > _LEAST_RUNOFF_M3 and channel.length_m > 0.0:
            if totals.drift_t > 0.0:
                _lift_drift(link, load, totals, state.drift_kg[reach], mass[link.drift_source])
            # The flow at the foot decides what leaves, so that it matters little where a reach is cut.
            flow.peak_m3_s = _peak_m3_s(
                network.outlet_curves if along else network.inlet_curves, reach, flow, load[WATER]
            )
            _carry(channel, flow, load, banks, along, totals, passage.channel[reach], mass[link.scour_source])
            _settle(network.partition_l_kg, load, passage.channel[reach], state.settled_kg[IN_CHANNELS])
        if not along:
            _add_rainfall(flow, events, event, link.first_bank, link.end_cell)
            _add(load, banks)
        _add(load, mass[link.scour_source])
        if load[WATER] > _LEAST_RUNOFF_M3:
            flow.peak_m3_s = _peak_m3_s(network.outlet_curves, reach, flow, load[WATER])
            if link.pond != NONE:
                _impound(network.ponds[link.pond], state.ponds[link.pond], flow, load, passage.pond[reach])
                _settle(network.partition_l_kg, load, passage.pond[reach], state.settled_kg[IN_PONDS])
        totals.runoff_m3 += load[WATER]
        totals.peak_m3_s = max(totals.peak_m3_s, flow.peak_m3_s)
        totals.sediment_t += _sediment_t(load)
        if link.site != NONE:
            _record(network.partition_l_kg, flow, load, state.sites, day, link.site)
        if link.receiver != NONE:
            below = state.flows[link.receiver]
            below.rain_m3, below.melt_m3 = below.rain_m3 + flow.rain_m3, below.melt_m3 + flow.melt_m3
            below.slowed_m3 += flow.slowed_m3
            _add(tops[link.receiver], load)
        flow.rain_m3 = flow.melt_m3 = flow.slowed_m3 = flow.peak_m3_s = 0.0


@equation
def _add(load: Array, more: Array) -> None:
    for quantity in range(len(load)):
        load[quantity] += more[quantity]


@equation
def _add_rainfall(flow: Flow, events: Events, event: int, first_cell: int, end_cell: int) -> None:
    for cell in range(first_cell, end_cell):
        flow.rain_m3 += events.rainfall[event, cell].rain_m3
        flow.melt_m3 += events.rainfall[event, cell].melt_m3


@equation
def _sediment_t(load: Array) -> float:
    total_t = 0.0
    for quantity in range(SEDIMENT, FORMS):
        total_t += load[quantity]
    return total_t


@kernel
def _soak(
    network: Network,
    reach: int,
    rainfall: Table[Rainfall],
    flow: Flow,
    top_m3: float,
    banks_m3: float,
    steady_m3_s: Array,
) -> Left:
    """What a bed leaves of an event. `flow` is that at the top of the reach."""
    link, banks_rain_m3, banks_melt_m3 = network.links[reach], 0.0, 0.0
    for cell in range(link.first_bank, link.end_cell):
        banks_rain_m3, banks_melt_m3 = banks_rain_m3 + rainfall[cell].rain_m3, banks_melt_m3 + rainfall[cell].melt_m3
    left = Left(1.0, 0.0)
    for stretch in range(STRETCHES):
        runoff_m3, lost_share = entering_stretch(left, top_m3, banks_m3), 0.0
        if runoff_m3 > _LEAST_RUNOFF_M3:
            fed, place = (stretch + 1.0) / STRETCHES, reach * STRETCHES + stretch
            rain_m3, melt_m3 = flow.rain_m3 + fed * banks_rain_m3, flow.melt_m3 + fed * banks_melt_m3
            peak = peak_m3_s(network.beds.curves, place, rain_m3, melt_m3, runoff_m3)
            unslowed = max(1.0 - left.top * flow.slowed_m3 / runoff_m3, 1e-9)
            duration_s = base_time_s(runoff_m3, peak * unslowed)
            wetted = wetted_share(network.channels[reach], runoff_m3 / duration_s)
            lost_m3 = max(0.0, network.beds.intake_m3_s[reach, stretch] * wetted - steady_m3_s[stretch]) * duration_s
            lost_share = 1.0 if lost_m3 >= runoff_m3 else lost_m3 / runoff_m3
        left = after_stretch(left, lost_share)
    return left


@kernel
def _strand(partition_l_kg: Array, load: Array, left: float, state: Routed, reach: int, day: int) -> None:
    """Lost water takes its solutes down and drops its sediment, so what flows on is still at equilibrium (8-1)."""
    lost, totals = max(0.0, 1.0 - left), state.reaches[reach]
    totals.seeped_m3 += lost * load[WATER]
    state.seeped_m3[day] += lost * load[WATER]
    totals.deposited_t += lost * _sediment_t(load)
    for form in range(len(partition_l_kg)):
        attached = attached_share(partition_l_kg[form], load[SEDIMENT + CLAY], load[WATER])
        state.settled_kg[IN_CHANNELS, form] += lost * load[FORMS + form] * attached
        state.settled_kg[IN_BEDS, form] += lost * load[FORMS + form] * (1.0 - attached)
    for quantity in range(len(load)):
        load[quantity] *= left


@kernel
def _lift_drift(link: Link, load: Array, totals: ReachState, drift_kg: Array, lifted: Array) -> None:
    lifted_t = min(totals.drift_t, max(0.0, _MOST_DRIFT_T_M3 * load[WATER] - _sediment_t(load)))
    for kind in range(PRIMARY_CLASSES):
        lifted[SEDIMENT + kind] = lifted_t * link.drift_shares[kind]
    for form in range(len(drift_kg)):
        lifted[FORMS + form] = drift_kg[form] * lifted_t / totals.drift_t
        drift_kg[form] -= lifted[FORMS + form]
    totals.drift_t -= lifted_t
    _add(load, lifted)


@equation
def _peak_m3_s(curves: Array, reach: int, flow: Flow, runoff_m3: float) -> float:
    return _unslowed_share(flow, runoff_m3) * peak_m3_s(curves, reach, flow.rain_m3, flow.melt_m3, runoff_m3)


@equation
def _unslowed_share(flow: Flow, runoff_m3: float) -> float:
    return max(1.0 - flow.slowed_m3 / runoff_m3, 1e-9)


@kernel
def _carry(
    channel: Channel,
    flow: Flow,
    load: Array,
    banks: Array,
    along: bool,
    totals: ReachState,
    passing: Array,
    scoured: Array,
) -> None:
    """Find the share of each class that passes, or what the bed adds to it. If `along`, `banks` is part of `load`."""
    inside, overbank, overbank_share = sections_of(channel, load[WATER], flow.peak_m3_s)
    unslowed, bare_share = inside, 1.0 - channel.grassed_m / channel.length_m
    if flow.slowed_m3 > 0.0:
        unslowed = sections_of(channel, load[WATER], flow.peak_m3_s / _unslowed_share(flow, load[WATER]))[0]
    for kind in range(5):
        inflow_t, in_bed = load[SEDIMENT + kind], channel.in_bed[kind] > 0.0
        section, outflow_t, length_m = inside, 0.0, channel.length_m
        # By 6-14 a lower, longer flood carries more, but a pond must not add to the load below it.
        if in_bed and flow.slowed_m3 > 0.0 and bed_material_t(unslowed, kind) < bed_material_t(inside, kind):
            section = unslowed
        if inflow_t > 0.0:
            length_m *= 1.0 - 0.5 * along * banks[SEDIMENT + kind] / inflow_t  # the banks' load travels half way
            outflow_t = passing_t(section, kind, inflow_t * (1.0 - overbank_share), length_m, not in_bed)
        if in_bed and outflow_t >= inflow_t * (1.0 - overbank_share):
            outflow_t = max(outflow_t, bare_share * channel.scour_factor * bed_material_t(section, kind))
        if inflow_t > 0.0 and overbank_share > 0.0:  # its plants bear the shear, so nothing is wash load there
            outflow_t += passing_t(overbank, kind, inflow_t * overbank_share, length_m, False)
        if outflow_t > 0.0 and channel.grassed_m > 0.0:
            grassed = grassed_section(channel, load[WATER], flow.peak_m3_s)
            outflow_t = passing_t(grassed, kind, outflow_t, length_m * (1.0 - bare_share), False)
        if outflow_t < inflow_t:
            passing[SEDIMENT + kind] = outflow_t / inflow_t
            totals.deposited_t += inflow_t - outflow_t
        elif in_bed:
            scoured[SEDIMENT + kind] = outflow_t - inflow_t
            totals.scoured_t += outflow_t - inflow_t


@kernel
def _impound(pond: Pond, state: PondState, flow: Flow, load: Array, passing: Array) -> None:
    detention = detain(pond, state.sediment_m3, load[WATER], flow.peak_m3_s)
    floor_m3 = state.sediment_m3
    for kind in range(5):
        if pond.as_annagnps:
            passing[SEDIMENT + kind] = passing_share(detention, kind)
        else:
            passing[SEDIMENT + kind] = passing_tank(pond, floor_m3, load[WATER], detention, kind)
        state.inflow_t += load[SEDIMENT + kind]
        trap(pond, state, kind, load[SEDIMENT + kind] * (1.0 - passing[SEDIMENT + kind]))
    flow.slowed_m3 = load[WATER] - (load[WATER] - flow.slowed_m3) * detention.peak_m3_s / flow.peak_m3_s
    flow.peak_m3_s = detention.peak_m3_s


@equation
def attached_share(partition_l_kg: float, clay_t: float, water_m3: float) -> float:
    """Share of a chemical that is on the clay, at equilibrium (8-1, corrected)."""
    return (
        1.0
        if partition_l_kg == np.inf
        else 1.0 - 1.0 / (1.0 + partition_l_kg * clay_t / max(water_m3, _LEAST_RUNOFF_M3))
    )


@equation
def _settle(partition_l_kg: Array, load: Array, passing: Array, settled_kg: Array) -> None:
    """Lay down the sediment that does not pass, and the chemicals on its clay."""
    settling = 1.0 - passing[SEDIMENT + CLAY]
    if settling > 0.0:
        for form in range(len(partition_l_kg)):
            passing[FORMS + form] = 1.0 - settling * attached_share(
                partition_l_kg[form], load[SEDIMENT + CLAY], load[WATER]
            )
            settled_kg[form] += load[FORMS + form] * (1.0 - passing[FORMS + form])
    for quantity in range(SEDIMENT, len(load)):
        load[quantity] *= passing[quantity]


@kernel
def _record(partition_l_kg: Array, flow: Flow, load: Array, sites: Sites, day: int, site: int) -> None:
    sites.peak_m3_s[day, site] = flow.peak_m3_s
    for quantity in range(len(load)):
        sites.daily[day, site, quantity] = load[quantity]
    for form in range(len(partition_l_kg)):
        sites.attached_kg[day, site, form] = load[FORMS + form] * attached_share(
            partition_l_kg[form], load[SEDIMENT + CLAY], load[WATER]
        )


@kernel
def concentration_times(links: Table[Link], cell_h: Array, travel_h: Array, inlet_h: Array, outlet_h: Array) -> None:
    """Fill in the time of concentration at both ends of each reach (5-110, counting the cells too)."""
    for reach in range(len(links) - 1, -1, -1):
        link = links[reach]
        for cell in range(link.first_cell, link.first_bank):
            inlet_h[reach] = max(inlet_h[reach], cell_h[cell])
        outlet_h[reach] = inlet_h[reach] + travel_h[reach]
        for cell in range(link.first_bank, link.end_cell):
            outlet_h[reach] = max(outlet_h[reach], cell_h[cell])
        if link.receiver != NONE:
            inlet_h[link.receiver] = max(inlet_h[link.receiver], outlet_h[reach])
