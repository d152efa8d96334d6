"""Emission, abrasion, trapping and breakage at one node, as in today's USDA program."""

from typing import NamedTuple

from geoerosion.numerics.jit import equation
from geoerosion.numerics.vector_math import exp, power
from geoerosion.wind.solver import saltation_across
from geoerosion.wind.state import Flux, Ground, Node, Step
from geoerosion.wind.threshold import (
    armoured_share,
    friction_velocity_m_s,
    soil_roughness_mm,
    thresholds_m_s,
)

LEAST_CAPACITY = 1e-4  # kg/(m·s); below it the air is calm
SUSPENSION_SETTLING_1_M = 0.005
PM10_SETTLING_1_M = 0.001
_LEAST_SUPPLY_KG_M2 = 1e-6


class Rates(NamedTuple):
    """The coefficients of one node in one step."""

    friction_ratio: float  # friction velocity / static threshold
    capacity: float  # kg/(m·s)
    removable_kg_m2: float  # of the aggregates' loose soil, by this wind
    exhausted: bool  # the aggregates hold no more of it
    emission_1_m: float
    abrasion_1_m: float
    crust_exposure: float  # share of saltation that would strike a bare crust
    trapping_1_m: float
    emitted_suspension: float  # share of emitted soil


@equation
def sheltered_share(ground: Ground, node: Node) -> float:
    """Share of the surface with a shelter angle above 12° (E-3, E-31, corrected E-32)."""
    steepness = max(node.ridge_height_mm / ground.ridge_path_mm, 1e-9)
    ridges = exp(-((12.0 / 65.4) ** 0.77) * power(steepness, -0.65 * 0.77))
    ridges = ridges if node.ridge_height_mm > 1.0 else 0.0
    clods = exp(-((12.0 / 2.3) ** 0.77) * power(max(node.roughness_mm, 1e-3), -0.5 * 0.77))
    return ridges + (1.0 - ridges) * clods


@equation
def capacity(friction_m_s: float, static_threshold_m_s: float, sheltered: float) -> float:
    """Saltation transport capacity, kg/(m·s); negative below the dynamic threshold (today's E-34)."""
    return 0.3 * friction_m_s**2 * (friction_m_s - static_threshold_m_s + 0.05 * (1.0 - sheltered))


@equation
def removable_kg_m2(ground: Ground, friction_m_s: float, threshold_m_s: float) -> float:
    """Loose soil that this wind can take from between the aggregates before they armour the surface."""
    strength = (friction_m_s - threshold_m_s) / (0.75 - min(threshold_m_s, ground.smooth_threshold_m_s))
    return max(0.0, ground.reservoir_kg_m2 * strength)


@equation
def emission_1_m(ground: Ground, armoured: float, sheltered: float) -> float:
    """Emission coefficient (E-28, today's E-30)."""
    unarmoured = 1.051 * exp(-armoured / 0.33050512) - 0.051 if armoured < 1.0 - 1e-9 else 0.0
    return 0.06 * ground.cover_emission * unarmoured * (1.0 - sheltered)


@equation
def rates_of(ground: Ground, node: Node, wind_m_s: float) -> Rates:
    """The coefficients of a node under a wind at 10 m."""
    roughness_mm = soil_roughness_mm(ground, node)
    friction = friction_velocity_m_s(wind_m_s, ground, roughness_mm)
    threshold, trapping_threshold = thresholds_m_s(ground, node, roughness_mm)
    sheltered = sheltered_share(ground, node)
    emission_capacity = capacity(friction, threshold, sheltered)
    trapping_capacity = capacity(friction, trapping_threshold, sheltered)
    trapping_capacity = 0.001 if trapping_capacity < 0.0 else trapping_capacity

    removable = removable_kg_m2(ground, friction, threshold)
    least_f84 = max(0.0, (ground.reservoir_kg_m2 - removable) / ground.mixing_layer_kg_m2)
    exhausted = (removable <= 0.0) | (node.f84 <= least_f84)
    emission = emission_1_m(ground, armoured_share(0.0 if exhausted else node.f84, node), sheltered)
    emitted_suspension = min(1.0, (1.0 - 0.8 * node.crust_cover) * node.f10 / (node.f200 + 0.001))

    exposure = exp(-4.0 * ground.flat_cover - 3.0 * node.rock)  # today's E-46
    crust = node.crust_cover * (1.0 - node.loose_cover) * ground.crust_abrasion_1_m
    clods = (1.0 - node.f84) * (1.0 - node.crust_cover) * ground.aggregate_abrasion_1_m

    rough = (node.roughness_mm > 10.0) | (node.ridge_height_mm > 50.0)
    excess = max(0.0, emission_capacity - trapping_capacity) / max(emission_capacity, LEAST_CAPACITY)
    return Rates(
        friction_ratio=friction / threshold,
        capacity=emission_capacity,
        removable_kg_m2=min(removable, ground.reservoir_kg_m2),
        exhausted=exhausted,
        emission_1_m=emission,
        abrasion_1_m=max(0.0001, exposure * (crust + clods)),
        crust_exposure=exposure,
        trapping_1_m=1.2 * (1.0 - emitted_suspension) * emission * excess if rough else 0.0,
        emitted_suspension=emitted_suspension,
    )


@equation
def loose_supply_kg_m2(node: Node, rates: Rates) -> float:
    """Loose soil within reach of this wind, among the aggregates and on the crust."""
    among_aggregates = 0.0 if rates.exhausted else max(0.0, node.aggregate_gain_kg_m2 + rates.removable_kg_m2)
    on_crust = node.loose_kg_m2 if node.loose_cover > 0.0 else 0.0
    supply = (1.0 - node.crust_cover) * among_aggregates + node.crust_cover * on_crust
    return supply if supply > _LEAST_SUPPLY_KG_M2 else 0.0


@equation
def supplied_share(node: Node, rates: Rates, saltation: float, step: Step) -> float:
    """Share of a step's emission that the loose soil present can supply."""
    demand_kg_m2 = rates.emission_1_m * (rates.capacity - saltation) * step.duration_s
    return min(1.0, loose_supply_kg_m2(node, rates) / max(demand_kg_m2, 1e-30))


@equation
def settled(inflow: Flux, path_m: float) -> Flux:
    """What is left in the air after a path without saltation."""
    suspension = inflow.suspension * exp(-SUSPENSION_SETTLING_1_M * path_m)
    return Flux(0.0, suspension, inflow.pm10 * exp(-PM10_SETTLING_1_M * path_m))


@equation
def carried(ground: Ground, rates: Rates, supplied: float, inflow: Flux, path_m: float) -> tuple[Flux, float]:
    """The discharge leaving a node with saltation, and the mean saltation across it (E-22, E-54, E-58)."""
    most = max(rates.capacity, LEAST_CAPACITY)
    emission = supplied * rates.emission_1_m
    emitted_saltation = (1.0 - rates.emitted_suspension) * emission
    abraded_saltation = max(1.0 - ground.abraded_suspension, 1e-3) * rates.abrasion_1_m
    sinks = ground.breakage_1_m + ground.interception_1_m + supplied * rates.trapping_1_m
    saltation, integral = saltation_across(
        min(inflow.saltation, most),
        emitted_saltation * most,
        abraded_saltation - emitted_saltation - sinks,
        abraded_saltation / most,
        path_m,
    )
    emitted = rates.emitted_suspension * emission * most * path_m
    stirred = rates.emitted_suspension * (0.0001 - emission) * integral
    abraded = ground.abraded_suspension * rates.abrasion_1_m * integral
    broken = ground.breakage_1_m * integral
    suspension = ground.suspension_escape * (emitted + stirred + abraded + broken)
    pm10 = ground.emitted_pm10 * (ground.suspension_escape * emitted + stirred)
    pm10 += ground.abraded_pm10 * abraded + ground.broken_pm10 * broken
    return Flux(saltation, inflow.suspension + suspension, inflow.pm10 + max(pm10, 0.0)), integral / path_m
