"""Crust, loose soil, roughness and ridges under rain (WEPS SOIL as in today's program; WEPP 1989 as an option)."""

import math

from geoerosion.land.soil import Soil
from geoerosion.land.state import Tilth, Unit
from geoerosion.land.surface import Surface
from geoerosion.land.topsoil.aggregates import sand_to_clay
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.vector_math import quick_exp, quick_power, quick_sqrt

_RENEWING_WATER_MM = 10.0
_FULL_CRUST_MM = 200.0  # water that leaves no measurable ground uncrusted
_SMOOTHEST_MM = 2.0
_THICKEST_CRUST_MM = 7.6


@equation
def crust_cover(water_mm: float) -> float:
    """Share of the surface crusted by the rain and snowmelt since tillage."""
    return 1.0 - quick_exp(-0.045 * water_mm)


@equation
def crust_thickness_mm(water_mm: float, clay: float) -> float:
    """Crust thickness after some rain and snowmelt on soil that had none."""
    return _THICKEST_CRUST_MM * (1.0 - quick_exp(-(0.0705 - 0.0687 * quick_power(clay, 0.146)) * water_mm))


def loose_on_crust_kg_m2(soil: Soil) -> float:
    """Loose soil that rain leaves on a crust."""
    return min(3.0, 0.1 * math.exp(-0.57 + 0.22 * sand_to_clay(soil) + 7.0 * soil.carbonate - soil.organic_matter))


@equation
def loose_cover(loose_kg_m2: float, roughness_mm: float, ridge_height_mm: float) -> float:
    """Share of a crust that loose soil covers; on rough ground it gathers in the hollows."""
    relief_mm = max(ridge_height_mm, 4.0 * roughness_mm)
    return (1.0 - quick_exp(-3.5 * loose_kg_m2 * quick_sqrt(loose_kg_m2))) * quick_exp(-0.08 * quick_sqrt(relief_mm))


@equation
def worn_ridge_mm(tilled_height_mm: float, spacing_mm: float, wearing_water_mm: float) -> float:
    """Ridge height after the water that has reached bare soil since tillage."""
    if spacing_mm <= 0.0:
        return 0.0
    worn_share = 0.034 * quick_power(348.0 / spacing_mm, 0.3) * math.sqrt(wearing_water_mm)
    return tilled_height_mm * max(0.05, 1.0 - worn_share)


@equation
def worn_roughness_mm(tilled_mm: float, soil: Soil, wearing_water_mm: float) -> float:
    """Random roughness after the water that has reached bare soil since tillage."""
    shape = 0.53 + 4.66 * soil.sand - (3.8 * soil.sand + 1.22) * math.sqrt(soil.sand)
    return max(
        _SMOOTHEST_MM, tilled_mm * quick_exp(-quick_power(wearing_water_mm / (91.08 + 765.8 * soil.silt), shape))
    )


@equation
def wepp_relief_left(silt: float, rain_mm: float) -> float:
    """Share of roughness and ridge height left by the rain since tillage (WEPP 6.5.2, 6.5.3, 6.6.1)."""
    rate_1_m = 2.8 - 30.0 * silt
    return quick_exp((rate_1_m if rate_1_m < 0.0 else -0.1) * rain_mm / 1000.0)


@equation
def disturb(tilth: Tilth, tilled_share: float, roughness_mm: float, ridge_height_mm: float, spacing_mm: float) -> None:
    """Break part of the crust and leave a new relief."""
    tilth.crust_cover *= 1.0 - tilled_share
    tilth.crusting_water_mm = -math.log(1.0 - tilth.crust_cover) / 0.045
    tilth.loose_kg_m2 = tilth.loose_kg_m2 if tilth.crust_cover >= 0.01 else 0.0
    tilth.days_since_tillage *= 1.0 - tilled_share
    tilth.roughness_mm = tilth.tilled_roughness_mm = max(roughness_mm, _SMOOTHEST_MM)
    tilth.ridge_height_mm = tilth.tilled_ridge_mm = ridge_height_mm if spacing_mm > 0.0 else 0.0
    tilth.ridge_spacing_mm = spacing_mm
    tilth.tilled_density_kg_m3 = tilth.density_kg_m3
    tilth.wearing_water_mm = tilth.water_since_tillage_mm = tilth.weathered_kg_m3 = 0.0
    renew(tilth)


@equation
def renew(tilth: Tilth) -> None:
    """Erase what the wind has done to the surface."""
    tilth.renewals += 1
    tilth.renewing_water_mm, tilth.renewed_f84 = 0.0, tilth.finer[1]


@kernel
def rain_on(unit: Unit, soil: Soil, tilth: Tilth, today: Surface) -> None:
    """Crust and wear the surface with the day's rain, sprinkling and snowmelt."""
    water_mm = today.rain_mm + today.sprinkled_mm + today.snowmelt_mm
    tilth.water_since_tillage_mm += water_mm
    tilth.wearing_water_mm += water_mm * (1.0 - soil.rock) * (1.0 - 0.6 * today.residue_cover)  # leaves do not count
    tilth.crusting_water_mm = min(tilth.crusting_water_mm + water_mm, _FULL_CRUST_MM)
    tilth.renewing_water_mm += water_mm
    if tilth.renewing_water_mm >= _RENEWING_WATER_MM:
        renew(tilth)
    tilth.crust_cover = crust_cover(tilth.crusting_water_mm)
    # Tillage breaks a crust up, and leaves what is left of it as thick as it was.
    tilth.crust_mm += crust_thickness_mm(water_mm, soil.clay) * (1.0 - tilth.crust_mm / _THICKEST_CRUST_MM)
    stuck = tilth.loose_kg_m2 * max(0.1, 1.0 - 0.1 * today.snowmelt_mm)
    tilth.loose_kg_m2 = stuck if today.snowmelt_mm > 0.0 else soil.loose_on_crust_kg_m2
    if unit.wepp_roughness:
        left = wepp_relief_left(soil.silt, tilth.water_since_tillage_mm)
        furrowed = tilth.tilled_ridge_mm >= 100.0 and 600.0 <= tilth.ridge_spacing_mm <= 1400.0  # 6.6
        tilth.roughness_mm = max(_SMOOTHEST_MM, tilth.tilled_roughness_mm * left)
        tilth.ridge_height_mm = max(tilth.tilled_ridge_mm * left, 100.0 if furrowed else 0.0)
    else:
        tilth.roughness_mm = worn_roughness_mm(tilth.tilled_roughness_mm, soil, tilth.wearing_water_mm)
        tilth.ridge_height_mm = worn_ridge_mm(tilth.tilled_ridge_mm, tilth.ridge_spacing_mm, tilth.wearing_water_mm)
    tilth.roughness_mm = max(tilth.roughness_mm, tilth.final_roughness_mm)
