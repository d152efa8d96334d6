"""Bulk density, porosity and conductivity of the tilled zone (WEPP 1989, chapter 6, with its errata)."""

import math

from geoerosion.land.soil import Soil
from geoerosion.land.state import Tilth
from geoerosion.numerics.jit import equation
from geoerosion.numerics.vector_math import clip

_PARTICLE_KG_M3 = 2650.0
_CONSOLIDATING_RAIN_M = 0.1
_DAILY_WEATHERING = 1.0 - math.exp(-0.005)  # 6.7.17
_GREATEST_LOOSENING_FACTOR = 10.0


def exchange_ratio(cec_cmol_kg: float, organic_matter: float, clay: float, depth_m: float) -> float:
    """Cation exchange capacity of the clay per percent of it (6.7.5, corrected)."""
    return min(max((cec_cmol_kg - organic_matter * (142 + 170 * depth_m)) / (100 * max(clay, 1e-6)), 0.15), 0.65)


def consolidated_kg_m3(soil: Soil) -> float:
    """Bulk density of settled soil at field capacity (6.7.4)."""
    binding = 13 * soil.sand * soil.organic_matter + 6 * soil.clay * soil.organic_matter
    return min(max(1000 * (1.514 + 0.25 * soil.sand - binding - 0.48 * soil.clay * soil.exchange_ratio), 1000), 1800)


def oven_dry_kg_m3(soil: Soil) -> float:
    """6.7.8, at least the consolidated density."""
    active = soil.clay * soil.exchange_ratio
    shrinking = 1.55 * active + active**2 - 1.1 * active * soil.exchange_ratio - 1.4 * soil.organic_matter
    return soil.consolidated_kg_m3 + max(0.0, 1000 * (shrinking - 0.024))


def residual_water(soil: Soil) -> float:
    """Volume fraction that cannot evaporate, at the consolidated density (6.7.9)."""
    per_kg_m3 = 2e-6 + 1e-4 * soil.organic_matter + 2.5e-4 * soil.clay * soil.exchange_ratio**0.45
    return per_kg_m3 * soil.consolidated_kg_m3


def wettable_pores(soil: Soil) -> float:
    """Share of the pores that is free of trapped air (6.8.2)."""
    clay = 1.9 * soil.clay**2 + 12.6 * soil.exchange_ratio * soil.clay
    return 1 - (3.8 + clay - 3.365 * soil.sand + 100 * min(soil.organic_matter, 0.2) * (soil.sand / 2) ** 2) / 100


def rock_mass_share(volume_share: float, density_kg_m3: float) -> float:
    """Mass fraction of coarse fragments from their volume fraction (the inverse of the corrected 6.8.4)."""
    return volume_share * _PARTICLE_KG_M3 / (volume_share * _PARTICLE_KG_M3 + density_kg_m3 * (1 - volume_share))


@equation
def porosity(density_kg_m3: float) -> float:
    """6.8.1."""
    return 1.0 - density_kg_m3 / _PARTICLE_KG_M3


@equation
def texture_term(soil: Soil, density_kg_m3: float) -> float:
    """C of 6.9.2. It reaches zero in some soils with little clay, so it is held at 0.5."""
    sand2, clay2, density2 = soil.sand**2, soil.clay**2, (density_kg_m3 / 1000.0) ** 2
    texture = -0.17 + 18.1 * soil.clay - sand2 * (69.0 * clay2 + 41.0 * soil.silt**2 - 49.0 * soil.clay)
    return max(0.5, texture - 85.0 * soil.silt * clay2 + (1.18 * sand2 + 6.9 * clay2) * density2)


@equation
def conductivity_m_s(soil: Soil, density_kg_m3: float) -> float:
    """Saturated conductivity (6.8.5, corrected 6.9.1, which gives cm/h)."""
    wettable = porosity(density_kg_m3) * soil.wettable_pores
    residual_per_kg_m3 = soil.residual_water / soil.consolidated_kg_m3
    effective = max(0.01, wettable - residual_per_kg_m3 * density_kg_m3)
    grains = 0.001 / residual_per_kg_m3 * texture_term(soil, density_kg_m3) / (1.0 - wettable)
    return effective**3 * grains**2 * 0.0002 / 360_000.0


@equation
def loosening_factor(soil: Soil, density_kg_m3: float) -> float:
    """Conductivity of loosened soil / consolidated. It scales the soil's own value, which is the more reliable."""
    if density_kg_m3 == soil.consolidated_kg_m3:
        return 1.0
    return clip(conductivity_m_s(soil, density_kg_m3) / soil.consolidated_conductivity, 1.0, _GREATEST_LOOSENING_FACTOR)


@equation
def loosened_kg_m3(density_kg_m3: float, consolidated: float, loosening: float) -> float:
    """Bulk density after tillage (6.7.3, which is also WEPS's loosening)."""
    return density_kg_m3 - (density_kg_m3 - 0.667 * consolidated) * loosening


@equation
def rained_on_kg_m3(soil: Soil, tilled_kg_m3: float, rain_m: float) -> float:
    """Bulk density after the rain since tillage (6.7.12 to 6.7.14)."""
    greatest_gain = max(0.0, 1650.0 - 2900.0 * soil.clay + 3000.0 * soil.clay**2 - 0.92 * tilled_kg_m3)
    rain_m = min(rain_m, _CONSOLIDATING_RAIN_M)
    return min(soil.consolidated_kg_m3, tilled_kg_m3 + greatest_gain * rain_m / (0.01 + rain_m))


@equation
def consolidate(soil: Soil, tilth: Tilth) -> None:
    """A day's settling: by rain up to 100 mm, and then by weathering over 200 days (6.7.15 to 6.7.19)."""
    rain_m = tilth.water_since_tillage_mm / 1000.0
    rained_on = rained_on_kg_m3(soil, tilth.tilled_density_kg_m3, rain_m)
    if rain_m >= _CONSOLIDATING_RAIN_M:
        tilth.weathered_kg_m3 += (soil.consolidated_kg_m3 - rained_on) * _DAILY_WEATHERING
    tilth.density_kg_m3 = min(soil.consolidated_kg_m3, rained_on + tilth.weathered_kg_m3)


@equation
def moist_density_kg_m3(soil: Soil, tilth: Tilth, water_content: float) -> float:
    """Bulk density with the shrinking of soil drier than field capacity (6.7.6)."""
    dryness = clip(water_content, soil.residual_water, soil.field_capacity[0]) - soil.field_capacity[0]
    return tilth.density_kg_m3 + soil.swelling_kg_m3 * dryness
