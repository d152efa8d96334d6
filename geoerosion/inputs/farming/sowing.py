"""When a crop is sown and harvested, from the monthly means of the climate (after Waha and others 2012).

Days count from 0 in years of 365, and may lie outside the year.
"""

from typing import NamedTuple

import numpy as np

from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.numerics.records import Array
from geoerosion.project.schema.days import day_of_year
from geoerosion.project.schema.farming import CropSection
from geoerosion.weather.climate import Climate

_MONTH_DAYS = np.array([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31])
# Waha's limits on the twelve months' coefficients of variation, and on the coldest month
_SEASONAL_RAIN, _SEASONAL_KELVIN, _MILD_WINTER_C, _WET_SEASON_DAYS = 0.4, 0.01, 10.0, 120
# Set by judgement
_LATEST_BEFORE_MIDWINTER_DAYS, _AUTUMN_DAYS, _SLOWING_WINTER_C = 60, 120, 13.0
_COOL_SEASON_OPTIMUM_C, _TOO_HOT_BY_C = 22.0, 5.0
_HEAT_OF_A_WARM_DAY = 0.9  # as a share of the most that a day can give
_LEAST_SEASON_DAYS, _DRYING_DAYS, _COLD_C = 60, 14, 4.0


class FarmYear(NamedTuple):
    air_c: Array  # by day, between the months' means
    coldest_day: int
    wet_day: int  # the first of the wettest 120
    has_winter: bool
    follows_rain: bool

    @property
    def first_day(self) -> int:
        """The harvests of one season all come in the 365 days from here."""
        day = self.wet_day + 30 if self.follows_rain else self.coldest_day
        return (day + 90) % DAYS_IN_YEAR - 90

    def air_from(self, day: int, days: int) -> Array:
        return self.air_c.take(np.arange(day, day + days), mode="wrap")


def farm_year(air_c: Array, rain_mm: Array, range_c: Array | float = 10.0) -> FarmYear:
    """From the twelve months' mean temperature, rain and daily range."""

    def daily(by_month: Array) -> Array:
        middles = _MONTH_DAYS.cumsum() - (_MONTH_DAYS + 1) / 2
        return np.asarray(np.interp(np.arange(DAYS_IN_YEAR), middles, by_month, period=DAYS_IN_YEAR))

    def sums_ahead(values: Array, days: int) -> Array:
        return np.convolve(np.append(values, values[: days - 1]), np.ones(days), "valid")

    demand = np.maximum(air_c + 17.8, 1) * np.sqrt(np.maximum(range_c, 1))  # Hargreaves, under an even sun
    has_winter = air_c.std() / (air_c.mean() + 273.15) > _SEASONAL_KELVIN
    has_rains = rain_mm.std() > _SEASONAL_RAIN * rain_mm.mean()
    return FarmYear(
        daily(air_c),
        int(sums_ahead(daily(air_c), 61).argmin() + 30) % DAYS_IN_YEAR,
        int(sums_ahead(daily(rain_mm / demand), _WET_SEASON_DAYS).argmax()),
        bool(has_winter),
        bool(not has_winter or (has_rains and air_c.min() > _MILD_WINTER_C)),
    )


def farm_year_of(climate: Climate) -> FarmYear:
    daily = ((climate.tmax_c + climate.tmin_c) / 2, climate.precip_mm, climate.tmax_c - climate.tmin_c)
    return farm_year(*map(climate.mean_by_month, daily))


# Stands in until the weather has been read
TEMPERATE = farm_year(12 - 13 * np.cos(np.arange(12) * np.pi / 6), np.ones(12))


def sowing_day(crop: CropSection, year: FarmYear) -> int:
    """For a perennial, it is also the day on which it wakes."""
    if crop.sow_on:
        return day_of_year(crop.sow_on)
    if crop.kind == "winter annual":
        first, days = year.coldest_day - DAYS_IN_YEAR // 2, DAYS_IN_YEAR // 2 - _LATEST_BEFORE_MIDWINTER_DAYS
        cool = (year.air_from(first, days) <= crop.sow_below_c) & year.has_winter
        return first + (int(cool.argmax()) if cool.any() else days)
    air_c, wet_c = year.air_from(year.coldest_day, DAYS_IN_YEAR), year.air_from(year.wet_day, _WET_SEASON_DAYS)
    too_hot_c = crop.optimum_c + _TOO_HOT_BY_C if crop.optimum_c <= _COOL_SEASON_OPTIMUM_C else np.inf
    if not year.has_winter or (year.follows_rain and wet_c.min() >= crop.sow_above_c and wet_c.mean() < too_hot_c):
        early = (year.coldest_day - year.wet_day) % DAYS_IN_YEAR - _LATEST_BEFORE_MIDWINTER_DAYS
        return year.wet_day + max(early, 0) * _overwinters(year.wet_day, year)
    if air_c.min() > max(crop.sow_above_c, _MILD_WINTER_C) and air_c.max() > too_hot_c:
        return year.coldest_day - crop.season_days[0] // 2
    if air_c.max() < crop.sow_above_c:
        return year.coldest_day + int(air_c.argmax()) - 45
    return year.coldest_day + 30 + int((air_c[30:] >= crop.sow_above_c).argmax())


def harvest_day(crop: CropSection, sown: int, year: FarmYear) -> int:
    """When it has had the heat of its shortest season, or its longest has passed, or the cold has come."""
    if crop.harvest_on:
        return sown + 1 + (day_of_year(crop.harvest_on) - sown - 1) % DAYS_IN_YEAR
    start, (shortest, longest) = _start_of_growth(crop, sown, year), crop.season_days
    days = int(np.clip(np.searchsorted(_warmth(crop, start, longest, year), 1.0), shortest, longest))
    warm = year.air_from(start, days) > max(crop.base_c, _COLD_C)
    cooled = np.flatnonzero(warm[:-1] & ~warm[1:])
    if len(cooled) and not warm[-1]:
        days = min(days, max(int(cooled[-1]) + _DRYING_DAYS, _LEAST_SEASON_DAYS))
    return start + days


def usual_heat(crop: CropSection) -> float:
    """The °C·days of its shortest season."""
    return _HEAT_OF_A_WARM_DAY * max(crop.optimum_c - crop.base_c, 1) * crop.season_days[0]


def share_of_heat(crop: CropSection, sown: int, harvested: int, year: FarmYear) -> float:
    """That of a season, as a share of what the crop gets where it is warm."""
    start = _start_of_growth(crop, sown, year)
    return float(_warmth(crop, start, max(harvested - start, 1), year)[-1])


def _start_of_growth(crop: CropSection, sown: int, year: FarmYear) -> int:
    """The season of a crop that is sown in autumn counts from midwinter."""
    to_midwinter = (year.coldest_day - sown) % DAYS_IN_YEAR
    waits = to_midwinter < 240 if crop.kind == "winter annual" else _overwinters(sown, year)
    return sown + to_midwinter * waits


def _overwinters(sown: int, year: FarmYear) -> bool:
    """Whether it is sown for the rains of a mild winter, as around the Mediterranean."""
    in_autumn = (year.coldest_day - sown) % DAYS_IN_YEAR < _AUTUMN_DAYS
    return bool(in_autumn and year.has_winter and year.follows_rain and year.air_c.min() < _SLOWING_WINTER_C)


def _warmth(crop: CropSection, start: int, days: int, year: FarmYear) -> Array:
    """Summed day by day; 1 is the heat of the shortest season."""
    heat = (year.air_from(start, days) - crop.base_c).clip(0, max(crop.optimum_c - crop.base_c, 1))
    return np.asarray(heat.cumsum() / usual_heat(crop))
