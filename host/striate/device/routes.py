"""Ways to reach an edge, again and again."""

import subprocess
import sys
import threading
from typing import Protocol, runtime_checkable

from striate_protocol.clock import Clock, SystemClock
from striate_protocol.links import Link, LinkError, connect

_START_S = 60.0
_STOP_S = 5.0


class Route(Protocol):
    @property
    def clock(self) -> Clock:
        """The host's."""

    def dial(self) -> Link:
        """A new link. May block, and raises a `StriateError` if the edge is not there."""

    def close(self) -> None: ...


@runtime_checkable
class DrivenRoute(Route, Protocol):
    """To an edge in this thread, which runs only when it is told to."""

    def turn(self) -> None: ...


class RemoteEdge:
    def __init__(self, address: str) -> None:
        self.clock = SystemClock()
        self._address = address

    def dial(self) -> Link:
        return connect(self._address)

    def close(self) -> None:
        """The edge is not ours to stop."""


class LocalEdge:
    """An edge process of our own. It is started again if it dies or hangs, and ends with us."""

    def __init__(self) -> None:
        self.clock = SystemClock()
        self.process: subprocess.Popen[str] | None = None
        self._address = ""

    def dial(self) -> Link:
        if self.process is None or self.process.poll() is not None:
            self.close()
            self._start()
        return connect(self._address)

    def kill(self) -> None:
        if self.process:
            self.process.kill()

    def close(self) -> None:
        process, self.process = self.process, None
        if process:
            try:
                process.communicate(timeout=_STOP_S)
            except subprocess.TimeoutExpired:
                process.kill()
                process.communicate()

    def _start(self) -> None:
        # In a session of its own, so that Ctrl-C reaches the host alone and it can finish in order.
        self.process = process = subprocess.Popen(
            [sys.executable, "-P", "-m", "striate_edge", "serve", "--port", "0", "--child"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            start_new_session=True,
        )
        (timer := threading.Timer(_START_S, process.kill)).start()
        words = process.stdout.readline().split() if process.stdout else []
        timer.cancel()
        if not words:
            raise LinkError("the edge process did not start: run `striate-edge doctor`")
        self._address = words[-1]
