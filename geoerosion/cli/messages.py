"""Shows warnings by rank: the notes first, and the alerts last and apart, where the eye ends up."""

import contextlib
import logging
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


@contextlib.contextmanager
def showing_notices() -> Iterator[None]:
    """Print what saving has to say, such as that a file which the user edited was set aside."""
    logging.getLogger("gis_io").addHandler(handler := _Notices(logging.WARNING))
    try:
        yield
    finally:
        logging.getLogger("gis_io").removeHandler(handler)


class _Notices(logging.Handler):
    _last = ""

    def emit(self, record: logging.LogRecord) -> None:
        if (notice := record.getMessage()) != self._last:
            self._last = notice
            _show(f"Warning: {notice}", err=True, loud=True)


def _parted(text: str) -> tuple[str, str]:
    before, heading, alerts = text.partition(f"\n{ALERT_HEADING}")
    return before.rstrip("\n"), heading + alerts


def _show(text: str, err: bool = False, loud: bool = False) -> None:
    if text:
        typer.echo(typer.style(text, fg="red", bold=True) if loud else text, err=err)
