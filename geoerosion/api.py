"""The public functions."""

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from geoerosion.engine.model import build_model
from geoerosion.engine.simulation import Simulation
from geoerosion.numerics.threads import Threads, available_cores
from geoerosion.numerics.units import DAYS_PER_YEAR
from geoerosion.progress import Progress
from geoerosion.project.basin import load_basin, load_dem
from geoerosion.project.file import fault_of, salvage_project
from geoerosion.project.inputs import Inputs, load_inputs
from geoerosion.project.places import Keys
from geoerosion.project.schema import ChannelsSection, Project, TerrainSection
from geoerosion.results.layers import basin_layers, run_layers
from geoerosion.results.maps import run_maps
from geoerosion.results.result import Delineation, Result
from geoerosion.results.summary import basin_summary, outlet_series, provenance, run_summary
from gis_io.errors import InputError, Report, input_error

PathLike = str | os.PathLike[str]


def run(project: Project | PathLike, *, threads: int | None = None, progress: bool = True) -> Result:
    """Simulate a project, or the project file at a path.

    Results do not depend on `threads`, which defaults to all cores. `progress` shows messages and a bar on
    stderr. Raises InputError, listing every fault, if the inputs cannot be used.
    """
    if threads is not None and threads < 1:
        raise ValueError(f"threads must be at least 1, not {threads}")
    shown = Progress(progress)
    with shown.announcing_compilation():
        inputs = _load(project, Report(), shown)
        simulation = Simulation(inputs, build_model(inputs))
        years = len(simulation.outlet) / DAYS_PER_YEAR
        with (
            Threads(threads or available_cores()) as pool,
            shown.bar(f"Simulating {years:.1f} years", len(inputs.weather.dates)) as advance,
        ):
            simulation.run(pool, advance)
    maps = run_maps(simulation, years)
    folder = inputs.project._file.parent if inputs.project._file else Path.cwd()
    summary = run_summary(simulation, maps, years) | provenance(inputs.project, folder, inputs.warnings)
    return Result(summary, run_layers(simulation, maps, years), outlet_series(simulation), maps, inputs.basin.grid)


def check(project: Project | PathLike, *, progress: bool = True) -> str:
    """Read every input without simulating, and describe the basin, each map's coverage and every warning.

    Raises InputError, listing every fault, if the inputs cannot be used; what could be found is in its note.
    """
    report, shown = Report(), Progress(progress)

    def findings() -> str:
        return "\n".join([*report.facts, *(f"Warning: {warning}" for warning in report.warnings)])

    try:
        with shown.announcing_compilation():
            _load(project, report, shown)
    except InputError as error:
        error.add_note(findings())
        raise
    return findings()


def delineate(
    dem: PathLike,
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
        raise InputError(*(fault_of(TerrainSection, key, error, str(dem), str(key[0])) for key, error in errors.items())) from None

    def blame(keys: Keys, problem: str, remedy: str) -> InputError:
        return input_error(terrain.dem, str(keys[-1]), problem, remedy)

    report, shown = Report(), Progress(progress)
    with shown.announcing_compilation():
        basin = load_basin(terrain, load_dem(terrain, report), [], blame, report, shown.say)
    summary = basin_summary(basin) | provenance(terrain, Path.cwd(), report.warnings)
    return Delineation(summary, basin_layers(basin, ChannelsSection()))


def _load(project: Project | PathLike, report: Report, shown: Progress) -> Inputs:
    if not isinstance(project, Project):
        project = salvage_project(Path(project), report)
    return load_inputs(project, report, shown.say)
