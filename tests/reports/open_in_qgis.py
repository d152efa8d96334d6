"""Run by QGIS's own Python: opens a project, renders it to a PNG, and prints what it found as JSON."""

import json
import sys

from qgis.core import (
    QgsApplication,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QSize


def rendered(project, layers, width=900):
    settings = QgsMapSettings()
    settings.setDestinationCrs(project.crs())
    settings.setOutputSize(QSize(width, width * 3 // 4))
    settings.setExtent(project.viewSettings().defaultViewExtent())
    settings.setLayers(layers)
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    return job.renderedImage()


def style_of(layer):
    renderer = layer.renderer()
    if renderer is None:
        return [None, []]
    if isinstance(layer, QgsRasterLayer):
        return [renderer.type(), [label for label, _ in renderer.legendSymbologyItems()]]
    return [renderer.type(), [item.label() for item in renderer.legendSymbolItems()]]


def described(project, node):
    layer = node.layer()
    alone = QgsRasterLayer(layer.source()) if isinstance(layer, QgsRasterLayer) else QgsVectorLayer(layer.source())
    image = rendered(project, [layer], 160)
    return {
        "title": layer.name(),
        "source": layer.source(),
        "valid": layer.isValid(),
        "shown": node.isVisible(),
        "crs": layer.crs().authid(),
        "style": style_of(layer),
        "style_alone": style_of(alone),
        "colours": len({image.pixel(x, y) for x in range(image.width()) for y in range(image.height())}),
    }


def main(path, picture):
    project = QgsProject.instance()
    assert project.read(path), project.error()
    nodes = project.layerTreeRoot().findLayers()
    rendered(project, [node.layer() for node in nodes if node.isVisible()]).save(picture)
    print(json.dumps({"crs": project.crs().authid(), "layers": [described(project, node) for node in nodes]}))
    if "--save" in sys.argv:
        assert project.write()
    project.clear()


application = QgsApplication([], False)
application.initQgis()
main(*sys.argv[1:3])
application.exitQgis()
