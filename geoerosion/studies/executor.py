"""Runs independent tasks on Dask workers."""

import contextlib
import importlib.util
import logging
from collections.abc import Callable, Iterator, Sequence
from typing import Any, TypeVar

from geoerosion.numerics.threads import available_cores
from geoerosion.progress import Say
from gis_io.errors import input_error

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
_LOOPBACK = "127.0.0.1"
_CONNECTING_S = 15
_INSTALL = 'pip install "geoerosion[cluster]"'


def run_tasks(
    work: Callable[[Task], Outcome], tasks: Sequence[Task], scheduler: str | None, workers: int | None, say: Say
) -> Iterator[tuple[int, Outcome | Exception]]:
    """Yield each task's index and its outcome, or what it raised, as they end.

    Dask gives the tasks of a worker that dies to another, so `work` must be safe to repeat.
    """
    workers, installed = min(workers or available_cores(), len(tasks)), importlib.util.find_spec("distributed")
    if scheduler and not installed:
        raise input_error("batch", "scheduler", "Dask is not installed", f"Run: {_INSTALL}")
    if tasks and installed and (scheduler or workers > 1):
        yield from _on_cluster(work, tasks, scheduler, workers)
        return
    if workers > 1:
        say(f"Dask is not installed, so one task runs at a time. To use every core: {_INSTALL}")
    for index, task in enumerate(tasks):
        try:
            outcome: Outcome | Exception = work(task)
        except Exception as error:  # one failure must not stop the rest
            outcome = error
        yield index, outcome


def _on_cluster(
    work: Callable[[Task], Outcome], tasks: Sequence[Task], scheduler: str | None, workers: int
) -> Iterator[tuple[int, Outcome | Exception]]:
    import distributed

    with client_of(scheduler, workers) as client:
        futures = client.map(work, tasks, pure=False)
        index_of = {future.key: index for index, future in enumerate(futures)}
        for future in distributed.as_completed(futures, loop=client.loop):
            try:
                outcome = future.result()
            except Exception as error:
                outcome = error
            yield index_of[future.key], outcome


@contextlib.contextmanager
def client_of(scheduler: str | None, workers: int) -> Iterator[Any]:
    """Without a `scheduler`, a cluster of its own. A worker runs any code it is sent, so that listens on loopback."""
    import distributed

    with contextlib.ExitStack() as stack:
        cluster = scheduler or stack.enter_context(
            distributed.LocalCluster(
                n_workers=workers,
                threads_per_worker=1,
                memory_limit=0,
                host=_LOOPBACK,
                dashboard_address=f"{_LOOPBACK}:0",
                scheduler_kwargs={"dashboard": False},
                silence_logs=logging.CRITICAL,
            )
        )
        try:
            client = distributed.Client(cluster, timeout=_CONNECTING_S, set_as_default=False)
        except (OSError, ValueError) as error:
            if scheduler is None:
                raise
            remedy = "Give the address that `dask scheduler` prints, such as tcp://127.0.0.1:8786."
            raise input_error("batch", "scheduler", f"{scheduler} cannot be reached ({error})", remedy) from None
        yield stack.enter_context(client)
