"""Reads measured flow and sediment, and brings simulated days to the same dates."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from geoerosion.numerics.records import Array
from gis_io.errors import Report, input_error, listed, suggestion
from gis_io.tables import Sheet, read_table, sheet_of_frame
from gis_io.text import key_of

OUTLET = "outlet"
COLUMNS = {"flow": "flow_m3_s", "sediment": "sediment_t"}
# What else a column may be called, and the factor to our unit. A bare name is taken to have it.
_HEADERS = {
    "flow": {"flow_m3_s": 1.0, "flow_m3s": 1.0, "flow_cms": 1.0, "flow_cfs": 0.3048**3, "flow": 1.0},
    "sediment": {"sediment_t": 1.0, "sediment_kg": 1e-3, "sediment": 1.0},
}
_MISSING = (-9, -99, -999, -9999, -999999, "m", "ice", "eqp")
_STEPS = ("daily", "monthly")


class Observations(NamedTuple):
    source: Path
    dates: Array  # rising; days, or months
    values: dict[str, Array]  # by variable; NaN in gaps. A month has its mean flow and its total sediment.

    @property
    def monthly(self) -> bool:
        return bool(self.dates.dtype == "datetime64[M]")

    @property
    def first_days(self) -> Array:
        return self.dates.astype("datetime64[D]")

    @property
    def last_days(self) -> Array:
        return (self.dates + 1).astype("datetime64[D]") - 1

    def rows(self, chosen: Array) -> "Observations":
        return Observations(self.source, self.dates[chosen], {name: one[chosen] for name, one in self.values.items()})

    def matched(self, variable: str, daily: Array, start: np.datetime64) -> Array:
        """A simulated series from `start`, on the dates of the observations."""
        first, after = ((days - start).astype(np.int64) for days in (self.first_days, self.last_days + 1))
        if not self.monthly:
            return daily[first]
        totals = np.diff(np.append(0, np.cumsum(daily))[[first, after]], axis=0)[0]
        return totals / (after - first) if variable == "flow" else totals


def place_of(reach: str) -> str:
    return "the outlet" if reach == OUTLET else f"reach {reach}"


def read_gauges(source: Path | pd.DataFrame, step: str | None, report: Report) -> dict[str, Observations]:
    """By the reach at whose end each gauge stands. A row without one is of the OUTLET."""
    if step not in (None, *_STEPS):
        raise input_error("step", "", f"there is no '{step}'", suggestion(str(step), _STEPS))
    known = ["date", "reach", *(header for headers in _HEADERS.values() for header in headers)]
    if isinstance(source, pd.DataFrame):
        sheet = sheet_of_frame(source if "date" in source else source.reset_index(), "the observations")
    else:
        sheet = read_table(source, known)
    if unused := [name for name in sheet.columns if name not in known and name != "index"]:
        report.warn(f"{sheet.path.name}: column {listed(unused)} is not used.")
    reaches = np.array([key_of(reach) or OUTLET for reach in sheet.text("reach")])
    return {reach: _record(sheet.rows(reaches == reach), step, report) for reach in dict.fromkeys(reaches.tolist())}


def _record(sheet: Sheet, step: str | None, report: Report) -> Observations:
    values = _values(sheet, report)
    dates = _dates(sheet, step, report)
    observed = Observations(sheet.path, dates, values).rows(np.argsort(dates))
    return observed.rows(np.isfinite(list(observed.values.values())).sum(axis=0) > 0)


def within_period(observed: Observations, period: Array, report: Report) -> Observations:
    within = (observed.first_days >= period[0]) & (observed.last_days <= period[-1])
    span = f"the project's period, {period[0]} to {period[-1]}"
    if not within.any():
        raise input_error(observed.source, "", f"none of it lies within {span}", "Change [period], or the weather.")
    if not within.all():
        report.warn(f"{(~within).sum()} dates of {observed.source.name} lie outside {span}, and are not used.")
    return observed.rows(within)


def _values(sheet: Sheet, report: Report) -> dict[str, Array]:
    values: dict[str, Array] = {}
    for variable, headers in _HEADERS.items():
        if header := next((header for header in headers if header in sheet), None):
            numbers = sheet.numbers(header, 0, 1e9, missing=_MISSING) * headers[header]
            values |= {variable: numbers} if np.isfinite(numbers).any() else {}
            if header == variable:
                report.warn(f"{sheet.path.name}: column {header} names no unit, and is taken as {COLUMNS[variable]}.")
    if not values:
        problem = f"it has no values of flow_m3_s or sediment_t (the header has {listed(sheet.columns, 20)})"
        raise input_error(sheet.path, "", problem, "Give a date column and one or both of those.")
    return values


def _dates(sheet: Sheet, step: str | None, report: Report) -> Array:
    sheet.require("date")
    texts = pd.Series(sheet.text("date"), dtype=object)
    if (no_days := texts.str.fullmatch(r"\d{4}[-/.]\d\d?")).all():
        sheet = sheet.with_columns({"date": (texts + "-01").to_numpy(str)})
    days = sheet.times("date").astype("datetime64[D]")
    months = days.astype("datetime64[M]")
    day_of_month = (days - months).astype(np.int64) + 1
    marks_months = (day_of_month == 1).all() or (day_of_month == 15).all() or (days + 1 == months + 1).all()
    if step is None and marks_months and not no_days.all():
        report.warn(f"{sheet.path.name} is read as monthly: mean flow, and total sediment. If not, give --step daily.")
    dates = months if step == "monthly" or (step is None and marks_months) else days
    sheet.refuse(pd.Series(dates.astype(np.int64)).duplicated().to_numpy(), "date", "repeats", "Give each one row.")
    return dates
