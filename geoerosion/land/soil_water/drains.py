"""Tile drainage and lateral flow from a water table over an impervious layer (AnnAGNPS 5.4)."""

import math

from geoerosion.land.soil import Soil
from geoerosion.land.soil_water.layers import capacity_mm, conductivity_mm_h
from geoerosion.land.state import Unit, Water
from geoerosion.numerics.jit import equation, kernel

DESIGN_RATE_MM_H = 12.7 / 24


def equivalent_depth_m(depth_m: float, spacing_m: float, radius_m: float) -> float:
    """Hooghoudt's equivalent depth of the impervious layer below the drains (5-62 to 5-64)."""
    ratio = depth_m / spacing_m
    if depth_m <= radius_m:
        return depth_m
    if ratio > 0.3:
        return spacing_m * math.pi / (8 * max(math.log(spacing_m / radius_m) - 1.15, 1))
    convergence = 8 / math.pi * math.log(depth_m / radius_m) - (3.55 - 1.6 * ratio + 2 * ratio**2)
    return depth_m / (1 + ratio * max(convergence, 0))


@equation
def hooghoudt(conductivity: float, equivalent_m: float, head_m: float, spacing_m: float) -> float:
    """Drainage under a water table `head_m` above the drains, in the unit of the conductivity (5-61)."""
    return conductivity * head_m * (8.0 * equivalent_m + 4.0 * head_m) / spacing_m**2


@kernel
def drain(unit: Unit, soil: Soil, water: Water, hours: float) -> float:
    """Remove and return some hours' tile flow or lateral flow, whichever is the greater."""
    table_mm = excess_mm = conducting = 0.0
    for layer in range(1, soil.layers):
        free_mm = max(0.0, water.soil_mm[layer] - capacity_mm(soil, layer))
        saturated_mm = free_mm / (soil.porosity[layer] - soil.field_capacity[layer])  # 5-66
        table_mm, excess_mm = table_mm + saturated_mm, excess_mm + free_mm
        conducting += saturated_mm * conductivity_mm_h(soil, water, layer)
    if excess_mm <= 0.0:
        return 0.0
    table_m, conductivity = table_mm / 1000.0, conducting / table_mm
    head_m = table_m - unit.drain_height_m
    drained_mm = min(conductivity * unit.slope * table_m / unit.hillslope_m * hours, excess_mm)  # 5-68 to 5-70
    if unit.drained and head_m > 0.0:
        rate_mm_h = unit.drain_rate_mm_h
        if unit.drain_spacing_m > 0.0:
            rate_mm_h = hooghoudt(conductivity, unit.drain_equivalent_m, head_m, unit.drain_spacing_m)
        drained_mm = max(drained_mm, min(rate_mm_h * hours, excess_mm * head_m / table_m))
    for layer in range(1, soil.layers):
        water.soil_mm[layer] -= max(0.0, water.soil_mm[layer] - capacity_mm(soil, layer)) * drained_mm / excess_mm
    return drained_mm
