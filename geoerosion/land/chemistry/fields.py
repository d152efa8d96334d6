"""Steps the chemicals of all land units through the days."""

from typing import NamedTuple

import numpy as np

from geoerosion.land.chemistry import groundwater, pools, stripping, turnover, uptake, washing
from geoerosion.land.chemistry.pools import (
    APPLIED,
    FIRST_PESTICIDE,
    FIRST_PESTICIDE_FORM,
    FROM_AIR,
    LEAVES,
    MINERAL_N,
    MINERAL_P,
    NITROGEN,
    PHOSPHORUS,
    SKIN,
    SKIN_MM,
    TILLED,
    Chemicals,
    Ground,
    Runoff,
    Stores,
)
from geoerosion.land.field_work.operations import FERTILIZE, SPRAY, Operation
from geoerosion.land.model import Land
from geoerosion.land.soil import Soil
from geoerosion.land.soil_water.curve_number import paved_runoff_mm
from geoerosion.land.state import Unit
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.lanes import empty_lanes
from geoerosion.numerics.parts import GROUP
from geoerosion.numerics.records import Array, Table

# In the order of `Operation.doses`
_FERTILISED_POOLS = (pools.AMMONIUM, pools.SOLUTION_P, pools.FRESH_N, pools.FRESH_P, pools.FRESH_C)


class Workspace(NamedTuple):
    taken: Array  # by pool, and then by pesticide
    batch: Array


class Blowing(NamedTuple):
    """What the wind does to the units."""

    loss_t_ha: Array  # [day, unit] net
    area_ha: Array  # per unit
    dust_kg_t: Array  # [day, form] the content of the soil that blew; to be filled in


def workspace(chemicals: Chemicals) -> Workspace:
    return Workspace(np.zeros(pools.POOLS + len(chemicals.pesticides)), empty_lanes(turnover.BATCH_SIZE))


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
    stores, units, soils, grounds = chemicals.stores, land.units[group], land.soils[group], chemicals.ground[group]
    for at in range(len(units)):
        if not units[at].open_water:
            _farm(land, units[at].prescribed, grounds[at], todays[at], stores, group.start + at)
    turnover.turn_over(units, soils, grounds, todays, stores.pools[group], stores.ledger[group], work.batch)
    for at in range(len(units)):
        today, unit, soil_t_ha = todays[at], group.start + at, eroded_t_ha[group.start + at]
        if units[at].open_water:
            runoff.dissolved[day, unit, MINERAL_N] = _shed_rain(chemicals, unit, today.runoff_mm)
        else:
            _wash(units[at], soils[at], chemicals, today, unit, runoff, day)
        if today.runoff_mm > 0.0:
            runoff.attached[day, unit] = 0.0
        if soil_t_ha > 0.0 and not units[at].open_water:
            work.taken[:], ratio = 0.0, stripping.enrichment_ratio(soil_t_ha, today.runoff_mm)
            stripping.strip(soils[at], chemicals, unit, soil_t_ha, ratio, pools.ON_SEDIMENT, 1.0, work.taken)
            stripping.add_by_form(work.taken, 1.0, runoff.attached[day, unit])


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
        loss_t_ha = blowing.loss_t_ha[day]
        stripping.blow(land.soils, chemicals, loss_t_ha, blowing.area_ha, work.taken, blowing.dust_kg_t[day])


@equation
def _farm(land: Land, prescribed: bool, ground: Ground, today: Surface, stores: Stores, unit: int) -> None:
    """The day's operations, and the plants."""
    for number in range(today.first_operation, today.end_operation):
        _apply(land.operations[number], ground.open_share, today, stores, unit)
    if today.mixed_share > 0.0:
        _mix(ground.skin_share, stores, unit, today.mixed_share)
    held = stores.pools[unit]
    if prescribed:
        growth = uptake.prescribed_growth(held, ground, today)
    elif held.living_kg_ha + today.living_kg_ha > 0.0:
        growth = uptake.simulated_growth(held, ground, land.toolshed.crops[today.crop], today)
    else:
        return
    uptake.feed_plants(held, ground, growth, today.root_depth_m, stores.ledger[unit])


@kernel
def _apply(operation: Operation, open_share: float, today: Surface, stores: Stores, unit: int) -> None:
    on_top = SKIN_MM / max(operation.depth_mm, SKIN_MM)
    if operation.action == FERTILIZE:
        for dose, pool in enumerate(_FERTILISED_POOLS):
            dose_kg_ha = operation.doses[dose] * open_share
            in_skin_kg_ha = dose_kg_ha * on_top if pool in pools.MINERAL_POOLS else 0.0
            stores.pools[unit].soil[SKIN, pool] += in_skin_kg_ha
            stores.pools[unit].soil[TILLED, pool] += dose_kg_ha - in_skin_kg_ha
            stores.ledger[unit, pools.CHEMICAL_OF_POOL[pool], APPLIED] += dose_kg_ha
    elif operation.action == SPRAY:
        held, dose_kg_ha = stores.pesticides[unit, operation.pesticide], operation.doses[0] * open_share
        on_leaves = 0.0 if operation.depth_mm > 0.0 else today.canopy_cover
        held[LEAVES] += dose_kg_ha * on_leaves
        held[SKIN] += dose_kg_ha * (1.0 - on_leaves) * on_top
        held[TILLED] += dose_kg_ha * (1.0 - on_leaves) * (1.0 - on_top)
        stores.ledger[unit, FIRST_PESTICIDE + operation.pesticide, APPLIED] += dose_kg_ha


@kernel
def _mix(skin_share: float, stores: Stores, unit: int, share: float) -> None:
    for pool in pools.MINERAL_POOLS:
        _even_out(stores.pools[unit].soil[:, pool], skin_share, share)
    for held in stores.pesticides[unit]:
        _even_out(held, skin_share, share)


@equation
def _even_out(held: Array, skin_share: float, share: float) -> None:
    moved = share * (held[SKIN] * (1.0 - skin_share) - held[TILLED] * skin_share)
    held[SKIN] -= moved
    held[TILLED] += moved


@equation
def _shed_rain(chemicals: Chemicals, unit: int, runoff_mm: float) -> float:
    """Pavement and open water pass on the rain's nitrogen with its water."""
    nitrogen_kg_ha, ledger = chemicals.settings.rain_kg_ha_mm * runoff_mm, chemicals.stores.ledger
    ledger[unit, NITROGEN, FROM_AIR] += nitrogen_kg_ha
    ledger[unit, NITROGEN, pools.IN_RUNOFF] += nitrogen_kg_ha
    return nitrogen_kg_ha


@equation
def _flows_of(ground: Ground, today: Surface, paved_share: float, paved_mm: float) -> washing.Flows:
    """`paved_mm` is the part of the runoff that never touched the soil."""
    runoff_mm = max(0.0, today.runoff_mm - paved_mm)
    arriving_mm = (today.rain_mm + today.snowmelt_mm) * (1.0 - paved_share) + today.irrigation_mm
    return washing.Flows(
        today.rain_mm + today.sprinkled_mm,
        runoff_mm,
        max(0.0, arriving_mm - runoff_mm),
        ground.pores_mm[SKIN] * max(0.0, 1.0 - today.top_saturation),
        today.seepage_mm,
        max(0.0, today.percolation_mm),
        today.drainage_mm,
    )


@equation
def _wash(land: Unit, soil: Soil, chemicals: Chemicals, today: Surface, unit: int, runoff: Runoff, day: int) -> None:
    """The air's nitrogen, and everything that water dissolves."""
    pesticides, ground, settings = chemicals.pesticides, chemicals.ground[unit], chemicals.settings
    held, below, ledger = chemicals.stores.pools[unit].soil, chemicals.stores.groundwater, chemicals.stores.ledger[unit]
    fallen_kg_ha = (settings.dry_kg_ha_day + settings.rain_kg_ha_mm * today.precipitation_mm) * ground.open_share
    held[SKIN, pools.NITRATE] += fallen_kg_ha
    ledger[NITROGEN, FROM_AIR] += fallen_kg_ha
    paved_mm = land.paved_share * paved_runoff_mm(today.rain_mm + today.snowmelt_mm) if land.paved_share else 0.0
    flows, passing = _flows_of(ground, today, land.paved_share, paved_mm), groundwater.passing_of(land, today)

    nitrogen = washing.wash_nitrogen(held, ground, flows, ledger[NITROGEN])
    phosphorus = washing.wash_phosphorus(held, ground, flows, ledger[PHOSPHORUS])
    if today.runoff_mm > 0.0:
        runoff.dissolved[day, unit, MINERAL_N] = nitrogen.in_runoff + _shed_rain(chemicals, unit, paved_mm)
        runoff.dissolved[day, unit, MINERAL_P] = phosphorus.in_runoff
    runoff.drained[day, unit, MINERAL_N] = nitrogen.in_drainage + groundwater.baseflow_kg_ha(
        below[unit, NITROGEN], nitrogen.leached, passing, settings.nitrate_decay_1_day, ledger[NITROGEN]
    )
    runoff.drained[day, unit, MINERAL_P] = phosphorus.in_drainage + groundwater.baseflow_kg_ha(
        below[unit, PHOSPHORUS], phosphorus.leached, passing, 0.0, ledger[PHOSPHORUS]
    )
    for index in range(len(pesticides)):
        kind, chemical, form = pesticides[index], FIRST_PESTICIDE + index, FIRST_PESTICIDE_FORM + index
        sprayed, decay_1_day = (
            chemicals.stores.pesticides[unit, index],
            1.0 - washing.surviving_share(kind.soil_half_life_days),
        )
        lost = washing.wash_pesticide(
            ground, kind, washing.partition_l_kg(soil, kind), sprayed, flows, ledger[chemical]
        )
        runoff.dissolved[day, unit, form] = lost.in_runoff
        runoff.drained[day, unit, form] = lost.in_drainage + groundwater.baseflow_kg_ha(
            below[unit, chemical], lost.leached, passing, decay_1_day, ledger[chemical]
        )
