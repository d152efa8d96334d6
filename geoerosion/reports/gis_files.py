"""Writes maps, layers, and the QGIS project that shows them."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from xml.etree.ElementTree import Element

from geoerosion.numerics.records import Array
from geoerosion.reports.styling import field_fill, map_renderer
from geoerosion.results.folder import LAYERS_FILE, QGIS_FILE, SPARE_QGIS_FILE
from geoerosion.results.layers import Layers
from geoerosion.results.registry import MapOutput
from gis_io.display.qgis_project import ProjectLayer, was_saved_by_qgis, write_qgis_project
from gis_io.display.styles import qml
from gis_io.grid import Grid
from gis_io.rasters import write_map
from gis_io.vectors import write_geopackage

# From the top down, and whether it is shown at first
_LAYER_TITLES = {
    "outlet": ("Outlet", True),
    "impoundments": ("Ponds", True),
    "barriers": ("Wind barriers", True),
    "basin_sites": ("Sites for basins", False),
    "gullies": ("Gullies (place unvalidated)", True),
    "waterway_sites": ("Sites for waterways", False),
    "reaches": ("Reaches", True),
    "strips": ("Strips and waterways", True),
    "fields": ("Fields", True),
    "wind_regions": ("Wind regions", False),
    "boundary": ("Basin", True),
    "cells": ("Cells", False),
}
_EROSION = (
    "total_erosion",
    "water_erosion",
    "wind_erosion",
    "gross_erosion",
    "net_water_erosion",
    "tillage_erosion",
    "dominant_agent",
    "tolerance_ratio",
)
_GROUPS = {
    "wind_": "Wind",
    "pm10": "Wind",
    "delivered_": "Sources",
    "outlet_": "Sources",
    "reach_": "Sources",
    "": "Land",
}


def write_layers(folder: Path, layers: Layers, renderers: Mapping[str, Element]) -> list[ProjectLayer]:
    """Those that have shapes. Returns the ones worth a place in a QGIS project."""
    drawn = {name: layer for name, layer in layers.items() if layer.empty or layer.geometry.notna().any()}
    if "boundary" not in drawn:
        return []
    write_geopackage(folder / LAYERS_FILE, drawn, {name: qml(renderers[name]) for name in drawn})
    listed = {
        name: ProjectLayer(title, f"{LAYERS_FILE}|layername={name}", renderers[name], shown)
        for name, (title, shown) in _LAYER_TITLES.items()
        if name in drawn and len(drawn[name])
    }
    if len(drawn.get("outlet", ())) > 1:
        listed["outlet"] = listed["outlet"]._replace(title="Outlets", shown=False)
        listed["boundary"] = listed["boundary"]._replace(title="Simulated land")
    if "fields" in listed:
        if "tolerance_ratio" in drawn["fields"]:
            listed["filled"] = ProjectLayer("Fields by soil loss", listed["fields"].source, field_fill(), shown=False)
        listed["fields"] = listed["fields"]._replace(labelled_by="field_id")
    return list(listed.values())


def write_maps(folder: Path, maps: Iterable[tuple[str, Array, MapOutput]], grid: Grid) -> dict[str, ProjectLayer]:
    """Each under its name, with its style beside it."""
    (folder / "maps").mkdir(exist_ok=True)
    written = {}
    for name, values, output in maps:
        write_map(folder / "maps" / f"{name}.tif", values, grid, output.unit, output.description)
        (folder / "maps" / f"{name}.qml").write_text(qml(renderer := map_renderer(name, output)), encoding="utf-8")
        title = output.description + f" ({output.unit})" * (output.unit != "1")
        written[name] = ProjectLayer(title, f"maps/{name}.tif", renderer, name == "hillshade", "", name == "hillshade")
    return written


def in_groups(maps: Mapping[str, ProjectLayer]) -> list[ProjectLayer]:
    """A run's maps: the hillshade, over the erosion, over the rest."""
    groups: dict[str, list[ProjectLayer]] = {group: [] for group in ("", "Erosion", *_GROUPS.values())}
    for name in dict.fromkeys([*(name for name in _EROSION if name in maps), *maps]):
        group = next(group for start, group in _GROUPS.items() if name.startswith(start))
        group = "Erosion" if name in _EROSION else "" if maps[name].darkens else group
        groups[group].append(maps[name]._replace(group=group, shown=maps[name].shown or name == _EROSION[0]))
    return [layer for layers in groups.values() for layer in layers]


def write_qgis(draft: Path, folder: Path, title: str, layers: list[ProjectLayer], grid: Grid | None) -> None:
    """Into the `draft` of a `folder`. A project there that the user has saved stays, and shows the new files."""
    name = SPARE_QGIS_FILE if was_saved_by_qgis(folder / QGIS_FILE) else QGIS_FILE
    write_qgis_project(draft / name, title, layers, grid)
