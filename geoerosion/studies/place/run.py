"""Chooses where conservation does most for a budget, or brings each field to its tolerance for least."""

import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from geoerosion.api import PathLike
from geoerosion.inputs.loading import Inputs, load_inputs
from geoerosion.numerics.threads import available_cores
from geoerosion.progress import Progress
from geoerosion.project.schema.project import Project
from geoerosion.project.variants import overridden
from geoerosion.studies.executor import Pool
from geoerosion.studies.place.budget_study import budget_study
from geoerosion.studies.place.candidates import Candidates, candidates_of
from geoerosion.studies.place.objectives import OBJECTIVES
from geoerosion.studies.place.practices import DEFAULT_PRACTICES, read_practices
from geoerosion.studies.place.tolerance_study import tolerance_study
from geoerosion.studies.runs import project_from, simulated
from geoerosion.studies.study import Study
from gis_io.errors import Report, input_error, suggestion


def place(
    project: Project | PathLike,
    practices: Mapping[str, Mapping[str, Any]] | PathLike | None = None,
    *,
    budget: float | None = None,
    to_tolerance: bool = False,
    objective: str = "soil-loss",
    fields: PathLike | None = None,
    refinements: int = 1,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> Study:
    """Choose the fields and practices that cut most "soil-loss", "sediment" or "pm10" within a budget.

    With `to_tolerance` in place of a budget, choose the cheapest that bring each field to its tolerance.

    `practices` maps names to their keys and costs, or is the path of a file of them; by default they are the usual
    ones, at rough costs. `fields` are polygons; by default the project's, or else the cells. Each of the `refinements`
    of a budget's plan measures every option again, beside the best plan so far. Raises InputError if the inputs cannot
    be used.
    """
    objective = objective.strip().lower().replace("_", "-").replace(" ", "-")
    _check_aim(budget, to_tolerance, objective)
    project, shown, report = project_from(project), Progress(progress), Report()
    source = (
        DEFAULT_PRACTICES if practices is None else practices if isinstance(practices, Mapping) else Path(practices)
    )
    sections = read_practices(source, project)
    if practices is None:
        report.alert("The practices are the built-in ones, and their costs are rough US dollars a year. Give your own.")
    if to_tolerance and fields and project.terrain.dem and project.terrain.extent != "fields":
        # So that the runs' own tables confirm the plan
        project = overridden(project, {"fields": {"map": Path(fields).absolute(), "layer": None, "id": None}}, "fields")
        fields = None
    with shown.announcing_compilation():
        inputs = load_inputs(project, Report(), shown.say)
        candidates = candidates_of(inputs, sections, Path(fields) if fields else None, objective == "sediment", report)
        if practices is not None:
            _warn_of_idle(candidates, report)
        _check_means(inputs, candidates, objective, budget, report)
        shown.say("Running the project as it stands")
        baseline = simulated(inputs, available_cores())
        with Pool(scheduler, workers, shown.say) as pool:
            if budget is None:
                return tolerance_study(baseline, candidates, pool, shown, report)
            return budget_study(baseline, candidates, budget, objective, refinements, pool, shown, report)


def _check_aim(budget: float | None, to_tolerance: bool, objective: str) -> None:
    if objective not in OBJECTIVES:
        raise input_error("place", "objective", f"there is no '{objective}'", suggestion(objective, OBJECTIVES))
    if (budget is None) != to_tolerance:
        raise input_error("place", "", "it needs one aim", "Give either --budget or --to-tolerance.")
    if budget is not None and not 0 < budget < math.inf:
        raise input_error("place", "budget", f"{budget} cannot be used", "Give a number above 0.")
    if to_tolerance and objective != "soil-loss":
        raise input_error("place", "objective", "a tolerance is for soil loss", "Leave it out, or give a budget.")


def _warn_of_idle(candidates: Candidates, report: Report) -> None:
    for (name, practice), cost in zip(candidates.practices.items(), candidates.cost.T[1:], strict=True):
        if math.isfinite(cost.min()):
            continue
        if practice.basin:
            need = "a basin needs polygons of fields, a site, and the objective sediment, as it saves no field's soil"
        else:
            need = "a waterway needs gullies" if practice.waterway_width_m else "for a windbreak that wind is computed"
        report.warn(f"{name} applies to no field; check its `only`, and {need}.")


def _check_means(inputs: Inputs, candidates: Candidates, objective: str, budget: float | None, report: Report) -> None:
    if objective == "pm10" and inputs.weather.wind is None:
        raise input_error("place", "objective", "PM10 needs wind erosion", "Give the project wind data, and a DEM.")
    if objective == "soil-loss" and inputs.weather.wind is None:
        report.warn("Wind erosion is not computed, so the plan is for water erosion alone.")
    if budget is None:
        return
    if math.isinf(cheapest := candidates.cost[:, 1:].min()):
        remedy = "Check each practice's `only`; a windbreak needs wind data, and a basin the objective sediment."
        raise input_error("place", "practices", "none applies to any field", remedy)
    if cheapest > budget:
        raise input_error("place", "budget", f"{budget:g} buys nothing", f"The cheapest choice costs {cheapest:g}.")
