"""Turns a land unit's soil and surface into the wind model's terms, as in today's USDA program."""

import math

from geoerosion.land.soil import Soil
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.vector_math import clip
from geoerosion.wind.state import Ground, Node
from geoerosion.wind.threshold import bare_threshold_m_s

AGGREGATE_DENSITY_T_M3 = 1.8
PROTECTING_SNOW_MM = 20.0


@equation
def abrasion_1_m(stability: float) -> float:
    """Abrasion coefficient of aggregates or crust of a dry stability in ln(J/kg) (E-49)."""
    return math.exp(-2.07 - 0.077 * stability**2.5 - 0.119 * math.log(stability))


@equation
def wetness_threshold_m_s(wetness: float) -> float:
    """Rise in threshold friction velocity with surface water / wilting point (today's E-18)."""
    return 0.58 * (math.exp(wetness) - 1.0 - 0.7 * wetness * wetness)


@equation
def biomass_drag(surface: Surface) -> float:
    """Effective drag coefficient of leaves and stems (today's E-5)."""
    leaves = surface.leaf_area_index
    return surface.stem_area_index + 0.2 * leaves * (1.0 - math.exp(-leaves))


@equation
def canopy_shelter(drag: float) -> float:
    """Friction velocity at the soil / above the canopy (E-10, whose printed 0.025 is 0.25)."""
    return min(1.0, 0.86 * math.exp(-drag / 0.0298) + 0.25 * math.exp(-drag / 0.356))


@equation
def dense_canopy_roughness_mm(drag: float, height_m: float) -> float:
    """Aerodynamic roughness of a canopy whose drag is above 0.1 (E-6)."""
    return 1000.0 * height_m / (17.27 - (1.254 * math.log(drag) + 3.714) / drag)


@equation
def canopy_roughness(drag: float, height_m: float) -> tuple[float, float]:
    """The share of the soil's aerodynamic roughness that a canopy keeps, and the mm that it adds."""
    if drag > 0.1:
        return 0.0, dense_canopy_roughness_mm(drag, height_m)
    if drag > 0.001 and height_m > 0.005:
        weight = math.log(drag / 0.001) / math.log(100.0)
        return 1.0 - weight, 110.0 * height_m * weight
    return 1.0, 0.0


@equation
def ridge_path_mm(surface: Surface, wind_from_deg: float, least_sine: float) -> float:
    """Ridge spacing along the wind (E-2)."""
    if surface.ridge_height_mm <= 5.0 or surface.ridge_spacing_mm <= 0.0:
        return 1000.0
    sine = abs(math.sin(math.radians(wind_from_deg - surface.ridge_direction_deg)))
    return surface.ridge_spacing_mm / max(least_sine, sine)


@equation
def interception_1_m(surface: Surface, path_mm: float) -> float:
    """Saltation caught by standing stems (today's E-37)."""
    height_m = surface.plant_height_m
    if height_m < 0.001:
        return 0.0
    rows = math.sqrt(surface.ridge_spacing_mm / path_mm) if surface.ridge_spacing_mm > 10.0 else 1.0
    density = 1.0 - math.exp(-0.5 * surface.stem_area_index / height_m)
    return 0.005 * rows * density * (1.0 - math.exp(-50.0 * height_m))


@equation
def abraded_suspension(clay: float, breakable: float) -> float:
    """Share of abraded soil that is of suspension size (today's E-51)."""
    share = 0.4 + clay * (-4.83 + clay * (27.18 + clay * (-53.7 + clay * (42.25 - 10.7 * clay))))
    return clip(share, 0.0, breakable)


@equation
def pm10_shares(soil: Soil, abrasion: float, annual_precipitation_mm: float) -> tuple[float, float, float]:
    """PM10 shares of the suspension from emission, abrasion and breakage (today's E-60, E-62, E-64)."""
    fines = min(300.0, soil.silt / (soil.clay + 0.0001) ** 2)
    emitted = 0.0067 + 4.87e-5 * fines - 4.4e-6 * annual_precipitation_mm
    g = math.log(clip(soil.clay, 0.017, 0.42))
    dryness = 0.131 * math.exp(-clip(annual_precipitation_mm, 100.0, 800.0) / 175.6)
    broken = -0.201 - g * (0.52 + g * (0.422 + g * (0.1395 + 0.0156 * g))) + dryness
    return max(emitted, 0.0), 0.0116 + 0.00025 / (abrasion + 0.001), max(broken, 0.0)


@equation
def is_covered(surface: Surface) -> bool:
    """Whether snow, water or pavement keeps all wind off the soil."""
    return surface.snow_depth_mm > PROTECTING_SNOW_MM or surface.exposed <= 0.0


@kernel
def ground_of(soil: Soil, surface: Surface, wind_from_deg: float, annual_precipitation_mm: float) -> Ground:
    """Everything about a land unit that stays the same through a storm."""
    drag = biomass_drag(surface)
    keeps_roughness, roughness_mm = canopy_roughness(drag, surface.plant_height_m)
    shelter = 0.0 if is_covered(surface) else canopy_shelter(drag)
    path_mm = ridge_path_mm(surface, wind_from_deg, 0.1)
    abrasion = abrasion_1_m(surface.aggregate_stability)
    breakable = 1.0 - (soil.sand - soil.very_fine_sand)
    emitted_pm10, abraded_pm10, broken_pm10 = pm10_shares(soil, abrasion, annual_precipitation_mm)
    armoured = (1.0 - surface.f84) * (1.0 - soil.rock) + soil.rock
    reservoir = math.exp(2.708 - 7.603 * armoured)
    density_threshold = 0.3 * (math.sqrt(AGGREGATE_DENSITY_T_M3 / 2.65) - 1.0)
    return Ground(
        ridge_path_mm=path_mm,
        canopy_keeps_roughness=keeps_roughness,
        canopy_roughness_mm=roughness_mm,
        canopy_shelter=shelter,
        flat_cover=surface.residue_cover,
        cover_threshold_m_s=1.0 - math.exp(-1.2 * surface.residue_cover),
        cover_emission=0.075 + 0.934 * math.exp(-surface.residue_cover / 0.149),  # E-29
        added_threshold_m_s=wetness_threshold_m_s(surface.wetness) + density_threshold,
        aggregate_abrasion_1_m=abrasion,
        crust_abrasion_1_m=abrasion_1_m(surface.crust_stability),
        breakage_1_m=0.11 * abrasion * breakable,
        interception_1_m=interception_1_m(surface, path_mm),
        suspension_escape=max(0.0, 1.0 - 0.1 * surface.stem_area_index),
        abraded_suspension=abraded_suspension(soil.clay, breakable),
        emitted_pm10=emitted_pm10,
        abraded_pm10=abraded_pm10,
        broken_pm10=broken_pm10,
        fresh_f10=surface.f10,
        fresh_rock=soil.rock,
        fresh_f84=max(surface.f84, 1e-6),
        reservoir_kg_m2=reservoir,
        mixing_layer_kg_m2=reservoir / (max(surface.f84, 1e-6) * (1.001 - soil.rock)),
        smooth_threshold_m_s=bare_threshold_m_s(0.5, armoured),
    )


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
