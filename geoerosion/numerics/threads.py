"""Runs a kernel on several threads.

Kernels release the GIL and each part writes only its own items, so results do not depend on the
thread count.
"""

import os
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, Self


def available_cores() -> int:
    """Cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class Threads:
    """A pool that calls `kernel(part, parts, *arguments)` once for each part."""

    def __init__(self, count: int = 1) -> None:
        self.count = count
        self._pool = ThreadPoolExecutor(count)
        self._behind: Future[None] | None = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._pool.shutdown()

    def run(self, kernel: Callable[..., None], *arguments: Any) -> None:
        others = [self._pool.submit(kernel, part, self.count, *arguments) for part in range(1, self.count)]
        kernel(0, self.count, *arguments)
        for other in others:
            other.result()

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
