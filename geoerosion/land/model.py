"""What the daily steps of the land are given: its parameters, the days, and a group of its units."""

from typing import NamedTuple

from geoerosion.land.field_work.operations import Operation, Toolshed
from geoerosion.land.plants.cover import Cover
from geoerosion.land.plants.crop import Warmth
from geoerosion.land.soil import Soil
from geoerosion.land.soil_water.schemes import Scheme
from geoerosion.land.state import Plant, Residue, Tilth, Unit, Water
from geoerosion.land.surface import Surface
from geoerosion.numerics.records import Array, Table
from geoerosion.weather.daily import Forcing


class Land(NamedTuple):
    """The parameters of all units; `soils` and `fertility` have a row for each."""

    scheme: Scheme
    units: Table[Unit]
    soils: Table[Soil]
    fertility: Array  # [unit, crop]: the factor on growth that gives the stated yield
    cover: Table[Cover]  # every day of the prescribed rotations
    first_operation: Array  # per day of the rotations, and one more
    operations: Table[Operation]
    toolshed: Toolshed
    weathers_aggregates: bool = True  # only the wind feels them


def part_of(land: Land, chosen: slice | Array) -> Land:
    """The same with only some of its units."""
    return land._replace(units=land.units[chosen], soils=land.soils[chosen], fertility=land.fertility[chosen])


class Days(NamedTuple):
    """Consecutive days."""

    forcing: Table[Forcing]  # [day, station]
    warmth: Table[Warmth]  # [day, station, a crop's warmth_column]
    calendar_day: Array  # 365 × (year - 1) + day of a common year, from 0
    repeated: Array  # 29 February, which has the 28th's cover but not its operations


class Group(NamedTuple):
    """A few units on one day. Each table has a row for each unit, but `forcings` has one for each station."""

    units: Table[Unit]
    soils: Table[Soil]
    waters: Table[Water]
    plants: Table[Plant]
    residues: Table[Residue]
    tilths: Table[Tilth]
    forcings: Table[Forcing]
    todays: Table[Surface]
