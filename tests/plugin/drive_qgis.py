"""Run by QGIS's own Python: installs the plugin from a zip, then answers each line of JSON by running an algorithm.

It runs them as the dialog does, in a background task, and then has Processing load the results.
"""

import json
import sys
import zipfile
from pathlib import Path

from qgis import utils
from qgis.core import (
    QgsApplication,
    QgsFeatureRequest,
    QgsLayerTreeGroup,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingFeedback,
    QgsProject,
    QgsSettings,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QEventLoop, Qt


def install(archive):
    plugins = Path(QgsApplication.qgisSettingsDirPath(), "python", "plugins")
    with zipfile.ZipFile(archive) as packed:
        packed.extractall(plugins)
    utils.plugin_paths = [str(plugins), str(Path(QgsApplication.pkgDataPath(), "python", "plugins"))]
    sys.path[:0] = utils.plugin_paths
    from processing.core.Processing import Processing

    Processing.initialize()
    utils.updateAvailablePlugins()
    assert utils.loadPlugin("geoerosion_qgis") and utils.startProcessingPlugin("geoerosion_qgis")


class Feedback(QgsProcessingFeedback):
    def __init__(self, cancel):
        super().__init__()
        self.errors, self.warnings, self.log, self.percents, self.cancels = [], [], [], [], cancel
        self.progressChanged.connect(self.moved, Qt.ConnectionType.DirectConnection)

    def moved(self, percent):
        self.percents.append(percent)
        if self.cancels:
            self.cancel()

    def reportError(self, error, fatalError=False):
        self.errors.append(error)

    def pushWarning(self, warning):
        self.warnings.append(warning)

    def pushInfo(self, info):
        self.log.append(info)


def drawn(path, selected):
    """A scratch layer with a file's features, of which some are selected."""
    layer = QgsVectorLayer(path).materialize(QgsFeatureRequest())
    QgsProject.instance().addMapLayer(layer, False)
    layer.selectByExpression(selected)
    return QgsProcessingFeatureSourceDefinition(layer.id(), True)


def tree_of(group):
    return [
        {"group": node.name(), "open": node.isExpanded(), "holds": tree_of(node)}
        if isinstance(node, QgsLayerTreeGroup)
        else {
            "source": node.layer().source(),
            "shown": node.isVisible(),
            "valid": node.layer().isValid(),
            "style": node.layer().renderer().type(),
        }
        for node in group.children()
    ]


def answer(algorithm, parameters, cancel=False, python="", keep_layers=False):
    from processing.gui.Postprocessing import handleAlgorithmResults

    if not keep_layers:
        QgsProject.instance().clear()
    QgsSettings().setValue("Processing/Configuration/GEOEROSION_PYTHON", python)
    parameters = {name: drawn(**value) if isinstance(value, dict) else value for name, value in parameters.items()}
    context, feedback, waiting, ended = QgsProcessingContext(), Feedback(cancel), QEventLoop(), {}
    context.setProject(QgsProject.instance())
    found = QgsApplication.processingRegistry().algorithmById(f"geoerosion:{algorithm}")
    assert (checked := found.checkParameterValues(parameters, context))[0], checked
    task = QgsProcessingAlgRunnerTask(found, parameters, context, feedback)
    task.executed.connect(lambda ok, outputs: (ended.update(ok=ok, outputs=outputs), waiting.quit()))
    QgsApplication.taskManager().addTask(task)
    waiting.exec()
    percents = list(feedback.percents)
    if ended["ok"]:
        handleAlgorithmResults(found, context, feedback, parameters=parameters)
    said = {"errors": feedback.errors, "warnings": feedback.warnings, "log": feedback.log, "percents": percents}
    return {**ended, **said, "tree": tree_of(QgsProject.instance().layerTreeRoot())}


if __name__ == "__main__":
    application = QgsApplication([], False)
    application.initQgis()
    install(sys.argv[1])
    provider = QgsApplication.processingRegistry().providerById("geoerosion")
    print(json.dumps(sorted(algorithm.id() for algorithm in provider.algorithms())), flush=True)
    for line in sys.stdin:
        print(json.dumps(answer(**json.loads(line))), flush=True)
    QgsProject.instance().clear()
    assert utils.unloadPlugin("geoerosion_qgis")
    assert QgsApplication.processingRegistry().providerById("geoerosion") is None
    application.exitQgis()
