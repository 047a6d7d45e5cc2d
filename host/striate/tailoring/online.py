"""Try a tailored window on the person, and lengthen it if it is too quick (Ming et al.)."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from striate.decoders import TrainSettings, windows
from striate.recordings.recording import Recording
from striate.session.frame_loop import FrameLoop, Stopped
from striate.session.spelling import spell
from striate.tailoring.personal import BoardChoice, tailored_model
from striate_protocol.model import Model

KEYS = 60
TOLERANCE = 0.1
_LONGER = (1.0, 1.25, 1.5)
"""From 0.2 s these are the paper's 0.2, 0.25 and 0.3 s."""


@dataclass(frozen=True, eq=False)
class Attempt:
    choice: BoardChoice
    """With the window that was tried."""
    model: Model
    accuracy: float

    @property
    def passed(self) -> bool:
        return self.accuracy >= self.choice.accuracy - TOLERANCE


def attempts(
    loop: FrameLoop, recording: Recording, choice: BoardChoice, settings: TrainSettings
) -> Iterator[Attempt]:
    """Cue random keys at longer and longer windows, until one is within 10 points of offline."""
    board, random = choice.paradigm(recording), np.random.default_rng(0)
    view = loop.view(board)
    longest_s = max(choice.window_s, round(windows.held_s(recording, settings.latency_s), 3))
    for window_s in sorted({min(round(f * choice.window_s, 4), longest_s) for f in _LONGER}):
        longer = replace(choice, window_s=window_s)
        model = tailored_model(recording, longer, settings)
        keys = np.resize(random.permutation(len(board.targets)), KEYS).tolist()
        spelling = spell(loop, view, model, keys)
        if len(spelling.intended) < KEYS:
            raise Stopped
        yield (attempt := Attempt(longer, model, spelling.accuracy or 0.0))
        if attempt.passed:
            return
