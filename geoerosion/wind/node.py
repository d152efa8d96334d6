"""One time step at one node."""

import math

from geoerosion.numerics.jit import equation, kernel
from geoerosion.wind.common import LEAST_CAPACITY, LEAST_ERODING_WIND_M_S
from geoerosion.wind.editions import Edition, carried, rates_of, rearranged, relief_of
from geoerosion.wind.state import Flux, Ground, Node, Rates, Scheme, Step, suspension, times


@equation
def starts_moving(rates: Rates, wind_m_s: float) -> bool:
    """Whether the wind lifts soil here with none arriving."""
    return (rates.friction_ratio > 1.0) & (wind_m_s >= LEAST_ERODING_WIND_M_S) & (rates.supply_kg_m2 > 0.0)


@kernel
def rates_at(edition: Edition, ground: Ground, node: Node, wind_m_s: float, wet_threshold_m_s: float) -> Rates:
    """The coefficients of one node, outside a batch."""
    return rates_of(edition, ground, relief_of(edition, ground, node), node, wind_m_s, wet_threshold_m_s)


@equation
def onset_wind_m_s(edition: Edition, ground: Ground, node: Node, wet_threshold_m_s: float) -> float:
    """Wind at 10 m above which a node's loose soil, if it has any, starts to move."""
    ratio_per_m_s = rates_at(edition, ground, node, 1.0, wet_threshold_m_s).friction_ratio
    return max(1.0 / ratio_per_m_s, LEAST_ERODING_WIND_M_S) if ratio_per_m_s > 0.0 else math.inf


@equation
def supplied_share(rates: Rates, saltation: float, duration_s: float) -> float:
    """Share of a step's emission that the loose soil present can supply."""
    demand_kg_m2 = rates.emission_1_m * (rates.capacity - saltation) * duration_s
    return min(1.0, rates.supply_kg_m2 / max(demand_kg_m2, 1e-30))


@equation
def transported(
    edition: Edition, scheme: Scheme, ground: Ground, rates: Rates, inflow: Flux, calm: Flux, step: Step
) -> tuple[Flux, float, bool]:
    """The discharge that leaves a node, the saltation that abrades it, and whether any soil saltates.

    `calm` holds the shares that stay aloft where none does. Unless the scheme is USDA's, two departures make
    the result depend little on node size and step length (docs/methods.md): a step emits no more loose soil
    than is there, and abrasion follows the mean saltation across the node, not its inflow.
    """
    driven = scheme.usda | (inflow.saltation > 0.0) | starts_moving(rates, step.wind_m_s)
    moving = driven & (rates.capacity >= LEAST_CAPACITY)
    supplied = 1.0 if scheme.usda | scheme.frozen else supplied_share(rates, inflow.saltation, step.duration_s)
    blown, mean_saltation = carried(edition, ground, rates, supplied, inflow, step.path_m)
    abrader = min(inflow.saltation, rates.capacity) if scheme.abraded_by_inflow else mean_saltation
    return (blown if moving else times(inflow, calm)), (abrader if moving else 0.0), moving


@equation
def changed(
    edition: Edition,
    scheme: Scheme,
    ground: Ground,
    node: Node,
    rates: Rates,
    fluxes: tuple[Flux, Flux],
    abrader: float,
    moving: bool,
    step: Step,
) -> Node:
    """A node's surface after a step, from the discharges in and out and the rest of `transported`."""
    inflow, outflow = fluxes
    # Dust that settles in calm air is too little to matter, though USDA's program counts it.
    settling = suspension(inflow) - suspension(outflow) if moving | scheme.usda else 0.0
    gain_kg_m2 = (inflow.saltation - outflow.saltation + settling) * (step.duration_s / step.path_m)
    moving_s = step.duration_s if moving else 0.0
    after = rearranged(edition, ground, node, rates, gain_kg_m2, abrader * step.duration_s, moving_s)
    return after if (moving | scheme.usda | (inflow.saltation > 0.0)) & (not scheme.frozen) else node
