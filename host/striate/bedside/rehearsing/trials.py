"""Recorded trials that stand in for a person's EEG."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from striate.arrays import Bools
from striate.decoders import windows
from striate.recordings import NO_TARGET, Recording
from striate.selection import Look, Plan
from striate.session.players import Excerpt, Player, excerpt
from striate_protocol import messages as m
from striate_protocol.model import ModelInfo


@dataclass(frozen=True, eq=False)
class RecordedTrial:
    flicker: int
    eeg: Excerpt
    player: Player
    """It has a model that did not learn from this trial."""
    latency_s: float
    longest_s: float

    def play(self, plan: Plan) -> tuple[m.Decision, Look, float]:
        """The edge's answer, the EEG with no label, and the seconds from the onset to the end."""
        plan = plan.within(self.longest_s)
        decision = self.player.look(self.eeg, plan)
        window_s = plan.weighing.longest_s if decision.outcome == "void" else decision.window_s
        seconds = self.latency_s + (window_s or 0.0)
        return decision, self.eeg.look(seconds, NO_TARGET), seconds


def trials_of(
    recording: Recording, info: ModelInfo, player: Player, window_s: float | None = None
) -> list[RecordedTrial]:
    """Each lasts as long as its response does and the model reads, and `window_s` at most."""
    longest_s = min(info.window_s, windows.held_s(recording, info.latency_s), window_s or np.inf)
    found = []
    for trial, label in enumerate(recording.labels.tolist()):
        eeg = excerpt(recording, trial, info.latency_s + longest_s)
        held_s = max(0.0, min(longest_s, eeg.seconds - info.latency_s))
        found.append(RecordedTrial(label, eeg, player, info.latency_s, held_s))
    return found


class TrialPool:
    """Each flicker's trials are drawn in shuffled rounds; with `once`, in one round only."""

    def __init__(
        self,
        trials: Iterable[RecordedTrial],
        flickers: int,
        random: np.random.Generator,
        *,
        once: bool = False,
    ) -> None:
        self._all: list[list[RecordedTrial]] = [[] for _ in range(flickers)]
        for trial in trials:
            if trial.flicker != NO_TARGET:
                self._all[trial.flicker].append(trial)
        self._random, self._once = random, once
        self._left = [self._shuffled(own) for own in self._all]

    @property
    def available(self) -> Bools:
        """(flickers,) those that have a trial to play."""
        return np.array([bool(own) for own in self._left])

    def draw(self, flicker: int) -> RecordedTrial:
        trial = self._left[flicker].pop()
        if not (self._left[flicker] or self._once):
            self._left[flicker] = self._shuffled(self._all[flicker])
        return trial

    def _shuffled(self, trials: list[RecordedTrial]) -> list[RecordedTrial]:
        return [trials[n] for n in self._random.permutation(len(trials))]
