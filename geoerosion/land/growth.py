"""The life of the plant on a land unit: growth, cutting and death."""

import math

from geoerosion.land import crop as equations
from geoerosion.land.crop import PERENNIAL, TREE, Crop, Warmth
from geoerosion.land.residue import add_flat, add_standing, flat_cover
from geoerosion.land.state import NO_CROP, Plant, Residue
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.numerics.vector_math import quick_exp
from geoerosion.weather.daily import Forcing

WINTER_MATURITY = 0.12  # a winter crop waits here until midwinter
_STEM_SHARE = 0.35  # of the shoot
_TOPSOIL_ROOT_SHARE = 0.5
_KILLING_FROST_C = -3.0
_TRUNK_AREA_INDEX = 1.0

# Perennials. Their leaf area follows their living mass, as in WEPS, so they regrow after cutting.
_LEAF_M2_KG = 10.0  # per kg of shoot
_SPROUTING_LEAF_AREA_INDEX = 0.3  # that the roots can put up
_TREE_LEAF_SHARE, _PERENNIAL_ROOT_SHARE = 0.3, 0.4
_AGEING_1_DAY, _WILTING_1_DAY, _DORMANT_1_DAY, _ROOT_TURNOVER_1_DAY = 0.003, 0.01, 0.05, 0.001


@equation
def sow(plant: Plant, crop: int, season_heat: float, waiting_days: float) -> None:
    """Start a crop on bare ground."""
    plant.crop, plant.season_heat, plant.waiting_days = crop, season_heat, waiting_days
    plant.maturity = plant.shoot = plant.root = plant.height_m = plant.root_depth_m = 0.0
    plant.leaf_area_index = plant.peak_leaf_area_index = plant.filling_et_mm = plant.filling_demand_mm = 0.0


@equation
def stem_area_index(plant: Plant, crop: Crop) -> float:
    return _TRUNK_AREA_INDEX if crop.kind == TREE else crop.stem_area_m2_kg * _STEM_SHARE * plant.shoot


@equation
def _develop(plant: Plant, forcing: Forcing, warmth: Warmth, ceiling: float) -> None:
    plant.maturity = min(ceiling, plant.maturity + warmth.heat_units / plant.season_heat)
    if forcing.tmin_c < _KILLING_FROST_C and plant.maturity > 0.75:
        plant.maturity = 1.0


@equation
def _vigour(warmth: Warmth, today: Surface) -> float:
    return min(1.0 - today.water_stress, warmth.temperature_factor)


@kernel
def grow_annual(plant: Plant, crop: Crop, forcing: Forcing, warmth: Warmth, today: Surface) -> None:
    """A day's growth, at a rate set by heat and held back by drought and temperature."""
    before = plant.maturity
    plant.waiting_days -= 1.0
    _develop(plant, forcing, warmth, WINTER_MATURITY if plant.waiting_days > 0.0 else 1.0)
    if plant.maturity <= before:
        return
    vigour = _vigour(warmth, today)
    growth = equations.potential_growth_kg_ha(crop, forcing.solar_mj_m2, plant.leaf_area_index) * vigour / M2_PER_HA
    today.growth_kg_ha = growth * M2_PER_HA
    plant.root += growth * equations.root_share(plant.maturity)
    plant.shoot += growth * (1.0 - equations.root_share(plant.maturity))
    if plant.maturity < crop.senescence_at:
        unfolding = equations.leaf_development(crop, plant.maturity) - equations.leaf_development(crop, before)
        room = 1.0 - quick_exp(5.0 * (plant.leaf_area_index - crop.max_leaf_area_index))
        plant.leaf_area_index += unfolding * crop.max_leaf_area_index * room * math.sqrt(vigour)
        plant.peak_leaf_area_index = plant.leaf_area_index
    else:
        plant.leaf_area_index = plant.peak_leaf_area_index * (1.0 - plant.maturity) / (1.0 - crop.senescence_at)
    rise = equations.relative_height(crop, plant.maturity) - (
        equations.relative_height(crop, before) if before else 0.0
    )
    plant.height_m += crop.max_height_m * rise * vigour
    plant.root_depth_m = crop.max_root_depth_m * min(1.0, 2.5 * plant.maturity)
    if plant.maturity >= 0.5:
        plant.filling_et_mm += today.evapotranspiration_mm
        plant.filling_demand_mm += forcing.potential_et_mm


@kernel
def grow_perennial(
    plant: Plant, crop: Crop, residue: Residue, forcing: Forcing, warmth: Warmth, today: Surface, midwinter: bool
) -> None:
    """A day's growth and dying back. The season starts at midwinter and ends with the year's heat, or a frost."""
    plant.maturity = 0.0 if midwinter else plant.maturity
    _develop(plant, forcing, warmth, 1.0)
    in_season = plant.maturity < crop.senescence_at
    leaf_area_index = max(plant.leaf_area_index, _SPROUTING_LEAF_AREA_INDEX)
    growth = equations.potential_growth_kg_ha(crop, forcing.solar_mj_m2, leaf_area_index) / M2_PER_HA
    growth *= _vigour(warmth, today) if in_season else 0.0
    today.growth_kg_ha = growth * M2_PER_HA
    dying = _AGEING_1_DAY + _WILTING_1_DAY * today.water_stress if in_season else _DORMANT_1_DAY
    if crop.kind == TREE:
        add_flat(residue, crop, plant.shoot * dying)
        plant.shoot += growth * _TREE_LEAF_SHARE - plant.shoot * dying
    else:
        add_standing(residue, crop, plant.shoot * dying, stem_area_index(plant, crop) * dying, plant.height_m)
        plant.shoot += growth * (1.0 - _PERENNIAL_ROOT_SHARE) - plant.shoot * dying
    _add_dead_roots(residue, plant.root * _ROOT_TURNOVER_1_DAY)
    plant.root += growth * _PERENNIAL_ROOT_SHARE - plant.root * _ROOT_TURNOVER_1_DAY
    if crop.established_root_kg_ha > 0.0:  # a full stand respires the rest
        plant.root = min(plant.root, crop.established_root_kg_ha / M2_PER_HA)
    plant.root_depth_m = min(crop.max_root_depth_m, plant.root_depth_m + crop.max_root_depth_m * growth / 0.2 + 1e-3)
    _shape_perennial(plant, crop)


@equation
def _shape_perennial(plant: Plant, crop: Crop) -> None:
    fullness = 1.0 - quick_exp(-_LEAF_M2_KG * plant.shoot / crop.max_leaf_area_index)
    plant.leaf_area_index = plant.peak_leaf_area_index = crop.max_leaf_area_index * fullness
    plant.height_m = crop.max_height_m * (1.0 if crop.kind == TREE else fullness)


@equation
def _add_dead_roots(residue: Residue, mass_kg_m2: float) -> None:
    residue.roots[0] += mass_kg_m2 * _TOPSOIL_ROOT_SHARE
    residue.roots[1] += mass_kg_m2 * (1.0 - _TOPSOIL_ROOT_SHARE)


@equation
def take_shoot(plant: Plant, crop: Crop, share: float) -> float:
    """Remove a share of the living shoot, and return its mass."""
    taken_kg_m2 = plant.shoot * share
    plant.shoot -= taken_kg_m2
    if crop.kind >= PERENNIAL:
        _shape_perennial(plant, crop)
    else:
        plant.leaf_area_index *= 1.0 - share
        plant.peak_leaf_area_index *= 1.0 - share
        plant.height_m *= 1.0 - share
    return taken_kg_m2


@equation
def kill(plant: Plant, crop: Crop, residue: Residue) -> None:
    """The plant becomes standing residue and dead roots."""
    add_standing(residue, crop, plant.shoot, stem_area_index(plant, crop), plant.height_m)
    _add_dead_roots(residue, plant.root)
    sow(plant, NO_CROP, 1.0, 0.0)


@equation
def harvest_grain(plant: Plant, crop: Crop, residue: Residue, stubble_m: float, straw_removed: float) -> float:
    """Take the yield, leave stubble and straw, and return the yield in kg/m²."""
    supplied = min(1.0, plant.filling_et_mm / plant.filling_demand_mm) if plant.filling_demand_mm > 0.0 else 1.0
    yield_kg_m2 = plant.shoot * equations.harvest_index(crop, plant.maturity, supplied)
    below_cut = min(1.0, stubble_m / plant.height_m) if plant.height_m > 0.0 else 1.0
    stubble_kg_m2 = min(plant.shoot * _STEM_SHARE * below_cut, plant.shoot - yield_kg_m2)
    add_standing(residue, crop, stubble_kg_m2, stem_area_index(plant, crop) * below_cut, plant.height_m * below_cut)
    add_flat(residue, crop, (plant.shoot - yield_kg_m2 - stubble_kg_m2) * (1.0 - straw_removed))
    plant.shoot = 0.0
    kill(plant, crop, residue)
    return yield_kg_m2


@equation
def show_plants(plant: Plant, crop: Crop, residue: Residue, today: Surface) -> None:
    """Put the living and dead plants on the surface. `crop` is not read if there is none."""
    stems = stem_area_index(plant, crop) if plant.crop != NO_CROP else 0.0
    # Half the leaves that an annual loses hang on, dead, and still shade the ground.
    leaves = 0.5 * (plant.leaf_area_index + plant.peak_leaf_area_index)
    living, dead = stems + 0.2 * leaves, residue.standing_area_index
    today.canopy_cover = 1.0 - quick_exp(-0.65 * (leaves + stems + dead))
    today.plant_height_m = (living * plant.height_m + dead * residue.standing_height_m) / max(living + dead, 1e-12)
    today.fall_height_m = 0.5 * today.plant_height_m
    today.leaf_area_index, today.stem_area_index = plant.leaf_area_index, stems + dead
    today.root_depth_m, today.shoot_kg_ha = plant.root_depth_m, plant.shoot * M2_PER_HA
    today.residue_cover = flat_cover(residue)
    today.standing_residue_kg_ha, today.flat_residue_kg_ha = residue.standing * M2_PER_HA, residue.lying * M2_PER_HA
    today.root_kg_ha = (plant.root * _TOPSOIL_ROOT_SHARE + residue.roots[0]) * M2_PER_HA
    today.buried_residue_kg_ha = residue.buried[0] * M2_PER_HA
