"""The candidates of a plan: the fields, what each could get, and what that would cost."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from geoerosion.inputs.farming.catalogue import load_catalogue
from geoerosion.inputs.farming.managements import Management, load_managements
from geoerosion.inputs.landscape.changes import applies_to, practices_of, require_known
from geoerosion.inputs.loading import Inputs
from geoerosion.inputs.terrain.table_basin import TableBasin
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import M2_PER_HA
from geoerosion.project.file import parse_toml, validated
from geoerosion.project.places import blame_in, blame_on, under
from geoerosion.project.schema.changes import TreatmentKeys
from geoerosion.project.schema.keys import FORMAT, Section, key
from geoerosion.project.schema.project import Project
from geoerosion.project.variants import overridden
from geoerosion.results.layers import basin_layers
from geoerosion.weather.windgen import DIRECTIONS, SECTOR_DEG, sector_of
from gis_io.errors import Report, input_error
from gis_io.grid import transformer
from gis_io.rasters import is_raster
from gis_io.text import key_of
from gis_io.vectors import rasterize, read_layer

UNTREATED = 0
_ERODING_WIND_M_S = 8.0
_FACING = math.cos(math.radians(60))  # an edge faces a wind within this of head-on


class PracticeSection(TreatmentKeys):
    cost_per_ha: float = key(0.0, "its cost for each hectare that it applies to", ge=0, le=1e12)
    cost_per_field: float = key(0.0, "a fixed cost for each field", ge=0, le=1e12)
    windbreak_height_m: float | None = key(None, "the height of a windbreak along the windward edges", ge=0.01, le=100)
    windbreak_porosity: float = key(0.4, "its optical porosity", ge=0, le=1)
    windbreak_width_m: float = key(3.0, "its width", ge=0, le=1000)
    windbreak_faces_deg: list[float] = key([], "the winds that it faces, clockwise from true north")
    cost_per_m: float = key(0.0, "its cost for each metre", ge=0, le=1e12)

    @property
    def changes_land(self) -> bool:
        return bool(self.management or practices_of(self))


class PracticesFile(Section):
    format: Literal[1] = key(FORMAT, "format = 1")
    practices: dict[str, PracticeSection] = key(..., "[practices.NAME] sections", min_length=1)


@dataclass(frozen=True)
class Candidates:
    """A plan is an array with each field's option: UNTREATED, or a practice's position from 1."""

    project: Project
    practices: dict[str, PracticeSection]
    fields: gpd.GeoDataFrame  # field, basin_ha
    field_keys: dict[str, Any]  # of a change, that name the fields' file; none if they are cells
    field_at: Array  # on the basin's grid; -1 where there is none
    management: Array  # [field, option] what most of the treated land has now
    treated_ha: Array
    windbreak_m: Array
    cost: Array  # infinite where a practice does not apply
    windbreaks: dict[tuple[int, int], list[dict[str, Any]]]  # their sections, by field and option

    def cost_of(self, plan: Array) -> float:
        return float(self.cost[np.arange(len(plan)), plan].sum())

    def project_with(self, plan: Array) -> Project:
        changes, windbreaks = [], []
        for option, practice in enumerate(self.practices.values(), 1):
            chosen = np.flatnonzero(plan == option)
            if len(chosen) and practice.changes_land:
                keys = practice.model_dump(include=set(TreatmentKeys.model_fields), exclude_unset=True)
                ids = self.fields["field"].to_numpy()[chosen].tolist()
                changes.append(keys | self.field_keys | {"features" if self.field_keys else "cells": ids})
            windbreaks += [one for field in chosen for one in self.windbreaks.get((int(field), option), [])]
        sections = ({"land": {"changes": changes}} if changes else {}) | (
            {"windbreaks": windbreaks} if windbreaks else {}
        )
        return overridden(self.project, sections, "the plan")


def read_practices(source: Mapping[str, Mapping[str, Any]] | Path, project: Project) -> dict[str, PracticeSection]:
    label = source if isinstance(source, Path) else "practices"
    content = parse_toml(source) if isinstance(source, Path) else {"practices": source}
    practices, report = validated(content, PracticesFile, label).practices, Report()
    known = load_managements(project, load_catalogue(project, blame_on(project), Report()), blame_on(project), Report())
    for name, practice in practices.items():
        blame = under(blame_in(label), "practices", name)
        with report.collecting():
            if not (practice.changes_land or practice.windbreak_height_m):
                raise blame((), "it changes nothing", "Give a management, a key such as contoured, or a windbreak.")
            if not any(key.startswith("cost_") for key in practice.model_fields_set):
                raise blame((), "it has no cost", "Give cost_per_ha, cost_per_field, or a windbreak's cost_per_m.")
            if practice.cost_per_m and not practice.windbreak_height_m:
                raise blame(("cost_per_m",), "there is no windbreak", "Give windbreak_height_m, or cost_per_ha.")
            require_known(practice, [one.name for one in known.values()], blame)
    report.raise_faults()
    return practices


def candidates_of(
    inputs: Inputs, practices: dict[str, PracticeSection], fields: Path | None, report: Report
) -> Candidates:
    """A field that reaches beyond the basin is treated, and paid for, as a whole."""
    frame, field_keys, field_at = _fields(inputs, fields, report)
    basin, units = inputs.basin, len(inputs.managements)
    within = field_at[basin.inside] >= 0
    pairs = field_at[basin.inside][within].astype(np.int64) * units + inputs.landscape.pixel_unit[basin.inside][within]
    unit_ha = np.bincount(pairs, basin.pixel_areas_ha[within], len(frame) * units).reshape(len(frame), units)
    frame, names = frame.assign(basin_ha=unit_ha.sum(axis=1)), [one.name for one in inputs.managements]
    whole_ha = frame.area.to_numpy() / M2_PER_HA if field_keys else unit_ha.sum(axis=1)
    treated_ha, windbreak_m, cost = np.zeros((3, len(frame), len(practices) + 1))
    windbreaks, management = {}, np.full(cost.shape, "", object)
    for option, (name, practice) in enumerate(practices.items(), 1):
        suited = [_suits(practice, one) for one in inputs.managements]
        management[:, option] = pd.DataFrame((unit_ha * suited).T).groupby(np.array(names)).sum().idxmax()
        treated_ha[:, option] = whole_ha * unit_ha[:, suited].sum(axis=1) / unit_ha.sum(axis=1)
        possible = treated_ha[:, option] > 0
        if practice.windbreak_height_m:
            for field in np.flatnonzero(possible & (inputs.weather.wind is not None)):
                lines = _windward_edges(frame.geometry.iloc[field], practice, inputs)
                windbreaks[int(field), option] = [_windbreak(line, practice, inputs) for line in lines]
                windbreak_m[field, option] = shapely.length(lines).sum()
            possible &= practice.changes_land | (windbreak_m[:, option] > 0)
        price = practice.cost_per_field + practice.cost_per_ha * treated_ha[:, option]
        cost[:, option] = np.where(possible, np.round(price + practice.cost_per_m * windbreak_m[:, option], 2), np.inf)
        if not possible.any():
            report.warn(f"{name} applies to no field; check its `only`, and for a windbreak that wind is computed.")
    return Candidates(
        inputs.project, practices, frame, field_keys, field_at, management, treated_ha, windbreak_m, cost, windbreaks
    )


def _suits(practice: PracticeSection, management: Management) -> bool:
    """Land that has it already is no candidate."""
    new = (
        practice.windbreak_height_m
        or (practice.management and key_of(practice.management) != key_of(management.family))
        or any(value != getattr(management.settings, name) for name, value in practices_of(practice).items())
    )
    return bool(new) and applies_to(practice, management)


def _fields(inputs: Inputs, path: Path | None, report: Report) -> tuple[gpd.GeoDataFrame, dict[str, Any], Array]:
    basin, land, layer = inputs.basin, inputs.project.land, None
    if path and isinstance(basin, TableBasin):
        raise input_error(path, "", "the project has no DEM, so its cells are its fields", "Leave out --fields.")
    if path is None and land.map and not is_raster(land.map):
        path, layer = land.map, land.layer
    if path is None:
        report.warn("There are no polygons of fields, so each cell is taken as one; --fields names others.")
        cells = basin_layers(basin, inputs.project.channels)["cells"]
        return cells[["cell_id", "geometry"]].rename(columns={"cell_id": "field"}), {}, basin.watershed.cell_index
    frame = read_layer(path, "polygons", basin.grid, basin.dem.source_crs, report, layer)
    position = np.where(basin.inside, rasterize(frame.geometry, np.arange(len(frame)), basin.grid), -1)
    if not len(used := np.unique(position[position >= 0])):
        raise input_error(path, "", "none of its polygons lies in the basin", "Check its CRS and extent.")
    fields = gpd.GeoDataFrame({"field": frame.index[used]}, geometry=frame.geometry.array[used], crs=frame.crs)
    field_keys = {"where": path.absolute()} | ({"layer": layer} if layer else {})
    return fields, field_keys, np.where(position >= 0, np.searchsorted(used, position), -1)


def erosive_wind_deg(inputs: Inputs) -> float:
    """The direction from which the wind has most power to move soil."""
    assert inputs.weather.wind
    speed_m_s, from_deg = inputs.weather.wind
    strong = speed_m_s > min(_ERODING_WIND_M_S, 0.9 * speed_m_s.max())
    return float(np.bincount(sector_of(from_deg[strong]), speed_m_s[strong] ** 3, DIRECTIONS).argmax() * SECTOR_DEG)


def _windward_edges(field: shapely.Geometry, practice: PracticeSection, inputs: Inputs) -> Array:
    """The outline is first smoothed, as a cell's follows the pixels."""
    true_deg = practice.windbreak_faces_deg or [erosive_wind_deg(inputs)]
    winds = np.radians(list(map(inputs.basin.grid.compass().grid_bearing_deg, true_deg)))
    parts, edges = shapely.get_parts(field.simplify(1.5 * inputs.basin.grid.pixel_m)), []
    for polygon in parts[shapely.get_dimensions(parts) == 2]:
        corners = shapely.get_coordinates(polygon.exterior)[:: 1 if polygon.exterior.is_ccw else -1]
        east, north = np.diff(corners, axis=0).T
        facing = (np.cos(np.arctan2(north, -east)[:, None] - winds) > _FACING).any(axis=1)
        edges += list(shapely.linestrings(np.stack([corners[:-1], corners[1:]], axis=1))[facing])
    lines = shapely.line_merge(shapely.multilinestrings(edges) if edges else shapely.MultiLineString())
    lines = shapely.get_parts(shapely.clip_by_rect(lines, *inputs.basin.dem.grid.bounds))
    return lines[shapely.length(lines) > 0]


def _windbreak(line: shapely.Geometry, practice: PracticeSection, inputs: Inputs) -> dict[str, Any]:
    dem = inputs.basin.dem
    points = np.column_stack(transformer(dem.grid.crs, dem.source_crs).transform(*shapely.get_coordinates(line).T))
    return {
        "line": points.round(7 if dem.source_crs.is_geographic else 2).tolist(),
        "height_m": practice.windbreak_height_m,
        "porosity": practice.windbreak_porosity,
        "width_m": practice.windbreak_width_m,
    }
