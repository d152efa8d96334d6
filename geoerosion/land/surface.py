"""The land surface on one day: the one record that water and wind erosion both read."""

from geoerosion.numerics.records import Record


class Surface(Record):
    """One land unit at the end of one day. Shares are fractions."""

    precipitation_mm: float
    rain_mm: float
    snowmelt_mm: float
    runoff_mm: float
    baseflow_mm: float
    evapotranspiration_mm: float
    deep_loss_mm: float  # seeps past the baseflow store
    snow_depth_mm: float
    wetness: float  # water content at the surface / wilting point
    exposed: float  # share that is soil, rather than pavement or water

    roughness_mm: float
    ridge_height_mm: float
    ridge_spacing_mm: float
    ridge_direction_deg: float  # along the rows, clockwise from north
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
    days_since_tillage: float
    renewals: int  # how often tillage or rain has erased what the wind did

    canopy_cover: float
    plant_height_m: float
    fall_height_m: float  # of drops from the canopy
    leaf_area_index: float
    stem_area_index: float  # living and dead stems
    residue_cover: float
    root_kg_ha: float  # in the top 100 mm
    buried_residue_kg_ha: float  # in the top 100 mm
