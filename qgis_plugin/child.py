"""Runs geoerosion as a child process, and passes what it says to Processing."""

from __future__ import annotations

import contextlib
import functools
import json
import os
import queue
import signal
import subprocess
import sys
import threading
from pathlib import Path
from typing import IO, Any

from qgis.core import QgsProcessingException, QgsProcessingFeedback, QgsSettings

PYTHON_SETTING = "GEOEROSION_PYTHON"
_EVENTS_FORMAT = 1
# QGIS's launchers set these for its own Python and libraries, and they would lead another Python astray.
_FOREIGN = ("PYTHON", "__PYVENV", "PROJ_", "GDAL_", "GEOTIFF_CSV", "QT_", "MPLBACKEND", "LD_LIBRARY", "DYLD_", "CONDA_")
_POLL_S, _TO_UNWIND_S = 0.1, 5
_REPAIR = (
    "Run `geoerosion qgis-plugin --out geoerosion.zip` again and install that, or name the Python that has geoerosion "
    "under Settings > Options > Processing > Providers > geoerosion."
)


@functools.lru_cache(maxsize=None)
def installation() -> dict[str, Any]:
    """What `geoerosion qgis-plugin` recorded of the installation that made this plugin."""
    path = Path(__file__).with_name("installation.json")
    recorded = json.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
    return {"python": "", "environment": {}, "managements": [], "legends": [], **recorded}


def run(arguments: list[Any], feedback: QgsProcessingFeedback) -> list[str] | None:
    """Returns the alerts, or None after Cancel. Raises QgsProcessingException with the faults."""
    python = QgsSettings().value(f"Processing/Configuration/{PYTHON_SETTING}") or installation()["python"]
    feedback.pushCommandInfo(subprocess.list2cmdline(["geoerosion", *map(str, arguments)]))
    process, listener = _start(python, arguments), _Listener(feedback)
    lines: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_read, args=(process.stdout, lines), daemon=True).start()
    try:
        while not feedback.isCanceled():
            with contextlib.suppress(queue.Empty):
                if not (line := lines.get(timeout=_POLL_S)):
                    break
                listener.hear(line.decode("utf-8", "replace").rstrip())
        else:
            return None
        code = process.wait()
    finally:
        _end(process)
    if code:
        raise QgsProcessingException(listener.failure(python, code))
    return listener.alerts


def clean_environment(python: str) -> dict[str, str]:
    """That of QGIS without its own settings, and with those that the installation had."""
    kept = {name: value for name, value in os.environ.items() if not name.upper().startswith(_FOREIGN)}
    if python == installation()["python"]:
        ours = {name: value for name, value in kept.items() if name.startswith("GEOEROSION_")}
        return {**kept, **installation()["environment"], **ours}
    qgis_root = os.environ.get("OSGEO4W_ROOT", "\0").lower()
    folders = [folder for folder in kept.get("PATH", "").split(os.pathsep) if not folder.lower().startswith(qgis_root)]
    return {**kept, "PATH": os.pathsep.join([str(Path(python).parent), *folders])}


def _start(python: str, arguments: list[Any]) -> subprocess.Popen[bytes]:
    """In a group of its own, so that Cancel reaches its workers. -P keeps the current folder off its path."""
    try:
        return subprocess.Popen(
            [python, "-P", "-m", "geoerosion", "--json", *map(str, arguments)],
            env=clean_environment(python),
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        raise QgsProcessingException(f"'{python}' cannot be started ({error.strerror}). {_REPAIR}") from None


def _read(stream: IO[bytes], lines: queue.SimpleQueue[bytes]) -> None:
    with stream:
        for line in stream:
            lines.put(line)
    lines.put(b"")


def _end(process: subprocess.Popen[bytes]) -> None:
    """Ask first where that is possible. A save that is cut short is finished or cleared by the next."""
    if process.poll() is not None:
        return
    if sys.platform == "win32":
        taskkill = Path(os.environ["SYSTEMROOT"], "System32", "taskkill.exe")
        subprocess.run([str(taskkill), "/T", "/F", "/PID", str(process.pid)], creationflags=subprocess.CREATE_NO_WINDOW)
    else:
        os.killpg(process.pid, signal.SIGTERM)
        try:
            process.wait(_TO_UNWIND_S)
        except subprocess.TimeoutExpired:
            os.killpg(process.pid, signal.SIGKILL)
    process.wait()


class _Listener:
    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback, self._started, self._step = feedback, False, ""
        self.alerts: list[str] = []
        self._faults: list[str] = []
        self._stray: list[str] = []

    def hear(self, line: str) -> None:
        try:
            event = json.loads(line)
            kind, text = event["type"], event.get("text", "")
        except (ValueError, LookupError, TypeError):  # from a library, or from a Python that has no geoerosion
            self._stray.append(line)
            self._feedback.pushConsoleInfo(line)
            return
        if kind == "start":
            self._started = True
            if event["format"] > _EVENTS_FORMAT:
                raise QgsProcessingException(f"This plugin is too old for geoerosion {event['version']}. {_REPAIR}")
        elif kind == "progress":
            if text != self._step:
                self._step = text
                self._feedback.setProgressText(text)
            self._feedback.setProgress(100 * event["done"] / event["total"])
        elif kind == "alert":
            self.alerts.append(text)
            self._feedback.pushWarning(f"May change the answer: {text}")
        elif kind == "warning":
            self._feedback.pushInfo(f"Note: {text}")
        elif kind == "fault":
            self._faults.append(text)
        elif kind == "bug":
            self._feedback.pushConsoleInfo(text)
            self._faults.append(f"This is a bug in geoerosion; please report it with this log. {text.splitlines()[-1]}")
        elif text:
            self._feedback.pushInfo(text)

    def failure(self, python: str, code: int) -> str:
        if self._faults:
            return "\n".join(self._faults)
        if not self._started:
            return f"'{python}' cannot run geoerosion ({' '.join(self._stray[-1:]) or f'exit code {code}'}). {_REPAIR}"
        return f"geoerosion was stopped (exit code {code}), perhaps because the memory ran out. Try a smaller area."
