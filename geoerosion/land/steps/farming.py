"""The day's field work, and the cover that it leaves."""

from geoerosion.land.field_work.operations import IRRIGATE, operate
from geoerosion.land.model import Group, Land
from geoerosion.land.plants import canopy
from geoerosion.land.plants.cover import DAYS_IN_YEAR, Cover, show_cover
from geoerosion.land.plants.crop import PERENNIAL, Crop
from geoerosion.land.soil import Soil
from geoerosion.land.soil_water.curve_number import cover_curve_number
from geoerosion.land.state import NO_CROP, Plant, Residue, Tilth, Unit
from geoerosion.land.surface import Surface
from geoerosion.land.topsoil import density, soil_surface
from geoerosion.numerics.jit import equation

_FULL_CANOPY = 0.75  # at which a crop has its own curve number
_MEADOW_CURVE_NUMBERS = (30.0, 58.0, 71.0, 78.0)  # WEPS Table H-1


@equation
def farm(land: Land, group: Group, calendar_day: int, repeated: bool) -> None:
    """Irrigation waits for the water balance."""
    for at in range(len(group.units)):
        unit, soil, plant, today = group.units[at], group.soils[at], group.plants[at], group.todays[at]
        dead, tilth, rotation_day = group.residues[at], group.tilths[at], _rotation_day(unit, calendar_day)
        today.crop, today.first_operation = max(plant.crop, 0), land.first_operation[unit.first_day + rotation_day]
        today.end_operation = 0 if repeated else land.first_operation[unit.first_day + rotation_day + 1]
        for number in range(today.first_operation, today.end_operation):
            operation = land.operations[number]
            if operation.action != IRRIGATE:
                operate(operation, land.toolshed, unit, soil, plant, dead, tilth, today, land.weathers_aggregates)
        if unit.prescribed:
            _prescribe(land.cover[unit.first_cover + rotation_day], repeated, soil, tilth, today)
        else:
            _show_growth(plant, land.toolshed.crops[max(plant.crop, 0)], dead, soil, today)
            if unit.grassed_share > 0.0:
                canopy.show_alleys(unit.grassed_share, today)
                meadow = _MEADOW_CURVE_NUMBERS[soil.hydrologic_group]
                today.curve_number += unit.grassed_share * (meadow - today.curve_number)


@equation
def _rotation_day(unit: Unit, calendar_day: int) -> int:
    return (calendar_day + unit.rotation_shift_days) % (unit.rotation_years * DAYS_IN_YEAR)


@equation
def _prescribe(cover: Cover, repeated: bool, soil: Soil, tilth: Tilth, today: Surface) -> None:
    tilth.final_roughness_mm = cover.final_roughness_mm
    if cover.tilled_share > 0.0 and not repeated:
        today.tilled_share, today.mixed_share = cover.tilled_share, 0.5 * cover.tilled_share
        tilth.density_kg_m3 = density.loosened_kg_m3(
            tilth.density_kg_m3, soil.consolidated_kg_m3, 0.5 * cover.tilled_share
        )
        soil_surface.disturb(
            tilth, cover.tilled_share, cover.roughness_mm, cover.ridge_height_mm, cover.ridge_spacing_mm
        )
    show_cover(cover, soil.hydrologic_group, today)


@equation
def _show_growth(plant: Plant, crop: Crop, dead: Residue, soil: Soil, today: Surface) -> None:
    canopy.show_plants(plant, crop, dead, today)
    grown = (
        0.0 if plant.crop == NO_CROP else 1.0 if crop.kind >= PERENNIAL else min(1.0, today.canopy_cover / _FULL_CANOPY)
    )
    group = soil.hydrologic_group
    today.curve_number = cover_curve_number(group, crop.curve_number[group], grown, today.residue_cover)
