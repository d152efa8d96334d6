"""What every weather reader returns, and the checks that they share."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gis_io.errors import Report, input_error
from gis_io.tables import Sheet, sheet_of

# The product's daily variables and the values that they can take.
LIMITS = {
    "precip_mm": (0, 2000),
    "tmax_c": (-90, 60),
    "tmin_c": (-90, 50),
    "dewpoint_c": (-100, 45),
    "humidity_pct": (0, 105),
    "solar_mj_m2": (0, 50),
    "sky_cover_pct": (0, 100),
    "wind_m_s": (0, 75),
    "wind_dir_deg": (0, 360),
    "rain_hour": (0, 24),
}
MISSING = ("m", -99, -99.9, -999, -999.9, -9999)


@dataclass(frozen=True)
class DailyRecord:
    """Distinct days in order. Columns are named as in LIMITS, with NaN where a value is missing."""

    dates: NDArray[np.datetime64]
    columns: dict[str, NDArray[np.float64]]


@dataclass(frozen=True)
class HourlyRecord:
    """Wind by [day, hour] on distinct days in order."""

    dates: NDArray[np.datetime64]
    speed_m_s: NDArray[np.float64]
    from_deg: NDArray[np.float64]


@dataclass(frozen=True)
class WindExtremes:
    """Each day's wind as WINDGEN's daily layout gives it."""

    dates: NDArray[np.datetime64]
    from_deg: NDArray[np.float64]
    max_m_s: NDArray[np.float64]
    min_m_s: NDArray[np.float64]
    peak_hour: NDArray[np.float64]


def first_of_each_day(sheet: Sheet, dates: NDArray[np.datetime64], report: Report) -> NDArray[np.intp]:
    """The rows to keep, in date order. Of a repeated day the first stands."""
    _, rows = np.unique(dates, return_index=True)
    if len(rows) < len(dates):
        repeated = np.setdiff1d(np.arange(len(dates)), rows)
        if len(repeated) > len(dates) / 3:
            remedy = "Give one row a day, for one station."
            raise input_error(sheet.path, f"line {sheet.lines[repeated[0]]}", "most days appear more than once", remedy)
        report.warn(
            f"{sheet.path.name}: {len(repeated)} rows repeat a day, first on line {sheet.lines[repeated[0]]}; "
            "the first row of each day is used."
        )
    return rows


def daily_record(sheet: Sheet, dates: NDArray[np.datetime64], columns: dict[str, Any], report: Report) -> DailyRecord:
    """A record from a sheet's rows, already in the product's units."""
    for name, values in columns.items():
        low, high = LIMITS[name]
        if (wrong := (values < low) | (values > high)).any():
            problem = f"{name} would be {values[wrong][0]:g}, outside {low:g} to {high:g}"
            raise input_error(sheet.path, f"line {sheet.lines[wrong][0]}", problem, "Check the value and its unit.")
    rows = first_of_each_day(sheet, dates, report)
    return DailyRecord(
        dates[rows], {name: values[rows] for name, values in columns.items() if np.isfinite(values).any()}
    )


def blank_separated(path: Path, lines: list[tuple[int, str]], names: list[str]) -> Sheet:
    """A sheet from numbered lines that each hold exactly these columns."""
    rows = [(number, line.split()) for number, line in lines if line.strip()]
    for number, cells in rows:
        if len(cells) != len(names):
            problem = f"it has {len(cells)} values where {len(names)} are expected"
            raise input_error(path, f"line {number}", problem, "Mend the line, or generate the file again.")
    return sheet_of(path, [(lines[0][0] - 1 if lines else 1, names), *rows])
