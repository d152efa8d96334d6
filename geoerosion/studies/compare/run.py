"""Runs scenarios beside a project, on the same weather."""

import dataclasses
import functools
import os
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from geoerosion.api import PathLike
from geoerosion.inputs.loading import Inputs, load_inputs
from geoerosion.numerics.records import Array
from geoerosion.progress import Progress
from geoerosion.project.file import parse_toml
from geoerosion.project.places import Keys, place_of
from geoerosion.project.schema.project import Project
from geoerosion.project.variants import overridden
from geoerosion.result import Result
from geoerosion.results.registry import MapOutput, change_output
from geoerosion.studies.compare import charts
from geoerosion.studies.executor import Pool
from geoerosion.studies.fields import field_tables
from geoerosion.studies.registry import FIGURE_LABELS, SUMMARY_FIGURES
from geoerosion.studies.runs import figures_of, inputs_of, project_from, result_from
from geoerosion.studies.study import Chart, Study, Telling
from gis_io.errors import Alert, InputError, Report, input_error
from gis_io.tables import column_key

BASELINE = "baseline"
_MAPPED = {
    "gross_erosion": "soil removed",
    "total_erosion": "net soil loss",
    "water_erosion": "water erosion",
    "wind_erosion": "net wind erosion",
}
_HEADLINES = ("water_erosion_t_ha_yr", "wind_gross_erosion_t_ha_yr", "sediment_yield_t_ha_yr")
_LONGEST_NAME = 80


class Scenario(NamedTuple):
    name: str
    changes: Any
    source: Path | str
    within: Keys  # where it stands in its source


def compare(
    project: Project | PathLike,
    scenarios: Mapping[str, Mapping[str, Any]] | PathLike | Sequence[PathLike],
    *,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> Study:
    """Run a project and some scenarios, each of which overrides a few of its keys, and show what they change.

    `scenarios` maps names to sections of keys, or is the path of a file of them. The runs go to `workers` local
    processes, or to the Dask `scheduler` at an address. Raises InputError, listing every fault, before any run.
    """
    project, shown, report = project_from(project), Progress(progress), Report()
    listed = _listed(scenarios)
    with shown.announcing_compilation():
        inputs = {BASELINE: load_inputs(project, Report(), shown.say)}
        for scenario in listed:
            with report.collecting():
                inputs[scenario.name] = _inputs(scenario, inputs[BASELINE])
        report.raise_faults()
        with (
            Pool(scheduler, workers, shown.say, len(inputs)) as pool,
            shown.bar(f"Running the baseline and {len(listed)} scenarios", len(inputs)) as advance,
        ):
            runs = pool.map(functools.partial(result_from, threads=pool.threads), list(inputs.values()), advance)
    results = dict(zip(inputs, runs, strict=True))
    table, maps = comparison_table(results), difference_maps(results)
    telling = Telling(
        "Scenarios compared",
        [_finding(row) for _, row in table[1:].iterrows()],
        [excerpt_of(table)],
        {"changes": Chart(functools.partial(charts.draw_changes, table, _HEADLINES), (8, 1.6 + 0.55 * len(listed)))},
        maps,
        [name for name in maps if name.endswith(runs[0]._numbers.loss_map)],
    )
    summary = {"study": "compare", "scenarios": list(results)[1:], "warnings": _own_warnings(results)}
    return Study(summary, {"comparison": table} | field_tables(results), results, None, telling)


def _listed(scenarios: Mapping[str, Mapping[str, Any]] | PathLike | Sequence[PathLike]) -> list[Scenario]:
    if isinstance(scenarios, Mapping):
        listed = [Scenario(str(name), changes, "scenarios", (str(name),)) for name, changes in scenarios.items()]
    else:
        paths = [scenarios] if isinstance(scenarios, str | os.PathLike) else scenarios
        listed = [scenario for path in paths for scenario in _in_file(Path(path))]
    if not listed:
        raise input_error("scenarios", "", "there are none", "Give at least one.")
    taken = {"", BASELINE, "maps"}
    for name, changes, source, within in listed:
        place = place_of(within, source)
        if column_key(name) in taken or len(name) > _LONGEST_NAME:
            raise input_error(
                source, place, f"'{name}' cannot name a folder of results", "Give it another, short name."
            )
        if not isinstance(changes, Mapping):
            raise input_error(source, place, "it is not a section", "Give keys such as weather.warming_c = 2 under it.")
        taken.add(column_key(name))
    return listed


def _in_file(path: Path) -> list[Scenario]:
    """Several under [scenarios.NAME], or else one, named after the file."""
    content = parse_toml(path)
    if not content.keys() - {"format"}:
        raise input_error(path, "", "it holds no scenario", "Give keys to override, such as weather.warming_c = 2.")
    if not isinstance(content.get("scenarios"), dict):
        return [Scenario(path.stem, content, path, ())]
    if stray := sorted(content.keys() - {"format", "scenarios"}):
        remedy = f"Write it as scenarios.NAME.{stray[0]}."
        raise input_error(path, place_of(stray[:1], path), "it belongs to no scenario", remedy)
    return [Scenario(name, changes, path, ("scenarios", name)) for name, changes in content["scenarios"].items()]


def _inputs(scenario: Scenario, baseline: Inputs) -> Inputs:
    """The baseline is sound, so whatever is wrong with the project now is the scenario's doing."""
    variant = overridden(baseline.project, scenario.changes, scenario.source, scenario.within)
    place = place_of(scenario.within, scenario.source)
    variant._file = None
    try:
        inputs = inputs_of(variant)
    except InputError as error:
        faults = (
            dataclasses.replace(fault, file=scenario.source, place=f"{place}, {fault.place}".strip(", "))
            if fault.file == "the project"
            else fault
            for fault in error.faults
        )
        raise InputError(*faults) from None
    variant._file = baseline.project._file
    if not (inputs.basin.grid == baseline.basin.grid and np.array_equal(inputs.basin.inside, baseline.basin.inside)):
        raise input_error(scenario.source, place, "it changes the basin", "Leave the DEM and the outlet as they are.")
    periods = [one.weather.dates[[one.weather.warmup_days, -1]] for one in (inputs, baseline)]
    if not np.array_equal(periods[0], periods[1]):
        problem = "it runs from {} to {}, and the baseline from {} to {}".format(*np.concatenate(periods))
        raise input_error(scenario.source, place, problem, "Give the project a [period] that both can run.")
    return inputs


def comparison_table(results: dict[str, Result]) -> pd.DataFrame:
    """The first is the baseline."""
    figures = pd.DataFrame(map(figures_of, results.values()))
    changes = 100 * (figures - figures.iloc[0]) / figures.iloc[0].abs().replace(0, np.nan)
    return pd.concat([pd.Series(list(results), name="scenario"), figures, changes.add_suffix("_change_pct")], axis=1)


def excerpt_of(comparison: pd.DataFrame) -> pd.DataFrame:
    """The columns that a report shows."""
    return comparison[["scenario", *SUMMARY_FIGURES]].dropna(axis=1, how="all")


def difference_maps(results: dict[str, Result]) -> dict[str, tuple[Array, MapOutput]]:
    """Each later run less the first."""
    baseline, *others = results.items()
    return {
        f"{column_key(scenario)}_{name}": (
            result.map(name) - baseline[1].map(name),
            change_output(f"Change in {words}: {scenario}"),
        )
        for name, words in _MAPPED.items()
        for scenario, result in others
        if result._numbers.has(name) and baseline[1]._numbers.has(name)
    }


def _finding(row: pd.Series) -> str:
    changes = {FIGURE_LABELS[name].lower(): row[f"{name}_change_pct"] for name in _HEADLINES}
    words = (f"{name} {pct:+z.1f} %" for name, pct in changes.items() if not np.isnan(pct))
    return f"{row['scenario']}: {', '.join(words) or 'the baseline loses no soil'}."


def _own_warnings(results: dict[str, Result]) -> list[str]:
    baseline, warnings = results[BASELINE], []
    for name, result in list(results.items())[1:]:
        warnings += [f"{name}: {one}" for one in result.summary["warnings"] if one not in baseline.summary["warnings"]]
        if pd.Series(figures_of(result)).equals(pd.Series(figures_of(baseline))):
            warnings.append(Alert(f"{name} changes no result."))
    return warnings
