"""WEPS's potential evapotranspiration and sunrise (HYDROLOGY, H-12 to H-32 and H-52 to H-58), on arrays of days."""

import math

import numpy as np

from geoerosion.numerics.records import Array
from geoerosion.numerics.units import SECONDS_PER_DAY

_SEA_LEVEL_KPA = 101.325
_ROUGHNESS_LENGTH_M = 0.0025
_STEFAN_BOLTZMANN_MJ_DAY = 4.903e-9


def pressure_kpa(elevation_m: float) -> float:
    """H-15."""
    return 824.4996 * math.exp((elevation_m + 35702.8022) ** 2 / -607_940_000)


def slope_ratio(air_c: Array) -> Array:
    """Slope of the vapour pressure curve / psychrometric constant, at sea level (H-14)."""
    return 67.5242 * np.exp((air_c - 149.531) ** 2 / -4859.0665)


def saturation_kpa(air_c: Array) -> Array:
    """H-27."""
    return 129.07487 * np.exp((air_c - 149.195) ** 2 / -4160.7968)


def net_longwave_mj_m2(tmax_c: Array, tmin_c: Array, dewpoint_c: Array, clearness: Array, day_of_year: Array) -> Array:
    """Incoming minus outgoing (H-17, corrected H-18). `clearness` is solar / clear-sky radiation."""
    emissivity = (
        0.26 + 0.1 * np.exp(-((0.0154 * (day_of_year - 180)) ** 2)) - 0.139 * np.sqrt(saturation_kpa(dewpoint_c))
    )
    black_body = _STEFAN_BOLTZMANN_MJ_DAY * ((tmax_c + 273.15) ** 4 + (tmin_c + 273.15) ** 4) / 2
    return -black_body * emissivity * np.where(clearness > 0.7, 1.126 * clearness - 0.07, 1.017 * clearness - 0.06)


def van_bavel_mm(
    net_mj_m2: Array,
    tmax_c: Array,
    tmin_c: Array,
    dewpoint_c: Array,
    wind_m_s: Array,
    sensor_m: float,
    elevation_m: float,
) -> Array:
    """A day's potential evapotranspiration, never negative. The wind is measured at `sensor_m`."""
    air_c, pressure = (tmax_c + tmin_c) / 2, pressure_kpa(elevation_m)
    ratio = slope_ratio(air_c) * _SEA_LEVEL_KPA / pressure
    air_kg_m3 = 1.293 * pressure / _SEA_LEVEL_KPA / (1 + 0.00367 * air_c)
    mixing = 0.41**2 * wind_m_s * SECONDS_PER_DAY / math.log(sensor_m / _ROUGHNESS_LENGTH_M) ** 2
    deficit_kpa = (saturation_kpa(tmax_c) + saturation_kpa(tmin_c)) / 2 - saturation_kpa(dewpoint_c)
    advective_mm = air_kg_m3 * 0.622 * mixing / pressure * deficit_kpa
    return np.maximum((ratio * net_mj_m2 / (2.500277 - 0.002364 * air_c) + advective_mm) / (ratio + 1), 0)


def _year_angle(day_of_year: Array) -> Array:
    return 2 * np.pi / 365 * (day_of_year - 81.25)


def equation_of_time_min(day_of_year: Array) -> Array:
    """Corrected H-54."""
    angle = _year_angle(day_of_year)
    return 9.87 * np.sin(2 * angle) - 7.53 * np.cos(angle) - 1.5 * np.sin(angle)


def sunrise_h(day_of_year: Array, latitude_deg: float, east_of_meridian_deg: float) -> Array:
    """Standard time of sunrise, held from 0 to 11 h so that the 12 hours of evaporation fall within the day."""
    declination = np.radians(23.5) * np.sin(_year_angle(day_of_year))
    half_day_h = np.arccos(np.clip(-math.tan(math.radians(latitude_deg)) * np.tan(declination), -1, 1)) * 12 / np.pi
    return np.clip(12 - equation_of_time_min(day_of_year) / 60 - east_of_meridian_deg / 15 - half_day_h, 0, 11)
