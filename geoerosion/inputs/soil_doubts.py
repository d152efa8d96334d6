"""Looks at each soil that a person typed for what a soil scientist would doubt, which is most often a unit."""

import math
from collections.abc import Iterator

from geoerosion.land import pedotransfer
from gis_io.soils.profiles import K_SI_PER_US, Layer, Profile

_SHALLOW_MM, _SHALLOWEST_ON_ROCK_MM = 250.0, 150.0  # surveys go to 2 m, which is 200 in cm
_LEAST_ORGANIC_MATTER, _MOST_ORGANIC_MATTER = 0.001, 0.12  # of a mineral topsoil
_LEAST_IN_PEAT, _PLAINLY_PEAT = 0.2, 0.45  # few mineral soils have as much as the second in g/kg
_DENSEST_PEAT_T_M3 = 1.0
_MOST_SILT = 0.95
_GREATEST_K = 0.7 * K_SI_PER_US  # where the nomograph ends
_K_ABOVE, _K_BELOW, _CONDUCTIVITY_OFF = 2.5, 5.0, 300.0  # times the estimate


def doubts_about(profile: Profile, layers: list[Layer]) -> Iterator[str]:
    """`layers` are the profile's, with their estimates. Each doubt completes "Soil NAME: "."""
    yield from _depth(profile)
    yield from _organic_matter(profile.layers[0], profile.organic_unit_stated)
    yield from _erodibility(profile.k_factor, layers[0])
    yield from _conductivity(profile.layers[0].conductivity_mm_h, layers[0])
    for layer in profile.layers:
        yield from _layer(layer)


def _depth(profile: Profile) -> Iterator[str]:
    depth_mm, rock_mm = profile.layers[-1].depth_mm, profile.impervious_depth_mm
    if depth_mm < _SHALLOW_MM and not _SHALLOWEST_ON_ROCK_MM <= rock_mm <= 2 * depth_mm:
        yield (
            f"the profile is only {depth_mm:g} mm deep, so it holds little water. If the depths are in cm, name the "
            "column depth_cm; if it ends on rock, give impervious_depth_mm"
        )
    elif rock_mm < _SHALLOW_MM and depth_mm > 4 * rock_mm:
        yield f"an impervious layer ends it at only {rock_mm:g} mm. If that is in cm, name it impervious_depth_cm"


def _organic_matter(top: Layer, unit_stated: bool) -> Iterator[str]:
    taken = f"its organic matter is taken as {100 * top.organic_matter:.3g} %"
    plausible = unit_stated and top.organic_matter >= _PLAINLY_PEAT
    if not math.isnan(top.bulk_density_t_m3):
        plausible = top.bulk_density_t_m3 < _DENSEST_PEAT_T_M3 or (unit_stated and top.organic_matter < _LEAST_IN_PEAT)
    if top.organic_matter > _MOST_ORGANIC_MATTER and not plausible:
        yield (
            f"{taken}, as in a peat. If it is in per cent or g/kg, end the column's name in _pct or _g_kg; "
            "if it is a peat, give its bulk_density_t_m3"
        )
    elif top.organic_matter < _LEAST_ORGANIC_MATTER:
        yield f"{taken}, which is next to none. If it is a fraction, end the column's name in _fraction"


def _erodibility(k_factor: float, top: Layer) -> Iterator[str]:
    permeability = pedotransfer.permeability_class(top.conductivity_mm_h)
    nomograph = pedotransfer.nomograph_erodibility(
        top.silt + top.very_fine_sand, top.clay, top.organic_matter, permeability
    )
    low, high = sorted((nomograph, pedotransfer.texture_erodibility(top.sand, top.clay)))
    compared = f"its k_factor is {k_factor:.3g} t·ha·h/(ha·MJ·mm), where the nomograph gives {nomograph:.2g}"
    if k_factor == 0:
        yield "its k_factor is 0, so water never erodes it. Leave the cell empty to have the erodibility estimated"
    elif k_factor > min(_GREATEST_K, _K_ABOVE * high):
        yield f"{compared}. If it is in US units, multiply it by {K_SI_PER_US}, or name the column k_factor_us"
    elif k_factor < low / _K_BELOW and top.rock < 0.15 and top.organic_matter < _MOST_ORGANIC_MATTER:
        yield f"{compared}. Check that it was not converted twice; SWAT's USLE_K is in US units"


def _layer(given: Layer) -> Iterator[str]:
    if given.silt > _MOST_SILT:
        yield f"it is {100 * given.silt:.0f} % silt, as no soil is. Check that sand and clay are not fractions or 0"
    if given.very_fine_sand > given.sand + 0.01:
        yield "it has more very fine sand than sand, of which that is a part; all its sand is taken as very fine"
    pores = 1 - given.bulk_density_t_m3 / pedotransfer.PARTICLE_DENSITY_T_M3
    if given.field_capacity > pores + 0.1:
        yield "its field capacity is well above the pore space that its bulk density leaves. Check both"


def _conductivity(given_mm_h: float, top: Layer) -> Iterator[str]:
    """Pans and bedrock pass next to nothing, so only the top layer is judged."""
    typical_mm_h = pedotransfer.saxton_rawls(top.sand, top.clay, top.organic_matter).conductivity_mm_h
    if given_mm_h * _CONDUCTIVITY_OFF < typical_mm_h or given_mm_h > _CONDUCTIVITY_OFF * max(typical_mm_h, 1):
        yield (
            f"its conductivity is {given_mm_h:.2g} mm/h, where its texture suggests {typical_mm_h:.2g}. "
            "End the column's name in its unit, such as _m_s or _cm_day"
        )
