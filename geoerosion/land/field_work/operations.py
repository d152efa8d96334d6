"""Carries out the operations of a rotation."""

from typing import Annotated, NamedTuple

from geoerosion.land.field_work import tillage
from geoerosion.land.field_work.irrigation import Irrigation
from geoerosion.land.field_work.tillage import Implement, for_toughness
from geoerosion.land.plants import growth
from geoerosion.land.plants.crop import PERENNIAL, Crop, harvest_index
from geoerosion.land.plants.residue import add_flat, add_standing, flatten, mass_of, remove_standing, thin
from geoerosion.land.soil import Soil
from geoerosion.land.state import LEAF, NO_CROP, STEM, Plant, Residue, Tilth, Unit
from geoerosion.land.surface import Surface
from geoerosion.land.topsoil.soil_surface import disturb
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array, Record, Table
from geoerosion.numerics.units import M2_PER_HA

ACTIONS = ("till", "plant", "harvest", "mow", "graze", "burn", "kill", "contour", "irrigate", "fertilize", "spray")
TILL, PLANT, HARVEST, MOW, GRAZE, BURN, KILL, CONTOUR, IRRIGATE, FERTILIZE, SPRAY = range(11)
# WEPS's single processes, of which its management files make up their operations
CUT, STRIP, LODGE, FLATTEN, LOOSEN_STALKS, BURY, RESURFACE, REMOVE, ADD_RESIDUE = range(11, 20)
STANDING, FLAT, BURIED = 1, 2, 4  # the bits of `Operation.places`
_ROW_SPACING_MM = 760.0  # where no crop says otherwise
_CONTOUR_FURROW_SPACING_MM = 1500.0
GATHERED_HAY_SHARE = 0.9  # mowing and raking shatter the rest; set by judgement
_TRAMPLED_PER_EATEN = 0.5  # likewise


class Operation(Record):
    """One action on one day. Each action reads only the fields marked with it."""

    action: int
    implement: int  # till
    depth_mm: float  # till, fertilize, spray, resurface
    direction_deg: float  # till; negative for the unit's own
    row_spacing_mm: float  # till; 0 for the standing crop's
    crop: int  # plant; add residue: whose traits it has
    season_heat: float  # plant
    season_days: int  # plant: to maturity in a mean year; 0 to ripen for the harvest
    waiting_days: float  # plant
    height_m: float  # harvest, mow, cut: the most that is left standing; contour: of new furrows; add residue
    share: float  # harvest, mow, cut, strip: of the cuttings removed; burn; contour: 1 to start and 0 to stop
    eaten_kg_m2: float  # graze
    spared_kg_m2: float  # graze
    below_available: float  # irrigate only if the soil is drier than this
    water: Annotated[Array, 5]  # irrigate: the amounts of `Irrigation`
    holds_runoff: bool  # irrigate
    doses: Annotated[Array, 5]  # kg/ha. fertilize: mineral N and P, organic N, P and C; spray: the first
    pesticide: int  # spray
    stir: float  # any: the pass's Soil Tillage Intensity Rating, which is only reported

    ends_crop: bool  # cut
    top_share: float  # cut: of the height, taken off
    top_m: float  # cut: likewise
    grain_share: float  # cut, strip: of the yield, taken off the field
    residue_share: float  # cut: of the dead stems cut, taken off the field
    gathers: bool  # cut, strip: whether the forage that is removed counts as a harvest
    parts: Annotated[Array, 3]  # strip, remove: the shares of leaves, stems and roots
    places: int  # remove
    by_toughness: Annotated[Array, 4]  # lodge, flatten, bury, resurface: shares; loosen stalks: factors on their fall
    wait_factors: Annotated[Array, 4]  # loosen stalks
    topsoil_share: float  # bury: of what is buried
    added_kg_m2: Annotated[Array, 6]  # add residue: standing, flat; then buried, and roots, above and below 100 mm
    stem_area_index: float  # add residue


class Toolshed(NamedTuple):
    crops: Table[Crop]
    implements: Table[Implement]


@kernel
def operate(
    operation: Operation,
    shed: Toolshed,
    unit: Unit,
    soil: Soil,
    plant: Plant,
    residue: Residue,
    tilth: Tilth,
    today: Surface,
    with_aggregates: bool,
) -> None:
    """Any action but irrigation and chemicals."""
    action, growing, crop = operation.action, plant.crop != NO_CROP, shed.crops[max(plant.crop, 0)]
    if growing and (action in (PLANT, KILL) or (action == TILL and shed.implements[operation.implement].kills)):
        growth.kill(plant, crop, residue)
    if action == TILL:
        tool = shed.implements[operation.implement]
        rows_mm = operation.row_spacing_mm or (crop.row_spacing_mm if growing else _ROW_SPACING_MM)
        today.tilled_share = max(today.tilled_share, tool.tilled_share)
        today.mixed_share = max(today.mixed_share, tool.tilled_share * (1.0 if tool.inverts else tool.mixing))
        if with_aggregates:
            tillage.work_aggregates(soil, tilth, tool, operation.depth_mm)
        if tillage.work_soil(unit, soil, tilth, residue, tool, operation.depth_mm, rows_mm):
            own_deg = operation.direction_deg
            tilth.ridge_direction_deg = unit.ridge_direction_deg if own_deg < 0.0 else own_deg
        tillage.work_residue(residue, tool, operation.depth_mm)
    elif action == PLANT:
        growth.sow(plant, operation.crop, operation.season_heat, operation.waiting_days)
    elif action == HARVEST and growing and crop.kind < PERENNIAL:
        today.harvest_kg_ha += M2_PER_HA * growth.harvest_grain(
            plant, crop, residue, operation.height_m, operation.share
        )
    elif action == HARVEST and growing and crop.fruit_share > 0.0:
        today.harvest_kg_ha += M2_PER_HA * plant.fruit
        plant.fruit = 0.0
    elif action in (HARVEST, MOW):
        removed = GATHERED_HAY_SHARE if action == HARVEST else operation.share
        _cut(plant, crop, residue, operation.height_m, removed, today)
    elif action == GRAZE:
        _graze(plant, crop, residue, operation.eaten_kg_m2, operation.spared_kg_m2)
    elif action == BURN:
        growth.take_shoot(plant, crop, operation.share)
        remove_standing(residue, operation.share)
        thin(residue.lying, operation.share)
    elif action == CONTOUR:
        tilth.contoured = operation.share > 0.0
        if operation.height_m > 0.0:
            disturb(tilth, 0.3, tilth.roughness_mm, 1000.0 * operation.height_m, _CONTOUR_FURROW_SPACING_MM)
    elif action >= CUT:
        _work_dead_plants(operation, shed.crops[operation.crop], residue)
        if growing and action <= LODGE:
            _work_crop(operation, plant, crop, residue, today)


@equation
def _share_cut(cut: Operation, height_m: float) -> float:
    left_m = max(0.0, min(cut.height_m, height_m * (1.0 - cut.top_share) - cut.top_m))
    return 1.0 - left_m / height_m if height_m > 0.0 else 0.0


@kernel
def _work_dead_plants(operation: Operation, added: Crop, residue: Residue) -> None:
    """What one of WEPS's processes does to the residue."""
    action, by_toughness = operation.action, for_toughness(operation.by_toughness, residue.toughness)
    if action == CUT:
        share = _share_cut(operation, residue.standing_height_m)
        _fell_standing(residue, share, operation.residue_share)
        residue.standing_height_m *= 1.0 - share
    elif action == FLATTEN:
        flatten(residue, by_toughness)
    elif action == LOOSEN_STALKS:
        tillage.loosen_stalks(residue, by_toughness, for_toughness(operation.wait_factors, residue.toughness), 1.0)
    elif action == BURY:
        tillage.bury(residue, by_toughness, operation.topsoil_share)
    elif action == RESURFACE:
        tillage.resurface(residue, by_toughness, operation.depth_mm)
    elif action == REMOVE:
        _remove(residue, operation.places, operation.parts)
    elif action == ADD_RESIDUE:
        masses = operation.added_kg_m2
        add_standing(residue, added, masses[0], operation.stem_area_index, operation.height_m)
        add_flat(residue, added, masses[1])
        for depth in range(2):
            residue.buried[depth, STEM] += masses[2 + depth]
            residue.roots[depth] += masses[4 + depth]


@equation
def _remove(residue: Residue, places: int, parts: Array) -> None:
    for part, share in ((LEAF, parts[0]), (STEM, parts[1])):
        residue.standing[part] *= 1.0 - share if places & STANDING else 1.0
        residue.lying[part] *= 1.0 - share if places & FLAT else 1.0
        for depth in range(2 if places & BURIED else 0):
            residue.buried[depth, part] *= 1.0 - share
    residue.standing_area_index *= 1.0 - parts[1] if places & STANDING else 1.0
    for depth in range(2 if places & BURIED else 0):
        residue.roots[depth] *= 1.0 - parts[2]


@kernel
def _work_crop(operation: Operation, plant: Plant, crop: Crop, residue: Residue, today: Surface) -> None:
    """Cut, strip or lodge the living crop. Its yield is its grain, or else the forage that is gathered."""
    if operation.action == CUT:
        leaves = stems = _share_cut(operation, plant.height_m)
    elif operation.action == LODGE:
        leaves = stems = for_toughness(operation.by_toughness, crop.toughness)
    else:
        leaves, stems = operation.parts[0], operation.parts[1]
    height_m = plant.height_m * (1.0 - stems if operation.action == CUT else 1.0)
    stubble_area_index = growth.stem_area_index(plant, crop) * (1.0 - stems)
    leaf_area, peak_leaf_area = plant.leaf_area_index * (1.0 - leaves), plant.peak_leaf_area_index * (1.0 - leaves)
    bears_grain = crop.kind < PERENNIAL and crop.harvest_index > 0.0
    watered = min(1.0, plant.filling_et_mm / plant.filling_demand_mm) if plant.filling_demand_mm > 0.0 else 1.0
    # WEPS's records tie the residue to the yield, whether or not the crop has had all its heat.
    ripe_index = max(harvest_index(crop, 1.0, watered), min(crop.harvest_index, crop.drought_harvest_index))
    grain_kg_m2 = plant.shoot * ripe_index * operation.grain_share * bears_grain
    plant.shoot -= grain_kg_m2
    taken_kg_m2 = growth.take_shoot(plant, crop, leaves * crop.leaf_share + stems * (1.0 - crop.leaf_share))
    add_flat(residue, crop, taken_kg_m2 * (1.0 - operation.share))
    growth.add_dead_roots(residue, plant.root * operation.parts[2] * (1.0 - operation.share))
    plant.root *= 1.0 - operation.parts[2]
    forage_kg_m2 = taken_kg_m2 * operation.share * operation.gathers
    today.harvest_kg_ha += M2_PER_HA * (grain_kg_m2 if bears_grain else forage_kg_m2)
    if operation.ends_crop:
        # At once, because the stems' area follows the living shoot, and would shrink with the grain.
        add_standing(residue, crop, plant.shoot, stubble_area_index, height_m)
        plant.shoot = 0.0
        growth.kill(plant, crop, residue)
    elif crop.kind < PERENNIAL:
        plant.height_m, plant.leaf_area_index, plant.peak_leaf_area_index = height_m, leaf_area, peak_leaf_area


@equation
def _graze(plant: Plant, crop: Crop, residue: Residue, wanted_kg_m2: float, spared_kg_m2: float) -> None:
    """Stock eat living and dead shoots alike, and tread some more into litter."""
    forage_kg_m2, wasted = plant.shoot + mass_of(residue.standing), _TRAMPLED_PER_EATEN / (1.0 + _TRAMPLED_PER_EATEN)
    taken = min(wanted_kg_m2 / (1.0 - wasted), max(0.0, forage_kg_m2 - spared_kg_m2)) / max(forage_kg_m2, 1e-12)
    add_flat(residue, crop, growth.take_shoot(plant, crop, taken) * wasted)
    _fell_standing(residue, taken, 1.0 - wasted)


@equation
def _fell_standing(residue: Residue, share: float, removed: float) -> None:
    """Of the share of the standing residue that is felled, the share `removed` leaves the field."""
    remove_standing(residue, share * removed)
    flatten(residue, share * (1.0 - removed) / max(1.0 - share * removed, 1e-12))


@equation
def _cut(plant: Plant, crop: Crop, residue: Residue, height_m: float, removed: float, today: Surface) -> None:
    """Mow living and dead stems to a height."""
    if residue.standing_height_m > height_m:
        _fell_standing(residue, 1.0 - height_m / residue.standing_height_m, removed)
        residue.standing_height_m = height_m
    if plant.height_m > height_m:
        cut_kg_m2 = growth.take_shoot(plant, crop, 1.0 - height_m / plant.height_m)
        add_flat(residue, crop, cut_kg_m2 * (1.0 - removed))
        today.harvest_kg_ha += cut_kg_m2 * removed * M2_PER_HA


@equation
def with_irrigation(so_far: Irrigation, operation: Operation, available_water: float) -> Irrigation:
    """The day's irrigation with one more operation, which waits if the soil is moist enough."""
    applied, water = 1.0 if available_water < operation.below_available else 0.0, operation.water
    return Irrigation(
        so_far.sprinkled_mm + applied * water[0],
        so_far.flooded_mm + applied * water[1],
        so_far.dripped_mm + applied * water[2],
        so_far.tailwater_mm + applied * water[3],
        so_far.sediment_t_ha + applied * water[4],
        so_far.holds_runoff or operation.holds_runoff,
    )
