"""Runs a project under many weathers and parameter values."""

import functools
import math
import shutil
import tempfile
from typing import Any

import numpy as np
import pandas as pd
from scipy import stats

from geoerosion.api import PathLike
from geoerosion.engine.simulation import Advance
from geoerosion.inputs.loading import Inputs, load_inputs
from geoerosion.numerics.records import Array
from geoerosion.numerics.threads import available_cores
from geoerosion.progress import Progress
from geoerosion.project.schema.project import Project
from geoerosion.project.variants import nested, overridden
from geoerosion.result import Result
from geoerosion.results.registry import EXCEEDANCE, MAPS, MapOutput
from geoerosion.studies.ensemble import charts
from geoerosion.studies.ensemble.sensitivity import REST, sensitivity, weather_indices
from geoerosion.studies.executor import Pool
from geoerosion.studies.fields import field_spread
from geoerosion.studies.parameters import PARAMETERS, Parameter, Ranges, chosen, parameters_of, values_at
from geoerosion.studies.registry import FIGURE_LABELS
from geoerosion.studies.runs import figures_of, inputs_of, project_from, result_from
from geoerosion.studies.study import Chart, Study, Telling
from gis_io.display.pages import shown as rounded
from gis_io.errors import Report, input_error

PERCENTILES = {"p05": 5, "p50": 50, "p95": 95}
_MAPPED = ("gross_erosion", "total_erosion", "water_erosion", "wind_erosion")
_EXPLAINED = ("runoff_mm_yr", "water_erosion_t_ha_yr", "wind_gross_erosion_t_ha_yr", "sediment_yield_t_ha_yr")
_VALUES_AT_ONCE = 8_000_000  # of each map
_MOST_RUNS = 20_000  # each has a project in memory, and takes seconds
_SPARE_RUNS = 3  # beyond one for each parameter, to judge the regression by


def ensemble(
    project: Project | PathLike,
    *,
    runs: int = 40,
    vary: Ranges | None = None,
    generate_weather: bool = True,
    years: int | None = None,
    seed: int = 0,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> Study:
    """Run a project `runs` times, each with its own generated weather and parameter values, and map the spread.

    `vary` names parameters, or maps them or any dotted key to (low, high); () varies the weather alone. `years` is
    the length of each generated run, by default that of the period. Raises InputError if the inputs cannot be used.
    """
    project, shown = project_from(project), Progress(progress)
    with shown.announcing_compilation():
        inputs = load_inputs(project, Report(), shown.say)
        usual = _usual_ranges(inputs)
        parameters = (
            list(usual.values()) if vary is None else chosen(vary, parameters_of(project) | usual, project, "vary")
        )
        _check(runs, seed, years, generate_weather, parameters)
        shares = stats.qmc.LatinHypercube(max(len(parameters), 1), seed=seed).random(runs)[:, : len(parameters)]
        drawn = [values_at(parameters, row) for row in shares]
        seeds = project.weather.seed + 1 + seed * runs + np.arange(runs)
        members = [
            overridden(
                project, nested(values | (_generated(inputs, years, int(own)) if generate_weather else {})), "vary"
            )
            for values, own in zip(drawn, seeds, strict=True)
        ]
        inputs_of(members[0])  # so that a fault shows before the work starts
        shown.say("Running the project as it stands")
        baseline = result_from(inputs, available_cores())
        with Pool(scheduler, workers, shown.say, runs) as pool, shown.bar(f"Running {runs} members", runs) as advance:
            figures, maps, by_field = _gathered(pool, members, baseline, advance)

    weather, figures = figures.drop(columns=list(FIGURE_LABELS)), figures[list(FIGURE_LABELS)]
    named = pd.DataFrame(drawn, index=figures.index).rename(columns={one.key: one.name for one in parameters})
    identity = pd.DataFrame({"member": np.arange(runs) + 1, "weather_seed": seeds if generate_weather else np.nan})
    spread = pd.DataFrame({"baseline": figures_of(baseline)}).assign(
        **{name: figures.quantile(level / 100) for name, level in PERCENTILES.items()}
    )
    spread, causes = (
        spread.dropna().rename_axis("figure").reset_index(),
        sensitivity(named, figures[list(_EXPLAINED)], weather if generate_weather else weather[[]]),
    )
    summary = {
        "study": "ensemble",
        "runs": runs,
        "seed": seed,
        "generated_weather": generate_weather,
        "ranges": {one.key: [one.low, one.high] for one in parameters},
        "warnings": ["No ranges were given, so typical ones are used: " + _ranges_text(parameters)] * (vary is None),
    }
    drawings = {
        "sensitivity": Chart(functools.partial(charts.draw_sensitivity, causes, generate_weather), (7.5, 3.8)),
        "spread": Chart(functools.partial(charts.draw_spread, figures[list(_EXPLAINED)], figures_of(baseline))),
    }
    findings = _findings(summary, causes, maps, baseline)
    featured = [name for name in maps if name.startswith(("exceedance", baseline._numbers.loss_map))]
    tables = {"percentiles": spread, "sensitivity": causes, "members": pd.concat([identity, named, figures], axis=1)}
    if inputs.fields:
        tables["fields"] = field_spread(baseline, by_field, PERCENTILES)
    return Study(
        summary, tables, {"baseline": baseline}, None, Telling("Ensemble", findings, [spread], drawings, maps, featured)
    )


def _check(runs: int, seed: int, years: int | None, generate_weather: bool, parameters: list[Parameter]) -> None:
    if runs < (least := len(parameters) + _SPARE_RUNS) or seed < 0:
        problem = f"{runs} runs with seed {seed} cannot be used"
        raise input_error("ensemble", "", problem, f"Give at least {least} runs, and a seed from 0.")
    if runs > _MOST_RUNS:
        problem = f"{runs:,} runs are too many to hold in memory"
        raise input_error("ensemble", "runs", problem, f"Give at most {_MOST_RUNS:,}; a few hundred are ample.")
    if not (parameters or generate_weather):
        raise input_error("ensemble", "", "nothing would vary", "Generate the weather, or vary a parameter.")
    if years is not None and not (generate_weather and 1 <= years <= 5000):
        raise input_error("ensemble", "years", f"{years} cannot be used", "Give 1 to 5000, with generated weather.")
    if fixed := [one.key for one in parameters if one.key.startswith(("terrain.", "period."))]:
        raise input_error("vary", fixed[0], "all members must have one basin and one period", "Leave it out.")


def _usual_ranges(inputs: Inputs) -> dict[str, Parameter]:
    """Around the project's values, by about as much as they are in doubt without measurements."""

    def around(name: str, spread: float, logarithmic: bool = True) -> dict[str, Parameter]:
        value = PARAMETERS[name].value_in(inputs.project)
        limits = (value / spread, value * spread) if logarithmic else (value - spread, value + spread)
        return {name: Parameter(PARAMETERS[name].key, *limits, logarithmic)} if limits[0] < limits[1] else {}

    ranges = around("curve_number_change", 5, False) | around("evapotranspiration_factor", 1.1)
    return (
        ranges | around("erodibility_factor", 1.5) | (around("wind_speed_factor", 1.1) if inputs.weather.wind else {})
    )


def _ranges_text(parameters: list[Parameter]) -> str:
    return ", ".join(f"{one.name} {one.low:.3g} to {one.high:.3g}" for one in parameters) + "."


def _generated(inputs: Inputs, years: int | None, seed: int) -> dict[str, Any]:
    start, end = inputs.weather.dates[[inputs.weather.warmup_days, -1]]
    if years:
        month = start.astype("datetime64[M]")
        end = min((month + 12 * years) + (start - month) - 1, np.datetime64("9999-12-31"))
    return {"weather.generate": True, "weather.seed": seed, "period.start": start.item(), "period.end": end.item()}


def _member(project: Project, threads: int) -> tuple[dict[str, Any], dict[str, Array]]:
    """Its figures and the indices of its weather; and its maps within the basin, with the losses of its fields."""
    result = result_from(inputs := inputs_of(project), threads)
    figures = figures_of(result) | weather_indices(inputs)
    if (canvas := result._numbers.canvas) is None:
        return figures, {}
    names = [name for name in (*_MAPPED, "tolerance_ratio") if name in canvas.maps]
    values = {name: canvas.maps[name][canvas.cell_index >= 0].astype(np.float32) for name in names}
    return figures, values | ({"fields": result.fields["soil_loss_t_ha_yr"].to_numpy()} if inputs.fields else {})


def _gathered(
    pool: Pool, members: list[Project], baseline: Result, advance: Advance
) -> tuple[pd.DataFrame, dict[str, tuple[Array, MapOutput]], Array]:
    """The members' maps wait on disk, so their number is not limited by memory."""
    names, figures = [name for name in _MAPPED if baseline._numbers.has(name)], {}
    inside = baseline._numbers.canvas.cell_index >= 0 if baseline._numbers.canvas else np.ones(1, bool)
    exceeding, pixels, by_field = np.zeros(inside.sum()), int(inside.sum()), []
    shape = (max(len(names), 1), len(members), pixels)
    _require_room(math.prod(shape) * np.float32().itemsize)
    with tempfile.TemporaryFile() as file:
        stack = np.memmap(file, np.float32, "w+", shape=shape)
        for member, (own, values) in pool.outcomes(functools.partial(_member, threads=pool.threads), members):
            figures[member] = own
            by_field.append(values.get("fields", np.zeros(0)))
            for layer, name in enumerate(names):
                stack[layer, member] = values[name]
            exceeding += values.get("tolerance_ratio", 0) > 1
            advance(1)
        at_once = _VALUES_AT_ONCE // len(members)
        blocks = (stack[..., first : first + at_once] for first in range(0, pixels, at_once))
        levels = np.concatenate([np.percentile(block, [*PERCENTILES.values()], axis=1) for block in blocks], axis=-1)
        del stack

    def spread_out(values: Array) -> Array:
        whole = np.full(inside.shape, np.nan, np.float32)
        whole[inside] = values
        return whole

    maps = {"exceedance": (spread_out(exceeding / len(members)), EXCEEDANCE)} if names else {}
    for layer, name in enumerate(names):
        output = baseline._numbers.described_map(name)[2] if "wind_erosion" in names else MAPS["water_erosion"]
        for row, (suffix, level) in enumerate(PERCENTILES.items()):
            described = output._replace(description=f"{output.description}, {level}th percentile")
            maps[f"{name}_{suffix}"] = (spread_out(levels[row, layer]), described)
    return pd.DataFrame.from_dict(figures, orient="index").sort_index(), maps, np.array(by_field)


def _require_room(needed_bytes: int) -> None:
    """A write to a mapped file on a full disk kills the process without a word."""
    if (free_bytes := shutil.disk_usage(folder := tempfile.gettempdir()).free) < needed_bytes:
        problem = f"the members' maps need {needed_bytes / 1e6:,.0f} MB there, and {free_bytes / 1e6:,.0f} MB are free"
        raise input_error(folder, "", problem, "Free some disk space, set TMPDIR to a larger disk, or give fewer runs.")


def _findings(summary: dict[str, Any], causes: pd.DataFrame, maps: dict[str, Any], baseline: Result) -> list[str]:
    rest = "the weather" if summary["generated_weather"] else "interactions"
    weather = "its own generated weather" if summary["generated_weather"] else "the project's weather"
    findings = [f"Each of the {summary['runs']} members had {weather}."]
    if "exceedance" in maps:
        chance = maps["exceedance"][0][np.isfinite(maps["exceedance"][0])]
        likely, possible = (rounded(np.mean(chance >= least) * baseline.summary["area_ha"]) for least in (0.9, 0.1))
        exceeding = f"{likely} ha exceed the tolerance in at least 9 members of 10, and {possible} ha in 1 of 10."
        findings.append(exceeding if chance.any() else "No land exceeds its tolerance in any member.")
    for figure, rows in causes.groupby("figure", sort=False):
        top = rows.loc[rows["share_of_variance"].idxmax()]
        cause = rest if top["cause"] == REST else top["cause"]
        findings.append(f"{FIGURE_LABELS[str(figure)]}: {top['share_of_variance']:.0%} of the spread is from {cause}.")
    return findings
