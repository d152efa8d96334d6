"""Soil temperature (WEPS H-91 to H-103), and frost that advances layer by layer (Jumikis; recalled)."""

import math

from geoerosion.land.soil import Soil
from geoerosion.land.state import Water
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.units import SECONDS_PER_DAY
from geoerosion.numerics.vector_math import quick_exp, quick_sqrt

FROZEN_W_M_C, THAWED_W_M_C = 1.5, 1.2
_SNOW_W_M_C = 0.2
_MULCH_M2_C_W_PER_KG_M2 = 0.3  # 15 mm of straw of conductivity 0.05
_FUSION_J_M3 = 334_000.0 * 1000.0
_DEEPEST_FROST_MM = 3000.0
_STEADY_DEPTH_M = 2.0  # below the frost, where the soil has the annual mean temperature


@equation
def thermal_conductivity_w_m_c(density_t_m3: float, water: float, clay: float) -> float:
    """H-99 to H-103, from bulk density and volumetric water content."""
    a, d = 0.65 - 0.78 * density_t_m3 + 0.6 * density_t_m3**2, 0.03 + 0.1 * density_t_m3**2
    contact = ((1.0 + 2.6 / quick_sqrt(max(clay, 0.001))) * water) ** 2
    return a + 1.06 * density_t_m3 * water - (a - d) * quick_exp(-contact * contact)


@equation
def damping_depth_m(density_t_m3: float, water: float, clay: float) -> float:
    """Depth over which the daily temperature wave falls by e (H-96 to H-98, with a period of one day)."""
    heat_j_m3_c = 1e6 * (2.26 * density_t_m3 / 2.65 + 4.18 * water)
    return quick_sqrt(thermal_conductivity_w_m_c(density_t_m3, water, clay) / heat_j_m3_c * SECONDS_PER_DAY / math.pi)


@equation
def mean_soil_c(depth_m: float, surface_c: float, annual_c: float, damping_m: float) -> float:
    """A day's mean temperature at a depth (H-94, H-95)."""
    return surface_c + (annual_c - surface_c) * min(1.0, depth_m / (damping_m * math.sqrt(365.0)))


@equation
def soil_swing_c(depth_m: float, surface_swing_c: float, damping_m: float) -> float:
    """Half the daily range of temperature at a depth (H-91, H-92)."""
    return surface_swing_c * math.exp(-depth_m / damping_m)


@equation
def insulation_m2_c_w(snow_depth_mm: float, flat_residue_kg_m2: float) -> float:
    """Thermal resistance of what lies on the soil."""
    return snow_depth_mm / 1000.0 / _SNOW_W_M_C + flat_residue_kg_m2 * _MULCH_M2_C_W_PER_KG_M2


@equation
def _latent_j_m3(soil: Soil, water: Water, layer: int) -> float:
    return _FUSION_J_M3 * max(0.02, soil.wilting_point[layer] + water.soil_mm[layer] / soil.thickness_mm[layer])


@kernel
def front_depth_mm(soil: Soil, water: Water, start_mm: float, degree_days: float, cover: float, k: float) -> float:
    """Where a freezing or thawing front ends up. `cover` is in m²·°C/W, and `k` the soil's conductivity above it."""
    depth_m, bottom_m, left = start_mm / 1000.0, 0.0, degree_days * SECONDS_PER_DAY
    for layer in range(soil.layers):
        bottom_m = math.inf if layer == soil.layers - 1 else bottom_m + soil.thickness_mm[layer] / 1000.0
        if bottom_m > depth_m:
            latent, resistance = _latent_j_m3(soil, water, layer), cover + depth_m / k
            advance_m = k * (math.sqrt(resistance**2 + 2.0 * left / (latent * k)) - resistance)
            if depth_m + advance_m <= bottom_m:
                return 1000.0 * (depth_m + advance_m)
            left -= latent * (bottom_m - depth_m) * (resistance + (bottom_m - depth_m) / (2.0 * k))
            depth_m = bottom_m
    return 1000.0 * depth_m


@equation
def step_frost(soil: Soil, water: Water, mean_air_c: float, annual_air_c: float, cover: float) -> None:
    """Freeze or thaw from above, and thaw from below with the ground's own heat."""
    if mean_air_c < 0.0 and water.thaw_depth_mm > 0.0:
        refrozen_mm = front_depth_mm(soil, water, 0.0, -mean_air_c, cover, FROZEN_W_M_C)
        water.thaw_depth_mm = max(0.0, water.thaw_depth_mm - refrozen_mm)
    elif mean_air_c < 0.0:
        depth_mm = front_depth_mm(soil, water, water.frost_depth_mm, -mean_air_c, cover, FROZEN_W_M_C)
        water.frost_depth_mm = min(depth_mm, _DEEPEST_FROST_MM)
    elif water.frost_depth_mm <= 0.0:
        return
    elif water.snow_water_mm <= 0.0:
        water.thaw_depth_mm = front_depth_mm(soil, water, water.thaw_depth_mm, mean_air_c, cover, THAWED_W_M_C)
    ground_j_m2 = THAWED_W_M_C * max(annual_air_c, 0.0) / _STEADY_DEPTH_M * SECONDS_PER_DAY
    water.frost_depth_mm -= 1000.0 * ground_j_m2 / _latent_j_m3(soil, water, soil.layers - 1)
    if water.thaw_depth_mm >= water.frost_depth_mm:
        water.frost_depth_mm = water.thaw_depth_mm = 0.0


@equation
def frozen_share(water: Water, top_mm: float, bottom_mm: float) -> float:
    """Share of the soil between two depths that is frozen."""
    return max(0.0, min(bottom_mm, water.frost_depth_mm) - max(top_mm, water.thaw_depth_mm)) / (bottom_mm - top_mm)


@equation
def frozen_conductivity_factor(water_content: float, field_capacity: float) -> float:
    """Conductivity of frozen soil / unfrozen (WEPP 6.9.4, corrected). Dry frozen soil conducts more."""
    return max(0.1, 2.0 - 1.9 * water_content / field_capacity)
