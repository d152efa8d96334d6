"""Emission, abrasion, trapping and breakage at one node."""

import math

from geoerosion.numerics.jit import equation
from geoerosion.numerics.vector_math import clip, exp, power, quick_exp
from geoerosion.wind.common import LEAST_CAPACITY, armoured_share, surface_abrasion_1_m
from geoerosion.wind.current.threshold import thresholds_m_s
from geoerosion.wind.dust import COARSE_SHARE
from geoerosion.wind.solver import saltation_across
from geoerosion.wind.state import Flux, Ground, Node, Rates, Relief

_LEAST_SUPPLY_KG_M2 = 1e-6


@equation
def capacity(friction_m_s: float, static_threshold_m_s: float, sheltered: float) -> float:
    """Saltation transport capacity, kg/(m·s); negative below the dynamic threshold (today's E-34)."""
    return 0.3 * friction_m_s * friction_m_s * (friction_m_s - static_threshold_m_s + 0.05 * (1.0 - sheltered))


@equation
def removable_kg_m2(ground: Ground, friction_m_s: float, threshold_m_s: float) -> float:
    """Loose soil that this wind can take from between the aggregates before they armour the surface."""
    strength = (friction_m_s - threshold_m_s) / (0.75 - min(threshold_m_s, ground.smooth_threshold_m_s))
    return ground.reservoir_kg_m2 * clip(strength, 0.0, 1.0)


@equation
def loose_supply_kg_m2(node: Node, removable: float) -> float:
    """Loose soil within reach of this wind, among the aggregates and on the crust."""
    among_aggregates = max(0.0, node.aggregate_gain_kg_m2 + removable) if removable > 0.0 else 0.0
    on_crust = node.loose_kg_m2 if node.loose_cover > 0.0 else 0.0
    supply = (1.0 - node.crust_cover) * among_aggregates + node.crust_cover * on_crust
    return supply if supply > _LEAST_SUPPLY_KG_M2 else 0.0


@equation
def emission_1_m(ground: Ground, armoured: float, sheltered: float) -> float:
    """Emission coefficient (E-28, today's E-30)."""
    unarmoured = 1.051 * quick_exp(armoured * (-1.0 / 0.33050512)) - 0.051 if armoured < 1.0 - 1e-9 else 0.0
    return 0.06 * ground.cover_emission * unarmoured * (1.0 - sheltered)


@equation
def rates_of(ground: Ground, relief: Relief, node: Node, wind_m_s: float, wet_threshold_m_s: float) -> Rates:
    """The coefficients of a node under a wind at 10 m. The trapping coefficient is in 1/m."""
    friction = wind_m_s * relief.friction_per_wind
    threshold, trapping_threshold = thresholds_m_s(ground, relief, node, wet_threshold_m_s)
    emission_capacity = capacity(friction, threshold, relief.sheltered)
    trapping_capacity = capacity(friction, trapping_threshold, relief.sheltered)
    trapping_capacity = 0.001 if trapping_capacity < 0.0 else trapping_capacity

    removable = removable_kg_m2(ground, friction, threshold)
    exhausted = (removable <= 0.0) | (node.f84 * ground.mixing_layer_kg_m2 <= ground.reservoir_kg_m2 - removable)
    emission = emission_1_m(ground, armoured_share(0.0 if exhausted else node.f84, node), relief.sheltered)
    emitted_suspension = min(1.0, (1.0 - 0.8 * node.crust_cover) * node.f10 / (node.f200 + 0.001))
    exposure = quick_exp(-4.0 * ground.flat_cover - 3.0 * node.rock)  # today's E-46

    rough = (node.roughness_mm > 10.0) | (node.ridge_height_mm > 50.0)
    excess = max(0.0, emission_capacity - trapping_capacity) / max(emission_capacity, LEAST_CAPACITY)
    trapping = 1.2 * (1.0 - emitted_suspension) * emission * excess if rough else 0.0
    return Rates(
        friction_ratio=friction / threshold,
        capacity=emission_capacity,
        trapping_capacity=trapping_capacity,
        supply_kg_m2=loose_supply_kg_m2(node, 0.0 if exhausted else removable),
        exhausted=1.0 if exhausted else 0.0,
        emission_1_m=emission,
        emitted_suspension=emitted_suspension,
        abrasion_1_m=max(0.0001, surface_abrasion_1_m(ground, node, exposure)),
        exposure=exposure,
        trapping=trapping,
    )


@equation
def carried(ground: Ground, rates: Rates, supplied: float, inflow: Flux, path_m: float) -> tuple[Flux, float]:
    """The discharge leaving a node with saltation, and the mean saltation across it (E-22, E-54, E-58).

    `supplied` is the share of the emission that the loose soil present allows.
    """
    most = max(rates.capacity, LEAST_CAPACITY)
    emission = supplied * rates.emission_1_m
    emitted_saltation = (1.0 - rates.emitted_suspension) * emission
    abraded_saltation = max(1.0 - ground.abraded_suspension, 1e-3) * rates.abrasion_1_m
    sinks = ground.breakage_1_m + ground.interception_1_m + supplied * rates.trapping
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
    lifted = max(0.0, ground.suspension_escape * (emitted + stirred + abraded + broken))
    pm10 = ground.emitted_pm10 * (ground.suspension_escape * emitted + stirred)
    pm10 = clip(pm10 + ground.abraded_pm10 * abraded + ground.broken_pm10 * broken, 0.0, lifted)
    coarse, fine = COARSE_SHARE * (lifted - pm10), (1.0 - COARSE_SHARE) * (lifted - pm10)
    return Flux(saltation, inflow.dust + coarse, inflow.haze + fine, inflow.pm10 + pm10), integral / path_m


@equation
def calm_shares(path_m: float) -> Flux:
    """Share of each class that is still aloft after a path without saltation, in USDA's program."""
    return Flux(0.0, exp(-0.005 * path_m), exp(-0.005 * path_m), exp(-0.001 * path_m))


@equation
def barrier_factor(heights_downwind: float, porosity: float, width_in_heights: float) -> float:
    """Friction velocity near a barrier / in the open, from 5 heights upwind to 35 downwind (today's E-20)."""
    x = heights_downwind
    p = porosity + 0.3 * (1.0 - porosity) * (1.0 - math.exp(-0.5 * width_in_heights))
    recovery = 1.0 - exp(-(0.008 - 0.17 * p + 0.17 * p**1.05) * x * x)
    return min(1.0, recovery + 1.35 * exp(-0.5 * p**0.2 - 0.003 * power(max(x + 10.0 - 5.0 * p, 1e-9), 3.0 - p)))
