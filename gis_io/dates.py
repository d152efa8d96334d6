"""Dates and times as people spell them, as numpy values so that years 1 to 9999 work."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_TIME = r"(?:[ t]+(?P<hour>\d{1,2}):(?P<minute>\d\d)(?::\d\d(?:\.\d+)?)? ?(?P<half>[ap]m)? ?(?:z|utc|[+-]\d\d:?\d\d)?)?"
_SPELLINGS = (
    r"(?P<year>\d{4})[-/.](?P<month>\d{1,2})[-/.](?P<day>\d{1,2})",
    r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
    r"(?P<year>\d{4})(?P<ordinal>\d{3})",
    r"(?P<first>\d{1,2})[-/.](?P<second>\d{1,2})[-/.](?P<year>\d{4})",
    r"(?P<day>\d{1,2})\.?[- ](?P<name>[a-z]{3,9})\.?[- ,]+(?P<year>\d{4})",
    r"(?P<name>[a-z]{3,9})\.? (?P<day>\d{1,2}),? (?P<year>\d{4})",
)


class AmbiguousDates(ValueError):
    """Day and month cannot be told apart. The argument is the position of an example."""


def dates_from(year: Any, month: Any, day: Any) -> NDArray[np.datetime64]:
    """Dates from arrays of numbers; NaT where they name no day."""
    year, month, day = np.broadcast_arrays(
        *(np.nan_to_num(np.asarray(part, float), nan=-1) for part in (year, month, day))
    )
    valid = (year >= 1) & (year <= 9999) & (month >= 1) & (month <= 12) & (day >= 1) & (day <= 31)
    valid &= (year % 1 == 0) & (month % 1 == 0) & (day % 1 == 0)
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64).astype("datetime64[M]")
    dates = months.astype("datetime64[D]") + np.where(valid, day - 1, 0).astype(np.int64)
    return np.where(valid & (dates.astype("datetime64[M]") == months), dates, np.datetime64("NaT"))


def parse_times(texts: NDArray[np.str_], day_first: bool | None = None) -> NDArray[np.datetime64]:
    """Times to the minute, as written (a zone is ignored); NaT where a text is none.

    Whether 03/04/2012 starts with the day is settled by `day_first`, or else by the other dates in the column.
    """
    pending = pd.Series(texts, dtype=object).str.lower()
    times = np.full(len(texts), np.datetime64("NaT"), "datetime64[m]")
    for spelling in _SPELLINGS:
        parts = pending.str.extract(re.compile(f"^{spelling}{_TIME}$", re.ASCII)).dropna(subset="year")
        if len(parts):
            times[parts.index] = _times_of(parts, day_first)
            pending = pending.drop(parts.index)
    return times


def _times_of(parts: pd.DataFrame, day_first: bool | None) -> NDArray[np.datetime64]:
    numbers = parts.drop(columns=["half", "name"], errors="ignore").astype(float)
    if "name" in parts:
        numbers["month"] = parts["name"].str[:3].map({name: n for n, name in enumerate(_MONTHS, 1)})
    if "first" in parts:
        evidence = (numbers["first"] > 12).sum() - (numbers["second"] > 12).sum()
        unsettled = numbers.index[numbers["first"] != numbers["second"]]
        if day_first is None and not evidence and len(unsettled):
            raise AmbiguousDates(int(unsettled[0]))
        order = ["first", "second"] if (evidence > 0 if day_first is None else day_first) else ["second", "first"]
        numbers[["day", "month"]] = numbers[order].to_numpy()
    if "ordinal" in parts:
        new_year = dates_from(numbers["year"], 1, 1)
        dates = new_year + (numbers["ordinal"].to_numpy(np.int64) - 1)
        return np.where(dates.astype("datetime64[Y]") == new_year, dates, np.datetime64("NaT"))
    hour, minute = numbers["hour"].fillna(0), numbers["minute"].fillna(0)
    hour = hour.where(parts["half"].isna(), hour % 12 + 12 * (parts["half"] == "pm"))
    dates = dates_from(numbers["year"], numbers["month"], numbers["day"].where((hour <= 24) & (minute < 60)))
    return dates + (60 * hour + minute).to_numpy(np.int64).astype("timedelta64[m]")
