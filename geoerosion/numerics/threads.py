"""Runs a kernel on several threads.

Kernels release the GIL and each part writes only its own items, so results do not depend on the
thread count.
"""

import os
from collections import deque
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Self

_LEAST_ITEMS, _MOST_PARTS_EACH = 64, 16


def available_cores() -> int:
    """Cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Threads:
    """A pool that calls `kernel(part, parts, *arguments)` once for each part."""

    def __init__(self, count: int = 1) -> None:
        self.count = count
        self._pool = ThreadPoolExecutor(max(count - 1, 1))
        self._behind: Future[None] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown()

    def run(self, kernel: Callable[..., None], *arguments: Any, items: int = 0) -> None:
        """Many `items` make more parts than threads, so that a thread that is late or slow takes fewer of them."""
        parts = (
            self.count * min(max(items // (self.count * _LEAST_ITEMS), 1), _MOST_PARTS_EACH) if self.count > 1 else 1
        )
        if parts == 1:
            kernel(0, 1, *arguments)
            return
        waiting = deque(range(parts))

        def work() -> None:
            while (part := _taken_from(waiting)) is not None:
                kernel(part, parts, *arguments)

        helpers = [self._pool.submit(work) for _ in range(1, self.count)]
        work()
        for helper in helpers:
            if not helper.cancel():
                helper.result()

    def run_behind(self, kernel: Callable[..., None], *arguments: Any) -> None:
        """Let a kernel that cannot be split run beside what follows, once the last such one has ended."""
        self.catch_up()
        if self.count == 1:
            kernel(*arguments)
        else:
            self._behind = self._pool.submit(kernel, *arguments)

    def catch_up(self) -> None:
        """Wait for `run_behind`."""
        if self._behind:
            self._behind.result()
            self._behind = None


def _taken_from(waiting: deque[int]) -> int | None:
    try:
        return waiting.popleft()
    except IndexError:
        return None
