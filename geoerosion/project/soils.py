"""Completes soil profiles and reduces them to AnnAGNPS's two layers."""

import math
from pathlib import Path

import numpy as np

from geoerosion import data
from geoerosion.land import pedotransfer
from geoerosion.land.soil import HYDROLOGIC_GROUPS, TILLAGE_LAYER_MM, Soil
from geoerosion.numerics.records import Table, table
from gis_io.errors import Report, input_error, listed, suggestion
from gis_io.soils import Layer, Profile
from gis_io.text import key_of

_DEPTH_MM = 1500.0
_TOPSOIL_ORGANIC_MATTER, _SUBSOIL_ORGANIC_MATTER = 0.015, 0.005
_LEAST_LOWER_LAYER_MM = 10.0
_GROUP_DEPTH_MM = 1000.0


def texture_profiles() -> dict[str, Profile]:
    """A profile for each USDA texture class."""
    return {
        name: Profile(name, [Layer(TILLAGE_LAYER_MM, name), Layer(texture=name)]) for name in data.texture_classes()
    }


def soil_table(profiles: list[Profile], file: Path | None, report: Report) -> Table[Soil]:
    """A row for each profile. Whatever had to be estimated is reported."""
    soils = table(Soil, len(profiles))
    estimated_for: dict[tuple[str, ...], list[str]] = {}
    for index, profile in enumerate(profiles):
        with report.collecting():
            estimated: list[str] = []
            layers = [_complete(profile, number, estimated, file or "") for number in range(len(profile.layers))]
            _composite(layers, soils[index])
            _classify(profile, layers, soils[index], estimated)
            estimated_for.setdefault(tuple(dict.fromkeys(estimated)), []).append(profile.name)
    for properties, names in estimated_for.items():
        if properties:
            report.warn(f"Estimated for soil {listed(names)}: {', '.join(properties)}.")
    return soils


def _complete(profile: Profile, number: int, estimated: list[str], file: Path | str) -> Layer:
    layer = profile.layers[number]

    def fill(name: str, estimate: float) -> None:
        nonlocal layer
        if math.isnan(getattr(layer, name)):
            estimated.append(name)
            layer = Layer(**{**layer._asdict(), name: estimate})

    if math.isnan(layer.sand):
        classes = data.texture_classes()
        if key_of(layer.texture) not in classes:
            problem = f"'{layer.texture}' is not a USDA texture class"
            raise input_error(
                file, f"{profile.place}, soil {profile.name}", problem, suggestion(layer.texture, classes)
            )
        sand, clay = classes[key_of(layer.texture)]
        for name, share in (("sand", sand), ("silt", 1 - sand - clay), ("clay", clay)):
            fill(name, share)
    fill("depth_mm", _DEPTH_MM)
    fill("organic_matter", _SUBSOIL_ORGANIC_MATTER if number else _TOPSOIL_ORGANIC_MATTER)
    fill("very_fine_sand", layer.sand / 4)
    typical = pedotransfer.saxton_rawls(layer.sand, layer.clay, layer.organic_matter)
    # An estimate gives way to the measured values beside it.
    typical_range = typical.field_capacity - typical.wilting_point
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


def _composite(layers: list[Layer], soil: Soil) -> None:
    bottoms_mm = np.array([layer.depth_mm for layer in layers])
    depth_mm = bottoms_mm[-1] = max(bottoms_mm[-1], 2 * _LEAST_LOWER_LAYER_MM)
    divide_mm = min(TILLAGE_LAYER_MM, depth_mm - _LEAST_LOWER_LAYER_MM)
    values = {name: np.array([getattr(layer, name) for layer in layers]) for name in Layer._fields if name != "texture"}
    for index, (top_mm, bottom_mm) in enumerate(((0.0, divide_mm), (divide_mm, depth_mm))):
        shares = np.diff(np.clip(np.append(0, bottoms_mm), top_mm, bottom_mm)) / (bottom_mm - top_mm)
        mean = {name: float(shares @ column) for name, column in values.items()}
        soil.thickness_mm[index] = bottom_mm - top_mm
        for name in ("wilting_point", "field_capacity", "porosity"):
            getattr(soil, name)[index] = mean[name]
        soil.conductivity_mm_h[index] = 1 / (shares @ (1 / values["conductivity_mm_h"]))  # layers in series
        soil.conductivity_exponent[index] = pedotransfer.conductivity_exponent(
            mean["sand"], mean["clay"], mean["porosity"]
        )
        if index == 0:
            for name in ("sand", "very_fine_sand", "silt", "clay", "organic_matter", "carbonate", "rock"):
                setattr(soil, name, mean[name])


def _classify(profile: Profile, layers: list[Layer], soil: Soil, estimated: list[str]) -> None:
    tops_mm = [0.0, *(layer.depth_mm for layer in layers)]
    least_mm_h = min(
        layer.conductivity_mm_h for layer, top_mm in zip(layers, tops_mm, strict=False) if top_mm < _GROUP_DEPTH_MM
    )
    if profile.hydrologic_group:
        soil.hydrologic_group = HYDROLOGIC_GROUPS.index(profile.hydrologic_group)
    else:
        estimated.append("hydrologic_group")
        soil.hydrologic_group = pedotransfer.hydrologic_group(least_mm_h)
    soil.erodibility = profile.k_factor
    if math.isnan(profile.k_factor):
        estimated.append("k_factor")
        soil.erodibility = pedotransfer.nomograph_erodibility(
            soil.silt + soil.very_fine_sand, soil.clay, soil.organic_matter, pedotransfer.permeability_class(least_mm_h)
        )
