"""What leaves the fields on eroded soil, and lands with blown soil. Litter stays where it is.

An item is a pool, or else POOLS + the index of a pesticide.
"""

from geoerosion.land.chemistry import washing
from geoerosion.land.chemistry.pools import (
    AMMONIUM,
    BLOWN_IN,
    BLOWN_OUT,
    CHEMICAL_OF_POOL,
    FIRST_PESTICIDE,
    FIRST_PESTICIDE_FORM,
    FORM_OF_POOL,
    HUMUS_POOLS,
    MINERAL_POOLS,
    NITRATE,
    ON_SEDIMENT,
    POOLS,
    SKIN,
    SUBSOIL,
    TILLED,
    Chemicals,
    Ground,
    Stores,
)
from geoerosion.land.soil import Soil
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array, Table
from geoerosion.numerics.vector_math import clip, quick_power

_MOST_STRIPPED = 0.9  # share of a layer's chemicals that one day can take


@equation
def enrichment_ratio(sediment_t_ha: float, runoff_mm: float) -> float:
    """Content of sediment / that of its soil (SWAT). It is held from 1 to the 3 of SWAT+."""
    return clip(0.78 * quick_power(0.1 * sediment_t_ha / max(runoff_mm, 1e-9), -0.2468), 1.0, 3.0)


@equation
def _erode_layer(held: Array, layer: int, lost_share: float, risen_share: float) -> float:
    """Returns what is lost. Soil from the layer below takes its place."""
    lost, risen = held[layer] * lost_share, held[layer + 1] * risen_share
    held[layer] += risen - lost
    held[layer + 1] -= risen
    return lost


@kernel
def strip(
    soil: Soil, chemicals: Chemicals, unit: int, soil_t_ha: float, ratio: float, term: int, area_ha: float, taken: Array
) -> None:
    """Erode a unit with an enrichment `ratio`, adding to `taken[item]`. `term` is ON_SEDIMENT or BLOWN_OUT."""
    ground, stores, by_water = chemicals.ground[unit], chemicals.stores, term == ON_SEDIMENT
    held, ledger, mass_t_ha = stores.pools[unit].soil, stores.ledger[unit], ground.soil_t_ha
    share = min(soil_t_ha * ratio / mass_t_ha[SKIN], _MOST_STRIPPED)
    risen = min(soil_t_ha, mass_t_ha[SKIN]) / mass_t_ha[TILLED]
    risen_below = min(soil_t_ha / mass_t_ha[SUBSOIL], _MOST_STRIPPED)
    for pool in MINERAL_POOLS:
        dissolves = by_water and pool in (NITRATE, AMMONIUM)
        lost = _erode_layer(held[:, pool], SKIN, 0.0 if dissolves else share, risen)
        _erode_layer(held[:, pool], TILLED, 0.0, risen_below)
        ledger[CHEMICAL_OF_POOL[pool], term] += lost
        taken[pool] += lost * area_ha
    humus_t_ha = soil_t_ha * (ratio if chemicals.settings.enriched_humus else 1.0)
    humus_share = min(humus_t_ha / (mass_t_ha[SKIN] + mass_t_ha[TILLED]), _MOST_STRIPPED)
    for pool in HUMUS_POOLS:
        lost = _erode_layer(held[:, pool], TILLED, humus_share, risen_below)
        ledger[CHEMICAL_OF_POOL[pool], term] += lost
        taken[pool] += lost * area_ha
    for index in range(len(chemicals.pesticides)):
        holding_mm = washing.holding_mm(ground, SKIN, washing.partition_l_kg(soil, chemicals.pesticides[index]))
        sorbed = 1.0 - ground.pores_mm[SKIN] / holding_mm if by_water else 1.0
        lost = _erode_layer(stores.pesticides[unit, index], SKIN, share * sorbed, risen)
        ledger[FIRST_PESTICIDE + index, term] += lost
        taken[POOLS + index] += lost * area_ha


@equation
def add_by_form(items: Array, scale: float, forms: Array) -> None:
    for item in range(len(items)):
        forms[FORM_OF_POOL[item] if item < POOLS else FIRST_PESTICIDE_FORM + item - POOLS] += items[item] * scale


@kernel
def blow(
    soils: Table[Soil], chemicals: Chemicals, loss_t_ha: Array, area_ha: Array, blown: Array, dust_kg_t: Array
) -> None:
    """The day's blown soil is mixed, and lands with that content wherever it settles. `blown` is scratch."""
    blown[:], blown_t = 0.0, 0.0
    for unit in range(len(loss_t_ha)):
        if loss_t_ha[unit] > 0.0:
            strip(soils[unit], chemicals, unit, loss_t_ha[unit], 1.0, BLOWN_OUT, area_ha[unit], blown)
            blown_t += loss_t_ha[unit] * area_ha[unit]
    if blown_t <= 0.0:
        return
    add_by_form(blown, 1.0 / blown_t, dust_kg_t)
    for unit in range(len(loss_t_ha)):
        if loss_t_ha[unit] < 0.0:
            _bury(chemicals.ground[unit], chemicals.stores, unit, -loss_t_ha[unit], blown, blown_t)


@equation
def _bury(ground: Ground, stores: Stores, unit: int, dust_t_ha: float, blown_kg: Array, blown_t: float) -> None:
    """Dust joins the layer that holds each item, and pushes as much soil down out of it."""
    for item in range(len(blown_kg)):
        if item < POOLS:
            held, chemical = stores.pools[unit].soil[:, item], CHEMICAL_OF_POOL[item]
        else:
            held, chemical = stores.pesticides[unit, item - POOLS], FIRST_PESTICIDE + item - POOLS
        if item >= POOLS or item in MINERAL_POOLS or item in HUMUS_POOLS:
            layer, gained = TILLED if item in HUMUS_POOLS else SKIN, dust_t_ha * blown_kg[item] / blown_t
            buried = (held[layer] + gained) * dust_t_ha / (dust_t_ha + ground.soil_t_ha[layer])
            held[layer] += gained - buried
            held[layer + 1] += buried
            stores.ledger[unit, chemical, BLOWN_IN] += gained
