"""Chooses where a budget for conservation does most."""

import functools
import math
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from geoerosion.api import PathLike
from geoerosion.inputs.loading import Inputs, load_inputs
from geoerosion.numerics.records import Array
from geoerosion.numerics.threads import available_cores
from geoerosion.progress import Progress
from geoerosion.project.schema.project import Project
from geoerosion.result import Result
from geoerosion.results.assembly import numbers_of
from geoerosion.results.registry import MapOutput
from geoerosion.studies.compare.run import BASELINE, comparison_table, difference_maps, excerpt_of
from geoerosion.studies.executor import Pool
from geoerosion.studies.place import charts
from geoerosion.studies.place.objectives import OBJECTIVES
from geoerosion.studies.place.planner import Planner
from geoerosion.studies.place.practices import UNTREATED, Candidates, candidates_of, read_practices
from geoerosion.studies.place.selection import best_plans
from geoerosion.studies.runs import inputs_of, project_from, result_from, simulated
from geoerosion.studies.study import Chart, Study, Telling
from gis_io.display.pages import shown as rounded
from gis_io.errors import Report, input_error, suggestion

_CURVE_BUDGETS = np.arange(0, 25) / 8  # as multiples of the one given
_CONFIRMED_BUDGETS = (0.25, 0.5, 1.5, 2, 3)
_MOST_ROWS_SHOWN = 20
_COLOURS = ("#218542", "#ee8a26", "#8856a7", "#3d8cc3", "#c5231e", "#b08850", "#e377c2", "#17becf")


def place(
    project: Project | PathLike,
    practices: Mapping[str, Mapping[str, Any]] | PathLike,
    *,
    budget: float,
    objective: str = "soil-loss",
    fields: PathLike | None = None,
    refinements: int = 1,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> Study:
    """Choose the fields and practices that cut most "soil-loss", "sediment" or "pm10" within a budget.

    `practices` maps names to their keys and costs, or is the path of a file of them. `fields` are polygons; by default
    those of the land map, or else the cells. Each of the `refinements` measures every option again, beside the best
    plan so far. Raises InputError if the inputs cannot be used.
    """
    objective = objective.strip().lower().replace("_", "-").replace(" ", "-")
    if objective not in OBJECTIVES:
        raise input_error("place", "objective", f"there is no '{objective}'", suggestion(objective, OBJECTIVES))
    if not 0 < budget < math.inf:
        raise input_error("place", "budget", f"{budget} cannot be used", "Give a number above 0.")
    project, shown, report = project_from(project), Progress(progress), Report()
    sections = read_practices(practices if isinstance(practices, Mapping) else Path(practices), project)
    with shown.announcing_compilation():
        inputs = load_inputs(project, Report(), shown.say)
        candidates = candidates_of(inputs, sections, None if fields is None else Path(fields), report)
        _check(inputs, candidates, objective, budget, report)
        shown.say("Running the project as it stands")
        baseline = simulated(inputs, available_cores())
        with Pool(scheduler, workers, shown.say) as pool:
            planner = Planner(baseline, candidates, objective, pool, shown)
            alone = cuts = planner.cuts_beside(planner.untreated, "Trying each practice on each field")
            usual = planner.worst_first(alone, budget)
            plan = planner.improved(planner.untreated, alone, budget, usual)
            for _ in range(refinements if planner.interacting and plan.any() else 0):
                cuts, earlier = planner.cuts_beside(plan, "Trying them again beside the plan"), plan
                if np.array_equal(plan := planner.improved(plan, cuts, budget), earlier):
                    break
            curve = _curve(planner, candidates, alone, plan, budget)
        planned = candidates.project_with(plan)
        results = {BASELINE: Result(numbers_of(baseline)), "plan": result_from(inputs_of(planned), available_cores())}

    summary = {
        "study": "place",
        "objective": objective,
        "budget": float(budget),
        "cost": candidates.cost_of(plan),
        "baseline_t_yr": planner.toll_t(planner.untreated),
        "estimated_cut_t_yr": _sum_of(alone, plan),
        "confirmed_cut_t_yr": planner.cut_t(plan),
        "worst_first_cost": candidates.cost_of(usual),
        "worst_first_cut_t_yr": planner.cut_t(usual),
        "runs": planner.runs + 2,
        "warnings": report.warnings,
    }
    layer, comparison = _plan_layer(candidates, plan, cuts), comparison_table(results)
    colours = {name: _COLOURS[number % len(_COLOURS)] for number, name in enumerate(sections)}
    maps = _plan_map(inputs, candidates, plan, colours) | difference_maps(results)
    telling = Telling(
        "Conservation plan",
        _findings(summary, layer),
        [
            pd.DataFrame(layer.drop(columns=["geometry", *["windbreak_m"] * (not layer["windbreak_m"].any())])).head(
                _MOST_ROWS_SHOWN
            ),
            excerpt_of(comparison),
        ],
        {"curve": Chart(functools.partial(charts.draw_curve, curve, summary, OBJECTIVES[objective]), (7.5, 4.2))},
        maps,
        [name for name in ("plan", f"plan_{results[BASELINE]._numbers.loss_map}") if name in maps],
        colours if len(layer) else {},
    )
    return Study(summary, {"plan": layer, "curve": curve, "comparison": comparison}, results, planned, telling)


def _check(inputs: Inputs, candidates: Candidates, objective: str, budget: float, report: Report) -> None:
    if objective == "pm10" and inputs.weather.wind is None:
        raise input_error("place", "objective", "PM10 needs wind erosion", "Give the project wind data, and a DEM.")
    if math.isinf(cheapest := candidates.cost[:, 1:].min()):
        remedy = "Check each practice's `only`; a windbreak needs wind data."
        raise input_error("place", "practices", "none applies to any field", remedy)
    if cheapest > budget:
        raise input_error("place", "budget", f"{budget:g} buys nothing", f"The cheapest choice costs {cheapest:g}.")
    if objective == "soil-loss" and inputs.weather.wind is None:
        report.warn("Wind erosion is not computed, so the plan is for water erosion alone.")


def _sum_of(cuts: Array, plan: Array) -> float:
    return float(cuts[np.arange(len(plan)), plan].sum())


def _curve(planner: Planner, candidates: Candidates, cuts: Array, plan: Array, budget: float) -> pd.DataFrame:
    """A budget that buys everything worth having is spread over what that costs."""
    everything = candidates.cost_of(cuts.argmax(axis=1))
    scale = min(budget, everything / 2) or budget
    budgets = sorted({*(scale * _CURVE_BUDGETS), budget})
    plans = {one: plan if one == budget else best_plans(cuts, candidates.cost, one)[0] for one in budgets}
    confirmed = {0, budget, *(scale * multiple for multiple in _CONFIRMED_BUDGETS)}
    planner.confirm([plans[one] for one in sorted(confirmed)], "Confirming the curve")
    return pd.DataFrame(
        {
            "budget": float(limit),
            "cost": candidates.cost_of(one),
            "fields": int(np.count_nonzero(one)),
            "estimated_cut_t_yr": _sum_of(cuts, one),
            "confirmed_cut_t_yr": planner.cut_t(one) if limit in confirmed else np.nan,
            "worst_first_cut_t_yr": _sum_of(cuts, planner.worst_first(cuts, limit)),
        }
        for limit, one in plans.items()
    )


def _plan_layer(candidates: Candidates, plan: Array, cuts: Array) -> gpd.GeoDataFrame:
    chosen = (fields := np.flatnonzero(plan != UNTREATED), plan[fields])
    layer = candidates.fields.iloc[fields].assign(
        management=candidates.management[chosen],
        practice=np.array(list(candidates.practices), object)[plan[fields] - 1],
        treated_ha=candidates.treated_ha[chosen],
        windbreak_m=candidates.windbreak_m[chosen],
        cost=candidates.cost[chosen],
        cut_t_yr=cuts[chosen],
        cost_per_t_yr=candidates.cost[chosen] / np.where(cuts[chosen] > 0, cuts[chosen], np.nan),
    )
    columns = [*layer.columns.drop(["basin_ha", "geometry"]), "geometry"]
    return layer[columns].sort_values("cost_per_t_yr", kind="stable", ignore_index=True)


def _plan_map(
    inputs: Inputs, candidates: Candidates, plan: Array, colours: dict[str, str]
) -> dict[str, tuple[Array, MapOutput]]:
    options = np.where(inputs.basin.inside, np.append(plan, UNTREATED)[candidates.field_at], np.nan)
    breaks = [0.5 + option for option in range(len(colours) + 1)]
    output = MapOutput("1", "The plan", breaks, ["#f2f0e6", *colours.values(), "#ffffff"], ["as now", *colours, ""])
    return {"plan": (painted[0], output)} if (painted := inputs.basin.painted(options)) else {}


def _findings(summary: dict[str, Any], layer: pd.DataFrame) -> list[str]:
    text, what = {name: rounded(value) for name, value in summary.items()}, OBJECTIVES[summary["objective"]]
    if layer.empty:
        return [f"No practice within the budget cuts {what}, which is {text['baseline_t_yr']} t/yr."]
    share = summary["confirmed_cut_t_yr"] / summary["baseline_t_yr"]
    findings = [
        f"The plan treats {len(layer)} fields for {text['cost']} of the budget of {text['budget']}.",
        f"In a full run it cuts {what} by {text['confirmed_cut_t_yr']} of {text['baseline_t_yr']} t/yr ({share:.0%}). "
        f"Its fields' separate cuts add up to {text['estimated_cut_t_yr']} t/yr.",
        f"Treating the worst fields first cuts {text['worst_first_cut_t_yr']} t/yr, for {text['worst_first_cost']}.",
    ]
    return findings + [f"The table shows the {_MOST_ROWS_SHOWN} best buys."] * (len(layer) > _MOST_ROWS_SHOWN)
