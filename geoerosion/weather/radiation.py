"""Solar and net radiation (AnnAGNPS 5.3.1, 5.3.2). All are daily means in W/m², on arrays of days."""

from typing import NamedTuple

import numpy as np

from geoerosion.numerics.records import Array

SOIL_ALBEDO, SNOW_ALBEDO = 0.2, 0.8
_SOLAR_CONSTANT_W_M2 = 1367.0
_ECCENTRICITY = 0.0167238
_DUST_DEPLETION = 0.05
_STEFAN_BOLTZMANN = 5.672e-8
_GROUND_EMISSIVITY = 0.98


class Sun(NamedTuple):
    extraterrestrial_w_m2: Array
    air_mass: Array


def sun(day_of_year: Array, latitude_deg: float, elevation_m: float) -> Sun:
    """Radiation at the top of the atmosphere (5-44 to 5-50) and optical air mass (5-51, 5-52)."""
    latitude = np.radians(latitude_deg)
    declination = 0.40928 * np.cos(2 * np.pi / 365 * (172 - day_of_year))
    sunset = np.arccos(np.clip(-np.tan(latitude) * np.tan(declination), -1, 1))
    nearness = (1 + _ECCENTRICITY * np.cos(2 * np.pi / 365 * (day_of_year - 2))) ** 2 / (1 - _ECCENTRICITY**2)
    sines, cosines = np.sin(latitude) * np.sin(declination), np.cos(latitude) * np.cos(declination)
    altitude = np.arcsin(np.clip(sines + cosines * np.cos(sunset / 2), 0, 1))
    pressure_ratio = ((288 - 0.0065 * elevation_m) / 288) ** 5.256
    return Sun(
        np.maximum(_SOLAR_CONSTANT_W_M2 / np.pi * nearness * (sunset * sines + np.sin(sunset) * cosines), 0),
        pressure_ratio / (np.sin(altitude) + 0.15 * (np.degrees(altitude) + 3.885) ** -1.253),
    )


def atmosphere_factor(air_mass: Array, dewpoint_c: Array, albedo: float = SOIL_ALBEDO) -> Array:
    """Share of extraterrestrial radiation that reaches the ground under a clear sky (5-24 to 5-27)."""
    precipitable_water_cm = 0.85 * np.exp(0.110 + 0.0614 * dewpoint_c)
    path = air_mass * (0.465 + 0.134 * precipitable_water_cm)
    scattered = np.exp(-path * (0.129 + 0.171 * np.exp(-0.880 * air_mass)))
    absorbed = np.exp(-path * (0.179 + 0.421 * np.exp(-0.721 * air_mass)))
    diffuse = (1 - scattered - _DUST_DEPLETION) / 2
    return (absorbed + diffuse) / (1 - albedo * (1 - scattered + _DUST_DEPLETION) / 2)


def cloud_factor(sky_cover: Array) -> Array:
    """Share of clear-sky radiation under a sky cover of 0 to 1 (5-29)."""
    return 0.22 + 0.78 * (1 - sky_cover ** (5 / 3)) ** (2 / 3)


def sky_cover_from(solar_w_m2: Array, clear_sky_w_m2: Array) -> Array:
    """The inverse of `cloud_factor`."""
    factor = np.clip(solar_w_m2 / np.maximum(clear_sky_w_m2, 1e-6), 0.22, 1)
    return np.maximum(1 - ((factor - 0.22) / 0.78) ** 1.5, 0) ** 0.6


def solar_from_temperature_range(tmax_c: Array, tmin_c: Array, extraterrestrial_w_m2: Array) -> Array:
    """Hargreaves's estimate for inland sites (FAO-56, equation 50), at most the clear-sky 75 %."""
    return np.minimum(0.16 * np.sqrt(tmax_c - tmin_c), 0.75) * extraterrestrial_w_m2


def net_longwave_w_m2(air_c: Array, vapour_kpa: Array, sky_cover: Array) -> Array:
    """Incoming minus outgoing long-wave radiation (5-41, which takes hPa)."""
    sky_emissivity = (0.61 + 0.05 * np.sqrt(10 * vapour_kpa)) * (1 + 0.17 * sky_cover**2)
    return _STEFAN_BOLTZMANN * (air_c + 273.16) ** 4 * (sky_emissivity - _GROUND_EMISSIVITY)
