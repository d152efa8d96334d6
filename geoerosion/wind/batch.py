"""Steps a batch of nodes side by side, in loops that the compiler vectorises.

A batch is one flat buffer in which each field holds LANES values. The groups of fields start at the
offsets below.
"""

from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.lanes import VECTOR, load, store, whole_vectors
from geoerosion.numerics.records import Array
from geoerosion.wind.dust import kept_aloft
from geoerosion.wind.editions import Edition, rates_of, relief_of
from geoerosion.wind.node import changed, transported
from geoerosion.wind.state import (
    FLUX,
    FLUX_FIELDS,
    GROUND,
    GROUND_FIELDS,
    NODE,
    NODE_FIELDS,
    RATES,
    RELIEF,
    RELIEF_FIELDS,
    Flux,
    Node,
    Relief,
    Scheme,
    Step,
    plus,
    times,
)

LANES = 64
GROUND_AT = 0
NODE_AT = GROUND_AT + GROUND_FIELDS * LANES
SPEED_FACTOR_AT = NODE_AT + NODE_FIELDS * LANES
WET_THRESHOLD_AT = SPEED_FACTOR_AT + LANES
HOLDS_DUST_AT = WET_THRESHOLD_AT + LANES
FLUX_AT = HOLDS_DUST_AT + LANES
_RATES_AT = FLUX_AT + FLUX_FIELDS * LANES
_OUTFLOW_AT = _RATES_AT + len(RATES) * LANES
_ABRADER_AT = _OUTFLOW_AT + FLUX_FIELDS * LANES
# From here on, zero at the start of a storm:
RELIEF_AT = _ABRADER_AT + LANES
PASSED_AT = RELIEF_AT + RELIEF_FIELDS * LANES  # outflow summed over the steps, kg/m
PM10_EMITTED_AT = PASSED_AT + FLUX_FIELDS * LANES  # kg/m
BATCH_SIZE = PM10_EMITTED_AT + LANES

_RELIEF_TOLERANCE = 0.01
_AT_REST = -1.0  # in place of the abrader


@equation
def _is_stale(relief: Relief, node: Node) -> bool:
    roughness = abs(node.roughness_mm - relief.roughness_mm) > _RELIEF_TOLERANCE * relief.roughness_mm
    ridges = abs(node.ridge_height_mm - relief.ridge_height_mm) > _RELIEF_TOLERANCE * relief.ridge_height_mm
    return roughness | ridges | (relief.threshold_slope == 0.0)


@kernel
def refresh_relief(edition: Edition, batch: Array, count: int) -> None:
    """Recompute the relief of each node that has none yet, or whose roughness or ridges have changed by 1 %."""
    first, last = LANES, -1
    for lane in range(whole_vectors(count, LANES)):
        stale = _is_stale(load(RELIEF, batch, RELIEF_AT + lane, LANES), load(NODE, batch, NODE_AT + lane, LANES))
        stale &= lane < count
        first, last = min(first, lane if stale else LANES), max(last, lane if stale else -1)
    for later in range(whole_vectors(last + 1 - first // VECTOR * VECTOR, LANES)):
        lane = first // VECTOR * VECTOR + later
        node, old = load(NODE, batch, NODE_AT + lane, LANES), load(RELIEF, batch, RELIEF_AT + lane, LANES)
        new = relief_of(edition, load(GROUND, batch, GROUND_AT + lane, LANES), node)
        store(new if _is_stale(old, node) else old, batch, RELIEF_AT + lane, LANES)


@kernel
def step_batch(edition: Edition, frozen: bool, batch: Array, count: int, calm: Flux, station: Step) -> None:
    """Step the first `count` nodes, replacing each inflow by the outflow.

    As one loop it would be too long for the processor to overlap its vectors, and each would wait on its own divisions.
    """
    scheme, lanes = Scheme(frozen, False, False), whole_vectors(count, LANES)
    for lane in range(lanes):
        ground, node = load(GROUND, batch, GROUND_AT + lane, LANES), load(NODE, batch, NODE_AT + lane, LANES)
        relief, step = load(RELIEF, batch, RELIEF_AT + lane, LANES), _step_at(batch, lane, station)
        store(
            rates_of(edition, ground, relief, node, step.wind_m_s, step.wet_threshold_m_s),
            batch,
            _RATES_AT + lane,
            LANES,
        )
    for lane in range(lanes):
        ground, rates = load(GROUND, batch, GROUND_AT + lane, LANES), load(RATES, batch, _RATES_AT + lane, LANES)
        inflow, step = load(FLUX, batch, FLUX_AT + lane, LANES), _step_at(batch, lane, station)
        outflow, abrader, moving = transported(
            edition, scheme, ground, rates, inflow, _calm_at(batch, lane, calm), step
        )
        store(outflow, batch, _OUTFLOW_AT + lane, LANES)
        batch[_ABRADER_AT + lane] = abrader if moving else _AT_REST
    for lane in range(lanes):
        ground, node = load(GROUND, batch, GROUND_AT + lane, LANES), load(NODE, batch, NODE_AT + lane, LANES)
        inflow, outflow = load(FLUX, batch, FLUX_AT + lane, LANES), load(FLUX, batch, _OUTFLOW_AT + lane, LANES)
        rates, moving = load(RATES, batch, _RATES_AT + lane, LANES), batch[_ABRADER_AT + lane] != _AT_REST
        abrader, step = batch[_ABRADER_AT + lane] if moving else 0.0, _step_at(batch, lane, station)
        node = changed(edition, scheme, ground, node, rates, (inflow, outflow), abrader, moving, step)
        store(node, batch, NODE_AT + lane, LANES)
        _pass_on(batch, lane, outflow, station.duration_s)
        batch[PM10_EMITTED_AT + lane] += max(0.0, outflow.pm10 - inflow.pm10) * station.duration_s


@equation
def _step_at(batch: Array, lane: int, station: Step) -> Step:
    wind_m_s = station.wind_m_s * batch[SPEED_FACTOR_AT + lane]
    return Step(wind_m_s, batch[WET_THRESHOLD_AT + lane], station.path_m, station.duration_s)


@equation
def _calm_at(batch: Array, lane: int, calm: Flux) -> Flux:
    return kept_aloft(calm, batch[HOLDS_DUST_AT + lane] > 0.0)


@kernel
def settle_batch(batch: Array, count: int, calm: Flux, duration_s: float) -> None:
    """`step_batch` for a step in which no soil saltates."""
    for lane in range(whole_vectors(count, LANES)):
        _pass_on(batch, lane, times(load(FLUX, batch, FLUX_AT + lane, LANES), _calm_at(batch, lane, calm)), duration_s)


@equation
def _pass_on(batch: Array, lane: int, outflow: Flux, duration_s: float) -> None:
    store(outflow, batch, FLUX_AT + lane, LANES)
    store(plus(load(FLUX, batch, PASSED_AT + lane, LANES), outflow, duration_s), batch, PASSED_AT + lane, LANES)
