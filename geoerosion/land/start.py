"""What follows from a soil's texture, and the state in which every unit begins."""

import numpy as np

from geoerosion.land.field_work.operations import TILL
from geoerosion.land.model import Land
from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.land.soil import Soil
from geoerosion.land.soil_water.layers import stage_one_mm
from geoerosion.land.state import CONSOLIDATED_DAYS, NO_CROP, STEM, Columns, Plant, Residue, Tilth, Unit, Water
from geoerosion.land.topsoil import aggregates, density, soil_surface
from geoerosion.numerics.records import Array, Table, table
from geoerosion.numerics.units import M2_PER_HA

_BARE_ROUGHNESS_MM = 4.0  # as WEPS's soil files start
_SWARD_ROUGHNESS_MM = 12.0  # which crowns, tussocks and roots keep up
_WEATHERED_BY_MM = 50.0


def derive_constants(soil: Soil, bulk_density_kg_m3: float) -> None:
    """Fill in what follows from the texture. A bulk density of NaN is estimated."""
    soil.consolidated_kg_m3 = density.consolidated_kg_m3(soil) if np.isnan(bulk_density_kg_m3) else bulk_density_kg_m3
    soil.residual_water = min(density.residual_water(soil), 0.9 * soil.field_capacity[0])
    shrinkage_kg_m3 = density.oven_dry_kg_m3(soil) - soil.consolidated_kg_m3
    soil.swelling_kg_m3 = shrinkage_kg_m3 / (soil.residual_water - soil.field_capacity[0])  # WEPP 6.7.7
    soil.wettable_pores = density.wettable_pores(soil)
    soil.consolidated_conductivity = density.conductivity_m_s(soil, soil.consolidated_kg_m3)
    soil.stage_one_mm = stage_one_mm(soil)
    soil.mean_stability = aggregates.mean_stability(soil.clay)
    soil.finest_mm, soil.coarsest_mm = aggregates.size_bounds_mm(soil)
    soil.loose_on_crust_kg_m2 = soil_surface.loose_on_crust_kg_m2(soil)


def first_columns(land: Land, calendar_day: int) -> Columns:
    """Soil halfway to field capacity, a weathered surface, and established perennials."""
    units, soils, count = land.units, land.soils, len(land.units)
    established = units["established_crop"] != NO_CROP
    crop = land.toolshed.crops[np.maximum(units["established_crop"], 0)]
    half_capacity_mm = 0.5 * (soils["field_capacity"] - soils["wilting_point"]) * soils["thickness_mm"]
    water = table(
        Water, count, soil_mm=half_capacity_mm, conductivity_factor=1, surface_water=soils["wilting_point"][:, 0]
    )
    plant = table(
        Plant,
        count,
        crop=units["established_crop"],
        season_heat=crop["year_heat"],
        root=established * crop["established_root_kg_ha"] / M2_PER_HA,
        root_depth_m=established * crop["max_root_depth_m"],
    )
    traits = {name: crop[name] for name in ("decay_1_day", "cover_m2_kg", "toughness", "fall_1_day", "days_to_fall")}
    residue = table(Residue, count, **traits)
    residue["lying"][:, STEM] = established * crop["established_litter_kg_ha"] / M2_PER_HA
    return Columns(water, plant, residue, _first_tilth(land, calendar_day))


def lasting_roughness_mm(units: Table[Unit]) -> Array:
    """The random roughness that rain cannot wear down, where plants are simulated."""
    return np.where((units["established_crop"] != NO_CROP) & ~units["tilled"], _SWARD_ROUGHNESS_MM, 0.0)


def _first_tilth(land: Land, calendar_day: int) -> Table[Tilth]:
    units, soils = land.units, land.soils
    row = units["first_cover"] + (calendar_day + units["rotation_shift_days"]) % (
        units["rotation_years"] * DAYS_IN_YEAR
    )
    cover, prescribed = land.cover[row * units["prescribed"]], units["prescribed"]
    lasting_mm = lasting_roughness_mm(units)
    roughness_mm = np.maximum(
        np.where(prescribed, cover["roughness_mm"], np.maximum(lasting_mm, _BARE_ROUGHNESS_MM)), 2
    )
    tilth = table(
        Tilth,
        len(units),
        tilled_roughness_mm=roughness_mm,
        roughness_mm=roughness_mm,
        final_roughness_mm=lasting_mm,
        tilled_ridge_mm=prescribed * cover["ridge_height_mm"],
        ridge_height_mm=prescribed * cover["ridge_height_mm"],
        ridge_spacing_mm=prescribed * cover["ridge_spacing_mm"],
        ridge_direction_deg=units["ridge_direction_deg"],
        contoured=units["contoured"],
        crusting_water_mm=_WEATHERED_BY_MM,
        crust_cover=soil_surface.crust_cover(_WEATHERED_BY_MM),
        loose_kg_m2=soils["loose_on_crust_kg_m2"],
        days_since_tillage=_typical_days_since_tillage(land),
        tilled_density_kg_m3=soils["consolidated_kg_m3"],
        density_kg_m3=soils["consolidated_kg_m3"],
        stability=0.5,
    )
    for index in range(len(units)):
        soil = soils[index]
        tilth[index].crust_mm = soil_surface.crust_thickness_mm(_WEATHERED_BY_MM, soil.clay)
        for layer, bottom_mm in enumerate(aggregates.LAYER_BOTTOMS_MM):
            tilth[index].coarseness[layer] = aggregates.scaled_size(soil, aggregates.starting_size_mm(soil, bottom_mm))
        aggregates.sieve(soil, tilth[index])
    return tilth


def _typical_days_since_tillage(land: Land) -> Array:
    """The rotation's tillage decides how consolidated the soil is, which a warm-up would take years to find."""
    units, operations = land.units, land.operations
    tilling = land.toolshed.implements["tilled_share"][operations["implement"]] * (operations["action"] == TILL)
    by_table = np.append(0, np.cumsum(land.cover["tilled_share"]))
    by_operations = np.append(0, np.cumsum(tilling))[land.first_operation]
    days = units["rotation_years"] * DAYS_IN_YEAR
    start = np.where(units["prescribed"], units["first_cover"], units["first_day"])
    of_table, of_operations = (
        sums.take(start + days, mode="clip") - sums.take(start, mode="clip") for sums in (by_table, by_operations)
    )
    tilled = np.where(units["prescribed"], of_table, of_operations)
    return np.minimum(CONSOLIDATED_DAYS, days / np.maximum(tilled, 1e-9))


def stored_water_mm(units: Table[Unit], water: Table[Water]) -> Array:
    """All the water that each unit holds."""
    soil_mm = water["soil_mm"].sum(axis=1) * (1 - units["paved_share"])
    return water["snow_water_mm"] + water["drifted_mm"] + soil_mm + water["groundwater_mm"] + water["quick_store_mm"]
