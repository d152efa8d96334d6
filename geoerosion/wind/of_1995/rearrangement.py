"""How one step of erosion changes a node's surface."""

import math

from geoerosion.numerics.jit import equation
from geoerosion.numerics.vector_math import clip
from geoerosion.wind.common import AGGREGATE_DENSITY_T_M3, CRUST_DENSITY_T_M3, armoured_share, crust_left
from geoerosion.wind.of_1995.ground import shelter_scale_deg
from geoerosion.wind.state import Ground, Node, Rates

_BULK_DENSITY_T_M3 = CRUST_DENSITY_T_M3  # of the top centimetre
_DEEPEST_ACTIVE_LAYER_MM = 10.0


@equation
def active_layer_kg_m2(f84: float) -> float:
    """Soil that emission must remove to armour the surface (E-77)."""
    return min(0.84 * AGGREGATE_DENSITY_T_M3 / max(1.0 - f84, 1e-9), _DEEPEST_ACTIVE_LAYER_MM * _BULK_DENSITY_T_M3)


@equation
def lowered_roughness_mm(roughness_mm: float, lowering_mm: float) -> float:
    """Random roughness after its storage depth has fallen (E-74 to E-76)."""
    storage_mm = ((shelter_scale_deg(roughness_mm) - 1.563) / 4.534) ** 2
    scale_deg = max(2.0, 1.563 + 4.534 * math.sqrt(max(storage_mm - lowering_mm, 0.0)))
    return (scale_deg / 2.3) ** 2


@equation
def rearranged(
    ground: Ground, node: Node, rates: Rates, gain_kg_m2: float, abrader_kg_m: float, moving_s: float
) -> Node:
    """The surface after a net gain of soil, under `abrader_kg_m` of saltation in `moving_s` seconds."""
    abraded = rates.abrasion_1_m * abrader_kg_m
    emitted = rates.emission_1_m * (max(rates.capacity, 0.0) * moving_s - abrader_kg_m)
    loose_gain = gain_kg_m2 + abraded  # E-65
    trapped = max(0.0, loose_gain + emitted)
    armoured, loose_on_crust = armoured_share(node.f84, node), node.crust_cover * node.loose_cover

    loose_kg_m2 = max(0.0, node.loose_kg_m2 + loose_gain * loose_on_crust / max(1.0 - armoured, 1e-9))  # E-66
    loose_cover = min(1.0, node.loose_cover * loose_kg_m2 / max(node.loose_kg_m2, 1e-12))  # E-67
    left = crust_left(ground, node, (1.0 - node.loose_cover) * rates.exposure * abrader_kg_m)

    clods = (1.0 - node.f84) * (1.0 - node.crust_cover) * rates.exposure * ground.aggregate_abrasion_1_m
    fines = (
        clods * abrader_kg_m + (1.0 - node.crust_cover) * trapped - max(0.0, 1.0 - armoured - loose_on_crust) * emitted
    )
    f84 = clip(node.f84 + fines / active_layer_kg_m2(node.f84), 1e-6, 0.9999)  # corrected E-78

    lowering_mm = (
        2.0 * (abraded + trapped + (-emitted if armoured > 0.1 else emitted)) / _BULK_DENSITY_T_M3
    )  # E-71, E-72
    ridge_mm = max(0.0, node.ridge_height_mm - lowering_mm) if node.ridge_height_mm > 0.0 else 0.0  # E-73
    return Node(
        f10=node.f10 * f84 / max(node.f84, 1e-6),  # E-79
        f84=f84,
        f200=1.0 - (1.0 - node.f200) * (1.0 - f84) / max(1.0 - node.f84, 1e-4),  # E-80
        rock=node.rock,
        crust_cover=node.crust_cover * left,
        crust_mm=node.crust_mm * left,
        loose_cover=loose_cover,
        loose_kg_m2=loose_kg_m2,
        aggregate_gain_kg_m2=0.0,
        roughness_mm=lowered_roughness_mm(node.roughness_mm, lowering_mm),
        ridge_height_mm=ridge_mm,
    )
