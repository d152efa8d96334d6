"""The values that follow each record of a WEPS management file, versions 1.40 and 1.5.

A layout has one text for each "+" line. Its words name the values: `name*4` stands for four of them, `_` for one that
is not kept, and TEXT for a line that is taken whole. A value cannot be negative unless it is in SIGNED, and one whose
name ends in "share" or "shares" cannot exceed 1.
"""

TEXT = "text"
SIGNED = {"_", "direction_deg", "beta", "emitter_mm", "base_c", "optimum_c", "residue_intercept_kg_m2"}

_SPEEDS = "speed_m_s direction_deg usual_speed_m_s least_speed_m_s greatest_speed_m_s"
_BY_CLASS = "shares*4 _"  # the fifth class is stones
_REPORTING = "_*4"
_REMOVED = "grain_share crop_share residue_share"
_PARTS = "grain_share leaf_share stem_share storage_share root_share"
_DECAY = "_ decay_1_day _ _ fall_1_day stem_diameter_m days_to_fall cover_m2_kg"
_RESIDUE = (
    "stems_m2 height_m standing_kg_m2 flat_kg_m2 residue_class",
    "buried_kg_m2 buried_mm roots_kg_m2 roots_mm",
    _DECAY,
    "_*2",
)
_CUTS = {
    32: f"flag height {_REMOVED}",
    33: f"top_share {_REMOVED}",
    37: f"plants_m2 {_REMOVED}",
    38: f"thinned_share {_REMOVED}",
}

LAYOUTS: dict[str, dict[int, tuple[str, ...]]] = {
    "O": {1: (_SPEEDS,), 2: (), 3: (f"_*2 {_SPEEDS}",), 4: ("_*2",)},  # version 1.5's line of fuel is not awaited
    "G": {
        1: ("depth_mm intensity_share area_share usual_depth_mm least_depth_mm greatest_depth_mm",),
        2: ("area_share",),
        3: (TEXT,),
        4: (TEXT,),
    },
    "P": {
        **dict.fromkeys((1, 14, 40, 74), ()),
        2: ("flag roughness_mm",),
        5: ("flag height_mm spacing_mm _ dike_height_mm _",),
        11: ("alpha beta",),
        12: ("loosened_share",),
        13: ("mixed_share",),
        21: ("_*2",),
        24: (f"pools {_BY_CLASS}",),
        25: (f"pattern {_BY_CLASS}",),
        26: (_BY_CLASS,),
        31: ("flag",),
        **{code: (line,) for code, line in _CUTS.items()},
        **{code + 10: (f"{_REPORTING} {line}",) for code, line in _CUTS.items()},
        34: ("pools rate_factors*4 _", "wait_factors*4 _"),
        35: (_PARTS,),
        50: _RESIDUE,
        51: (
            "row_flag row_spacing_mm on_ridge",
            "plants_m2 _ calibrates target_yield growth_factor yield_residue_factor yield_flag",
            TEXT,  # the unit of yield
            "moisture_pct yield_units_per_kg_m2 crop_type _ light_extinction senescence_at",
            "max_height_m _ max_root_depth_m base_c optimum_c uses_heat_units maturity_days heat_units",
            "_*5 radiation_use",
            "_*8",
            "half_height_at _ silhouette_factor silhouette_power _*2 transplanted _",
            "_*7 residue_class",
            _DECAY,
            "_*2 residue_slope residue_intercept_kg_m2",
        ),
        61: (f"places sources {_PARTS}",),
        62: (f"{_REPORTING} places sources pools {_PARTS}",),
        65: _RESIDUE,
        66: (*_RESIDUE[:2], "manure_kg_m2 buried_share", *_RESIDUE[2:]),
        71: ("system depth_mm",),
        72: ("on depth_mm _*2 emitter_mm _ depleted_share interval_days",),
        73: ("depth_mm _*2 emitter_mm",),
        91: ("_*5",),
        92: ("_*2",),
    },
}
