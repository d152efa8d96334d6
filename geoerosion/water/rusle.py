"""Sheet and rill erosion on one day: storm erosivity and RUSLE's soil-loss ratio."""

import math

import numpy as np

from geoerosion.land.state import CONSOLIDATED_DAYS
from geoerosion.land.surface import Surface
from geoerosion.land.tillage import SMOOTH_MM
from geoerosion.numerics.jit import equation
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import DAYS_PER_YEAR, EI_SI_PER_US, KG_HA_CM_PER_LB_ACRE_INCH, MM_PER_INCH
from geoerosion.numerics.vector_math import quick_exp, quick_power
from geoerosion.water.peak_flow import UNIFORM

# AnnAGNPS Table 6-3, in the order of STORM_TYPES
_EI_COEFFICIENT = np.array([15.03, 12.98, 17.90, 8.00, 9.41, 20.99, 21.84, 22.87, 23.96])
_EI_EXPONENT = np.array([0.5780, 0.7488, 0.4134, 0.2788, 1.1401, 0.2904, 0.2631, 0.2365, 0.2118])
_EI_OF_AN_INCH = EI_SI_PER_US * _EI_COEFFICIENT / 24**_EI_EXPONENT
_EI_POWER = 2.119 * 24**0.0086

_TOPSOIL_CM = 10.0
_LEAST_RATIO = 1e-4  # the least C tabulated for undisturbed forest; the subfactors alone go far lower
_EROSIVE_RAIN_MM = 12.7


@equation
def storm_erosivity(depth_mm: float, storm_type: int) -> float:
    """EI of a 24-hour storm, MJ·mm/(ha·h) (AnnAGNPS 6-1, which takes inches)."""
    return _EI_OF_AN_INCH[storm_type] * quick_power(depth_mm / MM_PER_INCH, _EI_POWER) if depth_mm > 0.0 else 0.0


def annual_erosivity(precip_mm: Array, storm_type: int) -> float:
    """R from a daily record, MJ·mm/(ha·h·yr)."""
    erosive_inches = precip_mm[precip_mm >= _EROSIVE_RAIN_MM] / MM_PER_INCH
    return float(_EI_OF_AN_INCH[storm_type] * (erosive_inches**_EI_POWER).sum() * DAYS_PER_YEAR / len(precip_mm))


@equation
def day_erosivity(surface: Surface, storm_type: int) -> float:
    """EI of the day's rain plus that of its snowmelt and sprinkling."""
    return storm_erosivity(surface.rain_mm, storm_type) + storm_erosivity(
        surface.snowmelt_mm + surface.sprinkled_mm, UNIFORM
    )


@equation
def canopy_subfactor(cover: float, fall_height_m: float) -> float:
    """CC."""
    return 1.0 - cover * quick_exp(-0.328 * fall_height_m)


@equation
def ground_cover_subfactor(cover: float, roughness_mm: float, effectiveness: float) -> float:
    """SC. `effectiveness` is b, per percent of cover: 0.035 where rill and interrill erosion are alike."""
    return quick_exp(-effectiveness * 100.0 * cover * quick_power(SMOOTH_MM / roughness_mm, 0.08))


@equation
def roughness_subfactor(roughness_mm: float) -> float:
    """SR."""
    return quick_exp(-0.026 * (roughness_mm - SMOOTH_MM))


@equation
def consolidation(days_since_tillage: float) -> float:
    """Cf, from 1 at tillage to 0.45 after seven years (RUSLE2's form)."""
    return 0.45 + quick_exp(-3.314 * (0.1804 + quick_power(days_since_tillage / CONSOLIDATED_DAYS, 1.439)))


@equation
def prior_use_subfactor(consolidated: float, root_kg_ha: float, buried_kg_ha: float) -> float:
    """PLU, from the roots and buried residue of the top 100 mm."""
    per_kg_ha = 1.0 / (_TOPSOIL_CM * KG_HA_CM_PER_LB_ACRE_INCH)
    binding = (0.00199 * root_kg_ha + 0.000416 * buried_kg_ha / math.sqrt(consolidated)) * per_kg_ha
    return 0.951 * consolidated * quick_exp(-binding)


@equation
def soil_loss_ratio(surface: Surface, rock_cover: float, effectiveness: float = 0.035) -> float:
    """The day's C factor: PLU·CC·SC·SR, on the share of the land that is soil."""
    roughness_mm = max(surface.roughness_mm, SMOOTH_MM)
    ground_cover = 1.0 - (1.0 - surface.residue_cover) * (1.0 - rock_cover)
    consolidated = consolidation(surface.days_since_tillage)
    ratio = (
        prior_use_subfactor(consolidated, surface.root_kg_ha, surface.buried_residue_kg_ha)
        * canopy_subfactor(surface.canopy_cover, surface.fall_height_m)
        * ground_cover_subfactor(ground_cover, roughness_mm, effectiveness)
        * roughness_subfactor(roughness_mm)
    )
    return surface.exposed * max(ratio, _LEAST_RATIO)
