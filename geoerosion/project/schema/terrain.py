"""The keys that describe the terrain and its channels."""

from typing import Annotated, Literal

from pydantic import Field

from geoerosion.project.schema.keys import File, Files, Lower, Point, Section, key
from geoerosion.terrain.slope import LsMethod

ParticleClass = Literal["clay", "silt", "sand", "small_aggregates", "large_aggregates"]
MOST_BED_CONDUCTIVITY_MM_H = 1000


class TerrainSection(Section):
    dem: Files | None = key(
        None, 'the path of a raster of heights, a list of tiles, or a pattern such as "tiles/*.tif"'
    )
    crs: str | None = key(None, "the DEM's CRS, such as EPSG:32614, if the file has none")
    z_unit: Annotated[Literal["m", "ft", "dm", "cm"], Lower] | None = key(
        None, 'the unit of the heights: "m", "ft", "dm" or "cm"'
    )
    extent: Annotated[Literal["basin", "fields", "dem"], Lower] | File = key(
        "basin",
        'the land to simulate: the "basin" of the outlet, the "fields", the whole "dem", or the path of polygons',
        union_mode="left_to_right",
    )
    outlet: Point | File | None = key(None, "[x, y] or the path of a point file")
    outlet_crs: str | None = key(None, "the CRS of the outlet's coordinates, if it is not the DEM's")
    snap_outlet: bool = key(True, "false to keep the outlet on the pixel given")
    snap_radius_m: float | None = key(None, "how far an outlet or dam may move to reach a stream", ge=0, le=10_000)
    streams: File | None = key(None, "the path of a line layer to burn into the DEM")
    critical_source_area_ha: float | None = key(None, "the drainage area that starts a channel", gt=0)
    min_source_channel_m: float = key(100.0, "the shortest headwater channel to keep", ge=0)
    max_slope_length_m: float = key(122.0, "the longest slope for RUSLE's L factor", ge=5, le=1000)
    ls_method: Annotated[LsMethod, Lower] = key("desmet-govers", 'the form of LS, "desmet-govers" or "topagnps"')
    cells: File | None = key(None, "the path of a table of cells, in place of a DEM")
    reaches: File | None = key(None, "the path of a table of reaches, likewise")
    cell_shapes: File | None = key(None, "the path of polygons of those cells, for maps")
    longitude_latitude: (
        tuple[Annotated[float, Field(ge=-360, le=360)], Annotated[float, Field(ge=-90, le=90)]] | None
    ) = key(None, "[longitude, latitude] of those cells")


class ChannelsSection(Section):
    roughness_n: float = key(0.04, "Manning's n of the channels", ge=0.005, le=1)
    floodplain_n: float = key(0.15, "Manning's n of the floodplains", ge=0.005, le=1)
    width_at_1_ha_m: float = key(0.4901, "a in bankfull width = a × (area in ha)^b", ge=0.001, le=100)
    width_exponent: float = key(0.39, "b of the width", ge=0, le=1)
    depth_at_1_ha_m: float = key(0.1125, "a in bankfull depth = a × (area in ha)^b", ge=0.001, le=10)
    depth_exponent: float = key(0.213, "b of the depth", ge=0, le=1)
    valley_width_ratio: float = key(1.0, "valley width / channel width; above 1 there is a floodplain", ge=1, le=1000)
    side_slope: float = key(0.0, "the banks' run per rise; above 0 the channel is a trapezoid", ge=0, le=100)
    scour: list[ParticleClass] = key(["sand"], "the particle classes that bed and banks can supply")
    bed_conductivity_mm_h: float = key(
        0.0,
        "the rate at which wetted beds take water; in the standard balance it follows from a dry climate unless given",
        ge=0,
        le=MOST_BED_CONDUCTIVITY_MM_H,
    )
    delay_days: float = key(
        0.0,
        "the time by which runoff arrives late at the outlet; "
        "in the standard balance it follows from the basin's size unless given",
        ge=0,
        le=100,
    )
    storage_days: float = key(
        0.0,
        "the time constant of a store that it then passes; "
        "in the standard balance it follows from the basin's size unless given",
        ge=0,
        le=100,
    )
