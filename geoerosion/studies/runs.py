"""One run inside a study."""

from pathlib import Path
from typing import Any, TypeVar

from geoerosion.api import PathLike
from geoerosion.engine.setup.model import build_model
from geoerosion.engine.simulation import Simulation
from geoerosion.inputs.loading import Inputs, load_inputs
from geoerosion.numerics.threads import Threads
from geoerosion.project.file import load_project
from geoerosion.project.schema.project import Project
from geoerosion.result import Result
from geoerosion.results.assembly import numbers_of
from geoerosion.studies.registry import SUMMARY_FIGURES
from gis_io.errors import Report

Run = TypeVar("Run", bound=Simulation)


def project_from(project: Project | PathLike) -> Project:
    return project if isinstance(project, Project) else load_project(Path(project))


def inputs_of(project: Project) -> Inputs:
    return load_inputs(project, Report(), lambda _: None)


def finished(simulation: Run, threads: int) -> Run:
    with Threads(threads) as pool:
        simulation.warm_up(pool, lambda _: None)
        simulation.run_period(pool, lambda _: None)
    return simulation


def simulated(inputs: Inputs, threads: int) -> Simulation:
    return finished(Simulation(inputs, build_model(inputs)), threads)


def result_from(inputs: Inputs, threads: int) -> Result:
    return Result(numbers_of(simulated(inputs, threads)))


def figures_of(result: Result) -> dict[str, Any]:
    """What a study's table says of a run. What was not computed is NaN."""
    summary = result.summary
    loads = {
        f"{name}_kg_ha_yr": summary["chemical_budgets_kg_yr"][name]["water"]["outlet"] / summary["area_ha"]
        for name in ("nitrogen", "phosphorus")
    }
    return {name: float("nan") if summary[name] is None else summary[name] for name in SUMMARY_FIGURES} | loads
