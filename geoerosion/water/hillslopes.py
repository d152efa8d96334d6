"""Sums the land units' runoff, erosion and chemicals over each cell, and delivers them to its channel."""

from typing import NamedTuple

import numpy as np

from geoerosion.land.chemistry.pools import Runoff
from geoerosion.land.soil import Soil
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.parts import share_of
from geoerosion.numerics.records import Array, Record, Table, table
from geoerosion.numerics.units import M3_PER_MM_HA
from geoerosion.water.erosion import Shed
from geoerosion.water.loads import FORMS, NONE, SEDIMENT, WATER, Rainfall
from geoerosion.water.particles import PRIMARY_CLASSES, Detached, deliver, detach
from geoerosion.water.peak_flow import abstraction_ratio, delivery_ratio, unit_peak_1_h
from geoerosion.water.strips import Crossing, CrossingState, cross_strips


class Patch(Record):
    """The part of a cell in one land unit whose runoff first meets a strip at one crossing."""

    unit: int
    area_ha: float
    ls_factor: float
    crossing: int  # or NONE


class Hillslopes(NamedTuple):
    """The parameters of all cells. Cell c has the patches from first_patch[c] up to first_patch[c + 1]."""

    first_patch: Array
    patches: Table[Patch]
    detached: Table[Detached]  # per unit
    field_delivery: Array  # per unit, past filter strips
    mean_ls_factor: Array  # per unit
    peak_curves: Array  # per cell, and one more for Tc = 0
    irrigation_sources: int  # how far after a cell's own source that of its irrigation is; 0 if there is none
    past_cover: Array  # per cell, the share of HUSLE's delivery that new permanent cover lets by
    first_crossing: Array  # as first_patch
    crossings: Table[Crossing]


class Events(NamedTuple):
    """The days of a block on which something runs off, and what each source gives."""

    days: Array
    rainfall: Table[Rainfall]  # [event, cell]
    mass: Array  # see `loads`
    past_strips: Array  # [event, crossing]: the share that passes it and all below it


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


def load_cells(
    part: int,
    parts: int,
    slopes: Hillslopes,
    shed: Table[Shed],
    runoff: Runoff,
    events: Events,
    totals: Table[CellTotals],
    settled_kg: Array,
    crossings: Table[CrossingState],
) -> None:
    """Fill in `events` for one share of the cells. `settled_kg[cell, form]` sums what stays in the fields."""
    _load_cells((part, parts), slopes, shed, runoff, events, totals, settled_kg, crossings, np.zeros(5))


@kernel
def _load_cells(
    share: tuple[int, int],
    slopes: Hillslopes,
    shed: Table[Shed],
    runoff: Runoff,
    events: Events,
    totals: Table[CellTotals],
    settled_kg: Array,
    crossings: Table[CrossingState],
    delivered: Array,
) -> None:
    mass, forms = events.mass, settled_kg.shape[1]
    for event, day in enumerate(events.days):
        for cell in range(*share_of(len(totals), *share)):
            rainfall, total, runoff_m3 = events.rainfall[event, cell], totals[cell], 0.0
            patches, watered = (
                range(slopes.first_patch[cell], slopes.first_patch[cell + 1]),
                cell + slopes.irrigation_sources,
            )
            for index in patches:
                lost, m3_per_mm = shed[day, slopes.patches[index].unit], slopes.patches[index].area_ha * M3_PER_MM_HA
                rainfall.rain_m3 += lost.rain_mm * m3_per_mm
                rainfall.melt_m3 += lost.steady_mm * m3_per_mm
                runoff_m3 += lost.runoff_mm * m3_per_mm
            if runoff_m3 <= 0.0:
                continue
            total.runoff_m3 += runoff_m3
            ratio = cell_delivery_ratio(slopes.peak_curves, cell, rainfall, runoff_m3) * slopes.past_cover[cell]
            if slopes.first_crossing[cell] < slopes.first_crossing[cell + 1]:
                _load_strips(slopes, cell, shed[day, :], ratio, crossings, events.past_strips[event])
            for index in patches:
                patch = slopes.patches[index]
                unit, lost, detached = patch.unit, shed[day, patch.unit], slopes.detached[patch.unit]
                if lost.runoff_mm <= 0.0:
                    continue
                leaving = _leaving_field(slopes, unit, lost, ratio)
                if patch.crossing != NONE:
                    leaving *= events.past_strips[event, patch.crossing]
                watered_ha = patch.area_ha * lost.irrigated_share
                mass[event, cell, WATER] += lost.runoff_mm * (patch.area_ha - watered_ha) * M3_PER_MM_HA
                mass[event, watered, WATER] += lost.runoff_mm * watered_ha * M3_PER_MM_HA
                eroded_t, furrow_t = (
                    lost.erosion_t_ha * patch.ls_factor * patch.area_ha,
                    lost.furrow_t_ha * patch.area_ha,
                )
                if eroded_t > 0.0:
                    deliver(detached.shares, leaving, delivered)
                    add_sediment(mass, event, cell, detached, delivered, eroded_t)
                if furrow_t > 0.0:  # measured at the end of the furrows, so all of it arrives
                    add_sediment(mass, event, watered, detached, detached.shares, furrow_t)
                total.eroded_t += eroded_t + furrow_t
                total.deposited_t += eroded_t * (1.0 - leaving)
                # The unit lost its attached chemicals with all its soil; this patch has its share of them.
                unit_t_ha = max(lost.erosion_t_ha * slopes.mean_ls_factor[unit] + lost.furrow_t_ha, 1e-300)
                for form in range(forms):
                    dissolved_kg_ha, attached_kg_t = (
                        runoff.dissolved[day, unit, form],
                        runoff.attached[day, unit, form] / unit_t_ha,
                    )
                    mass[event, cell, FORMS + form] += (
                        dissolved_kg_ha * (patch.area_ha - watered_ha) + attached_kg_t * eroded_t * leaving
                    )
                    mass[event, watered, FORMS + form] += dissolved_kg_ha * watered_ha + attached_kg_t * furrow_t
                    settled_kg[cell, form] += attached_kg_t * eroded_t * (1.0 - leaving)
            for kind in range(SEDIMENT, SEDIMENT + PRIMARY_CLASSES):
                total.delivered_t += mass[event, cell, kind] + (mass[event, watered, kind] if watered != cell else 0.0)


@equation
def _leaving_field(slopes: Hillslopes, unit: int, lost: Shed, ratio: float) -> float:
    """Terraces drop the same coarse soil that would settle further down, so only the tighter limit counts."""
    return min(ratio, lost.past_terraces) * slopes.field_delivery[unit]


@kernel
def _load_strips(
    slopes: Hillslopes, cell: int, shed: Table[Shed], ratio: float, crossings: Table[CrossingState], onward: Array
) -> None:
    for index in range(slopes.first_patch[cell], slopes.first_patch[cell + 1]):
        patch = slopes.patches[index]
        if patch.crossing != NONE and shed[patch.unit].runoff_mm > 0.0:
            lost, state = shed[patch.unit], crossings[patch.crossing]
            state.runoff_m3 += lost.runoff_mm * patch.area_ha * M3_PER_MM_HA
            eroded_t = lost.erosion_t_ha * patch.ls_factor * patch.area_ha
            state.sediment_t += eroded_t * _leaving_field(slopes, patch.unit, lost, ratio)
    cross_strips(slopes.crossings, crossings, slopes.first_crossing[cell], slopes.first_crossing[cell + 1], onward)


@equation
def cell_delivery_ratio(curves: Array, cell: int, rainfall: Rainfall, runoff_m3: float) -> float:
    input_m3 = rainfall.rain_m3 + rainfall.melt_m3
    ratio, melt_share = abstraction_ratio(runoff_m3 / input_m3), rainfall.melt_m3 / input_m3
    instant = unit_peak_1_h(curves, curves.shape[1] - 1, ratio, melt_share)
    return delivery_ratio(unit_peak_1_h(curves, cell, ratio, melt_share), instant)


@equation
def add_sediment(mass: Array, event: int, source: int, detached: Detached, delivered: Array, eroded_t: float) -> None:
    """Aggregates break up as they enter the channel."""
    for primary in range(PRIMARY_CLASSES):
        share = 0.0
        for kind in range(5):
            share += delivered[kind] * detached.primary_shares[kind, primary]
        mass[event, source, SEDIMENT + primary] += eroded_t * share
