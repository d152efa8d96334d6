"""The soil as the simulation sees it: AnnAGNPS's two composite layers, and the surface texture."""

from typing import Annotated

from geoerosion.numerics.records import Array, Record

TILLAGE_LAYER_MM = 203.2
HYDROLOGIC_GROUPS = "ABCD"


class Soil(Record):
    """Texture is that of the top layer, as mass fractions of the soil finer than 2 mm."""

    sand: float
    very_fine_sand: float  # part of the sand
    silt: float
    clay: float
    organic_matter: float
    carbonate: float
    rock: float  # volume fraction
    hydrologic_group: int  # index into HYDROLOGIC_GROUPS
    erodibility: float  # RUSLE K, t·ha·h/(ha·MJ·mm)

    thickness_mm: Annotated[Array, 2]
    wilting_point: Annotated[Array, 2]  # volume fractions
    field_capacity: Annotated[Array, 2]
    porosity: Annotated[Array, 2]
    conductivity_mm_h: Annotated[Array, 2]  # saturated
    conductivity_exponent: Annotated[Array, 2]  # Brooks-Corey
