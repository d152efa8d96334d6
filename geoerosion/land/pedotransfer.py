"""Soil properties estimated from texture. Sand, silt, clay and organic matter are mass fractions."""

import bisect
import math
from typing import NamedTuple

PARTICLE_DENSITY_T_M3 = 2.65
_PERMEABILITY_LIMITS_MM_H = (1.0, 2.0, 5.0, 20.0, 60.0)  # between RUSLE's classes 6 (very slow) and 1 (rapid)
_GROUP_LIMITS_MM_H = (1.44, 14.4, 36.0)  # between hydrologic groups D, C, B and A, for deep soils
_FINE_GRANULAR = 2


class Hydraulics(NamedTuple):
    wilting_point: float
    field_capacity: float
    porosity: float
    conductivity_mm_h: float


def saxton_rawls(sand: float, clay: float, organic_matter: float) -> Hydraulics:
    """Saxton and Rawls (2006), with clay held at 0.6 and organic matter at 0.08, the ends of their data."""
    s, c, o = sand, min(clay, 0.6), 100 * min(organic_matter, 0.08)
    dry = -0.024 * s + 0.487 * c + 0.006 * o + 0.005 * s * o - 0.013 * c * o + 0.068 * s * c + 0.031
    moist = -0.251 * s + 0.195 * c + 0.011 * o + 0.006 * s * o - 0.027 * c * o + 0.452 * s * c + 0.299
    drainable = 0.278 * s + 0.034 * c + 0.022 * o - 0.018 * s * o - 0.027 * c * o - 0.584 * s * c + 0.078
    wilting_point = max(1.14 * dry - 0.02, 0.01)
    field_capacity = max(1.283 * moist**2 + 0.626 * moist - 0.015, wilting_point + 0.02)
    porosity = max(field_capacity + 1.636 * drainable - 0.064 - 0.097 * s, field_capacity + 0.02)
    pore_size_index = math.log(field_capacity / wilting_point) / math.log(1500 / 33)
    conductivity_mm_h = 1930 * (porosity - field_capacity) ** (3 - pore_size_index)
    return Hydraulics(wilting_point, field_capacity, porosity, conductivity_mm_h)


def pore_size_index(sand: float, clay: float, porosity: float) -> float:
    """Brooks-Corey λ (AnnAGNPS 5-5), with sand held in 0.05..0.70 and clay in 0.05..0.60."""
    s, c, f = min(max(sand, 0.05), 0.70), min(max(clay, 0.05), 0.60), porosity
    linear = -0.7842831 + 1.77544 * s - 1.062498 * f - 3.088295 * s * f
    squares = -0.5304 * s**2 - 27.3493 * c**2 + 1.11134946 * f**2 + 2.6587 * s**2 * f**2 - 61.0522 * c**2 * f**2
    return math.exp(linear + squares - 2.35 * s**2 * c + 79.8746 * c**2 * f - 0.674491 * f**2 * c)


def conductivity_exponent(sand: float, clay: float, porosity: float) -> float:
    """Brooks-Corey exponent of unsaturated conductivity (AnnAGNPS 5-6)."""
    return 3 + 2 / pore_size_index(sand, clay, porosity)


def permeability_class(conductivity_mm_h: float) -> int:
    """The erodibility nomograph's class, from 1 (rapid) to 6 (very slow)."""
    return 6 - bisect.bisect(_PERMEABILITY_LIMITS_MM_H, conductivity_mm_h)


def hydrologic_group(conductivity_mm_h: float) -> int:
    """0 for A to 3 for D, from the least conductive layer."""
    return 3 - bisect.bisect(_GROUP_LIMITS_MM_H, conductivity_mm_h)


def group_of_texture(sand: float, clay: float) -> int:
    """The hydrologic group that a texture usually has (after NRCS's National Engineering Handbook 630.7; recalled)."""
    return 3 if clay > 0.4 else 2 if clay > 0.2 + 1e-9 else 0 if sand >= 0.75 and clay < 0.1 else 1


def texture_erodibility(sand: float, clay: float) -> float:
    """RUSLE K from the mean particle diameter alone, fitted to 225 soils of the world (Römkens and others 1997).

    It is in t·ha·h/(ha·MJ·mm). Unlike the nomograph, it holds for clays.
    """
    log_diameter_mm = sand * math.log10(1.025) + (1 - sand - clay) * math.log10(0.026) + clay * math.log10(0.001)
    return 0.0034 + 0.0405 * math.exp(-0.5 * ((log_diameter_mm + 1.659) / 0.7101) ** 2)


def nomograph_erodibility(
    silt_and_very_fine_sand: float,
    clay: float,
    organic_matter: float,
    permeability: int,
    structure: int = _FINE_GRANULAR,
) -> float:
    """RUSLE K in t·ha·h/(ha·MJ·mm), within the nomograph's range (Wischmeier and Smith 1978)."""
    texture = 100 * min(silt_and_very_fine_sand, 0.7) * 100 * (1 - clay)
    binding = 12 - 100 * min(organic_matter, 0.04)
    return max((2.1e-4 * binding * texture**1.14 + 3.25 * (structure - 2) + 2.5 * (permeability - 3)) / 759, 0.002)
