"""What each land unit sheds on each day: RUSLE on the simulated surface."""

import math
from typing import NamedTuple

from geoerosion.land.soil import Soil
from geoerosion.land.surface import Surface
from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array, Record, Table
from geoerosion.numerics.vector_math import clip
from geoerosion.water.practices import Practice, support_factor
from geoerosion.water.rusle import day_erosivity, runoff_factor, soil_loss_ratio
from geoerosion.water.seasonal_k import thawing_factor

_T_HA_PER_MM_KG_M3 = 0.01


class Erodibility(NamedTuple):
    """What RUSLE needs of the units besides their surface."""

    soils: Table[Soil]
    practices: Table[Practice]
    mean_ls_factor: Array
    design_rain_mm: float
    seasonal_k: Array  # factor for each day of the year
    pacific_northwest: bool
    follows_runoff: bool  # otherwise any runoff carries all of RUSLE's loss, as in AnnAGNPS


class Factors(Record):
    """RUSLE's factors for one unit on one day."""

    erosivity: float
    erodibility: float
    cover: float
    support: float
    runoff: float
    erosion_t_ha: float  # where LS is 1


class Shed(Record):
    """What a land unit sheds on one day."""

    rain_mm: float
    snowmelt_mm: float
    steady_mm: float  # snowmelt and irrigation
    irrigated_share: float  # of all the water
    runoff_mm: float
    erosion_t_ha: float  # where LS is 1
    past_terraces: float  # the greatest share of it that can leave the field
    furrow_t_ha: float
    precipitation_mm: float
    irrigation_mm: float
    drainage_mm: float
    baseflow_mm: float
    evapotranspiration_mm: float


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
    """Of every unit, since the run began."""

    totals: Table[UnitTotals]
    month_t_ha: Array  # [calendar month, unit] by sheet, rill and furrow, on the unit's own slopes
    factors: Table[Factors]  # of its last wet day


@equation
def find_factors(units: Erodibility, unit: int, today: Surface, day_of_year: int, factors: Factors) -> None:
    """A day without runoff erodes nothing, and over frost only the thawed soil can go."""
    soil, practice = units.soils[unit], units.practices[unit]
    factors.erosivity = day_erosivity(today)
    factors.erodibility = soil.erodibility * units.seasonal_k[day_of_year]
    factors.cover = soil_loss_ratio(today, practice.rock_cover, practice.cover_effectiveness)
    factors.runoff = 1.0 if today.runoff_mm > 0.0 else 0.0
    if units.follows_runoff and today.runoff_mm > 0.0 and math.isnan(practice.fixed_cover):
        factors.runoff = runoff_factor(today, soil.hydrologic_group, factors.cover)
    if units.pacific_northwest:
        factors.erodibility *= thawing_factor(today.top_saturation) if today.frost_depth_mm > 0.0 else 1.0
        factors.cover *= clip(today.available_water, 0.0, 1.0)
    factors.cover = factors.cover if math.isnan(practice.fixed_cover) else practice.fixed_cover
    factors.support = support_factor(practice, today, units.design_rain_mm)
    loss_t_ha = factors.erosivity * factors.erodibility * factors.cover * factors.support * factors.runoff
    if today.frost_depth_mm > 0.0:
        thawed_t_ha = today.thaw_depth_mm * today.bulk_density_kg_m3 * _T_HA_PER_MM_KG_M3
        loss_t_ha = min(loss_t_ha, thawed_t_ha / units.mean_ls_factor[unit])
    factors.erosion_t_ha = loss_t_ha


@kernel
def erode_day(
    units: Erodibility,
    first: int,
    todays: Table[Surface],
    season: tuple[int, int],
    losses: Losses,
    shed: Table[Shed],
    eroded_t_ha: Array,
) -> None:
    """Fill in `shed` and `eroded_t_ha` for the units from `first`. `season` is the day of the year, and the month."""
    for unit in range(first, first + len(todays)):
        today, out, total, factors = todays[unit - first], shed[unit], losses.totals[unit], losses.factors[unit]
        out.rain_mm, out.runoff_mm, out.furrow_t_ha = today.rain_mm, today.runoff_mm, today.furrow_sediment_t_ha
        # Water that wells up from a full profile runs off with no input of its own.
        out.steady_mm = max(today.snowmelt_mm + today.irrigation_mm, today.runoff_mm - today.rain_mm)
        out.snowmelt_mm, out.erosion_t_ha, out.past_terraces = today.snowmelt_mm, 0.0, 1.0
        out.irrigated_share = today.irrigation_mm / (today.rain_mm + out.steady_mm) if today.irrigation_mm else 0.0
        out.precipitation_mm, out.irrigation_mm = today.precipitation_mm, today.irrigation_mm
        out.drainage_mm, out.baseflow_mm = today.drainage_mm, today.baseflow_mm
        out.evapotranspiration_mm = today.evapotranspiration_mm
        if today.rain_mm + today.snowmelt_mm + today.sprinkled_mm > 0.0:
            find_factors(units, unit, today, season[0], factors)
            out.erosion_t_ha = factors.erosion_t_ha
            out.past_terraces = units.practices[unit].past_terraces / max(factors.runoff, 1e-9)
            _add_factors(total, factors)
        eroded_t_ha[unit] = out.erosion_t_ha * units.mean_ls_factor[unit] + out.furrow_t_ha
        losses.month_t_ha[season[1], unit] += eroded_t_ha[unit]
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
