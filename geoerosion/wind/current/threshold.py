"""Aerodynamic roughness, and the friction velocity at which soil starts to move."""

import math

from geoerosion.numerics.jit import equation
from geoerosion.numerics.vector_math import clip, quick_exp, quick_log, quick_power
from geoerosion.wind.common import (
    AGGREGATE_DENSITY_T_M3,
    armoured_share,
    friction_per_wind,
    ridge_roughness_mm,
    sheltered_share,
)
from geoerosion.wind.state import Ground, Node, Relief

_DENSITY_THRESHOLD_M_S = 0.3 * (math.sqrt(AGGREGATE_DENSITY_T_M3 / 2.65) - 1.0)


@equation
def soil_roughness_mm(ground: Ground, node: Node) -> float:
    """Aerodynamic roughness of the bare soil: the greater of its clods' and its ridges'."""
    ridges = ridge_roughness_mm(node.ridge_height_mm, ground.ridge_path_mm)
    return max(clip(0.3 * node.roughness_mm, 0.5, 30.0), ridges if node.ridge_height_mm > 5.0 else 0.0)


@equation
def threshold_terms(aerodynamic_roughness_mm: float) -> tuple[float, float]:
    """Offset and slope for `bare_threshold_m_s`."""
    offset = 0.179 - 0.225 * quick_power(quick_log(1.0 + aerodynamic_roughness_mm), 0.891)
    return offset, 0.3 + 0.06 * quick_power(aerodynamic_roughness_mm, 1.2)


@equation
def bare_threshold_m_s(offset: float, slope: float, armoured: float) -> float:
    """Static threshold friction velocity of dry, bare soil (today's E-14)."""
    return 1.7 - 1.35 * quick_exp(offset - slope * armoured * armoured)


@equation
def wet_threshold_m_s(wetness: float) -> float:
    """Rise in the threshold with surface water / wilting point (today's E-18)."""
    return 0.58 * (math.exp(wetness) - 1.0 - 0.7 * wetness * wetness)


@equation
def relief_of(ground: Ground, node: Node) -> Relief:
    aerodynamic_mm = soil_roughness_mm(ground, node)
    offset, slope = threshold_terms(aerodynamic_mm)
    return Relief(
        roughness_mm=node.roughness_mm,
        ridge_height_mm=node.ridge_height_mm,
        friction_per_wind=friction_per_wind(ground, aerodynamic_mm),
        threshold_offset=offset,
        threshold_slope=slope,
        trapping_threshold_m_s=bare_threshold_m_s(offset, slope, 0.4),
        sheltered=sheltered_share(ground, node),
    )


@equation
def thresholds_m_s(ground: Ground, relief: Relief, node: Node, wet_m_s: float) -> tuple[float, float]:
    """Static threshold friction velocities for emission and for trapping (today's E-19, E-42)."""
    armoured = armoured_share(node.f84, node) + 0.0001
    added = ground.cover_threshold_m_s * quick_exp(-0.3 * armoured) + wet_m_s + _DENSITY_THRESHOLD_M_S
    bare = bare_threshold_m_s(relief.threshold_offset, relief.threshold_slope, armoured)
    return bare + added, relief.trapping_threshold_m_s + added
