"""Friction velocity at the soil, and the value that it must pass, as in today's USDA program.

E-numbers are those of the WEPS technical description (1995).
"""

import math

from geoerosion.numerics.jit import equation
from geoerosion.numerics.vector_math import clip, exp, log, power
from geoerosion.wind.state import Ground, Node

STATION_ROUGHNESS_MM = 25.0
STATION_FRICTION_PER_WIND = 0.4 / math.log(10_000.0 / STATION_ROUGHNESS_MM)  # E-7, anemometer at 10 m
LEAST_ERODING_WIND_M_S = 5.0


@equation
def ridge_roughness_mm(height_mm: float, spacing_along_wind_mm: float) -> float:
    """Aerodynamic roughness of ridges (E-1), with height/spacing at most 0.2."""
    steepness = clip(height_mm / spacing_along_wind_mm, 1e-9, 0.2)
    return height_mm / (-64.1 + 135.5 * steepness + 20.84 / math.sqrt(steepness))


@equation
def soil_roughness_mm(ground: Ground, node: Node) -> float:
    """Aerodynamic roughness of the bare soil: the greater of its clods' and its ridges'."""
    ridges = ridge_roughness_mm(node.ridge_height_mm, ground.ridge_path_mm)
    return max(clip(0.3 * node.roughness_mm, 0.5, 30.0), ridges if node.ridge_height_mm > 5.0 else 0.0)


@equation
def friction_velocity_m_s(wind_m_s: float, ground: Ground, roughness_mm: float) -> float:
    """Friction velocity under the canopy (E-7 to E-10), from the wind at 10 m and the soil's roughness."""
    canopy_mm = max(roughness_mm, ground.canopy_keeps_roughness * roughness_mm + ground.canopy_roughness_mm)
    above_canopy = STATION_FRICTION_PER_WIND * wind_m_s * power(canopy_mm / STATION_ROUGHNESS_MM, 0.067)
    return above_canopy * ground.canopy_shelter


@equation
def armoured_share(f84: float, node: Node) -> float:
    """Share of the surface that emits nothing: clods, bare crust and rock (E-11)."""
    soil = (1.0 - node.crust_cover) * (1.0 - f84) + node.crust_cover * (1.0 - node.loose_cover)
    return soil * (1.0 - node.rock) + node.rock


@equation
def bare_threshold_m_s(roughness_mm: float, armoured: float) -> float:
    """Static threshold friction velocity of dry, bare soil (today's E-14)."""
    smooth = 0.179 - 0.225 * power(log(1.0 + roughness_mm), 0.891)
    return 1.7 - 1.35 * exp(smooth - (0.3 + 0.06 * power(roughness_mm, 1.2)) * armoured * armoured)


@equation
def thresholds_m_s(ground: Ground, node: Node, roughness_mm: float) -> tuple[float, float]:
    """Static threshold friction velocities for emission and for trapping (today's E-19, E-42)."""
    armoured = armoured_share(node.f84, node) + 0.0001
    added = ground.cover_threshold_m_s * exp(-0.3 * armoured) + ground.added_threshold_m_s
    return bare_threshold_m_s(roughness_mm, armoured) + added, bare_threshold_m_s(roughness_mm, 0.4) + added


@equation
def onset_wind_m_s(ground: Ground, node: Node) -> float:
    """Wind at 10 m above which loose soil starts to move."""
    roughness_mm = soil_roughness_mm(ground, node)
    threshold, _ = thresholds_m_s(ground, node, roughness_mm)
    return max(threshold / max(friction_velocity_m_s(1.0, ground, roughness_mm), 1e-9), LEAST_ERODING_WIND_M_S)
