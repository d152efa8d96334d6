"""Soil that implements drag downhill (Govers and others 1994)."""

import numpy as np
from scipy import ndimage

from geoerosion.numerics.records import Array
from geoerosion.numerics.units import T_HA_PER_KG_M2

_SCALE_M = 10.0  # finer relief is the implement's own, and would raise the loss without end


def tillage_loss_t_ha(elevation_m: Array, pixel_m: float, transport_kg_m: Array, field: Array) -> Array:
    """Across each face within a field, k × the drop moves; across its edge, nothing. So each field sums to zero."""
    heights_m, loss_kg = _smoothed(elevation_m, pixel_m), np.zeros(field.shape, np.float32)
    for near, far in ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:])):
        moved_kg = np.minimum(transport_kg_m[near], transport_kg_m[far]) * (heights_m[near] - heights_m[far])
        moved_kg = np.where((field[near] == field[far]) & np.isfinite(moved_kg), moved_kg, 0)
        loss_kg[near] += moved_kg
        loss_kg[far] -= moved_kg
    return loss_kg * (T_HA_PER_KG_M2 / pixel_m**2)


def _smoothed(elevation_m: Array, pixel_m: float) -> Array:
    if pixel_m > 0.75 * _SCALE_M:
        return elevation_m
    known, sigma = np.isfinite(elevation_m), np.sqrt((_SCALE_M**2 / pixel_m**2 - 1) / 12)  # as a box of that size
    total_m, weight = (ndimage.gaussian_filter(one, sigma) for one in (np.where(known, elevation_m, 0.0), known * 1.0))
    return total_m / np.where(known, weight, np.nan)
