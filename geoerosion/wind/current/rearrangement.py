"""How one step of erosion changes a node's surface."""

from geoerosion.land.topsoil.soil_surface import loose_cover
from geoerosion.numerics.jit import equation
from geoerosion.numerics.vector_math import clip
from geoerosion.wind.common import CRUST_DENSITY_T_M3, crust_left
from geoerosion.wind.state import Ground, Node, Rates

_LOOSE_DENSITY_T_M3 = 1.2


@equation
def fine_fractions(ground: Ground, gain_kg_m2: float) -> tuple[float, float, float]:
    """Mass fractions finer than 0.1, 0.84 and 2 mm once the aggregates have gained loose soil."""
    layer_kg_m2 = ground.mixing_layer_kg_m2 + max(gain_kg_m2, 0.0)
    f84 = clip((ground.reservoir_kg_m2 + gain_kg_m2) / layer_kg_m2, 0.0, 0.9999)
    left, of = (f84, ground.fresh_f84) if gain_kg_m2 < 0.0 else (ground.mixing_layer_kg_m2, layer_kg_m2)
    return min(ground.fresh_f10 * left / of, f84), f84, max(0.001, f84 * (2.0 - f84))


@equation
def rock_share(ground: Ground, rock: float, gain_kg_m2: float) -> float:
    """Rock at the surface: loss uncovers it and deposition buries it."""
    change = 7.5 * gain_kg_m2 * (1.0 - rock) / (1200.0 * (1.0 - ground.fresh_rock) * (1.001 - rock))
    return clip(rock - change, 0.0, 1.0) if 0.0 < ground.fresh_rock < 1.0 else rock


@equation
def relief_change_mm(loose_gain_kg_m2: float, abraded_kg_m2: float, trapping: bool) -> float:
    """Lowering of ridges and clods as their tops wear and their hollows fill (today's E-71, E-72)."""
    weight = (2.0 if trapping else 1.0) * (1.0 if loose_gain_kg_m2 > 0.0 else 0.5)
    return -weight * abs(loose_gain_kg_m2) / _LOOSE_DENSITY_T_M3 - 2.0 * abraded_kg_m2 / CRUST_DENSITY_T_M3


@equation
def rearranged(
    ground: Ground, node: Node, rates: Rates, gain_kg_m2: float, abrader_kg_m: float, moving_s: float
) -> Node:
    """The surface after a net gain of soil, under `abrader_kg_m` of saltation per metre of width.

    `moving_s` is how long soil saltated: the step's length, or 0 in calm air, where all that arrives is trapped.
    """
    abraded_kg_m2 = rates.abrasion_1_m * abrader_kg_m
    loose_gain = gain_kg_m2 + abraded_kg_m2

    crusted = node.crust_cover > 0.01
    only_crust_emits = crusted & (rates.exhausted > 0.0) & (loose_gain < 0.0)
    loose_gain = loose_gain / node.crust_cover if only_crust_emits else loose_gain
    on_crust = node.loose_kg_m2 + loose_gain if crusted else 0.0
    deficit = min(on_crust, 0.0) * node.crust_cover / (1.0001 - node.crust_cover)
    on_crust = max(on_crust, 0.0)
    covered = loose_cover(on_crust, node.roughness_mm, node.ridge_height_mm)
    bare_crust = 1.0 - (covered if loose_gain > 0.0 else node.loose_cover)
    left = crust_left(ground, node, bare_crust * rates.exposure * abrader_kg_m) if crusted else 1.0

    open_aggregates = node.crust_cover * left < 0.99
    aggregate_gain = node.aggregate_gain_kg_m2 + (loose_gain + deficit if open_aggregates else 0.0)
    f10, f84, f200 = fine_fractions(ground, aggregate_gain)

    lowering_mm = relief_change_mm(loose_gain, abraded_kg_m2, (rates.trapping > 0.0) | (moving_s == 0.0))
    ridge_mm = node.ridge_height_mm
    return Node(
        f10=f10 if open_aggregates else node.f10,
        f84=f84 if open_aggregates else node.f84,
        f200=f200 if open_aggregates else node.f200,
        rock=rock_share(ground, node.rock, gain_kg_m2) if open_aggregates else node.rock,
        crust_cover=node.crust_cover * left,
        crust_mm=node.crust_mm * left,
        loose_cover=covered,
        loose_kg_m2=on_crust,
        aggregate_gain_kg_m2=aggregate_gain,
        roughness_mm=max(1.5, node.roughness_mm + lowering_mm / 4.0),
        ridge_height_mm=max(0.0, ridge_mm + lowering_mm) if ridge_mm > 10.0 else ridge_mm,
    )
