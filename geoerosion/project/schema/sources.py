"""The keys that describe ponds, gullies, feedlots and point sources. A layer's or table's columns can give them too."""

from typing import Annotated, Literal

from geoerosion.project.schema.keys import File, Lower, Point, Section, key


class PlacedSection(Section):
    location: Point | File | None = key(None, "[x, y], or the path of a layer or table with one for each row")
    name: str | None = key(None, "a name for the results")


class ImpoundmentSection(PlacedSection):
    reach: str | None = key(None, "the reach that ends at the dam, in a project without a DEM")
    area_ha: float | None = key(None, "the water surface at depth_m", ge=1e-4, le=1e6)
    depth_m: float | None = key(None, "the depth of the permanent pool; in a dry pond, any depth", ge=0.01, le=300)
    kind: Annotated[Literal["wet", "dry"], Lower] = key("wet", '"wet" (with a permanent pool) or "dry"')
    outlet: Annotated[Literal["weir", "pressure"], Lower] = key("weir", '"weir" or "pressure"')
    discharge_at_1_m_m3_s: float | None = key(None, "the outflow under 1 m of head", ge=1e-6, le=1e5)
    storage_exponent: float = key(2.5, "b in storage = a × depth^b", ge=1, le=10)
    settling: Annotated[Literal["tank", "annagnps"], Lower] = key(
        "tank", 'how sediment settles: as in a mixed "tank", or by the equation of "annagnps"'
    )
    snap_radius_m: float | None = key(None, "how far it may move to a stream, if not as the outlet", ge=0, le=10_000)
    fills: bool = key(True, "false if trapped sediment takes up no storage")
    clean_out_years: float | None = key(None, "the time between clean-outs", ge=0.01)


class InCellSection(PlacedSection):
    cell: str | None = key(None, "the id of its cell, in place of a location")


class GullySection(InCellSection):
    kind: Annotated[Literal["classic", "ephemeral"], Lower] = key("ephemeral", '"classic" or "ephemeral"')
    drainage_area_ha: float | None = key(None, "the area that drains through it", gt=0, le=1e6)
    delivery_ratio: float | None = key(None, "the share of its soil that reaches the channel", ge=0, le=1)
    coefficient_t_ha: float | None = key(None, "a in a classic gully's loss = a × (runoff in mm)^b", gt=0, le=50)
    exponent: float = key(1.0, "b of that loss", ge=0, le=3)
    length_m: float | None = key(None, "an ephemeral gully's length, if it is not drawn as a line", gt=0, le=100_000)
    slope: float | None = key(None, "its slope, m/m", gt=0, le=1)
    depth_m: float = key(0.15, "the depth of tillage, below which it does not cut", gt=0, le=5)
    roughness_n: float = key(0.04, "its Manning's n", ge=0.005, le=1)
    critical_shear_pa: float | None = key(None, "the shear at which it erodes, if not the soil's", ge=0, le=1000)


class EphemeralGulliesSection(Section):
    find: bool = key(True, "false to leave out the gullies that the terrain suggests on tilled land")
    threshold: float = key(0.05, "k in the slope, k × (area in ha)^-0.4, above which a gully starts", gt=0, le=10)
    least_area_ha: float = key(1.0, "the least area that must drain to its head", gt=0, le=1000)
    end_slope: float = key(0.04, "the slope, m/m, below which it ends unless it could start anew", ge=0, le=1)


class FeedlotSection(InCellSection):
    area_ha: float | None = key(None, "the open area, if it is not drawn as a polygon", gt=0, le=10_000)
    paved_share: float = key(0.0, "the share of it that is paved", ge=0, le=1)
    roof_area_ha: float = key(0.0, "the roofs that drain onto it", ge=0, le=10_000)
    nitrogen_kg_ha_day: float = key(30.0, "the nitrogen that the animals leave", ge=0, le=10_000)
    phosphorus_kg_ha_day: float = key(8.0, "the phosphorus", ge=0, le=10_000)
    carbon_kg_ha_day: float = key(250.0, "the organic carbon", ge=0, le=100_000)
    max_nitrogen_mg_l: float = key(300.0, "the greatest nitrogen concentration in its runoff", ge=0, le=1000)
    max_phosphorus_mg_l: float = key(85.0, "that of phosphorus", ge=0, le=1000)
    max_carbon_mg_l: float = key(1700.0, "that of organic carbon", ge=0, le=10_000)
    scrape_every_days: int = key(180, "the days between scrapings", ge=1, le=100_000)
    scraped_share: float = key(0.9, "the share of the manure that a scraping removes", ge=0, le=1)


class PointSourceSection(InCellSection):
    flow_m3_s: float | None = key(None, "its constant flow", gt=0, le=10_000)
    nitrogen_mg_l: float = key(0.0, "its dissolved nitrogen", ge=0, le=100_000)
    phosphorus_mg_l: float = key(0.0, "its dissolved phosphorus", ge=0, le=100_000)
    carbon_mg_l: float = key(0.0, "its dissolved organic carbon", ge=0, le=100_000)
