"""Turns a land unit's soil and surface into the terms that stay the same through a storm."""

import math

from geoerosion.land.soil import Soil
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.vector_math import clip
from geoerosion.wind.common import abrasion_1_m, canopy_roughness_mm, canopy_shelter, cover_emission, ridge_path_mm
from geoerosion.wind.current.threshold import bare_threshold_m_s, threshold_terms
from geoerosion.wind.state import Ground


@equation
def biomass_drag(surface: Surface) -> float:
    """Effective drag coefficient of leaves and stems (today's E-5)."""
    leaves = surface.leaf_area_index
    return (surface.stem_area_index + 0.2 * leaves * (1.0 - math.exp(-leaves))) * (1.0 - surface.drag_discount)


@equation
def canopy_roughness(drag: float, height_m: float) -> tuple[float, float]:
    """The share of the soil's aerodynamic roughness that a canopy keeps, and the mm that it adds."""
    if drag > 0.1:
        return 0.0, canopy_roughness_mm(drag, height_m)
    if drag > 0.001 and height_m > 0.005:
        weight = math.log(drag / 0.001) / math.log(100.0)
        return 1.0 - weight, 110.0 * height_m * weight
    return 1.0, 0.0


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


@kernel
def ground_of(soil: Soil, surface: Surface, wind_from_deg: float, annual_precipitation_mm: float) -> Ground:
    drag = biomass_drag(surface)
    keeps_roughness, roughness_mm = canopy_roughness(drag, surface.plant_height_m)
    path_mm = ridge_path_mm(surface, wind_from_deg, 0.1)
    abrasion = abrasion_1_m(surface.aggregate_stability)
    breakable = 1.0 - (soil.sand - soil.very_fine_sand)
    emitted_pm10, abraded_pm10, broken_pm10 = pm10_shares(soil, abrasion, annual_precipitation_mm)
    f84 = clip(surface.f84, 0.0001, 0.9999)
    armoured = (1.0 - f84) * (1.0 - soil.rock) + soil.rock
    reservoir = math.exp(2.708 - 7.603 * armoured)
    smooth_offset, smooth_slope = threshold_terms(0.5)
    return Ground(
        ridge_path_mm=path_mm,
        canopy_keeps_roughness=keeps_roughness,
        canopy_roughness_mm=roughness_mm,
        canopy_shelter=canopy_shelter(surface, drag),
        flat_cover=surface.residue_cover,
        cover_threshold_m_s=1.0 - math.exp(-1.2 * surface.residue_cover),
        cover_emission=cover_emission(surface.residue_cover),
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
        fresh_f84=f84,
        fresh_rock=soil.rock,
        reservoir_kg_m2=reservoir,
        mixing_layer_kg_m2=reservoir / (f84 * (1.001 - soil.rock)),
        smooth_threshold_m_s=bare_threshold_m_s(smooth_offset, smooth_slope, armoured),
    )
