"""The day's snow and frost."""

from geoerosion.land.model import Group
from geoerosion.land.soil import TILLAGE_LAYER_MM, Soil
from geoerosion.land.soil_water import layers
from geoerosion.land.state import Tilth, Unit, Water
from geoerosion.land.surface import Surface
from geoerosion.land.topsoil import density
from geoerosion.land.winter import heat
from geoerosion.land.winter.snow import step_snow
from geoerosion.numerics.jit import equation
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.weather.daily import Forcing


@equation
def snow_and_freeze(group: Group) -> None:
    for at in range(len(group.units)):
        unit = group.units[at]
        _winter(
            unit, group.soils[at], group.waters[at], group.tilths[at], group.forcings[unit.station], group.todays[at]
        )


@equation
def _winter(unit: Unit, soil: Soil, water: Water, tilth: Tilth, forcing: Forcing, today: Surface) -> None:
    """Snow and frost, and the conductivity that frost and tillage leave."""
    today.precipitation_mm = forcing.precipitation_mm * unit.precipitation_factor
    today.rain_erosivity = forcing.erosivity * unit.erosivity_factor
    stubble_mm = 1000.0 * today.plant_height_m * min(1.0, today.stem_area_index / 0.05)
    holding_mm = max(stubble_mm, 0.5 * tilth.ridge_height_mm, tilth.roughness_mm)
    step_snow(unit, water, today, forcing, holding_mm)
    cover = heat.insulation_m2_c_w(water.snow_depth_mm, today.flat_residue_kg_ha / M2_PER_HA)
    heat.step_frost(soil, water, 0.5 * (forcing.tmax_c + forcing.tmin_c), unit.annual_air_c, cover)
    today.frost_depth_mm, today.thaw_depth_mm = water.frost_depth_mm, water.thaw_depth_mm

    loosened, top_mm = density.loosening_factor(soil, tilth.density_kg_m3), 0.0
    for layer in range(soil.layers):
        bottom_mm = top_mm + soil.thickness_mm[layer]
        factor = loosened if bottom_mm <= TILLAGE_LAYER_MM else 1.0
        if water.frost_depth_mm > top_mm:
            icy = heat.frozen_conductivity_factor(layers.water_content(soil, water, layer), soil.field_capacity[layer])
            factor /= 1.0 + heat.frozen_share(water, top_mm, bottom_mm) * (1.0 / icy - 1.0)  # in series
        water.conductivity_factor[layer], top_mm = factor, bottom_mm
    today.conductivity_mm_h = layers.conductivity_mm_h(soil, water, 0)
