"""A land unit's parameters, and everything that it carries from one day to the next."""

from typing import Annotated, NamedTuple

from geoerosion.land.soil import MOST_LAYERS
from geoerosion.numerics.records import Array, Record, Table

NO_CROP = -1
STEM, LEAF = range(2)
CONSOLIDATED_DAYS = 7 * 365.0


class Unit(Record):
    """A soil under one management, in one weather zone and slope class."""

    station: int
    precipitation_factor: float
    erosivity_factor: float  # what that factor does to the station's EI30
    slope: float
    hillslope_m: float  # distance to the channel, for lateral flow
    annual_air_c: float
    coldest_day: int  # of a 365-day year, from 0

    prescribed: bool  # its cover comes from a table; otherwise from operations and growth
    first_day: int  # where its rotation starts in `Land.first_operation`
    first_cover: int  # and in `Land.cover`
    rotation_years: int
    rotation_shift_days: int
    settling_years: int  # run before the warm-up
    established_crop: int  # a perennial that stands at the start, or NO_CROP
    tilled: bool  # at some time
    grassed_share: float  # of the ground, between trees or vines
    open_water: bool
    exposed: float
    paved_share: float
    ridge_direction_deg: float
    contoured: bool  # at the start
    terraced: bool
    fixed_curve_number: float  # CN2; 0 to follow the cover
    curve_number_change: float
    melt_mm_c_day: float
    thaw_c: float  # the day's mean temperature above which snow melts
    sleet_span_c: float  # around it, over which snowfall turns to rain
    wepp_roughness: bool  # WEPP's tillage roughness and decay, rather than WEPS's

    drained: bool  # by tiles
    drain_height_m: float  # above the impervious layer
    drain_spacing_m: float  # 0: the drains run at `drain_rate_mm_h`
    drain_equivalent_m: float
    drain_rate_mm_h: float
    moisture_steps: int
    annagnps_rules: bool  # for the two layers' runoff and drainage, in place of the standard ones
    wettest_curve_at: float  # the soil water, as a share of that at field capacity, at which the curve number is CN3
    kept_runoff_share: float  # the rest soaks in
    bypass_exponent: float
    slow_share: float  # of the recharge
    baseflow_1_day: float  # share of the slow store that leaves in a day
    quick_store_mm_days: float
    deep_loss_share: float


class Water(Record):
    """Soil water is in mm above the wilting point, over the land that is not paved."""

    snow_water_mm: float
    snow_depth_mm: float
    drifted_mm: float  # snow blown off the field into its borders and ditches
    soil_mm: Annotated[Array, MOST_LAYERS]
    groundwater_mm: float  # the slow store
    quick_store_mm: float
    conductivity_factor: Annotated[Array, MOST_LAYERS]  # from tillage and frost
    damp_mm: float  # first-stage evaporation left; a part of the top layer's water
    dried_mm: float  # second-stage evaporation so far
    surface_water: float  # volume fraction at the soil-air interface
    frost_depth_mm: float
    thaw_depth_mm: float


class Plant(Record):
    """The living crop. Masses are dry, in kg/m²."""

    crop: int
    season_heat: float  # °C·day from planting, or from midwinter, to maturity
    maturity: float  # share of that heat received
    waiting_days: float  # until a winter crop may develop
    shoot: float
    root: float
    fruit: float  # of a tree
    leaf_area_index: float
    peak_leaf_area_index: float
    height_m: float
    root_depth_m: float
    filling_et_mm: float  # actual and potential, while the grain forms
    filling_demand_mm: float


class Residue(Record):
    """Dead plant matter in kg/m². Its traits are means by mass."""

    standing: Annotated[Array, 2]  # STEM and LEAF
    standing_area_index: float
    standing_height_m: float
    standing_wetness: float
    dry_days: float
    rotted_days: float  # decomposition days of the standing stems
    lying: Annotated[Array, 2]  # flat on the ground
    buried: Annotated[Array, (2, 2)]  # [above or below 100 mm, STEM or LEAF]
    roots: Annotated[Array, 2]  # above and below 100 mm
    decay_1_day: float  # of the stems
    cover_m2_kg: float
    toughness: float  # 0 fragile, 1 medium, 2 tough, 3 woody
    fall_1_day: float
    days_to_fall: float


class Tilth(Record):
    """The structure of the soil. Pairs are the top 10 mm and the tilled zone below."""

    tilled_roughness_mm: float
    final_roughness_mm: float  # below which rain does not wear it
    tilled_ridge_mm: float
    ridge_spacing_mm: float
    ridge_direction_deg: float
    contoured: bool
    roughness_mm: float
    ridge_height_mm: float
    wearing_water_mm: float  # that has reached bare soil since tillage
    water_since_tillage_mm: float
    crusting_water_mm: float
    crust_cover: float
    crust_mm: float
    loose_kg_m2: float
    days_since_tillage: float

    tilled_density_kg_m3: float
    weathered_kg_m3: float  # gained since 100 mm of rain
    density_kg_m3: float  # at field capacity

    stability: Annotated[Array, 2]  # scaled between the soil's bounds; above 1 while frozen
    coarseness: Annotated[Array, 2]  # geometric mean diameter, likewise
    moisture: Annotated[Array, 2]  # yesterday's, from wilting point to saturation
    frozen: Annotated[Array, 2]  # 1 if it stayed frozen all of yesterday
    sieved_size: float  # the size that `finer` was worked out for
    finer: Annotated[Array, 3]  # than 0.1, 0.84 and 2 mm
    dust_share: float  # finer than 0.01 mm

    renewals: int
    renewing_water_mm: float  # since the last renewal
    renewed_f84: float


class Columns(NamedTuple):
    """The state of all units."""

    water: Table[Water]
    plant: Table[Plant]
    residue: Table[Residue]
    tilth: Table[Tilth]
