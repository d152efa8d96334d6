"""WINDGEN: daily wind by month and direction from Weibull distributions, and its diurnal curve.

W-numbers are those of the WEPS technical description (1995).
"""

import math
from typing import NamedTuple

import numpy as np

from geoerosion.numerics.records import Array
from geoerosion.weather.dates import month_index

DIRECTIONS = 16
SECTOR_DEG = 360 / DIRECTIONS
CALM_M_S = 0.5
TYPICAL_MAX_MIN_RATIO = 1.6  # the median of Lubbock's months (Table W-2)
TYPICAL_PEAK_HOUR = 15.0
_STATION_ROUGHNESS_M = 0.025
_LEAST_SAMPLE_FOR_SHAPE = 1000  # hours
_LEAST_SAMPLE = 30


class WindStatistics(NamedTuple):
    """Arrays by [month, direction] or [month]. Direction 0 is north, and they run clockwise."""

    frequency: Array  # in any unit, the same as calm's
    calm: Array
    shape: Array  # Weibull k
    scale_m_s: Array  # Weibull c
    max_min_ratio: Array
    peak_hour: Array  # 1 to 24


class HourlyWind(NamedTuple):
    """Arrays by [day, hour]."""

    speed_m_s: Array
    from_deg: Array


def wind_at_height(wind_m_s: Array, measured_m: float, wanted_m: float) -> Array:
    """Move a wind along the logarithmic profile of a weather station (E-7)."""
    ratio = math.log(wanted_m / _STATION_ROUGHNESS_M) / math.log(measured_m / _STATION_ROUGHNESS_M)
    return wind_m_s * ratio


def sector_of(from_deg: Array | float) -> Array:
    """The nearest of the 16 directions."""
    return np.floor(np.asarray(from_deg) / SECTOR_DEG + 0.5).astype(np.int64) % DIRECTIONS


def diurnal_m_s(max_m_s: Array, min_m_s: Array, peak_hour: Array) -> Array:
    """Speeds by [day, hour] for hours 1 to 24 (W-14)."""
    phase = 2 * np.pi * (np.arange(1, 25) - peak_hour[:, None]) / 24
    return ((max_m_s + min_m_s)[:, None] + (max_m_s - min_m_s)[:, None] * np.cos(phase)) / 2


def spread_over_day(mean_m_s: Array, max_min_ratio: Array, peak_hour: Array) -> Array:
    """Speeds by [day, hour] around a daily mean (W-12 to W-14)."""
    min_m_s = 2 * mean_m_s / (1 + max_min_ratio)
    return diurnal_m_s(min_m_s * max_min_ratio, min_m_s, peak_hour)


def weibull_m_s(probability: Array, shape: Array, scale_m_s: Array) -> Array:
    """The speed that is not exceeded with a probability, which is held at 0.999 (corrected W-9)."""
    return scale_m_s * (-np.log(1 - np.minimum(probability, 0.999))) ** (1 / shape)


def generate_wind(statistics: WindStatistics, dates: Array, seed: int) -> HourlyWind:
    """One direction and one mean speed a day, spread over its hours. A longer run keeps the earlier days."""
    month = month_index(dates)
    direction_draw, speed_draw = np.random.default_rng([seed, 1]).random((len(dates), 2)).T
    cumulative = np.cumsum(np.column_stack([statistics.frequency, statistics.calm]), axis=1)
    sector = (direction_draw[:, None] >= (cumulative / cumulative[:, -1:])[month]).sum(axis=1)
    calm, sector = sector >= DIRECTIONS, sector % DIRECTIONS
    mean_m_s = weibull_m_s(speed_draw, statistics.shape[month, sector], statistics.scale_m_s[month, sector])
    speed_m_s = spread_over_day(mean_m_s * ~calm, statistics.max_min_ratio[month], statistics.peak_hour[month])
    return HourlyWind(speed_m_s, np.broadcast_to(sector[:, None] * SECTOR_DEG, speed_m_s.shape))


def fit_weibull(speeds_m_s: Array) -> tuple[float, float]:
    """Shape and scale by least squares on the twice-logged distribution, in classes of 1 m/s (W-6, W-7)."""
    edges_m_s = np.arange(1.5, speeds_m_s.max())
    below = np.searchsorted(np.sort(speeds_m_s), edges_m_s) / len(speeds_m_s)
    edges_m_s, below = edges_m_s[below > 0], below[below > 0]
    if len(np.unique(below)) < 2:
        return 20.0, float(speeds_m_s.mean())  # a steady wind
    # Weighted by the inverse standard error, or the sparse end classes would steer the line.
    weight = -np.log(1 - below) * np.sqrt((1 - below) / below)
    shape, intercept = np.polyfit(np.log(edges_m_s), np.log(-np.log(1 - below)), 1, w=weight)
    return float(shape), math.exp(-intercept / shape)


def fit_wind(dates: Array, record: HourlyWind) -> WindStatistics:
    """Statistics of an hourly record that covers all months.

    A direction with few hours takes its month's shape, as its own would give wild tails; a rare one its scale too.
    """
    months = [_fit_month(*(hours[month_index(dates) == month] for hours in record)) for month in range(12)]
    return WindStatistics(*(np.array(values) for values in zip(*months, strict=True)))


def _fit_month(speed_m_s: Array, from_deg: Array) -> tuple[Array, float, Array, Array, float, float]:
    """The generator puts the day's swing on top of its draw, so that swing is taken out before the fit."""
    by_hour, blowing = np.maximum(speed_m_s.mean(axis=0), CALM_M_S), speed_m_s > CALM_M_S
    ratio, peak_hour = by_hour.max() / by_hour.min(), by_hour.argmax() + 1.0
    speeds, sector = (speed_m_s * by_hour.mean() / by_hour)[blowing], sector_of(from_deg[blowing])
    hours = np.bincount(sector, minlength=DIRECTIONS)
    ample = hours >= _LEAST_SAMPLE
    relative = np.ones(DIRECTIONS)
    relative[ample] = (
        np.bincount(sector, speeds, DIRECTIONS)[ample] / hours[ample] / (speeds.mean() if ample.any() else 1)
    )
    pooled = fit_weibull(speeds / relative[sector]) if len(speeds) else (2.0, CALM_M_S)
    shape, scale_m_s = np.full(DIRECTIONS, pooled[0]), pooled[1] * relative
    for common in np.flatnonzero(hours >= _LEAST_SAMPLE_FOR_SHAPE):
        shape[common], scale_m_s[common] = fit_weibull(speeds[sector == common])
    return (hours / speed_m_s.size, 1 - blowing.mean(), shape, scale_m_s, ratio, peak_hour)
