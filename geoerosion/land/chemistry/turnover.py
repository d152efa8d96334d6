"""A day's turnover of nitrogen, phosphorus and carbon in the soil, for several units side by side."""

import math
from typing import NamedTuple

from geoerosion.land.chemistry import nutrients, pools
from geoerosion.land.chemistry.pools import CARBON, NITROGEN, POOLS, SKIN, SUBSOIL, TILLED, TO_AIR, Ground, Pools
from geoerosion.land.soil import Soil
from geoerosion.land.state import Unit
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.lanes import load, store, whole_vectors
from geoerosion.numerics.parts import GROUP
from geoerosion.numerics.records import Array, Table

_LITTER_P_ON_TOP = 0.15  # share of what litter releases that enters the skin, which has 5 % of the topsoil
_SUBSOIL_POOLS = (pools.NITRATE, pools.ACTIVE_N, pools.ACTIVE_C)


class Minerals(NamedTuple):
    """Of one layer, in the order of MINERAL_POOLS, kg/ha."""

    nitrate: float = 0.0
    ammonium: float = 0.0
    solution_p: float = 0.0
    active_p: float = 0.0
    stable_p: float = 0.0


class Topsoil(NamedTuple):
    """The pools of the TILLED row in their order, kg/ha."""

    nitrate: float = 0.0
    ammonium: float = 0.0
    fresh_n: float = 0.0
    active_n: float = 0.0
    stable_n: float = 0.0
    solution_p: float = 0.0
    active_p: float = 0.0
    stable_p: float = 0.0
    fresh_p: float = 0.0
    humus_p: float = 0.0
    fresh_c: float = 0.0
    stable_c: float = 0.0
    active_c: float = 0.0


class Subsoil(NamedTuple):
    nitrate: float = 0.0
    active_n: float = 0.0
    active_c: float = 0.0


class Conditions(NamedTuple):
    soil_c: float = 0.0
    filled: float = 0.0  # the topsoil, from wilting point (0) to field capacity (1)
    top_saturation: float = 0.0  # share of the pores that hold water, at the day's wettest
    subsoil_saturation: float = 0.0
    topsoil_t_ha: float = 0.0
    deep_humus_share: float = 0.0


class Rates(NamedTuple):
    """The first is √(warmth factor × moisture factor), and the others are a day's shares."""

    activity: float = 0.0
    nitrified: float = 0.0
    denitrified: float = 0.0
    denitrified_below: float = 0.0


class Turned(NamedTuple):
    """What the day moved, kg/ha."""

    nitrogen_gas: float = 0.0
    ammonia: float = 0.0
    respired: float = 0.0
    humified: float = 0.0


_SKIN, _TOPSOIL, _SUBSOIL = Minerals(), Topsoil(), Subsoil()
_CONDITIONS, _RATES, _TURNED = Conditions(), Rates(), Turned()
_TOPSOIL_AT = len(_SKIN) * GROUP
_SUBSOIL_AT = _TOPSOIL_AT + len(_TOPSOIL) * GROUP
_CONDITIONS_AT = _SUBSOIL_AT + len(_SUBSOIL) * GROUP
_RATES_AT = _CONDITIONS_AT + len(_CONDITIONS) * GROUP
_TURNED_AT = _RATES_AT + len(_RATES) * GROUP
BATCH_SIZE = _TURNED_AT + len(_TURNED) * GROUP


@equation
def rates_of(given: Conditions, carbon_kg_ha: float) -> Rates:
    """`carbon_kg_ha` is the topsoil's. Nothing organic moves in frozen soil."""
    warmth = nutrients.warmth_factor(max(given.soil_c, 0.0)) if given.soil_c > 0.0 else 0.0
    anoxic_1_day = nutrients.denitrified_share(warmth, carbon_kg_ha / (1000.0 * given.topsoil_t_ha + 1e-12))
    deep_1_day = anoxic_1_day * pools.SUBSOIL_RICHNESS
    return Rates(
        math.sqrt(warmth * nutrients.moisture_factor(given.filled)),
        nutrients.nitrified_share(given.soil_c),
        anoxic_1_day * nutrients.anoxic_share(given.top_saturation),
        deep_1_day * nutrients.anoxic_share(given.subsoil_saturation),
    )


@equation
def _reacted(held: Minerals, rates: Rates, ammonia_share: float) -> tuple[Minerals, float, float]:
    """Also returns the nitrogen that left as ammonia, and as other gases."""
    sorbed = nutrients.sorbed_p_kg_ha(held.solution_p, held.active_p)
    fixed = nutrients.fixed_p_kg_ha(held.active_p + sorbed, held.stable_p)
    changed = rates.nitrified * held.ammonium
    ammonia = ammonia_share * changed
    gas = (changed - ammonia) * nutrients.NITRIFIED_GAS_SHARE + held.nitrate * rates.denitrified
    after = Minerals(
        held.nitrate + changed - ammonia - gas,
        held.ammonium - changed,
        held.solution_p - sorbed,
        held.active_p + sorbed - fixed,
        held.stable_p + fixed,
    )
    return after, ammonia, gas


@equation
def turned_over(
    skin: Minerals, top: Topsoil, sub: Subsoil, given: Conditions, rates: Rates
) -> tuple[Minerals, Topsoil, Subsoil, Turned]:
    """Litter rots to active humus, and that to minerals. The topsoil's stable humus slowly runs down."""
    on_top, ammonia, skin_gas = _reacted(skin, rates, nutrients.AMMONIA_SHARE)
    mineral, _, top_gas = _reacted(
        Minerals(top.nitrate, top.ammonium, top.solution_p, top.active_p, top.stable_p), rates, 0.0
    )
    to_n = top.fresh_c / (top.fresh_n + mineral.nitrate + 1e-12)
    to_p = top.fresh_c / (top.fresh_p + mineral.solution_p + 1e-12)
    rotted = nutrients.residue_decay_1_day(rates.activity, to_n, to_p)
    new_c, freed_n, freed_p = (
        nutrients.HUMIFIED_SHARE * rotted * top.fresh_c,
        rotted * top.fresh_n,
        rotted * top.fresh_p,
    )
    wanted_n, deep = new_c / nutrients.new_humus_carbon_to_n(mineral.nitrate), given.deep_humus_share
    kept_n, kept_p = min(freed_n, wanted_n), min(freed_p, wanted_n / pools.HUMUS_N_TO_P)
    immobilised = min(wanted_n - kept_n, 0.5 * mineral.nitrate)

    decayed = nutrients.humus_decay_1_day(rates.activity)
    decayed_below, decayed_stable = decayed * nutrients.SUBSOIL_PACE, decayed * nutrients.STABLE_PACE
    # Deep roots lift the phosphorus that the subsoil's humus gives, so one pool stands for both.
    lost_c = decayed * top.active_c + decayed_stable * top.stable_c + decayed_below * sub.active_c
    humus_p = top.humus_p * min(0.5, lost_c / (top.active_c + top.stable_c + 1e-12))
    mineralised = freed_n - kept_n + decayed * top.active_n + decayed_stable * top.stable_n
    mineralised_below = decayed_below * sub.active_n
    leaked = nutrients.NITRIFIED_GAS_SHARE * mineralised
    deep_gas = nutrients.NITRIFIED_GAS_SHARE * mineralised_below + rates.denitrified_below * sub.nitrate
    p_on_top = _LITTER_P_ON_TOP * (freed_p - kept_p)
    topsoil = Topsoil(
        nitrate=mineral.nitrate + mineralised - leaked - immobilised,
        ammonium=mineral.ammonium,
        fresh_n=top.fresh_n - freed_n,
        active_n=top.active_n * (1.0 - decayed) + (1.0 - deep) * (kept_n + immobilised),
        stable_n=top.stable_n * (1.0 - decayed_stable),
        solution_p=mineral.solution_p + humus_p + freed_p - kept_p - p_on_top,
        active_p=mineral.active_p,
        stable_p=mineral.stable_p,
        fresh_p=top.fresh_p - freed_p,
        humus_p=top.humus_p - humus_p + kept_p,
        fresh_c=top.fresh_c * (1.0 - rotted),
        stable_c=top.stable_c * (1.0 - decayed_stable),
        active_c=top.active_c * (1.0 - decayed) + (1.0 - deep) * new_c,
    )
    subsoil = Subsoil(
        sub.nitrate + mineralised_below - deep_gas,
        sub.active_n - mineralised_below + deep * (kept_n + immobilised),
        sub.active_c * (1.0 - decayed_below) + deep * new_c,
    )
    return (
        Minerals(on_top.nitrate, on_top.ammonium, on_top.solution_p + p_on_top, on_top.active_p, on_top.stable_p),
        topsoil,
        subsoil,
        Turned(skin_gas + top_gas + leaked + deep_gas, ammonia, rotted * top.fresh_c - new_c + lost_c, new_c),
    )


@equation
def _fill_lane(soil: Soil, ground: Ground, today: Surface, held: Pools, batch: Array, lane: int) -> None:
    wilting, topsoil_t_ha = soil.wilting_point[0], ground.soil_t_ha[SKIN] + ground.soil_t_ha[TILLED]
    filled = (today.top_saturation * soil.porosity[0] - wilting) / (soil.field_capacity[0] - wilting)
    below = ground.subsoil_wilted + today.available_water * ground.subsoil_available
    pores_mm = ground.pores_mm[SKIN] + ground.pores_mm[TILLED]
    given = Conditions(
        today.soil_temperature_c,
        filled,
        today.top_saturation + today.seepage_mm / pores_mm,  # before it drained
        below,
        topsoil_t_ha,
        ground.deep_humus_share,
    )
    store(given, batch, _CONDITIONS_AT + lane, GROUP)
    for field in range(len(_SKIN)):
        batch[field * GROUP + lane] = held.soil[SKIN, pools.MINERAL_POOLS[field]]
    for pool in range(POOLS):
        batch[_TOPSOIL_AT + pool * GROUP + lane] = held.soil[TILLED, pool]
    for field in range(len(_SUBSOIL)):
        batch[_SUBSOIL_AT + field * GROUP + lane] = held.soil[SUBSOIL, _SUBSOIL_POOLS[field]]


@equation
def _empty_lane(batch: Array, lane: int, held: Pools, ledger: Array) -> None:
    for field in range(len(_SKIN)):
        held.soil[SKIN, pools.MINERAL_POOLS[field]] = batch[field * GROUP + lane]
    for pool in range(POOLS):
        held.soil[TILLED, pool] = batch[_TOPSOIL_AT + pool * GROUP + lane]
    for field in range(len(_SUBSOIL)):
        held.soil[SUBSOIL, _SUBSOIL_POOLS[field]] = batch[_SUBSOIL_AT + field * GROUP + lane]
    turned = load(_TURNED, batch, _TURNED_AT + lane, GROUP)
    ledger[NITROGEN, TO_AIR] += turned.nitrogen_gas
    ledger[NITROGEN, pools.AS_AMMONIA] += turned.ammonia
    ledger[CARBON, TO_AIR] += turned.respired
    held.humified_kg_ha += turned.humified
    held.turnovers += nutrients.humus_decay_1_day(load(_RATES, batch, _RATES_AT + lane, GROUP).activity)


@kernel
def turn_over(
    units: Table[Unit],
    soils: Table[Soil],
    ground: Table[Ground],
    surface: Table[Surface],
    held: Table[Pools],
    ledger: Array,
    batch: Array,
) -> None:
    """For up to GROUP units. `batch` is scratch of BATCH_SIZE."""
    for lane in range(len(units)):
        _fill_lane(soils[lane], ground[lane], surface[lane], held[lane], batch, lane)
    lanes = whole_vectors(len(units), GROUP)
    for lane in range(lanes):
        top = load(_TOPSOIL, batch, _TOPSOIL_AT + lane, GROUP)
        rates = rates_of(load(_CONDITIONS, batch, _CONDITIONS_AT + lane, GROUP), top.stable_c + top.active_c)
        store(rates, batch, _RATES_AT + lane, GROUP)
    for lane in range(lanes):
        skin, top, sub, turned = turned_over(
            load(_SKIN, batch, lane, GROUP),
            load(_TOPSOIL, batch, _TOPSOIL_AT + lane, GROUP),
            load(_SUBSOIL, batch, _SUBSOIL_AT + lane, GROUP),
            load(_CONDITIONS, batch, _CONDITIONS_AT + lane, GROUP),
            load(_RATES, batch, _RATES_AT + lane, GROUP),
        )
        store(skin, batch, lane, GROUP)
        store(top, batch, _TOPSOIL_AT + lane, GROUP)
        store(sub, batch, _SUBSOIL_AT + lane, GROUP)
        store(turned, batch, _TURNED_AT + lane, GROUP)
    for lane in range(len(units)):
        if not units[lane].open_water:
            _empty_lane(batch, lane, held[lane], ledger[lane])
