"""Long work as tasks that run on joblib or a Dask cluster, and are not run again after a break."""

import hashlib
import json
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from types import TracebackType
from typing import Any, Self

import joblib
import numpy as np
from threadpoolctl import threadpool_limits

from striate.recordings.formats.npz import to_arrays
from striate.recordings.recording import Recording
from striate_protocol.errors import StriateError
from striate_protocol.installing import install_command
from striate_protocol.storage import data_folder, write_atomically

_CONNECT_S = 10


@dataclass(frozen=True)
class Task:
    function: Callable[..., object]
    """At the top level of a module; it returns what JSON can hold."""
    key: str
    """All that the result depends on, besides the function."""
    arguments: Callable[[], tuple[object, ...]]
    """Called only when the task is about to run, so that few recordings are in memory at once."""


class Study:
    """Keeps each task's result on disk until the `with` block ends without an error.

    `scheduler` is the address of a running Dask scheduler; without one, `jobs` processes of this
    machine do the work. `progress` is called with the tasks done and their total.
    """

    def __init__(
        self,
        jobs: int = 1,
        scheduler: str | None = None,
        progress: Callable[[int, int], None] = lambda *_: None,
    ) -> None:
        self._jobs, self._scheduler, self._progress = jobs, scheduler, progress
        self._folder = data_folder("studies")
        self._kept: list[Path] = []
        self._stack = ExitStack()
        self.expected = 0
        """How many tasks there will be, if that is known before they are all given."""
        self.done = 0
        self.resumed = 0
        """How many results came from an earlier, interrupted run."""

    def __enter__(self) -> Self:
        if self._scheduler is not None:
            self._stack.enter_context(_connect(self._scheduler))
            self._stack.enter_context(joblib.parallel_config(backend="dask"))
        return self

    def __exit__(
        self, kind: type[BaseException] | None, _: BaseException | None, __: TracebackType | None
    ) -> None:
        self._stack.close()
        if kind is None:
            for path in self._kept:
                path.unlink(missing_ok=True)

    def run(self, tasks: Sequence[Task]) -> list[Any]:
        """The tasks' results, in their order."""
        paths = [self._path(task) for task in tasks]
        self._kept += paths
        results = {index: _recall(path) for index, path in enumerate(paths)}
        waiting = [index for index, result in results.items() if result is None]
        self.resumed += len(tasks) - len(waiting)
        self._advance(len(tasks) - len(waiting))
        for index, text in self._compute(tasks, waiting):
            write_atomically(paths[index], text.encode())
            results[index] = json.loads(text)
            self._advance(1)
        return list(results.values())

    def _compute(self, tasks: Sequence[Task], waiting: list[int]) -> Iterator[tuple[int, str]]:
        calls = (joblib.delayed(_call)(i, tasks[i].function, tasks[i].arguments()) for i in waiting)
        jobs = self._jobs if self._scheduler is None else -1
        yield from joblib.Parallel(jobs, return_as="generator_unordered", batch_size=1)(calls)

    def _path(self, task: Task) -> Path:
        function = f"{task.function.__module__}.{task.function.__qualname__}"
        identity = f"{version('striate')} {function} {task.key}"
        return self._folder / f"{hashlib.sha256(identity.encode()).hexdigest()}.json"

    def _advance(self, tasks: int) -> None:
        self.done += tasks
        self._progress(self.done, max(self.expected, len(self._kept)))


def fingerprint(recording: Recording) -> str:
    """Equal for equal recordings, wherever they were read from."""
    digest = hashlib.sha256()
    for key, array in to_arrays(recording).items():
        digest.update(f"{key} {array.dtype} {array.shape}".encode())
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()


def _call(
    index: int, function: Callable[..., object], arguments: tuple[object, ...]
) -> tuple[int, str]:
    # Sums split over threads round differently, and the result must not depend on where it ran.
    with threadpool_limits(1):
        return index, json.dumps(function(*arguments), default=lambda array: array.tolist())


def _recall(path: Path) -> Any:
    try:
        return json.loads(path.read_bytes())
    except (FileNotFoundError, ValueError):
        return None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise StriateError(f"--scheduler needs Dask: {install_command('distributed')}") from None
    try:
        client = Client(address, timeout=_CONNECT_S)
    except (OSError, ValueError) as error:
        raise StriateError(
            f"no Dask scheduler answers at {address} ({error}): start one with `dask scheduler`, "
            "and give the address that it prints"
        ) from None
    try:
        client.wait_for_workers(1, timeout=_CONNECT_S)
    except TimeoutError:
        client.close()
        raise StriateError(
            f"the Dask cluster at {address} has no workers: start some with `dask worker {address}`"
        ) from None
    return client
