"""What the day's weather does to the tilled soil."""

from geoerosion.land.model import Group
from geoerosion.land.soil import Soil
from geoerosion.land.soil_water import layers
from geoerosion.land.state import Tilth, Unit, Water
from geoerosion.land.surface import Surface
from geoerosion.land.topsoil import aggregates, density, soil_surface
from geoerosion.land.winter import heat
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.vector_math import clip
from geoerosion.weather.daily import Forcing

_INSULATING_SNOW_MM = 20.0
_RENEWING_F84 = 0.05  # a change of the erodible fraction that erases what the wind did


@equation
def crust_and_settle(group: Group) -> None:
    for at in range(len(group.units)):
        _weather_soil(group.units[at], group.soils[at], group.waters[at], group.tilths[at], group.todays[at])


@equation
def warm_soil(group: Group) -> None:
    for at in range(len(group.units)):
        unit, today = group.units[at], group.todays[at]
        mean_c, _, damping_m = _surface_heat(group.soils[at], group.forcings[unit.station], today)
        today.soil_temperature_c = heat.mean_soil_c(0.1, mean_c, unit.annual_air_c, damping_m)


@equation
def weather_aggregates(group: Group) -> None:
    for at in range(len(group.units)):
        unit = group.units[at]
        _weather_aggregates(unit, group.soils[at], group.tilths[at], group.forcings[unit.station], group.todays[at])


@equation
def show_tilth(group: Group, for_wind: bool) -> None:
    for at in range(len(group.units)):
        _show_tilth(group.soils[at], group.tilths[at], group.todays[at], for_wind)


@equation
def surface_water(soil: Soil, today: Surface) -> float:
    """The day's mean water content at the surface."""
    total, hours = 0.0, today.wetness
    for hour in range(0, 24, 4):
        total += (hours[hour] + hours[hour + 1]) + (hours[hour + 2] + hours[hour + 3])
    return total / 24.0 * soil.wilting_point[0]


@equation
def _weather_soil(unit: Unit, soil: Soil, water: Water, tilth: Tilth, today: Surface) -> None:
    """Let the day's water crust and settle the soil."""
    content = layers.water_content(soil, water, 0)
    today.available_water, today.top_saturation = layers.available_share(soil, water), content / soil.porosity[0]
    today.snow_depth_mm, today.exposed = water.snow_depth_mm, unit.exposed
    if today.rain_mm + today.sprinkled_mm + today.snowmelt_mm > 0.0:
        soil_surface.rain_on(unit, soil, tilth, today)
    density.consolidate(soil, tilth)
    today.bulk_density_kg_m3 = density.moist_density_kg_m3(soil, tilth, content)
    tilth.days_since_tillage += 1.0


@equation
def _surface_heat(soil: Soil, forcing: Forcing, today: Surface) -> tuple[float, float, float]:
    """The mean and half the range of the temperature under any snow, and the soil's damping depth."""
    mean_c, swing_c = 0.5 * (forcing.tmax_c + forcing.tmin_c), 0.5 * (forcing.tmax_c - forcing.tmin_c)
    if today.snow_depth_mm > 0.0:
        exposure = 1.0 / (1.0 + today.snow_depth_mm / _INSULATING_SNOW_MM)
        mean_c = min(mean_c, 0.0) * exposure if today.snow_depth_mm > _INSULATING_SNOW_MM else mean_c
        swing_c *= exposure
    content = today.top_saturation * soil.porosity[0]
    return mean_c, swing_c, heat.damping_depth_m(today.bulk_density_kg_m3 / 1000.0, content, soil.clay)


@kernel
def _weather_aggregates(unit: Unit, soil: Soil, tilth: Tilth, forcing: Forcing, today: Surface) -> None:
    (mean_c, swing_c, damping_m), pores = _surface_heat(soil, forcing, today), soil.porosity[0] - soil.wilting_point[0]
    content = today.top_saturation * soil.porosity[0]
    for layer, depth_m in enumerate((0.005, 0.1)):
        layer_c = heat.mean_soil_c(depth_m, mean_c, unit.annual_air_c, damping_m)
        layer_swing_c = heat.soil_swing_c(depth_m, swing_c, damping_m) if abs(layer_c) < swing_c else 0.0
        moisture = clip(((content if layer else surface_water(soil, today)) - soil.wilting_point[0]) / pores, 0.0, 1.0)
        if today.snow_depth_mm > _INSULATING_SNOW_MM and today.thaw_depth_mm <= 1000.0 * depth_m < today.frost_depth_mm:
            layer_c, layer_swing_c = min(layer_c, -0.1), 0.0  # frost does not thaw under snow
        aggregates.weather_layer(tilth, layer, moisture, layer_c - layer_swing_c, layer_c + layer_swing_c)
    if tilth.coarseness[0] != tilth.sieved_size:
        aggregates.sieve(soil, tilth)
        if abs(tilth.finer[1] - tilth.renewed_f84) > _RENEWING_F84:
            soil_surface.renew(tilth)


@equation
def _show_tilth(soil: Soil, tilth: Tilth, today: Surface, for_wind: bool) -> None:
    today.roughness_mm, today.ridge_height_mm = tilth.roughness_mm, tilth.ridge_height_mm
    today.ridge_spacing_mm, today.ridge_direction_deg = tilth.ridge_spacing_mm, tilth.ridge_direction_deg
    if tilth.crust_cover > 0.0:
        today.crust_cover, today.crust_mm, today.loose_kg_m2 = tilth.crust_cover, tilth.crust_mm, tilth.loose_kg_m2
    if tilth.crust_cover > 0.0 and for_wind:
        today.loose_cover = soil_surface.loose_cover(tilth.loose_kg_m2, tilth.roughness_mm, tilth.ridge_height_mm)
    today.f10, today.f84, today.f200 = tilth.finer[0], tilth.finer[1], tilth.finer[2]
    today.f1 = tilth.dust_share
    today.aggregate_stability = today.crust_stability = aggregates.stability_ln_j_kg(soil, tilth.stability[0])
    today.days_since_tillage, today.renewals, today.contoured = (
        tilth.days_since_tillage,
        tilth.renewals,
        tilth.contoured,
    )
