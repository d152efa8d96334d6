"""Carries one storm across the grid, a band of tubes at a time.

A node depends only on the nodes upwind in its own tube. So each line of a band is taken through every
step of the storm before the next line, and only the nodes where soil moves enter the batch.
"""

import math
from typing import NamedTuple

import numpy as np

from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.lanes import load, store
from geoerosion.numerics.records import Array, Record, Table
from geoerosion.wind.course import Course
from geoerosion.wind.node import (
    BATCH_SIZE,
    FLUX_AT,
    GROUND_AT,
    LANES,
    NODE_AT,
    PASSED_AT,
    PM10_EMITTED_AT,
    SPEED_FACTOR_AT,
    settle_batch,
    starting_wind_m_s,
    step_batch,
)
from geoerosion.wind.state import (
    FLUX,
    FLUX_FIELDS,
    GROUND,
    GROUND_FIELDS,
    NODE,
    NODE_FIELDS,
    Flux,
    plus,
    times,
)
from geoerosion.wind.transport import settled

OUTSIDE = -1


class NodeTotals(Record):
    """What a node has lost since the run began, kg/m²."""

    saltation: float  # net
    suspension: float  # net
    pm10_emitted: float
    deposition: float  # gross, storm by storm


class Grid(NamedTuple):
    """One value per node, in flat order. The outermost nodes must be OUTSIDE."""

    unit: Array  # land unit, or OUTSIDE
    sink: Array  # the reach whose channel or pond catches saltation here, or OUTSIDE
    stormed_at: Array  # the unit's renewal count + 1 when a storm last changed the node
    surface: Array  # [node, Node field]; valid while stormed_at is current
    totals: Table[NodeTotals]


class Units(NamedTuple):
    """Every land unit as this storm finds it."""

    ground: Array  # [unit, Ground field]
    fresh: Array  # [unit, Node field]
    onset_m_s: Array  # of a fresh node
    least_onset_m_s: Array  # of any node, whatever storms have done to it
    stamp: Array  # renewal count + 1
    stormed_at: Array  # as in Grid, for any node of the unit


class Storm(NamedTuple):
    """Consecutive steps with the wind from one direction."""

    course: Course
    wind_m_s: Array
    duration_s: Array
    speed_factor: Array  # per node, from shelter and hills


class Exports(NamedTuple):
    """Soil that left the land in this storm, kg, kept per band so that sums have one order."""

    off_grid: Array  # [band]
    to_reach: Array  # [band, reach]


class _Air(NamedTuple):
    """The soil aloft in a band's tubes."""

    discharge: Array  # [step, class, tube], as it left the tube's last batch
    remaining: Array  # [class, tube] share of that discharge still aloft
    passing: Array  # [class, tube] kg/m over the whole storm


@kernel
def sweep(part: int, parts: int, storm: Storm, units: Units, grid: Grid, exports: Exports) -> None:
    """Run a storm over every `parts`-th band of tubes, starting at band `part`."""
    course, peak_m_s = storm.course, storm.wind_m_s.max()
    air = _Air(
        np.zeros((len(storm.wind_m_s), FLUX_FIELDS, LANES)),
        np.zeros((FLUX_FIELDS, LANES)),
        np.zeros((FLUX_FIELDS, LANES)),
    )
    batch, tubes, nodes = np.zeros(BATCH_SIZE), np.zeros(LANES, np.int64), np.zeros(LANES, np.int64)
    calm_shares = settled(Flux(1.0, 1.0, 1.0), course.path_m)
    for band in range(part, len(exports.off_grid), parts):
        for line in range(len(course.shifts)):
            first = course.first_tube + band * LANES + course.shifts[line]
            count, quiet_m_s = 0, math.inf
            for tube in range(max(0, -first), min(LANES, course.line_nodes - first)):
                node = course.origin + line * course.along + (first + tube) * course.across
                aloft = air.passing[0, tube] + air.passing[1, tube] > 0.0
                if aloft:
                    _export(air, tube, grid, node, exports, band, course.width_m)
                if grid.unit[node] == OUTSIDE:
                    continue
                onset_m_s = _onset_m_s(units, grid, node, peak_m_s * storm.speed_factor[node])
                if onset_m_s < math.inf or air.passing[0, tube] > 0.0:
                    quiet_m_s = min(quiet_m_s, onset_m_s / max(storm.speed_factor[node], 1e-9))
                    tubes[count], nodes[count] = tube, node
                    count += 1
                elif aloft:
                    inflow = load(FLUX, air.passing, tube, LANES)
                    _thin(air, tube, calm_shares)
                    _book(grid.totals[node], inflow, times(inflow, calm_shares), course.path_m)
            if count:
                _fill(batch, nodes[:count], units, grid, storm.speed_factor)
                _blow(batch, tubes[:count], air, storm, quiet_m_s)
                _empty(batch, tubes[:count], nodes, air, units, grid, course.path_m)


@equation
def _onset_m_s(units: Units, grid: Grid, node: int, peak_m_s: float) -> float:
    unit = grid.unit[node]
    if peak_m_s <= units.least_onset_m_s[unit]:
        return math.inf
    if grid.stormed_at[node] != units.stamp[unit]:
        return units.onset_m_s[unit] if peak_m_s > units.onset_m_s[unit] else math.inf
    ground = load(GROUND, units.ground, unit * GROUND_FIELDS, 1)
    return starting_wind_m_s(ground, load(NODE, grid.surface, node * NODE_FIELDS, 1), peak_m_s)


@equation
def _thin(air: _Air, tube: int, shares: Flux) -> None:
    store(times(load(FLUX, air.passing, tube, LANES), shares), air.passing, tube, LANES)
    store(times(load(FLUX, air.remaining, tube, LANES), shares), air.remaining, tube, LANES)


@equation
def _export(air: _Air, tube: int, grid: Grid, node: int, exports: Exports, band: int, width_m: float) -> None:
    if grid.unit[node] == OUTSIDE:
        exports.off_grid[band] += (air.passing[0, tube] + air.passing[1, tube]) * width_m
        _thin(air, tube, Flux(0.0, 0.0, 0.0))
    elif grid.sink[node] != OUTSIDE:
        exports.to_reach[band, grid.sink[node]] += air.passing[0, tube] * width_m
        _thin(air, tube, Flux(0.0, 1.0, 1.0))


@equation
def _book(totals: NodeTotals, inflow: Flux, outflow: Flux, path_m: float) -> None:
    loss = plus(FLUX, plus(outflow, inflow, -1.0), 1.0 / path_m)
    totals.saltation += loss.saltation
    totals.suspension += loss.suspension
    totals.deposition += max(0.0, -loss.saltation - loss.suspension)


@kernel
def _fill(batch: Array, nodes: Array, units: Units, grid: Grid, speed_factor: Array) -> None:
    batch[PASSED_AT:SPEED_FACTOR_AT] = 0.0
    for lane, node in enumerate(nodes):
        unit = grid.unit[node]
        store(load(GROUND, units.ground, unit * GROUND_FIELDS, 1), batch, GROUND_AT + lane, LANES)
        if grid.stormed_at[node] == units.stamp[unit]:
            store(load(NODE, grid.surface, node * NODE_FIELDS, 1), batch, NODE_AT + lane, LANES)
        else:
            store(load(NODE, units.fresh, unit * NODE_FIELDS, 1), batch, NODE_AT + lane, LANES)
        batch[SPEED_FACTOR_AT + lane] = speed_factor[node]


@kernel
def _blow(batch: Array, tubes: Array, air: _Air, storm: Storm, quiet_m_s: float) -> None:
    """Take a batch through the storm. No node of it lifts soil at `quiet_m_s` or less."""
    for step, wind_m_s in enumerate(storm.wind_m_s):
        discharge_at = step * FLUX_FIELDS * LANES
        arriving = leaving = 0.0
        for lane, tube in enumerate(tubes):
            inflow = load(FLUX, air.discharge, discharge_at + tube, LANES)
            inflow = times(inflow, load(FLUX, air.remaining, tube, LANES))
            store(inflow, batch, FLUX_AT + lane, LANES)
            arriving += inflow.saltation
        quiet = arriving == 0.0 and wind_m_s <= quiet_m_s
        if quiet:
            settle_batch(batch, len(tubes), storm.course.path_m, storm.duration_s[step])
        else:
            step_batch(batch, len(tubes), wind_m_s, storm.course.path_m, storm.duration_s[step])
        for lane, tube in enumerate(tubes):
            outflow = load(FLUX, batch, FLUX_AT + lane, LANES)
            store(outflow, air.discharge, discharge_at + tube, LANES)
            leaving += outflow.saltation
        if not quiet:
            quiet_m_s = wind_m_s if arriving + leaving == 0.0 else 0.0


@kernel
def _empty(batch: Array, tubes: Array, nodes: Array, air: _Air, units: Units, grid: Grid, path_m: float) -> None:
    for lane, tube in enumerate(tubes):
        node = nodes[lane]
        unit = grid.unit[node]
        outflow = load(FLUX, batch, PASSED_AT + lane, LANES)
        _book(grid.totals[node], load(FLUX, air.passing, tube, LANES), outflow, path_m)
        grid.totals[node].pm10_emitted += batch[PM10_EMITTED_AT + lane] / path_m
        store(outflow, air.passing, tube, LANES)
        store(Flux(1.0, 1.0, 1.0), air.remaining, tube, LANES)
        store(load(NODE, batch, NODE_AT + lane, LANES), grid.surface, node * NODE_FIELDS, 1)
        grid.stormed_at[node] = units.stormed_at[unit] = units.stamp[unit]
