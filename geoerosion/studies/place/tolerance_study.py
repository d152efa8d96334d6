"""The cheapest plan that brings each field to its tolerance, and the fields that no practice can."""

import functools
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from geoerosion.engine.simulation import Simulation
from geoerosion.inputs.landscape.fields import ID
from geoerosion.numerics.records import Array
from geoerosion.numerics.units import DAYS_PER_YEAR
from geoerosion.progress import Progress
from geoerosion.results.farm.fields import field_loss_t_ha
from geoerosion.results.maps import run_maps
from geoerosion.studies.executor import Pool
from geoerosion.studies.place.candidates import Candidates
from geoerosion.studies.place.showing import plan_study
from geoerosion.studies.place.tolerance import Outcome, plan_to_tolerance
from geoerosion.studies.study import Chart, Study, Telling
from gis_io.display.pages import shown as rounded
from gis_io.errors import Report, listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_DRAWN = 40


def tolerance_study(baseline: Simulation, candidates: Candidates, pool: Pool, shown: Progress, report: Report) -> Study:
    found, basin = plan_to_tolerance(baseline, candidates, pool, shown), baseline.inputs.basin
    before, after, ids = found.before, found.after, candidates.fields.parcels.frame[ID]
    area_ha = np.bincount(candidates.fields.field_at[basin.inside] + 1, basin.pixel_areas_ha, len(ids) + 1)[1:]
    cut_t = (before.total_t_ha - after.total_t_ha) * area_ha
    losses = pd.DataFrame(
        {
            "before_t_ha_yr": before.total_t_ha,
            "after_t_ha_yr": after.total_t_ha,
            "tolerance_t_ha_yr": after.tolerance_t_ha,
        }
    ).set_index(ids)
    layer = candidates.layer_of(found.choice, cut_t).join(losses, on=ID)
    layer, unreachable = layer[[*layer.columns.drop("geometry"), "geometry"]], _unreachable(found, candidates)
    own = baseline.inputs.fields  # unlike the candidates, these include slivers that hold no pixel
    own = own if own and own.parcels.path == candidates.fields.parcels.path else None
    slivers_before, slivers = (_slivers_above(run) if own else [] for run in (baseline, found.simulation))
    if slivers:
        report.warn(
            f"Field {listed(slivers)} is too small or thin to hold a pixel, so it shows its neighbours' loss and "
            "cannot be planned for."
        )
    if len(unreachable):
        report.alert(f"No practice brings field {listed(unreachable[ID], 20)} to its tolerance; it is left as it is.")
    summary = {
        "study": "place",
        "objective": "tolerance",
        "cost": round(float(layer["cost"].sum()), 2),
        "fields_above_before": int(before.exceeding.sum()) + len(slivers_before),
        "fields_above_after": int(after.exceeding.sum()) + len(slivers),
        "unreachable_fields": [*unreachable[ID].tolist(), *slivers],
        "baseline_t_yr": float(before.total_t_ha @ area_ha),
        "confirmed_cut_t_yr": float(cut_t.sum()),
        "runs": found.runs + 1,
        "warnings": report.warnings,
    }
    drawn = losses.assign(ratio=before.total_t_ha / before.tolerance_t_ha).nlargest(_MOST_DRAWN, "ratio")
    drawn = drawn[: max(10, int(before.exceeding.sum()))]
    chart = Chart(functools.partial(_draw_fields, drawn), (7.5, 1.4 + 0.18 * len(drawn)))
    excerpts = [unreachable] * bool(len(unreachable))
    telling = Telling(
        "Plan to tolerance",
        _findings(summary, layer, len(own.parcels.frame if own else ids)),
        excerpts,
        {"fields": chart},
    )
    tables = {"plan": layer, "unreachable": unreachable}
    return plan_study((baseline, found.simulation), candidates, summary, tables, telling)


def _unreachable(found: Outcome, candidates: Candidates) -> pd.DataFrame:
    names = np.array(["", *candidates.practices])
    columns: dict[str, Any] = {
        ID: candidates.fields.parcels.frame[ID],
        "after_t_ha_yr": found.after.total_t_ha,
        "tolerance_t_ha_yr": found.after.tolerance_t_ha,
        "best_practice": [" + ".join(names[marks]) or "none" for marks in found.best_choice],
        "best_t_ha_yr": found.best_t_ha,
    }
    return pd.DataFrame(columns)[found.after.exceeding].reset_index(drop=True)


def _slivers_above(simulation: Simulation) -> list[Any]:
    inputs = simulation.inputs
    assert inputs.fields
    ids, owned = inputs.fields.parcels.frame[ID], np.unique(inputs.fields.field_at)
    loss_t_ha = field_loss_t_ha(inputs.fields, run_maps(simulation, simulation.days / DAYS_PER_YEAR))
    above: Array = loss_t_ha > inputs.fields.means(inputs.tolerance_t_ha_yr[inputs.landscape.pixel_unit])
    return list(ids[above & ~np.isin(np.arange(len(ids)), owned)].tolist())


def _findings(summary: dict[str, Any], layer: pd.DataFrame, fields: int) -> list[str]:
    if not (summary["fields_above_before"] or len(layer)):
        return [f"None of the {fields} fields exceeds its tolerance, so nothing need be done."]
    left = summary["fields_above_after"]
    return [
        f"{summary['fields_above_before']} of the {fields} fields exceed their tolerance.",
        f"The plan treats {len(layer)} fields, for {rounded(summary['cost'])} a year.",
        f"In a full run it saves {rounded(summary['confirmed_cut_t_yr'])} t of soil a year, and "
        + (f"{left} fields stay above, as no practice is enough." if left else "every field is within its tolerance."),
    ]


def _draw_fields(losses: pd.DataFrame, axes: "Axes") -> None:
    """As multiples of the tolerance, which need no unit."""
    before, after = (losses[f"{when}_t_ha_yr"] / losses["tolerance_t_ha_yr"] for when in ("before", "after"))
    rows = np.arange(len(losses))
    axes.barh(rows, before, 0.7, color="#f0b9a0", label="now")
    axes.barh(rows, after, 0.35, color="#218542", label="with the plan")
    axes.axvline(1, color="black", linewidth=0.8, label="tolerance")
    axes.set_yticks(rows, [str(name)[:30] for name in losses.index], fontsize="small", parse_math=False)
    axes.set(title="The fields that lose most", xlabel="Soil loss / tolerance", ylim=(len(rows) - 0.4, -0.6))
    axes.legend(frameon=False, loc="lower right", fontsize="small")
