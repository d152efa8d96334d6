"""Classic gullies by AnnAGNPS's power law, and ephemeral ones by excess shear on WEPP's erodibility."""

import math
from typing import Annotated

import numpy as np

from geoerosion.land.chemistry.pools import ORGANIC_C, ORGANIC_N, ORGANIC_P
from geoerosion.land.soil import Soil
from geoerosion.land.surface import Surface
from geoerosion.land.topsoil.erodibility import detachability
from geoerosion.numerics.jit import allocating_kernel, equation
from geoerosion.numerics.records import Array, Record, Table
from geoerosion.numerics.units import M3_PER_MM_HA
from geoerosion.water.hillslopes import Events, Hillslopes, add_sediment, cell_delivery_ratio
from geoerosion.water.loads import FORMS, NONE, WATER
from geoerosion.water.particles import deliver
from geoerosion.water.peak_flow import base_time_s, peak_m3_s

_WATER_N_M3 = 9810.0
_BARE_SOIL_N = 0.02  # roughness beyond this takes shear off the soil (Foster's partition)
_MOST_SEDIMENT_T_M3 = 0.2  # about where flow turns to mud


class Gully(Record):
    """It takes the runoff per hectare of its cell."""

    source: int
    cell: int
    unit: int
    crossing: int  # the first strip below it, or NONE
    tilled: bool
    cell_area_ha: float
    drainage_area_ha: float
    delivery_ratio: float  # NaN for the cell's
    humus_kg_t: Annotated[Array, 3]
    ephemeral: bool
    coefficient_t_ha: float  # classic
    exponent: float
    length_m: float  # ephemeral
    slope: float
    roughness_n: float
    deepest_m: float
    critical_shear_pa: float  # NaN for the soil's


class GullyState(Record):
    """An ephemeral gully's size, and sums since the run began."""

    width_m: float
    volume_m3: float
    eroded_t: float
    delivered_t: float


@equation
def classic_loss_t_ha(coefficient: float, exponent: float, runoff_mm: float) -> float:
    return coefficient * runoff_mm**exponent


@equation
def gully_width_m(peak: float) -> float:
    """From the peak flow in m³/s (Nachtergaele and others 2002; recalled)."""
    return 2.51 * peak**0.412


@equation
def excess_shear_pa_s(peak_pa: float, critical_pa: float, base_time: float) -> float:
    """Shear above the critical, summed over a triangular hydrograph in which it follows discharge^0.6."""
    if peak_pa <= critical_pa:
        return 0.0
    start = (critical_pa / peak_pa) ** (1.0 / 0.6)
    return base_time * (peak_pa * (1.0 - start**1.6) / 1.6 - critical_pa * (1.0 - start))


@equation
def _cut_t(gully: Gully, state: GullyState, soil: Soil, today: Surface, runoff_m3: float, peak: float) -> float:
    """The bed is cut down to the tillage depth, and after that only a larger flow widens it."""
    soil_now, width_m = detachability(soil, today, gully.tilled), gully_width_m(peak)
    depth_m = (peak * gully.roughness_n / (width_m * math.sqrt(gully.slope))) ** 0.6
    shear_pa = _WATER_N_M3 * depth_m * gully.slope * min(1.0, _BARE_SOIL_N / gully.roughness_n) ** 1.5
    critical_pa = soil_now.critical_shear_pa if math.isnan(gully.critical_shear_pa) else gully.critical_shear_pa
    cut_kg_m2 = soil_now.rill_s_m * excess_shear_pa_s(shear_pa, critical_pa, base_time_s(runoff_m3, peak))
    if cut_kg_m2 <= 0.0 or (today.frost_depth_mm > 0.0 and today.thaw_depth_mm <= 0.0):
        return 0.0
    state.width_m, density_t_m3 = max(state.width_m, width_m), today.bulk_density_kg_m3 / 1000.0
    left_t = (state.width_m * gully.length_m * gully.deepest_m - state.volume_m3) * density_t_m3
    cut_t = max(0.0, min(cut_kg_m2 / 1000.0 * width_m * gully.length_m, left_t, _MOST_SEDIMENT_T_M3 * runoff_m3))
    state.volume_m3 += cut_t / density_t_m3
    return cut_t


@allocating_kernel
def erode_gullies(
    gullies: Table[Gully],
    states: Table[GullyState],
    slopes: Hillslopes,
    soils: Table[Soil],
    surface: Table[Surface],
    column_of_unit: Array,
    events: Events,
) -> None:
    """Add the gullies to `events`, whose cells must be filled in. Tillage refills an ephemeral gully."""
    delivered, mass = np.zeros(5), events.mass
    for index in range(len(gullies)):
        gully, state, following = gullies[index], states[index], 0
        for day in range(len(surface)):
            today, event = surface[day, column_of_unit[gully.unit]], following
            state.volume_m3 *= 1.0 - today.tilled_share
            state.width_m *= 1.0 - today.tilled_share
            if event == len(events.days) or events.days[event] != day:
                continue
            following += 1
            runoff_m3, rainfall = mass[event, gully.cell, WATER], events.rainfall[event, gully.cell]
            runoff_m3 += (
                mass[event, gully.cell + slopes.irrigation_sources, WATER] if slopes.irrigation_sources else 0.0
            )
            if runoff_m3 <= 0.0:
                continue
            if gully.ephemeral:
                share = gully.drainage_area_ha / gully.cell_area_ha
                peak = share * peak_m3_s(slopes.peak_curves, gully.cell, rainfall.rain_m3, rainfall.melt_m3, runoff_m3)
                eroded_t = _cut_t(gully, state, soils[gully.unit], today, share * runoff_m3, peak)
            else:
                runoff_mm = runoff_m3 / (gully.cell_area_ha * M3_PER_MM_HA)
                eroded_t = classic_loss_t_ha(gully.coefficient_t_ha, gully.exponent, runoff_mm) * gully.drainage_area_ha
            if eroded_t <= 0.0:
                continue
            ratio = gully.delivery_ratio
            if math.isnan(ratio):
                ratio = cell_delivery_ratio(slopes.peak_curves, gully.cell, rainfall, runoff_m3)
                ratio *= 1.0 if gully.crossing == NONE else events.past_strips[event, gully.crossing]
            deliver(slopes.detached[gully.unit].shares, ratio, delivered)
            add_sediment(mass, event, gully.source, slopes.detached[gully.unit], delivered, eroded_t)
            for nutrient, form in enumerate((ORGANIC_N, ORGANIC_P, ORGANIC_C)):
                mass[event, gully.source, FORMS + form] += eroded_t * ratio * gully.humus_kg_t[nutrient]
            state.eroded_t += eroded_t
            state.delivered_t += eroded_t * ratio
