"""The land surface on one day: the one record that water and wind erosion both read."""

from typing import Annotated

from geoerosion.numerics.records import Array, Record


class Surface(Record):
    """One land unit at the end of one day. Shares are fractions."""

    precipitation_mm: float
    rain_mm: float
    rain_erosivity: float  # its EI30, MJ·mm/(ha·h)
    snowmelt_mm: float
    irrigation_mm: float  # less any tailwater that is recovered
    sprinkled_mm: float  # the part of it that falls like rain
    runoff_mm: float  # with tailwater
    furrow_sediment_t_ha: float
    drainage_mm: float  # by tiles and lateral flow
    infiltration_mm: float  # this and the next two are set by the two-layer balance only
    potential_evaporation_mm: float
    potential_transpiration_mm: float
    seepage_mm: float  # out of the tilled zone
    percolation_mm: float  # out of the soil
    baseflow_mm: float  # from both stores
    quick_flow_mm: float  # the quick store's part of it
    slow_store_mm: float  # what each store then holds
    quick_store_mm: float
    deep_loss_mm: float  # seeps past the baseflow store
    evapotranspiration_mm: float
    sublimation_mm: float  # the snow's part of it
    curve_number: float  # CN2
    available_water: float  # in the top metre, from wilting point (0) to field capacity (1)
    top_saturation: float
    wetness: Annotated[Array, 24]  # by hour: water content at the surface / wilting point

    snow_depth_mm: float
    frost_depth_mm: float
    thaw_depth_mm: float  # above the frost
    soil_temperature_c: float  # mean at 100 mm

    exposed: float  # share that is soil, rather than pavement or water
    roughness_mm: float
    ridge_height_mm: float
    ridge_spacing_mm: float
    ridge_direction_deg: float  # along the rows, clockwise from north
    contoured: bool
    crust_cover: float
    crust_mm: float
    loose_cover: float  # share of the crust under loose soil
    loose_kg_m2: float
    f1: float  # mass finer than 0.01 mm
    f10: float  # finer than 0.1 mm
    f84: float  # finer than 0.84 mm
    f200: float  # finer than 2 mm
    aggregate_stability: float  # ln(J/kg)
    crust_stability: float
    bulk_density_kg_m3: float
    conductivity_mm_h: float  # saturated, of the top layer
    tilled_share: float  # of the surface, today
    mixed_share: float  # of the tilled zone, today
    days_since_tillage: float
    renewals: int  # how often tillage or the weather has erased what the wind did

    canopy_cover: float
    plant_height_m: float
    sward: bool  # the plants are perennial grasses or forbs
    fall_height_m: float  # of drops from the canopy
    leaf_area_index: float
    stem_area_index: float  # living and dead stems
    drag_discount: float  # share of the plants' drag that is lost because they stand in wide rows, or in furrows
    root_depth_m: float
    water_saving: float  # share of a field crop's transpiration that these leaves hold back
    water_stress: float  # share of the plants' demand that was not met
    shoot_kg_ha: float
    harvest_kg_ha: float
    first_operation: int  # the range of the day's rows in `Land.operations`
    end_operation: int
    crop: int  # index of the one that grows, or grew until today
    shoot_growth_kg_ha: float
    growth_kg_ha: float  # of shoots and roots
    living_kg_ha: float  # likewise, at the end of the day
    residue_cover: float
    standing_residue_kg_ha: float
    flat_residue_kg_ha: float
    root_kg_ha: float  # living and dead, in the top 100 mm
    buried_residue_kg_ha: float  # in the top 100 mm
