"""How long to look and how sure to be, from what each costs this person in time.

A wrong key costs two more selections: the undo, and the key that was meant. Evidence is worth
gathering for as long as it takes less time than the errors that it prevents.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

RETRY_S = 0.3
"""The pause between two looks at one key."""
SURE, SURE_EARLY = 0.92, 0.985
"""The probability at which a key is selected, and at which a look ends early, unless the costs
are known. A key that speaks or calls always needs these."""
USUAL_LONGEST_S, LONGEST_S = 2.0, 5.0
"""A look may last this long for anyone, and this long for a weak signal."""

_SELECTION_NATS = 5.5
"""The evidence that a selection takes: 3 for its surprise, and the rest to be sure."""
_SURPRISE_NATS = 3.0
_LONGEST_SELECTIONS = 2.0
"""A look is cut off after the time that so many selections should have taken."""
_ERRORS = (0.02, 0.2)
_EARLY_ERRORS = (0.005, 0.1)
_BOLDNESS, _EARLY_BOLDNESS = 2.0, 3.0
"""On real EEG a key is wrong less often than its probability says, as evidence comes in steps and
the scores are scaled with caution."""


@dataclass(frozen=True)
class Pace:
    sure: float = SURE
    sure_early: float = SURE_EARLY
    longest_s: float | None = None

    @classmethod
    def of(
        cls,
        nats_per_s: float,
        flickers: int = 2,
        latency_s: float = 0.0,
        shift_s: float | None = None,
    ) -> Self:
        """`shift_s` is the time to find a key; with None the usual certainty is kept."""
        if nats_per_s <= 0:
            return cls()
        flicker_s = _SELECTION_NATS / nats_per_s
        longest_s = max(USUAL_LONGEST_S, _LONGEST_SELECTIONS * flicker_s)
        if shift_s is None:
            return cls(longest_s=min(longest_s, LONGEST_S))
        again_s = RETRY_S + latency_s
        looks = max(1.0, _SURPRISE_NATS / math.log(max(flickers, 2)))
        error_s = 2 * (shift_s + latency_s + flicker_s + (looks - 1) * again_s)
        error = np.clip(_BOLDNESS * (again_s + 1 / nats_per_s) / error_s, *_ERRORS)
        early = min(error, np.clip(_EARLY_BOLDNESS / nats_per_s / error_s, *_EARLY_ERRORS))
        return cls(float(1 - error), float(1 - early), min(longest_s, LONGEST_S))

    def at_rest(self) -> Self:
        """The eyes come at any moment of a look, which spoils it, so none is long."""
        return replace(self, longest_s=self.longest_s and USUAL_LONGEST_S)
