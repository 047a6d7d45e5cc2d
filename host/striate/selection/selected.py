"""What is kept of a selection: its looks, for learning, and what it says of the latency."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from striate.arrays import Floats, Ints
from striate.selection.belief import Belief, peak_s
from striate.selection.dealing import DARK
from striate.selection.learning import Look
from striate.selection.row_delay import RowDelay

_RIGHT_YET_UNDONE = 0.005
_WRONG_YET_KEPT = 0.05
_LEAST_TO_LEARN = 0.8


@dataclass(frozen=True, eq=False)
class Heard:
    look: Look | None
    codes: Ints
    flickers: Floats
    """(shifts, flickers) the look's likelihoods."""
    seen: Floats
    """(keys,) were it meant, the chance that this look shows a response to it."""
    stayed: Floats
    """(keys,) were it meant at this look, the chance that it was at the one before."""


@dataclass(frozen=True, eq=False)
class Selected:
    looks: list[Look]
    right: Floats
    """(shifts,) given each, the chance that the selection was right."""
    likelihoods: list[tuple[int, Floats]]
    """For each look at the key, the flicker that it showed and its (shifts,) likelihoods."""

    @classmethod
    def of(
        cls, key: int, choice: Sequence[Heard], belief: Belief, row_delay: RowDelay, rate_hz: float
    ) -> Self:
        """Its looks are moved by the latency's shift, so the model keeps the calibration's time."""
        right = belief.joint[:, key]
        looks: list[Look] = []
        meant, likelihoods = 1.0, []
        for heard in reversed(choice):
            code = int(heard.codes[key])
            if code != DARK and meant * heard.seen[key] >= _LEAST_TO_LEARN:
                likelihoods.append((code, heard.flickers[:, code]))
                late = (peak_s(right) + row_delay.late_s(key, code)) * rate_hz
                if heard.look:
                    looks.insert(0, Look(heard.look.eeg_uv, heard.look.onset_sample + late, code))
            meant *= heard.stayed[key]
        return cls(looks, np.minimum(right / np.maximum(belief.shifts, 1e-300), 1), likelihoods)

    @property
    def stands(self) -> Floats:
        return self.right + _WRONG_YET_KEPT * (1 - self.right)

    @property
    def undone(self) -> Floats:
        return _RIGHT_YET_UNDONE * self.right + 1 - self.right
