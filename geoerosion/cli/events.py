"""`geoerosion --json COMMAND`: all that a command says, as one JSON object to a line. docs/qgis.md lists the types.

What the commands print is translated here, so a new command needs nothing to take part.
"""

import contextlib
import dataclasses
import io
import json
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from typing import Any

from geoerosion import progress
from geoerosion.version import __version__
from gis_io.errors import ALERT_HEADING, Fault

FORMAT = 1
_WARNING, _ERROR = "Warning: ", ("Error: ", "Error in ")


class Events:
    def __init__(self) -> None:
        self._stream, self._writing, self._among_alerts = sys.stdout, threading.Lock(), False

    def send(self, kind: str, **fields: Any) -> None:
        with self._writing:
            self._stream.write(json.dumps({"type": kind, **fields}, default=str) + "\n")
            self._stream.flush()

    def fault(self, fault: Fault) -> None:
        self.send("fault", text=str(fault), **dataclasses.asdict(fault))

    @contextlib.contextmanager
    def reporting(self) -> Iterator[None]:
        """Around a whole command. The last event is "end", with the exit code."""
        output, messages = (
            _Lines(lambda line: self._line("output", line)),
            _Lines(lambda line: self._line("message", line)),
        )
        self.send("start", format=FORMAT, version=__version__)
        code: Any = 0
        try:
            with contextlib.redirect_stdout(output), contextlib.redirect_stderr(messages), progress.watched(self._step):
                yield
        except SystemExit as stop:
            code = stop.code or 0
        except Exception:
            code = 1
            self.send("bug", text=traceback.format_exc())
        output.finish()
        messages.finish()
        self.send("end", code=code)
        sys.exit(code)

    def _step(self, description: str, done: int, total: int) -> None:
        self.send("progress", text=description, done=int(done), total=int(total))

    def _line(self, kind: str, line: str) -> None:
        if line.startswith(_WARNING):
            self.send("alert" if self._among_alerts else "warning", text=line.removeprefix(_WARNING))
            return
        self._among_alerts = line == ALERT_HEADING
        if line.startswith(_ERROR):
            self.send("fault", text=line.removeprefix(_ERROR[0]))
        elif line and not self._among_alerts:
            self.send(kind, text=line)


class _Lines(io.TextIOBase):
    """A stream that hands on each line as it is completed."""

    encoding, errors = "utf-8", "strict"

    def __init__(self, take: Callable[[str], None]) -> None:
        self._take, self._begun = take, ""

    def write(self, text: str) -> int:
        *lines, self._begun = (self._begun + text).split("\n")
        for line in lines:
            self._take(line)
        return len(text)

    def finish(self) -> None:
        if self._begun:
            self.write("\n")
