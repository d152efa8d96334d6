"""The public functions."""

import datetime
import os
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from pydantic import ValidationError

from geoerosion.engine import storm as design_storm
from geoerosion.engine.saved_state import claim_state_file, resume_from
from geoerosion.engine.saved_state import save_state as write_state
from geoerosion.engine.setup.land import build_land
from geoerosion.engine.setup.model import build_model
from geoerosion.engine.simulation import Simulation
from geoerosion.inputs.loading import Inputs, load_inputs
from geoerosion.inputs.terrain.basin import load_basin, load_dem
from geoerosion.inputs.wind_cases import read_cases
from geoerosion.numerics.threads import Threads, available_cores
from geoerosion.numerics.units import DAYS_PER_YEAR
from geoerosion.progress import Progress
from geoerosion.project.file import fault_of, salvage_project
from geoerosion.project.places import Keys
from geoerosion.project.schema.keys import as_list
from geoerosion.project.schema.project import Project
from geoerosion.project.schema.terrain import ChannelsSection, TerrainSection
from geoerosion.result import Delineation, Result
from geoerosion.results.assembly import numbers_of
from geoerosion.results.layers import basin_layers
from geoerosion.results.summary import basin_summary, provenance
from geoerosion.weather.precipitation import design_rain_mm
from geoerosion.wind.editions import EDITIONS
from geoerosion.wind.landscape import Options
from geoerosion.wind.one_field.field import FieldLoss, FieldStorm, loss_on_own_grid, loss_on_usda_grid
from gis_io.errors import InputError, Report, input_error, suggestion, warning_lines

PathLike = str | os.PathLike[str]


def run(
    project: Project | PathLike,
    *,
    threads: int | None = None,
    progress: bool = True,
    until: datetime.date | str | None = None,
    save_state: PathLike | None = None,
    resume: PathLike | None = None,
) -> Result:
    """Simulate a project, or the project file at a path.

    Results do not depend on `threads`, which defaults to all cores. `progress` shows messages and a bar on
    stderr. `until` stops the run after that day, `save_state` names a file for its state at the end, and `resume`
    takes one up; the result then covers the period from its start.

    Raises InputError, listing every fault, if the inputs cannot be used.
    """
    if threads is not None and threads < 1:
        raise ValueError(f"threads must be at least 1, not {threads}")
    shown, last_day = Progress(progress), None if until is None else as_date(until, "until")
    if save_state is not None:
        claim_state_file(Path(save_state))
    with shown.announcing_compilation():
        inputs = _load(project, Report(), shown)
        inputs = inputs if last_day is None else inputs.until(last_day)
        simulation = Simulation(inputs, build_model(inputs))
        if resume is not None:
            resume_from(simulation, Path(resume))
        years = simulation.days / DAYS_PER_YEAR
        with (
            Threads(threads or available_cores()) as pool,
            shown.bar(f"Simulating {years:.1f} years", len(inputs.weather.dates)) as advance,
        ):
            simulation.warm_up(pool, advance)
            simulation.run_period(pool, advance)
        if save_state is not None:
            write_state(simulation, Path(save_state))
        return Result(numbers_of(simulation))


def storm(
    project: Project | PathLike,
    *,
    rain_mm: float | None = None,
    return_period_yr: float | None = None,
    date: datetime.date | str | None = None,
    moisture: str = "average",
    progress: bool = True,
) -> Result:
    """Simulate one 24-hour storm, given by its depth or by its return period in the project's weather.

    It falls on the land as the weather has left it by `date`, which defaults to the middle of the most erosive month
    of the first year. `moisture` is "dry", "average", "wet" or "simulated". Raises InputError as `run` does.
    """
    if (rain_mm is None) == (return_period_yr is None):
        raise input_error(
            "storm", "", "it needs either a depth or a return period", "Give --rain-mm or --return-period-yr."
        )
    for name, value, low, high in (("rain_mm", rain_mm, 0, 2000), ("return_period_yr", return_period_yr, 1, 10_000)):
        if value is not None and not low < value <= high:
            raise input_error("storm", name, f"{value:g} cannot be used", f"Give more than {low}, and at most {high}.")
    if moisture not in design_storm.MOISTURES:
        raise input_error(
            "storm", "moisture", f"there is no '{moisture}'", suggestion(moisture, design_storm.MOISTURES)
        )
    report, shown = Report(), Progress(progress)
    settings = project.model_copy(deep=True) if isinstance(project, Project) else salvage_project(Path(project), report)
    settings.wind.enabled, settings.windbreaks = False, []
    settings.channels.delay_days = settings.channels.storage_days = 0.0
    with shown.announcing_compilation():
        inputs = load_inputs(settings, report, shown.say)
        if rain_mm is None:
            record_mm = inputs.weather.climate.precip_mm
            rain_mm = max(0.0, design_rain_mm(record_mm, return_period_yr or 2))
            report.warn(
                f"The {return_period_yr:g}-year rain, {rain_mm:.0f} mm, is a Gumbel fit to "
                f"{len(record_mm) / DAYS_PER_YEAR:.0f} years."
            )
        day = design_storm.typical_storm_date(inputs) if date is None else as_date(date, "date")
        if date is None:
            report.warn(f"No date was given, so the storm falls on {day}, in the most erosive month.")
        inputs = design_storm.with_storm(inputs, day, rain_mm)
        simulation = Simulation(inputs, build_model(inputs))
        with (
            Threads(available_cores()) as pool,
            shown.bar("Simulating up to the storm", len(inputs.weather.dates)) as advance,
        ):
            simulation.warm_up(pool, advance)
            design_storm.set_moisture(simulation, moisture)
            simulation.run_period(pool, advance)
        return Result(
            numbers_of(
                simulation,
                {
                    "date": str(day),
                    "rain_mm": float(rain_mm),
                    "return_period_yr": return_period_yr,
                    "moisture": moisture,
                },
            )
        )


def as_date(day: datetime.date | str, argument: str) -> datetime.date:
    try:
        return datetime.datetime.fromisoformat(str(day)).date()
    except ValueError:
        raise input_error(argument, "", f"'{day}' is not a date", "Give one such as 2012-12-31.") from None


def check(project: Project | PathLike, *, progress: bool = True) -> str:
    """Read every input without simulating, and describe the basin, each map's coverage and every warning.

    Raises InputError, listing every fault, if the inputs cannot be used; what could be found is in its note.
    """
    report, shown = Report(), Progress(progress)
    try:
        with shown.announcing_compilation():
            build_land(_load(project, report, shown))  # which reports the seasons that the climate gives
    except InputError as error:
        error.add_note(report.findings())
        raise
    return report.findings()


def delineate(
    dem: PathLike | Sequence[PathLike],
    *,
    outlet: Sequence[float] | PathLike | None = None,
    crs: str | None = None,
    streams: PathLike | None = None,
    critical_source_area_ha: float | None = None,
    progress: bool = True,
    **other_keys: Any,
) -> Delineation:
    """Cut a DEM into cells and reaches. The arguments are the keys of a project's [terrain] section."""
    keys = {"outlet": outlet, "crs": crs, "streams": streams, "critical_source_area_ha": critical_source_area_ha}
    try:
        terrain = TerrainSection.model_validate({"dem": dem, **keys, **other_keys})
    except ValidationError as invalid:
        errors = {error["loc"][:1]: error for error in invalid.errors()}
        raise InputError(
            *(fault_of(TerrainSection, key, error, str(dem), str(key[0])) for key, error in errors.items())
        ) from None

    def blame(keys: Keys, problem: str, remedy: str) -> InputError:
        return input_error(as_list(terrain.dem)[0], str(keys[-1]), problem, remedy)

    report, shown = Report(), Progress(progress)
    with shown.announcing_compilation():
        basin = load_basin(terrain, load_dem(terrain, report), [], blame, report, shown.say)
    summary = basin_summary(basin) | provenance(terrain, Path.cwd(), report.warnings)
    return Delineation(summary, basin_layers(basin, ChannelsSection()))


def wind_event(
    cases: PathLike | pd.DataFrame,
    *,
    frozen: bool = False,
    grid: str = "default",
    equations: str = "current",
    progress: bool = True,
) -> pd.DataFrame:
    """Run one wind storm on a rectangular field for each row of a table or CSV file (docs/wind.md).

    `frozen` keeps the surface as it starts. `grid="weps"` uses the grid and time step of USDA's program, and
    `equations="1995"` its 1995 description. Returns the columns case, total, salt_creep, suspension and pm10,
    in kg/m² with loss positive. Raises InputError if the table cannot be used.
    """
    solvers: dict[str, Callable[[FieldStorm, Options], FieldLoss]] = {
        "default": loss_on_own_grid,
        "weps": loss_on_usda_grid,
    }
    for name, value, choices in (("grid", grid, solvers), ("equations", str(equations), EDITIONS)):
        if value not in choices:
            raise input_error("wind-event", name, f"there is no '{value}'", suggestion(value, choices))
    options, report, shown = (Options(EDITIONS[str(equations)], frozen=bool(frozen)), Report(), Progress(progress))
    losses = []
    with shown.announcing_compilation():
        labels, storms = read_cases(cases if isinstance(cases, pd.DataFrame) else Path(cases), report)
        for line in warning_lines(report.warnings):
            shown.say(line)
        with shown.bar(f"Running {len(storms)} storms", len(storms)) as advance:
            for storm in storms:
                losses.append(solvers[grid](storm, options))
                advance(1)
    results = pd.DataFrame(losses, columns=["salt_creep", "suspension", "pm10"])
    results.insert(0, "total", results["salt_creep"] + results["suspension"])
    results.insert(0, "case", labels)
    results.attrs["warnings"] = report.warnings
    return results


def _load(project: Project | PathLike, report: Report, shown: Progress) -> Inputs:
    if not isinstance(project, Project):
        project = salvage_project(Path(project), report)
    return load_inputs(project, report, shown.say)
