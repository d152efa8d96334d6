"""Tells the user, on stderr, what a long job is doing."""

import contextlib
import importlib.util
from collections.abc import Callable, Iterator
from typing import Any

import rich.progress
from rich.console import Console

Say = Callable[[str], None]
Watcher = Callable[[str, int, int], None]  # is told a bar's description, and its steps done and in all

_watchers: list[Watcher] = []


@contextlib.contextmanager
def watched(watcher: Watcher) -> Iterator[None]:
    """Within the block, bars are not drawn but told to `watcher`."""
    _watchers.append(watcher)
    try:
        yield
    finally:
        _watchers.pop()


class Progress:
    """Messages and a progress bar; silent unless `shown`."""

    def __init__(self, shown: bool) -> None:
        self._console = Console(stderr=True, quiet=not shown, highlight=False, soft_wrap=True)

    def say(self, message: str) -> None:
        self._console.print(message, markup=False)

    @contextlib.contextmanager
    def bar(self, description: str, total: int) -> Iterator[Callable[[int], None]]:
        """Yield a function that advances the bar. Where nothing can be redrawn, the description is said once."""
        if _watchers and total and not self._console.quiet:
            yield _telling(_watchers[-1], description, total)
            return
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
        from numba.core import event  # slow to import

        say, said = self.say, list[bool]()

        class FirstCompilation(event.Listener):
            def on_start(self, compilation: Any) -> None:
                if not said and compilation.data["dispatcher"].stats.cache_path:
                    said.append(True)
                    say("Compiling for this machine. That can take a minute, and is kept for later runs.")

            def on_end(self, compilation: Any) -> None:
                pass

        with event.install_listener("numba:compile", FirstCompilation()):
            yield


def _telling(watcher: Watcher, description: str, total: int) -> Callable[[int], None]:
    """At the start, and at each further hundredth."""
    done = 0

    def advance(steps: int) -> None:
        nonlocal done
        before, done = done, min(done + steps, total)
        if 100 * done // total > 100 * before // total:
            watcher(description, done, total)

    watcher(description, 0, total)
    return advance
