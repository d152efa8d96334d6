"""The water that goes below the soil, and the two stores through which it reaches the stream."""

import math

from geoerosion.land.state import Unit, Water
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation
from geoerosion.numerics.vector_math import quick_power

_LARGEST_PART_MM = 15.0


@equation
def bypass_mm(infiltration_mm: float, held_mm: float, capacity_mm: float, exponent: float) -> float:
    """What a soil passes straight on: the share (held / capacity)^exponent, as in HBV (Bergström 1976).

    The water is taken in parts, each of which wets the soil for the next.
    """
    parts, passed_mm = math.ceil(infiltration_mm / _LARGEST_PART_MM), 0.0
    for _ in range(parts):
        passing_mm = infiltration_mm / parts * quick_power(min(1.0, max(held_mm / capacity_mm, 1e-3)), exponent)
        held_mm += infiltration_mm / parts - passing_mm
        passed_mm += passing_mm
    return min(passed_mm, infiltration_mm)


@equation
def quick_flow_mm(store_mm: float, constant_mm_days: float) -> float:
    """A day's flow from a store that empties the faster the fuller it is."""
    return store_mm * store_mm / (store_mm + constant_mm_days)


@equation
def recharge_stores(unit: Unit, water: Water, today: Surface) -> None:
    """Share the day's percolation among the deep loss and the two stores, and let those flow."""
    today.deep_loss_mm = today.percolation_mm * unit.deep_loss_share
    recharge_mm = today.percolation_mm - today.deep_loss_mm
    water.groundwater_mm += recharge_mm * unit.slow_share
    water.quick_store_mm += recharge_mm * (1.0 - unit.slow_share)
    slow_mm = water.groundwater_mm * unit.baseflow_1_day
    today.quick_flow_mm = quick_flow_mm(water.quick_store_mm, unit.quick_store_mm_days)
    water.groundwater_mm -= slow_mm
    water.quick_store_mm -= today.quick_flow_mm
    today.baseflow_mm = slow_mm + today.quick_flow_mm
    today.slow_store_mm, today.quick_store_mm = water.groundwater_mm, water.quick_store_mm
