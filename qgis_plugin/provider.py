"""The plugin, and the Processing provider that it adds."""

from __future__ import annotations

import contextlib

from qgis.core import QgsApplication, QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from .algorithm import ICON
from .child import PYTHON_SETTING
from .fields import Assess, Fetch
from .projects import Check, Compare, Plan, Run


class Provider(QgsProcessingProvider):
    def id(self) -> str:
        return "geoerosion"

    def name(self) -> str:
        return "geoerosion"

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def load(self) -> bool:
        with contextlib.suppress(ImportError):  # a script can use the algorithms without the Processing plugin
            from processing.core.ProcessingConfig import ProcessingConfig, Setting

            title = "The Python that has geoerosion, if it has moved"
            ProcessingConfig.settingIcons[self.name()] = self.icon()
            ProcessingConfig.addSetting(Setting(self.name(), PYTHON_SETTING, title, "", valuetype=Setting.FILE))
            ProcessingConfig.readSettings()
        self.refreshAlgorithms()
        return True

    def unload(self) -> None:
        with contextlib.suppress(ImportError, KeyError):
            from processing.core.ProcessingConfig import ProcessingConfig

            ProcessingConfig.removeSetting(PYTHON_SETTING)

    def loadAlgorithms(self) -> None:
        for algorithm in (Assess, Fetch, Check, Run, Compare, Plan):
            self.addAlgorithm(algorithm())


class Plugin:
    _provider: Provider | None = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = Provider()
            QgsApplication.processingRegistry().addProvider(self._provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None
