"""What a land unit holds, and the names of what it gains and loses. Masses are in kg/ha."""

from typing import Annotated, NamedTuple

import numpy as np

from geoerosion.land.soil import Soil
from geoerosion.numerics.records import Array, Record, Table

SKIN_MM = 10.0  # the only layer that feeds runoff
SKIN, TILLED, SUBSOIL = range(3)
LEAVES = 3  # a fourth place for pesticides
# Roots and worms mix organic matter, so the TILLED row holds the skin's too. Fresh matter is litter and manure.
NITRATE, AMMONIUM, FRESH_N, ACTIVE_N, STABLE_N, SOLUTION_P, ACTIVE_P, STABLE_P, FRESH_P, HUMUS_P = range(10)
FRESH_C, STABLE_C, ACTIVE_C, POOLS = range(10, 14)
MINERAL_POOLS = (NITRATE, AMMONIUM, SOLUTION_P, ACTIVE_P, STABLE_P)
HUMUS_POOLS = (ACTIVE_N, STABLE_N, HUMUS_P, STABLE_C, ACTIVE_C)
QUICK, SLOW = range(2)  # the stores of groundwater

# A chemical has a budget: these three, and then each pesticide.
NUTRIENTS = ("nitrogen", "phosphorus", "carbon")
NITROGEN, PHOSPHORUS, CARBON, FIRST_PESTICIDE = range(4)
CHEMICAL_OF_POOL = np.array([NITROGEN] * 5 + [PHOSPHORUS] * 5 + [CARBON] * 3)
# A form travels in water in its own way: these six, and then each pesticide.
ORGANIC_N, MINERAL_N, ORGANIC_P, MINERAL_P, ORGANIC_C, DISSOLVED_C, FIRST_PESTICIDE_FORM = range(7)
FORM_OF_POOL = np.array([MINERAL_N] * 2 + [ORGANIC_N] * 3 + [MINERAL_P] * 3 + [ORGANIC_P] * 2 + [ORGANIC_C] * 3)

# The columns of the ledger. Saved states depend on their order.
APPLIED, FIXED, BLOWN_IN, IN_RUNOFF, ON_SEDIMENT, IN_DRAINAGE, LEACHED, HARVESTED, TO_AIR, BLOWN_OUT = range(10)
FROM_AIR, AS_AMMONIA, IN_BASEFLOW, DEEP_LOSS, DECAYED_BELOW, TERMS = range(10, 16)
GAINS = {"applied": APPLIED, "fixed": FIXED, "blown_in": BLOWN_IN, "from_air": FROM_AIR}
LOSSES = {
    "in_runoff": IN_RUNOFF,
    "on_sediment": ON_SEDIMENT,
    "in_drainage": IN_DRAINAGE,
    "leached": LEACHED,
    "harvested": HARVESTED,
    "to_air": TO_AIR,
    "as_ammonia": AS_AMMONIA,
    "blown_out": BLOWN_OUT,
}
GROUNDWATER_GAINS = {"leached": LEACHED}
GROUNDWATER_LOSSES = {"in_baseflow": IN_BASEFLOW, "deep_loss": DEEP_LOSS, "decayed": DECAYED_BELOW}

CARBON_PER_ORGANIC_MATTER, HUMUS_C_TO_N, HUMUS_N_TO_P = 1 / 1.724, 10.0, 8.0
SUBSOIL_RICHNESS = 1 / 3  # its humus and phosphorus per tonne / the topsoil's


class Pesticide(Record):
    """The keys of a project's [pesticides.NAME], which describes them."""

    koc_l_kg: float
    washoff_share: float
    leaf_half_life_days: float
    soil_half_life_days: float
    solubility_mg_l: float


class Ground(Record):
    """The layers that hold a unit's chemicals. Amounts are means over the unit, its pavement included."""

    soil_t_ha: Annotated[Array, 3]
    pores_mm: Annotated[Array, 3]
    mobile_mm: Annotated[Array, 3]  # the water in which nitrate is dissolved
    subsoil_mm: float  # thickness
    open_share: float  # not paved
    skin_share: float  # of the topsoil's mass
    deep_humus_share: float  # of new humus, that forms in the subsoil
    subsoil_wilted: float  # share of the subsoil's pores that hold water at the wilting point
    subsoil_available: float  # and what more does at field capacity
    cropped: bool  # its prescribed cover is that of a crop that is harvested


class Settings(NamedTuple):
    """A project's [nutrients], as the kernels take it."""

    rain_kg_ha_mm: float  # of nitrogen
    dry_kg_ha_day: float
    enriched_humus: bool
    nitrate_decay_1_day: float  # in the groundwater


class Pools(Record):
    """The nutrients of one unit."""

    soil: Annotated[Array, (3, POOLS)]
    plant: Annotated[Array, 2]  # nitrogen and phosphorus
    living_kg_ha: float  # yesterday's
    leaf_area_index: float  # likewise, of prescribed cover
    humified_kg_ha: float  # the carbon that has become humus
    turnovers: float  # the sum of the daily rates at which the topsoil's active humus has decayed


class Stores(NamedTuple):
    """The state of all units."""

    pools: Table[Pools]
    pesticides: Array  # [unit, pesticide, layer or LEAVES]
    groundwater: Array  # [unit, chemical, QUICK or SLOW]
    ledger: Array  # [unit, chemical, term], since the period began


class Chemicals(NamedTuple):
    """All that the kernels know of them."""

    pesticides: Table[Pesticide]
    ground: Table[Ground]
    settings: Settings
    stores: Stores


class Runoff(NamedTuple):
    """What leaves the units by water, by [day, unit, form]. The first two are stale where there is no runoff."""

    dissolved: Array
    attached: Array
    drained: Array  # in drainage and baseflow


def chemical_of_forms(pesticides: int) -> Array:
    return np.append(np.repeat([NITROGEN, PHOSPHORUS, CARBON], 2), FIRST_PESTICIDE + np.arange(pesticides))


def humus_kg_t(soils: Table[Soil]) -> Array:
    """Organic nitrogen, phosphorus and carbon in a tonne of each soil."""
    carbon = 1000 * soils["organic_matter"] * CARBON_PER_ORGANIC_MATTER
    return np.outer(carbon, [1 / HUMUS_C_TO_N, 1 / HUMUS_C_TO_N / HUMUS_N_TO_P, 1])


def in_fields_kg_ha(soil: Array, plant: Array, pesticides: Array) -> Array:
    """By [unit, chemical], from the arrays of those names."""
    nutrients = soil.sum(axis=1) @ np.eye(len(NUTRIENTS))[CHEMICAL_OF_POOL[: soil.shape[2]]]
    nutrients[:, :CARBON] += plant
    return np.hstack([nutrients, pesticides.sum(axis=2)])


def stored_kg_ha(stores: Stores) -> Array:
    """In soil and plants, by [unit, chemical]."""
    return in_fields_kg_ha(stores.pools["soil"], stores.pools["plant"], stores.pesticides)
