"""The product's own weather tables: daily values, and hourly wind."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gis_io.errors import Report, input_error, listed, suggestion
from gis_io.tables import Sheet
from gis_io.weather.records import LIMITS, MISSING, DailyRecord, HourlyRecord, daily_record

DAILY_COLUMNS = ("date", *LIMITS)
HOURLY_COLUMNS = ("time", "wind_m_s", "wind_dir_deg")
_LONGEST_BRIDGED_GAP_H = 6


def read_daily(sheet: Sheet, report: Report) -> DailyRecord:
    """date, and any of the columns in LIMITS. A trace (T) of precipitation is none."""
    unused = [name for name in sheet.columns if name not in DAILY_COLUMNS]
    if unused:
        report.warn(f"{sheet.path.name}: column {listed(unused)} is not used. {suggestion(unused[0], LIMITS)}")
    columns, faults = {}, Report()
    for name in LIMITS:
        with faults.collecting():
            trace = np.isin(sheet.text(name), ["T", "t"]) & (name == "precip_mm")
            markers = (*MISSING, "t") if trace.any() else MISSING
            columns[name] = np.where(trace, 0.0, sheet.numbers(name, *LIMITS[name], missing=markers))
    with faults.collecting():
        dates = sheet.times("date").astype("datetime64[D]")
    faults.raise_faults()
    if np.isfinite(columns["humidity_pct"]).any() and np.nanmax(columns["humidity_pct"]) <= 1:
        raise input_error(sheet.path, "column humidity_pct", "no value is above 1", "Give percent, not fractions.")
    return daily_record(sheet, dates, columns, report)


def read_hourly(sheet: Sheet, report: Report) -> HourlyRecord:
    """time, wind_m_s and wind_dir_deg."""
    sheet.require(*HOURLY_COLUMNS)
    speed_m_s, from_deg = (sheet.numbers(name, *LIMITS[name], missing=MISSING) for name in HOURLY_COLUMNS[1:])
    return hourly_record(sheet, sheet.times("time"), speed_m_s, from_deg, report)


def hourly_record(
    sheet: Sheet,
    times: NDArray[np.datetime64],
    speed_m_s: NDArray[np.float64],
    from_deg: NDArray[np.float64],
    report: Report,
) -> HourlyRecord:
    """Whole days from readings at any times: each hour has their mean speed, and the strongest one's direction.

    Gaps of up to six hours are bridged; a day with a longer one is left out.
    """
    hour = times.astype("datetime64[h]").astype(np.int64)
    readings = pd.DataFrame({"hour": hour, "speed": speed_m_s, "from": from_deg}).dropna(subset="speed")
    speeds = readings.groupby("hour")["speed"].mean()
    directions = readings.dropna().sort_values("speed", kind="stable").groupby("hour")["from"].last()
    if directions.empty:
        raise input_error(sheet.path, "", "no row has both a wind speed and a direction", "Use a record with wind.")
    days = np.unique(speeds.index // 24)
    hours = (24 * days[:, None] + np.arange(24)).ravel()
    known = speeds.index.to_numpy()
    before = known[np.maximum(np.searchsorted(known, hours, "right") - 1, 0)]
    after = known[np.minimum(np.searchsorted(known, hours), len(known) - 1)]
    gap_h = np.maximum(after, hours + 1) - np.minimum(before, hours - 1) - 1
    whole = (gap_h <= _LONGEST_BRIDGED_GAP_H).reshape(-1, 24).all(axis=1)
    if not whole.any():
        problem = f"every day has a gap of over {_LONGEST_BRIDGED_GAP_H} hours"
        raise input_error(sheet.path, "", problem, "Put daily wind in the daily weather, as wind_m_s.")
    hours = hours.reshape(-1, 24)[whole].ravel()
    if bridged := int((~np.isin(hours, known)).sum()):
        report.warn(f"{sheet.path.name}: {bridged} missing hours of wind were interpolated.")
    return HourlyRecord(
        days[whole].astype("datetime64[D]"),
        np.interp(hours, known, speeds).reshape(-1, 24),
        directions.reindex(hours, method="nearest").to_numpy().reshape(-1, 24),
    )
