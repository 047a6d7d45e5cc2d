"""Fits the decoder again in another process, while the looks go on with the model that they have.

A thread would not do: Python runs one at a time, and a fit would make frames late.
"""

import multiprocessing
import os
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from multiprocessing.pool import AsyncResult, Pool

from threadpoolctl import threadpool_limits

from striate.selection.separation import Separation
from striate_protocol.model import Model

Refitted = tuple[Model, Separation]

_PATIENCE_S = 180.0
_NICENESS = 10


class Refitter:
    """One fit at a time. If the process cannot start, dies or hangs, it is not tried again."""

    def __init__(self) -> None:
        self._pending: AsyncResult[Refitted] | None = None
        self._began_s = 0.0
        self._pool: Pool | None = None
        with suppress(OSError, ImportError):  # as where there is no shared memory
            self._pool = multiprocessing.get_context("spawn").Pool(1, _give_way)

    @property
    def works(self) -> bool:
        if self.busy and not self.ready and time.monotonic() - self._began_s > _PATIENCE_S:
            self.close()
        return self._pool is not None

    @property
    def busy(self) -> bool:
        """Whether a fit was started, and neither taken nor dropped."""
        return self._pending is not None

    @property
    def ready(self) -> bool:
        return self._pending is not None and self._pending.ready()

    def start(self, job: Callable[[], Model]) -> None:
        assert self._pool is not None
        self._pending, self._began_s = self._pool.apply_async(_refitted, [job]), time.monotonic()

    def take(self) -> Refitted:
        """Once it is `ready`. Raises what the job raised."""
        assert self._pending is not None
        done, self._pending = self._pending, None
        return done.get()

    def drop(self) -> None:
        """The fit that is under way is out of date."""
        self._pending = None

    def close(self) -> None:
        if self._pool is not None:
            self._pool.terminate()
        self._pool = None


def _refitted(job: Callable[[], Model]) -> Refitted:
    model = job()
    return model, Separation.of(model)


def _give_way() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threadpool_limits(1)
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
