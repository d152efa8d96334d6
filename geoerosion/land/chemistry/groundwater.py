"""Carries what leaches through the two stores of groundwater. Each is well mixed."""

from typing import NamedTuple

from geoerosion.land.chemistry.pools import DECAYED_BELOW, DEEP_LOSS, IN_BASEFLOW, QUICK, SLOW
from geoerosion.land.state import Unit
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation
from geoerosion.numerics.records import Array


class Passing(NamedTuple):
    """The shares of the day's percolation that go each way, and of each store's water that leaves."""

    lost: float
    to_slow: float  # of the rest
    from_quick: float
    from_slow: float


@equation
def passing_of(unit: Unit, today: Surface) -> Passing:
    from_quick = today.quick_flow_mm / (today.quick_flow_mm + today.quick_store_mm + 1e-300)
    return Passing(unit.deep_loss_share, unit.slow_share, from_quick, unit.baseflow_1_day)


@equation
def baseflow_kg_ha(held: Array, leached_kg_ha: float, passing: Passing, decay_1_day: float, ledger: Array) -> float:
    """A day of one chemical, of which `held[store]` is there already."""
    lost = leached_kg_ha * passing.lost
    to_slow = (leached_kg_ha - lost) * passing.to_slow
    quick, slow = held[QUICK] + (leached_kg_ha - lost - to_slow), held[SLOW] + to_slow
    from_quick, from_slow = quick * passing.from_quick, slow * passing.from_slow
    quick, slow = quick - from_quick, slow - from_slow
    held[QUICK], held[SLOW] = quick * (1.0 - decay_1_day), slow * (1.0 - decay_1_day)
    ledger[DEEP_LOSS] += lost
    ledger[DECAYED_BELOW] += (quick + slow) * decay_1_day
    ledger[IN_BASEFLOW] += from_quick + from_slow
    return from_quick + from_slow
