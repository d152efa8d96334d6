"""The columns of a layered soil table, their units, and the depths of its layers."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gis_io.errors import Report
from gis_io.headers import LENGTHS_M, PERCENT, SPEEDS_MM_H, Column, Measure, spelled
from gis_io.soils.profiles import K_SI_PER_US, RANGES, T_HA_PER_TON_ACRE
from gis_io.tables import Sheet

# A header without a unit has the scale 1 here, until its values settle it.
_BARE = {"": 1.0}
_MM = spelled(LENGTHS_M, 0.001)
_SHARE = (
    spelled(
        PERCENT
        | {
            "pct_wt wt_pct pct_vol vol_pct pct_weight pct_w_w pct_v_v g_100g cm3_100cm3": 0.01,
            "g_kg gkg g_kg_1 g_per_kg mg_g permille per_mille cm3_dm3 mm_m": 0.001,
            "dg_kg": 1e-4,
            "fraction frac kg_kg g_g m3_m3 cm3_cm3 cm_cm mm_mm in_in": 1.0,
        }
    )
    | _BARE
)
_DENSITY = _BARE | spelled({"t_m3 g_cm3 g_cm_3 g_cc kg_dm3 mg_m3": 1.0, "kg_m3": 0.001, "cg_cm3": 0.01})
_CEC = _BARE | spelled({"cmol_kg cmolc_kg cmol_c_kg meq_100g meq_100_g": 1.0, "mmol_kg mmolc_kg mmol_c_kg": 0.1})


def _measure(stems: str, units: dict[str, float] = _BARE) -> Measure:
    return Measure(tuple(stems.split()), units)


MEASURES = {
    "id": _measure("id soil_id soil_code code mukey musym map_unit profile_id profile point_id site_id site value"),
    "name": _measure("name soil_name soil muname"),
    "depth_mm": _measure(
        "depth bottom bottom_depth depth_bottom lower_depth depth_to layer_depth soil_depth depth_range to", _MM | _BARE
    ),
    **{
        name: _measure(f"{name} {name}_content total_{name} pct_{name} percent_{name}", _SHARE)
        for name in ("sand", "silt", "clay")
    },
    "texture": _measure("texture texture_class textural_class soil_texture usda_texture texcl"),
    "organic_matter": _measure("organic_matter om som soil_organic_matter org_matter humus", _SHARE),
    "organic_carbon": _measure(
        "organic_carbon oc soc toc soil_organic_carbon org_carbon org_c organic_c corg c_org", _SHARE
    ),
    "very_fine_sand": _measure("very_fine_sand vfs", _SHARE),
    "carbonate": _measure("carbonate caco3 calcium_carbonate", _SHARE),
    "rock": _measure("rock rock_fragments coarse_fragments gravel stones cfvo", _SHARE),
    "wilting_point": _measure("wilting_point permanent_wilting_point pwp wv1500", _SHARE),
    "field_capacity": _measure("field_capacity wv0033", _SHARE),
    "porosity": _measure("porosity", _SHARE),
    "available_water": _measure("available_water available_water_capacity awc", _SHARE),
    "thickness_mm": _measure("thickness layer_thickness", _MM | _BARE),
    "top_mm": _measure("top top_depth depth_top upper_depth depth_from from", _MM | _BARE),
    "bulk_density_t_m3": _measure("bulk_density bd bdod", _DENSITY),
    "conductivity_mm_h": _measure(
        "conductivity ksat k_sat hydraulic_conductivity saturated_conductivity", spelled(SPEEDS_MM_H)
    ),
    "hydrologic_group": _measure("hydrologic_group hydrologic_soil_group hydrological_group hydgrp hsg"),
    "k_factor": _measure("k_factor", _BARE | {"si": 1.0, "us": K_SI_PER_US}),
    "cec_cmol_kg": _measure("cec", _CEC),
    "albedo": _measure("albedo"),
    "campbell_b": _measure("campbell_b"),
    "air_entry_j_kg": _measure("air_entry", {"j_kg": 1.0, "kpa": 1.0}),
    "impervious_depth_mm": _measure("impervious_depth", _MM),
    "tolerance_t_ha_yr": _measure("tolerance", spelled({"t_ha_yr t_ha": 1.0, "t_ac_yr tons_acre": T_HA_PER_TON_ACRE})),
}
_SPAN = r"(?i)^(?:[\d.,]+\s*[a-z]*\s*(?:-+|–|—|to|\.\.)\s*)?(?P<bottom>\d[\d., ]*?)\s*(?P<unit>[a-z]*)$"
# The deepest value up to which bare depths are in each unit
_DEPTH_UNITS = ((5, "m"), (250, "cm"), (np.inf, "mm"))


def lengths_mm(sheet: Sheet, column: Column, report: Report) -> NDArray[np.float64]:
    """Depths or thicknesses. A cell may be a span, such as "0-30cm", which stands for its bottom."""
    cells = pd.Series(sheet.text(column.header), dtype=object)
    parts = cells.str.extract(_SPAN)
    units = parts["unit"].fillna("").str.lower()
    readable = (parts["bottom"].notna() & units.isin(["", *_MM])).to_numpy()
    bare = sheet.with_columns({column.header: np.where(readable, parts["bottom"], cells)})
    values, stated = bare.numbers(column.header), units[readable & (units != "")]
    unit = column.unit or next(iter(stated), "")
    if not unit and np.isfinite(values).any():
        unit = next(unit for deepest, unit in _DEPTH_UNITS if np.nanmax(values) <= deepest)
        report.alert(
            f"{sheet.path.name}: column {column.header} states no unit, and is taken as {unit}. "
            f"Name it {column.header}_{unit}, or with the unit that it has."
        )
    lengths = values * units.where(readable & (units != ""), unit).map(_MM).to_numpy(float)
    low, high = RANGES["depth_mm"]
    sheet.refuse(lengths == 0, column.header, "is the surface", "Give the depth of each layer's bottom, not its top.")
    sheet.refuse(
        (lengths < low) | (lengths > high),
        column.header,
        f"is outside {low} to {high} mm",
        "Check the value and its unit.",
    )
    return lengths
