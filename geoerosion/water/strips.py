"""What drawn strips of permanent cover trap of the sediment that crosses them (White and Arnold 2009)."""

import math

from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array, Record, Table
from geoerosion.numerics.vector_math import clip
from geoerosion.water.loads import NONE


class Crossing(Record):
    """The part of a strip that one bundle of flow paths runs through. It comes before the next that they meet."""

    area_m2: float
    width_m: float  # along the flow
    conductivity_mm_h: float
    below: int  # the next crossing in the cell, or NONE


class CrossingState(Record):
    """The event in hand, and sums since the run began."""

    runoff_m3: float
    sediment_t: float
    inflow_t: float
    trapped_t: float


@equation
def runoff_cut(runoff_mm: float, conductivity_mm_h: float) -> float:
    """Share that soaks in, of runoff given as a depth over the strip."""
    return clip(0.758 - 0.108 * math.log(runoff_mm) + 0.259 * math.log(conductivity_mm_h), 0.0, 1.0)


@equation
def sediment_cut(sediment_kg_m2: float, soaked_share: float) -> float:
    """Share that is trapped, of sediment given as a mass over the strip."""
    return clip(0.79 - 0.0104 * sediment_kg_m2 + 0.213 * soaked_share, 0.0, 1.0)


@equation
def greatest_cut(width_m: float) -> float:
    """What plots of that width trapped under even sheet flow (Zhang and others 2010)."""
    return 0.909 * (1.0 - math.exp(-0.446 * width_m))


@kernel
def cross_strips(crossings: Table[Crossing], states: Table[CrossingState], first: int, end: int, onward: Array) -> None:
    """Take an event through one cell's crossings. `onward` gets the share that passes each and all below it."""
    for index in range(first, end):
        crossing, state, soaked, cut = crossings[index], states[index], 0.0, 0.0
        if state.runoff_m3 > 0.0:
            soaked = runoff_cut(1000.0 * state.runoff_m3 / crossing.area_m2, crossing.conductivity_mm_h)
            cut = min(
                sediment_cut(1000.0 * state.sediment_t / crossing.area_m2, soaked), greatest_cut(crossing.width_m)
            )
        onward[index] = 1.0 - cut
        state.inflow_t += state.sediment_t
        state.trapped_t += state.sediment_t * cut
        if crossing.below != NONE:
            states[crossing.below].runoff_m3 += state.runoff_m3 * (1.0 - soaked)
            states[crossing.below].sediment_t += state.sediment_t * (1.0 - cut)
        state.runoff_m3 = state.sediment_t = 0.0
    for index in range(end - 1, first - 1, -1):
        if crossings[index].below != NONE:
            onward[index] *= onward[crossings[index].below]
