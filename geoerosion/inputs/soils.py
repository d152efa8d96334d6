"""Completes soil profiles and reduces them to the layers of a water balance."""

import math
from typing import Any

import numpy as np

from geoerosion import data
from geoerosion.inputs.soil_doubts import doubts_about
from geoerosion.land import pedotransfer
from geoerosion.land.soil import HYDROLOGIC_GROUPS, TILLAGE_LAYER_MM, Soil
from geoerosion.land.soil_water.schemes import SCHEMES, Scheme, Wepp, Weps, layer_bottoms_mm
from geoerosion.land.soil_water.weps import campbell_properties
from geoerosion.land.start import derive_constants
from geoerosion.land.topsoil import density
from geoerosion.numerics.records import Array, Table, table
from geoerosion.weather.radiation import SOIL_ALBEDO
from gis_io.errors import Report, input_error, listed, suggestion
from gis_io.soils.profiles import Layer, Profile
from gis_io.soils.textures import texture_class

_DEPTH_MM = 1500.0
_TOPSOIL_ORGANIC_MATTER, _SUBSOIL_ORGANIC_MATTER = 0.015, 0.005
_LEAST_DEPTH_MM = 20.0
_TYPICAL_EXCHANGE_RATIO = 0.5  # of mixed clay minerals
_GROUP_DEPTH_MM = 1000.0
_DEEP_SOIL_TOLERANCE_T_HA_YR = 11.2  # 5 tons an acre, the highest of the USDA classes


def texture_profiles() -> dict[str, Profile]:
    """A profile for each USDA texture class."""
    return {
        name: Profile(name, [Layer(TILLAGE_LAYER_MM, name), Layer(texture=name)]) for name in data.texture_classes()
    }


def soil_table(profiles: list[Profile], balance: str, report: Report) -> Table[Soil]:
    """A row for each profile. Whatever had to be estimated is reported."""
    soils, scheme = table(Soil, len(profiles)), SCHEMES[balance]
    estimated_for: dict[tuple[str, ...], list[str]] = {}
    noted: dict[str, list[str]] = {}
    doubted: dict[str, list[str]] = {}
    for index, profile in enumerate(profiles):
        with report.collecting():
            estimated: list[str] = []
            if profile.note:
                noted.setdefault(profile.note, []).append(profile.name)
            layers = [_complete(profile, number, estimated) for number in range(len(profile.layers))]
            for doubt in dict.fromkeys(doubts_about(profile, layers) if profile.typed else ()):
                doubted.setdefault(doubt, []).append(profile.name)
            stony = layers if balance == "annagnps" else list(map(_with_stones, profile.layers, layers))
            _composite(stony, scheme, profile.impervious_depth_mm, soils[index], estimated)
            soils[index].albedo = np.nan_to_num(profile.albedo, nan=SOIL_ALBEDO)
            estimated += ["albedo"] * (isinstance(scheme, Wepp) and math.isnan(profile.albedo))
            _classify(profile, layers, balance, soils[index], estimated)
            estimated_for.setdefault(tuple(dict.fromkeys(estimated)), []).append(profile.name)
    for say, remarks in ((report.alert, doubted), (report.warn, noted)):
        for remark, names in remarks.items():
            say(f"Soil {listed(names)}: {remark}.")
    for properties, names in estimated_for.items():
        if properties:
            report.warn(f"Estimated for soil {listed(names)}: {', '.join(properties)}.")
    return soils


def tolerances_t_ha_yr(profiles: list[Profile], fallback: float | None, report: Report) -> Array:
    """The loss that each soil can bear, T."""
    stated = np.array([profile.tolerance_t_ha_yr for profile in profiles])
    if fallback is None and (lacking := [one.name for one in profiles if math.isnan(one.tolerance_t_ha_yr)]):
        report.warn(
            f"Soil {listed(lacking)} is taken to bear a loss of {_DEEP_SOIL_TOLERANCE_T_HA_YR:g} t/ha/yr, as deep "
            "soils do; [soil] tolerance_t_ha_yr sets it."
        )
    return np.nan_to_num(stated, nan=fallback or _DEEP_SOIL_TOLERANCE_T_HA_YR)


def _complete(profile: Profile, number: int, estimated: list[str]) -> Layer:
    layer, file = profile.layers[number], profile.file

    def fill(name: str, estimate: float) -> None:
        nonlocal layer
        if math.isnan(getattr(layer, name)):
            estimated.append(name)
            layer = Layer(**{**layer._asdict(), name: estimate})

    if math.isnan(layer.sand):
        classes, texture = data.texture_classes(), texture_class(layer.texture)
        if texture is None:
            problem = f"'{layer.texture}' is not a USDA texture class"
            abbreviated = len(layer.texture) < 5 and not layer.texture.islower()
            remedy = f"Write out one of: {listed(classes, 12)}." if abbreviated else suggestion(layer.texture, classes)
            raise input_error(file, f"{profile.place}, soil {profile.name}", problem, remedy)
        sand, clay = classes[texture]
        for name, share in (("sand", sand), ("silt", 1 - sand - clay), ("clay", clay)):
            fill(name, share)
    fill("depth_mm", _DEPTH_MM)
    fill("organic_matter", _SUBSOIL_ORGANIC_MATTER if number else _TOPSOIL_ORGANIC_MATTER)
    fill("very_fine_sand", layer.sand / 4)
    typical = pedotransfer.saxton_rawls(layer.sand, layer.clay, layer.organic_matter)
    # An estimate gives way to the measured values beside it.
    typical_range = np.nan_to_num(layer.available_water) or typical.field_capacity - typical.wilting_point
    wettest = np.fmin(layer.field_capacity, layer.porosity * 0.9)
    fill("wilting_point", np.fmin(typical.wilting_point, 0.8 * wettest))
    fill(
        "field_capacity", np.fmin(layer.wilting_point + typical_range, (layer.wilting_point + 9 * layer.porosity) / 10)
    )
    pores = 1 - layer.bulk_density_t_m3 / pedotransfer.PARTICLE_DENSITY_T_M3
    fill("porosity", max(typical.porosity if math.isnan(pores) else pores, layer.field_capacity + 0.02))
    fill("conductivity_mm_h", typical.conductivity_mm_h)
    if not 0 < layer.wilting_point < layer.field_capacity < layer.porosity:
        problem = "wilting point, field capacity and porosity must be above zero and rise in that order"
        raise input_error(file, f"{profile.place}, soil {profile.name}", problem, f"Correct layer {number + 1}.")
    return layer._replace(
        very_fine_sand=min(layer.very_fine_sand, layer.sand),
        carbonate=np.nan_to_num(layer.carbonate),
        rock=min(np.nan_to_num(layer.rock), 0.99),
    )


def _with_stones(given: Layer, fine_earth: Layer) -> Layer:
    """Stones hold no water and pass none (WEPP 6.8.3, 6.9.3).

    Surveys that state the available water, or the conductivity, have already allowed for them in it.
    """
    layer, fine_share = fine_earth, 1 - fine_earth.rock
    density_t_m3 = (1 - layer.porosity) * pedotransfer.PARTICLE_DENSITY_T_M3
    typical_b, typical_entry = campbell_properties(layer.sand, layer.clay, density_t_m3)
    if math.isnan(given.conductivity_mm_h):
        stony_share = density.rock_mass_share(layer.rock, 1000 * density_t_m3)
        layer = layer._replace(conductivity_mm_h=layer.conductivity_mm_h * (1 - stony_share))
    if math.isnan(given.available_water) and layer.rock > 0:
        layer = layer._replace(
            wilting_point=layer.wilting_point * fine_share,
            field_capacity=layer.field_capacity * fine_share,
            porosity=layer.porosity * fine_share,
            campbell_b=np.nan_to_num(layer.campbell_b, nan=typical_b),
            air_entry_j_kg=np.nan_to_num(layer.air_entry_j_kg, nan=typical_entry),
        )
    return layer


def _composite(layers: list[Layer], scheme: Scheme, impervious_mm: float, soil: Soil, estimated: list[str]) -> None:
    """An impervious layer ends the profile, which is cut or extended to reach it."""
    soil.impervious = not math.isnan(impervious_mm)
    depth_mm = max(impervious_mm if soil.impervious else layers[-1].depth_mm, _LEAST_DEPTH_MM)
    edges_mm = [0.0, *layer_bottoms_mm(scheme, depth_mm)]
    soil.layers = len(edges_mm) - 1
    for index in range(soil.layers):
        mean = _mean_layer(layers, edges_mm[index], edges_mm[index + 1])
        soil.thickness_mm[index] = edges_mm[index + 1] - edges_mm[index]
        soil.conductivity_exponent[index] = pedotransfer.conductivity_exponent(mean.sand, mean.clay, mean.porosity)
        density_t_m3 = (1 - mean.porosity) * pedotransfer.PARTICLE_DENSITY_T_M3
        typical = dict(
            zip(("campbell_b", "air_entry_j_kg"), campbell_properties(mean.sand, mean.clay, density_t_m3), strict=True)
        )
        for name in ("wilting_point", "field_capacity", "porosity", "conductivity_mm_h", *typical):
            unknown = math.isnan(getattr(mean, name))
            getattr(soil, name)[index] = typical[name] if unknown else getattr(mean, name)
            estimated += [name] * (unknown and isinstance(scheme, Weps))
    tilled = _mean_layer(layers, 0.0, min(TILLAGE_LAYER_MM, depth_mm))
    for name in ("sand", "very_fine_sand", "silt", "clay", "organic_matter", "carbonate", "rock"):
        setattr(soil, name, getattr(tilled, name))
    soil.exchange_ratio = _TYPICAL_EXCHANGE_RATIO
    if not math.isnan(tilled.cec_cmol_kg):
        soil.exchange_ratio = density.exchange_ratio(
            tilled.cec_cmol_kg, soil.organic_matter, soil.clay, TILLAGE_LAYER_MM / 2000
        )
    estimated += [name for name in ("bulk_density_t_m3", "cec_cmol_kg") if math.isnan(getattr(tilled, name))]
    derive_constants(soil, 1000 * tilled.bulk_density_t_m3)


def _mean_layer(layers: list[Layer], top_mm: float, bottom_mm: float) -> Layer:
    """Means by thickness between two depths; the last layer reaches as deep as is asked."""
    shares = np.diff(np.clip([0, *(layer.depth_mm for layer in layers[:-1]), math.inf], top_mm, bottom_mm)) / (
        bottom_mm - top_mm
    )
    within = [layer for layer, share in zip(layers, shares, strict=True) if share > 0]
    values = {name: np.array([getattr(layer, name) for layer in within]) for name in Layer._fields if name != "texture"}
    means: dict[str, Any] = {name: float(shares[shares > 0] @ column) for name, column in values.items()}
    means["conductivity_mm_h"] = 1 / (shares[shares > 0] @ (1 / values["conductivity_mm_h"]))  # layers in series
    return Layer(**means)


def _classify(profile: Profile, layers: list[Layer], balance: str, soil: Soil, estimated: list[str]) -> None:
    """An estimate rests on what was measured, rather than on other estimates."""
    count = 1 + sum(layer.depth_mm < _GROUP_DEPTH_MM for layer in layers[:-1])
    least_mm_h = min(layer.conductivity_mm_h for layer in layers[:count])
    by_texture = balance == "standard" and all(math.isnan(one.conductivity_mm_h) for one in profile.layers[:count])
    estimated += ["hydrologic_group"] * (not profile.hydrologic_group) + ["k_factor"] * math.isnan(profile.k_factor)
    if profile.hydrologic_group:
        soil.hydrologic_group = HYDROLOGIC_GROUPS.index(profile.hydrologic_group)
    elif by_texture:
        soil.hydrologic_group = max(pedotransfer.group_of_texture(one.sand, one.clay) for one in layers[:count])
    else:
        soil.hydrologic_group = pedotransfer.hydrologic_group(least_mm_h)
    drained = profile.drained_group
    soil.drained_group = HYDROLOGIC_GROUPS.index(drained) if drained else soil.hydrologic_group
    if not math.isnan(profile.k_factor):
        soil.erodibility = profile.k_factor
    elif math.isnan(profile.layers[0].organic_matter):
        soil.erodibility = pedotransfer.texture_erodibility(soil.sand, soil.clay)
    else:
        soil.erodibility = pedotransfer.nomograph_erodibility(
            soil.silt + soil.very_fine_sand, soil.clay, soil.organic_matter, pedotransfer.permeability_class(least_mm_h)
        )
