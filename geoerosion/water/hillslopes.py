"""Sums the land units' runoff and erosion over each cell, and delivers the sediment to its channel."""

from typing import Annotated, NamedTuple

import numpy as np

from geoerosion.land.soil import Soil
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array, Record, Table, table
from geoerosion.numerics.units import M3_PER_MM_HA
from geoerosion.water.erosion import Shed
from geoerosion.water.particles import PRIMARY_CLASSES, Detached, deliver, detach
from geoerosion.water.peak_flow import abstraction_ratio, delivery_ratio, unit_peak_1_h


class Patch(Record):
    """The part of a cell in one land unit."""

    unit: int
    area_ha: float
    ls_factor: float


class Hillslopes(NamedTuple):
    """The parameters of all cells. Cell c has the patches from first_patch[c] up to first_patch[c + 1]."""

    first_patch: Array
    patches: Table[Patch]
    detached: Table[Detached]  # per unit
    terrace_delivery: Array  # per unit
    peak_curves: Array  # per cell, and one more for Tc = 0


class Load(Record):
    """What a cell gives its reach in one event. Aggregates break up as they enter the channel."""

    rain_m3: float
    melt_m3: float  # with irrigation, which also comes at a steady rate
    runoff_m3: float
    sediment_t: Annotated[Array, PRIMARY_CLASSES]
    furrow_t: Annotated[Array, PRIMARY_CLASSES]


class CellTotals(Record):
    """Sums since the run began."""

    runoff_m3: float
    eroded_t: float
    deposited_t: float
    delivered_t: float


def detached_from(soils: Table[Soil]) -> Table[Detached]:
    """The particle classes of each soil."""
    detached = table(Detached, len(soils))
    _detach_all(soils, detached)
    return detached


@kernel
def _detach_all(soils: Table[Soil], detached: Table[Detached]) -> None:
    for index in range(len(soils)):
        detach(soils[index].sand, soils[index].silt, soils[index].clay, detached[index])


@kernel
def load_cells(
    part: int, parts: int, slopes: Hillslopes, shed: Table[Shed], loads: Table[Load], totals: Table[CellTotals]
) -> None:
    """Fill `loads[event, cell]` for one share of the cells, from `shed[event, unit]`."""
    delivered = np.zeros(5)
    for event in range(len(shed)):
        for cell in range(part * len(totals) // parts, (part + 1) * len(totals) // parts):
            load, patches = loads[event, cell], range(slopes.first_patch[cell], slopes.first_patch[cell + 1])
            for index in patches:
                _add_water(load, slopes.patches[index], shed[event, slopes.patches[index].unit])
            if load.runoff_m3 <= 0.0:
                continue
            totals[cell].runoff_m3 += load.runoff_m3
            ratio = _delivery_ratio(slopes.peak_curves, cell, load)
            for index in patches:
                patch = slopes.patches[index]
                eroded_t = shed[event, patch.unit].erosion_t_ha * patch.ls_factor * patch.area_ha
                furrow_t, detached = shed[event, patch.unit].furrow_t_ha * patch.area_ha, slopes.detached[patch.unit]
                if eroded_t > 0.0:
                    leaving = ratio * slopes.terrace_delivery[patch.unit]
                    deliver(detached.shares, leaving, delivered)
                    _add_sediment(load.sediment_t, detached, delivered, eroded_t)
                    totals[cell].eroded_t += eroded_t
                    totals[cell].deposited_t += eroded_t * (1.0 - leaving)
                if furrow_t > 0.0:  # measured at the end of the furrows, so all of it arrives
                    _add_sediment(load.furrow_t, detached, detached.shares, furrow_t)
                    totals[cell].eroded_t += furrow_t
            for kind in range(PRIMARY_CLASSES):
                totals[cell].delivered_t += load.sediment_t[kind] + load.furrow_t[kind]


@equation
def _add_water(load: Load, patch: Patch, shed: Shed) -> None:
    m3_per_mm = patch.area_ha * M3_PER_MM_HA
    load.rain_m3 += shed.rain_mm * m3_per_mm
    load.melt_m3 += shed.steady_mm * m3_per_mm
    load.runoff_m3 += shed.runoff_mm * m3_per_mm


@equation
def _delivery_ratio(curves: Array, cell: int, load: Load) -> float:
    input_m3 = load.rain_m3 + load.melt_m3
    ratio, melt_share = abstraction_ratio(load.runoff_m3 / input_m3), load.melt_m3 / input_m3
    instant = unit_peak_1_h(curves, len(curves) - 1, ratio, melt_share)
    return delivery_ratio(unit_peak_1_h(curves, cell, ratio, melt_share), instant)


@equation
def _add_sediment(sediment_t: Array, detached: Detached, delivered: Array, eroded_t: float) -> None:
    for kind in range(5):
        for primary in range(PRIMARY_CLASSES):
            sediment_t[primary] += eroded_t * delivered[kind] * detached.primary_shares[kind, primary]
