"""What water dissolves from the soil."""

import math
from typing import NamedTuple

from geoerosion.land.chemistry.pools import (
    AMMONIUM,
    CARBON_PER_ORGANIC_MATTER,
    IN_DRAINAGE,
    IN_RUNOFF,
    LEACHED,
    LEAVES,
    NITRATE,
    SKIN,
    SOLUTION_P,
    SUBSOIL,
    SUBSOIL_RICHNESS,
    TILLED,
    TO_AIR,
    Ground,
    Pesticide,
)
from geoerosion.land.soil import Soil
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array
from geoerosion.numerics.vector_math import clip, exp

PHOSPHORUS_L_KG = 175.0  # partition between soil and water
_WASHING_RAIN_MM = 2.54
_LEAST_MM = 1e-9  # less is the rounding of a dry day
_NITRATE_IN_RUNOFF = 0.2  # concentration in runoff / that in the soil's water


class Flows(NamedTuple):
    """A day's water, mm."""

    rain: float
    runoff: float  # from the soil, without the pavement's
    infiltration: float
    surface_storage: float  # the room in the skin's pores
    seepage: float  # out of the tilled zone
    percolation: float  # out of the soil
    drainage: float


class Washed(NamedTuple):
    """What left the soil of one chemical, kg/ha."""

    in_runoff: float
    in_drainage: float
    leached: float


@equation
def flushed_share(water_mm: float, holding_mm: float) -> float:
    """What passing water takes from a layer whose pores and sorption hold as much as `holding_mm`."""
    passes = water_mm / holding_mm
    return passes * (1.0 - passes * (0.5 - passes / 6.0)) if passes < 0.01 else 1.0 - exp(-passes)


@equation
def holding_mm(ground: Ground, layer: int, partition_l_kg: float) -> float:
    """The water that would hold as much of a sorbed chemical as the layer does."""
    return ground.pores_mm[layer] + partition_l_kg * 0.1 * ground.soil_t_ha[layer]


@equation
def _leach(
    held: Array, flows: Flows, tilled_mm: float, subsoil_mm: float, in_runoff_kg_ha: float, ledger: Array
) -> Washed:
    """Flush `held[layer]` down from the tilled zone. The two depths are the layers' `holding_mm`."""
    if flows.seepage > _LEAST_MM:
        sinking = held[TILLED] * flushed_share(flows.seepage, tilled_mm)
        held[TILLED] -= sinking
        held[SUBSOIL] += sinking
    deep_mm, drained, leached = flows.percolation + flows.drainage, 0.0, 0.0
    if deep_mm > 0.0:
        leaving = held[SUBSOIL] * flushed_share(deep_mm, subsoil_mm)
        held[SUBSOIL] -= leaving
        drained = leaving * (flows.drainage / deep_mm)
        leached = max(0.0, leaving - drained)
        ledger[IN_DRAINAGE] += drained
        ledger[LEACHED] += leached
    if in_runoff_kg_ha > 0.0:
        ledger[IN_RUNOFF] += in_runoff_kg_ha
    return Washed(in_runoff_kg_ha, drained, leached)


@equation
def wash_nitrogen(soil: Array, ground: Ground, flows: Flows, ledger: Array) -> Washed:
    """SWAT's mobile nitrate. Fertiliser that is not yet nitrate is washed off the surface in the same way."""
    water_mm, lost_kg_ha = flows.runoff + flows.infiltration, 0.0
    if water_mm > _LEAST_MM:
        per_mm = flushed_share(water_mm, ground.mobile_mm[SKIN]) / water_mm
        for pool in (NITRATE, AMMONIUM):
            strength = soil[SKIN, pool] * per_mm
            running, sinking = _NITRATE_IN_RUNOFF * strength * flows.runoff, strength * flows.infiltration
            soil[SKIN, pool] = max(0.0, soil[SKIN, pool] - running - sinking)
            soil[TILLED, pool] += sinking
            lost_kg_ha += running
    return _leach(soil[:, NITRATE], flows, ground.mobile_mm[TILLED], ground.mobile_mm[SUBSOIL], lost_kg_ha, ledger)


@equation
def wash_phosphorus(soil: Array, ground: Ground, flows: Flows, ledger: Array) -> Washed:
    """SWAT's partition for runoff, which serves for the water that goes down too."""
    held, mm_per_t_ha, lost_kg_ha = soil[:, SOLUTION_P], 0.1 * PHOSPHORUS_L_KG, 0.0
    if flows.runoff + flows.infiltration > 0.0:
        strength = held[SKIN] / max(mm_per_t_ha * ground.soil_t_ha[SKIN], flows.runoff + flows.infiltration)
        lost_kg_ha = strength * flows.runoff
        held[SKIN] -= lost_kg_ha + strength * flows.infiltration
        held[TILLED] += strength * flows.infiltration
    tilled_mm, subsoil_mm = mm_per_t_ha * ground.soil_t_ha[TILLED], mm_per_t_ha * ground.soil_t_ha[SUBSOIL]
    return _leach(held, flows, tilled_mm, subsoil_mm, lost_kg_ha, ledger)


@equation
def partition_l_kg(soil: Soil, kind: Pesticide) -> float:
    """Kd in the topsoil."""
    return kind.koc_l_kg * soil.organic_matter * CARBON_PER_ORGANIC_MATTER


@equation
def extracted_l_kg(kd_l_kg: float) -> float:
    """CREAMS's B / (1 + B Kd): the concentration in runoff, mg/L, for each mg/kg in the skin."""
    mixing_kg_l = clip(0.7 - 0.2 * kd_l_kg, 0.1, 0.5)
    return mixing_kg_l / (1.0 + mixing_kg_l * kd_l_kg)


@equation
def surviving_share(half_life_days: float) -> float:
    return math.exp(-0.693 / half_life_days)


@kernel
def wash_pesticide(ground: Ground, kind: Pesticide, kd_l_kg: float, held: Array, flows: Flows, ledger: Array) -> Washed:
    """A day's wash-off, movement and decay. As in CREAMS, infiltration flushes the skin before runoff meets it."""
    washed = held[LEAVES] * kind.washoff_share if flows.rain >= _WASHING_RAIN_MM else 0.0
    held[LEAVES] -= washed
    held[SKIN] += washed
    flushing_mm, most_kg_ha_mm = max(0.0, flows.infiltration - flows.surface_storage), kind.solubility_mg_l / 100.0
    sinking = min(
        held[SKIN] * flushed_share(flushing_mm, holding_mm(ground, SKIN, kd_l_kg)), most_kg_ha_mm * flushing_mm
    )
    held[SKIN] -= sinking
    held[TILLED] += sinking
    strength = min(most_kg_ha_mm, held[SKIN] * extracted_l_kg(kd_l_kg) / (0.1 * ground.soil_t_ha[SKIN]))
    running = min(held[SKIN], strength * flows.runoff)
    held[SKIN] -= running
    tilled_mm, subsoil_mm = holding_mm(ground, TILLED, kd_l_kg), holding_mm(ground, SUBSOIL, kd_l_kg * SUBSOIL_RICHNESS)
    lost = _leach(held, flows, tilled_mm, subsoil_mm, running, ledger)
    in_soil, on_leaves = surviving_share(kind.soil_half_life_days), surviving_share(kind.leaf_half_life_days)
    for place in range(4):
        decayed = held[place] * (1.0 - (on_leaves if place == LEAVES else in_soil))
        held[place] -= decayed
        ledger[TO_AIR] += decayed
    return lost
