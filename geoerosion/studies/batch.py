"""Runs many projects, or every basin of their DEMs, each into a folder of its own."""

import json
import os
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from geoerosion import api
from geoerosion.inputs.terrain.basin import basin_outlets
from geoerosion.progress import Progress
from geoerosion.project.file import load_project, project_file_at
from geoerosion.project.schema.project import Project
from geoerosion.results.folder import SUMMARY_FILE, claim_folder
from geoerosion.results.summary import provenance
from geoerosion.studies.executor import Pool
from geoerosion.version import __version__
from gis_io.errors import Alert, InputError, input_error, warning_lines
from gis_io.folders import folder_name, recover, refuse_to_overwrite, require_writable, warn_of_open_files, write_text
from gis_io.tables import table_text

TABLE_FILE = "batch.csv"
_LEADING = ("name", "project", "status", "error")
_FIGURES = ("area_ha", "runoff_mm_yr", "water_erosion_t_ha_yr", "wind_erosion_t_ha_yr", "sediment_yield_t_ha_yr")


class Job(NamedTuple):
    project: Path
    folder: Path
    terrain: dict[str, Any]  # keys that overrule the project's


def batch(
    projects: Sequence[api.PathLike] | api.PathLike,
    out: api.PathLike,
    *,
    every_basin_over_ha: float | None = None,
    scheduler: str | None = None,
    workers: int | None = None,
    progress: bool = True,
) -> pd.DataFrame:
    """Run project files into subfolders of `out`, and return the table that is saved as batch.csv.

    Its status is "done", "kept" where the folder already held these results, "failed" for a fault in the input, or
    "crashed". `every_basin_over_ha` runs every basin of that size in place of the project's outlet. The work goes to
    `workers` local processes, or to the Dask `scheduler` at an address.
    """
    for name, value in (("workers", workers), ("every_basin_over_ha", every_basin_over_ha)):
        if value is not None and not value > 0:
            raise input_error("batch", name, f"{value} cannot be used", "Give a number above 0.")
    listed = [projects] if isinstance(projects, str | os.PathLike) else projects
    paths = [Path(os.path.normpath(Path(path).absolute())) for path in listed]
    paths = list(dict.fromkeys(map(project_file_at, paths)))
    out, shown = Path(out).absolute(), Progress(progress)
    _claim(out)
    jobs: list[Job] = []
    rows: list[dict[str, Any]] = []
    for path, name in zip(paths, _names(paths), strict=True):
        whole = Job(path, out / name, {})
        try:
            jobs += _jobs(whole, every_basin_over_ha)
        except InputError as error:
            rows.append(_row(whole, _failed(error)))
    with (
        Pool(scheduler, workers, shown.say, len(jobs)) as pool,
        shown.bar(f"Running {len(jobs)} projects", len(jobs)) as advance,
    ):
        for index, outcome in pool.attempts(run_job, jobs):
            rows.append(_row(jobs[index], outcome))
            shown.say(f"{rows[-1]['name']}: {rows[-1]['status']}")
            advance(1)
    table = pd.DataFrame(rows, columns=[*_LEADING, *_FIGURES, "alerts"]).sort_values("name", ignore_index=True)
    write_text(out / TABLE_FILE, table_text(table))
    alerts = [Alert(f"{row['name']}: {alert}") for row in rows for alert in row["alerts"].splitlines()]
    for line in warning_lines(sorted(alerts)):
        shown.say(line)
    return table


def _claim(out: Path) -> None:
    require_writable(out)
    recover(out)
    table = out / TABLE_FILE
    ours = table.is_file() and ",".join(_LEADING).encode() in table.read_bytes()[:100]
    refuse_to_overwrite(out, [TABLE_FILE], [TABLE_FILE] * ours)
    warn_of_open_files(out, [TABLE_FILE])


def _names(paths: list[Path]) -> list[str]:
    """Each file's name, or its folder's; with as many folders above as tell them all apart."""
    parts = [(path.parent if path.name == "project.toml" else path.with_suffix("")).parts[1:] for path in paths]
    for depth in range(1, max(map(len, parts), default=0) + 1):
        names = [folder_name(re.sub(r"[^\w-]+", "_", "-".join(part[-depth:]))) for part in parts]
        if len(set(map(str.casefold, names))) == len(names):
            return names
    return [f"project-{number}" for number in range(1, len(paths) + 1)]


def _jobs(whole: Job, least_ha: float | None) -> list[Job]:
    if least_ha is None:
        return [whole]
    terrain = load_project(whole.project).terrain
    if terrain.dem is None:
        raise input_error(whole.project, "terrain.dem", "it is missing", "Only a DEM can be cut into basins.")
    outlets, crs = basin_outlets(terrain, least_ha)
    if not outlets:
        raise input_error(whole.project, "terrain.dem", f"it has no basin over {least_ha:g} ha", "Give a smaller area.")
    return [
        Job(
            whole.project,
            whole.folder.with_name(f"{whole.folder.name}-basin-{number:04}"),
            {"extent": "basin", "outlet": outlet, "outlet_crs": crs, "snap_outlet": False},
        )
        for number, outlet in enumerate(outlets, 1)
    ]


def run_job(job: Job) -> dict[str, Any]:
    """The job's status and figures. A fault in its input is returned, as that is no fault of the worker."""
    try:
        project = load_project(job.project)
        for key, value in job.terrain.items():
            setattr(project.terrain, key, value)
        recover(job.folder)
        summary, status = _current_summary(project, job), "kept"
        if summary is None:
            claim_folder(job.folder, for_run=True)
            result = api.run(project, threads=1, progress=False)
            result.save(job.folder)
            summary, status = result.summary, "done"
    except InputError as error:
        return _failed(error)
    except MemoryError:
        return _failed(input_error(job.project, "", "the memory ran out", "Give fewer --workers, or a coarser DEM."))
    alerts = "\n".join(summary.get("alerts", ()))
    return {"status": status, **{name: summary[name] for name in _FIGURES}, "alerts": alerts}


def _current_summary(project: Project, job: Job) -> dict[str, Any] | None:
    """That of the folder, if its results are whole and came from this version, these settings and these files."""
    try:
        saved = json.loads((job.folder / SUMMARY_FILE).read_text(encoding="utf-8"))
        wanted = provenance(project, job.project.parent, []) | {"version": __version__}
        same = all(saved[name] == wanted[name] for name in ("version", "settings", "inputs"))
        return (
            saved
            if same and "years" in saved and all((job.folder / name).is_file() for name in saved["files"])
            else None
        )
    except (OSError, ValueError, LookupError, TypeError):
        return None


def _failed(error: InputError) -> dict[str, Any]:
    return {"status": "failed", "error": str(error)}


def _row(job: Job, outcome: dict[str, Any] | Exception) -> dict[str, Any]:
    if isinstance(outcome, Exception):
        outcome = {"status": "crashed", "error": f"{type(outcome).__name__}: {outcome}"}
    return {"name": job.folder.name, "project": str(job.project), "error": "", "alerts": "", **outcome}
