"""Bagnold transport capacity and Einstein deposition for one class over one hydrograph (AnnAGNPS 6.2)."""

import math

import numpy as np

from geoerosion.numerics.jit import equation
from geoerosion.numerics.vector_math import exp, quick_exp, quick_log, quick_power
from geoerosion.routing.hydraulics import Section
from geoerosion.water.particles import (
    DENSITY_T_M3,
    DIAMETER_MM,
    FALL_VELOCITY_M_S,
    LARGE_AGGREGATES,
    SAND,
    TRANSPORT_FACTOR,
)

# Table 6-7, by 6-11 and the corrected 6-14
C1 = DIAMETER_MM / 2004 * (DENSITY_T_M3 - 1)
C2 = TRANSPORT_FACTOR / FALL_VELOCITY_M_S
C3 = C1**1.626 * C2

# Table 6-8: Gauss-Legendre points along the hydrograph, as shares of its peak, and the powers needed of them
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(15)
FLOW_SHARES, WEIGHTS = (_NODES + 1) / 2, _WEIGHTS / 2
_LOW_FLOW_POWERS, _HIGH_FLOW_POWERS, _SHEAR_POWERS = FLOW_SHARES**1.4, FLOW_SHARES**0.4244, FLOW_SHARES**0.3

_GRAVITY_M_S2 = 9.81
_VON_KARMAN = 0.4
_UNLIMITED = 1e30


@equation
def peak_capacities(section: Section, kind: int) -> tuple[float, float]:
    """Capacity at the peak, t/(s·m), by the laws for low and for high flow (6-14). The lesser one holds."""
    log_n, log_slope, log_flow = (
        quick_log(section.roughness_n),
        quick_log(section.slope),
        quick_log(section.unit_peak_m2_s),
    )
    low_flow = C2[kind] * quick_exp(-0.6 * log_n + 1.3 * log_slope + 1.4 * log_flow)
    return low_flow, C3[kind] * quick_exp(-1.5756 * log_n + 0.1618 * log_slope + 0.4244 * log_flow)


@equation
def capacity_t(section: Section, low_flow: float, high_flow: float) -> float:
    """Capacity of the whole hydrograph (6-15, corrected 6-16), from `peak_capacities`."""
    mean = low_flow / 2.4
    if high_flow < low_flow:
        change = quick_power(high_flow / low_flow, 1.0 / (1.4 - 0.4244))  # q_η / q_p (6-12, 6-13)
        mean = low_flow * quick_power(change, 2.4) / 2.4 + high_flow * (1.0 - quick_power(change, 1.4244)) / 1.4244
    return mean * section.width_m * section.base_time_s


@equation
def shear_velocity_m_s(roughness_n: float, slope: float, unit_flow_m2_s: float) -> float:
    """U* (6-7, with g under the root)."""
    return math.sqrt(_GRAVITY_M_S2) * quick_power(roughness_n * unit_flow_m2_s, 0.3) * quick_power(slope, 0.35)


@equation
def einstein_constant(kind: int, shear_m_s: float) -> float:
    """Concentration at the bed / mean concentration (6-19); 1 for the fine classes."""
    if kind != SAND and kind != LARGE_AGGREGATES:
        return 1.0
    settling = 6.0 * FALL_VELOCITY_M_S[kind] / (_VON_KARMAN * shear_m_s)
    return settling / (1.0 - exp(-settling))


@equation
def deposition_number(kind: int, shear_m_s: float, length_m: float, unit_flow_m2_s: float) -> float:
    """N_d (6-18)."""
    return einstein_constant(kind, shear_m_s) * FALL_VELOCITY_M_S[kind] * length_m / unit_flow_m2_s


@equation
def bed_material_t(section: Section, kind: int) -> float:
    """What an event carries of a class that bed and banks are made of."""
    low_flow, high_flow = peak_capacities(section, kind)
    return capacity_t(section, low_flow, high_flow)


@equation
def passing_t(section: Section, kind: int, inflow_t: float, length_m: float, wash_load: bool) -> float:
    """Mass of a class that passes a reach. What exceeds the capacity settles (6-17).

    Wash load need not be lifted from the bed, so it has Bagnold's whole capacity, without the reduction of 6-11.
    """
    low_flow, high_flow = peak_capacities(section, kind)
    high_flow = _UNLIMITED if wash_load else high_flow
    if inflow_t <= capacity_t(section, low_flow, high_flow):
        return inflow_t
    extent = section.width_m * section.base_time_s
    peak_load = 2.0 * inflow_t / extent  # concentration is constant (6-6)
    peak_shear_m_s = shear_velocity_m_s(section.roughness_n, section.slope, section.unit_peak_m2_s)
    settled = 0.0
    for point in range(len(WEIGHTS)):
        capacity = min(low_flow * _LOW_FLOW_POWERS[point], high_flow * _HIGH_FLOW_POWERS[point])
        excess = peak_load * FLOW_SHARES[point] - capacity
        if excess > 0.0:
            flow_m2_s = section.unit_peak_m2_s * FLOW_SHARES[point]
            number = deposition_number(kind, peak_shear_m_s * _SHEAR_POWERS[point], length_m, flow_m2_s)
            settled += WEIGHTS[point] * excess * (1.0 - exp(-number))
    return max(0.0, inflow_t - settled * extent)
