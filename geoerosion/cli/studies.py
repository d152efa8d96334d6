"""The commands that take many runs."""

from pathlib import Path
from typing import Annotated

import typer

import geoerosion
from geoerosion.cli.messages import warnings_around
from geoerosion.cli.options import OutFolder, ProjectFile, Scheduler, Workers
from gis_io.errors import input_error

Seed = Annotated[int, typer.Option(min=0, metavar="N", help="Of the random numbers.")]
_RANGE = "NAME[=LOW:HIGH]"


def compare(
    project: ProjectFile,
    scenarios: Annotated[list[Path], typer.Argument(metavar="SCENARIOS...", help="Files of keys to override.")],
    out: OutFolder,
    scheduler: Scheduler = None,
    workers: Workers = None,
) -> None:
    """Run scenarios beside a project, and map what they change."""
    _claim(out, "compare")
    _deliver(geoerosion.compare(project, scenarios, scheduler=scheduler, workers=workers), out)


def calibrate(
    project: ProjectFile,
    observed: Annotated[Path, typer.Option(metavar="CSV", help="date, flow_m3_s, sediment_t, and any reach.")],
    out: OutFolder,
    parameter: Annotated[
        list[str] | None, typer.Option(metavar=_RANGE, help="One to fit. Default: those that suit the record.")
    ] = None,
    validation_start: Annotated[str | None, typer.Option(metavar="DATE", help="Default: the last third.")] = None,
    step: Annotated[str | None, typer.Option(metavar="daily|monthly", help="If the dates do not show it.")] = None,
    runs: Annotated[int, typer.Option(metavar="N", help="The most runs of the search.")] = 1000,
    seed: Seed = 0,
    scheduler: Scheduler = None,
    workers: Workers = None,
) -> None:
    """Fit a project to measured flow and sediment."""
    _claim(out, "calibrate")
    study = geoerosion.calibrate(
        project,
        observed,
        parameters=_ranges(parameter, "--parameter"),
        validation_start=validation_start,
        step=step,
        runs=runs,
        seed=seed,
        scheduler=scheduler,
        workers=workers,
    )
    _deliver(study, out)
    typer.echo(f"The fitted project is {out / 'project.toml'}")


def ensemble(
    project: ProjectFile,
    out: OutFolder,
    runs: Annotated[int, typer.Option(metavar="N", help="The number of members.")] = 40,
    vary: Annotated[
        list[str] | None, typer.Option(metavar=_RANGE, help='A parameter, or "none". Default: four usual ones.')
    ] = None,
    keep_weather: Annotated[bool, typer.Option("--keep-weather", help="Do not generate weather.")] = False,
    years: Annotated[int | None, typer.Option(metavar="N", help="Of each member. Default: the period.")] = None,
    seed: Seed = 0,
    scheduler: Scheduler = None,
    workers: Workers = None,
) -> None:
    """Map the spread of results over weather and parameters."""
    _claim(out, "ensemble")
    study = geoerosion.ensemble(
        project,
        runs=runs,
        vary={} if vary == ["none"] else _ranges(vary, "--vary"),
        generate_weather=not keep_weather,
        years=years,
        seed=seed,
        scheduler=scheduler,
        workers=workers,
    )
    _deliver(study, out)


def place(
    project: ProjectFile,
    out: OutFolder,
    practices: Annotated[
        Path | None, typer.Argument(metavar="[PRACTICES]", help="A file of practices and costs. Default: rough ones.")
    ] = None,
    budget: Annotated[float | None, typer.Option(metavar="B", help="In the money of the costs.")] = None,
    to_tolerance: Annotated[
        bool, typer.Option("--to-tolerance", help="Or the cheapest plan that brings each field to its tolerance.")
    ] = False,
    objective: Annotated[str, typer.Option(metavar="soil-loss|sediment|pm10", help="What to cut.")] = "soil-loss",
    fields: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Polygons. Default: the project's, or the cells.")
    ] = None,
    refinements: Annotated[int, typer.Option(min=0, metavar="N", help="Rounds that improve the plan.")] = 1,
    scheduler: Scheduler = None,
    workers: Workers = None,
) -> None:
    """Choose the fields and practices that do most for a budget, or that bring each field to its tolerance."""
    _claim(out, "place")
    study = geoerosion.place(
        project,
        practices,
        budget=budget,
        to_tolerance=to_tolerance,
        objective=objective,
        fields=fields,
        refinements=refinements,
        scheduler=scheduler,
        workers=workers,
    )
    _deliver(study, out)
    typer.echo(f"The project with the plan is {out / 'project.toml'}")
    if practices is None and not (copy := out / "practices.toml").exists():
        from geoerosion.studies.place.practices import DEFAULT_PRACTICES
        from gis_io.folders import write_text

        write_text(copy, DEFAULT_PRACTICES.read_text(encoding="utf-8"))
        typer.echo(f"To plan with your own costs, edit {copy} and name it after the project.")


def batch(
    projects: Annotated[list[Path], typer.Argument(metavar="PROJECT...", help="Project files, or their folders.")],
    out: OutFolder,
    every_basin_over_ha: Annotated[
        float | None, typer.Option(metavar="A", help="Run each basin of the DEM that is at least this large.")
    ] = None,
    scheduler: Scheduler = None,
    workers: Workers = None,
) -> None:
    """Run many projects side by side. Run it again to take up what is missing or has changed."""
    table = geoerosion.batch(
        projects, out, every_basin_over_ha=every_basin_over_ha, scheduler=scheduler, workers=workers
    )
    failures = table[table["error"] != ""]
    for name, error in zip(failures["name"], failures["error"], strict=True):
        typer.echo(f"Error in {name}: {error}", err=True)
    typer.echo(f"{len(table) - len(failures)} of {len(table)} have results, listed in {out / 'batch.csv'}")
    if len(failures):
        raise typer.Exit(1 if (failures["status"] == "crashed").any() else 2)


def _ranges(texts: list[str] | None, option: str) -> dict[str, tuple[float, float] | None] | None:
    ranges: dict[str, tuple[float, float] | None] = {}
    for text in texts or ():
        name, _, limits = text.partition("=")
        low, _, high = limits.partition(":")
        try:
            ranges[name.strip()] = (float(low), float(high)) if limits else None
        except ValueError:
            raise input_error(option, "", f"'{text}' cannot be read", "Write it as curve_number_change=-5:5.") from None
    return ranges or None


def _claim(folder: Path, kind: str) -> None:
    from geoerosion.studies.folder import claim_study_folder

    claim_study_folder(folder, kind)


def _deliver(study: "geoerosion.Study", folder: Path) -> None:
    study.save(folder)
    with warnings_around(study.summary["warnings"]):
        typer.echo(f"{study!r}\nResults are in {folder}; open report.html there.")
