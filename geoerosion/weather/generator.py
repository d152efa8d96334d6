"""A daily weather generator of the Richardson (1981) kind.

Wet days follow a two-state Markov chain and their depths a gamma distribution. Maximum and minimum
temperature and radiation have means that depend on the day being wet, and residuals that are
correlated with each other and with the day before.
"""

import numpy as np
from scipy import special

from geoerosion.numerics.jit import allocating_kernel
from geoerosion.numerics.records import Array, Record, Table, table
from geoerosion.numerics.units import MJ_M2_DAY_PER_W_M2
from geoerosion.weather.daily import Observed
from geoerosion.weather.dates import day_of_year, month_index
from geoerosion.weather.radiation import sun

WET_DAY_MM = 0.1
# Residuals of (Tmax, Tmin, radiation): x(t) = PERSISTENCE·x(t-1) + NOISE·n, Richardson's values for the USA.
PERSISTENCE = np.array([[0.567, 0.086, -0.002], [0.253, 0.504, -0.050], [-0.006, -0.039, 0.244]])
NOISE = np.array([[0.781, 0.0, 0.0], [0.328, 0.637, 0.0], [0.238, -0.341, 0.873]])


class Month(Record):
    """The climate of one calendar month. Radiation and dew point may be NaN."""

    wet_after_dry: float
    wet_after_wet: float
    wet_day_mean_mm: float
    wet_day_sd_mm: float
    tmax_mean_c: float
    tmax_sd_c: float
    tmin_mean_c: float
    tmin_sd_c: float
    wet_day_cooling_c: float  # of Tmax, against a dry day
    solar_mean_mj_m2: float
    dewpoint_mean_c: float


def wet_share(wet_after_dry: Array, wet_after_wet: Array) -> Array:
    """Long-run share of wet days."""
    return wet_after_dry / np.maximum(1 - wet_after_wet + wet_after_dry, 1e-9)


def generate_daily(months: Table[Month], dates: Array, latitude_deg: float, seed: int) -> Table[Observed]:
    """Weather for consecutive dates. A longer run keeps the earlier days."""
    climate = months[month_index(dates)]
    draws = np.random.default_rng([seed, 0]).random((len(dates), 5)).clip(1e-12, 1 - 1e-12)
    wet = _wet_days(draws[:, 0].copy(), climate["wet_after_dry"].copy(), climate["wet_after_wet"].copy())
    share = wet_share(climate["wet_after_dry"], climate["wet_after_wet"])
    tmax_residual, tmin_residual, solar_residual = _residuals(special.ndtri(draws[:, 2:]) @ NOISE.T).T

    excess_mm = np.maximum(climate["wet_day_mean_mm"] - WET_DAY_MM, 1e-3)
    shape = (excess_mm / np.maximum(climate["wet_day_sd_mm"], 1e-3)) ** 2
    depth_mm = WET_DAY_MM + special.gammaincinv(shape, draws[:, 1]) * excess_mm / shape

    cooling_c = climate["wet_day_cooling_c"]
    # The wet-dry contrast already supplies part of Tmax's variance.
    tmax_sd_c = np.sqrt(np.maximum(climate["tmax_sd_c"] ** 2 - share * (1 - share) * cooling_c**2, 0))
    tmax_c = climate["tmax_mean_c"] + cooling_c * (share - wet) + tmax_sd_c * tmax_residual
    tmin_c = climate["tmin_mean_c"] + climate["tmin_sd_c"] * tmin_residual

    clear_mj_m2 = 0.8 * sun(day_of_year(dates), latitude_deg, 0.0).extraterrestrial_w_m2 * MJ_M2_DAY_PER_W_M2
    solar_mj_m2 = climate["solar_mean_mj_m2"] / (1 - share / 2) * (1 - wet / 2)
    solar_mj_m2 += solar_residual * np.maximum(clear_mj_m2 - solar_mj_m2, 0) / 4
    return table(
        Observed,
        len(dates),
        precip_mm=depth_mm * wet,
        tmax_c=np.maximum(tmax_c, tmin_c),
        tmin_c=np.minimum(tmax_c, tmin_c),
        dewpoint_c=np.minimum(climate["dewpoint_mean_c"] + tmin_c - climate["tmin_mean_c"], (tmax_c + tmin_c) / 2),
        solar_mj_m2=np.clip(solar_mj_m2, 0.05 * clear_mj_m2, clear_mj_m2),
        humidity_pct=np.nan,
        sky_cover_pct=np.nan,
        wind_m_s=np.nan,
        rain_hour=np.nan,
        ei30=np.nan,
    )


def fit_daily(dates: Array, record: Table[Observed]) -> Table[Month]:
    """Monthly statistics of a record of consecutive days that covers all months."""
    month, wet = month_index(dates), record["precip_mm"] >= WET_DAY_MM
    after_wet, every_day = np.append(False, wet[:-1]), np.ones(len(dates), bool)

    def mean(values: Array, days: Array = every_day) -> Array:
        days = days & ~np.isnan(values)
        count = np.bincount(month[days], minlength=12)
        return np.bincount(month[days], values[days], 12) / np.where(count > 0, count, np.nan)

    def deviation(values: Array, days: Array = every_day) -> Array:
        return np.sqrt(mean((values - mean(values, days)[month]) ** 2, days))

    tmax_c = record["tmax_c"]
    return table(
        Month,
        12,
        wet_after_dry=np.nan_to_num(mean(wet * 1.0, ~after_wet), nan=1.0),
        wet_after_wet=np.nan_to_num(mean(wet * 1.0, after_wet)),
        wet_day_mean_mm=np.nan_to_num(mean(record["precip_mm"], wet)),
        wet_day_sd_mm=np.nan_to_num(deviation(record["precip_mm"], wet)),
        tmax_mean_c=mean(tmax_c),
        tmax_sd_c=deviation(tmax_c),
        tmin_mean_c=mean(record["tmin_c"]),
        tmin_sd_c=deviation(record["tmin_c"]),
        wet_day_cooling_c=np.nan_to_num(mean(tmax_c, ~wet) - mean(tmax_c, wet)),
        solar_mean_mj_m2=mean(record["solar_mj_m2"]),
        dewpoint_mean_c=mean(record["dewpoint_c"]),
    )


@allocating_kernel
def _wet_days(draws: Array, wet_after_dry: Array, wet_after_wet: Array) -> Array:
    wet, yesterday = np.zeros(len(draws)), False
    for day in range(len(draws)):
        yesterday = draws[day] < (wet_after_wet[day] if yesterday else wet_after_dry[day])
        wet[day] = yesterday
    return wet


@allocating_kernel
def _residuals(noise: Array) -> Array:
    residuals = noise.copy()
    for day in range(1, len(noise)):
        for variable in range(3):
            for other in range(3):
                residuals[day, variable] += PERSISTENCE[variable, other] * residuals[day - 1, other]
    return residuals
