"""Measures whether flips follow the screen's refresh, and numbers them on its grid.

Drivers' claims are ignored.
"""

import math
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from striate.display.display import Flip, UnlockedDisplayError
from striate_protocol.clock import NS_PER_S, Clock

CURE = (
    "turn vertical sync on in the graphics driver, turn variable refresh off, and use full screen; "
    "--allow-unlocked flickers anyway, paced by the clock, at a cost in accuracy"
)

_RATES_HZ = (20, 520)
_WARM_UP_FLIPS = 10
_MEASURED_FLIPS = 60
_PROBES = 15
_REGULAR_PERIODS = 1.2
_HASTY_FLIPS = 10
_EARLY_PERIODS = 0.05
"""How far a timestamp may lie before the grid and still count for that refresh."""
_DOUBTFUL_FLIPS = 10
_BLOCK_FLIPS = 30
_LEAST_BLOCKS, _PHASE_BLOCKS, _PERIOD_BLOCKS = 4, 8, 32
_MOST_RATE_ERROR = 0.005
_LONGEST_GAP = 120
"""In refreshes. Across a longer one the grid's phase is not known well enough."""


@dataclass(frozen=True)
class Refresh:
    rate_hz: float
    locked: bool
    jitter_s: float = 0.0
    """The standard deviation of the flips about a steady beat."""


def measure_refresh(flip: Callable[[], int], clock: Clock) -> Refresh:
    """`flip` shows a frame and returns its time in nanoseconds. Takes about 85 frames."""
    times_ns = np.array([flip() for _ in range(_WARM_UP_FLIPS + _MEASURED_FLIPS)])
    intervals_ns = np.diff(times_ns[_WARM_UP_FLIPS:])
    period_ns = max(float(np.median(intervals_ns)), 1.0)
    regular = np.abs(intervals_ns / period_ns - 1) < _REGULAR_PERIODS - 1
    rate_hz = NS_PER_S / period_ns
    if regular.mean() < 0.8 or not _RATES_HZ[0] <= rate_hz <= _RATES_HZ[1]:
        return Refresh(rate_hz, locked=False)
    # A steady renderer also flips at a steady rate; only a locked one absorbs extra work.
    probes_ns = [int(times_ns[-1])]
    for _ in range(_PROBES):
        clock.sleep_until(probes_ns[-1] + round(0.3 * period_ns))
        probes_ns.append(flip())
    if np.median(np.diff(probes_ns)) > 1.15 * period_ns:
        return Refresh(rate_hz, locked=False)
    elapsed_ns = np.cumsum(intervals_ns)
    beats = np.cumsum(np.rint(intervals_ns / period_ns))
    line = np.polyfit(beats[regular], elapsed_ns[regular], 1)
    jitter_ns = np.std((elapsed_ns - np.polyval(line, beats))[regular])
    return Refresh(float(NS_PER_S / line[0]), True, float(jitter_ns / NS_PER_S))


class FlipCounter:
    """Gives each flip of a locked display its refresh, and notices if the lock is lost.

    A timestamp can be late, when the thread wakes late, but never early. So the grid of refreshes
    is fitted under the earliest timestamps, and a flip belongs to the last refresh before its own.
    """

    def __init__(self, refresh_hz: float) -> None:
        self._measured_ns = self._period_ns = NS_PER_S / refresh_hz
        self._last_host_ns: int | None = None
        self._hasty = self._number = 0
        self._doubtful = 0
        """For how many more flips the last drop may be taken back."""
        self._refresh_host_ns = 0.0
        """When refresh `_number` was."""
        self._block: list[tuple[int, int]] = []
        self._earliest: deque[tuple[int, int]] = deque(maxlen=_PERIOD_BLOCKS)
        """Of each block of flips: the refresh's number, and the timestamp."""

    def count(self, host_ns: int, flickering: bool) -> Flip:
        """The flip's time is that of its refresh."""
        first = self._last_host_ns is None
        self._check_lock(host_ns, flickering)
        steps = math.floor((host_ns - self._refresh_host_ns) / self._period_ns + _EARLY_PERIODS)
        if first or steps > _LONGEST_GAP:
            self._refresh_host_ns, self._doubtful, self._block = host_ns, 0, []
            self._earliest.clear()
            return Flip(host_ns, 0 if first else steps - 1)
        # Two flips in one refresh show that the last drop was only a late timestamp.
        steps = max(steps, 0 if self._doubtful else 1)
        self._doubtful = _DOUBTFUL_FLIPS if steps > 1 else steps * max(self._doubtful - 1, 0)
        self._number += steps
        self._refresh_host_ns = min(self._refresh_host_ns + steps * self._period_ns, host_ns)
        self._block.append((self._number, host_ns))
        if len(self._block) == _BLOCK_FLIPS:
            self._fit()
        return Flip(round(self._refresh_host_ns), steps - 1)

    def _fit(self) -> None:
        self._earliest.append(min(self._block, key=self._carried_forward))
        self._block = []
        if len(self._earliest) >= _LEAST_BLOCKS:
            numbers, times_ns = (np.array(self._earliest) - self._earliest[0]).T
            before, after = np.triu_indices(len(numbers), 2)
            slopes = (times_ns[after] - times_ns[before]) / (numbers[after] - numbers[before])
            error = np.median(slopes) / self._measured_ns - 1
            bounded = float(np.clip(error, -_MOST_RATE_ERROR, _MOST_RATE_ERROR))
            self._period_ns = self._measured_ns * (1 + bounded)
        recent = list(self._earliest)[-_PHASE_BLOCKS:]
        self._refresh_host_ns = min(map(self._carried_forward, recent))

    def _carried_forward(self, flip: tuple[int, int]) -> float:
        """When the latest refresh was, if this flip was stamped on time."""
        return flip[1] + (self._number - flip[0]) * self._period_ns

    def _check_lock(self, host_ns: int, flickering: bool) -> None:
        last_host_ns, self._last_host_ns = self._last_host_ns, host_ns
        periods = 1.0 if last_host_ns is None else (host_ns - last_host_ns) / self._period_ns
        self._hasty = self._hasty + 1 if periods < 1 / _REGULAR_PERIODS else 0
        if flickering and self._hasty >= _HASTY_FLIPS:
            raise UnlockedDisplayError(
                "flips no longer follow the refresh that was measured, as when a window is hidden "
                f"or moved to another screen: start again, or {CURE}"
            )
