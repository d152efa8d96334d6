"""The arguments and options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

ProjectFile = Annotated[Path, typer.Argument(metavar="PROJECT", help="A project file, or its folder.")]
OutFolder = Annotated[Path, typer.Option("--out", metavar="DIR", help="The folder for the results.")]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="A Dask scheduler. Default: a local cluster.")]
Workers = Annotated[int | None, typer.Option(min=1, max=1024, metavar="N", help="Default: one per core.")]
