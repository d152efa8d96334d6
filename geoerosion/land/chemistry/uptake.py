"""What plants take from the soil and the air, and give back as they die. A shortage thins their content only."""

from typing import NamedTuple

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
    Ground,
    Pools,
)
from geoerosion.land.plants.crop import PERENNIAL, TREE, Crop
from geoerosion.land.soil import TILLAGE_LAYER_MM
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation
from geoerosion.numerics.records import Array
from geoerosion.numerics.vector_math import clip

_PLANT_CARBON_SHARE = 0.42
_SHARE_IN_YIELD = 0.7  # of a ripe annual's nitrogen and phosphorus
_LEAST_NITROGEN_SHARE, _LEAST_PHOSPHORUS_SHARE = 0.008, 0.0008  # of any plant
_FOLIAGE_NITROGEN_SHARE = 0.015
# The usual share of their nitrogen that soybean (Ciampitti and Salvagiotti 2018) and alfalfa fix; recalled
_FIXED_BY_ANNUALS, _FIXED_BY_PERENNIALS = 0.56, 0.8
# The most that roots can take in a day: of the topsoil's nitrate, the subsoil's, and the topsoil's solution P
_TOPSOIL_1_DAY, _SUBSOIL_1_DAY, _PHOSPHORUS_1_DAY = 0.07, 0.03, 0.03
# The plants that a cover table is taken to show
_GROWTH_KG_HA_MM, _SHED_1_DAY, _HARVESTED_SHARE = 30.0, 0.004, 0.45
_YIELD_NITROGEN_SHARE, _YIELD_PHOSPHORUS_SHARE = 0.02, 0.003


class Growth(NamedTuple):
    """A day's dry matter in kg/ha, and the plant's nitrogen and phosphorus."""

    grown: float
    living: float  # at the end of the day
    harvested: float
    yield_contents: tuple[float, float]
    whole_to_yield: float  # the whole plant's content / the yield's
    most_fixed: float  # share of the nitrogen that the day's growth asks for


@equation
def whole_to_yield(crop: Crop) -> float:
    """The content of the whole plant, with its roots / that of its yield."""
    if crop.kind == TREE:  # its stated content is that of wood, and only leaves and fine roots are simulated
        return max(1.0, _FOLIAGE_NITROGEN_SHARE / max(crop.nitrogen_share, 1e-4))
    if crop.kind == PERENNIAL or crop.harvest_index <= 0.0:
        return 1.0
    return crop.harvest_index / (_SHARE_IN_YIELD * (1.0 + crop.root_shoot_ratio))


@equation
def simulated_growth(pools: Pools, ground: Ground, crop: Crop, today: Surface) -> Growth:
    living = today.living_kg_ha * ground.open_share
    grown = max(today.growth_kg_ha * ground.open_share, living - pools.living_kg_ha)
    contents = (crop.nitrogen_share, crop.phosphorus_share)
    most_fixed = 0.0 if not crop.legume else _FIXED_BY_PERENNIALS if crop.kind >= PERENNIAL else _FIXED_BY_ANNUALS
    return Growth(grown, living, today.harvest_kg_ha * ground.open_share, contents, whole_to_yield(crop), most_fixed)


@equation
def prescribed_growth(pools: Pools, ground: Ground, today: Surface) -> Growth:
    """Growth follows the water that the leaves use, and the plants die as their leaf area falls."""
    leaves = today.leaf_area_index
    grown = _GROWTH_KG_HA_MM * max(0.0, today.evapotranspiration_mm) * ground.open_share * min(1.0, leaves / 3.0)
    kept = leaves / pools.leaf_area_index if leaves < pools.leaf_area_index else 1.0
    pools.leaf_area_index, whole = leaves, pools.living_kg_ha + grown
    living = whole * kept * (1.0 if ground.cropped else 1.0 - _SHED_1_DAY)
    harvested = (whole - living) * _HARVESTED_SHARE if ground.cropped else 0.0
    contents = (_YIELD_NITROGEN_SHARE, _YIELD_PHOSPHORUS_SHARE)
    return Growth(grown, living, harvested, contents, _HARVESTED_SHARE / _SHARE_IN_YIELD, 0.0)


@equation
def feed_plants(pools: Pools, ground: Ground, growth: Growth, root_depth_m: float, ledger: Array) -> None:
    """Growing plants make up their content as far as their roots can; legumes fix some of what they lack."""
    whole_kg_ha = pools.living_kg_ha + growth.grown
    dead_kg_ha, pools.living_kg_ha = whole_kg_ha - growth.living, growth.living
    nitrogen_share = max(growth.yield_contents[NITROGEN] * growth.whole_to_yield, _LEAST_NITROGEN_SHARE)
    phosphorus_share = max(growth.yield_contents[PHOSPHORUS] * growth.whole_to_yield, _LEAST_PHOSPHORUS_SHARE)
    if growth.grown > 1e-9:
        rooted = clip((1000.0 * root_depth_m - TILLAGE_LAYER_MM) / ground.subsoil_mm, 0.0, 1.0)
        lacking = max(0.0, whole_kg_ha * nitrogen_share - pools.plant[NITROGEN])
        taken = _take(pools, NITRATE, lacking, _TOPSOIL_1_DAY, _SUBSOIL_1_DAY * rooted)
        fixed = clip(lacking - taken, 0.0, growth.most_fixed * growth.grown * nitrogen_share)
        pools.plant[NITROGEN] += taken + fixed
        ledger[NITROGEN, FIXED] += fixed
        lacking = max(0.0, whole_kg_ha * phosphorus_share - pools.plant[PHOSPHORUS])
        pools.plant[PHOSPHORUS] += _take(pools, SOLUTION_P, lacking, _PHOSPHORUS_1_DAY, 0.0)
    if dead_kg_ha > 0.0:
        for chemical, fresh, content in ((NITROGEN, FRESH_N, nitrogen_share), (PHOSPHORUS, FRESH_P, phosphorus_share)):
            released = pools.plant[chemical] * dead_kg_ha / whole_kg_ha
            # A plant that went short has as much less in its yield.
            in_yield = growth.harvested * growth.yield_contents[chemical]
            harvested = min(in_yield, released * min(1.0, in_yield / (dead_kg_ha * content)))
            pools.plant[chemical] -= released
            pools.soil[TILLED, fresh] += released - harvested
            ledger[chemical, HARVESTED] += harvested
        carbon = _PLANT_CARBON_SHARE * max(0.0, dead_kg_ha - growth.harvested)
        pools.soil[TILLED, FRESH_C] += carbon
        ledger[CARBON, FIXED] += carbon


@equation
def _take(pools: Pools, pool: int, wanted_kg_ha: float, topsoil_1_day: float, subsoil_1_day: float) -> float:
    soil = pools.soil
    offered = (soil[SKIN, pool] + soil[TILLED, pool]) * topsoil_1_day + soil[SUBSOIL, pool] * subsoil_1_day
    used = min(1.0, wanted_kg_ha / (offered + 1e-300))
    soil[SKIN, pool] *= 1.0 - used * topsoil_1_day
    soil[TILLED, pool] *= 1.0 - used * topsoil_1_day
    soil[SUBSOIL, pool] *= 1.0 - used * subsoil_1_day
    return used * offered
