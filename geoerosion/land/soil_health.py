"""Two figures by which planners judge whether a soil will last."""

import numpy as np

from geoerosion.numerics.records import Array
from geoerosion.numerics.units import T_HA_PER_KG_M2

LONGEST_LIFE_YR = 10_000.0
_TOPSOIL_MM, _FORMATION_MM_YR = 300.0, 0.05  # the second is recalled


def conditioning_index(residue_kg_m2: Array, texture_factor: Array, stir: Array, loss_t_ha_yr: Array) -> Array:
    """NRCS's Soil Conditioning Index, as WEPS computes it. Above zero, organic matter should rise."""
    organic_matter = residue_kg_m2 / (0.35155 * texture_factor) - 1
    return 0.4 * organic_matter + 0.4 * (1 - stir / 101) + 0.2 * (1 - loss_t_ha_yr / T_HA_PER_KG_M2 / 0.56939)


def texture_factor(sand: Array, silt: Array, clay: Array) -> Array:
    """How much more residue than a clay a soil needs to keep its organic matter, by its USDA class."""
    clays = (clay >= 0.4) | ((clay >= 0.35) & (sand > 0.45))
    clay_loams = (clay >= 0.27) | ((clay >= 0.2) & (silt < 0.28) & (sand > 0.45))
    return np.select([clays, clay_loams, silt + 2 * clay < 0.3], [1.0, 1.1, 1.6], 1.37)


def soil_life_yr(net_loss_t_ha_yr: Array, density_kg_m3: Array, depth_mm: Array) -> Array:
    """The years in which the top 0.3 m go, or all of a shallower soil (Evans and others 2020)."""
    thinning_mm_yr = net_loss_t_ha_yr / T_HA_PER_KG_M2 / density_kg_m3 * 1000 - _FORMATION_MM_YR
    return np.minimum(np.minimum(depth_mm, _TOPSOIL_MM) / np.maximum(thinning_mm_yr, 1e-9), LONGEST_LIFE_YR)
