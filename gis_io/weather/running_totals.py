"""Precipitation that is logged as the total so far."""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from gis_io.errors import Report, input_error
from gis_io.weather.records import Layout

_ROUNDING_MM = 0.005
_LEAST_RISES = 10


def depths_of(
    path: Path, times: NDArray[np.datetime64], precip_mm: NDArray[np.float64], layout: Layout, report: Report
) -> NDArray[np.float64]:
    """The depth of each row, from rows in order. A running total is refused, unless it is declared or expected."""
    known = np.isfinite(precip_mm)
    if not known.any() or not (layout.running_total or _runs_on(precip_mm[known])):
        return precip_mm
    if layout.running_total is None and not layout.hour_of_rain:
        remedy = "Give running_total = true in [[weather.tables]], or the depth of each interval."
        raise input_error(path, "column of precipitation", "it seldom falls, so it looks like a running total", remedy)
    if layout.running_total is False:
        return precip_mm
    report.facts.append(f"Weather file: the precipitation in {path.name} is a running total")
    totals_mm, depths_mm = precip_mm[known], precip_mm.copy()
    change_mm = np.diff(totals_mm, prepend=totals_mm[0])
    fresh = _restarts(times[known] - np.timedelta64(int(layout.stamps_the_end), "m"), change_mm < -_ROUNDING_MM)
    depths_mm[known] = np.where(fresh, totals_mm, np.maximum(change_mm, 0))
    return depths_mm


def _runs_on(depth_mm: NDArray[np.float64]) -> bool:
    """A running total rises more often than it falls, and stays level above zero through dry spells."""
    change_mm = np.diff(depth_mm)
    rises, falls = (change_mm > _ROUNDING_MM).sum(), (change_mm < -_ROUNDING_MM).sum()
    if rises < _LEAST_RISES:
        return False
    level = (np.abs(change_mm) <= _ROUNDING_MM)[depth_mm[1:] > 20 * _ROUNDING_MM]
    stays = level.mean() if len(level) else 0.0
    # Drizzle in a bucket gauge is level too, but then it falls back to nothing from its lowest values.
    drops_mm = -change_mm[change_mm < -_ROUNDING_MM].sum()
    falls_whole = drops_mm >= 0.8 * depth_mm[:-1][change_mm < -_ROUNDING_MM].sum()
    return bool((rises > 5 * falls and stays > 0.05) or (rises > 1.5 * falls and stays > 0.5 and falls_whole))


def _restarts(times: NDArray[np.datetime64], falls: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Where it starts again from nothing. If it falls only as days or months begin, it starts with every one."""
    for unit in ("Y", "M", "D"):
        periods = times.astype(f"datetime64[{unit}]")
        begins = np.append(times[0] - periods[0] < times[1:2] - times[0], periods[1:] != periods[:-1])
        if len(begins) == len(falls) and falls.any() and begins[falls].all() and falls[begins].mean() > 0.1:
            return begins if not begins[1:].all() else falls
    return falls
