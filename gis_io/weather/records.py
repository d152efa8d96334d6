"""What every weather reader returns, and the checks that they share."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from gis_io.errors import Report, input_error, listed
from gis_io.tables import Sheet, column_key, sheet_of
from gis_io.text import key_of
from gis_io.weather.headers import Meaning, read_header
from gis_io.weather.units import VARIABLES, find_unit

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
    """What is known of a file: first the keys of [[weather.tables]], then its use, and then its service's habits."""

    sheet: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    missing: Sequence[str | float] | Mapping[str, Sequence[str | float]] = ()
    day_first: bool | None = None
    station: str | None = None
    wind_height_m: float | None = None
    shift_h: float | None = None  # added to the file's times
    blank_is_dry: bool = False
    running_total: bool | None = None

    site_utc_offset_h: float | None = None
    site_deg: tuple[float, float] | None = None  # the basin's longitude and latitude
    wind_only: bool = False  # it is named only as [weather] wind

    # These are explained in downloads/services.toml.
    service: str = ""
    headers: Mapping[str, Meaning] = field(default_factory=dict)  # by pattern
    service_missing: Mapping[str, Sequence[float]] = field(default_factory=dict)
    traces: Sequence[float] = ()
    utc_offset_h: float | None = None
    stamps_the_end: bool = False
    instruments: bool = False
    hour_of_rain: bool = False

    def meaning(self, key: str) -> Meaning | None:
        """What a header means in this file, leaving the user's mapping aside."""
        own = next((meaning for pattern, meaning in self.headers.items() if re.fullmatch(pattern, key)), None)
        return own or read_header(key)

    def mapped(self, sheet: Sheet) -> dict[str, str]:
        """The column that the user names for each variable. A unit below the header may have joined its name."""
        keys = {name: column_key(header) for name, header in self.columns.items()}
        for name in [name for name in VARIABLES if name in keys and keys[name] not in sheet]:
            longer = (key for key in sheet.columns if key.startswith(f"{keys[name]}_"))
            keys[name] = next((key for key in longer if find_unit(name, key[len(keys[name]) :])), keys[name])
        return keys

    def missing_of(self, variable: str) -> list[str | float]:
        given = self.missing
        if isinstance(given, Mapping):
            given = [*given.get(variable, ()), *given.get(VARIABLES[variable].group, ())]
        return [*given, *self.service_missing.get(variable, ())]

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

    def stamped_in_utc(self, path: Path, report: Report, offset_h: float = 0.0) -> "Layout":
        """The layout that moves UTC, or an offset from it, to the site's time, unless the user gave a shift."""
        if self.shift_h is not None:
            return self
        zone = f"UTC{offset_h:+g}" if offset_h else "UTC"
        if self.site_utc_offset_h is None:
            report.warn(f"{path.name}: its times are in {zone}, and so are the days shown.")
            return self
        shift_h = self.site_utc_offset_h - offset_h
        report.warn(
            f"{path.name}: its times are in {zone}, and are moved by {shift_h:+g} h to the basin's solar time zone."
        )
        return replace(self, shift_h=shift_h)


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


class RainTotal(NamedTuple):
    """What a gauge gathered over several days."""

    last_day: np.datetime64
    days: int
    depth_mm: float


@dataclass(frozen=True)
class DailyRecord:
    """Distinct days in order. Columns are named as in LIMITS, with NaN where a value is missing."""

    dates: NDArray[np.datetime64]
    columns: dict[str, NDArray[np.float64]]
    wind_height_m: float | None = None  # if the file says
    rain: RainIntervals | StormShapes | None = None  # its course within the days
    totals: Sequence[RainTotal] = ()  # of days whose own precipitation is missing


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
    totals: Sequence[RainTotal] = (),
) -> DailyRecord:
    """A record from a sheet's rows, already in the product's units."""
    require_within_limits(sheet, columns)
    rows = first_of_each_day(sheet, dates, report)
    known = {name: values[rows] for name, values in columns.items() if np.isfinite(values).any()}
    if not (known or totals):
        raise input_error(sheet.path, "", "every value is missing", "Use a file that has weather.")
    return DailyRecord(dates[rows], known, wind_height_m, totals=totals)


def blank_separated(path: Path, lines: list[tuple[int, str]], names: list[str]) -> Sheet:
    """A sheet from numbered lines that each hold exactly these columns."""
    rows = [(number, line.split()) for number, line in lines if line.strip()]
    for number, cells in rows:
        if len(cells) != len(names):
            problem = f"it has {len(cells)} values where {len(names)} are expected"
            raise input_error(path, f"line {number}", problem, "Mend the line, or generate the file again.")
    return sheet_of(path, [(lines[0][0] - 1 if lines else 1, names), *rows])
