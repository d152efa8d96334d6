"""Runs a command, and turns what stops it into a message and an exit code."""

import io
import sys

import typer

from geoerosion.cli.commands import app
from geoerosion.cli.messages import show_findings
from gis_io.errors import InputError

_USERS_FAULT = 2


def main() -> None:
    """Exit with 0 on success, 2 for a fault in the input, and 1 (with a traceback) for a bug of ours."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name must not stop a run on a console that cannot show it
    try:
        app(prog_name="geoerosion")
    except InputError as error:
        for note in filter(None, getattr(error, "__notes__", [])):
            show_findings(note)
        for fault in error.faults:
            typer.echo(f"Error: {fault}", err=True)
        sys.exit(_USERS_FAULT)
