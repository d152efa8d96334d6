"""The long-term climate, which sets crop seasons and the erosivity of the rain."""

import numpy as np

from geoerosion.numerics.records import Array
from geoerosion.numerics.units import DAYS_PER_YEAR
from geoerosion.weather.dates import common_day_index, month_index

_SEASON_DAYS = 61


class Climate:
    """Every complete day of the record, whatever the period, so that a longer run keeps the earlier days' results."""

    def __init__(self, dates: Array, precip_mm: Array, tmax_c: Array, tmin_c: Array, ei30: Array | None = None) -> None:
        known = np.isfinite(precip_mm + tmax_c + tmin_c)
        self.dates, self._day = dates[known], common_day_index(dates[known])
        self.precip_mm = precip_mm[known]
        self.ei30 = np.full(known.sum(), np.nan) if ei30 is None else ei30[known]  # NaN where the record gives none
        self.tmax_c, self.tmin_c = np.maximum(tmax_c, tmin_c)[known], np.minimum(tmax_c, tmin_c)[known]
        air_c = self.mean_by_day((self.tmax_c + self.tmin_c) / 2)
        self.annual_air_c = float(air_c.mean())
        seasonal_c = np.convolve(np.pad(air_c, _SEASON_DAYS // 2, "wrap"), np.ones(_SEASON_DAYS), "valid")
        self.coldest_day = int(seasonal_c.argmin())
        self.annual_precipitation_mm = float(self.precip_mm.mean() * DAYS_PER_YEAR)
        self.frost_free_days = float((self.mean_by_day(1.0 * (self.tmin_c <= 0)) < 0.05).sum())

    def altered(self, precipitation_factor: float, warming_c: float, erosivity_by_month: Array) -> "Climate":
        return Climate(
            self.dates,
            self.precip_mm * precipitation_factor,
            self.tmax_c + warming_c,
            self.tmin_c + warming_c,
            self.ei30 * erosivity_by_month[month_index(self.dates)],
        )

    def mean_by_month(self, values: Array) -> Array:
        """The mean for each calendar month; months that the record lacks are interpolated."""
        return _cyclic_means(month_index(self.dates), values, 12)

    def mean_by_day(self, values: Array) -> Array:
        """The mean for each day of a 365-day year; days that the record lacks are interpolated."""
        return _cyclic_means(self._day, values, 365)


def _cyclic_means(season: Array, values: Array, seasons: int) -> Array:
    known, count = np.unique(season, return_counts=True)
    return np.interp(np.arange(seasons), known, np.bincount(season, values)[known] / count, period=seasons)
