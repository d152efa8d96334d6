"""One time step at one node, and the same for a batch of nodes side by side."""

import math

from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.lanes import load, store
from geoerosion.numerics.records import Array
from geoerosion.wind.rearrangement import rearranged
from geoerosion.wind.state import (
    FLUX,
    FLUX_FIELDS,
    GROUND,
    GROUND_FIELDS,
    NODE,
    NODE_FIELDS,
    Flux,
    Ground,
    Node,
    Step,
    plus,
)
from geoerosion.wind.threshold import LEAST_ERODING_WIND_M_S
from geoerosion.wind.transport import (
    LEAST_CAPACITY,
    Rates,
    carried,
    loose_supply_kg_m2,
    rates_of,
    settled,
    supplied_share,
)

# A batch is one flat buffer: each field holds LANES values, and the groups start at these offsets.
LANES = 64
GROUND_AT = 0
NODE_AT = GROUND_AT + GROUND_FIELDS * LANES
FLUX_AT = NODE_AT + NODE_FIELDS * LANES
PASSED_AT = FLUX_AT + FLUX_FIELDS * LANES  # outflow summed over the steps, kg/m
PM10_EMITTED_AT = PASSED_AT + FLUX_FIELDS * LANES  # kg/m
SPEED_FACTOR_AT = PM10_EMITTED_AT + LANES
BATCH_SIZE = SPEED_FACTOR_AT + LANES
_VECTOR = 8


@equation
def starts_moving(node: Node, rates: Rates, wind_m_s: float) -> bool:
    """Whether the wind lifts soil here with none arriving."""
    strong = (rates.friction_ratio > 1.0) & (wind_m_s >= LEAST_ERODING_WIND_M_S)
    return strong & (loose_supply_kg_m2(node, rates) > 0.0)


@kernel
def starting_wind_m_s(ground: Ground, node: Node, peak_m_s: float) -> float:
    """Wind below which a node lifts no soil; infinite if even `peak_m_s` lifts none."""
    rates = rates_of(ground, node, peak_m_s)
    return peak_m_s / rates.friction_ratio if starts_moving(node, rates, peak_m_s) else math.inf


@equation
def stepped(ground: Ground, node: Node, inflow: Flux, step: Step) -> tuple[Node, Flux]:
    """A node's surface after a step, and the discharge that left it.

    Two departures from USDA's scheme make the result nearly independent of node size and step length
    (docs/methods.md): a step emits no more loose soil than is there, and abrasion follows the mean
    saltation across the node, not its inflow.
    """
    rates = rates_of(ground, node, step.wind_m_s)
    driven = (inflow.saltation > 0.0) | starts_moving(node, rates, step.wind_m_s)
    moving = driven & (rates.capacity >= LEAST_CAPACITY)
    supplied = supplied_share(node, rates, inflow.saltation, step)
    blown, mean_saltation = carried(ground, rates, supplied, inflow, step.path_m)
    outflow = blown if moving else settled(inflow, step.path_m)

    # Dust that settles in calm air is too little to change the surface.
    gain = inflow.saltation - outflow.saltation + (inflow.suspension - outflow.suspension if moving else 0.0)
    abrader_kg_m = mean_saltation * step.duration_s if moving else 0.0
    trapping = (rates.trapping_1_m > 0.0) | (not moving)
    changed = rearranged(ground, node, rates, gain * step.duration_s / step.path_m, abrader_kg_m, trapping)
    return (changed if driven else node), outflow


@kernel
def step_batch(batch: Array, count: int, wind_m_s: float, path_m: float, duration_s: float) -> None:
    """Step the first `count` nodes of a batch, replacing each inflow by the outflow."""
    # Whole vectors only: the spare lanes hold stale nodes whose results nobody reads.
    for lane in range(min(LANES, (count + _VECTOR - 1) // _VECTOR * _VECTOR)):
        inflow = load(FLUX, batch, FLUX_AT + lane, LANES)
        node, outflow = stepped(
            load(GROUND, batch, GROUND_AT + lane, LANES),
            load(NODE, batch, NODE_AT + lane, LANES),
            inflow,
            Step(wind_m_s * batch[SPEED_FACTOR_AT + lane], path_m, duration_s),
        )
        store(node, batch, NODE_AT + lane, LANES)
        _pass_on(batch, lane, outflow, duration_s)
        batch[PM10_EMITTED_AT + lane] += max(0.0, outflow.pm10 - inflow.pm10) * duration_s


@kernel
def settle_batch(batch: Array, count: int, path_m: float, duration_s: float) -> None:
    """`step_batch` for a step in which no soil moves along the ground."""
    for lane in range(count):
        _pass_on(batch, lane, settled(load(FLUX, batch, FLUX_AT + lane, LANES), path_m), duration_s)


@equation
def _pass_on(batch: Array, lane: int, outflow: Flux, duration_s: float) -> None:
    store(outflow, batch, FLUX_AT + lane, LANES)
    passed = load(FLUX, batch, PASSED_AT + lane, LANES)
    store(plus(passed, outflow, duration_s), batch, PASSED_AT + lane, LANES)
