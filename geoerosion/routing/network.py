"""Carries each runoff event from the cells down the reaches."""

from typing import Annotated, NamedTuple

from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array, Record, Table
from geoerosion.routing.hydraulics import Channel, sections_of
from geoerosion.routing.impoundment import Pond, PondState, clean_out_if_due, detain, passing_share, trap
from geoerosion.routing.transport import transported_t
from geoerosion.water.hillslopes import Load
from geoerosion.water.particles import PRIMARY_CLASSES
from geoerosion.water.peak_flow import peak_m3_s

ORIGINS = ("sheet_and_rill", "bed_and_bank", "wind", "irrigation")
SHEET_AND_RILL, BED_AND_BANK, WIND, IRRIGATION = range(4)
NONE = -1
# Runoff lifts drifted soil up to about the concentration at which flow turns to mud; the rest waits.
_MOST_DRIFT_T_M3 = 0.2
_LEAST_RUNOFF_M3 = 1e-9


class Link(Record):
    """A reach's place in the network. Each has a higher index than its receiver."""

    receiver: int  # NONE at the outlet
    pond: int  # at its downstream end, or NONE
    first_cell: int  # its source cell if it has one, then its banks
    first_bank: int
    end_cell: int
    drift_shares: Annotated[Array, PRIMARY_CLASSES]  # texture of the soil that wind drops into it


class Network(NamedTuple):
    """The parameters of all reaches."""

    links: Table[Link]
    channels: Table[Channel]
    ponds: Table[Pond]
    inlet_curves: Array  # unit peak discharge at each end of each reach
    outlet_curves: Array


class Flow(Record):
    """One event at one place, from everything upstream."""

    rain_m3: float
    melt_m3: float
    runoff_m3: float
    slowed_m3: float  # the runoff × the share of its peak that ponds have removed
    peak_m3_s: float
    sediment_t: Annotated[Array, (len(ORIGINS), 5)]


class ReachState(Record):
    """What a reach holds, and its sums since the run began."""

    drift_t: float  # dropped by the wind, waiting for runoff
    runoff_m3: float
    peak_m3_s: float  # the highest
    scoured_t: float
    deposited_t: float
    sediment_t: float  # leaving


class Routed(NamedTuple):
    """Everything that routing changes."""

    reaches: Table[ReachState]
    ponds: Table[PondState]
    flows: Table[Flow]  # per reach; scratch, zero between events


@kernel
def route_days(
    network: Network,
    first_day: int,
    event_of_day: Array,
    loads: Table[Load],
    drift_t: Array,
    state: Routed,
    outlet: Table[Flow],
) -> None:
    """Fill `outlet[day]` from `loads[event, cell]` and the wind's `drift_t[day, reach]`, which may have no columns."""
    for day, event in enumerate(event_of_day):
        for pond in range(len(network.ponds)):
            clean_out_if_due(network.ponds[pond], state.ponds[pond], first_day + day)
        if event != NONE:
            _route_event(network, loads, event, state, outlet[day])
        for reach in range(drift_t.shape[1]):
            state.reaches[reach].drift_t += drift_t[day, reach]


@kernel
def _route_event(network: Network, loads: Table[Load], event: int, state: Routed, outlet: Flow) -> None:
    for reach in range(len(network.links) - 1, -1, -1):
        link, flow, totals = network.links[reach], state.flows[reach], state.reaches[reach]
        for cell in range(link.first_cell, link.first_bank):
            _receive(flow, loads[event, cell])
        if flow.runoff_m3 > _LEAST_RUNOFF_M3:
            _lift_drift(link, flow, totals)
            flow.peak_m3_s = _peak_m3_s(network.inlet_curves, reach, flow)
            _carry(network.channels[reach], flow, totals)
        for cell in range(link.first_bank, link.end_cell):
            _receive(flow, loads[event, cell])
        if flow.runoff_m3 > _LEAST_RUNOFF_M3:
            flow.peak_m3_s = _peak_m3_s(network.outlet_curves, reach, flow)
            if link.pond != NONE:
                _impound(network.ponds[link.pond], state.ponds[link.pond], flow)
        totals.runoff_m3 += flow.runoff_m3
        totals.peak_m3_s = max(totals.peak_m3_s, flow.peak_m3_s)
        totals.sediment_t += _hand_over(flow, outlet if link.receiver == NONE else state.flows[link.receiver])


@equation
def _receive(flow: Flow, load: Load) -> None:
    flow.rain_m3 += load.rain_m3
    flow.melt_m3 += load.melt_m3
    flow.runoff_m3 += load.runoff_m3
    for kind in range(PRIMARY_CLASSES):
        flow.sediment_t[SHEET_AND_RILL, kind] += load.sediment_t[kind]
        flow.sediment_t[IRRIGATION, kind] += load.furrow_t[kind]


@equation
def _lift_drift(link: Link, flow: Flow, totals: ReachState) -> None:
    lifted_t = min(totals.drift_t, max(0.0, _MOST_DRIFT_T_M3 * flow.runoff_m3 - flow.sediment_t.sum()))
    totals.drift_t -= lifted_t
    for kind in range(PRIMARY_CLASSES):
        flow.sediment_t[WIND, kind] += lifted_t * link.drift_shares[kind]


@equation
def _peak_m3_s(curves: Array, reach: int, flow: Flow) -> float:
    unslowed = max(1.0 - flow.slowed_m3 / flow.runoff_m3, 1e-9)
    return unslowed * peak_m3_s(curves, reach, flow.rain_m3, flow.melt_m3, flow.runoff_m3)


@kernel
def _carry(channel: Channel, flow: Flow, totals: ReachState) -> None:
    inside, overbank, overbank_share = sections_of(channel, flow.runoff_m3, flow.peak_m3_s)
    for kind in range(5):
        inflow_t, scours = _mass_t(flow, kind), channel.scours[kind] > 0.0
        if inflow_t <= 0.0 and not scours:
            continue
        outflow_t = transported_t(inside, kind, inflow_t * (1.0 - overbank_share), channel.length_m, scours)
        if overbank_share > 0.0:
            outflow_t += transported_t(overbank, kind, inflow_t * overbank_share, channel.length_m, False)
        if outflow_t >= inflow_t:
            flow.sediment_t[BED_AND_BANK, kind] += outflow_t - inflow_t
            totals.scoured_t += outflow_t - inflow_t
        else:
            _keep(flow, kind, outflow_t / inflow_t)
            totals.deposited_t += inflow_t - outflow_t


@kernel
def _impound(pond: Pond, state: PondState, flow: Flow) -> None:
    detention = detain(pond, state.sediment_m3, flow.runoff_m3, flow.peak_m3_s)
    for kind in range(5):
        inflow_t, share = _mass_t(flow, kind), passing_share(detention, kind)
        state.inflow_t += inflow_t
        trap(pond, state, kind, inflow_t * (1.0 - share))
        _keep(flow, kind, share)
    flow.slowed_m3 = flow.runoff_m3 - (flow.runoff_m3 - flow.slowed_m3) * detention.peak_m3_s / flow.peak_m3_s
    flow.peak_m3_s = detention.peak_m3_s


@equation
def _mass_t(flow: Flow, kind: int) -> float:
    mass_t = 0.0
    for origin in range(len(ORIGINS)):
        mass_t += flow.sediment_t[origin, kind]
    return mass_t


@equation
def _keep(flow: Flow, kind: int, share: float) -> None:
    for origin in range(len(ORIGINS)):
        flow.sediment_t[origin, kind] *= share


@equation
def _hand_over(flow: Flow, below: Flow) -> float:
    """Move everything to the next reach, and return the sediment moved."""
    below.rain_m3 += flow.rain_m3
    below.melt_m3 += flow.melt_m3
    below.runoff_m3 += flow.runoff_m3
    below.slowed_m3 += flow.slowed_m3
    below.peak_m3_s = flow.peak_m3_s
    flow.rain_m3 = flow.melt_m3 = flow.runoff_m3 = flow.slowed_m3 = flow.peak_m3_s = 0.0
    moved_t = 0.0
    for origin in range(len(ORIGINS)):
        for kind in range(5):
            moved_t += flow.sediment_t[origin, kind]
            below.sediment_t[origin, kind] += flow.sediment_t[origin, kind]
            flow.sediment_t[origin, kind] = 0.0
    return moved_t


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
