"""Standing, flat and buried residue: its decay, and the fall of its stems (WEPS DECOMPOSITION)."""

from geoerosion.land.crop import Crop
from geoerosion.land.state import Residue
from geoerosion.numerics.jit import equation
from geoerosion.numerics.vector_math import quick_exp

TOPSOIL_MM = 100.0


@equation
def warmth(temperature_c: float) -> float:
    """Rate of decay / that at 32 °C."""
    relative = (temperature_c / 32.0) ** 2
    return max(0.0, 2.0 * relative - relative * relative) if temperature_c > 0.0 else 0.0


@equation
def flat_cover(residue: Residue) -> float:
    """Share of the ground under flat residue."""
    return 1.0 - quick_exp(-residue.cover_m2_kg * residue.lying)


@equation
def _blend_in(residue: Residue, crop: Crop, mass_kg_m2: float) -> None:
    new = mass_kg_m2 / (residue.standing + residue.lying + mass_kg_m2)
    residue.decay_1_day += new * (crop.decay_1_day - residue.decay_1_day)
    residue.cover_m2_kg += new * (crop.cover_m2_kg - residue.cover_m2_kg)
    residue.toughness += new * (crop.toughness - residue.toughness)
    residue.fall_1_day, residue.days_to_fall = crop.fall_1_day, crop.days_to_fall


@equation
def add_flat(residue: Residue, crop: Crop, mass_kg_m2: float) -> None:
    if mass_kg_m2 > 0.0:
        _blend_in(residue, crop, mass_kg_m2)
        residue.lying += mass_kg_m2


@equation
def add_standing(residue: Residue, crop: Crop, mass_kg_m2: float, area_index: float, height_m: float) -> None:
    """New stems join the old; height is averaged by stem area and age by mass."""
    if mass_kg_m2 > 0.0 and area_index > 0.0:
        _blend_in(residue, crop, mass_kg_m2)
        residue.standing_area_index += area_index
        residue.standing_height_m += (height_m - residue.standing_height_m) * area_index / residue.standing_area_index
        residue.rotted_days *= residue.standing / (residue.standing + mass_kg_m2)
        residue.standing += mass_kg_m2
    else:
        add_flat(residue, crop, mass_kg_m2)


@equation
def take_standing(residue: Residue, share: float) -> float:
    """Remove a share of the standing residue, and return its mass."""
    taken_kg_m2 = residue.standing * share
    residue.standing -= taken_kg_m2
    residue.standing_area_index *= 1.0 - share
    return taken_kg_m2


@equation
def decompose(residue: Residue, water_mm: float, air: float, surface_moisture: float, in_soil: float) -> None:
    """A day's decay and stem fall. `air` is the `warmth` above ground, and `in_soil` the day's worth below it.

    `surface_moisture` is the surface's water content / field capacity.
    """
    residue.dry_days = 0.0 if water_mm > 0.0 else residue.dry_days + 1.0
    wetness = min(1.0, water_mm / 4.0 + 0.4 * residue.standing_wetness) if residue.dry_days <= 4.0 else 0.0
    residue.standing_wetness = wetness
    standing_day, flat_day = min(air, wetness), min(air, max(wetness, surface_moisture))
    residue.standing *= 1.0 - residue.decay_1_day * standing_day
    residue.lying *= 1.0 - residue.decay_1_day * flat_day
    for depth in range(2):
        residue.buried[depth] *= 1.0 - residue.decay_1_day * in_soil
        residue.roots[depth] *= 1.0 - residue.decay_1_day * in_soil
    residue.rotted_days += standing_day
    if residue.rotted_days > residue.days_to_fall:
        residue.lying += take_standing(residue, residue.fall_1_day * standing_day)
