"""Completes a daily record and turns it into the forcing of the land."""

from typing import NamedTuple

import numpy as np

from geoerosion.numerics.records import Array, Record, Table, table
from geoerosion.numerics.units import MJ_M2_DAY_PER_W_M2
from geoerosion.weather import evaporation, radiation, van_bavel, wepp_demand
from geoerosion.weather.dates import day_of_year
from geoerosion.weather.windgen import wind_at_height

DEFAULT_WIND_2M_M_S = 2.0


class Site(NamedTuple):
    latitude_deg: float
    longitude_deg: float
    elevation_m: float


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
    rain_hour: float  # in which the rain starts, 1 to 24
    ei30: float  # MJ·mm/(ha·h), as if all fell as rain


class Forcing(Record):
    """One day's weather at the station, as the land needs it."""

    precipitation_mm: float
    erosivity: float  # EI30 of the part that falls as rain, MJ·mm/(ha·h)
    tmax_c: float
    tmin_c: float
    humidity: float  # relative, 0 to 1
    solar_mj_m2: float
    wind_m_s: float  # at 10 m
    rain_hour: float
    sunrise_h: float
    potential_et_mm: float
    potential_et_snow_mm: float  # with the albedo of snow


def forcing_from(
    dates: Array, observed: Table[Observed], site: Site, method: str = "annagnps"
) -> tuple[Table[Forcing], dict[str, int]]:
    """The forcing for consecutive days, and how many days rest on each estimate.

    `method` gives the potential evapotranspiration: "annagnps", "weps", "wepp" or "priestley-taylor".
    """
    elevation_m, days = site.elevation_m, day_of_year(dates)
    tmax_c, tmin_c = observed["tmax_c"], observed["tmin_c"]
    air_c = (tmax_c + tmin_c) / 2
    dewpoint_c = _or(observed["dewpoint_c"], evaporation.dewpoint_c(air_c, observed["humidity_pct"] / 100))
    estimates = {"dew point taken as the minimum temperature": int(np.isnan(dewpoint_c).sum())}
    unknown_air = np.isnan(dewpoint_c + observed["wind_m_s"])
    dewpoint_c = np.minimum(_or(dewpoint_c, tmin_c), air_c)
    vapour_kpa = evaporation.saturation_kpa(dewpoint_c)

    sun = radiation.sun(days, site.latitude_deg, elevation_m)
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

    if method == "wepp":
        estimates["Priestley-Taylor evaporation, for want of wind or humidity,"] = int(unknown_air.sum())
    if method == "weps":
        estimates["rain taken to start at midnight"] = int(
            (np.isnan(observed["rain_hour"]) & (observed["precip_mm"] > 0)).sum()
        )

    def potential_et_mm(albedo: float) -> Array:
        absorbed_w_m2, soil_heat = (1 - albedo) * solar_w_m2, evaporation.soil_heat_mj_m2(air_c)
        if method == "annagnps":
            return evaporation.penman_mm(
                absorbed_w_m2 + longwave_w_m2, soil_heat, air_c, vapour_kpa, wind_2m_m_s, elevation_m
            )
        absorbed_mj_m2 = absorbed_w_m2 * MJ_M2_DAY_PER_W_M2
        if method == "weps":
            clearness = np.minimum(1, solar_w_m2 / np.maximum(0.75 * sun.extraterrestrial_w_m2, 1e-6))
            net_mj_m2 = absorbed_mj_m2 + van_bavel.net_longwave_mj_m2(tmax_c, tmin_c, dewpoint_c, clearness, days)
            return van_bavel.van_bavel_mm(net_mj_m2, tmax_c, tmin_c, dewpoint_c, wind_2m_m_s, 2.0, elevation_m)
        net_mj_m2 = absorbed_mj_m2 + longwave_w_m2 * MJ_M2_DAY_PER_W_M2 - soil_heat
        return np.where(
            unknown_air | (method == "priestley-taylor"),
            wepp_demand.priestley_taylor_mm(absorbed_mj_m2, air_c, elevation_m),
            wepp_demand.penman_mm(net_mj_m2, air_c, dewpoint_c, wind_2m_m_s, elevation_m),
        )

    forcing = table(
        Forcing,
        len(dates),
        precipitation_mm=observed["precip_mm"],
        tmax_c=tmax_c,
        tmin_c=tmin_c,
        humidity=vapour_kpa / evaporation.saturation_kpa(air_c),
        solar_mj_m2=solar_w_m2 * MJ_M2_DAY_PER_W_M2,
        wind_m_s=wind_at_height(wind_2m_m_s, 2.0, 10.0),
        rain_hour=np.nan_to_num(observed["rain_hour"]),
        sunrise_h=van_bavel.sunrise_h(days, site.latitude_deg, (site.longitude_deg + 7.5) % 15 - 7.5),
        potential_et_mm=potential_et_mm(radiation.SOIL_ALBEDO),
        potential_et_snow_mm=potential_et_mm(radiation.SNOW_ALBEDO),
    )
    return forcing, {estimate: count for estimate, count in estimates.items() if count}


def _or(preferred: Array, fallback: Array) -> Array:
    return np.where(np.isnan(preferred), fallback, preferred)
