"""What each land unit sheds on each day: RUSLE on the simulated surface."""

import math
from typing import NamedTuple

from geoerosion.land.soil import Soil
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.parts import share_of
from geoerosion.numerics.records import Array, Record, Table
from geoerosion.numerics.vector_math import clip
from geoerosion.water.practices import Practice, support_factor
from geoerosion.water.rusle import day_erosivity, soil_loss_ratio
from geoerosion.water.seasonal_k import thawing_factor

_T_HA_PER_MM_KG_M3 = 0.01


class Erodibility(NamedTuple):
    """What RUSLE needs of the units besides their surface."""

    soils: Table[Soil]
    practices: Table[Practice]
    mean_ls_factor: Array
    storm_type: int
    design_rain_mm: float
    seasonal_k: Array  # factor for each day of the year
    pacific_northwest: bool


class Factors(Record):
    """RUSLE's factors for one unit on one day."""

    erosivity: float
    erodibility: float
    cover: float
    support: float
    erosion_t_ha: float  # where LS is 1


class Shed(Record):
    """What a land unit sheds in one event."""

    rain_mm: float
    snowmelt_mm: float
    steady_mm: float  # snowmelt and irrigation
    irrigated_share: float  # of all the water
    runoff_mm: float
    erosion_t_ha: float  # where LS is 1
    furrow_t_ha: float


class UnitTotals(Record):
    """Sums since the run began. The quotients of the first four are the effective K, C and P."""

    erosivity: float
    with_erodibility: float
    with_cover: float  # and erodibility
    with_support: float  # and both
    erosion_t_ha: float  # where LS is 1
    furrow_t_ha: float
    runoff_mm: float
    evapotranspiration_mm: float
    irrigation_mm: float
    drainage_mm: float
    baseflow_mm: float


class Losses(NamedTuple):
    """The arrays hold the loss by sheet, rill and furrow on each unit's own slopes."""

    totals: Table[UnitTotals]
    day_t_ha: Array  # [day of the block, unit]
    month_t_ha: Array  # [calendar month, unit], since the run began


@equation
def find_factors(units: Erodibility, unit: int, today: Surface, day_of_year: int, factors: Factors) -> None:
    """As in AnnAGNPS, a day without runoff erodes nothing, and over frost only the thawed soil can go."""
    soil, practice = units.soils[unit], units.practices[unit]
    factors.erosivity = day_erosivity(today, units.storm_type)
    factors.erodibility = soil.erodibility * units.seasonal_k[day_of_year]
    factors.cover = soil_loss_ratio(today, practice.rock_cover, practice.cover_effectiveness)
    if units.pacific_northwest:
        factors.erodibility *= thawing_factor(today.top_saturation) if today.frost_depth_mm > 0.0 else 1.0
        factors.cover *= clip(today.available_water, 0.0, 1.0)
    factors.cover = factors.cover if math.isnan(practice.fixed_cover) else practice.fixed_cover
    factors.support = support_factor(practice, today, units.design_rain_mm)
    loss_t_ha = factors.erosivity * factors.erodibility * factors.cover * factors.support
    if today.frost_depth_mm > 0.0:
        thawed_t_ha = today.thaw_depth_mm * today.bulk_density_kg_m3 * _T_HA_PER_MM_KG_M3
        loss_t_ha = min(loss_t_ha, thawed_t_ha / units.mean_ls_factor[unit])
    factors.erosion_t_ha = loss_t_ha if today.runoff_mm > 0.0 else 0.0


@kernel
def erode_units(
    part: int,
    parts: int,
    units: Erodibility,
    surface: Table[Surface],
    seasons: tuple[Array, Array],
    scratch: Table[Factors],
    shed: Table[Shed],
    losses: Losses,
) -> None:
    """Fill `shed[day, unit]` for one share of the units.

    `seasons` holds the days' places in the year and their months, and `scratch` has a row per unit.
    """
    (days_of_year, months), (start, stop) = seasons, share_of(len(scratch), part, parts)
    for day in range(len(surface)):
        for unit in range(start, stop):
            total, factors = losses.totals[unit], scratch[unit]
            today, out = surface[day, unit], shed[day, unit]
            out.rain_mm, out.runoff_mm, out.furrow_t_ha = today.rain_mm, today.runoff_mm, today.furrow_sediment_t_ha
            # Water that wells up from a full profile runs off with no input of its own.
            out.steady_mm = max(today.snowmelt_mm + today.irrigation_mm, today.runoff_mm - today.rain_mm)
            out.snowmelt_mm, out.irrigated_share = (
                today.snowmelt_mm,
                today.irrigation_mm / (today.rain_mm + out.steady_mm + 1e-300),
            )
            out.erosion_t_ha = 0.0
            if today.rain_mm + today.snowmelt_mm + today.sprinkled_mm > 0.0:
                find_factors(units, unit, today, days_of_year[day], factors)
                out.erosion_t_ha = factors.erosion_t_ha
                _add_factors(total, factors)
            losses.day_t_ha[day, unit] = out.erosion_t_ha * units.mean_ls_factor[unit] + out.furrow_t_ha
            losses.month_t_ha[months[day], unit] += losses.day_t_ha[day, unit]
            total.furrow_t_ha += today.furrow_sediment_t_ha
            total.runoff_mm += today.runoff_mm
            total.evapotranspiration_mm += today.evapotranspiration_mm
            total.irrigation_mm += today.irrigation_mm
            total.drainage_mm += today.drainage_mm
            total.baseflow_mm += today.baseflow_mm


@equation
def _add_factors(total: UnitTotals, factors: Factors) -> None:
    total.erosivity += factors.erosivity
    total.with_erodibility += factors.erosivity * factors.erodibility
    total.with_cover += factors.erosivity * factors.erodibility * factors.cover
    total.with_support += factors.erosivity * factors.erodibility * factors.cover * factors.support
    total.erosion_t_ha += factors.erosion_t_ha
