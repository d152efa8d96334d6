"""The candidates of a plan: the fields, what each could get, and what that would cost."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoerosion.inputs.farming.disturbance import is_tilled
from geoerosion.inputs.farming.managements import Management
from geoerosion.inputs.landscape.changes import applies_to, practised
from geoerosion.inputs.landscape.fields import ID, Fields, Parcels, fields_on, read_parcels
from geoerosion.inputs.loading import Inputs
from geoerosion.inputs.terrain.table_basin import TableBasin
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.project.schema.changes import TreatmentKeys
from geoerosion.project.schema.project import Project
from geoerosion.project.variants import overridden
from geoerosion.results.layers import basin_layers
from geoerosion.studies.place.practices import PracticeSection
from geoerosion.studies.place.structures import Structure, structures_of
from gis_io.errors import Report, input_error
from gis_io.text import key_of

UNTREATED = 0


@dataclass(frozen=True)
class Candidates:
    """An option is UNTREATED, or a practice's position from 1. A choice marks, by [field, option], what is done."""

    project: Project
    practices: dict[str, PracticeSection]
    fields: Fields  # each has a pixel of its own
    are_cells: bool
    management: Array  # [field, option] what most of the treated land has now
    treated_ha: Array
    length_m: Array
    cost: Array  # a year's; infinite where a practice does not apply
    structures: dict[tuple[int, int], Structure]  # by field and option

    def choice_of(self, plan: Array) -> Array:
        """From one option for each field."""
        return (plan[:, None] == np.arange(self.cost.shape[1])) & (plan != UNTREATED)[:, None]

    def cost_of(self, plan: Array) -> float:
        return float(self.cost[np.arange(len(plan)), plan].sum())

    def project_with(self, choice: Array) -> Project:
        """New managements come first, so that other practices are added to them; and strips last."""
        lists: dict[str, list[dict[str, Any]]] = {"changes": [], "windbreaks": [], "impoundments": []}
        for option, practice in sorted(enumerate(self.practices.values(), 1), key=lambda one: not one[1].management):
            if practice.changes_land and len(chosen := np.flatnonzero(choice[:, option])):
                keys = practice.model_dump(include=set(TreatmentKeys.model_fields), exclude_unset=True)
                lists["changes"].append(keys | self._place_of(chosen))
        for place, structure in self.structures.items():
            lists[structure.kind] += structure.sections * bool(choice[place])
        sections = {"land": {"changes": changes}} if (changes := lists.pop("changes")) else {}
        return overridden(self.project, sections | {name: rows for name, rows in lists.items() if rows}, "the plan")

    def _place_of(self, chosen: Array) -> dict[str, Any]:
        parcels = self.fields.parcels
        if self.are_cells:
            return {"cells": parcels.frame[ID].to_numpy()[chosen].tolist()}
        keys = {"where": parcels.path.absolute(), "features": [fid for row in chosen for fid in parcels.features[row]]}
        return keys | ({"layer": parcels.layer} if parcels.layer else {})

    def layer_of(self, choice: Array, cut_t_yr: Array) -> gpd.GeoDataFrame:
        """The treated fields, the best buy first."""
        rows, frame, names = np.flatnonzero(choice.any(axis=1)), self.fields.parcels.frame, ["", *self.practices]
        cost = np.where(choice, self.cost, 0).sum(axis=1).round(2)
        is_windbreak = np.array([False, *(bool(one.windbreak_height_m) for one in self.practices.values())])
        columns = {
            "field": frame[ID] if self.are_cells else [features[0] for features in self.fields.parcels.features],
            ID: frame[ID],
            "management": self.management[np.arange(len(choice)), choice.argmax(axis=1)],
            "practice": [" + ".join(np.array(names)[marks]) for marks in choice],
            "treated_ha": (self.treated_ha * choice).max(axis=1),
            "windbreak_m": (self.length_m * choice) @ is_windbreak,
            "strip_m": (self.length_m * choice) @ ~is_windbreak,
            "cost": cost,
            "cut_t_yr": cut_t_yr,
            "cost_per_t_yr": cost / np.where(cut_t_yr > 0, cut_t_yr, np.nan),
        }
        layer = gpd.GeoDataFrame(columns, geometry=frame.geometry.array, crs=frame.crs).iloc[rows]
        return layer.sort_values("cost_per_t_yr", kind="stable", ignore_index=True)


def candidates_of(
    inputs: Inputs, practices: dict[str, PracticeSection], path: Path | None, with_basins: bool, report: Report
) -> Candidates:
    """A field that reaches beyond the basin is treated, and paid for, as a whole."""
    basin, units, (fields, are_cells) = inputs.basin, len(inputs.managements), _fields(inputs, path, report)
    field_at, count = fields.field_at[basin.inside], len(fields.parcels.frame)
    within = field_at >= 0
    pairs = field_at[within].astype(np.int64) * units + inputs.landscape.pixel_unit[basin.inside][within]
    unit_ha = np.bincount(pairs, basin.pixel_areas_ha[within], count * units).reshape(count, units)
    whole_ha = unit_ha.sum(axis=1) if are_cells else fields.parcels.frame.area.to_numpy() / M2_PER_HA
    names, kinds = [one.name for one in inputs.managements], {one.name: one for one in inputs.managements}
    treated_ha, length_m, cost = np.zeros((3, count, len(practices) + 1))
    structures, management = {}, np.full(cost.shape, "", object)
    for option, (name, practice) in enumerate(practices.items(), 1):
        suits = {name: _suits(practice, one, inputs) for name, one in kinds.items()}
        suited_ha = unit_ha * [suits[name] for name in names]
        management[:, option] = pd.DataFrame(suited_ha.T).groupby(np.array(names)).sum().idxmax()
        treated_ha[:, option] = whole_ha * suited_ha.sum(axis=1) / unit_ha.sum(axis=1)
        possible, built, taken_ha = treated_ha[:, option] > 0, np.zeros(count, bool), np.zeros(count)
        # A dam cuts a cell in two, so cells cannot be the fields of a plan that has basins.
        if not practice.basin or (with_basins and not are_cells):
            for field, structure in structures_of(name, practice, inputs, fields).items():
                structures[field, option], built[field] = structure, True
                length_m[field, option], taken_ha[field] = structure.length_m, structure.taken_ha
        if practice.grassed_width_m:
            treated_ha[:, option] = taken_ha
        elif practice.management:
            taken_ha += treated_ha[:, option]
        price = practice.yearly_cost(treated_ha[:, option], taken_ha, length_m[:, option], built * practice.basin)
        cost[:, option] = np.where(possible & (built | practice.changes_land), np.round(price, 2), np.inf)
    return Candidates(inputs.project, practices, fields, are_cells, management, treated_ha, length_m, cost, structures)


def _suits(practice: PracticeSection, management: Management, inputs: Inputs) -> bool:
    """Land that has it already is no candidate."""
    if (practice.grassed_width_m or practice.basin) and not practice.only:
        return is_tilled(management)
    new = (
        not practice.changes_land
        or practice.windbreak_height_m
        or (practice.management and key_of(practice.management) != key_of(management.family))
        or practised(management, practice, inputs.catalogue) is not management
    )
    return bool(new) and applies_to(practice, management)


def _fields(inputs: Inputs, path: Path | None, report: Report) -> tuple[Fields, bool]:
    """Those that hold a pixel's centre; and whether they are the cells."""
    basin = inputs.basin
    if path and isinstance(basin, TableBasin):
        raise input_error(path, "", "the project has no DEM, so its cells are its fields", "Leave out --fields.")
    fields = fields_on(read_parcels(path, None, None, basin.grid, basin.dem, report), basin) if path else inputs.fields
    if fields is None:
        report.warn("There are no polygons of fields, so each cell is taken as one; --fields names others.")
        cells = basin_layers(basin, inputs.project.channels)["cells"][["cell_id", "geometry"]]
        parcels, pixel = Parcels(Path(), None, cells.rename(columns={"cell_id": ID}), []), np.flatnonzero(basin.inside)
        return Fields(parcels, basin.watershed.cell_index.flat[pixel], pixel, basin.watershed.cell_index), True
    if not len(kept := np.unique(fields.field_at[fields.field_at >= 0])):
        raise input_error(
            fields.parcels.path, "", "none of its polygons lies in the basin", "Check its CRS and extent."
        )
    own = np.isin(fields.field, kept)
    field_at = np.where(fields.field_at >= 0, np.searchsorted(kept, fields.field_at), -1)
    return Fields(
        fields.parcels.rows(kept), np.searchsorted(kept, fields.field[own]), fields.pixel[own], field_at
    ), False
