"""The soil as the simulation sees it: the layers of a water balance, and the tilled zone on top."""

from typing import Annotated

from geoerosion.numerics.records import Array, Record

TILLAGE_LAYER_MM = 203.2
MOST_LAYERS = 8
HYDROLOGIC_GROUPS = "ABCD"


class Soil(Record):
    """Texture is that of the tilled zone, as mass fractions of the soil finer than 2 mm."""

    sand: float
    very_fine_sand: float  # part of the sand
    silt: float
    clay: float
    organic_matter: float
    carbonate: float
    rock: float  # volume fraction
    albedo: float
    hydrologic_group: int  # index into HYDROLOGIC_GROUPS
    drained_group: int  # the same, under tile drains
    erodibility: float  # RUSLE K, t·ha·h/(ha·MJ·mm)
    impervious: bool  # below the last layer

    # What follows from the texture, worked out once
    exchange_ratio: float  # cation exchange capacity of the clay, cmol/kg per percent
    consolidated_kg_m3: float
    swelling_kg_m3: float  # change of bulk density per unit of water content
    residual_water: float  # at the consolidated density
    wettable_pores: float  # share of the pores free of trapped air
    consolidated_conductivity: float  # WEPP's estimate, m/s, against which loosening is measured
    stage_one_mm: float
    mean_stability: float
    finest_mm: float  # bounds of the aggregates' geometric mean diameter
    coarsest_mm: float
    loose_on_crust_kg_m2: float

    layers: int
    thickness_mm: Annotated[Array, MOST_LAYERS]
    wilting_point: Annotated[Array, MOST_LAYERS]  # volume fractions
    field_capacity: Annotated[Array, MOST_LAYERS]
    porosity: Annotated[Array, MOST_LAYERS]
    conductivity_mm_h: Annotated[Array, MOST_LAYERS]  # saturated
    conductivity_exponent: Annotated[Array, MOST_LAYERS]  # Brooks-Corey
    campbell_b: Annotated[Array, MOST_LAYERS]
    air_entry_j_kg: Annotated[Array, MOST_LAYERS]  # negative
