"""Train on all blocks but the last, and decode that one both live and offline."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from striate.arrays import Ints
from striate.decoders import TrainSettings, train, windows
from striate.decoders.calibration import usable_trials
from striate.decoders.folds import folds, in_blocks
from striate.decoders.scoring import Scored, score_trials
from striate.decoders.shifts import as_every_target, shifts_to_learn
from striate.recordings import NO_TARGET, Recording
from striate.replay.playing import Played, play
from striate_protocol.errors import StriateError
from striate_protocol.model import Model


@dataclass(frozen=True)
class Replay:
    model: Model
    live: Played
    offline: Scored

    @property
    def decisions(self) -> Ints:
        """(trials,) the edge's target, or `NO_TARGET`."""
        return np.array([NO_TARGET if d.target is None else d.target for d in self.live.decisions])

    @property
    def accuracy(self) -> float:
        """Of the trials in which a target was looked at."""
        labels = self.offline.labels
        right = np.count_nonzero((self.decisions == labels) & (labels != NO_TARGET))
        return int(right) / max(1, self.offline.trials)

    @property
    def agreement(self) -> float:
        """The share of live decisions that equal the offline ones."""
        return float(np.mean(self.decisions == self.offline.decisions))


def replay(
    recording: Recording,
    settings: TrainSettings,
    progress: Callable[[int, int], None] = lambda done, total: None,
) -> Replay:
    """The split and the model are those of `evaluate`'s last fold."""
    recording = in_blocks(usable_trials(recording, settings))
    shifts = shifts_to_learn(recording)
    window_s = windows.window_s(recording, settings, extends=shifts is not None)
    training, tested = folds(recording.blocks)[-1]
    model = train(recording.select(training), replace(settings, window_s=window_s))
    test = recording.select(tested)
    if shifts is not None:
        test = as_every_target(test, shifts, model.info.window_s)
    if not test.trials:
        raise StriateError(
            "no flicker in the last block is as long as the window: shorten --window"
        )
    return Replay(model, play(model, test, progress), score_trials(model, test))
