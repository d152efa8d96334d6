"""Time of concentration and peak discharge by the extended TR-55 method (AnnAGNPS 5.5)."""

import math

import numpy as np

from geoerosion.numerics.jit import equation
from geoerosion.numerics.records import Array, Table
from geoerosion.numerics.units import SECONDS_PER_HOUR
from geoerosion.numerics.vector_math import clip, quick_power
from geoerosion.terrain.attributes import Cell
from geoerosion.weather.storm_types import UNIFORM

RATIO_STEPS = 20  # the tables give Ia/P = 0, 0.05, ... 0.95
_LONGEST_FITTED_H = 24.0  # some fits have poles beyond it


def sheet_flow_h(roughness_n: Array, length_m: Array, slope: Array, two_year_rain_mm: float) -> Array:
    """Travel time of sheet flow (5-106)."""
    return 0.09 * (roughness_n * length_m) ** 0.8 / (math.sqrt(two_year_rain_mm) * slope**0.4)


def shallow_flow_h(length_m: Array, slope: Array) -> Array:
    """Travel time of shallow concentrated flow (5-107)."""
    return length_m / np.minimum(0.61, 4.9178 * np.sqrt(slope)) / SECONDS_PER_HOUR


def channel_flow_h(roughness_n: Array | float, length_m: Array, slope: Array, hydraulic_depth_m: Array) -> Array:
    """Travel time at Manning's velocity (5-80, 5-108, 5-109)."""
    return length_m * roughness_n / (hydraulic_depth_m ** (2 / 3) * np.sqrt(slope)) / SECONDS_PER_HOUR


def cell_concentration_h(
    cells: Table[Cell], overland_n: Array, channel_n: Array | float, hydraulic_depth_m: Array, two_year_rain_mm: float
) -> Array:
    """Time of concentration of each cell (5-105)."""
    return (
        sheet_flow_h(overland_n, cells["sheet_length_m"], cells["sheet_slope"], two_year_rain_mm)
        + shallow_flow_h(cells["shallow_length_m"], cells["shallow_slope"])
        + channel_flow_h(channel_n, cells["concentrated_length_m"], cells["concentrated_slope"], hydraulic_depth_m)
    )


def unit_peak_curves(coefficients: Array, storm_type: int, concentration_h: Array) -> Array:
    """Unit peak discharge (mm/h per mm of water) by [Ia/P step, place, rain or snowmelt] (5-116).

    `coefficients` is [storm type, Ia/P step, a to f], NaN in the rows that the errata discard. The last
    step, Ia/P = 1, is zero.
    """
    time_h = np.minimum(concentration_h, _LONGEST_FITTED_H)[:, None]
    curves = np.zeros((RATIO_STEPS + 1, len(concentration_h), 2))
    for kind, rows in enumerate(coefficients[[storm_type, UNIFORM]]):
        usable = np.flatnonzero(~np.isnan(rows[:, 0]))
        a, b, c, d, e, f = rows[usable].T
        peaks = (a + time_h * (c + time_h * e)) / (1 + time_h * (b + time_h * (d + time_h * f)))
        spread = np.array([np.interp(np.arange(RATIO_STEPS), usable, one) for one in np.eye(len(usable))])
        curves[:RATIO_STEPS, :, kind] = (peaks @ spread).T
    return curves * (_LONGEST_FITTED_H / np.maximum(concentration_h, _LONGEST_FITTED_H))[:, None]


@equation
def abstraction_ratio(runoff_share: float) -> float:
    """Ia/P from runoff / water input (5-115)."""
    return clip(1.0 + 2.0 * runoff_share - math.sqrt(runoff_share * (4.0 * runoff_share + 5.0)), 0.0, 1.0)


@equation
def unit_peak_1_h(curves: Array, place: int, ratio: float, melt_share: float) -> float:
    """Unit peak discharge at a ratio Ia/P, for water of which `melt_share` comes at a uniform rate."""
    step = min(int(ratio * RATIO_STEPS), RATIO_STEPS - 1)
    beyond = ratio * RATIO_STEPS - step
    rain = curves[step, place, 0] + beyond * (curves[step + 1, place, 0] - curves[step, place, 0])
    melt = curves[step, place, 1] + beyond * (curves[step + 1, place, 1] - curves[step, place, 1])
    return max(rain + melt_share * (melt - rain), 1e-12)


@equation
def peak_m3_s(curves: Array, place: int, rain_m3: float, melt_m3: float, runoff_m3: float) -> float:
    """Peak discharge from the volumes of a day over a drainage area (5-116)."""
    input_m3 = rain_m3 + melt_m3
    unit_peak = unit_peak_1_h(curves, place, abstraction_ratio(runoff_m3 / input_m3), melt_m3 / input_m3)
    return unit_peak * input_m3 / SECONDS_PER_HOUR


@equation
def base_time_s(runoff_m3: float, peak: float) -> float:
    """Duration of a triangular hydrograph whose peak is in m³/s (5-117)."""
    return 2.0 * runoff_m3 / peak


@equation
def delivery_ratio(unit_peak: float, instant_unit_peak: float) -> float:
    """HUSLE's share of eroded soil that reaches the channel (6-4). The second peak is that at Tc = 0."""
    return quick_power(min(1.0, unit_peak / instant_unit_peak), 0.95)
