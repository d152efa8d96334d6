"""Feedlots. AnnAGNPS names their inputs but prints no equations, so these are our own stand-in."""

from typing import Annotated

from geoerosion.land.soil_water.curve_number import retention_mm, runoff_mm
from geoerosion.numerics.jit import kernel
from geoerosion.numerics.records import Array, Record, Table
from geoerosion.numerics.units import M3_PER_MM_HA
from geoerosion.water.erosion import Shed

_UNPAVED_CN, _PAVED_CN, _ROOF_CN = 91.0, 94.0, 98.0


class Feedlot(Record):
    """Its area is added to the basin's. Triples are nitrogen, phosphorus and carbon."""

    source: int
    cell: int
    unit: int  # whose weather it has
    area_ha: float
    paved_share: float
    roof_area_ha: float
    daily_kg_ha: Annotated[Array, 3]
    greatest_mg_l: Annotated[Array, 3]
    scrape_every_days: int
    scraped_share: float


@kernel
def wash_feedlots(lots: Table[Feedlot], packs_kg: Array, first_day: int, shed: Table[Shed], washed: Array) -> None:
    """Fill `washed[day, lot]` with the water that fell and that ran off, in m³, and the three nutrients in kg."""
    for index in range(len(lots)):
        lot, pack_kg = lots[index], packs_kg[index]
        retention = retention_mm(_UNPAVED_CN + lot.paved_share * (_PAVED_CN - _UNPAVED_CN))
        for day in range(len(shed)):
            water_mm = shed[day, lot.unit].rain_mm + shed[day, lot.unit].snowmelt_mm
            runoff_ha_mm = lot.area_ha * runoff_mm(water_mm, retention) + lot.roof_area_ha * runoff_mm(
                water_mm, retention_mm(_ROOF_CN)
            )
            washed[day, index, 0] = water_mm * (lot.area_ha + lot.roof_area_ha) * M3_PER_MM_HA
            washed[day, index, 1] = runoff_m3 = runoff_ha_mm * M3_PER_MM_HA
            kept = 1.0 - lot.scraped_share if (first_day + day + 1) % lot.scrape_every_days == 0 else 1.0
            for nutrient in range(3):
                pack_kg[nutrient] += lot.daily_kg_ha[nutrient] * lot.area_ha
                washed[day, index, 2 + nutrient] = min(
                    pack_kg[nutrient], lot.greatest_mg_l[nutrient] * runoff_m3 / 1000.0
                )
                pack_kg[nutrient] = (pack_kg[nutrient] - washed[day, index, 2 + nutrient]) * kept
