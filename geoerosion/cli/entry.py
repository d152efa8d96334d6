"""Runs a command, and turns what stops it into a message and an exit code."""

import errno
import io
import sys
from collections.abc import Callable

import typer

from geoerosion.cli.assess import assess
from geoerosion.cli.commands import app
from geoerosion.cli.messages import show_findings, showing_notices
from geoerosion.cli.plugin import pack_plugin
from gis_io.errors import Fault, InputError
from gis_io.folders import is_disk_full
from gis_io.saving.stopping import unwinding_when_ended

_USERS_FAULT = 2
# How libraries other than numpy say that they were refused memory
_NO_MEMORY = (
    "out of memory", "cannot allocate", "bad_alloc", "can't start new thread", "failed to map segment",
    "cannot map zero-fill",
)  # fmt: skip

app.command()(assess)
app.command("qgis-plugin")(pack_plugin)


def main() -> None:
    """Exit with 0 on success, 2 for a fault in the input or the machine, and 1 (with a traceback) for a bug of ours."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name must not stop a run on a console that cannot show it
    if sys.argv[1:2] == ["--json"]:
        from geoerosion.cli.events import Events

        with (events := Events()).reporting():
            _run(events.fault)
    else:
        _run(lambda fault: typer.echo(f"Error: {fault}", err=True))


def _run(show: Callable[[Fault], None]) -> None:
    try:
        with unwinding_when_ended(), showing_notices():
            app(prog_name="geoerosion")
    except Exception as error:
        if not (faults := error.faults if isinstance(error, InputError) else _shortage(error)):
            raise
        for note in filter(None, getattr(error, "__notes__", [])):
            show_findings(note)
        for fault in faults:
            show(fault)
        sys.exit(_USERS_FAULT)


def _shortage(error: Exception) -> tuple[Fault, ...]:
    """The fault, if the machine ran out of something."""
    detail = f" ({str(error)[:200]})" if str(error) else ""
    if isinstance(error, OSError) and is_disk_full(error):
        return (Fault("this machine", "", f"a disk is full{detail}", "Free some disk space."),)
    refused = isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM)
    if refused or any(words in str(error).lower() for words in _NO_MEMORY):
        remedy = "Close other programs, or use a smaller area, a coarser DEM, a shorter record or fewer workers."
        return (Fault("this machine", "", f"there is too little memory{detail}", remedy),)
    return ()
