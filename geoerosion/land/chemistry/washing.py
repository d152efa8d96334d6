"""What water takes from the soil: in solution, and on sediment."""

import math
from typing import NamedTuple

from geoerosion.land.chemistry.pools import (
    IN_DRAINAGE,
    IN_RUNOFF,
    LEACHED,
    LEAVES,
    NITRATE,
    NITROGEN,
    PHOSPHORUS,
    SKIN,
    SOLUTION_P,
    SUBSOIL,
    TILLED,
    TO_AIR,
    Pesticide,
    Pools,
)
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array
from geoerosion.numerics.vector_math import exp, quick_power

PHOSPHORUS_L_KG = 175.0  # partition between soil and runoff
_WASHING_RAIN_MM = 2.54
_NITRATE_IN_RUNOFF, _PESTICIDE_IN_RUNOFF = 0.2, 0.5  # concentration in runoff / that in the soil's water


class Flows(NamedTuple):
    """A day's water, mm."""

    rain: float
    runoff: float
    infiltration: float
    seepage: float  # out of the tilled zone
    percolation: float  # out of the soil
    drainage: float


@equation
def enrichment_ratio(sediment_t_ha: float, runoff_mm: float) -> float:
    """Content of sediment / that of its soil. It is held at 1 or more."""
    return max(1.0, min(3.5, 0.78 * quick_power(0.1 * sediment_t_ha / runoff_mm, -0.2468)))


@equation
def flushed_share(water_mm: float, holding_mm: float) -> float:
    """What passing water takes from a layer whose pores and sorption hold as much as `holding_mm`."""
    passes = water_mm / holding_mm
    return passes * (1.0 - passes * (0.5 - passes / 6.0)) if passes < 0.01 else 1.0 - exp(-passes)


@equation
def mobile_kg_ha_mm(mass: float, water_mm: float, holding_mm: float) -> float:
    """Concentration in the water that passes such a layer."""
    return mass * flushed_share(water_mm, holding_mm) / water_mm if water_mm > 1e-9 else 0.0


@equation
def wash_nutrients(pools: Pools, flows: Flows, ledger: Array) -> tuple[float, float, float]:
    """Returns the nitrate and the phosphorus in runoff, and the nitrate in drainage."""
    held, nitrate_kg_ha, phosphorus_kg_ha = pools.soil, 0.0, 0.0
    if flows.runoff + flows.infiltration > 0.0:
        strength = mobile_kg_ha_mm(held[SKIN, NITRATE], flows.runoff + flows.infiltration, 0.8 * pools.pores_mm[SKIN])
        nitrate_kg_ha = _NITRATE_IN_RUNOFF * strength * flows.runoff
        held[SKIN, NITRATE] -= nitrate_kg_ha + strength * flows.infiltration
        held[TILLED, NITRATE] += strength * flows.infiltration
        flushed = flows.runoff / (PHOSPHORUS_L_KG * 0.1 * pools.soil_t_ha[SKIN])
        phosphorus_kg_ha = held[SKIN, SOLUTION_P] * min(1.0, flushed)
        held[SKIN, SOLUTION_P] -= phosphorus_kg_ha
        ledger[NITROGEN, IN_RUNOFF] += nitrate_kg_ha
        ledger[PHOSPHORUS, IN_RUNOFF] += phosphorus_kg_ha
    sinking = held[TILLED, NITRATE] * flushed_share(flows.seepage, 0.8 * pools.pores_mm[TILLED])
    held[TILLED, NITRATE] -= sinking
    deep_mm = flows.percolation + flows.drainage
    strength = mobile_kg_ha_mm(held[SUBSOIL, NITRATE] + sinking, deep_mm, 0.8 * pools.pores_mm[SUBSOIL])
    held[SUBSOIL, NITRATE] += sinking - strength * deep_mm
    ledger[NITROGEN, IN_DRAINAGE] += strength * flows.drainage
    ledger[NITROGEN, LEACHED] += strength * flows.percolation
    return nitrate_kg_ha, phosphorus_kg_ha, strength * flows.drainage


@equation
def holding_mm(pools: Pools, layer: int, partition_l_kg: float) -> float:
    """Z: the water that would hold as much pesticide as the layer does."""
    return pools.pores_mm[layer] + partition_l_kg * 0.1 * pools.soil_t_ha[layer]


@equation
def surviving_share(half_life_days: float) -> float:
    return math.exp(-0.693 / half_life_days)


@kernel
def wash_pesticide(
    pools: Pools, kind: Pesticide, partition_l_kg: float, held: Array, flows: Flows, ledger: Array
) -> tuple[float, float]:
    """A day's wash-off, movement and decay. Returns what left in runoff and in drainage."""
    washed = held[LEAVES] * kind.washoff_share if flows.rain >= _WASHING_RAIN_MM else 0.0
    held[LEAVES] -= washed
    held[SKIN] += washed
    water_mm, carrying_mm = flows.runoff + flows.infiltration, flows.infiltration + _PESTICIDE_IN_RUNOFF * flows.runoff
    mobile = water_mm * mobile_kg_ha_mm(held[SKIN], water_mm, holding_mm(pools, SKIN, partition_l_kg))
    strength = min(kind.solubility_mg_l / 100.0, mobile / (carrying_mm + 1e-300))
    held[SKIN] -= strength * carrying_mm
    held[TILLED] += strength * flows.infiltration
    sinking = flows.seepage * mobile_kg_ha_mm(held[TILLED], flows.seepage, holding_mm(pools, TILLED, partition_l_kg))
    held[TILLED] -= sinking
    # The subsoil is taken to have a third of the topsoil's carbon.
    deep = mobile_kg_ha_mm(
        held[SUBSOIL] + sinking, flows.percolation + flows.drainage, holding_mm(pools, SUBSOIL, partition_l_kg / 3.0)
    )
    held[SUBSOIL] += sinking - deep * (flows.percolation + flows.drainage)
    ledger[IN_RUNOFF] += _PESTICIDE_IN_RUNOFF * strength * flows.runoff
    ledger[IN_DRAINAGE] += deep * flows.drainage
    ledger[LEACHED] += deep * flows.percolation
    in_soil, on_leaves = surviving_share(kind.soil_half_life_days), surviving_share(kind.leaf_half_life_days)
    for place in range(4):
        decayed = held[place] * (1.0 - (on_leaves if place == LEAVES else in_soil))
        held[place] -= decayed
        ledger[TO_AIR] += decayed
    return _PESTICIDE_IN_RUNOFF * strength * flows.runoff, deep * flows.drainage
