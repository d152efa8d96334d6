"""What every weather reader returns, and the checks that they share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gis_io.errors import Report, input_error, listed
from gis_io.tables import Sheet, sheet_of
from gis_io.text import key_of
from gis_io.weather.units import VARIABLES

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
    "ei30": (0, 100_000),
}
MISSING = ("m", -99, -99.9, -99.99, -999, -999.9, -9999, -9999.9, 999.9, 9999, 9999.9)


@dataclass(frozen=True)
class Layout:
    """What the user says of a file, and of the place. The fields are those of [[weather.tables]]."""

    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    missing: Sequence[str | float] = ()
    day_first: bool | None = None
    station: str | None = None
    wind_height_m: float | None = None
    shift_h: float | None = None  # added to the file's times
    site_utc_offset_h: float | None = None

    def unit_of(self, variable: str) -> str:
        """Empty if none was given."""
        return self.units.get(variable) or self.units.get(VARIABLES[variable].group, "")

    def choose_station(self, path: Path, stations: Sequence[str]) -> int:
        """The index of the station asked for, or of the only one."""
        keys = list(map(key_of, stations))
        if self.station is None and len(set(keys)) == 1:
            return 0
        if key_of(self.station) not in keys:
            problem = "it holds several stations" if self.station is None else f"it has no station '{self.station}'"
            raise input_error(
                path, "", problem, f"Choose with station in [[weather.tables]], or --station: {listed(stations)}."
            )
        return keys.index(key_of(self.station))

    def stamped_in_utc(self, path: Path, report: Report) -> "Layout":
        """The layout that moves UTC to the site's standard time, unless the user gave a shift."""
        if self.shift_h is not None:
            return self
        known = self.site_utc_offset_h is not None
        change = (
            f"are moved by {self.site_utc_offset_h:+g} h to the basin's solar time zone"
            if known
            else "so are the days shown"
        )
        report.warn(f"{path.name}: its times are in UTC, and {change}.")
        return replace(self, shift_h=self.site_utc_offset_h)


@dataclass(frozen=True)
class RainIntervals:
    """Spells of steady rain, in order. Times are hours from the start of 1970."""

    start_h: NDArray[np.float64]
    duration_h: NDArray[np.float64]
    depth_mm: NDArray[np.float64]
    by_clock: bool  # read at fixed steps, rather than wherever the intensity changes


@dataclass(frozen=True)
class StormShapes:
    """Each day's storm as CLIGEN describes it."""

    duration_h: NDArray[np.float64]
    peak_ratio: NDArray[np.float64]  # the peak intensity over the mean


@dataclass(frozen=True)
class DailyRecord:
    """Distinct days in order. Columns are named as in LIMITS, with NaN where a value is missing."""

    dates: NDArray[np.datetime64]
    columns: dict[str, NDArray[np.float64]]
    wind_height_m: float | None = None  # if the file says
    rain: RainIntervals | StormShapes | None = None  # its course within the days


@dataclass(frozen=True)
class HourlyRecord:
    """Wind by [day, hour] on distinct days in order."""

    dates: NDArray[np.datetime64]
    speed_m_s: NDArray[np.float64]
    from_deg: NDArray[np.float64]
    wind_height_m: float | None = None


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


def require_within_limits(sheet: Sheet, columns: Mapping[str, NDArray[Any]]) -> None:
    """Refuse values, already in the product's units, that no weather has."""
    faults = Report()
    for name, values in columns.items():
        low, high = LIMITS[name]
        if (wrong := (values < low) | (values > high)).any():
            problem = f"{values[wrong][0]:g} is outside {low:g} to {high:g}"
            remedy = (
                "Check the value and its unit; list a marker of missing data under 'missing' in [[weather.tables]]."
            )
            faults.faults += input_error(
                sheet.path, f"line {sheet.lines[wrong][0]}, column {name}", problem, remedy
            ).faults
    faults.raise_faults()


def daily_record(
    sheet: Sheet,
    dates: NDArray[np.datetime64],
    columns: dict[str, Any],
    report: Report,
    wind_height_m: float | None = None,
) -> DailyRecord:
    """A record from a sheet's rows, already in the product's units."""
    require_within_limits(sheet, columns)
    rows = first_of_each_day(sheet, dates, report)
    known = {name: values[rows] for name, values in columns.items() if np.isfinite(values).any()}
    if not known:
        raise input_error(sheet.path, "", "every value is missing", "Use a file that has weather.")
    wet_mm = (rain_mm := known.get("precip_mm", np.zeros(0)))[rain_mm > 0]
    if len(wet_mm) > 50 and wet_mm.max() < 6 and len(rows) > 300:
        report.warn(
            f"{sheet.path.name}: the wettest day has only {wet_mm.max():g} mm. Check that the rain is not in inches."
        )
    return DailyRecord(dates[rows], known, wind_height_m)


def blank_separated(path: Path, lines: list[tuple[int, str]], names: list[str]) -> Sheet:
    """A sheet from numbered lines that each hold exactly these columns."""
    rows = [(number, line.split()) for number, line in lines if line.strip()]
    for number, cells in rows:
        if len(cells) != len(names):
            problem = f"it has {len(cells)} values where {len(names)} are expected"
            raise input_error(path, f"line {number}", problem, "Mend the line, or generate the file again.")
    return sheet_of(path, [(lines[0][0] - 1 if lines else 1, names), *rows])
