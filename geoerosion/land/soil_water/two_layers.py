"""The water balance of two soil layers: AnnAGNPS's (chapter 5), and the standard one that grew from it.

In the standard one the whole profile sets the curve number, wet soil passes water on, and a layer drains to field
capacity and no further. AnnAGNPS's document prints no equations for actual evapotranspiration; each function
names the one it borrows.
"""

import math
from typing import NamedTuple

import numpy as np

from geoerosion.land.soil import Soil
from geoerosion.land.soil_water import percolation
from geoerosion.land.soil_water.curve_number import annagnps_runoff_mm, standard_runoff_mm
from geoerosion.land.soil_water.drains import drain
from geoerosion.land.soil_water.layers import (
    Balance,
    Supply,
    capacity_mm,
    conductivity_mm_h,
    damp_wetness,
    root_share_above,
    saturation_mm,
    unmet_share,
)
from geoerosion.land.soil_water.recharge import bypass_mm
from geoerosion.land.state import Unit, Water
from geoerosion.land.surface import Surface
from geoerosion.land.winter.snow import take_snow
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.lanes import empty_lanes, load, store, whole_vectors
from geoerosion.numerics.parts import GROUP
from geoerosion.numerics.records import Array, Table
from geoerosion.numerics.vector_math import clip, quick_exp
from geoerosion.weather.daily import Forcing

_FREE_WATER_EXPONENT = 2.0  # conductivity rises with this power of the water above field capacity


@equation
def interception_mm(humidity: float) -> float:
    """Rain that evaporates from wet surfaces: 2.5 mm in dry air, 1 mm in saturated (5.1)."""
    return 2.5 - 1.5 * humidity


@equation
def split_demand_mm(potential_mm: float, leaf_area_index: float, residue_cover: float) -> tuple[float, float]:
    """Potential soil evaporation and transpiration (WEPP 5.2.8, corrected 5.2.14).

    Mulch halves evaporation from the ground that it covers (FAO-56, chapter 10).
    """
    transpiration_mm = potential_mm * min(1.0, leaf_area_index / 3.0)
    evaporation_mm = potential_mm * quick_exp(-0.4 * leaf_area_index) * (1.0 - 0.5 * residue_cover)
    return min(evaporation_mm, potential_mm - transpiration_mm), transpiration_mm


@equation
def evaporating_share(filled: float) -> float:
    """Actual / potential soil evaporation from a layer `filled` from wilting point to field capacity (EPIC)."""
    return quick_exp(2.5 * (min(filled, 1.0) - 1.0))


@equation
def transpiring_share(filled: float) -> float:
    """Actual / potential root uptake (WEPS H-39, corrected)."""
    return min(1.0, filled / 0.7)


@equation
def balance_day(unit: Unit, soil: Soil, water: Water, forcing: Forcing, supply: Supply, today: Surface) -> Balance:
    """A day of 5-1 above the ground. `soak` does the rest."""
    arriving_mm, runoff_mm = supply.falling_mm + supply.melt_mm, 0.0
    held_mm, most_mm = water.soil_mm[0] + water.soil_mm[1], capacity_mm(soil, 0) + capacity_mm(soil, 1)
    if arriving_mm > 0.0 and not supply.holds_runoff:
        if unit.annagnps_rules:
            runoff_mm = annagnps_runoff_mm(soil, water, today.curve_number, arriving_mm)
        else:
            filled = min(1.0, held_mm / most_mm) / unit.wettest_curve_at
            runoff_mm = unit.kept_runoff_share * standard_runoff_mm(
                soil, water, today.curve_number, filled, arriving_mm
            )
    # The curve number's initial abstraction includes interception, so it comes out of what stays.
    intercepted_mm = min(interception_mm(forcing.humidity), supply.falling_mm, arriving_mm - runoff_mm)
    potential_mm = forcing.potential_et_snow_mm if water.snow_water_mm > 0.0 else forcing.potential_et_mm
    evaporation_mm, transpiration_mm = split_demand_mm(
        max(0.0, potential_mm - intercepted_mm), today.leaf_area_index, today.residue_cover
    )
    transpiration_mm *= 1.0 - today.water_saving
    sublimated_mm = take_snow(water, evaporation_mm)
    evaporation_mm -= sublimated_mm
    wetting_mm = arriving_mm - runoff_mm - intercepted_mm + supply.flooded_mm
    passes = wetting_mm > 0.0 and not (unit.annagnps_rules or soil.impervious)
    passed_mm = bypass_mm(wetting_mm, held_mm, most_mm, unit.bypass_exponent) if passes else 0.0
    today.infiltration_mm = wetting_mm - passed_mm + supply.dripped_mm
    today.potential_evaporation_mm, today.potential_transpiration_mm = evaporation_mm, transpiration_mm

    drying_mm = max(0.0, water.damp_mm - evaporation_mm)
    water.damp_mm = clip(drying_mm + wetting_mm, 0.0, soil.stage_one_mm)
    before, after = damp_wetness(soil, drying_mm), damp_wetness(soil, water.damp_mm)
    for hour in range(24):
        today.wetness[hour] = after
    for hour in range(min(math.ceil(forcing.rain_hour) - 1, 24)):
        today.wetness[hour] = before
    return Balance(runoff_mm, intercepted_mm + sublimated_mm, passed_mm, 0.0, 0.0)


class _Layers(NamedTuple):
    """What stays the same through the steps of a day. Amounts are in mm, and per step."""

    infiltration: float
    evaporation: float  # potential
    transpiration: float
    top_roots: float  # share
    per_top_capacity: float
    per_lower_capacity: float
    top_saturation: float
    lower_saturation: float
    top_retained: float  # what does not drain
    lower_retained: float


class _Held(NamedTuple):
    """The water in the layers, and what has left them since the day began, mm."""

    top: float
    lower: float
    evaporated: float
    transpired: float
    percolated: float
    overflowed: float


_LAYERS, _HELD = _Layers(*[1.0] * len(_Layers._fields)), _Held(*[0.0] * len(_Held._fields))
_HELD_AT = len(_LAYERS) * GROUP
_BATCH_SIZE = _HELD_AT + len(_HELD) * GROUP


class Workspace(NamedTuple):
    batch: Array
    draining: Array  # see `percolation`


def workspace() -> Workspace:
    return Workspace(empty_lanes(_BATCH_SIZE), empty_lanes(percolation.BUFFER_SIZE, dtype=np.float32))


@equation
def _layers_of(unit: Unit, soil: Soil, today: Surface) -> _Layers:
    share = 1.0 / unit.moisture_steps
    return _Layers(
        today.infiltration_mm * share,
        today.potential_evaporation_mm * share,
        today.potential_transpiration_mm * share,
        root_share_above(soil.thickness_mm[0], 1000.0 * today.root_depth_m),
        1.0 / capacity_mm(soil, 0),
        1.0 / capacity_mm(soil, 1),
        saturation_mm(soil, 0),
        saturation_mm(soil, 1),
        _retained_mm(unit, soil, 0),
        _retained_mm(unit, soil, 1),
    )


@equation
def _retained_mm(unit: Unit, soil: Soil, layer: int) -> float:
    return 0.0 if unit.annagnps_rules else capacity_mm(soil, layer)


@equation
def _free_mm(layers: _Layers, held: _Held) -> tuple[float, float]:
    """The water of each layer that can drain."""
    return max(0.0, held.top - layers.top_retained), max(0.0, held.lower - layers.lower_retained)


@equation
def _wetted_and_dried(layers: _Layers, held: _Held) -> _Held:
    top = held.top + layers.infiltration
    filled = top * layers.per_top_capacity
    top_uptake = min(top, layers.transpiration * layers.top_roots * transpiring_share(filled))
    dried = min(top - top_uptake, layers.evaporation * evaporating_share(filled))
    unmet = layers.transpiration - top_uptake if layers.top_roots < 1.0 else 0.0  # deep roots make up for it
    lower_uptake = min(held.lower, unmet * transpiring_share(held.lower * layers.per_lower_capacity))
    return _Held(
        max(0.0, top - top_uptake - dried),
        held.lower - lower_uptake,
        held.evaporated + dried,
        held.transpired + top_uptake + lower_uptake,
        held.percolated,
        held.overflowed,
    )


@equation
def _sunk(layers: _Layers, held: _Held, top_share: float, lower_share: float) -> _Held:
    """The lower layer drains first, and takes what it has room for."""
    top_free, lower_free = _free_mm(layers, held)
    leaving = lower_free * lower_share
    sinking = clip(layers.lower_saturation - (held.lower - leaving), 0.0, top_free * top_share)
    spilling = max(0.0, held.top - sinking - layers.top_saturation)
    return _Held(
        held.top - sinking - spilling,
        held.lower - leaving + sinking,
        held.evaporated,
        held.transpired,
        held.percolated + leaving,
        held.overflowed + spilling,
    )


@equation
def _fill_lane(unit: Unit, soil: Soil, water: Water, today: Surface, work: Workspace, lane: int) -> None:
    batch, draining = work
    store(_layers_of(unit, soil, today), batch, lane, GROUP)
    store(_Held(water.soil_mm[0], water.soil_mm[1], 0.0, 0.0, 0.0, 0.0), batch, _HELD_AT + lane, GROUP)
    for layer in range(2):
        hours = 0.0 if layer and soil.impervious else 24.0 / unit.moisture_steps
        passing_mm = conductivity_mm_h(soil, water, layer) * hours
        saturated_mm = saturation_mm(soil, layer) - _retained_mm(unit, soil, layer)
        exponent = soil.conductivity_exponent[layer] if unit.annagnps_rules else _FREE_WATER_EXPONENT
        percolation.describe(draining, layer * GROUP + lane, saturated_mm, passing_mm, exponent)


@kernel
def soak(
    units: Table[Unit], soils: Table[Soil], waters: Table[Water], surface: Table[Surface], work: Workspace
) -> None:
    """Finish the day of up to GROUP units side by side, in loops that the compiler vectorises."""
    steps, impervious, lanes, (batch, draining) = units[0].moisture_steps, False, whole_vectors(len(units), GROUP), work
    for lane in range(len(units)):
        _fill_lane(units[lane], soils[lane], waters[lane], surface[lane], work, lane)
        impervious |= soils[lane].impervious
    for _ in range(steps):
        for lane in range(lanes):
            held = _wetted_and_dried(load(_LAYERS, batch, lane, GROUP), load(_HELD, batch, _HELD_AT + lane, GROUP))
            store(held, batch, _HELD_AT + lane, GROUP)
        for lane in range(len(units) if impervious else 0):
            if soils[lane].impervious and not units[lane].open_water:
                lower_at = _HELD_AT + GROUP + lane
                waters[lane].soil_mm[1] = batch[lower_at]
                surface[lane].drainage_mm += drain(units[lane], soils[lane], waters[lane], 24.0 / steps)
                batch[lower_at] = waters[lane].soil_mm[1]
        for lane in range(GROUP):
            top_mm, lower_mm = _free_mm(load(_LAYERS, batch, lane, GROUP), load(_HELD, batch, _HELD_AT + lane, GROUP))
            percolation.fill(draining, lane, top_mm)
            percolation.fill(draining, GROUP + lane, lower_mm)
        percolation.drain_all(draining)
        for lane in range(lanes):
            shares = percolation.drained_share(draining, lane), percolation.drained_share(draining, GROUP + lane)
            held = _sunk(load(_LAYERS, batch, lane, GROUP), load(_HELD, batch, _HELD_AT + lane, GROUP), *shares)
            store(held, batch, _HELD_AT + lane, GROUP)
    for lane in range(len(units)):
        if not units[lane].open_water:
            held, today = load(_HELD, batch, _HELD_AT + lane, GROUP), surface[lane]
            waters[lane].soil_mm[0], waters[lane].soil_mm[1] = held.top, held.lower
            today.runoff_mm += held.overflowed
            today.evapotranspiration_mm += held.evaporated + held.transpired
            today.percolation_mm += held.percolated
            today.water_stress = unmet_share(held.transpired, today.potential_transpiration_mm)
