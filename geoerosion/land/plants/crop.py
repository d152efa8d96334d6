"""A crop's traits, and the equations of its growth (WEPS CROP, with EPIC's leaf area and harvest index)."""

import math
from typing import Annotated, Any, cast

from geoerosion.numerics.jit import equation, kernel
from geoerosion.numerics.records import Array, Record, Table, table
from geoerosion.numerics.vector_math import exp, quick_exp

KINDS = ("annual", "winter annual", "perennial", "tree")
ANNUAL, WINTER_ANNUAL, PERENNIAL, TREE = range(4)
TOUGHNESS = ("fragile", "medium", "tough", "woody")


class Crop(Record):
    """The keys of a project's [crops.NAME], which describes them."""

    kind: int
    radiation_use_kg_ha_per_mj_m2: float
    light_extinction: float
    base_c: float
    optimum_c: float
    max_leaf_area_index: float
    leaf_curve: Annotated[Array, 2]  # l1 and l2 of `leaf_development`
    senescence_at: float
    max_height_m: float
    half_height_at: float
    max_root_depth_m: float
    transpiration_factor: float
    harvest_index: float
    drought_harvest_index: float
    yield_t_ha: float  # 0 if it is not stated
    root_shoot_ratio: float
    evergreen: bool
    year_heat: float  # °C·day in a mean year of the local climate
    warmth_column: int  # of `Days.warmth`, which is worked out only for the crops that are grown
    killed_below_c: float  # -inf if no frost kills it
    fruit_share: float
    trunk_area_index: float
    stem_area_m2_kg: float
    row_spacing_mm: float
    sown_in_furrows: bool
    curve_number: Annotated[Array, 4]
    leaf_share: float
    decay_1_day: float
    cover_m2_kg: float
    toughness: float
    fall_1_day: float
    days_to_fall: float
    nitrogen_share: float
    phosphorus_share: float
    legume: bool
    established_root_kg_ha: float
    established_litter_kg_ha: float


class Warmth(Record):
    """What a day's temperatures mean to a crop. It is the same for all the units that grow it."""

    heat_units: float
    temperature_factor: float


@equation
def degree_days_above(threshold_c: float, tmax_c: float, tmin_c: float) -> float:
    """A day's heat above a temperature, under a sine curve."""
    mean_c, swing_c = 0.5 * (tmax_c + tmin_c), 0.5 * (tmax_c - tmin_c)
    if threshold_c <= tmin_c:
        return mean_c - threshold_c
    if threshold_c >= tmax_c:
        return 0.0
    sine = (threshold_c - mean_c) / swing_c
    return ((mean_c - threshold_c) * math.acos(sine) + swing_c * math.sqrt(max(0.0, 1.0 - sine * sine))) / math.pi


@equation
def heat_units(crop: Crop, tmax_c: float, tmin_c: float) -> float:
    """°C·day between the crop's base and optimum temperatures."""
    return degree_days_above(crop.base_c, tmax_c, tmin_c) - degree_days_above(crop.optimum_c, tmax_c, tmin_c)


@equation
def temperature_factor(crop: Crop, mean_air_c: float) -> float:
    """Growth / its rate at the optimum temperature."""
    relative = (mean_air_c - crop.base_c) / (crop.optimum_c - crop.base_c)
    return math.sqrt(math.sqrt(math.sin(0.5 * math.pi * relative))) if 0.0 < relative < 2.0 else 0.0


@kernel
def _find_warmth(crops: Table[Crop], tmax_c: Array, tmin_c: Array, warmth: Table[Warmth]) -> None:
    """Fill in `warmth[day, crop]`."""
    for day in range(len(warmth)):
        for crop in range(len(crops)):
            warmth[day, crop].heat_units = heat_units(crops[crop], tmax_c[day], tmin_c[day])
            warmth[day, crop].temperature_factor = temperature_factor(crops[crop], 0.5 * (tmax_c[day] + tmin_c[day]))


def warmth_of(crops: Table[Crop], tmax_c: Array, tmin_c: Array) -> Table[Warmth]:
    """By crop, along a last axis added to those of the temperatures."""
    warmth = table(Warmth, *tmax_c.shape, len(crops))
    _find_warmth(crops, tmax_c.flatten(), tmin_c.flatten(), cast(Any, warmth).reshape(-1, len(crops)))
    return warmth


@equation
def potential_growth_kg_ha(crop: Crop, solar_mj_m2: float, leaf_area_index: float) -> float:
    """A day's growth without stress; half the radiation is active."""
    intercepted = 1.0 - quick_exp(-crop.light_extinction * leaf_area_index)
    return crop.radiation_use_kg_ha_per_mj_m2 * 0.5 * solar_mj_m2 * intercepted


def leaf_curve_through(first: tuple[float, float], second: tuple[float, float]) -> tuple[float, float]:
    """l1 and l2 from two (maturity, share of the greatest leaf area) points."""
    logs = [math.log(maturity / share - maturity) for maturity, share in (first, second)]
    slope = (logs[0] - logs[1]) / (second[0] - first[0])
    return logs[0] + slope * first[0], slope


@equation
def leaf_development(crop: Crop, maturity: float) -> float:
    """Share of the greatest leaf area that an unstressed crop has reached."""
    return maturity / (maturity + exp(crop.leaf_curve[0] - crop.leaf_curve[1] * maturity))


@equation
def relative_height(crop: Crop, maturity: float) -> float:
    """Height and root depth of an unstressed annual / their greatest."""
    return min(1.0, 0.01 + 1.0 / (1.0 + exp((crop.half_height_at - maturity) / 0.086)))


@equation
def root_share(maturity: float) -> float:
    """Share of an annual's growth that is sent to the roots."""
    return 0.4 - 0.2 * maturity


@equation
def harvest_index(crop: Crop, maturity: float, water_supplied: float) -> float:
    """Yield / shoot mass. `water_supplied` is actual / potential evapotranspiration while the grain formed."""
    ripe = crop.harvest_index * 100.0 * maturity / (100.0 * maturity + math.exp(11.1 - 10.0 * maturity))
    percent, least = 100.0 * water_supplied, min(ripe, crop.drought_harvest_index)
    return least + (ripe - least) * percent / (percent + math.exp(6.13 - 0.0883 * percent))
