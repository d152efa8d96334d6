"""Lets a request to end the process unwind it, as Ctrl-C does."""

import contextlib
import signal
import threading
from collections.abc import Iterator
from typing import NoReturn

_REQUESTS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP", "SIGBREAK") if hasattr(signal, name)]


@contextlib.contextmanager
def unwinding_when_ended() -> Iterator[None]:
    """Within the block such a signal raises SystemExit. One that the program handles or ignores is left alone."""
    on_main_thread = threading.current_thread() is threading.main_thread()
    taken = [request for request in _REQUESTS if on_main_thread and signal.getsignal(request) == signal.SIG_DFL]
    for request in taken:
        signal.signal(request, _leave)
    try:
        yield
    finally:
        for request in taken:
            signal.signal(request, signal.SIG_DFL)


def _leave(number: int, _frame: object) -> NoReturn:
    raise SystemExit(128 + number)
