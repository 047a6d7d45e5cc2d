"""The recorded person aims at targets, and the selector is given their trials one by one."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from striate.decoders import train, windows
from striate.decoders.cold import cold_start_for
from striate.decoders.folds import in_blocks
from striate.decoders.likelihood import Adapter
from striate.decoders.likelihood.fitting import without_brief_looks
from striate.decoders.settings import LATENCY_S, TrainSettings
from striate.device import Device
from striate.metrics import GAZE_SHIFT_S, itr_bpm
from striate.recordings import NO_TARGET, Recording
from striate.selection import CalibratedLearner, Learner, Selector, training_settings
from striate.selection.pace import LONGEST_S
from striate.session.players import EdgePlayer, EnginePlayer, Player, excerpt
from striate_protocol.errors import StriateError
from striate_protocol.model import Model

Progress = Callable[[int, int], None]


@dataclass(frozen=True)
class AimedSelection:
    aimed: int
    """The target, or `NO_TARGET`."""
    selected: int
    at_s: float
    """Seconds of aiming so far."""


@dataclass
class Rehearsal:
    """Each look counts its window and a gaze shift of 0.5 s."""

    targets: int
    looks: int = 0
    idle_looks: int = 0
    """Those of the looks that were at nothing."""
    void_looks: int = 0
    aiming_s: float = 0.0
    idle_s: float = 0.0
    selections: list[AimedSelection] = field(default_factory=list)
    shift_s: float = 0.0
    """How much later than in the calibration the responses seemed to come in the end."""
    kernel: str = ""
    notes: tuple[str, ...] = ()

    @property
    def seconds(self) -> float:
        return self.aiming_s + self.idle_s

    @property
    def right(self) -> int:
        return sum(one.selected == one.aimed for one in self.selections)

    @property
    def false_selections(self) -> int:
        return sum(one.aimed == NO_TARGET for one in self.selections)

    @property
    def wrong(self) -> int:
        return len(self.selections) - self.right - self.false_selections

    @property
    def bits_per_min(self) -> float:
        """While aiming, spent looks included."""
        made = self.right + self.wrong
        return itr_bpm(self.targets, self.right / made, self.aiming_s / made) if made else 0.0

    @property
    def first_right_s(self) -> float | None:
        return next((one.at_s for one in self.selections if one.selected == one.aimed), None)


def rehearse(
    recording: Recording,
    calibration_blocks: int = 2,
    *,
    model: Model | None = None,
    latency_s: float | None = None,
    window_s: float | None = None,
    device: Device | None = None,
    seed: int = 0,
    progress: Progress = lambda done, total: None,
) -> Rehearsal:
    """The first blocks calibrate, or adapt `model`. With `device` the looks run in real time."""
    TrainSettings(window_s=window_s, latency_s=latency_s or 0)  # refuses what is out of range
    calibration, rest = split(recording, calibration_blocks)
    first, learner = first_model(calibration, model, latency_s, window_s)
    player = EnginePlayer() if device is None else EdgePlayer(device, recording)
    loop = _Loop(rest, first, learner, player, window_s, progress)
    resting = np.flatnonzero(rest.labels == NO_TARGET).tolist()
    rests_first = resting == list(range(len(resting)))
    if rests_first:
        loop.look_at_nothing(resting)
    loop.aim(np.random.default_rng(seed))
    if not rests_first:
        loop.look_at_nothing(resting)
    return loop.result


def split(recording: Recording, blocks: int) -> tuple[Recording, Recording]:
    """The first blocks, and the other trials in order of time."""
    recording = recording.select(np.argsort(recording.onsets, kind="stable"))
    if blocks > 0:
        recording = in_blocks(recording)
    kinds = np.unique(recording.blocks)
    if not 0 <= blocks < len(kinds):
        raise StriateError(
            f"--calibration-blocks is {blocks}, which leaves nothing to rehearse: with "
            f"{len(kinds)} blocks it must be 0 to {len(kinds) - 1}"
        )
    calibrating = np.isin(recording.blocks, kinds[:blocks])
    return recording.select(calibrating), recording.select(~calibrating)


def first_model(
    calibration: Recording, model: Model | None, latency_s: float | None, window_s: float | None
) -> tuple[Model, Learner | None]:
    """The first model and what improves on it. No trial that will be played is passed here."""
    if model is not None and latency_s not in (None, model.info.latency_s):
        raise StriateError(
            f"the model reads from a latency of {model.info.latency_s:g} s: drop --latency, or "
            "train it with that one"
        )
    latency_s = LATENCY_S if latency_s is None else latency_s
    if model is None:
        if not calibration.trials:
            cold = cold_start_for(calibration, latency_s)
            return cold.model(), cold
        longest_s = windows.window_s(calibration, TrainSettings(latency_s=latency_s))
        if window_s is None:
            held_s = windows.held_s(calibration, latency_s)
            window_s = min(LONGEST_S, held_s if calibration.paradigm else longest_s)
        model = without_brief_looks(train(calibration, training_settings(window_s, latency_s)))
        return model, CalibratedLearner(model) if Adapter.suits(model) else None
    model.check_fits(calibration.channels, calibration.rate_hz)
    targets = len(model.info.target_labels)
    if calibration.stimulus is not None and calibration.stimulus.targets != targets:
        raise StriateError(
            f"the model has {targets} targets and the recording {calibration.stimulus.targets}: "
            "give a model of the same board"
        )
    if not Adapter.suits(model):
        return model, None
    decoder, seconds = CalibratedLearner(model), _held_s(calibration, model) + model.info.latency_s
    cued = [(trial, k) for trial, k in enumerate(calibration.labels.tolist()) if k != NO_TARGET]
    decoder.start_from([excerpt(calibration, t, seconds).look(seconds, k) for t, k in cued])
    return model, decoder


def _held_s(recording: Recording, model: Model) -> float:
    return windows.held_s(recording, model.info.latency_s)


class _Loop:
    """Labels pick the trials and count the results. The selector learns only of an undo."""

    def __init__(
        self,
        recording: Recording,
        model: Model,
        learner: Learner | None,
        player: Player,
        window_s: float | None,
        progress: Progress,
    ) -> None:
        self._recording, self._model, self._player = recording, model, player
        self._window_s, self._progress = window_s or np.inf, progress
        targets = len(model.info.target_labels)
        self._selector = Selector(targets, learner, recording.rate_hz)
        player.load(model)
        self.result = Rehearsal(targets, kernel=player.kernel, notes=model.info.notes)

    def aim(self, random: np.random.Generator) -> None:
        left: dict[int, deque[int]] = {}
        for trial, label in enumerate(self._recording.labels.tolist()):
            if label != NO_TARGET:
                left.setdefault(label, deque()).append(trial)
        while targets := sorted(target for target, trials in left.items() if trials):
            target, key = targets[random.integers(len(targets))], None
            while key is None and left[target]:
                key = self._look(left[target].popleft(), target)
            if key is None:
                self._selector.begin()
            elif key != target:
                self._selector.undo()

    def look_at_nothing(self, trials: list[int]) -> None:
        for trial in trials:
            self._look(trial, NO_TARGET)

    def _look(self, trial: int, aimed: int) -> int | None:
        recording, selector, result = self._recording, self._selector, self.result
        if (learner := selector.learner) and learner.stale:
            self._model = learner.model()
            self._player.load(self._model)
        info = self._model.info
        longest_s = min(info.window_s, _held_s(recording, self._model), self._window_s)
        played = excerpt(recording, trial, info.latency_s + longest_s)
        longest_s = max(0.0, min(longest_s, played.seconds - info.latency_s))
        decision = self._player.look(played, selector.plan(longest_s))
        verdict = selector.hear(
            decision, played.look(info.latency_s + decision.window_s, NO_TARGET)
        )

        seconds = (longest_s if verdict.outcome == "void" else verdict.window_s) + GAZE_SHIFT_S
        result.looks += 1
        result.void_looks += verdict.outcome == "void"
        result.shift_s = selector.shift_s
        if aimed == NO_TARGET:
            result.idle_looks += 1
            result.idle_s += seconds
        else:
            result.aiming_s += seconds
        if verdict.key is not None:
            selector.accept()
            result.selections.append(AimedSelection(aimed, verdict.key, result.aiming_s))
        self._progress(result.looks, recording.trials)
        return verdict.key
