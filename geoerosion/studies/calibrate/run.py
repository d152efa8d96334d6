"""Fits a few parameters to measured flow and sediment."""

import dataclasses
import datetime
import functools
from pathlib import Path

import numpy as np
import pandas as pd

from geoerosion.api import PathLike, as_date
from geoerosion.engine.setup import water_rules
from geoerosion.inputs.loading import Inputs, load_inputs
from geoerosion.numerics.threads import available_cores
from geoerosion.progress import Progress
from geoerosion.project.places import Keys
from geoerosion.project.schema.project import Project
from geoerosion.project.variants import nested, overridden
from geoerosion.result import Result
from geoerosion.results.assembly import numbers_of
from geoerosion.studies.calibrate import charts, fit_tables
from geoerosion.studies.calibrate.observations import OUTLET, Observations, place_of, read_gauges, within_period
from geoerosion.studies.calibrate.search import Search
from geoerosion.studies.calibrate.trial import RecordingDrift, trial_of
from geoerosion.studies.executor import Pool
from geoerosion.studies.fields import field_tables
from geoerosion.studies.parameters import Parameter, Ranges, chosen, parameters_of, values_at
from geoerosion.studies.runs import finished, project_from, result_from
from geoerosion.studies.study import Chart, Study, Telling
from gis_io.errors import InputError, Report, input_error, listed
from gis_io.tables import column_key

_LEAST_RUNS, _LEAST_OBSERVATIONS = 20, 6
_CALIBRATION_SHARE = 2 / 3
_NOTICEABLE_SHARE = 0.05  # of snow in the precipitation, or of scour in the sediment
_REFINEMENTS, _REFINING_SHARE = 3, 0.15  # each has that share of the runs
_NOTABLE_CHANGE_PCT = 15  # of soil loss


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
    """Fit a project to a table of date, flow_m3_s and sediment_t, in at most `runs` runs.

    They are of its outlet, or of the `reach` that a further column names, so one table can hold several gauges.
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
        records = read_gauges(table, step, report, inputs.basin.area_ha)
        gauges = {reach: within_period(one, period, report) for reach, one in records.items()}
        inputs, sites = _with_sites(inputs, gauges)
        first_test = _first_test(list(gauges.values()), validation_start, report)
        tests = {reach: one.first_days >= first_test for reach, one in gauges.items()}
        training = _usable({reach: one.rows(~tests[reach]) for reach, one in gauges.items()}, report)
        shown.say("Running the project as it stands")
        before = Result(numbers_of(first := finished(RecordingDrift(inputs), available_cores())))
        fitted, start = fitted or _suited(inputs, before, list(training.values())), _as_run(project, before)
        fitted_to = [(sites[reach], one) for reach, one in training.items()]
        refining = [int(_REFINING_SHARE * runs)] * _REFINEMENTS * _drift_matters(before, training)
        with (
            Pool(scheduler, workers, shown.say) as pool,
            shown.bar(f"Fitting {len(fitted)} parameters in {runs} runs", runs) as advance,
        ):

            def search_from(run: RecordingDrift, most_runs: int) -> Search:
                return Search(
                    functools.partial(pool.map, trial_of(run, project, fitted, fitted_to), advance=advance), most_runs
                )

            searches = [search_from(first, runs - sum(refining))]
            best = searches[0].best(np.array([one.share_of(one.value_in(start)) for one in fitted]), seed)
            for more_runs in refining:  # runoff clears the channels for more drift, so the first run's is out of date
                so_far = overridden(project, nested(values_at(fitted, best)), "parameters")
                rerun = finished(RecordingDrift(dataclasses.replace(inputs, project=so_far)), available_cores())
                searches.append(search_from(rerun, more_runs))
                best = searches[-1].nearest_best(best)
        values = {key: float(f"{round(value, 4):.4g}") for key, value in values_at(fitted, best).items()}
        calibrated = overridden(project, nested(values), "parameters")
        after = result_from(dataclasses.replace(inputs, project=calibrated), available_cores())

    results = {"before": before, "after": after}
    series = {reach: fit_tables.series_of(reach, one, tests[reach], results) for reach, one in gauges.items()}
    trials = pd.DataFrame([values_at(fitted, point) for search in searches for point in search.points])
    trials["misfit"] = [misfit for search in searches for misfit in search.misfits]
    scores, found = fit_tables.score_table(series), fit_tables.parameter_table(fitted, start, values, trials)
    if edge := [one.name for one, share in zip(fitted, best, strict=True) if _is_held_back(one, share)]:
        report.alert(f"At a bound: {listed(edge)}. That often makes up for a fault in the inputs or the record.")
    change_pct, soil_loss = fit_tables.soil_loss_change(results)
    if abs(change_pct) > _NOTABLE_CHANGE_PCT and not any("sediment" in one.values for one in training.values()):
        report.warn(f"{soil_loss} No sediment was observed, so nothing shows which of the two is nearer the truth.")
    tested = [one.first_days[tests[reach]][0] for reach, one in gauges.items() if tests[reach].any()]
    summary = {
        "study": "calibrate",
        "runs": len(trials),
        "seed": seed,
        "step": "monthly" if all(one.monthly for one in gauges.values()) else "daily",
        "validation_start": str(min(tested)) if tested else None,
        "parameters": values,
        "soil_loss_change_pct": change_pct,
        "warnings": report.warnings,
    }
    telling = Telling(
        "Calibration", fit_tables.findings_of(scores, soil_loss, summary), [scores, found], _charts(gauges, series)
    )
    days = pd.concat(series.values(), ignore_index=True)
    tables = {"scores": scores, "parameters": found, "series": days, "trials": trials}
    return Study(summary, tables | field_tables(results), results, calibrated, telling)


def _with_sites(inputs: Inputs, gauges: dict[str, Observations]) -> tuple[Inputs, dict[str, int]]:
    """Inputs that keep the series of every gauge's reach, and each gauge's site."""
    source = next(iter(gauges.values())).source

    def blame(_: Keys, problem: str, remedy: str) -> InputError:
        return input_error(source, "column reach", problem, remedy)

    reaches = {reach: 0 if reach == OUTLET else inputs.basin.index_of("reach", reach, blame) for reach in gauges}
    sites = np.union1d(inputs.sites, list(reaches.values()))
    site_of_gauge = {reach: int(np.searchsorted(sites, index)) for reach, index in reaches.items()}
    return dataclasses.replace(inputs, sites=sites), site_of_gauge


def _drift_matters(before: Result, gauges: dict[str, Observations]) -> bool:
    drifts = before.outlet["wind_t"].sum() > _NOTICEABLE_SHARE * before.outlet["sediment_t"].sum()
    return bool(drifts) and any("sediment" in one.values for one in gauges.values())


def _as_run(project: Project, result: Result) -> Project:
    """With the values that stood in for keys that it leaves out."""
    worked_out = {
        "baseflow": {
            "slow_share": water_rules.slow_share(project),
            "recession_days": water_rules.recession_days(project),
        },
        "channels": {name: result.summary[name] for name in ("delay_days", "storage_days")},
    }
    return overridden(project, worked_out, "parameters")


def _charts(gauges: dict[str, Observations], series: dict[str, pd.DataFrame]) -> dict[str, Chart]:
    return {
        variable if reach == OUTLET else f"{variable}_{column_key(place_of(reach))}": Chart(
            functools.partial(charts.draw_fit, series[reach], variable), (10, 3.8)
        )
        for reach, observed in gauges.items()
        for variable in observed.values
    }


def _chosen(ranges: Ranges, project: Project) -> list[Parameter]:
    # The weather's act while the inputs are read, which a trial does not repeat.
    fittable = {name: one for name, one in parameters_of(project).items() if not one.key.startswith("weather.")}
    parameters = chosen(ranges, fittable, project, "parameters")
    if unfit := [one.key for one in parameters if one.name not in fittable] or ["none"] * (not parameters):
        raise input_error("parameters", unfit[0], "it cannot be fitted", f"Use some of: {listed(fittable, 20)}.")
    return parameters


def _suited(inputs: Inputs, before: Result, gauges: list[Observations]) -> list[Parameter]:
    """Those that the records can say something about."""
    forcing, days = inputs.weather.forcing[:, 0], before.outlet
    snow_mm = forcing["precipitation_mm"][forcing["tmax_c"] + forcing["tmin_c"] < 0].sum()
    flow, sediment = (any(variable in one.values for one in gauges) for variable in ("flow", "sediment"))
    daily, standard = not all(one.monthly for one in gauges), water_rules.is_standard(inputs.project)
    wanted = {
        "curve_number_change": flow,
        "evapotranspiration_factor": flow,
        "snowmelt_factor": flow and snow_mm > _NOTICEABLE_SHARE * forcing["precipitation_mm"].sum(),
        "bypass_exponent": flow and standard,
        "slow_share": flow and standard,
        "quick_store_mm_days": flow and standard and daily,
        "recession_days": flow,
        "deep_loss_share": flow,
        "delay_days": daily,
        "storage_days": daily,
        "erodibility_factor": sediment,
        "scour_factor": sediment and days["bed_and_bank_t"].sum() > _NOTICEABLE_SHARE * days["sediment_t"].sum(),
    }
    return [parameters_of(inputs.project)[name] for name, suits in wanted.items() if suits]


def _first_test(gauges: list[Observations], start: datetime.date | str | None, report: Report) -> np.datetime64:
    """The first day that is kept back, at every gauge."""
    days = np.unique(np.concatenate([one.first_days for one in gauges]))
    if start is None:
        return np.append(days, days[-1] + 31)[round(_CALIBRATION_SHARE * len(days))]
    first_test = np.datetime64(as_date(start, "validation_start"))
    if first_test > days[-1]:
        report.warn(f"There is no observation from {start} on, so the fit is not validated.")
    return first_test


def _usable(gauges: dict[str, Observations], report: Report) -> dict[str, Observations]:
    """Without the variables that have too few values to fit to, or only equal ones."""
    usable: dict[str, Observations] = {}
    for reach, observed in gauges.items():
        values = {}
        for variable, column in observed.values.items():
            if len(known := column[np.isfinite(column)]) >= _LEAST_OBSERVATIONS and np.ptp(known):
                values[variable] = column
            else:
                report.alert(
                    f"The calibration period has too few different values of {variable} at {place_of(reach)}, "
                    "so it is not fitted."
                )
        usable |= {reach: observed._replace(values=values)} if values else {}
    if not usable:
        problem = f"the calibration period has fewer than {_LEAST_OBSERVATIONS} values of each kind, or only equal ones"
        raise input_error(observed.source, "", problem, "Give more, or a later --validation-start.")
    return usable


def _is_held_back(parameter: Parameter, share: float) -> bool:
    """A bound of 0, full scour and a single store are the model's own states, and no sign of trouble."""
    natural_top = parameter.name in ("scour_factor", "slow_share") and parameter.high == 1
    return bool((share < 0.01 and parameter.low != 0) or (share > 0.99 and not natural_top))
