"""Runs the console's background jobs, one after another."""

import threading
from collections.abc import Callable
from concurrent.futures import Executor, Future
from typing import Any

_PATIENCE_S = 20.0


class Worker(Executor):
    """Unlike a thread pool's, a job that hangs holds up neither the next one nor the exit."""

    def __init__(self) -> None:
        self._last: threading.Thread | None = None

    def submit(self, job: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        earlier = [self._last] if self._last else []

        def run() -> None:
            if earlier:
                earlier.pop().join(_PATIENCE_S)
            try:
                future.set_result(job(*args, **kwargs))
            except BaseException as error:
                future.set_exception(error)

        self._last = threading.Thread(target=run, name="bedside", daemon=True)
        self._last.start()
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        if wait and self._last:
            self._last.join(1.0)
