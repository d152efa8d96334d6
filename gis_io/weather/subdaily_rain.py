"""Days of precipitation, and the intervals within them, from a table of times and depths."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gis_io.errors import Report, input_error
from gis_io.tables import Sheet
from gis_io.weather.records import DailyRecord, Layout, RainIntervals, daily_record, require_within_limits

# How the other readings of a day are joined
DAILY_STATISTICS = {"tmax_c": "max", "tmin_c": "min", "dewpoint_c": "mean", "humidity_pct": "mean"}
_MINUTES_PER_DAY = 1440


def subdaily_record(
    sheet: Sheet,
    times: NDArray[np.datetime64],
    values: Mapping[str, NDArray[np.float64]],
    layout: Layout,
    report: Report,
) -> DailyRecord:
    """Each depth falls in the interval that starts at its time. A table with few dry rows lists only the rain."""
    require_within_limits(sheet, values)
    minute = (times + np.timedelta64(round(60 * (layout.shift_h or 0)), "m")).astype("datetime64[m]").astype(np.int64)
    readings = pd.DataFrame({**values, "row": np.arange(len(minute))}, index=minute).sort_index(kind="stable")
    _refuse_running_totals(sheet, readings["precip_mm"].dropna().to_numpy())
    lists_dry = bool((readings["precip_mm"] > 0).mean() < 0.5)
    if lists_dry and (repeated := readings.index.duplicated()).any():
        report.warn(f"{sheet.path.name}: {repeated.sum()} rows repeat a time; the first row of each time is used.")
        readings = readings[~repeated]
    depth_mm = readings["precip_mm"].groupby(level=0).sum(min_count=1)
    start = depth_mm.index.to_numpy()
    gaps = np.diff(start)
    step = int(pd.Series(gaps).mode().min())
    # The nearer neighbour gives a row's interval, so that a logger may change its step, or skip some.
    before, after = np.append(gaps[0], gaps), np.append(gaps, gaps[-1])
    minutes = np.minimum(np.minimum(before, _MINUTES_PER_DAY) if lists_dry else step, after)

    by_day = readings.groupby(readings.index // _MINUTES_PER_DAY)
    days = by_day.agg({"row": "first"} | {name: how for name, how in DAILY_STATISTICS.items() if name in values})
    days["precip_mm"] = by_day["precip_mm"].sum(min_count=1)
    if lists_dry:
        covered = pd.Series(minutes * depth_mm.notna().to_numpy()).groupby(start // _MINUTES_PER_DAY).sum()
        if partial := int(covered.between(1, _MINUTES_PER_DAY - step).sum()):
            report.warn(f"{sheet.path.name}: {partial} days lack some readings of rain; those times are taken as dry.")
    else:
        report.warn(f"{sheet.path.name} lists only wet times, of {step} minutes each; all others are taken as dry.")
        span = np.arange(days.index[0], days.index[-1] + 1)
        days = days.reindex(span).fillna({"row": 0}).assign(precip_mm=days["precip_mm"].reindex(span, fill_value=0.0))
    rows = days.pop("row").to_numpy(np.int64)
    columns = {str(name): column.to_numpy() for name, column in days.items()}
    record = daily_record(sheet.rows(rows), days.index.to_numpy().astype("datetime64[D]"), columns, report)
    wet = depth_mm.to_numpy() > 0
    return replace(record, rain=RainIntervals(start[wet] / 60, minutes[wet] / 60, depth_mm.to_numpy()[wet], True))


def _refuse_running_totals(sheet: Sheet, depth_mm: NDArray[np.float64]) -> None:
    """A running total seldom falls, and then stays level for long."""
    change = np.diff(depth_mm)
    if (change > 0).sum() > max(20, 5 * (change < 0).sum()) and ((change == 0) & (depth_mm[1:] > 0)).mean() > 0.05:
        raise input_error(
            sheet.path, "column of precipitation", "it looks like a running total", "Give the depth of each interval."
        )
