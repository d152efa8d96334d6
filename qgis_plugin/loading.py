"""Loads results into the open project: the few layers that matter on top and visible, the rest in closed groups.

The layers and their styles are taken from the QGIS project that geoerosion wrote, so the two cannot differ.
"""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis import utils
from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingLayerPostProcessorInterface,
    QgsProject,
    QgsVectorLayer,
)

_FOLDER, _GROUP, _RANK = "geoerosion/folder", "geoerosion/group", "geoerosion/rank"
_BACKGROUND = ("outlet", "reaches", "boundary", "impoundments", "barriers", "hillshade")
_UNGROUPED = "More"
_placers: list[_Placer] = []  # QGIS would drop the Python half of one that nothing refers to


def load_on_completion(folder: Path, title: str, context: QgsProcessingContext) -> None:
    """Processing adds the layers afterwards, if it was asked to load results."""
    if context.project() is None or not (path := _project_in(folder)):
        return
    written = QgsProject()
    written.read(str(path))
    nodes = sorted(written.layerTreeRoot().findLayers(), key=lambda node: not _matters(node))
    _placers[:] = [placer for placer in _placers if placer.unplaced]
    unplaced = set(range(len(nodes)))
    placers = [_Placer(title, unplaced) for _ in nodes]
    _placers.extend(placers)
    for rank, (node, placer) in enumerate(zip(nodes, placers)):
        layer = node.layer().clone()
        layer.setCustomProperty(_FOLDER, str(folder))
        layer.setCustomProperty(_GROUP, "" if _matters(node) else node.parent().name() or _UNGROUPED)
        layer.setCustomProperty(_RANK, rank)
        context.temporaryLayerStore().addMapLayer(layer)
        details = QgsProcessingContext.LayerDetails(layer.name(), context.project(), "")
        details.forceName = True
        details.setPostProcessor(placer)
        context.addLayerToLoadOnCompletion(layer.id(), details)


def unload(folder: Path, project: QgsProject) -> None:
    """The layers of an earlier run into the folder, whose files Windows could not replace while they are open."""
    earlier = [layer for layer in project.mapLayers().values() if layer.customProperty(_FOLDER) == str(folder)]
    project.removeMapLayers(
        [layer.id() for layer in earlier if not (isinstance(layer, QgsVectorLayer) and layer.isEditable())]
    )
    if (group := _group_of(folder, project.layerTreeRoot())) is not None:
        group.removeChildrenGroupWithoutLayers()
        if not group.children():
            group.parent().removeChildNode(group)


def _project_in(folder: Path) -> Path | None:
    """Beside one that the user has saved, the new one has another name."""
    for listing in (folder / "summary.json", folder / "study.json"):
        if listing.exists():
            names = json.loads(listing.read_text(encoding="utf-8"))["files"]
            return next((folder / name for name in names if name.endswith(".qgz") and "/" not in name), None)
    return None


def _matters(node: QgsLayerTreeLayer) -> bool:
    return node.isVisible() and Path(node.layer().source().rpartition("layername=")[2]).stem not in _BACKGROUND


def _group_of(folder: Path, parent: QgsLayerTreeGroup) -> QgsLayerTreeGroup | None:
    for group in parent.findGroups():
        found = group if group.customProperty(_FOLDER) == str(folder) else _group_of(folder, group)
        if found is not None:
            return found
    return None


class _Placer(QgsProcessingLayerPostProcessorInterface):
    """Moves a layer to its place. Processing adds them in no useful order."""

    def __init__(self, title: str, unplaced: set[int]) -> None:
        super().__init__()
        self._title, self.unplaced = title, unplaced  # the ranks still to come, shared by the layers of a run

    def postProcessLayer(self, layer: QgsMapLayer, context: QgsProcessingContext, feedback: Any) -> None:
        root, folder = context.project().layerTreeRoot(), Path(layer.customProperty(_FOLDER))
        name, rank, first_place = layer.customProperty(_GROUP), layer.customProperty(_RANK), root.findLayer(layer.id())
        if (group := _group_of(folder, root)) is None:
            group = root.insertGroup(0, self._title)
            group.setCustomProperty(_FOLDER, str(folder))
        if name and group.findGroup(name) is None:
            _insert(group, QgsLayerTreeGroup(name), rank)
        _insert(group.findGroup(name) if name else group, QgsLayerTreeLayer(layer), rank).setItemVisibilityChecked(
            not name
        )
        if first_place is not None:
            first_place.parent().removeChildNode(first_place)
        self.unplaced.discard(rank)
        if not self.unplaced:
            _fold(group)


def _fold(group: QgsLayerTreeGroup) -> None:
    """Last of all, because QGIS opens whichever group holds the current layer."""
    layers = group.findLayers()
    if utils.iface is not None:
        utils.iface.setActiveLayer(layers[0].layer())
    for node in (*layers, *group.findGroups()):
        node.setExpanded(isinstance(node, QgsLayerTreeLayer) and node.isVisible())


def _insert(group: QgsLayerTreeGroup, node: Any, rank: int) -> Any:
    node.setCustomProperty(_RANK, rank)
    group.insertChildNode(sum(int(other.customProperty(_RANK, -1)) < rank for other in group.children()), node)
    return node
