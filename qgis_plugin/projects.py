"""The algorithms that start from a project file."""

from __future__ import annotations

import json
from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
)

from .algorithm import TOML_FILES, Algorithm
from .child import installation
from .exports import export, free_path
from .names import POLYGONS, REAL_NUMBER


class Check(Algorithm):
    """Reads every input of a project without simulating. The log then lists each fault, default and doubt."""

    command, title, results_in = "check", "Check a project", None

    def add_inputs(self) -> None:
        self.add_project()

    def arguments(self) -> list[Any]:
        return ["check", self.file("PROJECT")]


class Run(Algorithm):
    """Simulates a project, writes its maps, tables and report to the output folder, and loads the maps."""

    command, title = "run", "Run a project"

    def add_inputs(self) -> None:
        self.add_project()

    def arguments(self) -> list[Any]:
        return ["run", self.file("PROJECT")]


class Compare(Algorithm):
    """Runs a project as it stands and under other managements, on the same weather, and maps what each changes.

    Choose the managements to try, and the fields to try them on. A file of scenarios can change anything else.
    """

    command, title = "compare", "Compare managements"

    def add_inputs(self) -> None:
        self.add_project()
        choices = installation()["managements"]
        self.add(
            QgsProcessingParameterEnum(
                "MANAGEMENTS", "Managements to try", choices, allowMultiple=True, optional=True, usesStaticStrings=True
            )
        )
        self.add(
            QgsProcessingParameterFeatureSource("WHERE", "Fields to try them on", [POLYGONS], optional=True),
            "Without these, all of the land changes.",
        )
        self.add(QgsProcessingParameterFile("SCENARIOS", "File of scenarios", optional=True, fileFilter=TOML_FILES))

    def arguments(self) -> list[Any]:
        files = [self.file("SCENARIOS")] if self.file("SCENARIOS") else []
        if self._parameters.get("MANAGEMENTS"):
            files.append(self._written_scenarios(self.value(self.parameterAsEnumStrings, "MANAGEMENTS")))
        if not files:
            raise QgsProcessingException("There is nothing to compare. Choose a management, or a file of scenarios.")
        return ["compare", self.file("PROJECT"), *files]

    def _written_scenarios(self, managements: list[str]) -> Any:
        inputs, fields = self.folder / "inputs", self.value(self.parameterAsSource, "WHERE")
        where = "" if fields is None else f'where = "{export(fields, inputs, "fields").name}"\n'
        quoted = [json.dumps(name, ensure_ascii=False) for name in managements]
        scenarios = (f"\n[[scenarios.{name}.land.changes]]\nmanagement = {name}\n{where}" for name in quoted)
        path = free_path(inputs, "scenarios", ".toml")
        path.write_text("format = 1\n" + "".join(scenarios), encoding="utf-8")
        return path


class Plan(Algorithm):
    """Finds the cheapest practices that bring each field within its tolerance. With a budget, it finds those that
    save the most soil for that money instead.

    The built-in practices have typical costs. Give a file of practices to use your own.
    """

    command, title, writes_project = "plan", "Plan practices", True

    def add_inputs(self) -> None:
        self.add_project()
        self.add(QgsProcessingParameterNumber("BUDGET", "Budget", REAL_NUMBER, optional=True, minValue=0))
        self.add(QgsProcessingParameterFile("PRACTICES", "File of practices", optional=True, fileFilter=TOML_FILES))

    def arguments(self) -> list[Any]:
        budget = self.number("BUDGET")
        files = filter(None, (self.file("PROJECT"), self.file("PRACTICES")))
        return ["place", *files, *(["--to-tolerance"] if budget is None else ["--budget", budget])]
