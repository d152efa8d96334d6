"""Steps the chemicals of all land units through the days."""

from typing import NamedTuple

import numpy as np

from geoerosion.land.chemistry import nutrients, turnover, washing
from geoerosion.land.chemistry.pools import (
    AMMONIUM,
    APPLIED,
    BLOWN_IN,
    BLOWN_OUT,
    CARBON_PER_ORGANIC_MATTER,
    CHEMICAL_OF_POOL,
    FIRST_PESTICIDE,
    FIRST_PESTICIDE_FORM,
    FORM_OF_POOL,
    FRESH_C,
    FRESH_N,
    FRESH_P,
    LEAVES,
    MINERAL_N,
    MINERAL_P,
    NITRATE,
    ON_SEDIMENT,
    POOLS,
    SKIN,
    SKIN_MM,
    SOLUTION_P,
    TILLED,
    Pesticide,
    Pools,
    Runoff,
    Stores,
)
from geoerosion.land.column import Land
from geoerosion.land.operations import FERTILIZE, SPRAY, Operation
from geoerosion.land.soil import Soil
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import allocating_kernel, equation, kernel
from geoerosion.numerics.parts import share_of
from geoerosion.numerics.records import Array, Table

_FERTILISED_POOLS = (AMMONIUM, SOLUTION_P, FRESH_N, FRESH_P, FRESH_C)  # in the order of `Operation.doses`
_MOST_STRIPPED = 0.9  # share of the top layer's chemicals that one day can take


class Erosion(NamedTuple):
    """What moves the soil, by [day, unit]. The wind's arrays have no rows if it is not computed."""

    water_t_ha: Array
    wind_t_ha: Array  # net
    wind_area_ha: Array  # per unit


@allocating_kernel
def step_chemicals(
    part: int,
    parts: int,
    land: Land,
    pesticides: Table[Pesticide],
    surface: Table[Surface],
    erosion: Erosion,
    stores: Stores,
    runoff: Runoff,
    dust_kg_t: Array,
) -> None:
    """Fill `runoff`, and `dust_kg_t[day, form]`: the content of the soil that blew.

    The wind ties the units together, so with it there must be only one part.
    """
    taken, batch = np.zeros(POOLS + len(pesticides)), np.zeros(turnover.BATCH_SIZE)
    start, stop = share_of(len(land.units), part, parts)
    for day in range(len(surface)):
        for first in range(start, stop, turnover.UNITS):
            group = slice(first, min(first + turnover.UNITS, stop))
            _feed(land, surface[day, :], stores, group)
            turnover.turn_over(
                land.units[group],
                land.soils[group],
                surface[day, group],
                stores.pools[group],
                stores.ledger[group],
                batch,
            )
            _wash_and_erode(
                land, pesticides, surface[day, :], erosion.water_t_ha[day], stores, group, runoff, day, taken
            )
        if len(erosion.wind_t_ha):
            _blow(land, pesticides, erosion.wind_t_ha[day], erosion.wind_area_ha, stores, taken, dust_kg_t[day])


@kernel
def _feed(land: Land, surface: Table[Surface], stores: Stores, group: slice) -> None:
    for unit in range(group.start, group.stop):
        today = surface[unit]
        if not land.units[unit].open_water:
            for number in range(today.first_operation, today.end_operation):
                _apply(land.operations[number], today, stores, unit)
            if today.mixed_share > 0.0:
                _mix(stores, unit, today.mixed_share)
            nutrients.feed_plants(stores.pools[unit], land.toolshed.crops[today.crop], today, stores.ledger[unit])


@kernel
def _wash_and_erode(
    land: Land,
    pesticides: Table[Pesticide],
    surface: Table[Surface],
    eroded_t_ha: Array,
    stores: Stores,
    group: slice,
    runoff: Runoff,
    day: int,
    taken: Array,
) -> None:
    for unit in range(group.start, group.stop):
        soil, today, soil_t_ha = land.soils[unit], surface[unit], eroded_t_ha[unit]
        if not land.units[unit].open_water:
            _wash(soil, pesticides, today, stores, unit, runoff, day)
        if today.runoff_mm > 0.0:
            runoff.attached[day, unit] = 0.0
        if soil_t_ha > 0.0 and not land.units[unit].open_water:
            taken[:], enriched_t_ha = 0.0, soil_t_ha * washing.enrichment_ratio(soil_t_ha, today.runoff_mm)
            _strip(soil, pesticides, stores, unit, soil_t_ha, enriched_t_ha, ON_SEDIMENT, 1.0, taken)
            _by_form(taken, 1.0, runoff.attached[day, unit])


@equation
def _partition_l_kg(soil: Soil, kind: Pesticide) -> float:
    return kind.koc_l_kg * soil.organic_matter * CARBON_PER_ORGANIC_MATTER


@kernel
def _apply(operation: Operation, today: Surface, stores: Stores, unit: int) -> None:
    on_top = SKIN_MM / max(operation.depth_mm, SKIN_MM)
    if operation.action == FERTILIZE:
        for dose, pool in enumerate(_FERTILISED_POOLS):
            stores.pools[unit].soil[SKIN, pool] += operation.doses[dose] * on_top
            stores.pools[unit].soil[TILLED, pool] += operation.doses[dose] * (1.0 - on_top)
            stores.ledger[unit, CHEMICAL_OF_POOL[pool], APPLIED] += operation.doses[dose]
    elif operation.action == SPRAY:
        held, dose_kg_ha = stores.pesticides[unit, operation.pesticide], operation.doses[0]
        on_leaves = 0.0 if operation.depth_mm > 0.0 else today.canopy_cover
        held[LEAVES] += dose_kg_ha * on_leaves
        held[SKIN] += dose_kg_ha * (1.0 - on_leaves) * on_top
        held[TILLED] += dose_kg_ha * (1.0 - on_leaves) * (1.0 - on_top)
        stores.ledger[unit, FIRST_PESTICIDE + operation.pesticide, APPLIED] += dose_kg_ha


@kernel
def _mix(stores: Stores, unit: int, share: float) -> None:
    pools = stores.pools[unit]
    top = pools.soil_t_ha[SKIN] / (pools.soil_t_ha[SKIN] + pools.soil_t_ha[TILLED])
    for pool in range(POOLS):
        _exchange(pools.soil[:, pool], share * (1.0 - top), share * top)
    for held in stores.pesticides[unit]:
        _exchange(held, share * (1.0 - top), share * top)


@equation
def _exchange(held: Array, share_down: float, share_up: float) -> None:
    moved = held[SKIN] * share_down - held[TILLED] * share_up
    held[SKIN] -= moved
    held[TILLED] += moved


@equation
def _wash(
    soil: Soil, pesticides: Table[Pesticide], today: Surface, stores: Stores, unit: int, runoff: Runoff, day: int
) -> None:
    infiltration_mm = max(0.0, today.rain_mm + today.snowmelt_mm + today.irrigation_mm - today.runoff_mm)
    rain_mm, pools = today.rain_mm + today.sprinkled_mm, stores.pools[unit]
    flows = washing.Flows(
        rain_mm, today.runoff_mm, infiltration_mm, today.seepage_mm, today.percolation_mm, today.drainage_mm
    )
    lost_kg_ha = washing.wash_nutrients(pools, flows, stores.ledger[unit])
    if today.runoff_mm + today.drainage_mm > 0.0:
        dissolved, drained = runoff.dissolved[day, unit], runoff.drained[day, unit]
        dissolved[MINERAL_N], dissolved[MINERAL_P], drained[MINERAL_N] = lost_kg_ha
    for index in range(len(pesticides)):
        kind, form, ledger = (
            pesticides[index],
            FIRST_PESTICIDE_FORM + index,
            stores.ledger[unit, FIRST_PESTICIDE + index],
        )
        lost = washing.wash_pesticide(
            pools, kind, _partition_l_kg(soil, kind), stores.pesticides[unit, index], flows, ledger
        )
        runoff.dissolved[day, unit, form], runoff.drained[day, unit, form] = lost


@kernel
def _strip(
    soil: Soil,
    pesticides: Table[Pesticide],
    stores: Stores,
    unit: int,
    soil_t_ha: float,
    enriched_t_ha: float,
    term: int,
    area_ha: float,
    taken: Array,
) -> None:
    """Erode the top layer, adding what goes to `taken[pool or pesticide]`. Soil from below takes its place."""
    pools: Pools = stores.pools[unit]
    share = min(enriched_t_ha / pools.soil_t_ha[SKIN], _MOST_STRIPPED)
    risen = min(soil_t_ha, pools.soil_t_ha[SKIN]) / pools.soil_t_ha[TILLED]
    for item in range(len(taken)):
        if item < POOLS:
            held, chemical, sorbed = (
                pools.soil[:, item],
                CHEMICAL_OF_POOL[item],
                0.0 if item in (NITRATE, AMMONIUM) else 1.0,
            )
        else:
            held, chemical = stores.pesticides[unit, item - POOLS], FIRST_PESTICIDE + item - POOLS
            sorbed = 1.0 - pools.pores_mm[SKIN] / washing.holding_mm(
                pools, SKIN, _partition_l_kg(soil, pesticides[item - POOLS])
            )
        lost = held[SKIN] * share * (1.0 if term == BLOWN_OUT else sorbed)
        held[SKIN] -= lost
        _exchange(held, 0.0, risen)
        stores.ledger[unit, chemical, term] += lost
        taken[item] += lost * area_ha


@equation
def _by_form(items: Array, scale: float, forms: Array) -> None:
    for item in range(len(items)):
        forms[FORM_OF_POOL[item] if item < POOLS else FIRST_PESTICIDE_FORM + item - POOLS] += items[item] * scale


@kernel
def _blow(
    land: Land,
    pesticides: Table[Pesticide],
    loss_t_ha: Array,
    area_ha: Array,
    stores: Stores,
    blown: Array,
    dust_kg_t: Array,
) -> None:
    """The day's blown soil is mixed, and lands with that content wherever it settles."""
    blown[:], blown_t = 0.0, 0.0
    for unit in range(len(loss_t_ha)):
        if loss_t_ha[unit] > 0.0:
            _strip(
                land.soils[unit],
                pesticides,
                stores,
                unit,
                loss_t_ha[unit],
                loss_t_ha[unit],
                BLOWN_OUT,
                area_ha[unit],
                blown,
            )
            blown_t += loss_t_ha[unit] * area_ha[unit]
    if blown_t <= 0.0:
        return
    _by_form(blown, 1.0 / blown_t, dust_kg_t)
    for unit in range(len(loss_t_ha)):
        if loss_t_ha[unit] < 0.0:
            buried = min(1.0, -loss_t_ha[unit] / stores.pools[unit].soil_t_ha[SKIN])
            for item in range(len(blown)):
                if item < POOLS:
                    held, chemical = stores.pools[unit].soil[:, item], CHEMICAL_OF_POOL[item]
                else:
                    held, chemical = stores.pesticides[unit, item - POOLS], FIRST_PESTICIDE + item - POOLS
                gained = -loss_t_ha[unit] * blown[item] / blown_t
                held[SKIN] += gained
                _exchange(held, buried / (1.0 + buried), 0.0)
                stores.ledger[unit, chemical, BLOWN_IN] += gained
