"""Reads measured flow and sediment, and brings simulated days to the same dates."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from geoerosion.numerics.records import Array
from gis_io.errors import Report, input_error, suggestion
from gis_io.stream_gauges import read_gauge_table
from gis_io.tables import Sheet, sheet_of_frame
from gis_io.text import key_of
from gis_io.weather.times import is_subdaily

OUTLET = "outlet"
COLUMNS = {"flow": "flow_m3_s", "sediment": "sediment_t"}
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


def read_gauges(
    source: Path | pd.DataFrame, step: str | None, report: Report, area_ha: float | None = None
) -> dict[str, Observations]:
    """By the reach at whose end each gauge stands. A row without one is of the OUTLET, which drains `area_ha`."""
    if step not in (None, *_STEPS):
        raise input_error("step", "", f"there is no '{step}'", suggestion(str(step), _STEPS))
    sheet, values = read_gauge_table(_as_sheet(source) if isinstance(source, pd.DataFrame) else source, area_ha, report)
    reaches = np.array([key_of(reach) or OUTLET for reach in sheet.text("reach")])
    return {
        reach: _record(sheet.rows(reaches == reach), pd.DataFrame(values)[reaches == reach], step, report)
        for reach in dict.fromkeys(reaches.tolist())
    }


def _as_sheet(frame: pd.DataFrame) -> Sheet:
    return sheet_of_frame(frame if "date" in frame else frame.reset_index(), "the observations")


def _record(sheet: Sheet, values: pd.DataFrame, step: str | None, report: Report) -> Observations:
    """Readings within a day give its mean flow and its total sediment."""
    dates, values = _dates(sheet, step, report), values.dropna(axis="columns", how="all")
    if values.empty:
        raise sheet.error(0, "reach", "has no values of flow_m3_s or sediment_t", "Give some, or remove its rows.")
    by_date = values.groupby(dates.astype(np.int64))
    joined = pd.DataFrame(
        {name: by_date[name].mean() if name == "flow" else by_date[name].sum(min_count=1) for name in values}
    ).dropna(how="all")
    columns = {str(name): column.to_numpy() for name, column in joined.items()}
    return Observations(sheet.path, joined.index.to_numpy().astype(dates.dtype), columns)


def within_period(observed: Observations, period: Array, report: Report) -> Observations:
    within = (observed.first_days >= period[0]) & (observed.last_days <= period[-1])
    span = f"the project's period, {period[0]} to {period[-1]}"
    if not within.any():
        raise input_error(observed.source, "", f"none of it lies within {span}", "Change [period], or the weather.")
    if not within.all():
        report.warn(f"{(~within).sum()} dates of {observed.source.name} lie outside {span}, and are not used.")
    return observed.rows(within)


def _dates(sheet: Sheet, step: str | None, report: Report) -> Array:
    texts = pd.Series(sheet.text("date"), dtype=object)
    if (no_days := texts.str.fullmatch(r"\d{4}[-/.]\d\d?")).all():
        sheet = sheet.with_columns({"date": (texts + "-01").to_numpy(str)})
    days = (times := sheet.times("date")).astype("datetime64[D]")
    if is_subdaily(times) and step != "monthly":
        report.warn(f"{sheet.path.name} has several rows a day; their mean flow and total sediment are used.")
        return days
    months = days.astype("datetime64[M]")
    day_of_month = (days - months).astype(np.int64) + 1
    marks_months = (day_of_month == 1).all() or (day_of_month == 15).all() or (days + 1 == months + 1).all()
    if step is None and marks_months and not no_days.all():
        report.warn(f"{sheet.path.name} is read as monthly: mean flow, and total sediment. If not, give --step daily.")
    dates = months if step == "monthly" or (step is None and marks_months) else days
    sheet.refuse(pd.Series(dates.astype(np.int64)).duplicated().to_numpy(), "date", "repeats", "Give each one row.")
    return dates
