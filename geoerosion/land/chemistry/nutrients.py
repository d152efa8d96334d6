"""The turnover of nitrogen, phosphorus and carbon in the soil, and their uptake by plants."""

import math

from geoerosion.land.chemistry.pools import (
    ACTIVE_N,
    ACTIVE_P,
    ACTIVE_SHARE,
    AMMONIUM,
    CARBON,
    FIXED,
    FRESH_C,
    FRESH_N,
    FRESH_P,
    HARVESTED,
    HUMUS_C,
    HUMUS_P,
    NITRATE,
    NITROGEN,
    PHOSPHORUS,
    SKIN,
    SOLUTION_P,
    STABLE_N,
    STABLE_P,
    SUBSOIL,
    TILLED,
    TO_AIR,
    Pools,
)
from geoerosion.land.crop import Crop
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array
from geoerosion.numerics.vector_math import exp

_PLANT_CARBON_SHARE = 0.42
_PLANT_TO_YIELD = 0.6  # the whole plant's nutrient content / the yield's
_DENITRIFYING_MOISTURE = 1.3
_LITTER_SHARE = 0.5  # of dead plants, that falls on the surface rather than dying in the soil


@equation
def warmth_factor(soil_c: float) -> float:
    return 0.1 + 0.9 * soil_c / (soil_c + exp(9.93 - 0.312 * soil_c))


@equation
def moisture_factor(filled: float) -> float:
    """For soil `filled` from wilting point (0) to field capacity (1)."""
    return 0.1 + 0.9 * math.sqrt(max(0.0, filled))


@equation
def humus_decay_1_day(activity: float) -> float:
    """Of the active nitrogen. `activity` is √(warmth factor × moisture factor)."""
    return 0.0003 * activity


@equation
def residue_decay_1_day(activity: float, carbon_to_n: float, carbon_to_p: float) -> float:
    poverty = max(0.0, (carbon_to_n - 25.0) / 25.0, (carbon_to_p - 200.0) / 200.0)
    return 0.05 * activity * exp(-0.693 * min(poverty, 5.0))


@equation
def nitrified_share(soil_c: float) -> float:
    return 1.0 - exp(-0.041 * max(0.0, soil_c - 5.0))


@equation
def denitrified_share(warmth: float, carbon_pct: float) -> float:
    return 1.0 - math.exp(-1.4 * warmth * carbon_pct)


@equation
def sorbed_p_kg_ha(solution: float, active: float) -> float:
    """A day's move from solution to the active pool."""
    excess = solution - active * 2.0 / 3.0
    return excess * (0.1 if excess > 0.0 else 0.6)


@equation
def _move(held: Array, layer: int, source: int, target: int, mass: float) -> None:
    held[layer, source] -= mass
    held[layer, target] += mass


@kernel
def turn_over(pools: Pools, soil_c: float, filled: float, ledger: Array) -> None:
    """A day in the top two layers. Nothing organic moves in frozen soil."""
    held, warmth, moisture = pools.soil, warmth_factor(max(soil_c, 0.0)), moisture_factor(filled)
    activity, nitrified = math.sqrt(warmth * moisture) if soil_c > 0.0 else 0.0, nitrified_share(soil_c)
    for layer in range(SUBSOIL):
        _move(held, layer, SOLUTION_P, ACTIVE_P, sorbed_p_kg_ha(held[layer, SOLUTION_P], held[layer, ACTIVE_P]))
        fixing = 0.0006 * (4.0 * held[layer, ACTIVE_P] - held[layer, STABLE_P])
        _move(held, layer, ACTIVE_P, STABLE_P, fixing if fixing > 0.0 else 0.1 * fixing)
        if activity <= 0.0:
            continue
        humus = (
            humus_decay_1_day(activity)
            * held[layer, ACTIVE_N]
            / (held[layer, ACTIVE_N] + held[layer, STABLE_N] + 1e-12)
        )
        _move(held, layer, ACTIVE_N, NITRATE, humus_decay_1_day(activity) * held[layer, ACTIVE_N])
        _move(held, layer, HUMUS_P, SOLUTION_P, 1.4 * humus * held[layer, HUMUS_P])
        _move(
            held,
            layer,
            ACTIVE_N,
            STABLE_N,
            1e-5 * ((1.0 / ACTIVE_SHARE - 1.0) * held[layer, ACTIVE_N] - held[layer, STABLE_N]),
        )
        carbon = held[layer, FRESH_C]
        nitrogen, phosphorus = (
            held[layer, FRESH_N] + held[layer, NITRATE],
            held[layer, FRESH_P] + held[layer, SOLUTION_P],
        )
        rotted = residue_decay_1_day(activity, carbon / (nitrogen + 1e-12), carbon / (phosphorus + 1e-12))
        for fresh, mineral, humic in ((FRESH_N, NITRATE, ACTIVE_N), (FRESH_P, SOLUTION_P, HUMUS_P)):
            released = rotted * held[layer, fresh]
            _move(held, layer, fresh, mineral, 0.8 * released)
            _move(held, layer, fresh, humic, 0.2 * released)
        respired = 0.8 * rotted * carbon + humus * held[layer, HUMUS_C]
        _move(held, layer, FRESH_C, HUMUS_C, rotted * carbon)
        held[layer, HUMUS_C] -= respired
        ledger[CARBON, TO_AIR] += respired
        _move(held, layer, AMMONIUM, NITRATE, nitrified * held[layer, AMMONIUM])
        if moisture >= _DENITRIFYING_MOISTURE:
            gas = held[layer, NITRATE] * denitrified_share(warmth, 0.1 * held[layer, HUMUS_C] / pools.soil_t_ha[layer])
            held[layer, NITRATE] -= gas
            ledger[NITROGEN, TO_AIR] += gas


@kernel
def feed_plants(pools: Pools, crop: Crop, today: Surface, ledger: Array) -> None:
    """Plants take what they need, if it is there, and give it back as they die. A shortage does not slow them."""
    grown_kg_ha = max(today.growth_kg_ha, today.living_kg_ha - pools.living_kg_ha)
    dead_kg_ha, whole_kg_ha = pools.living_kg_ha + grown_kg_ha - today.living_kg_ha, pools.living_kg_ha + grown_kg_ha
    pools.living_kg_ha = today.living_kg_ha
    if grown_kg_ha + dead_kg_ha <= 0.0:
        return
    for chemical, mineral, fresh in ((NITROGEN, NITRATE, FRESH_N), (PHOSPHORUS, SOLUTION_P, FRESH_P)):
        content = crop.nitrogen_share if chemical == NITROGEN else crop.phosphorus_share
        needed = grown_kg_ha * content * _PLANT_TO_YIELD
        present = pools.soil[SKIN, mineral] + pools.soil[TILLED, mineral] + pools.soil[SUBSOIL, mineral]
        taken = min(needed, 0.5 * present)
        for layer in range(3):
            pools.soil[layer, mineral] *= 1.0 - taken / (present + 1e-300)
        fixed = needed - taken if chemical == NITROGEN and crop.legume else 0.0
        released = (pools.plant[chemical] + taken + fixed) * dead_kg_ha / whole_kg_ha
        harvested = min(released, today.harvest_kg_ha * content)
        pools.plant[chemical] += taken + fixed - released
        _add_litter(pools, fresh, released - harvested)
        ledger[chemical, FIXED] += fixed
        ledger[chemical, HARVESTED] += harvested
    carbon = _PLANT_CARBON_SHARE * max(0.0, dead_kg_ha - today.harvest_kg_ha)
    _add_litter(pools, FRESH_C, carbon)
    ledger[CARBON, FIXED] += carbon


@equation
def _add_litter(pools: Pools, pool: int, mass: float) -> None:
    pools.soil[SKIN, pool] += _LITTER_SHARE * mass
    pools.soil[TILLED, pool] += (1.0 - _LITTER_SHARE) * mass
