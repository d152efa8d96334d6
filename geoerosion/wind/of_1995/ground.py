"""The terms that stay the same through a storm, and those that follow from roughness."""

import math

from geoerosion.land.soil import Soil
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.vector_math import exp
from geoerosion.wind.common import (
    abrasion_1_m,
    canopy_roughness_mm,
    canopy_shelter,
    cover_emission,
    friction_per_wind,
    ridge_path_mm,
    ridge_roughness_mm,
    sheltered_share,
)
from geoerosion.wind.state import Ground, Node, Relief

_ROUGHEST_MM = 100.0  # E-15 has a pole at 214 mm


@equation
def biomass_drag(surface: Surface) -> float:
    """Effective drag coefficient of leaves and stems (E-5)."""
    leaves = surface.leaf_area_index
    return leaves * (0.2 - 0.15 * math.exp(-8.0 * leaves)) + surface.stem_area_index


@equation
def wet_threshold_m_s(wetness: float) -> float:
    """Rise in the threshold with surface water / wilting point (E-18)."""
    return 0.48 * wetness if wetness > 0.2 else 0.0


@kernel
def ground_of(soil: Soil, surface: Surface, wind_from_deg: float, annual_precipitation_mm: float) -> Ground:
    """This edition has no reservoir of loose soil, and its PM10 does not depend on precipitation."""
    drag, height_m = biomass_drag(surface), surface.plant_height_m
    roughness_mm = canopy_roughness_mm(drag, height_m) if drag > 0.0 else 0.0
    interception = surface.stem_area_index / height_m if height_m > 0.0 else 0.0  # E-37
    cover_threshold = 0.02 if surface.residue_cover > 0.0 else 0.0  # the constant of E-17
    abrasion = abrasion_1_m(surface.aggregate_stability)
    return Ground(
        ridge_path_mm=ridge_path_mm(surface, wind_from_deg, 0.2),
        canopy_keeps_roughness=0.0,
        canopy_roughness_mm=roughness_mm,
        canopy_shelter=canopy_shelter(surface, drag),
        flat_cover=surface.residue_cover,
        cover_threshold_m_s=cover_threshold,
        cover_emission=cover_emission(surface.residue_cover),
        aggregate_abrasion_1_m=abrasion,
        crust_abrasion_1_m=abrasion,  # E-50
        breakage_1_m=0.08 * abrasion,  # E-53
        interception_1_m=interception,
        suspension_escape=1.0,
        abraded_suspension=min(0.92 * soil.clay, 0.4),  # corrected E-51
        emitted_pm10=surface.f1 / max(surface.f10, 1e-9),  # E-60
        abraded_pm10=min(0.67 * soil.clay, 0.35),  # E-62
        broken_pm10=0.0015 + 0.023 * soil.silt**2,  # E-64
        fresh_f10=surface.f10,
        fresh_f84=surface.f84,
        fresh_rock=soil.rock,
        reservoir_kg_m2=0.0,
        mixing_layer_kg_m2=0.0,
        smooth_threshold_m_s=0.0,
    )


@equation
def shelter_scale_deg(roughness_mm: float) -> float:
    """Weibull scale of the shelter angles of random roughness (E-3), at least 2°."""
    return max(2.0, 2.3 * math.sqrt(roughness_mm))


@equation
def bare_threshold_m_s(slope: float, armoured: float) -> float:
    """Static threshold friction velocity of dry, bare soil (E-14); `slope` is b2."""
    return 1.7 - 1.35 * exp(-slope * armoured)


@equation
def relief_of(ground: Ground, node: Node) -> Relief:
    clods_mm = exp(2.1546 - 14.44 / shelter_scale_deg(node.roughness_mm))  # E-4
    aerodynamic_mm = min(max(clods_mm, ridge_roughness_mm(node.ridge_height_mm, ground.ridge_path_mm)), _ROUGHEST_MM)
    slope = 1.0 / (-0.076 + 1.111 / math.sqrt(aerodynamic_mm))  # E-15
    return Relief(
        roughness_mm=node.roughness_mm,
        ridge_height_mm=node.ridge_height_mm,
        friction_per_wind=friction_per_wind(ground, aerodynamic_mm),
        threshold_offset=0.0,
        threshold_slope=slope,
        trapping_threshold_m_s=bare_threshold_m_s(slope, 0.4),  # E-42
        sheltered=sheltered_share(ground, node),
    )
