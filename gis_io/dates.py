"""Dates and times as people spell them, as numpy values so that years 1 to 9999 work."""

import re
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

# How the months' names start in English, German, Dutch, French, Spanish, Portuguese and Italian
_MONTHS = (
    *("jan|ene|gen|jän", "f[eé][bv]", "m[aä]r|mrt|mrz", "a[pbv]r", "ma[yig]|mei", "jun|juin|giu", "jul|juil|lug"),
    *("aug|ago|ao[uû]", "se[pt]", "o[ckut]t", "nov", "d[eéi][cz]"),
)
_ZONE = r"(?:z|utc|gmt|(?:utc|gmt)?(?P<sign>[+-])(?P<zone_h>\d\d)(?::?(?P<zone_min>\d\d))?)"
_TIME = rf"(?:,?[ t]+(?P<hour>\d\d?):(?P<minute>\d\d)(?::\d\d(?:\.\d+)?)? ?(?P<half>[ap]m)? ?{_ZONE}?)?"
_NAME = r"(?P<name>[a-zäéûç]{3,10})\.?"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? )?"
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
_ISO = r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)"
_COMPACT = r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)"
_EITHER_ORDER = r"(?P<first>\d\d?)(?:[-/]|\. ?)(?P<second>\d\d?)(?:[-/]|\. ?)(?P<year>\d{4})"
_SPELLINGS = (
    _ISO + _TIME,
    _COMPACT + r"(?:[.,]0+)?" + _TIME,
    _COMPACT + r"[t: ]?(?P<hour>\d\d)(?::?(?P<minute>\d\d))?",
    _ISO + r"[t ](?P<hour>\d\d)",
    r"(?P<year>\d{4})(?P<ordinal>\d{3})",
    _WEEKDAY + _EITHER_ORDER + _TIME,
    rf"{_WEEKDAY}{_DAY}\.?[-/ ]?(?:de )?{_NAME}[-/ ,]*(?:de )?(?P<year>\d{{4}}){_TIME}",
    rf"{_WEEKDAY}{_NAME}[- ]{_DAY},?[- ](?P<year>\d{{4}}){_TIME}",
    r"(?P<year>\d{4})[年년] ?(?P<month>\d\d?)[月월] ?(?P<day>\d\d?)[日일]" + _TIME,
)
_SPREADSHEET_DAY_ZERO = np.datetime64("1899-12-30T00:00")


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
    if not "".join(pending).isascii():
        pending = pending.str.normalize("NFKC")
    times = np.full(len(texts), np.datetime64("NaT"), "datetime64[m]")
    for spelling in _SPELLINGS:
        parts = pending.str.extract(re.compile(f"^{spelling}$", re.ASCII)).dropna(subset="year")
        if len(parts):
            times[parts.index] = _times_of(parts, day_first)
            pending = pending.drop(parts.index)
    return times


def _times_of(parts: pd.DataFrame, day_first: bool | None) -> NDArray[np.datetime64]:
    parts = parts if "half" in parts else parts.assign(half=None)
    numbers = parts.drop(columns=["half", "name", "sign"], errors="ignore").astype(float)
    if "name" in parts:
        numbers["month"] = parts["name"].map({name: month_of(name) for name in parts["name"].unique()})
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
    hour, minute = numbers["hour"].fillna(0), numbers.reindex(columns=["minute"])["minute"].fillna(0)
    hour = hour.where(parts["half"].isna(), hour % 12 + 12 * (parts["half"] == "pm"))
    dates = dates_from(numbers["year"], numbers["month"], numbers["day"].where((hour <= 24) & (minute < 60)))
    return dates + (60 * hour + minute).to_numpy(np.int64).astype("timedelta64[m]")


def month_of(name: str) -> float:
    return next((number for number, starts in enumerate(_MONTHS, 1) if re.match(starts, name)), np.nan)


def utc_offsets_h(texts: NDArray[np.str_]) -> NDArray[np.float64]:
    """The zone that each time states, as in 14:00Z or 14:00-06:00; NaN where it states none."""
    zones = pd.Series(texts, dtype=object).str.lower().str.extract(rf"(?::\d\d(?:\.\d+)?|^\d{{4}}) ?({_ZONE})$")
    hours = zones["zone_h"].astype(float).fillna(0) + zones["zone_min"].astype(float).fillna(0) / 60
    return hours.where(zones["sign"] != "-", -hours).where(zones[0].notna()).to_numpy(float)


def spreadsheet_times(texts: NDArray[np.str_]) -> NDArray[np.datetime64] | None:
    """Times from a column of a spreadsheet's day numbers, such as 43101 for 1 January 2018; None for any other."""
    if not len(texts) or not all(re.fullmatch(r"[1-7]\d{4}([.,]\d+)?", text, re.ASCII) for text in texts):
        return None
    days = np.array([float(text.replace(",", ".")) for text in texts])
    if np.ptp(days) > 634 and len(days) > 30 and (days % 1000 <= 366).all():  # two digits of the year, and its day
        return None
    return _SPREADSHEET_DAY_ZERO + np.round(1440 * days).astype(np.int64).astype("timedelta64[m]")


def unswapped(texts: NDArray[np.str_], times: NDArray[np.datetime64]) -> NDArray[np.datetime64]:
    """Undoes what a spreadsheet does to dates in the other order than its own.

    It takes those up to the 12th as dates, with day and month swapped, and leaves the rest as text. They are swapped
    back only if the column looks just so, and is then more in order.
    """
    if len(times) < 3 or not any(re.match(_EITHER_ORDER, text) for text in texts):
        return times
    converted = np.array([re.match(_ISO, text) is not None for text in texts])
    days, months = times.astype("datetime64[D]"), times.astype("datetime64[M]")
    day, month = (days - months).astype(np.int64) + 1, months.astype(np.int64) % 12 + 1
    if not converted.any() or (converted != (day <= 12)).any():
        return times
    swapped = dates_from(times.astype("datetime64[Y]").astype(np.int64) + 1970, day, month) + (times - days)
    mended = np.where(converted, swapped, times)
    return mended if np.abs(np.diff(mended)).sum() < np.abs(np.diff(times)).sum() else times
