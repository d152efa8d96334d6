"""The command that goes from a file of fields to their losses in one step."""

from pathlib import Path
from typing import Annotated

import typer

from geoerosion.cli import commands
from gis_io.errors import input_error


def assess(
    fields: Annotated[Path, typer.Argument(metavar="FIELDS", help="A file of polygons.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for project.toml and the results.")],
    id_column: Annotated[
        str | None, typer.Option("--id", metavar="FIELD", help="The attribute that names the fields.")
    ] = None,
    crops: Annotated[
        str | None, typer.Option(metavar="FIELD", help='The attribute of their crops, such as "corn, soybean".')
    ] = None,
    years: Annotated[
        tuple[int, int] | None, typer.Option(metavar="FIRST LAST", help="Of the weather. Default: the last 15.")
    ] = None,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="KEY=VALUE", help="A key of the project, such as terrain.dem=dem.tif. Repeatable."
        ),
    ] = None,
) -> None:
    """Write a project for some fields, fetch what it is not given, and run it into DIR/results."""
    from geoerosion.progress import Progress
    from geoerosion.results.folder import claim_folder
    from geoerosion.studies.assess import write_project

    keys = {}
    for text in settings or ():
        name, _, value = text.partition("=")
        if not (name.strip() and value.strip()):
            raise input_error("--set", "", f"'{text}' cannot be read", "Write it as terrain.dem=dem.tif.")
        keys[name.strip()] = value.strip()
    claim_folder(out / "results", for_run=True)
    project = write_project(fields, out, id_column, crops, years, keys, Progress(True))
    typer.echo(f"Wrote {project}")
    commands.run(project, out / "results")
