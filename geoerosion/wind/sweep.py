"""Carries one storm across the grid, a band of tubes at a time.

A node depends only on the nodes upwind in its own tube. So each line of a band is taken through every
step of the storm before the next line, and only the nodes where soil moves enter the batch. A long node is
crossed in slices (`Course.slices`), and keeps the mean of their surfaces.
"""

import math
import threading
from typing import NamedTuple

import numpy as np

from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.lanes import empty_lanes, load, store
from geoerosion.numerics.records import Array, Record, Table
from geoerosion.wind.airflow.course import Course
from geoerosion.wind.batch import (
    BATCH_SIZE,
    FLUX_AT,
    GROUND_AT,
    HOLDS_DUST_AT,
    LANES,
    NODE_AT,
    PASSED_AT,
    PM10_EMITTED_AT,
    RELIEF_AT,
    SPEED_FACTOR_AT,
    WET_THRESHOLD_AT,
    refresh_relief,
    settle_batch,
    step_batch,
)
from geoerosion.wind.editions import Edition, settling_shares
from geoerosion.wind.node import rates_at, starts_moving
from geoerosion.wind.regions import Account, Regions, book_change, book_crossing, book_drift
from geoerosion.wind.state import (
    FLUX,
    FLUX_FIELDS,
    GROUND,
    GROUND_FIELDS,
    NODE,
    NODE_FIELDS,
    Flux,
    Step,
    plus,
    suspension,
    times,
)
from geoerosion.wind.traps import caught_share

OUTSIDE = -1
_of_this_thread = threading.local()  # keeps its `_Band`, as making one takes a tenth of a small field's storm


class NodeTotals(Record):
    """What a node has lost since the run began, kg/m²."""

    saltation: float  # net
    suspension: float  # net, with PM10
    pm10: float  # net
    pm10_emitted: float
    deposition: float  # gross, storm by storm


class Grid(NamedTuple):
    """One value per node, in flat order. The outermost nodes must be OUTSIDE."""

    unit: Array  # land unit, or OUTSIDE
    sink: Array  # the reach whose channel or pond catches saltation here, or OUTSIDE
    capacity_kg: Array  # of that sink
    drift_kg: Array  # what it holds
    regions: Regions
    stormed_at: Array  # the unit's stamp when a storm last changed the node
    surface: Array  # [node, Node field]; valid while stormed_at is current
    totals: Table[NodeTotals]


class Units(NamedTuple):
    """Every land unit as this storm finds it."""

    ground: Array  # [unit, Ground field]
    fresh: Array  # [unit, Node field]
    wet_threshold_m_s: Array  # [unit, hour]
    driest_m_s: Array  # the least of those in this storm
    onset_m_s: Array  # of a fresh node, in the driest hour
    least_onset_m_s: Array  # of any node, whatever storms have done to it
    sweeping_m_s: Array  # above which it holds no dust, because loose soil on it would move
    stamp: Array  # changes when rain or tillage renews the surface; never 0
    stormed_at: Array  # as in Grid, for any node of the unit


class Storm(NamedTuple):
    """Consecutive steps with the wind from one direction."""

    edition: Edition
    frozen: bool
    course: Course
    hour: Array
    wind_m_s: Array
    duration_s: Array
    peak_m_s: float
    speed_factor: Array  # per node, from shelter and hills


class Exports(NamedTuple):
    """Where this storm's soil went, kg. It is kept per band, so that sums have one order."""

    off_grid: Array  # [band]
    to_reach: Array  # [band, reach]
    accounts: Table[Account]  # [band, region]
    unit_loss_kg_m2: Array  # [band, unit], summed over the nodes


class _Band(NamedTuple):
    """The soil aloft in a band's tubes, and the nodes of the line in hand."""

    discharge: Array  # [step, class, tube], as it left the tube's last batch
    remaining: Array  # [class, tube] share of that discharge still aloft
    passing: Array  # [class, tube] kg/m over the whole storm
    batch: Array
    surfaces: Array  # [Node field × lane] summed over the slices
    tubes: Array  # per lane of the batch
    nodes: Array


def sweep(part: int, parts: int, storm: Storm, units: Units, grid: Grid, exports: Exports) -> None:
    """Run a storm over every `parts`-th band of tubes, starting at band `part`."""
    air = getattr(_of_this_thread, "air", None)
    if air is None or len(air.discharge) < len(storm.hour):
        fluxes, lanes = empty_lanes(len(storm.hour) + 2, FLUX_FIELDS, LANES), np.zeros((2, LANES), np.int64)
        buffers = empty_lanes(BATCH_SIZE), empty_lanes(NODE_FIELDS * LANES)
        air = _of_this_thread.air = _Band(fluxes[2:], fluxes[0], fluxes[1], *buffers, *lanes)
    air.remaining.fill(0.0)
    air.passing.fill(0.0)
    _sweep_bands(part, parts, air, storm, units, grid, exports)


@kernel
def _sweep_bands(part: int, parts: int, air: _Band, storm: Storm, units: Units, grid: Grid, exports: Exports) -> None:
    course = storm.course
    calm = settling_shares(storm.edition, course.path_m)
    calm_in_slice = settling_shares(storm.edition, course.path_m / course.slices)
    for band in range(part, len(exports.off_grid), parts):
        for line in range(len(course.shifts)):
            count, quiet_m_s = _enter_line(band, line, air, storm, calm, units, grid, exports)
            if count:
                air.surfaces.fill(0.0)
                for _ in range(course.slices):
                    _fill(air, count, storm, units, grid)
                    _blow(air, count, storm, calm_in_slice, quiet_m_s, units, grid.unit)
                    _empty(air, count, band, course, grid, exports)
                _keep_surfaces(air, count, course.slices, units, grid)


@kernel
def _enter_line(
    band: int,
    line: int,
    air: _Band,
    storm: Storm,
    calm: Flux,
    units: Units,
    grid: Grid,
    exports: Exports,
) -> tuple[int, float]:
    """List the line's nodes where soil may saltate, and let dust settle on the others.

    Returns their number, and the wind up to which none of them lifts soil.
    """
    course, peak_m_s, count, quiet_m_s = storm.course, storm.peak_m_s, 0, math.inf
    first = course.first_tube + band * LANES + course.shifts[line]
    sidestep = (course.shifts[line] - course.shifts[max(line - 1, 0)]) * course.across
    for tube in range(max(0, -first), min(LANES, course.line_nodes - first)):
        node = course.origin + line * course.along + (first + tube) * course.across
        unit, passing = grid.unit[node], load(FLUX, air.passing, tube, LANES)
        aloft = passing.saltation + suspension(passing) > 0.0
        if aloft:
            zones = (
                grid.regions.zone[node - course.along - sidestep],
                grid.regions.zone[node - sidestep],
                grid.regions.zone[node],
            )
            caught = passing.saltation > 0.0 and grid.sink[node] != OUTSIDE
            if unit == OUTSIDE or caught or zones[0] != zones[1] or zones[1] != zones[2]:
                passing = _arrive(air, tube, node, zones, band, course, grid, exports)
        if unit == OUTSIDE:
            continue
        factor = storm.speed_factor[node]
        onset_m_s = math.inf
        if peak_m_s * factor > units.least_onset_m_s[unit] and passing.saltation > 0.0:
            onset_m_s = units.least_onset_m_s[unit] / factor  # it enters the batch anyway, so a bound will do
        elif peak_m_s * factor > units.least_onset_m_s[unit]:
            onset_m_s = _onset_m_s(storm.edition, units, grid, node, peak_m_s * factor) / factor
        if onset_m_s < math.inf or passing.saltation > 0.0:
            quiet_m_s = min(quiet_m_s, onset_m_s)
            air.tubes[count], air.nodes[count] = tube, node
            count += 1
        elif aloft and _holds_dust(storm, units, unit, node):
            _thin(air, tube, calm)
            _book(grid, node, exports, band, plus(times(passing, calm), passing, -1.0), course)
    return count, quiet_m_s


@equation
def _holds_dust(storm: Storm, units: Units, unit: int, node: int) -> bool:
    return storm.peak_m_s * storm.speed_factor[node] <= units.sweeping_m_s[unit]


@equation
def _onset_m_s(edition: Edition, units: Units, grid: Grid, node: int, peak_m_s: float) -> float:
    """Wind below which a node lifts no soil; infinite if even the storm's peak lifts none."""
    unit = grid.unit[node]
    if grid.stormed_at[node] != units.stamp[unit]:
        return units.onset_m_s[unit] if peak_m_s > units.onset_m_s[unit] else math.inf
    ground, surface = (
        load(GROUND, units.ground, unit * GROUND_FIELDS, 1),
        load(NODE, grid.surface, node * NODE_FIELDS, 1),
    )
    rates = rates_at(edition, ground, surface, peak_m_s, units.driest_m_s[unit])
    return peak_m_s / rates.friction_ratio if starts_moving(rates, peak_m_s) else math.inf


@equation
def _thin(air: _Band, tube: int, shares: Flux) -> None:
    store(times(load(FLUX, air.passing, tube, LANES), shares), air.passing, tube, LANES)
    store(times(load(FLUX, air.remaining, tube, LANES), shares), air.remaining, tube, LANES)


@kernel
def _arrive(
    air: _Band,
    tube: int,
    node: int,
    zones: tuple[int, int, int],
    band: int,
    course: Course,
    grid: Grid,
    exports: Exports,
) -> Flux:
    """Book a tube's move ahead and aside through three zones, and what leaves the land at its new node."""
    mass_kg, members = plus(FLUX, load(FLUX, air.passing, tube, LANES), course.width_m), grid.regions.members
    if zones[0] != zones[1]:
        book_crossing(members, (zones[0], zones[1]), course.ahead, exports.accounts, band, mass_kg)
    if zones[1] != zones[2]:
        book_crossing(members, (zones[1], zones[2]), course.aside, exports.accounts, band, mass_kg)
    if grid.unit[node] == OUTSIDE:
        exports.off_grid[band] += mass_kg.saltation + suspension(mass_kg)
        _thin(air, tube, FLUX)
    elif grid.sink[node] != OUTSIDE and mass_kg.saltation > 0.0:
        caught = caught_share(mass_kg.saltation, grid.capacity_kg[node] - grid.drift_kg[node])
        grid.drift_kg[node] += caught * mass_kg.saltation
        exports.to_reach[band, grid.sink[node]] += caught * mass_kg.saltation
        book_drift(members, zones[2], exports.accounts, band, caught * mass_kg.saltation)
        _thin(air, tube, Flux(1.0 - caught, 1.0, 1.0, 1.0))
    return load(FLUX, air.passing, tube, LANES)


@equation
def _book(grid: Grid, node: int, exports: Exports, band: int, loss_kg_m: Flux, course: Course) -> None:
    totals, loss = grid.totals[node], plus(FLUX, loss_kg_m, 1.0 / course.path_m)
    totals.saltation += loss.saltation
    totals.suspension += suspension(loss)
    totals.pm10 += loss.pm10
    exports.unit_loss_kg_m2[band, grid.unit[node]] += loss.saltation + suspension(loss)
    totals.deposition += max(0.0, -loss.saltation - suspension(loss))
    book_change(
        grid.regions.members, grid.regions.zone[node], exports.accounts, band, plus(FLUX, loss_kg_m, course.width_m)
    )


@kernel
def _fill(air: _Band, count: int, storm: Storm, units: Units, grid: Grid) -> None:
    for at in range(RELIEF_AT, BATCH_SIZE):
        air.batch[at] = 0.0
    for lane in range(count):
        node = air.nodes[lane]
        unit = grid.unit[node]
        store(load(GROUND, units.ground, unit * GROUND_FIELDS, 1), air.batch, GROUND_AT + lane, LANES)
        if grid.stormed_at[node] == units.stamp[unit]:
            store(load(NODE, grid.surface, node * NODE_FIELDS, 1), air.batch, NODE_AT + lane, LANES)
        else:
            store(load(NODE, units.fresh, unit * NODE_FIELDS, 1), air.batch, NODE_AT + lane, LANES)
        air.batch[SPEED_FACTOR_AT + lane] = storm.speed_factor[node]
        air.batch[HOLDS_DUST_AT + lane] = _holds_dust(storm, units, unit, node)


@kernel
def _blow(air: _Band, count: int, storm: Storm, calm: Flux, quiet_m_s: float, units: Units, unit_at: Array) -> None:
    """Take a batch through the storm. None of its nodes lifts soil at `quiet_m_s` or less, until one changes."""
    batch, hour, idle_m_s, path_m = air.batch, -1, 0.0, storm.course.path_m / storm.course.slices
    for step in range(len(storm.hour)):
        wind_m_s = storm.wind_m_s[step]
        if storm.hour[step] != hour:
            hour, wetness_changed = storm.hour[step], False
            for lane in range(count):
                wet_m_s = units.wet_threshold_m_s[unit_at[air.nodes[lane]], hour]
                wetness_changed |= wet_m_s != batch[WET_THRESHOLD_AT + lane]
                batch[WET_THRESHOLD_AT + lane] = wet_m_s
            idle_m_s = 0.0 if wetness_changed else idle_m_s
        saltating = _take_in(air, count, step)
        quiet = not saltating and wind_m_s <= max(quiet_m_s, idle_m_s)
        if quiet:
            settle_batch(batch, count, calm, storm.duration_s[step])
        else:
            refresh_relief(storm.edition, batch, count)
            station = Step(wind_m_s, 0.0, path_m, storm.duration_s[step])
            step_batch(storm.edition, storm.frozen, batch, count, calm, station)
        if _give_out(air, count, step) or saltating:
            quiet_m_s = idle_m_s = 0.0
        elif not quiet:
            idle_m_s = wind_m_s  # nothing moved, so nothing will at this wind or less


@equation
def _take_in(air: _Band, count: int, step: int) -> bool:
    """Put a step's inflows into the batch. Returns whether any saltates."""
    for field in range(FLUX_FIELDS):
        discharge, remaining = air.discharge[step, field], air.remaining[field]
        inflow = air.batch[FLUX_AT + field * LANES : FLUX_AT + (field + 1) * LANES]
        if _side_by_side(air.tubes, count):
            discharge, remaining = discharge[air.tubes[0] :], remaining[air.tubes[0] :]
            for lane in range(count):
                inflow[lane] = discharge[lane] * remaining[lane]
        else:
            for lane in range(count):
                inflow[lane] = discharge[air.tubes[lane]] * remaining[air.tubes[lane]]
    return _saltates(air.batch, count)


@equation
def _give_out(air: _Band, count: int, step: int) -> bool:
    """The inverse of `_take_in`."""
    for field in range(FLUX_FIELDS):
        discharge, outflow = (
            air.discharge[step, field],
            air.batch[FLUX_AT + field * LANES : FLUX_AT + (field + 1) * LANES],
        )
        if _side_by_side(air.tubes, count):
            discharge = discharge[air.tubes[0] :]
            for lane in range(count):
                discharge[lane] = outflow[lane]
        else:
            for lane in range(count):
                discharge[air.tubes[lane]] = outflow[lane]
    return _saltates(air.batch, count)


@equation
def _side_by_side(tubes: Array, count: int) -> bool:
    """Such tubes can be copied as vectors."""
    return tubes[count - 1] - tubes[0] == count - 1


@equation
def _saltates(batch: Array, count: int) -> bool:
    saltating = 0
    for lane in range(count):
        saltating += batch[FLUX_AT + lane] > 0.0
    return saltating > 0


@kernel
def _empty(air: _Band, count: int, band: int, course: Course, grid: Grid, exports: Exports) -> None:
    for lane in range(count):
        node, tube = air.nodes[lane], air.tubes[lane]
        outflow = load(FLUX, air.batch, PASSED_AT + lane, LANES)
        _book(grid, node, exports, band, plus(outflow, load(FLUX, air.passing, tube, LANES), -1.0), course)
        grid.totals[node].pm10_emitted += air.batch[PM10_EMITTED_AT + lane] / course.path_m
        store(outflow, air.passing, tube, LANES)
        store(Flux(1.0, 1.0, 1.0, 1.0), air.remaining, tube, LANES)
    for at in range(NODE_FIELDS * LANES):
        air.surfaces[at] += air.batch[NODE_AT + at]


@kernel
def _keep_surfaces(air: _Band, count: int, slices: int, units: Units, grid: Grid) -> None:
    for lane in range(count):
        node = air.nodes[lane]
        for field in range(NODE_FIELDS):
            grid.surface[node, field] = air.surfaces[field * LANES + lane] / slices
        grid.stormed_at[node] = units.stormed_at[grid.unit[node]] = units.stamp[grid.unit[node]]
