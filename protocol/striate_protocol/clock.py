"""Monotonic time, real or virtual. Logic takes a clock and never reads the wall clock."""

import sys
import time
from typing import Protocol

NS_PER_S = 1_000_000_000


def to_ns(seconds: float) -> int:
    return round(seconds * NS_PER_S)


def request_fine_timers() -> None:
    """Without this, Windows ends a process's waits on sockets and locks only every 15.6 ms."""
    if sys.platform == "win32":
        import ctypes

        ctypes.windll.winmm.timeBeginPeriod(1)


class Clock(Protocol):
    def now_ns(self) -> int: ...

    def sleep_until(self, when_ns: int) -> None: ...


class SystemClock:
    """This machine's monotonic clock."""

    def now_ns(self) -> int:
        return time.perf_counter_ns()

    def sleep_until(self, when_ns: int) -> None:
        time.sleep(max(0, when_ns - self.now_ns()) / NS_PER_S)


class VirtualClock:
    """Time that passes only by sleeping, so that a run repeats exactly and never waits."""

    def __init__(self, start_ns: int = 0) -> None:
        self._now_ns = start_ns

    def now_ns(self) -> int:
        return self._now_ns

    def sleep_until(self, when_ns: int) -> None:
        self._now_ns = max(self._now_ns, when_ns)
