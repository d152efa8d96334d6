"""WEPP's interrill and rill erodibility and critical shear (1989, chapter 6).

The cropland baselines are those of the later WEPP program, because the printed ones are unusable.
"""

import math
from typing import NamedTuple

from geoerosion.land.soil import Soil
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation
from geoerosion.numerics.vector_math import clip

_KG_M2_PER_KG_HA = 1e-4
_TO_150_MM = 1.5  # the adjustments count the top 150 mm, and the surface holds the top 100


class Detachability(NamedTuple):
    interrill_kg_s_m4: float
    rill_s_m: float
    critical_shear_pa: float


@equation
def cropland_baseline(soil: Soil) -> Detachability:
    """For a fresh seedbed."""
    if soil.sand < 0.3:
        clay = max(soil.clay, 0.1)
        return Detachability(6.054e6 - 5.513e6 * clay, 0.0069 + 0.134 * math.exp(-20.0 * clay), 3.5)
    fine_sand = min(soil.very_fine_sand, 0.4)
    rill = 0.00197 + 0.030 * fine_sand + 0.03863 * math.exp(-184.0 * max(soil.organic_matter, 0.0035))
    return Detachability(2.728e6 + 1.921e7 * fine_sand, rill, 2.67 + 6.5 * min(soil.clay, 0.4) - 5.8 * fine_sand)


@equation
def of_cropland(soil: Soil, surface: Surface) -> Detachability:
    """The baseline, reduced by roots and buried residue (6.11.1, 6.11.2, 6.14.1, without their factor of 1.1)."""
    baseline, per_kg_ha = cropland_baseline(soil), -0.56 * _KG_M2_PER_KG_HA * _TO_150_MM
    return Detachability(
        baseline.interrill_kg_s_m4 * math.exp(per_kg_ha * surface.root_kg_ha),
        baseline.rill_s_m * math.exp(per_kg_ha * surface.buried_residue_kg_ha),
        baseline.critical_shear_pa,
    )


@equation
def of_rangeland(soil: Soil, surface: Surface) -> Detachability:
    """6.12.1, 6.15.1 and 6.15.2, within the program's limits."""
    density_t_m3, humus = surface.bulk_density_kg_m3 / 1000.0, soil.organic_matter
    interrill = 1709.0 - 1765.0 * soil.sand - 645.0 * soil.silt - 4557.0 * humus - 902.0 * soil.field_capacity[0]
    roots_kg_m2 = surface.root_kg_ha * _KG_M2_PER_KG_HA
    rill = 0.0017 + 0.0024 * soil.clay - 0.0088 * humus - 0.00088 * density_t_m3 - 0.00048 * roots_kg_m2
    shear = 3.23 - 5.6 * soil.sand - 24.4 * humus + 0.9 * density_t_m3
    return Detachability(clip(1000.0 * interrill, 1e4, 2e6), clip(rill, 1e-5, 0.004), clip(shear, 0.3, 7.0))


@equation
def detachability(soil: Soil, surface: Surface, tilled: bool) -> Detachability:
    """Land that is never tilled counts as rangeland."""
    return of_cropland(soil, surface) if tilled else of_rangeland(soil, surface)
