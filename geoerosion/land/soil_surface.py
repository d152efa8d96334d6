"""Aggregates, crust and roughness of the soil surface (WEPS SOIL, as in today's USDA program)."""

import math

from geoerosion.land.soil import Soil
from geoerosion.numerics.jit import equation
from geoerosion.numerics.vector_math import clip, exp

CRUSTING_WATER_MM = 10.0
SMALLEST_AGGREGATE_MM = 0.01
_SURFACE_LAYER_MM = 10.0


@equation
def sand_to_clay(soil: Soil) -> float:
    """The ratio that several WEPS regressions use, held at 40 as in that program."""
    return min(40.0, soil.sand / max(soil.clay, 1e-6))


@equation
def mean_aggregate_mm(soil: Soil, depth_mm: float) -> float:
    """Geometric mean diameter of the aggregates from texture: the starting value of WEPS soil files."""
    texture = 1.343 - 2.235 * soil.sand - 1.226 * soil.silt - 0.0238 * sand_to_clay(soil)
    binding = 33.6 * min(soil.organic_matter, 0.05) + 6.85 * min(soil.carbonate, 0.2)
    return clip(math.exp(texture + binding) * (1.0 + 0.006 * depth_mm), 0.025, 31.0)


@equation
def aggregate_spread(mean_mm: float) -> float:
    """Geometric standard deviation of aggregate size in WEPS soil files."""
    return 1.0 / (0.012448 + 0.002463 * mean_mm + 0.093467 / math.sqrt(mean_mm))


@equation
def largest_aggregate_mm(mean_mm: float, spread: float) -> float:
    """Upper end of the aggregate size distribution."""
    return mean_mm * spread ** (1.52 * mean_mm**-0.449)


@equation
def mass_finer(size_mm: float, mean_mm: float, spread: float, smallest_mm: float, largest_mm: float) -> float:
    """Mass fraction finer than a size, in the modified lognormal distribution (WEPS E-12, E-13)."""
    if size_mm <= smallest_mm:
        return 0.0
    if size_mm >= largest_mm:
        return 1.0
    stretched_mm = (size_mm - smallest_mm) * (largest_mm - smallest_mm) / (largest_mm - size_mm)
    return 0.5 + 0.5 * math.erf(math.log(stretched_mm / mean_mm) / (math.sqrt(2.0) * math.log(spread)))


@equation
def typical_fine_fractions(soil: Soil) -> tuple[float, float, float]:
    """Mass fractions of the surface aggregates finer than 0.1, 0.84 and 2 mm, from texture."""
    mean_mm = mean_aggregate_mm(soil, _SURFACE_LAYER_MM)
    spread = aggregate_spread(mean_mm)
    largest_mm = largest_aggregate_mm(mean_mm, spread)
    return (
        mass_finer(0.1, mean_mm, spread, SMALLEST_AGGREGATE_MM, largest_mm),
        mass_finer(0.84, mean_mm, spread, SMALLEST_AGGREGATE_MM, largest_mm),
        mass_finer(2.0, mean_mm, spread, SMALLEST_AGGREGATE_MM, largest_mm),
    )


@equation
def typical_stability(clay: float) -> float:
    """Dry aggregate stability, ln(J/kg), held at its peak for soils finer than 33 % clay."""
    clay = min(clay, 0.33)
    return 0.83 + 15.7 * clay - 23.8 * clay * clay


@equation
def crust_cover(water_mm: float) -> float:
    """Share of the surface crusted by the rain and snowmelt since tillage."""
    return 1.0 - math.exp(-0.045 * water_mm)


@equation
def crusting_water_mm(cover: float) -> float:
    """The inverse of `crust_cover`."""
    return -math.log(1.0 - cover) / 0.045


@equation
def crust_thickness_mm(water_mm: float, clay: float) -> float:
    """Crust thickness after the rain and snowmelt since tillage."""
    return 7.6 * (1.0 - math.exp(-(0.0705 - 0.0687 * clay**0.146) * water_mm))


@equation
def loose_on_crust_kg_m2(soil: Soil) -> float:
    """Loose soil that rain leaves on a crust."""
    exponent = -0.57 + 0.22 * sand_to_clay(soil) + 7.0 * soil.carbonate - soil.organic_matter
    return min(3.0, 0.1 * math.exp(exponent))


@equation
def loose_cover(loose_kg_m2: float, roughness_mm: float, ridge_height_mm: float) -> float:
    """Share of a crust that loose soil covers; on rough ground it gathers in the hollows."""
    relief_mm = max(ridge_height_mm, 4.0 * roughness_mm)
    return (1.0 - exp(-3.5 * loose_kg_m2 * math.sqrt(loose_kg_m2))) * exp(-0.08 * math.sqrt(relief_mm))


@equation
def worn_ridge_mm(tilled_height_mm: float, spacing_mm: float, wearing_water_mm: float) -> float:
    """Ridge height after the water that has reached bare soil since tillage."""
    if spacing_mm <= 0.0:
        return 0.0
    worn_share = 0.034 * (348.0 / spacing_mm) ** 0.3 * math.sqrt(wearing_water_mm)
    return tilled_height_mm * max(0.05, 1.0 - worn_share)


@equation
def worn_roughness_mm(tilled_mm: float, soil: Soil, wearing_water_mm: float) -> float:
    """Random roughness after the water that has reached bare soil since tillage."""
    shape = 0.53 + 4.66 * soil.sand - 3.8 * soil.sand**1.5 - 1.22 * math.sqrt(soil.sand)
    scale_mm = 91.08 + 765.8 * soil.silt
    return max(2.0, tilled_mm * math.exp(-((wearing_water_mm / scale_mm) ** shape)))
