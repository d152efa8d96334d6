"""Fits each crop's season to the local climate, as a farmer does by choosing a variety."""

import numpy as np

from geoerosion.land.field_work.operations import HARVEST, KILL, PLANT, TILL, Operation, Toolshed
from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.land.plants.crop import PERENNIAL, WINTER_ANNUAL, Crop, warmth_of
from geoerosion.land.plants.growth import WINTER_MATURITY
from geoerosion.numerics.records import Array, Table
from geoerosion.weather.climate import Climate

LEAST_SEASON_HEAT = 400.0  # °C·day; no variety is quicker, so in a colder place the crop stays unripe
_MILD_WINTER_C = 5.0  # the coldest month that broadleaved evergreens bear (Prentice and others 1992; recalled)
_DRYING_DAYS = 14  # from maturity to harvest
_LONGEST_UNHARVESTED_DAYS = 150


def heat_by_day(crops: Table[Crop], grown: Array, climate: Climate) -> Array:
    """Mean heat units by [crop, day of the year]; zero but for the crops with the indices `grown`."""
    heat, daily = np.zeros((len(crops), DAYS_IN_YEAR)), warmth_of(crops[grown], climate.tmax_c, climate.tmin_c)
    heat[grown] = [climate.mean_by_day(of_crop) for of_crop in daily["heat_units"].T]
    return heat


def local_crops(crops: Table[Crop], follows_winter: Array, climate: Climate, heat: Array) -> Table[Crop]:
    """The crops as they grow here. Those that `follows_winter` marks keep their leaves where it is mild."""
    air_c = climate.mean_by_day((climate.tmax_c + climate.tmin_c) / 2)
    coldest_month_c = air_c.take(climate.coldest_day + np.arange(-15, 16), mode="wrap").mean()
    local = crops.copy()
    local["evergreen"] |= follows_winter & (coldest_month_c > _MILD_WINTER_C)
    local["year_heat"] = np.maximum(heat.sum(axis=1), LEAST_SEASON_HEAT)
    return local


def fit_seasons(
    operations: Table[Operation], days: Array, years: int, shed: Toolshed, heat: Array, coldest_day: int
) -> None:
    """Give each planting its heat to maturity, unless it has one. `days`, `heat` and `coldest_day` share a calendar."""
    action, period = operations["action"], years * DAYS_IN_YEAR
    ending = np.isin(action, (PLANT, KILL)) | ((action == TILL) & shed.implements["kills"][operations["implement"]])
    for index in np.flatnonzero(action == PLANT):
        planting, kind = operations[index], shed.crops[operations[index].crop].kind
        days_to = (days - days[index] - 1) % period + 1
        life_days = days_to[ending | (action == HARVEST)].min()
        harvested = (days_to[action == HARVEST] == life_days).any()
        to_midwinter = (coldest_day - days[index]) % DAYS_IN_YEAR
        waits = kind == WINTER_ANNUAL and to_midwinter < (life_days if harvested else DAYS_IN_YEAR // 2)
        planting.waiting_days = first = to_midwinter if waits else 0
        # A cover crop is ended before it is ripe, so its season is not cut to fit.
        last = life_days - _DRYING_DAYS if harvested else first + _LONGEST_UNHARVESTED_DAYS
        last = planting.season_days or last
        season = np.arange(DAYS_IN_YEAR) if kind >= PERENNIAL else np.arange(first, last)
        local = heat[planting.crop, (days[index] + season) % DAYS_IN_YEAR].sum() / (1 - WINTER_MATURITY * waits)
        planting.season_heat = planting.season_heat or max(local, LEAST_SEASON_HEAT)
