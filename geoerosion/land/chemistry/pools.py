"""What a land unit holds, and the names of what it gains and loses. Masses are in kg/ha."""

from typing import Annotated, NamedTuple

import numpy as np

from geoerosion.land.soil import TILLAGE_LAYER_MM, Soil
from geoerosion.numerics.records import Array, Record, Table, table

SKIN_MM = 10.0  # the only layer that feeds runoff
SKIN, TILLED, SUBSOIL = range(3)
LEAVES = 3  # a fourth place for pesticides
NITRATE, AMMONIUM, FRESH_N, ACTIVE_N, STABLE_N, SOLUTION_P, ACTIVE_P, STABLE_P, FRESH_P, HUMUS_P, FRESH_C, HUMUS_C = (
    range(12)
)
POOLS = 12

# A chemical has a budget: these three, and then each pesticide.
NUTRIENTS = ("nitrogen", "phosphorus", "carbon")
NITROGEN, PHOSPHORUS, CARBON, FIRST_PESTICIDE = range(4)
CHEMICAL_OF_POOL = np.array([NITROGEN] * 5 + [PHOSPHORUS] * 5 + [CARBON] * 2)
# A form travels in water in its own way: these six, and then each pesticide.
ORGANIC_N, MINERAL_N, ORGANIC_P, MINERAL_P, ORGANIC_C, DISSOLVED_C, FIRST_PESTICIDE_FORM = range(7)
FORM_OF_POOL = np.array([MINERAL_N] * 2 + [ORGANIC_N] * 3 + [MINERAL_P] * 3 + [ORGANIC_P] * 2 + [ORGANIC_C] * 2)

GAINS = ("applied", "fixed", "blown_in")
LOSSES = ("in_runoff", "on_sediment", "in_drainage", "leached", "harvested", "to_air", "blown_out")
APPLIED, FIXED, BLOWN_IN, IN_RUNOFF, ON_SEDIMENT, IN_DRAINAGE, LEACHED, HARVESTED, TO_AIR, BLOWN_OUT = range(10)
ACTIVE_SHARE = 0.02  # of the humus's nitrogen
CARBON_PER_ORGANIC_MATTER, HUMUS_C_TO_N, HUMUS_N_TO_P = 1 / 1.724, 14.0, 8.0
_SOLUTION_P_PPM, _NITRATE_PPM = 5.0, np.array([5.0, 5.0, 1.0])


class Pesticide(Record):
    """The keys of a project's [pesticides.NAME], which describes them."""

    koc_l_kg: float
    washoff_share: float
    leaf_half_life_days: float
    soil_half_life_days: float
    solubility_mg_l: float


class Pools(Record):
    """The nutrients of one unit, and the layers that hold them."""

    soil: Annotated[Array, (3, POOLS)]
    plant: Annotated[Array, 2]  # nitrogen and phosphorus
    living_kg_ha: float  # yesterday's
    soil_t_ha: Annotated[Array, 3]
    pores_mm: Annotated[Array, 3]


class Stores(NamedTuple):
    """The state of all units."""

    pools: Table[Pools]
    pesticides: Array  # [unit, pesticide, layer or LEAVES]
    ledger: Array  # [unit, chemical, one of GAINS and LOSSES], since the period began


class Runoff(NamedTuple):
    """What leaves the units by water, by [day, unit, form]. It is stale where there is no runoff or drainage."""

    dissolved: Array
    attached: Array
    drained: Array


def chemical_of_forms(pesticides: int) -> Array:
    return np.append(np.repeat([NITROGEN, PHOSPHORUS, CARBON], 2), FIRST_PESTICIDE + np.arange(pesticides))


def humus_kg_t(soils: Table[Soil]) -> Array:
    """Organic nitrogen, phosphorus and carbon in a tonne of each soil."""
    carbon = 1000 * soils["organic_matter"] * CARBON_PER_ORGANIC_MATTER
    return np.outer(carbon, [1 / HUMUS_C_TO_N, 1 / HUMUS_C_TO_N / HUMUS_N_TO_P, 1])


def first_stores(soils: Table[Soil], pesticides: int) -> Stores:
    """Nutrients follow from the organic matter. Below the tilled zone only nitrate and pesticides are followed."""
    depth_mm = np.maximum(soils["thickness_mm"].sum(axis=1), TILLAGE_LAYER_MM + SKIN_MM)
    thickness_mm = np.column_stack(
        np.broadcast_arrays(SKIN_MM, TILLAGE_LAYER_MM - SKIN_MM, depth_mm - TILLAGE_LAYER_MM)
    )
    soil_t_ha = thickness_mm * soils["consolidated_kg_m3"][:, None] / 100
    pools = table(Pools, len(soils), soil_t_ha=soil_t_ha, pores_mm=thickness_mm * soils["porosity"][:, :1])
    held, (nitrogen, phosphorus, carbon) = pools["soil"], humus_kg_t(soils).T[:, :, None] * soil_t_ha[:, :SUBSOIL]
    held[:, :, NITRATE] = _NITRATE_PPM * soil_t_ha / 1000
    solution = _SOLUTION_P_PPM * soil_t_ha[:, :SUBSOIL] / 1000
    starts = {
        ACTIVE_N: ACTIVE_SHARE * nitrogen,
        STABLE_N: (1 - ACTIVE_SHARE) * nitrogen,
        HUMUS_P: phosphorus,
        HUMUS_C: carbon,
        SOLUTION_P: solution,
        ACTIVE_P: 1.5 * solution,
        STABLE_P: 6 * solution,
    }
    for pool, start in starts.items():
        held[:, :SUBSOIL, pool] = start
    ledger = np.zeros((len(soils), FIRST_PESTICIDE + pesticides, len(GAINS) + len(LOSSES)))
    return Stores(pools, np.zeros((len(soils), pesticides, 4)), ledger)


def stored_kg_ha(stores: Stores) -> Array:
    """By [unit, chemical]."""
    nutrients = stores.pools["soil"].sum(axis=1) @ np.eye(len(NUTRIENTS))[CHEMICAL_OF_POOL]
    nutrients[:, :CARBON] += stores.pools["plant"]
    return np.hstack([nutrients, stores.pesticides.sum(axis=2)])
