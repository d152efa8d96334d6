"""Looks at each record as a whole, for what a person would notice: a wrong unit, a dead gauge or a stuck sensor."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np

from geoerosion.numerics.records import Array
from geoerosion.numerics.units import DAYS_PER_YEAR
from geoerosion.weather.dates import month_index
from geoerosion.weather.windgen import wind_at_height
from gis_io.errors import Report
from gis_io.weather.parts import Content
from gis_io.weather.records import DailyRecord, HourlyRecord

# Beyond these a record is unusual enough to be worth a look, though a few true ones are.
_WETTEST_YEAR_MM = 6000
_HEAVIEST_WET_DAY_MM, _HEAVIEST_WHOLE_WET_DAY_MM = 45, 22  # on average; tenths are whole numbers
_LIGHTEST_WETTEST_DAY_MM = 6
_WINDIEST_YEAR_M_S, _WINDIEST_MONTH_M_S = 8.0, 12.0
_LEAST_DRY_SPELL_DAYS, _RAIN_MISSED_MM = 120, 200
_LEAST_STUCK_DAYS, _LEAST_ZERO_DAYS = 20, 3
_LEAST_KINDS = 15  # a record with fewer distinct values is made up, or too short to judge
_UNITS = "Check the unit in its header, or in [[weather.tables]]."


def scrutinised(content: Content, path: Path, report: Report) -> Content:
    """The same record, but without temperatures that can only mark a gap. All else that is odd gets an alert."""
    doubts: list[str] = []
    if isinstance(content, DailyRecord):
        columns, unknown = content.columns, np.full(len(content.dates), np.nan)
        content = _without_zeros(content, doubts)
        doubts += _of_rain(content.dates, columns.get("precip_mm", unknown))
        doubts += _of_air(content)
        doubts += _of_wind(columns.get("wind_m_s", unknown), columns.get("wind_dir_deg", unknown), content, 1)
    elif isinstance(content, HourlyRecord):
        doubts += _of_wind(content.speed_m_s.ravel(), content.from_deg.ravel(), content, 24)
    for doubt in doubts:
        report.alert(f"{path.name}: {doubt}")
    return content


def _run_lengths(values: Array) -> Array:
    """For each value, the length of the run of equal ones that it is in."""
    run = np.cumsum(np.append(True, values[1:] != values[:-1]))
    return np.bincount(run)[run]


def _of_rain(dates: Array, precip_mm: Array) -> Iterator[str]:
    known, span_days = np.isfinite(precip_mm), (dates[-1] - dates[0]).astype(int) + 1
    wet_mm = precip_mm[precip_mm > 0]
    depths_mm, counts = np.unique(wet_mm, return_counts=True)
    if len(wet_mm) > 50 and wet_mm.max() < _LIGHTEST_WETTEST_DAY_MM and len(dates) > 300:
        yield f"the wettest day has only {wet_mm.max():.3g} mm. Check that the rain is not in inches."
    if len(depths_mm) < _LEAST_KINDS:
        return
    if not (precip_mm == 0).any() and len(wet_mm) < 0.8 * span_days:
        yield "no day has 0 mm, and many have nothing. If blank days are dry, give blank_is_dry in [[weather.tables]]."
    yearly_mm, whole = precip_mm[known].mean() * DAYS_PER_YEAR, bool(np.allclose(wet_mm, wet_mm.round(), rtol=0))
    is_too_wet = yearly_mm > _WETTEST_YEAR_MM and known.sum() > 300
    if is_too_wet or wet_mm.mean() > (_HEAVIEST_WHOLE_WET_DAY_MM if whole else _HEAVIEST_WET_DAY_MM):
        cause = "all whole numbers, so they may be tenths of a mm" if whole else "which very few places have"
        yield f"the rain comes to {yearly_mm:,.0f} mm a year and {wet_mm.mean():.0f} mm a wet day, {cause}. {_UNITS}"
    top_mm = depths_mm[-1]
    if counts[-1] >= 5 and top_mm > max(50, 1.3 * depths_mm[-2]):
        yield (
            f"the greatest rain, {top_mm:g} mm, comes on {counts[-1]} days, first on {dates[precip_mm == top_mm][0]}. "
            "If it marks a gap, list it under 'missing' in [[weather.tables]]."
        )
    yield from _of_dry_spell(dates, precip_mm)


def _of_dry_spell(dates: Array, precip_mm: Array) -> Iterator[str]:
    """A dead gauge reads 0 through months that are wet in the other years."""
    lengths = np.where(precip_mm == 0, _run_lengths(precip_mm), 0)
    first, days, month = int(lengths.argmax()), int(lengths.max()), month_index(dates)
    if days < _LEAST_DRY_SPELL_DAYS:
        return
    others = np.isfinite(precip_mm)
    others[first : first + days] = False
    usual_mm = np.bincount(month[others], precip_mm[others], 12) / np.maximum(np.bincount(month[others], None, 12), 1)
    if (missed_mm := usual_mm[month[first : first + days]].sum()) > _RAIN_MISSED_MM:
        yield (
            f"the rain is 0 for {days} days from {dates[first]}, which bring {missed_mm:.0f} mm in other years. "
            "If the gauge was dead, leave those days blank."
        )


def _without_zeros(daily: DailyRecord, doubts: list[str]) -> DailyRecord:
    """Both extremes are 0 on a rare winter's day, but not for days on end, nor in a warm month."""
    if not {"tmax_c", "tmin_c"} <= daily.columns.keys():
        return daily
    tmax_c, tmin_c, month = daily.columns["tmax_c"], daily.columns["tmin_c"], month_index(daily.dates)
    # A logger in Fahrenheit writes its own 0.
    zeros = (tmax_c == tmin_c) & (np.isclose(tmax_c, 0) | np.isclose(tmax_c, -160 / 9))
    rest = ~zeros & np.isfinite(tmax_c)
    usual_c = np.bincount(month[rest], tmax_c[rest], 12) / np.maximum(np.bincount(month[rest], None, 12), 1)
    zeros &= (_run_lengths(zeros) >= _LEAST_ZERO_DAYS) | (usual_c[month] - tmax_c > 15)
    if not zeros.any() or len(np.unique(tmax_c[rest])) < _LEAST_KINDS:
        return daily
    is_gap = zeros.mean() < 0.15  # more would be refused as a gap, without this cause
    doubts.append(
        f"tmax and tmin are both 0 on {zeros.sum()} days, first on {daily.dates[zeros][0]}, as when a logger fails. "
        + ("They are taken as missing." if is_gap else "Leave them blank, and add a file that fills the gap.")
    )
    mended = {name: np.where(zeros & is_gap, np.nan, daily.columns[name]) for name in ("tmax_c", "tmin_c")}
    return replace(daily, columns=daily.columns | mended)


def _of_air(daily: DailyRecord) -> Iterator[str]:
    for name in ("tmax_c", "tmin_c"):
        values = daily.columns.get(name, np.zeros(1))
        if len(np.unique(values[np.isfinite(values)])) < _LEAST_KINDS:
            continue
        lengths = _run_lengths(values)
        first = int(lengths.argmax())
        # Monthly means, written out for each day, are level throughout.
        if lengths[first] >= _LEAST_STUCK_DAYS and np.median(lengths) < 3:
            yield (
                f"{name} stays at {values[first]:g} for {lengths[first]} days from {daily.dates[first]}. "
                "If the sensor was stuck, leave those days blank."
            )
        if name == "tmax_c" and np.isfinite(values).sum() > 350 and np.nanmax(values) < 5:
            yield f"tmax_c never passes {np.nanmax(values):.0f} °C. Check that Celsius is not read as Fahrenheit."


def _of_wind(speed_m_s: Array, from_deg: Array, record: DailyRecord | HourlyRecord, per_day: int) -> Iterator[str]:
    speed_m_s, from_deg = speed_m_s[np.isfinite(speed_m_s)], from_deg[np.isfinite(from_deg)]
    if len(speed_m_s) >= 14 * per_day and len(np.unique(speed_m_s)) >= _LEAST_KINDS:
        mean_m_s = float(wind_at_height(speed_m_s.mean(), record.wind_height_m or 10.0, 10.0))
        if mean_m_s > (_WINDIEST_YEAR_M_S if len(speed_m_s) > 180 * per_day else _WINDIEST_MONTH_M_S):
            yield f"the mean wind is {mean_m_s:.1f} m/s, which few farms have. It may be km/h, mph or knots. {_UNITS}"
    if len(from_deg) >= 48 and 0 < from_deg.max() <= 36 and np.ptp(from_deg) > 0:
        unit = "rad" if from_deg.max() < 6.3 and (from_deg % 1).any() else "10deg"
        yield (
            f"no wind direction is above {from_deg.max():.3g}, so they may be "
            f"{'radians' if unit == 'rad' else 'tens of degrees'}. "
            f'If so, give units = {{ wind_dir = "{unit}" }} in [[weather.tables]].'
        )
