"""Prescribed cover: a management's dated table, expanded to every day of its rotation."""

import math
from typing import Annotated

import numpy as np

from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation
from geoerosion.numerics.records import Array, Record, Table, table

DAYS_IN_YEAR = 365
_COVER_HA_KG = 5e-4  # of wheat straw
_SHOOT_KG_HA_PER_LEAF_AREA = 1500.0
GRADUAL_FIELDS = (
    "canopy_cover",
    "plant_height_m",
    "leaf_area_index",
    "stem_area_index",
    "residue_cover",
    "root_kg_ha",
    "buried_residue_kg_ha",
    "root_depth_m",
)
TILLAGE_FIELDS = ("roughness_mm", "final_roughness_mm", "ridge_height_mm", "ridge_spacing_mm")


class Cover(Record):
    """Plants and residue on one day, with the fields of `Surface`."""

    canopy_cover: float
    plant_height_m: float
    leaf_area_index: float
    stem_area_index: float
    residue_cover: float
    root_kg_ha: float
    buried_residue_kg_ha: float
    root_depth_m: float
    curve_number: Annotated[Array, 4]  # CN2 for hydrologic groups A to D

    tilled_share: float  # of the surface, today
    roughness_mm: float  # as the latest tillage left them
    final_roughness_mm: float
    ridge_height_mm: float
    ridge_spacing_mm: float


def daily_cover(days: Array, rows: Table[Cover], sudden: Array, years: int) -> Table[Cover]:
    """Expand rows on distinct days of a rotation, counted from 0. NaN means that a row gives no value.

    Values run in a straight line from one row to the next, around the rotation. At a `sudden` row (an
    operation) they hold until its day and then jump.
    """
    period = years * DAYS_IN_YEAR
    cover = table(Cover, period)
    for name in GRADUAL_FIELDS:
        cover[name] = _between(days, rows[name], sudden, period)
    for name in TILLAGE_FIELDS:
        cover[name] = _between(days, rows[name], np.ones_like(sudden), period)
    for group in range(4):
        cover["curve_number"][:, group] = _between(days, rows["curve_number"][:, group], sudden, period)
    cover["tilled_share"][days] = np.nan_to_num(rows["tilled_share"])
    return cover


def _between(days: Array, values: Array, sudden: Array, period: int) -> Array:
    given = np.flatnonzero(~np.isnan(values))
    if not len(given):
        return np.zeros(period)
    given = given[np.argsort(days[given])]
    days, values, sudden = days[given], values[given], sudden[given]
    all_days = np.concatenate([days, days[sudden] - 0.5])
    return np.interp(np.arange(period), all_days, np.append(values, np.roll(values, 1)[sudden]), period=period)


@equation
def show_cover(cover: Cover, hydrologic_group: int, today: Surface) -> None:
    """Put the day's row on the surface. Masses, which some water balances read, are estimated from cover."""
    today.canopy_cover, today.residue_cover = cover.canopy_cover, cover.residue_cover
    today.plant_height_m, today.fall_height_m = cover.plant_height_m, 0.5 * cover.plant_height_m
    today.leaf_area_index, today.stem_area_index = cover.leaf_area_index, cover.stem_area_index
    today.root_kg_ha, today.buried_residue_kg_ha = cover.root_kg_ha, cover.buried_residue_kg_ha
    today.root_depth_m, today.curve_number = cover.root_depth_m, cover.curve_number[hydrologic_group]
    today.flat_residue_kg_ha = -math.log(1.0 - min(cover.residue_cover, 0.99)) / _COVER_HA_KG
    today.shoot_kg_ha = today.living_kg_ha = cover.leaf_area_index * _SHOOT_KG_HA_PER_LEAF_AREA
