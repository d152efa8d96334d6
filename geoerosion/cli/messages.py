"""Shows warnings by rank: the notes first, and the alerts last and apart, where the eye ends up."""

import contextlib
from collections.abc import Collection, Iterator

import typer

from gis_io.errors import ALERT_HEADING, warning_lines


@contextlib.contextmanager
def warnings_around(warnings: Collection[str]) -> Iterator[None]:
    """On stderr: the notes before what the block prints, and the alerts after it."""
    notes, alerts = _parted("\n".join(warning_lines(warnings)))
    _show(notes, err=True)
    yield
    _show(alerts, err=True, loud=True)


def show_findings(findings: str) -> None:
    """Print what `check` found."""
    rest, alerts = _parted(findings)
    _show(rest)
    _show(alerts, loud=True)


def _parted(text: str) -> tuple[str, str]:
    before, heading, alerts = text.partition(f"\n{ALERT_HEADING}")
    return before.rstrip("\n"), heading + alerts


def _show(text: str, err: bool = False, loud: bool = False) -> None:
    if text:
        typer.echo(typer.style(text, fg="red", bold=True) if loud else text, err=err)
