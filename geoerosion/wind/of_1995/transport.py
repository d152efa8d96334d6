"""Emission, abrasion, trapping and breakage at one node."""

import math

from geoerosion.numerics.jit import equation
from geoerosion.numerics.vector_math import clip, exp, power
from geoerosion.wind.common import armoured_share, surface_abrasion_1_m
from geoerosion.wind.of_1995.ground import bare_threshold_m_s, shelter_scale_deg
from geoerosion.wind.solver import saltation_across
from geoerosion.wind.state import Flux, Ground, Node, Rates, Relief

_HIGH_POROSITY = 0.6  # the text does not say where "high" begins
_NO_TRAPPING = 1e-5  # s/kg; the solver needs c > 0, and this changes a discharge by under 0.1 %


@equation
def capacity(friction_m_s: float, static_threshold_m_s: float) -> float:
    """Saltation transport capacity, kg/(m·s) (E-34, E-35, E-41)."""
    return 0.4 * friction_m_s * friction_m_s * (friction_m_s - 0.8 * static_threshold_m_s)


@equation
def exposure(ground: Ground, node: Node, sheltered: float) -> float:
    """Share of the moving soil that abrades clods and crust (E-44 to E-46)."""
    saltating = clip((node.f84 - node.f10) / max(node.f200 - node.f10, 1e-9), 0.0, 1.0)
    saltating = 1.0 - (1.0 - saltating) * exp(-sheltered / 20.0)
    return max(0.0, 1.0 - 4.0 * ground.flat_cover - 2.0 * node.rock * (1.0 - ground.flat_cover)) * saltating


@equation
def rates_of(ground: Ground, relief: Relief, node: Node, wind_m_s: float, wet_threshold_m_s: float) -> Rates:
    """The coefficients of a node under a wind at 10 m. The trapping coefficient is in s/kg."""
    friction, armoured = wind_m_s * relief.friction_per_wind, armoured_share(node.f84, node)
    covered = ground.cover_threshold_m_s + (1.0 - armoured) * ground.flat_cover  # E-16, E-17
    threshold = bare_threshold_m_s(relief.threshold_slope, armoured) + covered + wet_threshold_m_s  # E-19
    striking = exposure(ground, node, relief.sheltered)
    ridges = 0.75 * node.ridge_height_mm / ground.ridge_path_mm  # E-38
    supply_kg_m2 = math.inf if armoured < 1.0 - 1e-9 else 0.0  # emission fades with it, and needs no limit
    return Rates(
        friction_ratio=friction / threshold,
        capacity=capacity(friction, threshold),
        trapping_capacity=max(0.0, capacity(friction, relief.trapping_threshold_m_s)),
        supply_kg_m2=supply_kg_m2,
        exhausted=0.0,
        emission_1_m=0.06 * ground.cover_emission * (1.0 - armoured) * exp(-2.5 * relief.sheltered),  # E-28, E-30
        emitted_suspension=min(1.0, node.f10 / max(node.f84, 1e-9)),  # E-33
        abrasion_1_m=surface_abrasion_1_m(ground, node, striking),
        exposure=striking,
        trapping=max(ridges, 0.0144 * shelter_scale_deg(node.roughness_mm)),  # E-39, E-40
    )


@equation
def carried(ground: Ground, rates: Rates, supplied: float, inflow: Flux, path_m: float) -> tuple[Flux, float]:
    """The discharge leaving a node with saltation, and the mean saltation across it (E-22, E-54, E-58)."""
    most, emission = max(rates.capacity, 0.0), supplied * rates.emission_1_m
    a = (1.0 - rates.emitted_suspension) * emission * most  # E-27
    b = (1.0 - ground.abraded_suspension) * rates.abrasion_1_m - (1.0 - rates.emitted_suspension) * emission
    b -= ground.breakage_1_m + ground.interception_1_m
    # Trapping (E-36) acts only above its capacity, so the lower of the solutions with and without it holds.
    free = saltation_across(inflow.saltation, a, b, _NO_TRAPPING, path_m)
    trapped = saltation_across(
        inflow.saltation, a, b + rates.trapping * rates.trapping_capacity, rates.trapping, path_m
    )
    saltation, integral = min(free[0], trapped[0]), min(free[1], trapped[1])

    emitted = max(0.0, rates.emitted_suspension * emission * (most * path_m - integral))  # E-55
    abraded = ground.abraded_suspension * rates.abrasion_1_m * integral  # E-56
    broken = ground.breakage_1_m * integral  # E-52
    pm10 = ground.emitted_pm10 * emitted + ground.abraded_pm10 * abraded + ground.broken_pm10 * broken
    coarse = 0.5 * (emitted + abraded + broken)  # only this half can settle (E-57)
    pm10 = min(pm10, coarse)
    return Flux(saltation, inflow.dust + coarse, inflow.haze + coarse - pm10, inflow.pm10 + pm10), integral / path_m


@equation
def calm_shares(path_m: float) -> Flux:
    """Share of each class that is still aloft after a path without saltation (E-57, E-58)."""
    return Flux(0.0, exp(-0.02 * path_m), 1.0, 1.0)


@equation
def barrier_factor(heights_downwind: float, porosity: float, width_in_heights: float) -> float:
    """Friction velocity near a barrier / in the open (E-20, E-21). Its width plays no part."""
    x = heights_downwind
    if porosity > _HIGH_POROSITY:
        factor = 1.0 - exp(-0.006 * x * x) + 0.913 * exp(-0.033 * power(max(x + 4.0, 1e-9), 1.52))
    else:
        recovery = 1.0 - exp(-0.0486 * power(max(abs(x), 1e-9), 1.2))
        factor = recovery + 0.671 * exp(-0.000165 * power(max(x + 5.0, 1e-9), 4.66))
    return min(1.0, factor)
