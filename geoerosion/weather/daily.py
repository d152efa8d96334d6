"""Completes a daily record and turns it into the forcing of the land."""

import numpy as np

from geoerosion.numerics.records import Array, Record, Table, table
from geoerosion.numerics.units import MJ_M2_DAY_PER_W_M2
from geoerosion.weather import evaporation, radiation
from geoerosion.weather.dates import day_of_year
from geoerosion.weather.windgen import wind_at_height

DEFAULT_WIND_2M_M_S = 2.0


class Observed(Record):
    """One day of a record. Precipitation and temperatures are known; the rest may be NaN."""

    precip_mm: float
    tmax_c: float
    tmin_c: float
    dewpoint_c: float
    humidity_pct: float
    solar_mj_m2: float
    sky_cover_pct: float
    wind_m_s: float  # at 10 m


class Forcing(Record):
    """One day's weather at the station, as the land needs it."""

    precipitation_mm: float
    tmax_c: float
    tmin_c: float
    humidity: float  # relative, 0 to 1
    solar_mj_m2: float
    potential_et_mm: float
    potential_et_snow_mm: float  # with the albedo of snow


def forcing_from(
    dates: Array, observed: Table[Observed], latitude_deg: float, elevation_m: float
) -> tuple[Table[Forcing], dict[str, int]]:
    """The forcing for consecutive days, and how many days rest on each estimate."""
    tmax_c, tmin_c = observed["tmax_c"], observed["tmin_c"]
    air_c = (tmax_c + tmin_c) / 2
    dewpoint_c = _or(observed["dewpoint_c"], evaporation.dewpoint_c(air_c, observed["humidity_pct"] / 100))
    estimates = {"dew point taken as the minimum temperature": int(np.isnan(dewpoint_c).sum())}
    dewpoint_c = np.minimum(_or(dewpoint_c, tmin_c), air_c)
    vapour_kpa = evaporation.saturation_kpa(dewpoint_c)

    sun = radiation.sun(day_of_year(dates), latitude_deg, elevation_m)
    clear_sky_w_m2 = sun.extraterrestrial_w_m2 * radiation.atmosphere_factor(sun.air_mass, dewpoint_c)
    sky_cover = observed["sky_cover_pct"] / 100
    solar_w_m2 = _or(observed["solar_mj_m2"] / MJ_M2_DAY_PER_W_M2, clear_sky_w_m2 * radiation.cloud_factor(sky_cover))
    estimates["solar radiation estimated from the temperature range"] = int(np.isnan(solar_w_m2).sum())
    solar_w_m2 = _or(solar_w_m2, radiation.solar_from_temperature_range(tmax_c, tmin_c, sun.extraterrestrial_w_m2))
    sky_cover = _or(sky_cover, radiation.sky_cover_from(solar_w_m2, clear_sky_w_m2))
    longwave_w_m2 = radiation.net_longwave_w_m2(air_c, vapour_kpa, sky_cover)

    wind_2m_m_s = wind_at_height(observed["wind_m_s"], 10.0, 2.0)
    estimates[f"wind for evaporation taken as {DEFAULT_WIND_2M_M_S:g} m/s"] = int(np.isnan(wind_2m_m_s).sum())
    wind_2m_m_s = np.nan_to_num(wind_2m_m_s, nan=DEFAULT_WIND_2M_M_S)

    def potential_et_mm(albedo: float) -> Array:
        net_w_m2 = (1 - albedo) * solar_w_m2 + longwave_w_m2
        soil_heat = evaporation.soil_heat_mj_m2(air_c)
        return evaporation.penman_mm(net_w_m2, soil_heat, air_c, vapour_kpa, wind_2m_m_s, elevation_m)

    forcing = table(
        Forcing,
        len(dates),
        precipitation_mm=observed["precip_mm"],
        tmax_c=tmax_c,
        tmin_c=tmin_c,
        humidity=vapour_kpa / evaporation.saturation_kpa(air_c),
        solar_mj_m2=solar_w_m2 * MJ_M2_DAY_PER_W_M2,
        potential_et_mm=potential_et_mm(radiation.SOIL_ALBEDO),
        potential_et_snow_mm=potential_et_mm(radiation.SNOW_ALBEDO),
    )
    return forcing, {estimate: days for estimate, days in estimates.items() if days}


def _or(preferred: Array, fallback: Array) -> Array:
    return np.where(np.isnan(preferred), fallback, preferred)
