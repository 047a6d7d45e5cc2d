"""Keeps a standby and the night mode across a restart of the speller."""

import time
from concurrent.futures import Executor
from functools import partial
from pathlib import Path

from striate.bedside.care import STANDBY_MINUTES
from striate.bedside.control.states import NIGHT_S, BedsideState
from striate.guardian.marks import NIGHT, STANDBY, Marks
from striate_protocol.clock import NS_PER_S, to_ns

_LONGEST_S = {STANDBY: 60.0 * max(STANDBY_MINUTES), NIGHT: NIGHT_S}


class KeptPeriods:
    """Each has a mark whose time is its end, which a full disk still takes."""

    def __init__(self, profile_folder: Path, worker: Executor) -> None:
        self._marks, self._worker = Marks(profile_folder), worker
        self._ends_s: dict[str, float | None] = {}

    def resume(self, state: BedsideState) -> None:
        """An end that lies too far ahead shows that the clock was set back, and is not trusted."""
        now_ns = time.time_ns()
        left_s = {name: (self._marks.stamp(name) - now_ns) / NS_PER_S for name in _LONGEST_S}
        state.resume(*(own * (0 < own <= _LONGEST_S[name]) for name, own in left_s.items()))

    def follow(self, state: BedsideState) -> None:
        """Call it every frame."""
        ends_s = dict(zip(_LONGEST_S, state.ends_s, strict=True))
        for name, end_s in ends_s.items() - self._ends_s.items():
            end_ns = 0 if end_s is None else time.time_ns() + to_ns(end_s - state.now_s)
            self._worker.submit(partial(self._marks.set, name, end_ns))
        self._ends_s = ends_s
