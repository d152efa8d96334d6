"""WEPP's potential evapotranspiration (1995, 5.2.1 and 5.2.2, with their errata), on arrays of days."""

import numpy as np

from geoerosion.numerics.records import Array
from geoerosion.weather.evaporation import psychrometric_kpa_c

_MJ_M2_PER_LANGLEY = 0.04184


def slope_kpa_c(air_c: Array) -> Array:
    """Slope of the vapour pressure curve."""
    air_k = air_c + 273.15
    return 0.1 * 5304 / air_k**2 * np.exp(21.25 - 5304 / air_k)


def _saturation_kpa(air_c: Array) -> Array:
    return np.exp((16.78 * air_c - 116.9) / (air_c + 237.3))


def penman_mm(net_mj_m2: Array, air_c: Array, dewpoint_c: Array, wind_2m_m_s: Array, elevation_m: float) -> Array:
    """For a day with wind and humidity; `net_mj_m2` is less the heat that enters the soil."""
    slope, psychrometric = slope_kpa_c(air_c), psychrometric_kpa_c(elevation_m)
    drying = 6.43 * (1 + 0.53 * wind_2m_m_s) * (_saturation_kpa(air_c) - _saturation_kpa(dewpoint_c))
    return np.maximum(
        (slope * net_mj_m2 + psychrometric * drying) / (slope + psychrometric) / (2.501 - 0.002361 * air_c), 0
    )


def priestley_taylor_mm(absorbed_mj_m2: Array, air_c: Array, elevation_m: float) -> Array:
    """For a day without them, from the solar radiation that is not reflected."""
    slope = slope_kpa_c(air_c)
    return 1.28 * absorbed_mj_m2 / _MJ_M2_PER_LANGLEY / 58.3 * slope / (slope + psychrometric_kpa_c(elevation_m))
