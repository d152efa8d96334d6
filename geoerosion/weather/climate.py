"""The long-term climate, which sets crop seasons and the design storm of RUSLE's P."""

import numpy as np

from geoerosion.numerics.records import Array
from geoerosion.numerics.units import DAYS_PER_YEAR
from geoerosion.weather.dates import common_day_index
from geoerosion.weather.precipitation import design_rain_mm

_DAYS = np.arange(365)
_SEASON_DAYS = 61


class Climate:
    """Every complete day of the record, whatever the period, so that a longer run keeps the earlier days' results."""

    def __init__(self, dates: Array, precip_mm: Array, tmax_c: Array, tmin_c: Array) -> None:
        known = np.isfinite(precip_mm + tmax_c + tmin_c)
        self._dates, self._day = dates[known], common_day_index(dates[known])
        self.precip_mm = precip_mm[known]
        self.tmax_c, self.tmin_c = np.maximum(tmax_c, tmin_c)[known], np.minimum(tmax_c, tmin_c)[known]
        air_c = self.mean_by_day((self.tmax_c + self.tmin_c) / 2)
        self.annual_air_c = float(air_c.mean())
        seasonal_c = np.convolve(np.pad(air_c, _SEASON_DAYS // 2, "wrap"), np.ones(_SEASON_DAYS), "valid")
        self.coldest_day = int(seasonal_c.argmin())
        self.annual_precipitation_mm = float(self.precip_mm.mean() * DAYS_PER_YEAR)
        self.ten_year_rain_mm = design_rain_mm(self.precip_mm, 10)
        self.frost_free_days = float((self.mean_by_day(1.0 * (self.tmin_c <= 0)) < 0.05).sum())

    def altered(self, precipitation_factor: float, warming_c: float) -> "Climate":
        return Climate(
            self._dates, self.precip_mm * precipitation_factor, self.tmax_c + warming_c, self.tmin_c + warming_c
        )

    def mean_by_day(self, values: Array) -> Array:
        """The mean for each day of a 365-day year; days that the record lacks are interpolated."""
        days, count = np.unique(self._day, return_counts=True)
        return np.interp(_DAYS, days, np.bincount(self._day, values)[days] / count, period=len(_DAYS))
