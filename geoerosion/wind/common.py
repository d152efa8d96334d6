"""The equations that today's USDA program and its 1995 description share. E-numbers are the latter's."""

import math

from geoerosion.land.soil import Soil
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation
from geoerosion.numerics.vector_math import clip, quick_exp, quick_power
from geoerosion.wind.state import Ground, Node

LEAST_ERODING_WIND_M_S = 5.0
LEAST_CAPACITY = 1e-4  # kg/(m·s); below it the air is calm
AGGREGATE_DENSITY_T_M3 = 1.8
CRUST_DENSITY_T_M3 = 1.4
_PROTECTING_SNOW_MM = 20.0
_STATION_ROUGHNESS_MM = 25.0
_STATION_FRICTION_PER_WIND = 0.4 / math.log(10_000.0 / _STATION_ROUGHNESS_MM)  # E-7, anemometer at 10 m


@equation
def ridge_path_mm(surface: Surface, wind_from_deg: float, least_sine: float) -> float:
    """Ridge spacing along the wind (E-2); 1 m without ridges."""
    if surface.ridge_height_mm <= 5.0 or surface.ridge_spacing_mm <= 0.0:
        return 1000.0
    sine = abs(math.sin(math.radians(wind_from_deg - surface.ridge_direction_deg)))
    return surface.ridge_spacing_mm / max(least_sine, sine)


@equation
def ridge_roughness_mm(height_mm: float, spacing_along_wind_mm: float) -> float:
    """Aerodynamic roughness of ridges (E-1), with height/spacing at most 0.2."""
    steepness = clip(height_mm / spacing_along_wind_mm, 1e-9, 0.2)
    return height_mm / (-64.1 + 135.5 * steepness + 20.84 / math.sqrt(steepness))


@equation
def canopy_roughness_mm(drag: float, height_m: float) -> float:
    """Aerodynamic roughness of standing biomass (E-6)."""
    return 1000.0 * height_m / (17.27 - (1.254 * math.log(drag) + 3.714) / drag)


@equation
def canopy_shelter(surface: Surface, drag: float) -> float:
    """Friction velocity at the soil / above the canopy (corrected E-10); 0 under snow, water or pavement."""
    if surface.snow_depth_mm > _PROTECTING_SNOW_MM or surface.exposed <= 0.0:
        return 0.0
    return min(1.0, 0.86 * math.exp(-drag / 0.0298) + 0.25 * math.exp(-drag / 0.356))


@equation
def friction_per_wind(ground: Ground, soil_roughness_mm: float) -> float:
    """Friction velocity at the soil / wind at 10 m (E-7 to E-10), from the soil's aerodynamic roughness."""
    canopy_mm = max(soil_roughness_mm, ground.canopy_keeps_roughness * soil_roughness_mm + ground.canopy_roughness_mm)
    return _STATION_FRICTION_PER_WIND * quick_power(canopy_mm / _STATION_ROUGHNESS_MM, 0.067) * ground.canopy_shelter


@equation
def armoured_share(f84: float, node: Node) -> float:
    """Share of the surface that emits nothing: clods, bare crust and rock (E-11)."""
    soil = (1.0 - node.crust_cover) * (1.0 - f84) + node.crust_cover * (1.0 - node.loose_cover)
    return soil * (1.0 - node.rock) + node.rock


@equation
def sheltered_share(ground: Ground, node: Node) -> float:
    """Share of the surface with a shelter angle above 12° (E-3, E-31, corrected E-32)."""
    steepness = max(node.ridge_height_mm / ground.ridge_path_mm, 1e-9)
    ridges = quick_exp(-((12.0 / 65.4) ** 0.77) * quick_power(steepness, -0.65 * 0.77))
    ridges = ridges if node.ridge_height_mm > 1.0 else 0.0
    clods = quick_exp(-((12.0 / 2.3) ** 0.77) * quick_power(max(node.roughness_mm, 1e-3), -0.5 * 0.77))
    return ridges + (1.0 - ridges) * clods


@equation
def cover_emission(flat_cover: float) -> float:
    """Share of emission that flat residue lets through (E-29)."""
    return 0.075 + 0.934 * math.exp(-flat_cover / 0.149)


@equation
def abrasion_1_m(stability: float) -> float:
    """Abrasion coefficient of aggregates or crust of a dry stability in ln(J/kg) (E-49)."""
    return math.exp(-2.07 - 0.077 * stability**2.5 - 0.119 * math.log(stability))


@equation
def surface_abrasion_1_m(ground: Ground, node: Node, exposure: float) -> float:
    """Abrasion of clods and bare crust together (E-43, E-47, E-48)."""
    crust = node.crust_cover * (1.0 - node.loose_cover) * ground.crust_abrasion_1_m
    return exposure * (crust + (1.0 - node.f84) * (1.0 - node.crust_cover) * ground.aggregate_abrasion_1_m)


@equation
def crust_left(ground: Ground, node: Node, striking_kg_m: float) -> float:
    """Share of crust thickness and cover that outlasts the saltation striking it (corrected E-68, E-69)."""
    worn_mm = ground.crust_abrasion_1_m * striking_kg_m / CRUST_DENSITY_T_M3
    return clip(1.0 - worn_mm / max(node.crust_mm, 1e-9), 0.0, 1.0)


@equation
def fresh_node(soil: Soil, surface: Surface) -> Node:
    """A node that no storm has touched since rain or tillage."""
    return Node(
        f10=surface.f10,
        f84=surface.f84,
        f200=surface.f200,
        rock=soil.rock,
        crust_cover=surface.crust_cover,
        crust_mm=surface.crust_mm,
        loose_cover=surface.loose_cover,
        loose_kg_m2=surface.loose_kg_m2,
        aggregate_gain_kg_m2=0.0,
        roughness_mm=surface.roughness_mm,
        ridge_height_mm=surface.ridge_height_mm,
    )
