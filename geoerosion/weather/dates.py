"""Calendar parts of numpy dates, which unlike pandas timestamps reach from year 1 to 9999."""

import numpy as np

from geoerosion.numerics.records import Array


def year_of(dates: Array) -> Array:
    return dates.astype("datetime64[Y]").astype(np.int64) + 1970


def month_index(dates: Array) -> Array:
    """0 for January to 11 for December."""
    return dates.astype("datetime64[M]").astype(np.int64) % 12


def day_of_year(dates: Array) -> Array:
    """1 for 1 January."""
    return (dates - dates.astype("datetime64[Y]")).astype(np.int64) + 1


def common_day_index(dates: Array) -> Array:
    """Day of a 365-day year, from 0; 29 February repeats the 28th."""
    year = year_of(dates)
    leap = (year % 4 == 0) & ((year % 100 != 0) | (year % 400 == 0))
    day = day_of_year(dates) - 1
    return day - (leap & (day >= 59))


def same_season_in(dates: Array, record: Array) -> Array:
    """For each date, the index of a day in `record` (sorted) with the same place in the year.

    A date in the record gets itself; others cycle through its years. Where the record lacks that season, -1.
    """
    season, record_season = common_day_index(dates), common_day_index(record)
    # Leap days would count as extra years of 28 February and put that day out of step.
    ordinary = np.flatnonzero(
        np.append(True, np.diff(record_season) != 0) | np.append(True, np.diff(year_of(record)) != 0)
    )
    by_season = ordinary[np.argsort(record_season[ordinary], kind="stable")]
    years = np.bincount(record_season[ordinary], minlength=365)
    first = np.minimum(np.cumsum(years) - years, len(by_season) - 1)[season]
    turn = (year_of(dates) - year_of(record[by_season[first]])) % np.maximum(years[season], 1)
    cycled = np.where(years[season] > 0, by_season[first + turn], -1)
    own = np.minimum(np.searchsorted(record, dates), len(record) - 1)
    return np.where(record[own] == dates, own, cycled)
