"""Choosing a board, a window or a threshold by ITR, without flattering the choice.

The papers choose and measure on the same trials. Here each half of the tested trials measures
what the other half chose.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from statistics import fmean
from typing import Self

import numpy as np

from striate.arrays import Bools, Floats, Ints
from striate.decoders.scoring import Scored
from striate.decoders.stopping import dynamic_margins
from striate.metrics import GAZE_SHIFT_S, itr_bpm


@dataclass(frozen=True, eq=False)
class Looks:
    """Held-out trials, each scored at several windows."""

    scores: Floats
    """(trials, windows, targets)"""
    labels: Ints
    blocks: Ints
    windows_s: Floats

    @classmethod
    def of(cls, scored: Mapping[float, Scored]) -> Self:
        first = next(iter(scored.values()))
        scores = np.stack([each.scores[:, -1] for each in scored.values()], axis=1)
        return cls(scores, first.labels, first.blocks, np.array(list(scored)))

    def select(self, trials: Bools) -> Self:
        rows = self.scores[trials], self.labels[trials], self.blocks[trials]
        return type(self)(*rows, self.windows_s)

    def among(self, targets: Ints) -> Self:
        """Had the board only these targets, which are in rising order."""
        own = self.select(np.isin(self.labels, targets))
        labels = np.searchsorted(targets, own.labels)
        return replace(own, scores=own.scores[..., targets], labels=labels)

    @property
    def right(self) -> Bools:
        """(trials, windows). A trial without scores is wrong."""
        best = self.scores.argmax(axis=-1) == self.labels[:, None]
        right: Bools = best & np.isfinite(self.scores).all(axis=-1)
        return right

    def rate(self, looks: Ints | int) -> float:
        """The actual ITR when each trial is answered at that window."""
        right = self.right[np.arange(len(self.labels)), looks]
        seconds = np.mean(self.windows_s[looks]) + GAZE_SHIFT_S
        return itr_bpm(self.scores.shape[-1], float(right.mean()), float(seconds))

    @property
    def rates(self) -> list[float]:
        """At each fixed window."""
        return [self.rate(look) for look in range(len(self.windows_s))]


def best_fixed(boards: Sequence[Looks]) -> float:
    """The ITR of the best of these boards at its best window."""

    def measure(half: Callable[[Looks], Looks], other: Callable[[Looks], Looks]) -> float:
        rates = np.array([half(board).rates for board in boards])
        board, look = divmod(int(rates.argmax()), rates.shape[1])
        return other(boards[board]).rate(look)

    return fmean([measure(_even, _odd), measure(_odd, _even)])


def best_dynamic(looks: Looks, *, paper: bool) -> float:
    """The ITR of Ming et al.'s dynamic window."""

    def measure(half: Looks, other: Looks) -> float:
        margins = dynamic_margins(half.scores, half.labels, half.windows_s, paper=paper)
        ranked = np.sort(other.scores, axis=-1)
        return other.rate((ranked[..., -1] - ranked[..., -2] >= margins).argmax(axis=1))

    return fmean([measure(_even(looks), _odd(looks)), measure(_odd(looks), _even(looks))])


def _in_even_half(looks: Looks) -> Bools:
    """Alternate blocks, or alternate trials of a single block."""
    even: Bools = np.arange(len(looks.labels)) % 2 == 0
    return even if np.ptp(looks.blocks) == 0 else looks.blocks % 2 == 0


def _even(looks: Looks) -> Looks:
    return looks.select(_in_even_half(looks))


def _odd(looks: Looks) -> Looks:
    return looks.select(~_in_even_half(looks))
