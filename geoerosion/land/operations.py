"""Carries out the operations of a rotation."""

from typing import Annotated, NamedTuple

from geoerosion.land import growth, tillage
from geoerosion.land.crop import PERENNIAL, Crop
from geoerosion.land.irrigation import Irrigation
from geoerosion.land.residue import add_flat, flatten, mass_of, remove_standing, thin
from geoerosion.land.soil import Soil
from geoerosion.land.soil_surface import disturb
from geoerosion.land.state import NO_CROP, Plant, Residue, Tilth, Unit
from geoerosion.land.surface import Surface
from geoerosion.land.tillage import Implement
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array, Record, Table
from geoerosion.numerics.units import M2_PER_HA

ACTIONS = ("till", "plant", "harvest", "mow", "graze", "burn", "kill", "contour", "irrigate", "fertilize", "spray")
TILL, PLANT, HARVEST, MOW, GRAZE, BURN, KILL, CONTOUR, IRRIGATE, FERTILIZE, SPRAY = range(11)
_ROW_SPACING_MM = 760.0  # where no crop says otherwise
_CONTOUR_FURROW_SPACING_MM = 1500.0
GATHERED_HAY_SHARE = 0.9  # mowing and raking shatter the rest; set by judgement
_TRAMPLED_PER_EATEN = 0.5  # likewise


class Operation(Record):
    """One action on one day. Each action reads only the fields marked with it."""

    action: int
    implement: int  # till
    depth_mm: float  # till, fertilize, spray
    direction_deg: float  # till; negative for the unit's own
    row_spacing_mm: float  # till; 0 for the standing crop's
    crop: int  # plant
    season_heat: float  # plant
    waiting_days: float  # plant
    height_m: float  # harvest, mow: what is left standing; contour: of new furrows
    share: float  # harvest, mow: of the cuttings removed; burn; contour: 1 to start and 0 to stop
    eaten_kg_m2: float  # graze
    spared_kg_m2: float  # graze
    below_available: float  # irrigate only if the soil is drier than this
    water: Annotated[Array, 5]  # irrigate: the amounts of `Irrigation`
    holds_runoff: bool  # irrigate
    doses: Annotated[Array, 5]  # kg/ha. fertilize: mineral N and P, organic N, P and C; spray: the first
    pesticide: int  # spray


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
        tillage.work_soil(unit, soil, tilth, residue, tool, operation.depth_mm, rows_mm)
        tillage.work_residue(residue, tool, operation.depth_mm)
        tilth.ridge_direction_deg = (
            unit.ridge_direction_deg if operation.direction_deg < 0.0 else operation.direction_deg
        )
    elif action == PLANT:
        growth.sow(plant, operation.crop, operation.season_heat, operation.waiting_days)
    elif action == HARVEST and growing and crop.kind < PERENNIAL:
        today.harvest_kg_ha += M2_PER_HA * growth.harvest_grain(
            plant, crop, residue, operation.height_m, operation.share
        )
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
