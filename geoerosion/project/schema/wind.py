"""The keys that describe the wind grid."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, StrictBool

from geoerosion.project.schema.keys import File, Files, Section, key


class WindSection(Section):
    enabled: bool = key(True, "false to leave out wind erosion")
    node_spacing_m: float = key(15.0, "the side of a square of the wind grid", ge=1, le=1000)
    margin_m: float = key(300.0, "the width of the land around the basin that also erodes", ge=0, le=10_000)
    equations: Annotated[Literal["current", "1995"], BeforeValidator(str)] = key("current", '"current" or "1995"')
    step_refinement: int = key(1, "the number by which to divide every time step", ge=1, le=100)
    carry_over: bool = key(False, "true if the surface stays as a storm left it until rain or tillage, unlike in WEPS")
    trapping_area_ha: float = key(50.0, "the drainage area from which a channel catches saltation", ge=0)
    barriers: File | None = key(None, "the path of a line layer with height_m, porosity and width_m")
    hills: StrictBool | Files = key(True, "true (from the DEM), false, or the path of speed factors for 16 directions")
    hill_length_m: float = key(200.0, "about half the distance between ridges", ge=10, le=5000)
    regions: File | None = key(None, "the path of polygons to keep accounts of")
    region_field: str | None = key(None, "the attribute that names the regions, if it is not 'name'")
