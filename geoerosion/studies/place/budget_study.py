"""The plan that does most for a budget."""

import functools
from typing import Any

import numpy as np
import pandas as pd

from geoerosion.engine.simulation import Simulation
from geoerosion.numerics.records import Array
from geoerosion.numerics.threads import available_cores
from geoerosion.progress import Progress
from geoerosion.studies.executor import Pool
from geoerosion.studies.place import charts
from geoerosion.studies.place.candidates import Candidates
from geoerosion.studies.place.objectives import OBJECTIVES
from geoerosion.studies.place.planner import Planner
from geoerosion.studies.place.selection import best_plans
from geoerosion.studies.place.showing import plan_study
from geoerosion.studies.runs import inputs_of, simulated
from geoerosion.studies.study import Chart, Study, Telling
from gis_io.display.pages import shown as rounded
from gis_io.errors import Report

_CURVE_BUDGETS = np.arange(0, 25) / 8  # as multiples of the one given
_CONFIRMED_BUDGETS = (0.25, 0.5, 1.5, 2, 3)


def budget_study(
    baseline: Simulation,
    candidates: Candidates,
    budget: float,
    objective: str,
    refinements: int,
    pool: Pool,
    shown: Progress,
    report: Report,
) -> Study:
    planner = Planner(baseline, candidates, objective, pool, shown)
    alone = cuts = planner.cuts_beside(planner.untreated, "Trying each practice on each field")
    usual = planner.worst_first(alone, budget)
    plan = planner.improved(planner.untreated, alone, budget, usual)
    for _ in range(refinements if planner.interacting and plan.any() else 0):
        cuts, earlier = planner.cuts_beside(plan, "Trying them again beside the plan"), plan
        if np.array_equal(plan := planner.improved(plan, cuts, budget), earlier):
            break
    curve, choice = _curve(planner, candidates, alone, plan, budget), candidates.choice_of(plan)
    planned = simulated(inputs_of(candidates.project_with(choice)), available_cores())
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
    layer = candidates.layer_of(choice, cuts[np.arange(len(plan)), plan])
    chart = Chart(functools.partial(charts.draw_curve, curve, summary, OBJECTIVES[objective]), (7.5, 4.2))
    telling = Telling("Conservation plan", _findings(summary, layer), [], {"curve": chart})
    return plan_study((baseline, planned), candidates, summary, {"plan": layer, "curve": curve}, telling)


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


def _findings(summary: dict[str, Any], layer: pd.DataFrame) -> list[str]:
    text, what = {name: rounded(value) for name, value in summary.items()}, OBJECTIVES[summary["objective"]]
    if layer.empty:
        return [f"No practice within the budget cuts {what}, which is {text['baseline_t_yr']} t/yr."]
    share = summary["confirmed_cut_t_yr"] / summary["baseline_t_yr"]
    return [
        f"The plan treats {len(layer)} fields for {text['cost']} of the budget of {text['budget']}.",
        f"In a full run it cuts {what} by {text['confirmed_cut_t_yr']} of {text['baseline_t_yr']} t/yr ({share:.0%}). "
        f"Its fields' separate cuts add up to {text['estimated_cut_t_yr']} t/yr.",
        f"Treating the worst fields first cuts {text['worst_first_cut_t_yr']} t/yr, for {text['worst_first_cost']}.",
    ]
