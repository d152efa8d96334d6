"""The layers that hold the chemicals, and the pools with which they begin."""

import numpy as np

from geoerosion.land.chemistry import pools
from geoerosion.land.chemistry.nutrients import SUBSOIL_PACE
from geoerosion.land.chemistry.pools import SKIN, SKIN_MM, SUBSOIL, TILLED, Ground, Pools, Stores
from geoerosion.land.field_work.operations import FERTILIZE
from geoerosion.land.model import Land
from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.land.soil import TILLAGE_LAYER_MM, Soil
from geoerosion.numerics.records import Array, Table, table

_HUMUS_DEPTH_MM = 1000.0
_DEEP_HUMUS_SHARE = 0.3  # in a soil of that depth
_NITRATE_MG_KG = (5.0, 5.0, 1.0)
_ACTIVE_SHARES = (0.02, 0.8)  # the least and the most of the humus; the first is SWAT's
_LEAST_OPEN_SHARE = 1e-3
_BARE_SEASON = 0.1  # a crop's least leaf area is below this share of its greatest


def ground_of(land: Land) -> Table[Ground]:
    soils, open_share = land.soils, np.maximum(1 - land.units["paved_share"], _LEAST_OPEN_SHARE)
    subsoil_mm = np.maximum(soils["thickness_mm"].sum(axis=1) - TILLAGE_LAYER_MM, SKIN_MM)
    thickness_mm = np.column_stack(np.broadcast_arrays(SKIN_MM, TILLAGE_LAYER_MM - SKIN_MM, subsoil_mm))
    volume_mm = thickness_mm * open_share[:, None]
    porosity, capacity, wilting = (_by_layer(soils, name) for name in ("porosity", "field_capacity", "wilting_point"))
    mobile_mm = volume_mm * capacity
    mobile_mm[:, SKIN] = 0.8 * volume_mm[:, SKIN] * porosity[:, SKIN]  # SWAT's: rain fills the skin's pores
    soil_t_ha, cropped = volume_mm * soils["consolidated_kg_m3"][:, None] / 100, _cropped(land)
    return table(
        Ground,
        len(soils),
        soil_t_ha=soil_t_ha,
        pores_mm=volume_mm * porosity,
        mobile_mm=mobile_mm,
        subsoil_mm=subsoil_mm,
        open_share=open_share,
        skin_share=SKIN_MM / TILLAGE_LAYER_MM,
        deep_humus_share=_DEEP_HUMUS_SHARE * np.minimum(1, subsoil_mm / (_HUMUS_DEPTH_MM - TILLAGE_LAYER_MM)),
        subsoil_wilted=(wilting / porosity)[:, SUBSOIL],
        subsoil_available=((capacity - wilting) / porosity)[:, SUBSOIL],
        cropped=cropped,
    )


def _by_layer(soils: Table[Soil], name: str) -> Array:
    """A property of the water balance's layers, by [unit, SKIN, TILLED or SUBSOIL]."""
    values, thickness_mm = soils[name], soils["thickness_mm"]
    below_mm = np.clip(thickness_mm.cumsum(axis=1) - TILLAGE_LAYER_MM, 1e-9 * thickness_mm, thickness_mm)
    return np.column_stack([values[:, 0], values[:, 0], np.average(values, axis=1, weights=below_mm)])


def _cropped(land: Land) -> Array:
    """Cover tables name no harvests. Farmed land whose leaves all but vanish each year is taken to have them."""
    units, cropped = land.units, np.zeros(len(land.units), bool)
    for first_cover in np.unique(units["first_cover"][units["prescribed"]]):
        sharing = units["prescribed"] & (units["first_cover"] == first_cover)
        unit = units[sharing.argmax()]
        days = unit.rotation_years * DAYS_IN_YEAR
        leaves = land.cover["leaf_area_index"][first_cover : first_cover + days]
        actions = land.operations["action"][slice(*land.first_operation[[unit.first_day, unit.first_day + days]])]
        cropped[sharing] = leaves.min() < _BARE_SEASON * leaves.max() and (unit.tilled or FERTILIZE in actions)
    return cropped


def first_stores(soils: Table[Soil], ground: Table[Ground], solution_p_mg_kg: Array, pesticides: int) -> Stores:
    """Humus from the organic matter and phosphorus from the soil test, with no litter yet."""
    count, chemicals = len(soils), pools.FIRST_PESTICIDE + pesticides
    held = table(Pools, count)
    held["soil"][:, :, pools.NITRATE] = ground["soil_t_ha"] * _NITRATE_MG_KG / 1000
    restore_humus(held, soils, ground, np.zeros(count))
    restore_phosphorus(held, ground, solution_p_mg_kg)
    groundwater, ledger = np.zeros((count, chemicals, 2)), np.zeros((count, chemicals, pools.TERMS))
    return Stores(held, np.zeros((count, pesticides, 4)), groundwater, ledger)


def _like_topsoil_t_ha(ground: Table[Ground]) -> Array:
    """By [unit, layer], the mass of topsoil that would hold as much humus or phosphorus."""
    mass_t_ha, within_reach = ground["soil_t_ha"].copy(), (_HUMUS_DEPTH_MM - TILLAGE_LAYER_MM) / ground["subsoil_mm"]
    mass_t_ha[:, SUBSOIL] *= pools.SUBSOIL_RICHNESS * np.minimum(1, within_reach)
    return mass_t_ha


def restore_phosphorus(held: Table[Pools], ground: Table[Ground], solution_p_mg_kg: Array) -> None:
    """Set the mineral pools by the soil test, in SWAT's equilibrium."""
    solution_kg_ha = solution_p_mg_kg[:, None] * _like_topsoil_t_ha(ground) / 1000
    held["soil"][:, :, [pools.SOLUTION_P, pools.ACTIVE_P, pools.STABLE_P]] = solution_kg_ha[:, :, None] * [1, 1.5, 6]


def restore_humus(held: Table[Pools], soils: Table[Soil], ground: Table[Ground], steady_kg_ha: Array) -> None:
    """Set the humus by the soil's organic matter.

    `steady_kg_ha` is the active carbon that would lose as much as the plants give, if it all lay in the topsoil.
    So much of the humus is made active, within bounds, and the rest is stable.
    """
    soil, mass_t_ha, deep = held["soil"], _like_topsoil_t_ha(ground), ground["deep_humus_share"]
    mass_t_ha[:, TILLED] += mass_t_ha[:, SKIN]
    for layer, share in ((TILLED, 1 - deep), (SUBSOIL, deep / SUBSOIL_PACE)):
        nitrogen, phosphorus, carbon = pools.humus_kg_t(soils).T * mass_t_ha[:, layer]
        active = np.clip(share * steady_kg_ha / np.maximum(carbon, 1e-9), *_ACTIVE_SHARES)
        soil[:, layer, pools.ACTIVE_N], soil[:, layer, pools.STABLE_N] = active * nitrogen, (1 - active) * nitrogen
        soil[:, layer, pools.ACTIVE_C], soil[:, layer, pools.STABLE_C] = active * carbon, (1 - active) * carbon
        soil[:, layer, pools.HUMUS_P] = phosphorus
