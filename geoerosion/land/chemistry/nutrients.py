"""The rates of turnover of nitrogen, phosphorus and carbon in the soil, and their uptake by plants."""

import math

from geoerosion.land.chemistry.pools import (
    CARBON,
    FIXED,
    FRESH_C,
    FRESH_N,
    FRESH_P,
    HARVESTED,
    NITRATE,
    NITROGEN,
    PHOSPHORUS,
    SKIN,
    SOLUTION_P,
    SUBSOIL,
    TILLED,
    Pools,
)
from geoerosion.land.crop import Crop
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation
from geoerosion.numerics.records import Array
from geoerosion.numerics.vector_math import clip, quick_exp

_PLANT_CARBON_SHARE = 0.42
_PLANT_TO_YIELD = 0.6  # the whole plant's nutrient content / the yield's
_LITTER_SHARE = 0.5  # of dead plants, that falls on the surface rather than dying in the soil


@equation
def warmth_factor(soil_c: float) -> float:
    return 0.1 + 0.9 * soil_c / (soil_c + quick_exp(9.93 - 0.312 * soil_c))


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
    poverty = max((carbon_to_n - 25.0) / 25.0, (carbon_to_p - 200.0) / 200.0)
    return 0.05 * activity * quick_exp(-0.693 * clip(poverty, 0.0, 5.0))


@equation
def nitrified_share(soil_c: float) -> float:
    return 1.0 - quick_exp(-0.041 * max(0.0, soil_c - 5.0))


@equation
def denitrified_share(warmth: float, carbon_pct: float) -> float:
    return 1.0 - quick_exp(-1.4 * warmth * carbon_pct)


@equation
def sorbed_p_kg_ha(solution: float, active: float) -> float:
    """A day's move from solution to the active pool."""
    excess = solution - active * 2.0 / 3.0
    return excess * (0.1 if excess > 0.0 else 0.6)


@equation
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
