"""The growth and dying back of swards and trees. The rates are set by judgement."""

from geoerosion.land.plants.crop import TREE, Crop, Warmth, leaf_development, potential_growth_kg_ha
from geoerosion.land.plants.growth import (
    LEAF_M2_KG,
    add_dead_roots,
    develop,
    shape_perennial,
    stem_area_index,
    vigour_of,
)
from geoerosion.land.plants.residue import add_flat, add_standing
from geoerosion.land.state import Plant, Residue
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.weather.daily import Forcing

_SPROUTING_LEAF_AREA_INDEX = 0.5  # that the roots can put up
_ROOT_SHARE = 0.4  # of the growth
_ROOT_TURNOVER_1_DAY = 0.001
_SWARD_AGEING_1_DAY = 0.012  # in the best weather for growth
_WILTING_1_DAY, _CHILLING_1_DAY, _LEAF_FALL_1_DAY = 0.01, 0.01, 0.05
_TREE_AGEING_1_DAY = 0.0015
_FRUIT_DROP_1_DAY = 0.001
_LEAFING_1_DAY = 0.05  # of a tree's full foliage


@kernel
def grow_perennial(
    plant: Plant,
    crop: Crop,
    fertility: float,
    residue: Residue,
    weather: tuple[Forcing, Warmth],
    today: Surface,
    midwinter: bool,
) -> None:
    """Unless it is evergreen, its season runs from midwinter until the year's heat is spent, or a frost."""
    forcing, warmth = weather
    plant.maturity = 0.0 if midwinter else plant.maturity
    develop(plant, forcing, warmth, 1.0)
    in_season = crop.evergreen or plant.maturity < crop.senescence_at
    light_kg_ha = potential_growth_kg_ha(
        crop, forcing.solar_mj_m2, max(plant.leaf_area_index, _SPROUTING_LEAF_AREA_INDEX)
    )
    made_kg_m2 = light_kg_ha * vigour_of(warmth, today) * fertility / M2_PER_HA if in_season else 0.0
    fruit_kg_m2 = made_kg_m2 * crop.fruit_share
    if crop.kind == TREE:
        plant.fruit += fruit_kg_m2 - plant.fruit * _FRUIT_DROP_1_DAY
        shoot_kg_m2 = _renew_foliage(plant, crop, residue, in_season, today.water_stress)
    else:
        shoot_kg_m2 = made_kg_m2 * (1.0 - _ROOT_SHARE)
        _die_back(plant, crop, residue, _sward_dying_1_day(warmth, today) if in_season else _LEAF_FALL_1_DAY)
    plant.shoot += shoot_kg_m2
    root_kg_m2 = _renew_roots(plant, crop, residue, made_kg_m2 * _ROOT_SHARE)
    today.shoot_growth_kg_ha = shoot_kg_m2 * M2_PER_HA
    today.growth_kg_ha = (shoot_kg_m2 + root_kg_m2 + fruit_kg_m2) * M2_PER_HA
    deeper_m = crop.max_root_depth_m * made_kg_m2 / 0.2 + 1e-3
    plant.root_depth_m = min(crop.max_root_depth_m, plant.root_depth_m + deeper_m)
    shape_perennial(plant, crop)


@equation
def _sward_dying_1_day(warmth: Warmth, today: Surface) -> float:
    """Leaves age as fast as new ones can form, and die in drought and in weather too cold or hot for growth."""
    ageing = _SWARD_AGEING_1_DAY * warmth.temperature_factor * (1.0 - today.water_stress)
    return ageing + _WILTING_1_DAY * today.water_stress + _CHILLING_1_DAY * (1.0 - warmth.temperature_factor)


@equation
def _die_back(plant: Plant, crop: Crop, residue: Residue, share: float) -> None:
    add_standing(residue, crop, plant.shoot * share, stem_area_index(plant, crop) * share, plant.height_m)
    plant.shoot *= 1.0 - share


@equation
def _renew_foliage(plant: Plant, crop: Crop, residue: Residue, in_season: bool, water_stress: float) -> float:
    """Trees leaf out from their reserves, as the season's heat and water allow. Returns the new leaves, kg/m²."""
    full_kg_m2 = crop.max_leaf_area_index / LEAF_M2_KG
    seasons_kg_m2 = full_kg_m2 * (1.0 if crop.evergreen else leaf_development(crop, plant.maturity) * in_season)
    due_kg_m2 = seasons_kg_m2 * (1.0 - water_stress)
    falling_kg_m2 = max((plant.shoot - seasons_kg_m2) * _LEAF_FALL_1_DAY, (plant.shoot - due_kg_m2) * _WILTING_1_DAY)
    shed_kg_m2 = max(plant.shoot * _TREE_AGEING_1_DAY, falling_kg_m2)
    add_flat(residue, crop, shed_kg_m2)
    plant.shoot -= shed_kg_m2
    return max(0.0, min(due_kg_m2 - plant.shoot, _LEAFING_1_DAY * full_kg_m2))


@equation
def _renew_roots(plant: Plant, crop: Crop, residue: Residue, offered_kg_m2: float) -> float:
    """Returns the new roots, kg/m². A full stand respires the rest of what they are offered."""
    add_dead_roots(residue, plant.root * _ROOT_TURNOVER_1_DAY)
    plant.root *= 1.0 - _ROOT_TURNOVER_1_DAY
    room_kg_m2 = crop.established_root_kg_ha / M2_PER_HA - plant.root
    grown_kg_m2 = min(offered_kg_m2, max(0.0, room_kg_m2)) if crop.established_root_kg_ha > 0.0 else offered_kg_m2
    plant.root += grown_kg_m2
    return grown_kg_m2
