"""Records that are asked for a year at a time."""

import datetime
from collections.abc import Callable

import pandas as pd

from geoerosion.fetching.network.web import Absent, Refused
from geoerosion.progress import Progress

_LAG_DAYS = 10  # the reanalyses are up to a week behind


def last_day() -> datetime.date:
    return datetime.date.today() - datetime.timedelta(_LAG_DAYS)


def span_of(year: int) -> tuple[datetime.date, datetime.date]:
    return datetime.date(year, 1, 1), min(datetime.date(year, 12, 31), last_day())


def is_over(year: int) -> bool:
    return year < last_day().year


def require_whole(table: pd.DataFrame, year: int) -> pd.DataFrame:
    """A reply that states no length can be cut without a sign, but for its last rows. Raises ValueError."""
    if table.empty or (is_over(year) and table.index.max() < pd.Timestamp(year, 12, 31)):
        raise ValueError("it ends before the year does")
    return table


def by_year(years: range, fetch: Callable[[int], pd.DataFrame], progress: Progress, description: str) -> pd.DataFrame:
    """The years joined, without those that the service has not; raises if it has none."""
    tables, refusal = [], Refused("it has none of these years")
    with progress.bar(description, len(years)) as advance:
        for year in years:
            try:
                tables.append(fetch(year).dropna(how="all"))
            except Refused as error:
                refusal = error
            advance(1)
    if not tables:
        raise refusal
    if (joined := pd.concat(tables)).empty:
        raise Absent("it has no values for these years")
    return joined[~joined.index.duplicated()].sort_index()
