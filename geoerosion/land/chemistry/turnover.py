"""A day's turnover of nitrogen, phosphorus and carbon in the top two layers, for several units side by side."""

import math
from typing import NamedTuple

from geoerosion.land.chemistry import nutrients
from geoerosion.land.chemistry.pools import ACTIVE_SHARE, CARBON, NITROGEN, POOLS, SUBSOIL, TO_AIR, Pools
from geoerosion.land.soil import Soil
from geoerosion.land.state import Unit
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.lanes import load, store, whole_vectors
from geoerosion.numerics.parts import GROUP
from geoerosion.numerics.records import Array, Table

_DENITRIFYING_MOISTURE = 1.3


class Layer(NamedTuple):
    """Its pools in their order, kg/ha; then its soil, and what it has lost to the air today."""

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
    humus_c: float = 0.0
    soil_t_ha: float = 0.0
    denitrified: float = 0.0
    respired: float = 0.0


class Climate(NamedTuple):
    """Of the soil. The first two give the rest."""

    soil_c: float = 0.0
    filled: float = 0.0  # from wilting point (0) to field capacity (1)
    activity: float = 0.0
    nitrified: float = 0.0
    denitrifying_warmth: float = 0.0  # 0 unless the soil is wet


_LAYER, _CLIMATE = Layer(), Climate()
_LAYER_SIZE = len(_LAYER) * GROUP
_CLIMATE_AT = SUBSOIL * _LAYER_SIZE
BATCH_SIZE = _CLIMATE_AT + len(_CLIMATE) * GROUP


@equation
def climate_of(soil_c: float, filled: float) -> Climate:
    """Nothing organic moves in frozen soil."""
    warmth, moisture = nutrients.warmth_factor(max(soil_c, 0.0)), nutrients.moisture_factor(filled)
    activity, wet = math.sqrt(warmth * moisture) if soil_c > 0.0 else 0.0, moisture >= _DENITRIFYING_MOISTURE
    return Climate(soil_c, filled, activity, nutrients.nitrified_share(soil_c), warmth if wet & (soil_c > 0.0) else 0.0)


@equation
def turned_over(held: Layer, climate: Climate) -> Layer:
    sorbed = nutrients.sorbed_p_kg_ha(held.solution_p, held.active_p)
    fixing = 0.0006 * (4.0 * (held.active_p + sorbed) - held.stable_p)
    fixed = fixing if fixing > 0.0 else 0.1 * fixing

    mineralised = nutrients.humus_decay_1_day(climate.activity) * held.active_n
    humus, active_n = mineralised / (held.active_n + held.stable_n + 1e-12), held.active_n - mineralised
    stabilised = 1e-5 * ((1.0 / ACTIVE_SHARE - 1.0) * active_n - held.stable_n) if climate.activity > 0.0 else 0.0
    nitrate, solution_p = held.nitrate + mineralised, held.solution_p - sorbed + 1.4 * humus * held.humus_p

    to_n, to_p = held.fresh_c / (held.fresh_n + nitrate + 1e-12), held.fresh_c / (held.fresh_p + solution_p + 1e-12)
    rotted = nutrients.residue_decay_1_day(climate.activity, to_n, to_p)
    respired = 0.8 * rotted * held.fresh_c + humus * held.humus_c
    humus_c = held.humus_c + rotted * held.fresh_c - respired
    nitrate += 0.8 * rotted * held.fresh_n + climate.nitrified * held.ammonium
    gas = nitrate * nutrients.denitrified_share(climate.denitrifying_warmth, 0.1 * humus_c / held.soil_t_ha)
    return Layer(
        nitrate=nitrate - gas,
        ammonium=held.ammonium * (1.0 - climate.nitrified),
        fresh_n=held.fresh_n * (1.0 - rotted),
        active_n=active_n - stabilised + 0.2 * rotted * held.fresh_n,
        stable_n=held.stable_n + stabilised,
        solution_p=solution_p + 0.8 * rotted * held.fresh_p,
        active_p=held.active_p + sorbed - fixed,
        stable_p=held.stable_p + fixed,
        fresh_p=held.fresh_p * (1.0 - rotted),
        humus_p=held.humus_p * (1.0 - 1.4 * humus) + 0.2 * rotted * held.fresh_p,
        fresh_c=held.fresh_c * (1.0 - rotted),
        humus_c=humus_c,
        soil_t_ha=held.soil_t_ha,
        denitrified=gas,
        respired=respired,
    )


@kernel
def turn_over(
    units: Table[Unit], soils: Table[Soil], surface: Table[Surface], pools: Table[Pools], ledger: Array, batch: Array
) -> None:
    """For up to GROUP units. `batch` is scratch of BATCH_SIZE."""
    for lane in range(len(units)):
        soil, today, held = soils[lane], surface[lane], pools[lane]
        wilting, water = soil.wilting_point[0], today.top_saturation * soil.porosity[0]
        climate = (today.soil_temperature_c, (water - wilting) / (soil.field_capacity[0] - wilting))
        store(climate, batch, _CLIMATE_AT + lane, GROUP)
        for layer in range(SUBSOIL):
            for pool in range(POOLS):
                batch[layer * _LAYER_SIZE + pool * GROUP + lane] = held.soil[layer, pool]
            batch[layer * _LAYER_SIZE + POOLS * GROUP + lane] = held.soil_t_ha[layer]
    lanes = whole_vectors(len(units), GROUP)
    for lane in range(lanes):
        given = load(_CLIMATE, batch, _CLIMATE_AT + lane, GROUP)
        store(climate_of(given.soil_c, given.filled), batch, _CLIMATE_AT + lane, GROUP)
    _turn_layer(batch, 0, lanes)
    _turn_layer(batch, _LAYER_SIZE, lanes)
    for lane in range(len(units)):
        for layer in range(0 if units[lane].open_water else SUBSOIL):
            after = load(_LAYER, batch, layer * _LAYER_SIZE + lane, GROUP)
            for pool in range(POOLS):
                pools[lane].soil[layer, pool] = after[pool]
            ledger[lane, NITROGEN, TO_AIR] += after.denitrified
            ledger[lane, CARBON, TO_AIR] += after.respired


@equation
def _turn_layer(batch: Array, at: int, lanes: int) -> None:
    for lane in range(lanes):
        climate = load(_CLIMATE, batch, _CLIMATE_AT + lane, GROUP)
        store(turned_over(load(_LAYER, batch, at + lane, GROUP), climate), batch, at + lane, GROUP)
