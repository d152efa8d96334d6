"""Whole days of hourly wind, from readings at any times."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gis_io.errors import Report, input_error
from gis_io.tables import Sheet
from gis_io.weather.records import LIMITS, HourlyRecord, Layout, require_within_limits

_LONGEST_BRIDGED_GAP_H = 6


def hourly_record(
    sheet: Sheet,
    times: NDArray[np.datetime64],
    speed_m_s: NDArray[np.float64],
    from_deg: NDArray[np.float64],
    layout: Layout,
    report: Report,
    lenient: bool = False,
) -> HourlyRecord:
    """Whole days from readings at any times: each hour has their mean speed, and the strongest one's direction.

    Gaps of up to six hours are bridged; a day with a longer one is left out. If `lenient`, as for a raw download,
    an impossible reading is missing rather than a fault.
    """
    wrong = (speed_m_s < 0) | (speed_m_s > LIMITS["wind_m_s"][1]) | (from_deg < 0) | (from_deg > 360)
    if lenient and wrong.any():
        report.warn(
            f"{sheet.path.name}: {wrong.sum()} impossible readings are left out, first on line {sheet.lines[wrong][0]}."
        )
        speed_m_s, from_deg = np.where(wrong, np.nan, speed_m_s), np.where(wrong, np.nan, from_deg)
    require_within_limits(sheet, {"wind_m_s": speed_m_s, "wind_dir_deg": from_deg})
    if not lenient and pd.Series(times).duplicated().mean() > 1 / 3:
        report.alert(
            f"{sheet.path.name}: most times appear more than once, as if it held several stations. Their wind is "
            "averaged, which flattens the storms."
        )
    hour = (times + np.timedelta64(round(60 * (layout.shift_h or 0)), "m")).astype("datetime64[h]").astype(np.int64)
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
    if left_out := int(days[-1] - days[0] + 1 - whole.sum()):
        report.warn(
            f"{sheet.path.name}: {left_out} days have a gap of over {_LONGEST_BRIDGED_GAP_H} hours, and are left out."
        )
    if bridged := int((~np.isin(hours, known)).sum()):
        report.warn(f"{sheet.path.name}: {bridged} missing hours of wind were interpolated.")
    return HourlyRecord(
        days[whole].astype("datetime64[D]"),
        np.interp(hours, known, speeds).reshape(-1, 24),
        directions.reindex(hours, method="nearest").to_numpy().reshape(-1, 24),
        layout.wind_height_m,
    )
