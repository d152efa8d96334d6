"""What an implement does to the soil and the residue (WEPS MANAGEMENT)."""

import math
from typing import Annotated

from geoerosion.land import aggregates
from geoerosion.land.density import loosened_kg_m3
from geoerosion.land.residue import TOPSOIL_MM, take_standing
from geoerosion.land.soil import Soil
from geoerosion.land.soil_surface import disturb
from geoerosion.land.state import Residue, Tilth, Unit
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array, Record

SMOOTH_MM = 6.096  # random roughness of RUSLE's unit plot


class Implement(Record):
    """The keys of a project's [implements.NAME], which describes them."""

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


@equation
def _for_toughness(shares: Array, toughness: float) -> float:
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
def tilled_roughness_mm(tool_mm: float, soil: Soil, buried_kg_m2_mm: float) -> float:
    """Random roughness that a tool leaves: more in a fine soil, and in one bound by roots and residue."""
    textured_mm = tool_mm * max(0.6, 0.16 * soil.silt**0.25 + 1.47 * soil.clay**0.27)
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
    """Flatten, mix what is already below ground, and bury. No mass is lost."""
    residue.lying += take_standing(residue, _for_toughness(tool.flattens, residue.toughness))
    if depth_mm > TOPSOIL_MM:
        top_share, mixing = TOPSOIL_MM / depth_mm, tool.mixing * tool.tilled_share
        for pool in (residue.buried, residue.roots):
            pool[0], pool[1] = pool[0] / top_share, pool[1] / (1.0 - top_share)
            top, lower = _mixed(pool, top_share, mixing, tool.inverts)
            pool[0], pool[1] = top * top_share, lower * (1.0 - top_share)
    share = min(1.0, _for_toughness(tool.buries, residue.toughness) * burial_at_depth(0.8 * depth_mm / tool.depth_mm))
    buried_kg_m2, shallow = residue.lying * share, buried_above(TOPSOIL_MM / depth_mm, tool.inverts)
    residue.lying -= buried_kg_m2
    residue.buried[0] += buried_kg_m2 * shallow
    residue.buried[1] += buried_kg_m2 * (1.0 - shallow)


@kernel
def work_aggregates(soil: Soil, tilth: Tilth, tool: Implement, depth_mm: float) -> None:
    """Crush and mix."""
    share = tool.tilled_share
    for layer in range(2):
        mean_mm = aggregates.size_mm(soil, min(tilth.coarseness[layer], 1.0))
        crushed_mm = aggregates.crushed_mm(mean_mm, tool.crushing[0], tool.crushing[1])
        tilth.coarseness[layer] = aggregates.scaled_size(soil, mean_mm * (crushed_mm / mean_mm) ** share)
    if tilth.frozen[0] + tilth.frozen[1] == 0.0:
        top_share = aggregates.LAYER_BOTTOMS_MM[0] / max(depth_mm, 2.0 * aggregates.LAYER_BOTTOMS_MM[0])
        for values in (tilth.coarseness, tilth.stability):
            values[0], values[1] = _mixed(values, top_share, tool.mixing * share, tool.inverts)
    aggregates.sieve(soil, tilth)


@kernel
def work_soil(
    unit: Unit, soil: Soil, tilth: Tilth, residue: Residue, tool: Implement, depth_mm: float, rows_mm: float
) -> None:
    """Loosen, roughen and ridge."""
    share = tool.tilled_share
    tilth.density_kg_m3 = loosened_kg_m3(tilth.density_kg_m3, soil.consolidated_kg_m3, tool.loosening * share)

    intensity = tool.intensity[1] if residue.toughness < 0.5 else tool.intensity[0]
    if unit.wepp_roughness:
        roughness_mm = wepp_roughness_mm(tool.roughness_mm, tilth.roughness_mm, intensity)
    else:
        tool_mm = tilled_roughness_mm(tool.roughness_mm, soil, (residue.buried[0] + residue.roots[0]) / TOPSOIL_MM)
        reached = share if tool_mm > tilth.roughness_mm else share * intensity
        roughness_mm = tilth.roughness_mm + reached * (tool_mm - tilth.roughness_mm)
    surviving_mm = tilth.ridge_height_mm - 2.0 * depth_mm
    if surviving_mm > tool.ridge_height_mm:
        disturb(tilth, share, roughness_mm, surviving_mm, tilth.ridge_spacing_mm)
    else:
        disturb(tilth, share, roughness_mm, tool.ridge_height_mm, tool.ridge_spacing_mm or rows_mm)
