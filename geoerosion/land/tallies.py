"""What each land unit sums up as it goes."""

from typing import NamedTuple

from geoerosion.land.plants.residue import mass_of
from geoerosion.land.state import Residue
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation
from geoerosion.numerics.records import Record, Table, table

INFLOWS = ("precipitation_mm", "irrigation_mm")


class WaterSums(Record):
    """With the fields of `Surface`. Those that are not INFLOWS go out."""

    precipitation_mm: float
    irrigation_mm: float
    evapotranspiration_mm: float
    runoff_mm: float
    drainage_mm: float
    baseflow_mm: float
    deep_loss_mm: float


class Harvests(Record):
    """Of one crop on one land unit."""

    count: int
    total_kg_ha: float
    grown_kg_ha: float  # all the shoots that it made
    days: int  # on which it lived
    residue_kg_m2_days: float  # dead matter down to 100 mm; the days without a crop count under the first


class Tallies(NamedTuple):
    water: Table[WaterSums]  # since the budget was last checked
    harvests: Table[Harvests]  # [unit, crop], since the period began


def no_tallies(units: int, crops: int) -> Tallies:
    return Tallies(table(WaterSums, units), table(Harvests, units, crops))


@equation
def tally(tallies: Tallies, unit: int, dead: Residue, today: Surface) -> None:
    sums = tallies.water[unit]
    sums.precipitation_mm += today.precipitation_mm
    sums.irrigation_mm += today.irrigation_mm
    sums.evapotranspiration_mm += today.evapotranspiration_mm
    sums.runoff_mm += today.runoff_mm
    sums.drainage_mm += today.drainage_mm
    sums.baseflow_mm += today.baseflow_mm
    sums.deep_loss_mm += today.deep_loss_mm
    dead_kg_m2 = mass_of(dead.standing) + mass_of(dead.lying) + mass_of(dead.buried[0]) + dead.roots[0]
    tallies.harvests[unit, today.crop].residue_kg_m2_days += dead_kg_m2
    if today.living_kg_ha > 0.0:
        tallies.harvests[unit, today.crop].grown_kg_ha += today.shoot_growth_kg_ha
        tallies.harvests[unit, today.crop].days += 1
    if today.harvest_kg_ha > 0.0:
        tallies.harvests[unit, today.crop].count += 1
        tallies.harvests[unit, today.crop].total_kg_ha += today.harvest_kg_ha
