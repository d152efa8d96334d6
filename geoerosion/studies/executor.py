"""Runs independent tasks on Dask workers."""

import contextlib
import functools
import importlib.util
import logging
import pickle
import sys
import types
import warnings
from collections.abc import Callable, Iterator, Sequence
from typing import Any, Self, TypeVar

from geoerosion.numerics.threads import available_cores
from geoerosion.progress import Say
from gis_io.errors import input_error

Task = TypeVar("Task")
Outcome = TypeVar("Outcome")
_LOOPBACK = "127.0.0.1"
_CONNECTING_S = 15
_INSTALL = 'pip install "geoerosion[cluster]"'


class Pool:
    """The workers of a `scheduler`, or local ones, or failing Dask this process alone.

    Dask gives the tasks of a worker that dies to another, so work must be safe to repeat.
    """

    def __init__(self, scheduler: str | None, workers: int | None, say: Say, most_tasks: int = sys.maxsize) -> None:
        if workers is not None and workers < 1:
            raise input_error("workers", "", f"{workers} cannot be used", "Give a number above 0.")
        self._scheduler, self._workers = scheduler, min(workers or available_cores(), most_tasks)
        installed = importlib.util.find_spec("distributed") is not None
        if scheduler and not installed:
            raise input_error("scheduler", "", "Dask is not installed", f"Run: {_INSTALL}")
        if self._workers > 1 and not installed:
            say(f"Dask is not installed, so one task runs at a time. To use every core: {_INSTALL}")
        self._on_cluster = installed and most_tasks > 0 and bool(scheduler or self._workers > 1)
        self.threads = 1 if self._on_cluster else workers or available_cores()  # that each task may use
        self._stack, self._sent = contextlib.ExitStack(), dict[int, tuple[Any, Any]]()

    def __enter__(self) -> Self:
        if self._on_cluster:
            self._client = self._stack.enter_context(client_of(self._scheduler, self._workers))
        return self

    def __exit__(self, *_: object) -> None:
        self._sent.clear()
        self._stack.close()

    def attempts(
        self, work: Callable[[Task], Outcome], tasks: Sequence[Task]
    ) -> Iterator[tuple[int, Outcome | Exception]]:
        """Yield each task's index and its outcome, or what it raised, as they end."""
        if not self._on_cluster:
            yield from ((index, _attempt(functools.partial(work, task))) for index, task in enumerate(tasks))
            return
        import distributed

        # Dask would send arrays read-only or unaligned, and every kernel would compile again for them.
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Sending large graph")  # unlike scattered data, that outlives a worker
            futures = self._client.map(_call, list(map(pickle.dumps, tasks)), work=self._send(work), pure=False)
        index_of = {future.key: index for index, future in enumerate(futures)}
        ending = distributed.as_completed(futures, loop=self._client.loop)
        del futures
        for future in ending:
            yield index_of[future.key], _attempt(future.result)

    def outcomes(self, work: Callable[[Task], Outcome], tasks: Sequence[Task]) -> Iterator[tuple[int, Outcome]]:
        """Like `attempts`, but the first failure is raised."""
        for index, outcome in self.attempts(work, tasks):
            if isinstance(outcome, Exception):
                raise outcome
            yield index, outcome

    def map(
        self, work: Callable[[Task], Outcome], tasks: Sequence[Task], advance: Callable[[int], None]
    ) -> list[Outcome]:
        """In the order of the tasks."""
        outcomes = {}
        for index, outcome in self.outcomes(work, tasks):
            outcomes[index] = outcome
            advance(1)
        return [outcomes[index] for index in range(len(tasks))]

    def _send(self, work: Callable[..., Any]) -> Any:
        """Work may carry a whole project, so it travels once."""
        if id(work) not in self._sent:
            import cloudpickle

            self._sent[id(work)] = work, self._client.submit(bytes, cloudpickle.dumps(work), pure=False)
        return self._sent[id(work)][1]


def _attempt(action: Callable[[], Outcome]) -> Outcome | Exception:
    try:
        return action()
    except Exception as error:  # one failure must not stop the rest
        return error


def _call(task: bytes, work: bytes) -> Any:
    return _received(bytes(work))(pickle.loads(task))


@functools.lru_cache(maxsize=1)
def _received(work: bytes) -> Any:
    return pickle.loads(work)


@contextlib.contextmanager
def client_of(scheduler: str | None, workers: int) -> Iterator[Any]:
    """Without a `scheduler`, a cluster of its own. A worker runs any code it is sent, so that listens on loopback."""
    import distributed

    with contextlib.ExitStack() as stack:
        if scheduler is None:
            stack.enter_context(_script_hidden())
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
            raise input_error("scheduler", "", f"{scheduler} cannot be reached ({error})", remedy) from None
        yield stack.enter_context(client)


@contextlib.contextmanager
def _script_hidden() -> Iterator[None]:
    """A new worker imports the user's script, and would run the study again unless the script guards against it."""
    script = sys.modules["__main__"]
    sys.modules["__main__"] = types.ModuleType("__main__")
    try:
        yield
    finally:
        sys.modules["__main__"] = script
