"""The columns of the farm's table and layers."""

from geoerosion.results.registry import LAND_UNITS, Output

_IN_FIELD = {"field_id": Output("", "The field that it ends in, if the project has fields")}
_FLOW_PATH = {
    "length_m": Output("m", "Length"),
    "slope": Output("m/m", "Slope of its bed"),
    "drainage_area_ha": Output("ha", "The area that drains through it"),
}

FIELDS = {
    "field_id": Output("", "Your id. Your other attributes follow ours, with _given added if the name is taken."),
    "area_ha": Output("ha", "Area of the whole polygon"),
    "simulated_ha": Output("ha", "The part on the simulated land, to which all the other figures apply"),
    "main_management": Output("", "Management of its largest part"),
    "main_soil": Output("", "Soil of its largest part"),
    "soil_loss_t_ha_yr": Output("t/ha/yr", "Gross loss by water, and the net loss by wind if there is one"),
    "tolerance_t_ha_yr": LAND_UNITS["tolerance_t_ha_yr"],
    "tolerance_ratio": Output("1", "Soil loss / tolerance"),
    "above_tolerance_ha": Output("ha", "The part that loses more than its soil's tolerance"),
    "worst_fifth_t_ha_yr": Output("t/ha/yr", "Mean loss of the fifth of it that loses most"),
    **{
        name: LAND_UNITS[name]
        for name in ("water_erosion_t_ha_yr", "wind_erosion_t_ha_yr", "wind_gross_erosion_t_ha_yr")
    },
    "tillage_erosion_t_ha_yr": Output("t/ha/yr", "Soil that tillage moves within it: the mean of the map's losses"),
    "net_water_erosion_t_ha_yr": Output("t/ha/yr", "Sheet and rill loss less deposition"),
    "gully_erosion_t_yr": Output("t/yr", "Loss from its gullies, which is in none of the other figures"),
    "sediment_delivered_t_yr": Output("t/yr", "Its own soil that reaches a channel, or leaves the simulated land"),
    "outlet_sediment_t_yr": Output("t/yr", "The part of that which gets to an outlet"),
    "stir": Output("1", "Soil Tillage Intensity Rating, for a mean year"),
    "sci": Output("1", "Soil Conditioning Index; above zero, organic matter should rise"),
    "soil_life_yr": Output("yr", "Time in which its net loss takes the top 0.3 m; at most 10,000"),
    "worst_fifth_soil_life_yr": Output("yr", "The same for the fifth that thins fastest, by water, wind and tillage"),
    "runoff_mm_yr": LAND_UNITS["runoff_mm_yr"],
    "slope": Output("m/m", "Mean land slope"),
    **{name: LAND_UNITS[name] for name in ("ls_factor", "k_factor", "c_factor", "p_factor")},
}

GULLIES = {
    **_IN_FIELD,
    "name": Output("", "Name"),
    "kind": Output("", "ephemeral or classic"),
    "origin": Output("", "placed by the project, or found from the terrain; the place of a found one is unvalidated"),
    "cell_id": Output("", "Its cell"),
    **_FLOW_PATH,
    "erosion_t_yr": Output("t/yr", "Soil cut from it"),
    "delivered_t_yr": Output("t/yr", "The part that reaches a channel"),
}

STRIPS = {
    "name": Output("", "The change of the land that lays it"),
    "management": Output("", "Its cover"),
    "width_m": Output("m", "Width; beside streams, on each side"),
    "area_ha": Output("ha", "The land that it takes"),
    "inflow_t_yr": Output("t/yr", "Sheet and rill sediment that enters it from the slopes"),
    "trapped_t_yr": Output("t/yr", "What it traps of that. What settles from a reach is in that reach's deposition."),
    "trap_efficiency": Output("1", "Trapped / entering"),
}

WATERWAY_SITES = {
    **_IN_FIELD,
    **_FLOW_PATH,
    "peak_m3_s": Output("m³/s", "Peak of the 10-year storm at its foot"),
    "width_m": Output("m", "The width at which grass bears that peak; at least 5"),
}

BASIN_SITES = {
    **_IN_FIELD,
    "drainage_area_ha": _FLOW_PATH["drainage_area_ha"],
    "dam_length_m": Output("m", "Length of a dam 1.5 m high"),
    "storage_m3": Output("m³", "What it would hold, roughly"),
    "area_ha": Output("ha", "Its water surface when full"),
    "depth_m": Output("m", "Its depth when full"),
}
