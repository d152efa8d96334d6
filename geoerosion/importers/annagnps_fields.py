"""Turns AnnAGNPS's fields into managements, with their fertilisers and pesticides."""

import math
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from geoerosion.importers.annagnps_cover import Schedule
from geoerosion.inputs.farming.rotations import MONTHS
from geoerosion.land.chemistry.pools import CARBON_PER_ORGANIC_MATTER
from geoerosion.land.field_work.tillage import SMOOTH_MM
from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.numerics.records import Array
from gis_io.programs.annagnps import FOOT, INCH, LB_ACRE, AnnAgnpsProject, Section
from gis_io.tables import column_key

# RUSLE's b by the code for the ratio of rill to interrill erosion; AnnAGNPS's default is the third.
_COVER_EFFECTIVENESS = {1: 0.035, 2: 0.025, 3: 0.05, 4: 0.045}
_FERTILIZER_COLUMNS = {
    "mineral_nitrogen": "Inorganic_N",
    "mineral_phosphorus": "Inorganic_P",
    "organic_nitrogen": "Organic_N",
    "organic_phosphorus": "Organic_P",
}
_PESTICIDE_COLUMNS = {
    "koc_l_kg": "Partition",
    "washoff_share": "Washoff",
    "leaf_half_life_days": "Foliage_Half-life",
    "soil_half_life_days": "Soil_Half-life",
    "solubility_mg_l": "Solubility",
}


def known(keys: dict[str, Any]) -> dict[str, Any]:
    """Without the keys that have no value."""
    return {name: value for name, value in keys.items() if not (isinstance(value, float) and math.isnan(value))}


@dataclass
class Fields:
    """Collects the sections and cover tables of the fields that it is asked for."""

    project: AnnAgnpsProject
    decay_weights: Array
    first_year: int
    notes: list[str]
    fertilizers: dict[str, Any] = field(default_factory=dict)
    pesticides: dict[str, Any] = field(default_factory=dict)
    tables: dict[str, pd.DataFrame] = field(default_factory=dict)
    _schedules: dict[tuple[str, float, str], dict[str, Any]] = field(default_factory=dict)

    def management(self, name: str, cells: Section) -> dict[str, Any]:
        """The keys of one field's [managements.NAME]."""
        if name.upper() == "WATER":
            return {"based_on": "water"}
        row = self.project.section("Management Field Data", required=True).named(
            "Field_ID|Mgmt_Field_ID", name, cells.sheet.path
        )
        kind = "Crop" if row.word("Landuse_Type_ID").upper().startswith("CROP") else "Non-Crop"
        default_cn = self.project.section("Global IDs Factors and Flags Data").all().word(f"Dflt_{kind}_RCN_ID")
        plan = (row.word("Mgmt_Schd_ID"), row.number("Random_Roughness", INCH, SMOOTH_MM), default_cn)
        keys = dict(self._schedules.get(plan) or self._schedules.setdefault(plan, self._schedule(*plan, row)))
        begins = int(row.number("Greg_Yr_for_1st_Yr_of_Rotation", default=self.first_year))
        keys |= {
            "rotation_offset_years": (1 - begins) % keys.pop("years"),
            "rock_cover": row.number("Percent_Rock_Cover", default=0) / 100,
            "cover_effectiveness": _COVER_EFFECTIVENESS.get(int(row.number("Interrill_Erosion_Code", default=3)), 0.05),
        }
        if (spacing_m := row.number("Terrace_Horizontal_Distance", FOOT)) > 0:
            keys |= {"terrace_spacing_m": spacing_m, "terrace_grade": row.number("Terrace_Grade")}
        if drain := row.word("Tile_Drain_ID"):
            tile = self.project.section("Tile Drain Data", required=True).named("Tile_Drain_ID", drain, row.sheet.path)
            keys |= {
                "tile_drained": True,
                "tile_rate_mm_day": tile.number("Drain_Rate", INCH),
                "tile_depth_m": tile.number("Invert_Depth", INCH) / 1000,
            }
        return known(keys)

    def _schedule(self, name: str, roughness_mm: float, default_cn: str, asker: Section) -> dict[str, Any]:
        events = self.project.section("Management Schedule Data", required=True).named(
            "Mgmt_Schd_ID", name, asker.sheet.path
        )
        schedule, file = Schedule(self.project, events), f"cover_{len(self.tables) + 1}_{column_key(name)}.csv"
        self.tables[file] = schedule.cover_table(self.decay_weights, default_cn, roughness_mm)
        if not (schedule.has_curve_number or default_cn):
            self.notes.append(
                f"Schedule {name} names no curve number, so that of bare fallow (77/86/91/94) is used. Check {file}."
            )
        if schedule.unknown_effects:
            self.notes.append(f"Schedule {name}: effect code {sorted(schedule.unknown_effects)} is not carried over.")
        operations = [
            {**_dated(day), **application}
            for day, event in zip(schedule.days.tolist(), schedule.events, strict=True)
            for application in self._applications(event)
        ]
        contours = {} if math.isnan(schedule.row_grade) else {"contoured": True, "row_grade": schedule.row_grade}
        if contours:
            self.notes.append(f"Schedule {name} is taken as contoured throughout its rotation.")
        return {"cover": file, "years": schedule.years, "cover_factor": schedule.fixed_cover, **contours} | (
            {"operations": operations} if operations else {}
        )

    def _applications(self, event: Section) -> list[dict[str, Any]]:
        applications, asker = [], event.sheet.path
        if name := event.word("Fertilizer_Application_ID"):
            dose = self.project.section("Fertilizer Application Data", required=True).named(
                "Application_ID", name, asker
            )
            product = dose.word("Name_ID|Reference_ID|Fertilizer_Name_ID")
            shares = self.project.section("Fertilizer Reference Data", required=True).named(
                "Reference_ID|Fertilizer_Reference_ID", product, dose.sheet.path
            )
            self.fertilizers[product] = {
                key: shares.number(column, default=0) for key, column in _FERTILIZER_COLUMNS.items()
            }
            self.fertilizers[product]["organic_carbon"] = round(
                shares.number("Organic_Matter", default=0) * CARBON_PER_ORGANIC_MATTER, 5
            )
            applications += _applied({"do": "fertilize", "fertilizer": product}, dose)
        for name in filter(None, (event.word(f"Pest_App_ID_{number}") for number in range(1, 6))):
            dose = self.project.section("Pesticide Application Data", required=True).named(
                "Application_ID", name, asker
            )
            product = dose.word("Reference_ID")
            traits = self.project.section("Pesticide Reference Data", required=True).named(
                "Pesticide_Reference_ID|Reference_ID", product, dose.sheet.path
            )
            self.pesticides[product] = known({key: traits.number(column) for key, column in _PESTICIDE_COLUMNS.items()})
            applications += _applied({"do": "spray", "pesticide": product}, dose)
        return applications


def _applied(keys: dict[str, Any], dose: Section) -> list[dict[str, Any]]:
    rate_kg_ha, depth_mm = dose.number("Application_Rate", LB_ACRE), dose.number("Depth", INCH)
    return [
        keys | {"rate_kg_ha": round(rate_kg_ha, 4)} | ({"depth_mm": round(depth_mm, 1)} if depth_mm > 0 else {})
    ] * (rate_kg_ha > 0)


def _dated(day: int) -> dict[str, Any]:
    date = pd.Timestamp("2001-01-01") + pd.Timedelta(days=day % DAYS_IN_YEAR)
    return {"year": day // DAYS_IN_YEAR + 1, "on": f"{date.day} {MONTHS[date.month - 1].title()}"}
