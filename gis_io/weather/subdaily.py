"""Days of weather, and the intervals of rain within them, from a table with several rows a day."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gis_io.errors import Report
from gis_io.tables import Sheet
from gis_io.weather.records import DailyRecord, Layout, RainIntervals, daily_record, require_within_limits
from gis_io.weather.running_totals import depths_of

# How the other readings of a day are joined. Radiation comes as the day's total at each reading's rate.
DAILY_STATISTICS = {
    "tmax_c": "max",
    "tmin_c": "min",
    **dict.fromkeys(("dewpoint_c", "humidity_pct", "sky_cover_pct", "wind_m_s", "solar_mj_m2"), "mean"),
}
_MINUTES_PER_DAY = 1440


def usual_step_minutes(times: NDArray[np.datetime64]) -> int:
    return int(pd.Series(np.diff(np.unique(times.astype("datetime64[m]").astype(np.int64)))).mode().min())


def subdaily_record(
    sheet: Sheet,
    times: NDArray[np.datetime64],
    values: Mapping[str, NDArray[np.float64]],
    layout: Layout,
    report: Report,
) -> DailyRecord:
    """Each depth falls in the interval that starts at its time, unless its service stamps the end."""
    order, step = np.argsort(times, kind="stable"), usual_step_minutes(times)
    sheet, times, values = sheet.rows(order), times[order], {name: one[order] for name, one in values.items()}
    if "precip_mm" in values:
        values["precip_mm"] = depths_of(sheet.path, times, values["precip_mm"], layout, report)
    require_within_limits(sheet, {name: one for name, one in values.items() if name != "solar_mj_m2"})
    minute = (times + np.timedelta64(round(60 * (layout.shift_h or 0)), "m")).astype("datetime64[m]").astype(np.int64)
    readings = pd.DataFrame({**values, "row": np.arange(len(minute))}, index=minute)
    days, rain = _statistics(readings), None
    if "precip_mm" in values and readings["precip_mm"].notna().any():
        readings.index -= step * layout.stamps_the_end
        depth_mm, rain = _rain(sheet, readings["precip_mm"], step, layout, report)
        days = days.reindex(days.index.union(depth_mm.index)).fillna({"row": 0}).assign(precip_mm=depth_mm)
    days = days.loc[days.drop(columns="row").first_valid_index() : days.drop(columns="row").last_valid_index()]
    rows = days.pop("row").to_numpy(np.int64)
    columns = {str(name): column.to_numpy() for name, column in days.items()}
    dates = days.index.to_numpy().astype("datetime64[D]")
    return replace(daily_record(sheet.rows(rows), dates, columns, report, layout.wind_height_m), rain=rain)


def _statistics(readings: pd.DataFrame) -> pd.DataFrame:
    """A day with under half of the usual readings has none, and radiation needs nearly all."""
    by_day = readings.groupby(readings.index // _MINUTES_PER_DAY)
    days = by_day.agg({"row": "first"} | {name: how for name, how in DAILY_STATISTICS.items() if name in readings})
    for name in DAILY_STATISTICS.keys() & set(readings):
        count = by_day[name].count()
        days[name] = days[name].where(count >= (0.9 if name == "solar_mj_m2" else 0.5) * count[count > 0].median())
    return days


def _rain(
    sheet: Sheet, depth_mm: pd.Series, step: int, layout: Layout, report: Report
) -> tuple[pd.Series, RainIntervals]:
    """The days' totals, from depths by their first minute. A table with few dry rows lists only the rain."""
    is_regular = (np.diff(np.unique(depth_mm.index)) == step).mean() > 0.99
    lists_dry = bool((depth_mm > 0).mean() < 0.5 or (is_regular and (depth_mm == 0).any()))
    if lists_dry and (repeated := depth_mm.index.duplicated()).any():
        report.warn(f"{sheet.path.name}: {repeated.sum()} rows repeat a time; the first row of each time is used.")
        depth_mm = depth_mm[~repeated]
    depth_mm = depth_mm.groupby(level=0).sum(min_count=1)
    start = depth_mm.index.to_numpy()
    gaps, day = np.diff(start), start // _MINUTES_PER_DAY
    # The nearer neighbour gives a row's interval, so that a logger may change its step, or skip some.
    before, after = np.append(gaps[0], gaps), np.append(gaps, gaps[-1])
    minutes = np.minimum(np.minimum(before, _MINUTES_PER_DAY) if lists_dry else step, after)
    totals_mm = depth_mm.groupby(day).sum(min_count=1)
    if lists_dry:
        covered = pd.Series(minutes * depth_mm.notna().to_numpy()).groupby(day).sum()
        if layout.shift_h or layout.stamps_the_end:  # which cuts the first and the last day short
            ends = covered.index[[0, -1]]
            totals_mm, covered = totals_mm.drop(ends[covered[ends] < _MINUTES_PER_DAY / 2]), covered.iloc[1:-1]
        if partial := int(covered.between(1, _MINUTES_PER_DAY - step).sum()):
            report.warn(f"{sheet.path.name}: {partial} days lack some readings of rain; those times are taken as dry.")
    else:
        report.warn(f"{sheet.path.name} lists only wet times, of {step} minutes each; all others are taken as dry.")
        totals_mm = totals_mm.reindex(np.arange(day[0], day[-1] + 1), fill_value=0.0)
    wet = (depth_mm.to_numpy() > 0) & np.isin(day, totals_mm.index)
    return totals_mm, RainIntervals(start[wet] / 60, minutes[wet] / 60, depth_mm.to_numpy()[wet], True)
