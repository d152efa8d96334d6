"""CLIGEN's station statistics (.par): fixed width, in inches, Fahrenheit and langleys."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.special import gamma

from gis_io.errors import Report, input_error
from gis_io.tables import Sheet, sheet_of
from gis_io.weather.statistics import ClimateTable, WindTable, read_climate_table
from gis_io.weather.units import MJ_M2_PER_LANGLEY

# Each statistic's line after "MEAN P", and its offset and scale
_LINES = {
    "wet_day_mean_mm": (0, 0, 25.4),
    "wet_day_sd_mm": (1, 0, 25.4),
    "wet_after_wet": (3, 0, 1),
    "wet_after_dry": (4, 0, 1),
    "tmax_mean_c": (5, -32, 5 / 9),
    "tmin_mean_c": (6, -32, 5 / 9),
    "tmax_sd_c": (7, 0, 5 / 9),
    "tmin_sd_c": (8, 0, 5 / 9),
    "solar_mean_mj_m2": (9, 0, MJ_M2_PER_LANGLEY),
    "peak_30min_mm_h": (11, 0, 25.4),
    "dewpoint_mean_c": (12, -32, 5 / 9),
}
_FIRST_WIND_LINE, _CALM_LINE = 14, 78
_STORM_TYPES = {"1": "I", "2": "Ia", "3": "II", "4": "III"}
_FIRST_LINE = re.compile(r"\s*MEAN P\s")


def is_par(text: str) -> bool:
    return any(map(_FIRST_LINE.match, text[:1000].split("\n")))


def read_par(path: Path, text: str, report: Report) -> list[ClimateTable | WindTable]:
    """The climate, and the wind if it has any."""
    lines = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    lines = lines[next(row for row, (_, line) in enumerate(lines) if _FIRST_LINE.match(line + " ")) :]
    if len(lines) < _FIRST_WIND_LINE - 1:
        raise input_error(path, f"line {lines[-1][0]}", "the file ends before the dew point", "Download it again.")
    values = _monthly(path, lines[: _FIRST_WIND_LINE - 1])
    columns = {name: ((values[row] + offset) * scale).astype(str) for name, (row, offset, scale) in _LINES.items()}
    months = Sheet(path, {"month": np.arange(1, 13).astype(str), **columns}, np.arange(1, 13), 0, "month")
    code = re.search(r"TYPE\s*=\s*(\d)", text[:1000])
    climate = replace(read_climate_table(months, report), storm_type=_STORM_TYPES.get(code[1]) if code else None)
    if len(lines) <= _CALM_LINE:
        return [climate]
    wind = np.clip(_monthly(path, lines[_FIRST_WIND_LINE : _CALM_LINE + 1]), 0, 100)
    frequency_pct, mean_m_s, deviation_m_s = (wind[first:-1:4].T for first in range(3))
    if not (frequency_pct * mean_m_s).any():
        return [climate]
    # The Weibull distribution of that mean and standard deviation (Justus and others 1978)
    shape = np.clip(np.maximum(deviation_m_s / np.maximum(mean_m_s, 0.01), 0.01) ** -1.086, 0.5, 50)
    unknown = np.full(12, np.nan)
    return [
        climate,
        WindTable(frequency_pct, np.maximum(wind[-1], 1e-9), shape, mean_m_s / gamma(1 + 1 / shape), unknown, unknown),
    ]


def _monthly(path: Path, lines: list[tuple[int, str]]) -> NDArray[np.float64]:
    """Values by [line, month]."""
    months = [f"month_{month}" for month in range(1, 13)]
    rows = [(number, ["row", *(line[start : start + 6] for start in range(8, 80, 6))]) for number, line in lines]
    sheet = sheet_of(path, [(0, ["label", *months]), *rows])
    return np.column_stack([sheet.numbers(month, required=True) for month in months])
