"""The command that makes a project from public services."""

from pathlib import Path
from typing import Annotated

import typer

from geoerosion.cli.messages import warnings_around
from gis_io.errors import Report, input_error, listed


def fetch(
    area: Annotated[
        str | None,
        typer.Argument(metavar="AREA", help="A file of polygons, or W,S,E,N in degrees (after -- if W is negative)."),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder for project.toml and its data.")] = None,
    years: Annotated[
        tuple[int, int] | None, typer.Option(metavar="FIRST LAST", help="Of the weather. Default: the last 15.")
    ] = None,
    id_column: Annotated[
        str | None, typer.Option("--id", metavar="FIELD", help="The attribute that names the fields.")
    ] = None,
    skip: Annotated[
        list[str] | None, typer.Option(metavar="terrain|land|soil|weather", help="What you have already. Repeatable.")
    ] = None,
    cache: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to keep the downloads. Default: with the project.")
    ] = None,
    check: Annotated[bool, typer.Option("--check", help="Only try each service, and say which work.")] = False,
) -> None:
    """Get terrain, land cover, soils and weather for an area, as a project."""
    if check:
        if area or out:
            raise input_error("fetch", "--check", "it takes no area and writes nothing", "Give --check alone.")
        return _check()
    if area is None or out is None:
        problem = f"{'AREA' if area is None else '--out'} is missing"
        raise input_error("fetch", "", problem, "Write it as in: geoerosion fetch fields.gpkg --out farm")

    from geoerosion.fetching.project import INPUTS, fetch_project
    from geoerosion.progress import Progress
    from geoerosion.project.schema.credits import repeat_notes

    skipped = [name.strip().lower() for names in skip or [] for name in names.split(",")]
    credits = fetch_project(area, out, Progress(True), years, id_column, skipped, cache)
    repeat_notes(credits, report := Report())
    first = f"Give your own {listed(name for name in INPUTS if name in skipped)} in it. Then" if skipped else "Next"
    with warnings_around(report.warnings):
        for credit in credits:
            typer.echo(f"{credit.what}: {credit.source}")
        typer.echo(f"Wrote {out / 'project.toml'}. {first}: geoerosion run {out} --out {out / 'results'}")
    return None


def _check() -> None:
    from geoerosion.fetching.check import check_services

    served: dict[str, bool] = {}
    for what, service, problem in check_services():
        typer.echo(f"{what:8} {service:33} {f'FAILS: {problem}' if problem else 'works'}")
        served[what] = served.get(what, False) or not problem
    if unserved := [what for what, works in served.items() if not works]:
        remedy = "Check the connection and any proxy (HTTPS_PROXY), or try again later."
        raise input_error("fetch", "--check", f"no service works for {listed(unserved)}", remedy)
