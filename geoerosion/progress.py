"""Tells the user, on stderr, what a long job is doing."""

import contextlib
import importlib.util
from collections.abc import Callable, Iterator
from typing import Any

import rich.progress
from numba.core import event
from rich.console import Console

Say = Callable[[str], None]


class Progress:
    """Messages and a progress bar; silent unless `shown`."""

    def __init__(self, shown: bool) -> None:
        self._console = Console(stderr=True, quiet=not shown, highlight=False, soft_wrap=True)

    def say(self, message: str) -> None:
        self._console.print(message, markup=False)

    @contextlib.contextmanager
    def bar(self, description: str, total: int) -> Iterator[Callable[[int], None]]:
        """Yield a function that advances the bar. Where nothing can be redrawn, the description is said once."""
        redraws = importlib.util.find_spec("ipywidgets") if self._console.is_jupyter else self._console.is_terminal
        if not (total and redraws and not self._console.quiet):
            if total:
                self.say(description)
            yield lambda _: None
            return
        with rich.progress.Progress(console=self._console) as bars:
            task = bars.add_task(description, total=total)
            yield lambda steps: bars.advance(task, steps)

    @contextlib.contextmanager
    def announcing_compilation(self) -> Iterator[None]:
        """Say so, once, if any kernel has to be compiled."""
        with event.install_listener("numba:compile", _FirstCompilation(self.say)):
            yield


class _FirstCompilation(event.Listener):
    def __init__(self, say: Say) -> None:
        self._say, self._said = say, False

    def on_start(self, compilation: Any) -> None:
        if not self._said and compilation.data["dispatcher"].stats.cache_path:
            self._said = True
            self._say("Compiling for this machine. That can take a minute, and is kept for later runs.")

    def on_end(self, compilation: Any) -> None:
        pass
