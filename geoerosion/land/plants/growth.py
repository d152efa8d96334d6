"""The life of the plant on a land unit: sowing, an annual's growth, cutting and death."""

import math

from geoerosion.land.plants import crop as equations
from geoerosion.land.plants.crop import PERENNIAL, TREE, Crop, Warmth
from geoerosion.land.plants.residue import add_flat, add_standing, flatten
from geoerosion.land.state import NO_CROP, Plant, Residue
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.numerics.vector_math import quick_exp, quick_sqrt
from geoerosion.weather.daily import Forcing

WINTER_MATURITY = 0.12  # a winter crop waits here until midwinter
TOPSOIL_ROOT_SHARE = 0.5  # in the top 100 mm
LEAF_M2_KG = 12.0  # of a perennial's shoot, or a tree's foliage
_STEM_SHARE = 0.35  # of the shoot
_KILLING_FROST_C = -3.0
_SEEDLING_HEIGHT = 0.01  # of the greatest
_ROSETTE_RISE = 0.1  # a winter crop lies flat until spring
_INSULATING_SNOW_MM = 100.0
_EMERGED_AT = 0.03  # maturity; the seed is safe from frost
_ROOT_SHOOT_RATIO_OF_ALLOCATION = 0.39  # that `root_share` would give over a season, if roots kept it all
_FLATTENED_BY_HARVEST = 0.2  # as in WEPS's harvest records


@equation
def sow(plant: Plant, crop: int, season_heat: float, waiting_days: float) -> None:
    """Start a crop on bare ground."""
    plant.crop, plant.season_heat, plant.waiting_days = crop, season_heat, waiting_days
    plant.maturity = plant.shoot = plant.root = plant.fruit = plant.height_m = plant.root_depth_m = 0.0
    plant.leaf_area_index = plant.peak_leaf_area_index = plant.filling_et_mm = plant.filling_demand_mm = 0.0


@equation
def stem_area_index(plant: Plant, crop: Crop) -> float:
    return crop.trunk_area_index if crop.kind == TREE else crop.stem_area_m2_kg * _STEM_SHARE * plant.shoot


@equation
def develop(plant: Plant, forcing: Forcing, warmth: Warmth, ceiling: float) -> None:
    plant.maturity = min(ceiling, plant.maturity + warmth.heat_units / plant.season_heat)
    if forcing.tmin_c < _KILLING_FROST_C and plant.maturity > 0.75:
        plant.maturity = 1.0


@equation
def is_frosted(plant: Plant, crop: Crop, forcing: Forcing, today: Surface) -> bool:
    """Whether the night kills an annual."""
    exposed = plant.maturity > _EMERGED_AT and today.snow_depth_mm < _INSULATING_SNOW_MM
    return forcing.tmin_c < crop.killed_below_c and exposed


@equation
def vigour_of(warmth: Warmth, today: Surface) -> float:
    """Growth / what it would be without drought, cold or heat."""
    return min(1.0 - today.water_stress, warmth.temperature_factor)


@kernel
def grow_annual(plant: Plant, crop: Crop, fertility: float, forcing: Forcing, warmth: Warmth, today: Surface) -> None:
    """A day's growth, at a rate set by heat and held back by drought and temperature.

    `fertility` is the factor on growth that gives the crop's stated yield. A poorer crop also has fewer leaves.
    """
    before = plant.maturity
    plant.waiting_days -= 1.0
    develop(plant, forcing, warmth, WINTER_MATURITY if plant.waiting_days > 0.0 else 1.0)
    if plant.maturity <= before:
        return
    vigour = vigour_of(warmth, today)
    made = equations.potential_growth_kg_ha(crop, forcing.solar_mj_m2, plant.leaf_area_index) * vigour * fertility
    sent_down_kg_ha = made * equations.root_share(plant.maturity)
    # Most of what goes to the roots is respired, exuded or shed.
    root_kg_ha = sent_down_kg_ha * crop.root_shoot_ratio / _ROOT_SHOOT_RATIO_OF_ALLOCATION
    today.shoot_growth_kg_ha, today.growth_kg_ha = made - sent_down_kg_ha, made - sent_down_kg_ha + root_kg_ha
    plant.root += root_kg_ha / M2_PER_HA
    plant.shoot += today.shoot_growth_kg_ha / M2_PER_HA
    if plant.maturity < crop.senescence_at:
        most = crop.max_leaf_area_index * quick_sqrt(min(1.0, fertility))
        unfolding = equations.leaf_development(crop, plant.maturity) - equations.leaf_development(crop, before)
        room = 1.0 - quick_exp(5.0 * (plant.leaf_area_index - most))
        plant.leaf_area_index += unfolding * most * room * math.sqrt(vigour)
        plant.peak_leaf_area_index = plant.leaf_area_index
    else:
        plant.leaf_area_index = plant.peak_leaf_area_index * (1.0 - plant.maturity) / (1.0 - crop.senescence_at)
    rise = equations.relative_height(crop, plant.maturity) - equations.relative_height(crop, before)
    rise *= _ROSETTE_RISE if plant.waiting_days > 0.0 else 1.0
    plant.height_m = max(plant.height_m + crop.max_height_m * rise * vigour, crop.max_height_m * _SEEDLING_HEIGHT)
    plant.root_depth_m = crop.max_root_depth_m * min(1.0, 2.5 * plant.maturity)
    if plant.maturity >= 0.5:
        plant.filling_et_mm += today.evapotranspiration_mm
        plant.filling_demand_mm += forcing.potential_et_mm


@equation
def shape_perennial(plant: Plant, crop: Crop) -> None:
    """Leaf area follows the living shoot, as in WEPS, so the plant regrows after cutting."""
    leafiness = LEAF_M2_KG * plant.shoot / crop.max_leaf_area_index
    fullness = min(1.0, leafiness) if crop.kind == TREE else 1.0 - quick_exp(-leafiness)
    plant.leaf_area_index = plant.peak_leaf_area_index = crop.max_leaf_area_index * fullness
    plant.height_m = crop.max_height_m * (1.0 if crop.kind == TREE else fullness)


@equation
def add_dead_roots(residue: Residue, mass_kg_m2: float) -> None:
    residue.roots[0] += mass_kg_m2 * TOPSOIL_ROOT_SHARE
    residue.roots[1] += mass_kg_m2 * (1.0 - TOPSOIL_ROOT_SHARE)


@equation
def take_shoot(plant: Plant, crop: Crop, share: float) -> float:
    """Remove a share of the living shoot, and return its mass."""
    taken_kg_m2 = plant.shoot * share
    plant.shoot -= taken_kg_m2
    if crop.kind >= PERENNIAL:
        shape_perennial(plant, crop)
    else:
        plant.leaf_area_index *= 1.0 - share
        plant.peak_leaf_area_index *= 1.0 - share
        plant.height_m *= 1.0 - share
    return taken_kg_m2


@equation
def kill(plant: Plant, crop: Crop, residue: Residue) -> None:
    """The plant becomes standing residue and dead roots."""
    add_standing(residue, crop, plant.shoot, stem_area_index(plant, crop), plant.height_m)
    add_dead_roots(residue, plant.root)
    sow(plant, NO_CROP, 1.0, 0.0)


@equation
def harvest_grain(plant: Plant, crop: Crop, residue: Residue, stubble_m: float, straw_removed: float) -> float:
    """Take the yield, leave stubble and straw, and return the yield in kg/m²."""
    supplied = min(1.0, plant.filling_et_mm / plant.filling_demand_mm) if plant.filling_demand_mm > 0.0 else 1.0
    yield_kg_m2 = plant.shoot * equations.harvest_index(crop, plant.maturity, supplied)
    below_cut, left_kg_m2 = min(1.0, stubble_m / max(plant.height_m, 1e-9)), plant.shoot - yield_kg_m2
    stubble_area_index = stem_area_index(plant, crop) * below_cut
    add_standing(residue, crop, left_kg_m2 * below_cut, stubble_area_index, plant.height_m * below_cut)
    add_flat(residue, crop, left_kg_m2 * (1.0 - below_cut) * (1.0 - straw_removed))
    flatten(residue, _FLATTENED_BY_HARVEST)
    plant.shoot = 0.0
    kill(plant, crop, residue)
    return yield_kg_m2
