"""What BrainFlow does not say about its boards: how each counts samples, and in what unit."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

_NO_WRAP = 2**32


@dataclass(frozen=True)
class Counter:
    """A packet counter that goes up by `step` and starts again after `wrap`."""

    wrap: int
    step: int = 1
    samples_per_packet: int = 1

    @property
    def samples_per_wrap(self) -> int:
        return self.wrap // self.step * self.samples_per_packet

    def unbroken(self, previous: int, ids: list[int]) -> bool:
        """Whether each id is the next one: the usual case, which needs no arrays."""
        return all((b - a) % self.wrap == self.step for a, b in pairwise([previous, *ids]))

    def follow(
        self, previous: int | None, ids: NDArray[np.int64]
    ) -> tuple[NDArray[np.bool_], NDArray[np.int64]]:
        """For each sample: whether it is sound, and how many are missing before it.

        Where a packet holds one sample, a repeated id marks one that is stale in part. It is left
        out, and so counts as missing when the next id comes.
        """
        before = ids[0] - self.step if previous is None else previous
        packets = np.diff(ids, prepend=before) % self.wrap // self.step
        sound = (packets > 0) | (self.samples_per_packet > 1)
        return sound, np.maximum(packets - 1, 0) * self.samples_per_packet


@dataclass(frozen=True)
class BoardTraits:
    counter: Counter | None = None
    """None where there is none, or it is made by the driver and so hides loss."""
    uv_per_unit: float = 1.0
    analog_command: str | None = None
    """Makes the board send its analog inputs, where a photodiode goes."""


NUMBERED = BoardTraits(Counter(_NO_WRAP))
"""Microvolts, and a counter that holds each sample's index."""

_BYTE = Counter(256)
_PROFILES = {
    # The first name that a board's name starts with.
    "synthetic": BoardTraits(_BYTE),
    "cyton_daisy": BoardTraits(Counter(256, step=2), analog_command="/2"),
    "cyton": BoardTraits(_BYTE, analog_command="/2"),
    "ganglion_wifi": BoardTraits(_BYTE),
    "ganglion": BoardTraits(Counter(100, samples_per_packet=2)),
    "freeeeg": BoardTraits(_BYTE),
    "ant_neuro": BoardTraits(Counter(_NO_WRAP), uv_per_unit=1e6),
    "unicorn": NUMBERED,
}


def profile_of(board: str) -> BoardTraits:
    return next(
        (found for name, found in _PROFILES.items() if board.startswith(name)), BoardTraits()
    )
