"""Sheet and rill erosion on one day: storm erosivity and RUSLE's soil-loss ratio."""

import math

from geoerosion.land.field_work.tillage import SMOOTH_MM
from geoerosion.land.soil_water.curve_number import wet_fallow_runoff_mm
from geoerosion.land.state import CONSOLIDATED_DAYS
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation
from geoerosion.numerics.units import EI_SI_PER_US, KG_HA_CM_PER_LB_ACRE_INCH, MM_PER_INCH
from geoerosion.numerics.vector_math import quick_exp, quick_power

# AnnAGNPS 6-1 and Table 6-3, for water that comes evenly through 24 hours
_STEADY_EI_OF_AN_INCH, _STEADY_EI_POWER = EI_SI_PER_US * 9.41 / 24**1.1401, 2.119 * 24**0.0086

_TOPSOIL_CM = 10.0
# The least C that Agriculture Handbook 537 tabulates for undisturbed forest, and for grass (recalled). The
# subfactors alone go far lower, as they know no tracks, burrows or gaps between tussocks.
_LEAST_RATIO, _LEAST_SWARD_RATIO = 1e-4, 0.003


@equation
def day_erosivity(surface: Surface) -> float:
    """EI of the day's rain plus that of its snowmelt and sprinkling, MJ·mm/(ha·h)."""
    steady_mm = surface.snowmelt_mm + surface.sprinkled_mm
    steady = _STEADY_EI_OF_AN_INCH * quick_power(steady_mm / MM_PER_INCH, _STEADY_EI_POWER) if steady_mm > 0.0 else 0.0
    return surface.rain_erosivity + steady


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
def runoff_factor(surface: Surface, hydrologic_group: int, ratio: float) -> float:
    """Share of RUSLE's loss that the day's runoff carries, at a soil-loss `ratio`.

    As in Kinnell's USLE-M, loss is in proportion to runoff. It is RUSLE's in full where the land sheds as much as wet
    fallow of the same soil would. A sward's least ratio is a yearly mean that already allows for its little runoff.
    """
    water_mm = surface.rain_mm + surface.snowmelt_mm + surface.sprinkled_mm
    carried = min(1.0, surface.runoff_mm / max(wet_fallow_runoff_mm(hydrologic_group, water_mm), 1e-9))
    return carried + (1.0 - carried) * min(1.0, _LEAST_SWARD_RATIO / ratio) if surface.sward else carried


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
    return surface.exposed * max(ratio + _LEAST_SWARD_RATIO * surface.sward, _LEAST_RATIO)
