"""Takes the screenshots of docs/qgis.md. QGIS itself runs this; screenshots.py starts it."""

import os
import traceback
from pathlib import Path

import processing
import pyplugin_installer
from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import Qt, QTimer
from qgis.PyQt.QtWidgets import QDockWidget, QToolBar, QTreeView
from qgis.utils import iface

IMAGES = Path(os.environ["IMAGES"])


def leave(step):
    """QGIS would show an error in a dialog, and wait."""

    def guarded(*_):
        try:
            step()
        except Exception:
            traceback.print_exc()
            os._exit(1)

    return guarded


@leave
def fill_in():
    global dialog
    pyplugin_installer.instance().installFromZipFile(str(Path("plugin.zip").absolute()))
    layers = {
        "LAND": QgsVectorLayer("fields.gpkg", "Land use"),
        "SOIL": QgsRasterLayer("soils.tif", "Soils"),
        "DEM": QgsRasterLayer("dem.tif", "Elevation"),
        "FIELDS": QgsVectorLayer("my_fields.gpkg", "My fields"),
    }
    for layer in QgsProject.instance().addMapLayers(list(layers.values())):
        (node := QgsProject.instance().layerTreeRoot().findLayer(layer)).setItemVisibilityChecked(False)
        node.setExpanded(False)
    files = {"SOIL_TABLE": "soils.csv", "WEATHER": "weather.csv", "WIND": "wind.win", "OUTPUT": "farm"}
    dialog = processing.createAlgorithmDialog("geoerosion:assess", {**layers, **files, "ID": "name", "CROPS": "crop"})
    dialog.resize(900, 690)
    dialog.show()
    QTimer.singleShot(2000, run)


@leave
def run():
    dialog.grab().save(str(IMAGES / "qgis-assess.png"))
    dialog.algorithmFinished.connect(lambda *_: QTimer.singleShot(3000, arrange))
    dialog.runAlgorithm()


@leave
def arrange():
    dialog.close()
    window = iface.mainWindow()
    for bar in window.findChildren(QToolBar):
        bar.setVisible(bar.parent() is not window or bar.objectName() in ("mFileToolBar", "mMapNavToolBar"))
    docks = {dock.objectName(): dock for dock in window.findChildren(QDockWidget)}
    for name, dock in docks.items():
        dock.setVisible(name in ("Layers", "ProcessingToolbox"))
    tree = docks["ProcessingToolbox"].findChild(QTreeView)
    for index in (tree.model().index(row, 0) for row in range(tree.model().rowCount())):
        tree.setExpanded(index, index.data() == "geoerosion")
    window.showNormal()
    window.resize(1300, 780)
    window.resizeDocks([docks["Layers"], docks["ProcessingToolbox"]], [330, 240], Qt.Orientation.Horizontal)
    QTimer.singleShot(1000, iface.zoomToActiveLayer)
    QTimer.singleShot(2000, lambda: iface.mapCanvas().zoomByFactor(1.25))
    QTimer.singleShot(6000, finish)


@leave
def finish():
    iface.mainWindow().grab().save(str(IMAGES / "qgis-results.png"))
    os._exit(0)


QTimer.singleShot(2000, fill_in)
