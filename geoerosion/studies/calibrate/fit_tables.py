"""What a calibration tells of its fit: series, scores, parameters and findings."""

from typing import Any

import numpy as np
import pandas as pd

from geoerosion.numerics.records import Array
from geoerosion.project.schema.project import Project
from geoerosion.result import Result
from geoerosion.studies.calibrate.observations import COLUMNS, OUTLET, Observations, place_of
from geoerosion.studies.calibrate.scores import scores_of
from geoerosion.studies.parameters import Parameter

_NEAR_BEST = 0.02


def series_of(reach: str, observed: Observations, tests: Array, results: dict[str, Result]) -> pd.DataFrame:
    """Every day or month from a gauge's first observation to its last."""
    every = observed._replace(dates=np.arange(observed.dates[0], observed.dates[-1] + 1))
    in_validation = every.dates >= observed.dates[tests][0] if tests.any() else np.zeros(len(every.dates), bool)
    columns: dict[str, Any] = {
        "date": every.first_days.astype("datetime64[s]"),
        "period": np.where(in_validation, "validation", "calibration"),
    }
    for variable, values in observed.values.items():
        name = COLUMNS[variable]
        columns[f"observed_{name}"] = np.full(len(every.dates), np.nan)
        columns[f"observed_{name}"][np.searchsorted(every.dates, observed.dates)] = values
        for run, result in results.items():
            days, start = result.series(None if reach == OUTLET else reach), np.datetime64(result.summary["start"])
            columns[f"{run}_{name}"] = every.matched(variable, days[name].to_numpy(), start)
    return pd.DataFrame(columns).assign(reach=reach)


def score_table(series: dict[str, pd.DataFrame]) -> pd.DataFrame:
    rows = []
    for reach, days in series.items():
        for variable in (variable for variable, name in COLUMNS.items() if f"observed_{name}" in days):
            known = days.dropna(subset=f"observed_{COLUMNS[variable]}")
            for period, part in [*known.groupby("period"), ("all", known)]:
                for run in ("before", "after"):
                    pair = (part[f"{which}_{COLUMNS[variable]}"].to_numpy() for which in (run, "observed"))
                    scores = scores_of(variable, *pair)
                    rows.append({"variable": variable, "period": period, "run": run, **scores, "reach": reach})
    return pd.DataFrame(rows)


def parameter_table(
    fitted: list[Parameter], project: Project, values: dict[str, float], trials: pd.DataFrame
) -> pd.DataFrame:
    near = trials[trials["misfit"] <= trials["misfit"].min() + _NEAR_BEST]
    return pd.DataFrame(
        {
            "parameter": one.key,
            "before": one.value_in(project),
            "fitted": values[one.key],
            "low": float(one.low),
            "high": float(one.high),
            "near_best_low": near[one.key].min(),
            "near_best_high": near[one.key].max(),
        }
        for one in fitted
    )


def soil_loss_change(results: dict[str, Result]) -> tuple[float, str]:
    """In percent, and in words."""
    before, after = (results[run].summary["water_erosion_t_ha_yr"] for run in ("before", "after"))
    change_pct = 100 * (after / before - 1) if before else 0.0
    return change_pct, (
        f"The fit changed soil loss by water from {before:.3g} to {after:.3g} t/ha/yr ({change_pct:+z.0f} %)."
    )


def findings_of(scores: pd.DataFrame, soil_loss: str, summary: dict[str, Any]) -> list[str]:
    findings = []
    for (reach, variable), rows in scores.groupby(["reach", "variable"], sort=False):
        period = "validation" if "validation" in set(rows["period"]) else "calibration"
        before, after = rows[rows["period"] == period].itertuples()
        place = f" at {place_of(reach)}" if set(scores["reach"]) != {OUTLET} else ""
        findings.append(
            f"{variable.capitalize()}{place} in the {period} period: NSE went from {before.nse:.2f} to "
            f"{after.nse:.2f}, and the bias from {before.bias_pct:+z.0f} % to {after.bias_pct:+z.0f} %."
        )
    findings.append(soil_loss)
    if summary["validation_start"]:
        findings.append(
            "The fit took {runs} runs, and saw no observation from {validation_start} on.".format(**summary)
        )
    if summary["step"] == "daily":
        findings.append("Moriasi's ratings are meant for monthly values; daily ones score lower.")
    return findings
