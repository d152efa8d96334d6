"""QGIS project files (.qgz)."""

import functools
import zipfile
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element, SubElement

import pyproj

from gis_io.display.styles import document, labelling
from gis_io.grid import Grid

_MARK = b"written by geoerosion"  # the zip's comment, which QGIS drops when it saves
_MULTIPLY = "6"
_BORDER = 0.04


class ProjectLayer(NamedTuple):
    title: str
    source: str  # relative to the project; a GeoPackage's has "|layername="
    renderer: Element | None  # a project ignores the styles beside and inside its files
    shown: bool = True
    group: str = ""
    darkens: bool = False  # multiplies what lies below, as a hillshade should
    labelled_by: str = ""  # an attribute


def write_qgis_project(path: Path, title: str, layers: Sequence[ProjectLayer], grid: Grid | None) -> None:
    """The first layer lies on top. The view opens on the grid."""
    root = Element("qgis", projectname=title, version="3.22.0")
    SubElement(root, "title").text = title
    tree, listed = SubElement(root, "layer-tree-group"), SubElement(root, "projectlayers")
    groups: dict[str, Element] = {}
    for number, layer in enumerate(layers):
        if layer.group and layer.group not in groups:
            expanded = "0" if groups else "1"
            groups[layer.group] = SubElement(
                tree, "layer-tree-group", name=layer.group, checked="Qt::Checked", expanded=expanded
            )
        listed.append(element := _map_layer(f"geoerosion_{number:03}", layer, grid))
        SubElement(
            groups.get(layer.group, tree),
            "layer-tree-layer",
            id=element.findtext("id", ""),
            name=layer.title,
            source=element.findtext("datasource", ""),
            providerKey=element.findtext("provider", ""),
            checked="Qt::Checked" if layer.shown else "Qt::Unchecked",
            expanded=str(int(layer.shown and not layer.darkens)),
        )
    properties = SubElement(root, "properties")
    SubElement(SubElement(properties, "Paths"), "Absolute", type="bool").text = "false"
    if grid:
        SubElement(SubElement(properties, "SpatialRefSys"), "ProjectionsEnabled", type="int").text = "1"
        SubElement(root, "projectCrs").append(_crs(grid.crs))
        _add_view(root, grid)
    with zipfile.ZipFile(path, "w") as archive:
        archive.comment = _MARK
        archive.writestr(zipfile.ZipInfo(f"{path.stem}.qgs"), document(root), zipfile.ZIP_DEFLATED)


def was_saved_by_qgis(path: Path) -> bool:
    """Whether there is a project that holds someone's own work."""
    try:
        with zipfile.ZipFile(path) as archive:
            return archive.comment != _MARK
    except (OSError, zipfile.BadZipFile):
        return False


def _map_layer(identity: str, layer: ProjectLayer, grid: Grid | None) -> Element:
    is_raster = layer.source.endswith(".tif")
    element = Element("maplayer", type="raster" if is_raster else "vector")
    texts = {
        "id": identity,
        "datasource": f"./{layer.source}",
        "layername": layer.title,
        "provider": "gdal" if is_raster else "ogr",
        "blendMode": _MULTIPLY if layer.darkens else "0",
    }
    for tag, text in texts.items():
        SubElement(element, tag).text = text
    if layer.renderer is not None and grid:
        SubElement(element, "srs").append(_crs(grid.crs))
        element.append(layer.renderer)
    if layer.labelled_by:
        element.set("labelsEnabled", "1")
        element.append(labelling(layer.labelled_by))
    return element


def _add_view(root: Element, grid: Grid) -> None:
    west, south, east, north = grid.bounds
    border_m = _BORDER * max(east - west, north - south)
    limits = {"xmin": west - border_m, "ymin": south - border_m, "xmax": east + border_m, "ymax": north + border_m}
    canvas = SubElement(root, "mapcanvas", name="theMapCanvas")
    SubElement(canvas, "units").text = "meters"
    extent = SubElement(canvas, "extent")
    for name, value in limits.items():
        SubElement(extent, name).text = str(value)
    SubElement(canvas, "destinationsrs").append(_crs(grid.crs))
    view = SubElement(root, "ProjectViewSettings")
    SubElement(view, "DefaultViewExtent", {name: str(value) for name, value in limits.items()}).append(_crs(grid.crs))


def _crs(crs: pyproj.CRS) -> Element:
    element = Element("spatialrefsys")
    SubElement(element, "wkt").text = crs.to_wkt()
    SubElement(element, "authid").text = _authority(crs)
    return element


@functools.lru_cache(maxsize=8)  # the search takes 0.1 s for a CRS that has no code
def _authority(crs: pyproj.CRS) -> str:
    return ":".join(crs.to_authority(min_confidence=100) or ())
