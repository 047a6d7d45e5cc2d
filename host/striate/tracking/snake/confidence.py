"""When the sectors' scores are clear enough for a move."""

import math

import numpy as np
from scipy import special

from striate.arrays import Floats
from striate_native.tracker import SECTORS
from striate_protocol.messages import Velocity

_SIGNIFICANCE = 0.05
_SURE_NATS = 9.0


def standing_out(scores: Floats) -> float:
    """The two-sided p of a t-test that the best score is one more draw like the other seven."""
    *others, best = np.sort(scores)
    spread = float(np.std(others, ddof=1)) * math.sqrt(1 + 1 / len(others))
    lead = float(best - np.mean(others))
    if not spread:
        return float(lead == 0)
    return float(2 * special.stdtr(len(others) - 1, -lead / spread))


class DirectionTest:
    """The paper tests each second by itself, and one in five passes on noise alone.

    The default decoder's scores are log-likelihood ratios to looking away, so they are added up
    from where the best began to rise, and have to rule that out as well, as its state has to rule
    out a look at the head.
    """

    def __init__(self, *, stepwise: bool) -> None:
        self._stepwise = stepwise
        self._sums = np.zeros((SECTORS, SECTORS))
        """Row k has all sectors' scores since the last time that sector k's sum was below zero."""

    def take(self, velocity: Velocity) -> tuple[int, float] | None:
        """The sector that is looked at and the test's p, once they are clear."""
        if velocity.state == "void":
            self._sums[:] = 0
        if len(velocity.scores) != SECTORS:
            return None
        scores = np.array(velocity.scores)
        if not self._stepwise:
            self._sums += scores
            self._sums[self._sums.diagonal() < 0] = 0
            scores = self._sums[self._sums.diagonal().argmax()]
            if scores.max() < _SURE_NATS or velocity.state != "moving":
                return None
        p = standing_out(scores)
        return (int(scores.argmax()), p) if p <= _SIGNIFICANCE else None
