"""The day's water: what runs off, what the soil keeps, and what goes below it."""

from geoerosion.land.field_work.irrigation import Irrigation
from geoerosion.land.field_work.operations import IRRIGATE, Operation, with_irrigation
from geoerosion.land.model import Group, Land
from geoerosion.land.soil import Soil
from geoerosion.land.soil_water import layers
from geoerosion.land.soil_water.curve_number import paved_runoff_mm, practice_reduction
from geoerosion.land.soil_water.layers import Supply
from geoerosion.land.soil_water.recharge import recharge_stores
from geoerosion.land.soil_water.schemes import Scheme, balance_day, finish_day
from geoerosion.land.soil_water.two_layers import Workspace
from geoerosion.land.state import Tilth, Unit, Water
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation
from geoerosion.numerics.records import Table
from geoerosion.numerics.vector_math import clip
from geoerosion.weather.daily import Forcing

_HIGHEST_CURVE_NUMBER = 99.9


@equation
def balance_water(land: Land, group: Group, work: Workspace) -> None:
    for at in range(len(group.units)):
        unit, soil, water, today = group.units[at], group.soils[at], group.waters[at], group.todays[at]
        irrigation = _irrigation(land.operations, soil, water, today)
        _move_water(land.scheme, unit, soil, water, group.tilths[at], group.forcings[unit.station], irrigation, today)
    finish_day(land.scheme, group.units, group.soils, group.waters, group.todays, work)


@equation
def recharge(group: Group) -> None:
    for at in range(len(group.units)):
        if not group.units[at].open_water:
            _seep(group.units[at], group.soils[at], group.waters[at], group.todays[at])


@equation
def _irrigation(operations: Table[Operation], soil: Soil, water: Water, today: Surface) -> Irrigation:
    irrigation = Irrigation(0.0, 0.0, 0.0, 0.0, 0.0, False)
    for number in range(today.first_operation, today.end_operation):
        if operations[number].action == IRRIGATE:
            irrigation = with_irrigation(irrigation, operations[number], layers.available_share(soil, water))
    return irrigation


@equation
def _move_water(
    scheme: Scheme,
    unit: Unit,
    soil: Soil,
    water: Water,
    tilth: Tilth,
    forcing: Forcing,
    irrigation: Irrigation,
    today: Surface,
) -> None:
    if unit.open_water:
        arriving_mm = today.rain_mm + today.snowmelt_mm
        today.evapotranspiration_mm = min(arriving_mm, forcing.potential_et_mm)
        today.runoff_mm = arriving_mm - today.evapotranspiration_mm
        return
    reduction = practice_reduction(soil.hydrologic_group, tilth.contoured, unit.terraced)
    today.curve_number = unit.fixed_curve_number or today.curve_number - reduction
    today.curve_number = clip(today.curve_number + unit.curve_number_change, 1.0, _HIGHEST_CURVE_NUMBER)
    today.sprinkled_mm, today.furrow_sediment_t_ha = irrigation.sprinkled_mm, irrigation.sediment_t_ha
    today.irrigation_mm = (
        irrigation.sprinkled_mm + irrigation.flooded_mm + irrigation.dripped_mm + irrigation.tailwater_mm
    )
    falling_mm = today.rain_mm + irrigation.sprinkled_mm
    supply = Supply(
        falling_mm, today.snowmelt_mm, irrigation.flooded_mm, irrigation.dripped_mm, irrigation.holds_runoff
    )
    # All that could seep; `_seep` takes off what did not.
    today.seepage_mm = layers.tilled_water_mm(soil, water) + today.rain_mm + today.snowmelt_mm + today.irrigation_mm
    snow_mm = water.snow_water_mm
    balance = balance_day(scheme, unit, soil, water, forcing, supply, today)
    today.sublimation_mm = snow_mm - water.snow_water_mm
    today.runoff_mm, today.drainage_mm = balance.runoff_mm + irrigation.tailwater_mm, balance.drainage_mm
    today.evapotranspiration_mm, today.water_stress = balance.evapotranspiration_mm, balance.water_stress
    today.percolation_mm = balance.percolation_mm


@equation
def _seep(unit: Unit, soil: Soil, water: Water, today: Surface) -> None:
    """What the day's balance leaves to go down: out of the tilled zone, and through the stores."""
    kept_mm = layers.tilled_water_mm(soil, water) + today.evapotranspiration_mm + today.runoff_mm
    today.seepage_mm = max(0.0, today.seepage_mm - kept_mm)
    if unit.paved_share > 0.0:
        _add_pavement(unit.paved_share, today)
    recharge_stores(unit, water, today)


@equation
def _add_pavement(paved: float, today: Surface) -> None:
    """Turn the soil's flows into means over soil and pavement. Snow lies on both alike."""
    arriving_mm, open_share = today.rain_mm + today.snowmelt_mm, 1.0 - paved
    shed_mm = paved_runoff_mm(arriving_mm)
    today.runoff_mm = open_share * today.runoff_mm + paved * shed_mm
    dried_mm = arriving_mm - shed_mm + today.sublimation_mm
    today.evapotranspiration_mm = open_share * today.evapotranspiration_mm + paved * dried_mm
    today.irrigation_mm *= open_share
    today.seepage_mm *= open_share
    today.drainage_mm *= open_share
    today.percolation_mm *= open_share
