"""Standing, flat and buried residue: its decay, and the fall of its stems (WEPS DECOMPOSITION)."""

from geoerosion.land.plants.crop import Crop
from geoerosion.land.state import LEAF, STEM, Residue
from geoerosion.numerics.jit import equation
from geoerosion.numerics.records import Array
from geoerosion.numerics.vector_math import quick_exp

TOPSOIL_MM = 100.0
_LEAF_DECAY_FACTOR = 3.0  # on the stems' rate, as in WEPS


@equation
def warmth(temperature_c: float) -> float:
    """Rate of decay / that at 32 °C."""
    relative = (temperature_c / 32.0) ** 2
    return max(0.0, 2.0 * relative - relative * relative) if temperature_c > 0.0 else 0.0


@equation
def mass_of(pool: Array) -> float:
    """Stems and leaves together."""
    return pool[STEM] + pool[LEAF]


@equation
def move(source: Array, target: Array, share: float) -> None:
    """Move a share of one pool's stems and leaves to another."""
    for part in (STEM, LEAF):
        target[part] += source[part] * share
        source[part] *= 1.0 - share


@equation
def flat_cover(residue: Residue) -> float:
    """Share of the ground under flat residue."""
    return 1.0 - quick_exp(-residue.cover_m2_kg * mass_of(residue.lying))


@equation
def _add(residue: Residue, pool: Array, crop: Crop, mass_kg_m2: float) -> None:
    new = mass_kg_m2 / (mass_of(residue.standing) + mass_of(residue.lying) + mass_kg_m2)
    residue.decay_1_day += new * (crop.decay_1_day - residue.decay_1_day)
    residue.cover_m2_kg += new * (crop.cover_m2_kg - residue.cover_m2_kg)
    residue.toughness += new * (crop.toughness - residue.toughness)
    pool[STEM] += mass_kg_m2 * (1.0 - crop.leaf_share)
    pool[LEAF] += mass_kg_m2 * crop.leaf_share


@equation
def add_flat(residue: Residue, crop: Crop, mass_kg_m2: float) -> None:
    if mass_kg_m2 > 0.0:
        _add(residue, residue.lying, crop, mass_kg_m2)


@equation
def add_standing(residue: Residue, crop: Crop, mass_kg_m2: float, area_index: float, height_m: float) -> None:
    """New stems join the old; height is averaged by stem area and age by mass."""
    if mass_kg_m2 > 0.0 and area_index > 0.0:
        residue.standing_area_index += area_index
        residue.standing_height_m += (height_m - residue.standing_height_m) * area_index / residue.standing_area_index
        residue.rotted_days *= mass_of(residue.standing) / (mass_of(residue.standing) + mass_kg_m2)
        residue.fall_1_day, residue.days_to_fall = crop.fall_1_day, crop.days_to_fall
        _add(residue, residue.standing, crop, mass_kg_m2)
    else:
        add_flat(residue, crop, mass_kg_m2)


@equation
def thin(pool: Array, share: float) -> None:
    """Take a share of a pool off the field."""
    pool[STEM] *= 1.0 - share
    pool[LEAF] *= 1.0 - share


@equation
def remove_standing(residue: Residue, share: float) -> None:
    thin(residue.standing, share)
    residue.standing_area_index *= 1.0 - share


@equation
def flatten(residue: Residue, share: float) -> None:
    move(residue.standing, residue.lying, share)
    residue.standing_area_index *= 1.0 - share


@equation
def _rot(pool: Array, stem_share: float) -> None:
    pool[STEM] *= 1.0 - stem_share
    pool[LEAF] *= max(0.0, 1.0 - _LEAF_DECAY_FACTOR * stem_share)


@equation
def decompose(residue: Residue, water_mm: float, air: float, surface_moisture: float, in_soil: float) -> None:
    """A day's decay and stem fall. `air` is the `warmth` above ground, and `in_soil` the day's worth below it.

    `surface_moisture` is the surface's water content / field capacity.
    """
    residue.dry_days = 0.0 if water_mm > 0.0 else residue.dry_days + 1.0
    wetness = min(1.0, water_mm / 4.0 + 0.4 * residue.standing_wetness) if residue.dry_days <= 4.0 else 0.0
    residue.standing_wetness = wetness
    standing_day, flat_day = min(air, wetness), min(air, max(wetness, surface_moisture))
    _rot(residue.standing, residue.decay_1_day * standing_day)
    _rot(residue.lying, residue.decay_1_day * flat_day)
    for depth in range(2):
        _rot(residue.buried[depth], residue.decay_1_day * in_soil)
        residue.roots[depth] *= 1.0 - residue.decay_1_day * in_soil
    residue.rotted_days += standing_day
    if residue.rotted_days > residue.days_to_fall:
        flatten(residue, min(1.0, residue.fall_1_day * standing_day))
