"""Fits a few parameters to measured flow and sediment."""

import dataclasses
import datetime
import functools
from pathlib import Path

import numpy as np
import pandas as pd

from geoerosion.api import PathLike, as_date
from geoerosion.numerics.records import Array
from geoerosion.numerics.threads import available_cores
from geoerosion.progress import Progress
from geoerosion.project.inputs import Inputs, load_inputs
from geoerosion.project.schema import Project
from geoerosion.project.variants import nested, overridden
from geoerosion.results.assembly import result_of
from geoerosion.results.result import Result
from geoerosion.studies import charts
from geoerosion.studies.executor import Pool
from geoerosion.studies.observations import COLUMNS, Observations, read_observations
from geoerosion.studies.parameters import PARAMETERS, Parameter, Ranges, chosen, values_at
from geoerosion.studies.runs import finished, project_from, result_from
from geoerosion.studies.scores import scores_of
from geoerosion.studies.search import Search
from geoerosion.studies.study import Chart, Study, Telling
from geoerosion.studies.trial import RecordingDrift, trial_of
from gis_io.errors import Report, input_error, listed

# The others act while the inputs are read, which a trial does not repeat.
_FITTABLE = {name: one for name, one in PARAMETERS.items() if not one.key.startswith("weather.")}
_LEAST_RUNS, _LEAST_OBSERVATIONS = 20, 6
_CALIBRATION_SHARE = 2 / 3
_NOTICEABLE_SHARE = 0.05  # of snow in the precipitation, or of scour in the sediment
_NEAR_BEST = 0.02


def calibrate(
    project: Project | PathLike,
    observed: PathLike | pd.DataFrame,
    *,
    parameters: Ranges | None = None,
    validation_start: datetime.date | str | None = None,
    step: str | None = None,
    runs: int = 1000,
    seed: int = 0,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> Study:
    """Fit a project to a table of date, flow_m3_s and sediment_t at its outlet, in at most `runs` runs.

    Observations from `validation_start`, by default the last third, are kept back to test the fit. `parameters` names
    those to fit, or maps them to (low, high); by default they suit what was observed. `step` is "daily" or "monthly",
    if the dates do not show which. Raises InputError if the inputs cannot be used.
    """
    if runs < _LEAST_RUNS or seed < 0:
        remedy = f"Give at least {_LEAST_RUNS} runs, and a seed from 0."
        raise input_error("calibrate", "", f"{runs} runs with seed {seed} cannot be used", remedy)
    project, shown, report = project_from(project), Progress(progress), Report()
    fitted = None if parameters is None else _chosen(parameters, project)
    with shown.announcing_compilation():
        inputs = load_inputs(project, Report(), shown.say)
        period = inputs.weather.dates[inputs.weather.warmup_days :]
        table = observed if isinstance(observed, pd.DataFrame) else Path(observed)
        measured = read_observations(table, step, period, report)
        tests = _kept_back(measured, validation_start, report)
        training = _usable(measured.rows(~tests), report)
        shown.say("Running the project as it stands")
        before = result_of(first := finished(RecordingDrift(inputs), available_cores()))
        fitted = fitted or _suited(inputs, before, training)
        trial = trial_of(first, fitted, training)
        with (
            Pool(scheduler, workers, shown.say) as pool,
            shown.bar(f"Fitting {len(fitted)} parameters in {runs} runs", runs) as advance,
        ):
            search = Search(lambda points: pool.map(trial, points, advance), runs)
            best = search.best(np.array([one.share_of(one.value_in(project)) for one in fitted]), seed)
        values = {key: float(f"{round(value, 4):.4g}") for key, value in values_at(fitted, best).items()}
        calibrated = overridden(project, nested(values), "parameters")
        after = result_from(dataclasses.replace(inputs, project=calibrated), available_cores())

    results = {"before": before, "after": after}
    series = _series(measured, tests, results)
    trials = pd.DataFrame([values_at(fitted, point) for point in search.points]).assign(misfit=search.misfits)
    scores, found = _scores(series, list(measured.values)), _parameter_table(fitted, project, values, trials)
    if edge := [one.name for one, share in zip(fitted, best, strict=True) if _is_held_back(one, share)]:
        report.warn(f"At a bound: {listed(edge)}. That often makes up for a fault in the inputs or the record.")
    summary = {
        "study": "calibrate",
        "runs": len(trials),
        "seed": seed,
        "step": "monthly" if measured.monthly else "daily",
        "validation_start": str(measured.first_days[tests][0]) if tests.any() else None,
        "parameters": values,
        "warnings": report.warnings,
    }
    telling = Telling(
        "Calibration",
        _findings(scores, summary),
        [scores, found],
        {name: Chart(functools.partial(charts.draw_fit, series, name), (10, 3.8)) for name in measured.values},
    )
    tables = {"scores": scores, "parameters": found, "series": series, "trials": trials}
    return Study(summary, tables, results, calibrated, telling)


def _chosen(ranges: Ranges, project: Project) -> list[Parameter]:
    parameters = chosen(ranges, _FITTABLE, project, "parameters")
    if unfit := [one.key for one in parameters if one.name not in _FITTABLE] or ["none"] * (not parameters):
        raise input_error("parameters", unfit[0], "it cannot be fitted", f"Use some of: {listed(_FITTABLE, 20)}.")
    return parameters


def _suited(inputs: Inputs, before: Result, observed: Observations) -> list[Parameter]:
    """Those that this record can say something about."""
    forcing, days = inputs.weather.forcing[:, 0], before.outlet
    snow_mm = forcing["precipitation_mm"][forcing["tmax_c"] + forcing["tmin_c"] < 0].sum()
    flow, sediment = "flow" in observed.values, "sediment" in observed.values
    wanted = {
        "curve_number_change": flow,
        "evapotranspiration_factor": flow,
        "snowmelt_factor": flow and snow_mm > _NOTICEABLE_SHARE * forcing["precipitation_mm"].sum(),
        "recession_days": flow,
        "deep_loss_share": flow,
        "delay_days": not observed.monthly,
        "storage_days": not observed.monthly,
        "erodibility_factor": sediment,
        "scour_factor": sediment and days["bed_and_bank_t"].sum() > _NOTICEABLE_SHARE * days["sediment_t"].sum(),
    }
    return [PARAMETERS[name] for name, suits in wanted.items() if suits]


def _kept_back(observed: Observations, start: datetime.date | str | None, report: Report) -> Array:
    if start is None:
        return np.arange(len(observed.dates)) >= round(_CALIBRATION_SHARE * len(observed.dates))
    tests = observed.first_days >= np.datetime64(as_date(start, "validation_start"))
    if not tests.any():
        report.warn(f"There is no observation from {start} on, so the fit is not validated.")
    return tests


def _usable(observed: Observations, report: Report) -> Observations:
    """Without the variables that have too few values to fit to, or only equal ones."""
    values = {}
    for variable, column in observed.values.items():
        if len(known := column[np.isfinite(column)]) >= _LEAST_OBSERVATIONS and np.ptp(known):
            values[variable] = column
        else:
            report.warn(f"The calibration period has too few different values of {variable}, so it is not fitted.")
    if not values:
        problem = f"the calibration period has fewer than {_LEAST_OBSERVATIONS} values of each kind, or only equal ones"
        raise input_error(observed.source, "", problem, "Give more, or a later --validation-start.")
    return observed._replace(values=values)


def _is_held_back(parameter: Parameter, share: float) -> bool:
    """A bound of 0, and full scour, are the model's own states and no sign of trouble."""
    natural_top = parameter.name == "scour_factor" and parameter.high == 1
    return bool((share < 0.01 and parameter.low != 0) or (share > 0.99 and not natural_top))


def _series(observed: Observations, tests: Array, results: dict[str, Result]) -> pd.DataFrame:
    """Every day or month from the first observation to the last."""
    every = observed._replace(dates=np.arange(observed.dates[0], observed.dates[-1] + 1))
    in_validation = every.dates >= observed.dates[tests][0] if tests.any() else np.zeros(len(every.dates), bool)
    columns = {
        "date": every.first_days.astype("datetime64[s]"),
        "period": np.where(in_validation, "validation", "calibration"),
    }
    for variable, values in observed.values.items():
        name = COLUMNS[variable]
        columns[f"observed_{name}"] = np.full(len(every.dates), np.nan)
        columns[f"observed_{name}"][np.searchsorted(every.dates, observed.dates)] = values
        for run, result in results.items():
            start = np.datetime64(result.summary["start"])
            columns[f"{run}_{name}"] = every.matched(variable, result.outlet[name].to_numpy(), start)
    return pd.DataFrame(columns)


def _scores(series: pd.DataFrame, variables: list[str]) -> pd.DataFrame:
    rows = []
    for variable in variables:
        known = series.dropna(subset=f"observed_{COLUMNS[variable]}")
        for period, part in [*known.groupby("period"), ("all", known)]:
            for run in ("before", "after"):
                pair = (part[f"{which}_{COLUMNS[variable]}"].to_numpy() for which in (run, "observed"))
                rows.append({"variable": variable, "period": period, "run": run, **scores_of(variable, *pair)})
    return pd.DataFrame(rows)


def _parameter_table(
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


def _findings(scores: pd.DataFrame, summary: dict[str, object]) -> list[str]:
    findings = []
    for variable, rows in scores.groupby("variable"):
        period = "validation" if "validation" in set(rows["period"]) else "calibration"
        before, after = rows[rows["period"] == period].itertuples()
        findings.append(
            f"{str(variable).capitalize()} in the {period} period: NSE went from {before.nse:.2f} to {after.nse:.2f}, "
            f"and the bias from {before.bias_pct:+z.0f} % to {after.bias_pct:+z.0f} %."
        )
    if summary["validation_start"]:
        findings.append(
            "The fit took {runs} runs, and saw no observation from {validation_start} on.".format(**summary)
        )
    if summary["step"] == "daily":
        findings.append("Moriasi's ratings are meant for monthly values; daily ones score lower.")
    return findings
