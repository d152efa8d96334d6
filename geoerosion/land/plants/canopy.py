"""What rain and wind meet of the living and dead plants."""

from geoerosion.land.plants.crop import PERENNIAL, Crop
from geoerosion.land.plants.growth import TOPSOIL_ROOT_SHARE, stem_area_index
from geoerosion.land.plants.residue import flat_cover, mass_of
from geoerosion.land.state import NO_CROP, Plant, Residue
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.numerics.vector_math import clip, quick_exp

_FULL_CANOPY = 0.95  # the most that RUSLE's crop tables have
_STEM_EXTINCTION = 0.65
# Fall height / plant height, after RUSLE's crop tables. A sward's leaves bend down and meet near the ground.
_FALL_SHARE, _SWARD_FALL_SHARE = 0.5, 0.15
# The mown grass of an orchard's alleys, which is not grown but holds all year; set by judgement
_ALLEY_COVER, _ALLEY_ROOT_KG_HA, _ALLEY_KG_HA = 0.8, 2000.0, 3000.0


@equation
def show_plants(plant: Plant, crop: Crop, residue: Residue, today: Surface) -> None:
    """Put the living and dead plants on the surface. `crop` is not read if there is none.

    RUSLE's prior-land-use subfactor expects roots as in its own tables: those of the top 100 mm, which under maize
    reach about 1 t/ha.
    """
    stems = stem_area_index(plant, crop) if plant.crop != NO_CROP else 0.0
    # Half the leaves that an annual loses hang on, dead, and still shade the ground.
    leaves = 0.5 * (plant.leaf_area_index + plant.peak_leaf_area_index)
    living, dead = stems + 0.2 * leaves, residue.standing_area_index
    today.canopy_cover = _FULL_CANOPY * (
        1.0 - quick_exp(-crop.light_extinction * leaves - _STEM_EXTINCTION * (stems + dead))
    )
    today.plant_height_m = (living * plant.height_m + dead * residue.standing_height_m) / max(living + dead, 1e-12)
    today.sward = plant.crop != NO_CROP and crop.kind == PERENNIAL
    today.fall_height_m = today.plant_height_m * (_SWARD_FALL_SHARE if today.sward else _FALL_SHARE)
    today.leaf_area_index, today.stem_area_index = plant.leaf_area_index, stems + dead
    today.root_depth_m, today.shoot_kg_ha = plant.root_depth_m, plant.shoot * M2_PER_HA
    today.water_saving = 1.0 - crop.transpiration_factor
    today.residue_cover = flat_cover(residue)
    today.standing_residue_kg_ha = mass_of(residue.standing) * M2_PER_HA
    today.flat_residue_kg_ha = mass_of(residue.lying) * M2_PER_HA
    today.root_kg_ha = (plant.root * TOPSOIL_ROOT_SHARE + residue.roots[0]) * M2_PER_HA
    today.buried_residue_kg_ha = mass_of(residue.buried[0]) * M2_PER_HA


@equation
def show_alleys(grassed_share: float, today: Surface) -> None:
    """Add the grass between trees to the ground cover and the roots."""
    today.residue_cover += (1.0 - today.residue_cover) * grassed_share * _ALLEY_COVER
    today.flat_residue_kg_ha += grassed_share * _ALLEY_KG_HA
    today.root_kg_ha += grassed_share * _ALLEY_ROOT_KG_HA


@equation
def _leaf_drag(leaf_area_index: float) -> float:
    return 0.2 * leaf_area_index * (1.0 - quick_exp(-leaf_area_index))


@equation
def drag_discount(plant: Plant, crop: Crop, ridge_height_mm: float, today: Surface) -> float:
    """Share of the plants' drag on the wind that is lost, as in today's WEPS.

    Leaves count for less in rows that are wide for their height, and plants in a furrow only above half the ridge.
    """
    if plant.crop == NO_CROP or crop.kind >= PERENNIAL or plant.height_m <= 0.0:
        return 0.0
    height_mm, stems = 1000.0 * plant.height_m, stem_area_index(plant, crop)
    in_rows = plant.leaf_area_index * min(1.0, 1.0 / (0.92 + 0.021 * crop.row_spacing_mm / height_mm))
    showing = clip(1.0 - 0.5 * ridge_height_mm / height_mm, 0.0, 1.0) if crop.sown_in_furrows else 1.0
    lost = stems + _leaf_drag(plant.leaf_area_index) - showing * (stems + _leaf_drag(in_rows))
    return lost / max(today.stem_area_index + _leaf_drag(plant.leaf_area_index), 1e-12)
