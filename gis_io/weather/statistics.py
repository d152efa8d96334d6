"""Monthly statistics for the weather generators."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gis_io.errors import Report, input_error, listed
from gis_io.tables import Sheet

_REQUIRED_CLIMATE = {
    "wet_after_dry": (0, 1),
    "wet_after_wet": (0, 1),
    "wet_day_mean_mm": (0, 200),
    "wet_day_sd_mm": (0, 200),
    "tmax_mean_c": (-70, 55),
    "tmax_sd_c": (0, 20),
    "tmin_mean_c": (-80, 45),
    "tmin_sd_c": (0, 20),
}
_OPTIONAL_CLIMATE = {"wet_day_cooling_c": (-20, 20), "solar_mean_mj_m2": (0, 45), "dewpoint_mean_c": (-80, 35)}
CLIMATE_COLUMNS = ("month", *_REQUIRED_CLIMATE, *_OPTIONAL_CLIMATE)
WIND_COLUMNS = ("month", "direction_deg", "frequency_pct", "weibull_k", "weibull_c_m_s")


@dataclass(frozen=True)
class ClimateTable:
    """Twelve values for each of CLIMATE_COLUMNS but the month; NaN where an optional one is missing."""

    columns: dict[str, NDArray[np.float64]]
    peak_30min_mm_h: NDArray[np.float64] | None = None  # the mean of each month's greatest 30-minute intensity
    storm_type: str | None = None


@dataclass(frozen=True)
class WindTable:
    """WINDGEN statistics by [month, direction] or [month]; NaN where the diurnal curve is not given."""

    frequency_pct: NDArray[np.float64]
    calm_pct: NDArray[np.float64]
    shape: NDArray[np.float64]
    scale_m_s: NDArray[np.float64]
    max_min_ratio: NDArray[np.float64]
    peak_hour: NDArray[np.float64]


def read_climate_table(sheet: Sheet, _: Report) -> ClimateTable:
    """One row a month."""
    month = _month_index(sheet)
    repeated = ~np.isin(np.arange(len(sheet)), np.unique(month, return_index=True)[1])
    sheet.refuse(repeated, "month", "appears twice", "Give one row a month.")
    sheet = sheet.rows(np.argsort(month))
    columns = {name: sheet.numbers(name, *limits, required=True) for name, limits in _REQUIRED_CLIMATE.items()}
    columns |= {name: sheet.numbers(name, *limits) for name, limits in _OPTIONAL_CLIMATE.items()}
    if not (sheet.numbers("peak_30min_mm_h", 0, 500) > 0).any():
        return ClimateTable(columns)
    return ClimateTable(columns, sheet.numbers("peak_30min_mm_h", required=True))


def read_wind_table(sheet: Sheet, report: Report) -> WindTable:
    """One row per month and direction. A row with a frequency and no direction_deg is the calm."""
    sheet.require(*WIND_COLUMNS)
    sheet = sheet.rows(np.isfinite(sheet.numbers("frequency_pct", 0, 100)))
    month, frequency_pct = _month_index(sheet), sheet.numbers("frequency_pct")
    sector = sheet.numbers("direction_deg", 0, 360) / 22.5
    sheet.refuse(
        np.abs(sector - np.round(sector)) > 0.05,
        "direction_deg",
        "is not one of 16 directions",
        "Use multiples of 22.5.",
    )
    calm = np.isnan(sector)
    if (windy := calm & (sheet.numbers("weibull_c_m_s") > 0) & (np.bincount(month[calm], None, 12)[month] > 1)).any():
        report.alert(f"{sheet.path.name}: line {listed(sheet.lines[windy])} has no direction, and is taken as calm.")
    blowing = ~calm & (frequency_pct > 0)
    winds, where = sheet.rows(blowing), (month[blowing], np.round(sector[blowing]).astype(int) % 16)
    repeated = ~np.isin(np.arange(len(winds)), np.unique(where[0] * 16 + where[1], return_index=True)[1])
    winds.refuse(repeated, "direction_deg", "appears twice in its month", "Give one row per month and direction.")

    def by_direction(name: str, low: float, high: float, absent: float) -> NDArray[Any]:
        values = np.full((12, 16), absent)
        values[where] = winds.numbers(name, low, high, required=True)
        return values

    def by_month(name: str, low: float, high: float) -> NDArray[Any]:
        values = np.full(12, np.nan)
        np.fmax.at(values, month, sheet.numbers(name, low, high))
        return values

    calm_pct = np.bincount(month[calm], frequency_pct[calm], 12)
    return WindTable(
        frequency_pct=by_direction("frequency_pct", 0, 100, 0.0),
        calm_pct=np.where(np.bincount(month, frequency_pct, 12) > 0, calm_pct, 100.0),
        shape=by_direction("weibull_k", 0.5, 50, 2.0),
        scale_m_s=by_direction("weibull_c_m_s", 0, 40, 0.0),
        max_min_ratio=by_month("max_min_ratio", 1, 50),
        peak_hour=by_month("hour_of_max", 0, 24),
    )


def _month_index(sheet: Sheet) -> NDArray[np.int64]:
    month = sheet.numbers("month", 1, 12, required=True).astype(np.int64)
    if missing := sorted(set(range(1, 13)) - set(month)):
        raise input_error(sheet.path, "column month", f"month {listed(missing)} is missing", "Give all twelve months.")
    return month - 1
