"""Turns an AnnAGNPS management schedule into a dated cover table, by RUSLE's bookkeeping of roots and residue."""

import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from geoerosion.land.field_work.tillage import SMOOTH_MM
from geoerosion.land.plants.cover import DAYS_IN_YEAR
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import KG_HA_CM_PER_LB_ACRE_INCH
from geoerosion.weather.dates import common_day_index
from gis_io.dates import dates_from
from gis_io.programs.annagnps import FOOT, INCH, LB_ACRE, AnnAgnpsProject, Section

DISTURB, ADD_OWN_RESIDUE, ADD_OTHER_RESIDUE, REMOVE_RESIDUE, HARVEST, GROW, KILL, REGROW = range(
    2, 10
)  # RUSLE's effect codes
BARE_FALLOW = (77.0, 86.0, 91.0, 94.0)
_GROWTH_STEP_DAYS, _CLOSING_DAYS = 15, 60
_SETTLING_YEARS = 6
_RIDGE_MM = {1: 0, 2: 32, 3: 63, 4: 89, 5: 127, 6: 175}  # the middle of each height code's class
_WHEAT_DECAY_1_DAY, _WHEAT_COVER_HA_KG = 0.008, 5.3e-4
_YEAR = np.arange("2001-01-01", "2002-01-01", dtype="datetime64[D]")


def decay_weights(half_month_rain_mm: Array, air_c: Array) -> Array:
    """A day's worth in the decay of residue: the lesser of RUSLE's moisture and temperature terms (recalled)."""
    relative = (np.maximum(air_c * 1.8 + 32 + 46, 0) / (90 + 46)) ** 2
    return np.clip(np.minimum(half_month_rain_mm / (2.6 * INCH), 2 * relative - relative**2), 0, 1)


def event_days(events: Section) -> Array:
    """Days of the rotation, from 0. An event without a date is on its first day."""
    month, day, year = (events.numbers(f"Event_{part}", default=1) for part in ("Month", "Day", "Year"))
    dates = dates_from(2000, month, day)
    events.sheet.refuse(
        np.isnat(dates) | (year < 1) | (year > 100), "event_day", "is not a day of a rotation", "Mend the date."
    )
    return ((year - 1) * DAYS_IN_YEAR + common_day_index(dates)).astype(np.int64)


@dataclass
class _Field:
    """Masses are in kg/ha, and those below ground are of the top 100 mm."""

    growth: Array = field(default_factory=lambda: np.zeros((1, 3)))  # roots, canopy and fall height, every 15 days
    age_days: int = 0
    crop_residue: float = 0.0  # that the standing crop has yet to give
    surface: float = 0.0
    buried: float = 0.0
    dead_roots: float = 0.0
    living_roots: float = 0.0
    litter_cover: float = 0.0  # of land that is not cropped
    decay_1_day: tuple[float, float] = (_WHEAT_DECAY_1_DAY, _WHEAT_DECAY_1_DAY)
    cover_ha_kg: float = _WHEAT_COVER_HA_KG
    curve_number: Array = field(default_factory=lambda: np.full(4, np.nan))
    coming_curve_number: Array = field(default_factory=lambda: np.full(4, np.nan))
    ridge_mm: float = 0.0


class Schedule:
    """One schedule, with the crops, operations and curve numbers that it names."""

    def __init__(self, project: AnnAgnpsProject, events: Section) -> None:
        self._project, self._asker, self._field = project, events.sheet.path, _Field()
        self.days = event_days(events)
        self.events = [events.rows(row) for row in range(len(events))]
        self.years = int(self.days.max()) // DAYS_IN_YEAR + 1
        self.has_curve_number = bool((events.text("Curve_Number_ID") != "").any())
        self.row_grade, self.fixed_cover = math.nan, math.nan  # NaN without contours, and without a constant C
        self.unknown_effects: set[int] = set()

    def _named(self, title: str, column: str, name: str, asker: Path | None = None) -> Section:
        return self._project.section(title, required=True).named(column, name, asker or self._asker)

    def cover_table(self, weights: Array, default_curve_number: str, roughness_mm: float) -> pd.DataFrame:
        """The rotation runs until its residue has settled. `weights` are `decay_weights` by day of the year."""
        length, land, rows = self.years * DAYS_IN_YEAR, self._field, {}
        land.curve_number = land.coming_curve_number = (
            self._curve_number(default_curve_number) if default_curve_number else np.array(BARE_FALLOW)
        )
        for today in range(length * (1 + math.ceil(_SETTLING_YEARS / self.years))):
            day = today % length
            row: dict[str, float] = {}
            for event in np.flatnonzero(self.days == day):
                row |= self._carry_out(self.events[event])
            row |= self._live(weights[day % DAYS_IN_YEAR])
            if day % _GROWTH_STEP_DAYS == 0 or day in self.days or (day + 1) % length in self.days:
                date = _YEAR[day % DAYS_IN_YEAR].item()
                rows[day] = {"year": day // DAYS_IN_YEAR + 1, "month": date.month, "day": date.day, **row}
        table = pd.DataFrame(rows.values())
        if "tilled_share" not in table:
            table = table.assign(
                roughness_mm=roughness_mm,
                final_roughness_mm=roughness_mm,
                ridge_height_mm=land.ridge_mm,
                ridge_spacing_mm=760,
            )
        return table.round(4)

    def _curve_number(self, name: str) -> Array:
        row = self._named("Runoff Curve Number Data", "Curve_Number_ID", name)
        return np.array([row.numbers(f"CN_{group}|Curve_Number_{group}", required=True)[0] for group in "ABCD"])

    def _carry_out(self, event: Section) -> dict[str, Any]:
        """Returns what goes into the day's row."""
        land, name, crop, row = self._field, event.word("Mgmt_Operation_ID"), event.word("New_Crop_ID"), {}
        if contour := event.word("Contour_ID"):
            rows = self._named("Contour Data", "Contour_ID", contour)
            land.ridge_mm, self.row_grade = (
                _RIDGE_MM.get(int(rows.number("Ridge_Height_Code", default=1)), 0),
                rows.number("Furrow_Slope", default=0),
            )
        if curve := event.word("Curve_Number_ID"):
            land.coming_curve_number = self._curve_number(curve)
            land.curve_number = land.curve_number if crop else land.coming_curve_number
        if non_crop := event.word("New_Non-Crop_ID"):
            self._cover_with(self._named("Non-Crop Data", "Non-Crop_ID", non_crop))
        operation = self._named("Management Operation Data", "Mgmt_Operation_ID", name) if name else event.rows([False])
        effects = [
            int(operation.number(f"Effect_Code_{number:02}|Effect_Code_{number}", default=1)) for number in range(1, 6)
        ]
        amount = event.number("Operation_Residue_Change", LB_ACRE)
        before = land.surface
        for effect in effects:
            if effect in (ADD_OWN_RESIDUE, HARVEST, KILL):
                land.surface += land.crop_residue if math.isnan(amount) or effect == KILL else amount
                land.crop_residue, land.growth = 0.0, np.zeros((1, 3)) if effect == KILL else land.growth
            elif effect == ADD_OTHER_RESIDUE:
                land.surface += operation.number("Added_Surface_Residue", LB_ACRE, 0) if math.isnan(amount) else amount
            elif effect == REMOVE_RESIDUE:  # that of the crop just cut, or else all
                land.surface = max(0.0, land.surface - amount) if amount > 0 else before * (land.surface > before)
            elif effect == DISTURB:
                row = self._disturb(operation)
            elif effect not in (0, 1, GROW, REGROW):
                self.unknown_effects.add(effect)
        if crop:
            self._grow(crop)
        return row | ({"operation": name or crop or non_crop} if name or crop or non_crop else {})

    def _cover_with(self, row: Section) -> None:
        land = self._field
        land.growth = np.array(
            [
                [
                    row.number("Annual_Root_Mass", LB_ACRE, 0),
                    row.number("Annual_Cover_Ratio", default=0),
                    row.number("Annual_Rain_Fall_Height", FOOT, 0),
                ]
            ]
        )
        land.litter_cover, self.fixed_cover = (
            row.number("Surface_Cover_Residue|Surface_Residue_Cover", default=0) / 100,
            row.number("USLE_C_Fctr"),
        )

    def _grow(self, name: str) -> None:
        land, crop = self._field, self._named("Crop Data", "Crop_ID", name)
        stages = self._named("Crop Growth Data", "Crop_Growth_ID|Crop_ID", name)
        growth = np.column_stack(
            [
                stages.numbers("Root_Mass", LB_ACRE, 0),
                stages.numbers("Canopy_Cover", default=0),
                stages.numbers("Rain_Fall_Height", FOOT, 0),
            ]
        )
        # Zeros pad the table to 24 rows; the crop stays as it last was.
        land.growth, land.age_days, land.litter_cover = (
            growth[: max(np.flatnonzero(growth.any(axis=1)), default=0) + 1],
            0,
            0.0,
        )
        land.crop_residue = (
            crop.number("Yield_Units_Harvested", LB_ACRE, 0)
            * crop.number("Yield_Unit_Mass", default=1)
            * crop.number("Residue_Mass_Ratio", default=0)
        )
        above = crop.number("Surface_Decomp", default=_WHEAT_DECAY_1_DAY)
        land.decay_1_day = above, crop.number("Sub-surface_Decomp", default=above)
        masses = {share: crop.number(f"Crop_Residue_{share:.0%}", LB_ACRE) for share in (0.3, 0.6, 0.9)}
        land.cover_ha_kg = float(
            np.mean([-math.log(1 - share) / mass for share, mass in masses.items() if mass > 0] or [_WHEAT_COVER_HA_KG])
        )

    def _disturb(self, operation: Section) -> dict[str, Any]:
        land, share = self._field, operation.number("Area_Disturbed", default=100) / 100
        cover = (
            -math.expm1(-land.cover_ha_kg * land.surface)
            * operation.number("Residue_Cover_Remaining", default=100)
            / 100
        )
        by_cover = -math.log1p(-min(cover, 1 - 1e-12)) / land.cover_ha_kg
        left = (
            land.surface * weight / 100
            if (weight := operation.number("Residue_Weight_Remaining")) >= 0
            else min(by_cover, land.surface)
        )
        land.buried += (
            share * (land.surface - left) * 100 / max(operation.number("Operation_Tillage_Depth", INCH, 100), 100)
        )
        land.surface -= share * (land.surface - left)
        final_mm = operation.number("Final_Random_Roughness", INCH, SMOOTH_MM)
        binding = 0.2 - 0.8 * math.expm1(
            -0.0012 * (land.living_roots + land.dead_roots + land.buried) / (10 * KG_HA_CM_PER_LB_ACRE_INCH)
        )
        fresh_mm = SMOOTH_MM + (operation.number("Initial_Random_Roughness", INCH, final_mm) - SMOOTH_MM) * binding
        roughness_mm = max(final_mm, share * fresh_mm + (1 - share) * final_mm)
        return {
            "tilled_share": share,
            "roughness_mm": roughness_mm,
            "final_roughness_mm": final_mm,
            "ridge_height_mm": land.ridge_mm,
            "ridge_spacing_mm": 760,
        }

    def _live(self, weight: float) -> dict[str, Any]:
        """A day's growth and decay. Roots that the growth table loses become dead roots."""
        land = self._field
        roots, canopy, fall_m = (
            float(np.interp(land.age_days / _GROWTH_STEP_DAYS, np.arange(len(column)), column))
            for column in land.growth.T
        )
        land.dead_roots += max(0.0, land.living_roots - roots)
        land.living_roots, land.age_days = roots, land.age_days + 1
        above, below = (math.exp(-rate * weight) for rate in land.decay_1_day)
        land.surface, land.buried, land.dead_roots = land.surface * above, land.buried * below, land.dead_roots * below
        land.curve_number = land.curve_number + (land.coming_curve_number - land.curve_number) / max(
            1, _CLOSING_DAYS - land.age_days
        )
        return {
            "canopy_cover": min(canopy, 1),
            "plant_height_m": 2 * fall_m,
            "leaf_area_index": -math.log(1 - min(canopy, 0.95))
            / 0.65
            * (roots > 10),  # paved land has a canopy but no roots
            "stem_area_index": 0,
            "residue_cover": 1 - (1 - min(land.litter_cover, 1)) * math.exp(-land.cover_ha_kg * land.surface),
            "root_kg_ha": min(roots + land.dead_roots, 1e5),
            "buried_residue_kg_ha": min(land.buried, 1e5),
            "root_depth_m": 1.0 * (roots > 0),
            "curve_number": "/".join(f"{number:.1f}" for number in land.curve_number),
        }
