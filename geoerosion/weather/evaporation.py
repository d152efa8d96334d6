"""Humidity and Penman's potential evapotranspiration (AnnAGNPS 5.3.3), on arrays of days."""

import numpy as np

from geoerosion.numerics.records import Array
from geoerosion.numerics.units import MJ_M2_DAY_PER_W_M2

_KELVIN = 273.18  # as printed with 5-55


def saturation_kpa(air_c: Array) -> Array:
    """Saturation vapour pressure (5-55)."""
    air_k = air_c + _KELVIN
    return 0.1 * np.exp(54.879 - 5.029 * np.log(air_k) - 6790.5 / air_k)


def dewpoint_c(air_c: Array, humidity: Array) -> Array:
    """Dew point at a relative humidity of 0 to 1, by inverting 5-37."""
    exponent = np.log(np.maximum(humidity, 0.01)) + 17.62 * air_c / (243.12 + air_c)
    return 243.12 * exponent / (17.62 - exponent)


def psychrometric_kpa_c(elevation_m: float) -> float:
    """Psychrometric constant (5-13)."""
    return 6.6e-4 * (101 - 0.0115 * elevation_m + 5.44e-7 * elevation_m**2)


def soil_heat_mj_m2(air_c: Array) -> Array:
    """Heat entering the soil each day, from the three days before it (5-59)."""
    padded = np.pad(air_c, (3, 0), mode="edge")
    return 0.12 * (air_c - (padded[:-3] + padded[1:-2] + padded[2:-1]) / 3)


def penman_mm(
    net_radiation_w_m2: Array,
    soil_heat_mj_m2: Array,
    air_c: Array,
    vapour_kpa: Array,
    wind_2m_m_s: Array,
    elevation_m: float,
) -> Array:
    """Potential evapotranspiration in a day (5-53 to 5-60), never negative."""
    air_k, saturation = air_c + _KELVIN, saturation_kpa(air_c)
    slope = saturation / air_k * (6790.5 / air_k - 5.029)
    psychrometric = psychrometric_kpa_c(elevation_m)
    radiative = slope * (net_radiation_w_m2 * MJ_M2_DAY_PER_W_M2 - soil_heat_mj_m2)
    advective = psychrometric * (6.43 + 3.4079 * wind_2m_m_s) * np.maximum(saturation - vapour_kpa, 0)
    return np.maximum((radiative + advective) / (slope + psychrometric) / (2.501 - 0.0022 * air_c), 0)
