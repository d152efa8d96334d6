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
from geoerosion.land.model import Land
from geoerosion.land.operations import FERTILIZE, SPRAY, Operation
from geoerosion.land.soil import Soil
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.lanes import empty_lanes
from geoerosion.numerics.parts import GROUP
from geoerosion.numerics.records import Array, Table

_FERTILISED_POOLS = (AMMONIUM, SOLUTION_P, FRESH_N, FRESH_P, FRESH_C)  # in the order of `Operation.doses`
_MOST_STRIPPED = 0.9  # share of the top layer's chemicals that one day can take


class Chemicals(NamedTuple):
    pesticides: Table[Pesticide]
    stores: Stores


class Workspace(NamedTuple):
    taken: Array  # by pool, and then by pesticide
    batch: Array


class Blowing(NamedTuple):
    """What the wind does to the units."""

    loss_t_ha: Array  # [day, unit] net
    area_ha: Array  # per unit
    dust_kg_t: Array  # [day, form] the content of the soil that blew; to be filled in


def workspace(chemicals: Chemicals) -> Workspace:
    return Workspace(np.zeros(POOLS + len(chemicals.pesticides)), empty_lanes(turnover.BATCH_SIZE))


@kernel
def step_day(
    land: Land,
    chemicals: Chemicals,
    group: slice,
    todays: Table[Surface],
    eroded_t_ha: Array,
    runoff: Runoff,
    day: int,
    work: Workspace,
) -> None:
    """A day of a group of units, without the wind. `eroded_t_ha` is by water, for all units."""
    (pesticides, stores), units, soils = chemicals, land.units[group], land.soils[group]
    for at in range(len(units)):
        today, unit = todays[at], group.start + at
        if not units[at].open_water:
            for number in range(today.first_operation, today.end_operation):
                _apply(land.operations[number], today, stores, unit)
            if today.mixed_share > 0.0:
                _mix(stores, unit, today.mixed_share)
            nutrients.feed_plants(stores.pools[unit], land.toolshed.crops[today.crop], today, stores.ledger[unit])
    turnover.turn_over(units, soils, todays, stores.pools[group], stores.ledger[group], work.batch)
    for at in range(len(units)):
        today, unit, soil_t_ha = todays[at], group.start + at, eroded_t_ha[group.start + at]
        if not units[at].open_water:
            _wash(soils[at], pesticides, today, stores, unit, runoff, day)
        if today.runoff_mm > 0.0:
            runoff.attached[day, unit] = 0.0
        if soil_t_ha > 0.0 and not units[at].open_water:
            work.taken[:], enriched_t_ha = 0.0, soil_t_ha * washing.enrichment_ratio(soil_t_ha, today.runoff_mm)
            _strip(soils[at], pesticides, stores, unit, soil_t_ha, enriched_t_ha, ON_SEDIMENT, 1.0, work.taken)
            _by_form(work.taken, 1.0, runoff.attached[day, unit])


@kernel
def step_in_the_wind(
    land: Land,
    chemicals: Chemicals,
    surface: Table[Surface],
    eroded_t_ha: Array,
    blowing: Blowing,
    runoff: Runoff,
    work: Workspace,
) -> None:
    """The wind ties the units together, so all of them go through each day before the next."""
    for day in range(len(surface)):
        for first in range(0, len(land.units), GROUP):
            group = slice(first, min(first + GROUP, len(land.units)))
            step_day(land, chemicals, group, surface[day, group], eroded_t_ha[day], runoff, day, work)
        _blow(land, chemicals, blowing.loss_t_ha[day], blowing.area_ha, work.taken, blowing.dust_kg_t[day])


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
def _blow(land: Land, chemicals: Chemicals, loss_t_ha: Array, area_ha: Array, blown: Array, dust_kg_t: Array) -> None:
    """The day's blown soil is mixed, and lands with that content wherever it settles."""
    pesticides, stores = chemicals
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
