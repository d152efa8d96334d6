"""Ponds: detention, dilution and the sediment that fills them (AnnAGNPS 7)."""

import math
from typing import NamedTuple

import numpy as np

from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Record
from geoerosion.numerics.units import T_M3_PER_LB_FT3
from geoerosion.water.particles import FALL_VELOCITY_M_S

MIXING = np.array([0.05, 0.25, 1.0, 0.5, 1.0])  # Table 7-1
# The middle of each range in Table 7-2; small aggregates lie like silt, large ones like sand.
SUBMERGED_T_M3 = np.array([45, 65, 92.5, 65, 92.5]) * T_M3_PER_LB_FT3
AERATED_T_M3 = np.array([65, 80, 92.5, 80, 92.5]) * T_M3_PER_LB_FT3
_ACTIVE_POOL = 0.6  # ponds' hydraulic efficiency is 0.1 to 0.9 (Persson and others 1999; recalled)
_SCOURED_M = 0.15  # our own: shallower water sweeps its bed


class Pond(Record):
    """Storage is coefficient × stage^exponent, with the stage in m above the outlet's thalweg."""

    storage_coefficient_m3: float
    storage_exponent: float
    pool_stage_m: float  # 0 for a dry pond
    weir: bool  # otherwise pressure flow
    discharge_coefficient_m3_s: float
    spillway_stage_m: float
    spillway_coefficient_m3_s: float  # of a second weir; 0 for none
    as_annagnps: bool  # otherwise sediment settles as in a mixed tank
    fills: bool
    clean_out_days: float  # between clean-outs; infinite for none


class PondState(Record):
    """What a pond holds, and its sums since the run began."""

    sediment_m3: float
    sediment_t: float
    clean_outs: int
    removed_t: float
    inflow_t: float


class Detention(NamedTuple):
    """How a pond meets one event."""

    pool_ratio: float  # permanent pool / inflow volume
    detained_share: float  # greatest temporary storage / inflow volume
    time_s: float  # to draw that storage down
    depth_m: float
    peak_m3_s: float  # leaving


@equation
def storage_m3(pond: Pond, stage_m: float) -> float:
    """Volume below a stage (7-2)."""
    return pond.storage_coefficient_m3 * stage_m**pond.storage_exponent


@equation
def stage_m(pond: Pond, volume_m3: float) -> float:
    """The inverse of `storage_m3`."""
    return (volume_m3 / pond.storage_coefficient_m3) ** (1.0 / pond.storage_exponent)


@equation
def outflow_m3_s(pond: Pond, volume_m3: float, buried_m: float = 0.0) -> float:
    """Discharge with the pond filled to a volume (7-3, 7-4), and its outlet buried up to a stage."""
    stage = stage_m(pond, volume_m3)
    spilled = pond.spillway_coefficient_m3_s * max(0.0, stage - pond.spillway_stage_m) ** 1.5
    stage = max(0.0, stage - buried_m)
    head = max(0.0, stage - pond.pool_stage_m) ** 1.5 if pond.weir else stage**0.5
    return pond.discharge_coefficient_m3_s * head + spilled


def draining_coefficient_m3_s(volume_m3: float, depth_m: float, exponent: float, power: float, time_s: float) -> float:
    """c of the outflow c·stage^power that empties a dry pond, whose storage goes as stage^exponent, in a given time."""
    return exponent * volume_m3 / ((exponent - power) * time_s * depth_m**power)


@kernel
def detain(pond: Pond, sediment_m3: float, runoff_m3: float, peak_m3_s: float) -> Detention:
    """Route a triangular hydrograph, whose storage is the volume × (1 - peak outflow / peak inflow)."""
    pool_m3 = storage_m3(pond, pond.pool_stage_m)
    floor_m3 = max(pool_m3, sediment_m3)
    buried_m = stage_m(pond, floor_m3) if pond.spillway_coefficient_m3_s > 0.0 else 0.0  # the lowest holes of a riser
    low_m3, high_m3 = 0.0, runoff_m3
    for _ in range(50):
        middle_m3 = 0.5 * (low_m3 + high_m3)
        if middle_m3 < runoff_m3 * (1.0 - outflow_m3_s(pond, floor_m3 + middle_m3, buried_m) / peak_m3_s):
            low_m3 = middle_m3
        else:
            high_m3 = middle_m3
    leaving_m3_s = max(min(peak_m3_s, outflow_m3_s(pond, floor_m3 + high_m3, buried_m)), 1e-12 * peak_m3_s)
    mean_m3_s = max(min(leaving_m3_s, outflow_m3_s(pond, floor_m3 + 0.5 * runoff_m3, buried_m)), 1e-12 * peak_m3_s)
    return Detention(
        pool_ratio=max(0.0, pool_m3 - sediment_m3) / runoff_m3,
        detained_share=low_m3 / runoff_m3,
        time_s=low_m3 / mean_m3_s,
        depth_m=stage_m(pond, floor_m3 + low_m3) - stage_m(pond, floor_m3),
        peak_m3_s=leaving_m3_s,
    )


@equation
def passing_share(detention: Detention, kind: int) -> float:
    """Share of a class that leaves the pond (7-1, in the errata's form that conserves mass)."""
    diluted = 1.0 / (1.0 + MIXING[kind] * detention.pool_ratio)
    settled = min(1.0, FALL_VELOCITY_M_S[kind] * detention.time_s / max(detention.depth_m, 1e-12))
    return diluted * (1.0 - detention.detained_share * settled)


@equation
def passing_tank(pond: Pond, sediment_m3: float, runoff_m3: float, detention: Detention, kind: int) -> float:
    """Share of a class that leaves a mixed tank, whose pool has cleared since the last event.

    Grains settle over the water's surface while the flow lasts (Hazen 1904), and those left in the pool settle later.
    """
    water_m3 = (detention.pool_ratio + 0.5 * detention.detained_share) * runoff_m3
    if water_m3 <= 0.0:
        return 1.0
    surface_m2 = pond.storage_exponent * (sediment_m3 + water_m3) / stage_m(pond, sediment_m3 + water_m3)
    active_share = 1.0 - (1.0 - _ACTIVE_POOL) * detention.pool_ratio * runoff_m3 / water_m3
    quiet_m2 = active_share * min(surface_m2, water_m3 / _SCOURED_M)
    # Half of a triangular hydrograph's volume passes above this flow.
    steady = 1.0 / (1.0 + FALL_VELOCITY_M_S[kind] * quiet_m2 / (detention.peak_m3_s * math.sqrt(0.5)))
    if detention.pool_ratio <= 0.0:
        return steady
    flushes = 1.0 / (_ACTIVE_POOL * detention.pool_ratio * steady)
    return steady * (1.0 + math.expm1(-flushes) / flushes)


@equation
def trap(pond: Pond, state: PondState, kind: int, mass_t: float) -> None:
    """Lay down sediment, which takes up storage if the pond fills (7.1.1)."""
    state.sediment_t += mass_t
    if pond.fills:
        state.sediment_m3 += mass_t / (SUBMERGED_T_M3[kind] if pond.pool_stage_m > 0.0 else AERATED_T_M3[kind])


@equation
def clean_out_if_due(pond: Pond, state: PondState, day: int) -> None:
    """Empty the pond if a clean-out has fallen due by this day of the run."""
    due = int(day / pond.clean_out_days)
    if due > state.clean_outs:
        state.clean_outs = due
        state.removed_t += state.sediment_t
        state.sediment_t = state.sediment_m3 = 0.0
