"""What an implement does to the soil and the residue (WEPS MANAGEMENT)."""

import math
from typing import Annotated

import numpy as np

from geoerosion.land.plants.residue import TOPSOIL_MM, flatten, mass_of, move
from geoerosion.land.soil import Soil
from geoerosion.land.state import LEAF, STEM, Residue, Tilth, Unit
from geoerosion.land.topsoil import aggregates
from geoerosion.land.topsoil.density import loosened_kg_m3
from geoerosion.land.topsoil.soil_surface import disturb
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array, Record

SMOOTH_MM = 6.096  # random roughness of RUSLE's unit plot
# By toughness, WEPS's factors on the rate at which loosened stalks fall, and on the time until they start to
_QUICKER_FALL, _SHORTER_WAIT = np.array([3.0, 2.5, 2.0, 1.5]), np.array([0.5, 0.6, 0.7, 0.8])
# When a tool leaves its own ridges: unless taller ones outlast it, always, only on ground without any, or never
UNLESS_OUTLASTED, ALWAYS, ON_LEVEL_GROUND, NEVER = range(4)


class Implement(Record):
    """The keys of a project's [implements.NAME], which describes them, and what only WEPS's records can say."""

    depth_mm: float
    tilled_share: float
    intensity: Annotated[Array, 2]  # WEPP's, on tough and on fragile residue
    roughness_mm: float
    ridge_height_mm: float
    ridge_spacing_mm: float  # 0 for the crop's row spacing
    crushing: Annotated[Array, 2]  # α and β
    loosening: float
    mixing: float
    inverts: bool
    kills: bool
    flattens: Annotated[Array, 4]  # by toughness of the residue
    buries: Annotated[Array, 4]
    resurfaces: Annotated[Array, 4]

    ridging: int  # UNLESS_OUTLASTED and so on
    keeps_crust: bool
    keeps_roughness: bool
    keeps_stalks_firm: bool
    ignores_texture: bool  # in its roughness
    ignores_binding: bool  # by roots and residue, likewise


@equation
def for_toughness(shares: Array, toughness: float) -> float:
    lower = min(int(toughness), 2)
    return shares[lower] + (toughness - lower) * (shares[lower + 1] - shares[lower])


@equation
def buried_above(relative_depth: float, inverts: bool) -> float:
    """Share of the buried residue that ends above a fraction of the tillage depth."""
    y = min(1.0, relative_depth)
    if not inverts:
        return math.sqrt(y)
    return 0.28 * (math.exp(1.83 * y) - 1.0) if y <= 0.6 else 1.0 - 0.441 * ((1.0 - y) / 0.4) ** 1.4


@equation
def burial_at_depth(relative_depth: float) -> float:
    """Burial at a fraction of the implement's greatest depth / that at its usual depth, which is 0.8 of it."""
    return (1.0 - (1.0 - min(1.0, relative_depth)) ** 2.7) / (1.0 - 0.2**2.7)


@equation
def _texture_factor(soil: Soil) -> float:
    return max(0.6, 0.16 * soil.silt**0.25 + 1.47 * soil.clay**0.27)


@equation
def tilled_roughness_mm(tool_mm: float, soil: Soil, buried_kg_m2_mm: float) -> float:
    """Random roughness that a tool leaves: more in a fine soil, and in one bound by roots and residue."""
    textured_mm = tool_mm * _texture_factor(soil)
    return SMOOTH_MM + (textured_mm - SMOOTH_MM) * (0.8 * (1.0 - math.exp(-339.92 * buried_kg_m2_mm)) + 0.2)


@equation
def wepp_roughness_mm(tool_mm: float, before_mm: float, intensity: float) -> float:
    """WEPP 6.5.1."""
    return tool_mm * intensity + before_mm * (1.0 - intensity)


@equation
def _mixed(values: Array, top_share: float, mixing: float, inverts: bool) -> tuple[float, float]:
    """Two layers' concentrations after tillage, where the first is `top_share` of the tilled soil."""
    top, lower = values[0], values[1]
    mean = top_share * top + (1.0 - top_share) * lower
    if inverts:
        exchanged = min(top_share, 1.0 - top_share)
        top, lower = top + (lower - top) * exchanged / top_share, lower + (top - lower) * exchanged / (1.0 - top_share)
    return top + mixing * (mean - top), lower + mixing * (mean - lower)


@kernel
def work_residue(residue: Residue, tool: Implement, depth_mm: float) -> None:
    """Flatten, loosen the stalks that stay, mix what is below ground, bury, and bring some back. No mass is lost."""
    toughness = residue.toughness
    flatten(residue, for_toughness(tool.flattens, toughness))
    if not tool.keeps_stalks_firm:
        quicker, shorter = for_toughness(_QUICKER_FALL, toughness), for_toughness(_SHORTER_WAIT, toughness)
        loosen_stalks(residue, quicker, shorter, tool.tilled_share)
    if depth_mm > TOPSOIL_MM:
        _mix_depths(residue.buried[:, STEM], tool, depth_mm)
        _mix_depths(residue.buried[:, LEAF], tool, depth_mm)
        _mix_depths(residue.roots, tool, depth_mm)
    share = min(1.0, for_toughness(tool.buries, toughness) * burial_at_depth(0.8 * depth_mm / tool.depth_mm))
    bury(residue, share, buried_above(TOPSOIL_MM / depth_mm, tool.inverts))
    resurface(residue, for_toughness(tool.resurfaces, toughness) * tool.tilled_share, depth_mm)


@equation
def loosen_stalks(residue: Residue, rate_factor: float, wait_factor: float, area_share: float) -> None:
    """Make the standing stems on a share of the field fall faster and sooner."""
    residue.fall_1_day = min(1.0, residue.fall_1_day * (1.0 + area_share * (rate_factor - 1.0)))
    residue.days_to_fall *= 1.0 + area_share * (wait_factor - 1.0)


@equation
def bury(residue: Residue, share: float, topsoil_share: float) -> None:
    """Bury a share of the flat residue; `topsoil_share` of that ends in the top 100 mm."""
    shallow = share * topsoil_share
    move(residue.lying, residue.buried[0], shallow)
    move(residue.lying, residue.buried[1], (share - shallow) / max(1.0 - shallow, 1e-12))


@equation
def resurface(residue: Residue, share: float, depth_mm: float) -> None:
    """Bring up a share of the residue and dead roots that lie within a depth."""
    for depth in range(2):
        lifted = share * _reached(depth, depth_mm)
        move(residue.buried[depth], residue.lying, lifted)
        residue.lying[STEM] += residue.roots[depth] * lifted
        residue.roots[depth] *= 1.0 - lifted


@equation
def _reached(depth: int, tillage_mm: float) -> float:
    """Share of the residue above (0) or below (1) 100 mm that a tool reaches. The latter lies in the next 100 mm."""
    return max(0.0, min(1.0, tillage_mm / TOPSOIL_MM - depth))


@equation
def _mix_depths(pool: Array, tool: Implement, depth_mm: float) -> None:
    top_share = TOPSOIL_MM / depth_mm
    pool[0], pool[1] = pool[0] / top_share, pool[1] / (1.0 - top_share)
    top, lower = _mixed(pool, top_share, tool.mixing * tool.tilled_share, tool.inverts)
    pool[0], pool[1] = top * top_share, lower * (1.0 - top_share)


@equation
def _binding_kg_m2_mm(residue: Residue, tillage_mm: float) -> float:
    """Roots and buried residue in each mm of the tilled soil."""
    top_kg_m2, lower_kg_m2 = (
        mass_of(residue.buried[0]) + residue.roots[0],
        mass_of(residue.buried[1]) + residue.roots[1],
    )
    return (top_kg_m2 * _reached(0, tillage_mm) + lower_kg_m2 * _reached(1, tillage_mm)) / tillage_mm


@kernel
def work_aggregates(soil: Soil, tilth: Tilth, tool: Implement, depth_mm: float) -> None:
    """Crush, unless α is 0, and mix."""
    share = tool.tilled_share
    for layer in range(2 if tool.crushing[0] > 0.0 else 0):
        mean_mm = aggregates.size_mm(soil, min(tilth.coarseness[layer], 1.0))
        crushed_mm = aggregates.crushed_mm(mean_mm, tool.crushing[0], tool.crushing[1])
        tilth.coarseness[layer] = aggregates.scaled_size(soil, mean_mm * (crushed_mm / mean_mm) ** share)
    if tilth.frozen[0] + tilth.frozen[1] == 0.0:
        top_share = aggregates.LAYER_BOTTOMS_MM[0] / max(depth_mm, 2.0 * aggregates.LAYER_BOTTOMS_MM[0])
        for values in (tilth.coarseness, tilth.stability):
            values[0], values[1] = _mixed(values, top_share, tool.mixing * share, tool.inverts)
    aggregates.sieve(soil, tilth)


@equation
def _roughness_after_mm(
    unit: Unit, soil: Soil, before_mm: float, residue: Residue, tool: Implement, depth_mm: float
) -> float:
    """Clods are bound by what lay in the soil before this pass buries more."""
    if tool.keeps_roughness:
        return before_mm
    intensity = tool.intensity[1] if residue.toughness < 0.5 else tool.intensity[0]
    if unit.wepp_roughness:
        return wepp_roughness_mm(tool.roughness_mm, before_mm, intensity)
    nominal_mm = tool.roughness_mm / _texture_factor(soil) if tool.ignores_texture else tool.roughness_mm
    if tool.ignores_binding:
        tool_mm = nominal_mm * _texture_factor(soil)
    else:
        tool_mm = tilled_roughness_mm(nominal_mm, soil, _binding_kg_m2_mm(residue, depth_mm))
    reached = tool.tilled_share if tool_mm > before_mm else tool.tilled_share * intensity
    return before_mm + reached * (tool_mm - before_mm)


@kernel
def work_soil(
    unit: Unit, soil: Soil, tilth: Tilth, residue: Residue, tool: Implement, depth_mm: float, rows_mm: float
) -> bool:
    """Loosen, roughen and ridge. Returns whether the ridges are the tool's, rather than what is left of the old."""
    share = tool.tilled_share
    tilth.density_kg_m3 = loosened_kg_m3(tilth.density_kg_m3, soil.consolidated_kg_m3, tool.loosening * share)
    roughness_mm = _roughness_after_mm(unit, soil, tilth.roughness_mm, residue, tool, depth_mm)
    broken_share, old_mm = 0.0 if tool.keeps_crust else share, tilth.ridge_height_mm
    if tool.ridging == UNLESS_OUTLASTED:
        old_mm -= 2.0 * depth_mm
        ridges = old_mm <= tool.ridge_height_mm
    else:
        ridges = tool.ridging == ALWAYS or (tool.ridging == ON_LEVEL_GROUND and old_mm <= 0.0)
    if ridges:
        disturb(tilth, broken_share, roughness_mm, tool.ridge_height_mm, tool.ridge_spacing_mm or rows_mm)
    else:
        disturb(tilth, broken_share, roughness_mm, old_mm, tilth.ridge_spacing_mm)
    return ridges
