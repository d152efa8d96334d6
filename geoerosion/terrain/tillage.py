"""Soil that implements drag downhill (Govers and others 1994)."""

from typing import Any

import numpy as np
from scipy import ndimage

from geoerosion.numerics.records import Array
from geoerosion.numerics.units import T_HA_PER_KG_M2

_SCALE_M = 10.0  # finer relief is the implement's own, and would raise the loss without end


def tillage_loss_t_ha(elevation_m: Array, pixel_m: float, transport_kg_m: Array, field: Array) -> Array:
    """Each pixel gives k × its slope to its lower neighbours, but never across its field's edge.

    So each field sums to zero.
    """
    heights_m, loss_kg = _smoothed(elevation_m, pixel_m), np.zeros(field.shape, np.float32)
    for near, far in ((np.s_[:-1], np.s_[1:]), (np.s_[:, :-1], np.s_[:, 1:])):
        fall_m = _fall_m(heights_m, near, far)
        dragged_m = np.maximum(fall_m[near], 0) + np.minimum(fall_m[far], 0)
        moved_kg = np.minimum(transport_kg_m[near], transport_kg_m[far]) * dragged_m
        moved_kg = np.where((field[near] == field[far]) & np.isfinite(moved_kg), moved_kg, 0)
        loss_kg[near] += moved_kg
        loss_kg[far] -= moved_kg
    return loss_kg * (T_HA_PER_KG_M2 / pixel_m**2)


def _fall_m(heights_m: Array, near: Any, far: Any) -> Array:
    """Across each pixel, along one axis: the mean of the steps that are known on its two sides."""
    step_m, total_m, known = heights_m[near] - heights_m[far], *np.zeros((2, *heights_m.shape), np.float32)
    for side in (near, far):
        total_m[side] += np.nan_to_num(step_m)
        known[side] += np.isfinite(step_m)
    return total_m / np.maximum(known, 1)


def _smoothed(elevation_m: Array, pixel_m: float) -> Array:
    if pixel_m > 0.75 * _SCALE_M:
        return elevation_m
    known, sigma = np.isfinite(elevation_m), np.sqrt((_SCALE_M**2 / pixel_m**2 - 1) / 12)  # as a box of that size
    total_m, weight = (ndimage.gaussian_filter(one, sigma) for one in (np.where(known, elevation_m, 0.0), known * 1.0))
    return total_m / np.where(known, weight, np.nan)
