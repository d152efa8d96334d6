"""The daily water of all the land above a site."""

from geoerosion.land.chemistry.pools import FIRST_PESTICIDE_FORM, MINERAL_N, MINERAL_P
from geoerosion.numerics.jit import kernel
from geoerosion.numerics.parts import share_of
from geoerosion.numerics.records import Array, Record, Table
from geoerosion.water.erosion import Shed


class SiteDay(Record):
    """Means over the land above a site on one day, with the fields of `Shed`."""

    precipitation_mm: float
    irrigation_mm: float
    runoff_mm: float
    drainage_mm: float
    baseflow_mm: float
    evapotranspiration_mm: float


@kernel
def sum_above(
    part: int,
    parts: int,
    unit_ha: Array,
    shed: Table[Shed],
    drained_kg_ha: Array,
    means: Table[SiteDay],
    drained_kg: Array,
) -> None:
    """Add to `means[day, site]` and `drained_kg[day, site, form]`, for one share of the days.

    `unit_ha` is by [site, unit]. What is drained includes what baseflow carries.
    """
    for site in range(len(unit_ha)):
        per_ha = 1.0 / max(unit_ha[site].sum(), 1e-300)
        for day in range(*share_of(len(shed), part, parts)):
            mean, nitrogen_kg, phosphorus_kg = means[day, site], 0.0, 0.0
            for unit in range(unit_ha.shape[1]):
                today, share = shed[day, unit], unit_ha[site, unit] * per_ha
                mean.precipitation_mm += share * today.precipitation_mm
                mean.irrigation_mm += share * today.irrigation_mm
                mean.runoff_mm += share * today.runoff_mm
                mean.drainage_mm += share * today.drainage_mm
                mean.baseflow_mm += share * today.baseflow_mm
                mean.evapotranspiration_mm += share * today.evapotranspiration_mm
                area_ha = unit_ha[site, unit]
                nitrogen_kg += area_ha * drained_kg_ha[day, unit, MINERAL_N]
                phosphorus_kg += area_ha * drained_kg_ha[day, unit, MINERAL_P]
                for form in range(FIRST_PESTICIDE_FORM, drained_kg.shape[2]):
                    drained_kg[day, site, form] += area_ha * drained_kg_ha[day, unit, form]
            drained_kg[day, site, MINERAL_N] += nitrogen_kg
            drained_kg[day, site, MINERAL_P] += phosphorus_kg
