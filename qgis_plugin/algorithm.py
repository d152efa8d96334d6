"""What the algorithms share: each turns its parameters into one command, and loads what that wrote."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis import utils
from qgis.core import (
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputFile,
    QgsProcessingOutputHtml,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterNumber,
    QgsProcessingUtils,
)
from qgis.PyQt.QtCore import QCoreApplication, QThread
from qgis.PyQt.QtGui import QIcon

from . import child, loading
from .names import ADVANCED, WHOLE_NUMBER

ICON = str(Path(__file__).with_name("icon.svg"))
TOML_FILES = "TOML files (*.toml)"


class Algorithm(QgsProcessingAlgorithm):
    """A subclass's docstring is its help in the dialog."""

    command = title = ""
    results_in: str | None = "."  # within OUTPUT; None if there are none to load
    writes_project = False

    def add_inputs(self) -> None:
        raise NotImplementedError

    def arguments(self) -> list[Any]:
        """The command line, but for --out. It is made before the background work starts, as it may read layers."""
        raise NotImplementedError

    def name(self) -> str:
        return self.command

    def displayName(self) -> str:
        return self.title

    def shortHelpString(self) -> str:
        return "\n".join(" ".join(paragraph.split()) for paragraph in (self.__doc__ or "").split("\n\n"))

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def createInstance(self) -> Algorithm:
        return type(self)()

    def initAlgorithm(self, configuration: Any = None) -> None:
        self.add_inputs()
        if self.results_in or self.writes_project:
            self.addParameter(QgsProcessingParameterFolderDestination("OUTPUT", "Output folder"))
        if self.results_in:
            self.addOutput(QgsProcessingOutputHtml("REPORT", "Report"))
        if self.writes_project:
            self.addOutput(QgsProcessingOutputFile("SAVED_PROJECT", "Project"))

    def prepareAlgorithm(self, parameters: Any, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> bool:
        self._parameters, self._context, self._failure = parameters, context, ""
        self._alerts: list[str] | None = None
        self._outputs: dict[str, str] = {}
        try:
            if has_folder := self.parameterDefinition("OUTPUT") is not None:
                self.folder = Path(self.parameterAsFileOutput(parameters, "OUTPUT", context)).absolute()
            self._arguments = self.arguments() + (["--out", self.folder] if has_folder else [])
        except (QgsProcessingException, OSError) as error:
            self._failure = str(error)  # raised from here, it would reach the user as "Execution failed" alone
            return True
        if self.results_in and context.project() is not None and _on_main_thread():
            loading.unload(self.folder / self.results_in, context.project())
        return True

    def processAlgorithm(self, parameters: Any, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Any:
        if self._failure:
            raise QgsProcessingException(self._failure)
        self._alerts = child.run(self._arguments, feedback)
        if self._alerts is None:
            return {}
        if self.results_in:
            self._outputs.update(OUTPUT=str(self.folder), REPORT=str(self.folder / self.results_in / "report.html"))
        if self.writes_project:
            self._outputs.update(OUTPUT=str(self.folder), SAVED_PROJECT=str(self.folder / "project.toml"))
        if self._outputs and Path(QgsProcessingUtils.tempFolder()) in self.folder.parents:
            feedback.pushWarning("The output folder is temporary, and goes when QGIS closes. Name one to keep it.")
        return self._outputs

    def postProcessAlgorithm(self, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Any:
        if self._alerts is not None and self.results_in:
            loading.load_on_completion(self.folder / self.results_in, f"{self.title}: {self.folder.name}", context)
        if self._alerts and utils.iface is not None and _on_main_thread():
            more = f" The log has {len(self._alerts) - 1} more." * (len(self._alerts) > 1)
            utils.iface.messageBar().pushWarning("This may change the answer", self._alerts[0] + more)
        return self._outputs

    def add(self, parameter: Any, hint: str = "", advanced: bool = False) -> None:
        parameter.setHelp(hint)
        if advanced:
            parameter.setFlags(parameter.flags() | ADVANCED)
        self.addParameter(parameter)

    def add_project(self) -> None:
        parameter = QgsProcessingParameterFile("PROJECT", "Project file", fileFilter=TOML_FILES)
        self.add(parameter, "The project.toml that Assess or Fetch wrote, or one of your own.")

    def add_years(self) -> None:
        for name, title in (("FIRST_YEAR", "First year of weather"), ("LAST_YEAR", "Last year of weather")):
            parameter = QgsProcessingParameterNumber(
                name, title, WHOLE_NUMBER, optional=True, minValue=1, maxValue=9999
            )
            self.add(parameter, "Without these, the last 15 years are fetched.", advanced=True)

    def years(self) -> list[Any]:
        years = [self.number(name) for name in ("FIRST_YEAR", "LAST_YEAR")]
        if years.count(None) == 1:
            raise QgsProcessingException("Give both the first and the last year of the weather, or neither.")
        return ["--years", *(int(year) for year in years if year)] if all(years) else []

    def value(self, reader: Any, name: str) -> Any:
        """Such as `self.value(self.parameterAsLayer, "SOIL")`. A layer that is named and cannot be read is a fault."""
        value = reader(self._parameters, name, self._context)
        if value is None and self._parameters.get(name):
            raise QgsProcessingException(f"{self.parameterDefinition(name).description()}: it cannot be loaded.")
        return value

    def text(self, name: str) -> str:
        return str(self.value(self.parameterAsString, name)).strip()

    def file(self, name: str) -> Path | None:
        return Path(self.text(name)).absolute() if self.text(name) else None

    def number(self, name: str) -> float | None:
        return self.value(self.parameterAsDouble, name) if self.text(name) else None


def _on_main_thread() -> bool:
    """Within a model it may not be, and the open project may then not be touched."""
    return bool(QThread.currentThread() == QCoreApplication.instance().thread())
