"""From a recording to trials cut as the engine cuts them, and from stages to a model."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from striate.arrays import Bools, Floats, Ints
from striate.decoders import filters, screening, windows
from striate.decoders.runs import run_bounds, runs
from striate.decoders.settings import TrainingError, TrainSettings
from striate.recordings.recording import NO_TARGET, Recording
from striate_native import Engine, EngineError, FrontEnd, epochs
from striate_native.stages import Array
from striate_protocol.model import Model, ModelInfo

_SPARE_S = 0.04
"""Samples past the window that a delay embedding reads in training."""
_SHORTEST_S = 0.5
"""Where gaps are bridged, a trial needs half of this however early it ends."""
_MOST_TARGETS = 4096
_MOST_BYTES = 4 << 30


@dataclass(frozen=True, eq=False)
class TrainingSet:
    """A calibration after the front end. Lengths and positions are in analysis samples."""

    recording: Recording
    """With only the trials that are in `eeg`; rest trials are among them with `settings.idle`."""
    settings: TrainSettings
    front: FrontEnd
    latency: int
    window: int
    """The model's longest window."""
    first: int
    """Where `eeg` begins, from the onset: 0 or before."""
    eeg: Floats
    """(trials, used channels, samples) float32; zero where `sound` is False."""
    sound: Bools
    """(trials, samples) whether a sample was recorded; inside the window they all were, unless the
    front end bridges gaps."""
    targets: int
    notes: tuple[str, ...] = ()

    @property
    def rate_hz(self) -> float:
        """The analysis rate."""
        return self.recording.rate_hz / self.front.decimation

    @property
    def labels(self) -> Ints:
        return self.recording.labels

    @property
    def checkpoints(self) -> tuple[int, ...]:
        """The window lengths at which the stopping rule looks."""
        if self.settings.stopping == "fixed":
            return (self.window,)
        return windows.looks(self.window, self.rate_hz)

    def select(self, trials: Bools | Ints) -> Self:
        """Only these trials, with the same front end."""
        recording = self.recording.select(trials)
        return replace(self, recording=recording, eeg=self.eeg[trials], sound=self.sound[trials])

    def on_all_channels(self, spatial_filters: Floats) -> Floats:
        """(taps, inputs, components) for the engine, from (taps, used channels, components)."""
        taps, _, components = spatial_filters.shape
        padded = np.zeros((taps, len(self.front.used), components))
        padded[:, self.front.used] = spatial_filters
        return padded

    def model(self, decoder: str, arrays: dict[str, Array]) -> Model:
        """Label the result of `assemble` with what it was made for."""
        recording = self.recording
        numbers = tuple(str(target + 1) for target in range(self.targets))
        info = ModelInfo(
            decoder=decoder,
            target_labels=recording.target_labels or numbers,
            channels=recording.channels,
            rate_hz=float(recording.rate_hz),
            latency_s=self.settings.latency_s,
            window_s=self.settings.window_s or self.window / self.rate_hz,
            paradigm=recording.paradigm,
            refresh_hz=recording.refresh_hz,
            recipe=self.settings.recipe,
            stopping=self.settings.stopping,
            simulated=recording.simulated,
            notes=self.notes,
        )
        return runnable(Model(info, arrays))


def runnable(model: Model) -> Model:
    """The model, once the engine has accepted it."""
    try:
        Engine(model.arrays)
    except EngineError as error:
        raise TrainingError(
            f"the engine cannot run this model ({error}): try a shorter window or latency, or "
            "fewer targets"
        ) from None
    return model


def count_targets(recording: Recording) -> int:
    """As the stimulus says, or else the targets' names, or else the labels."""
    if recording.stimulus is not None:
        targets = recording.stimulus.targets
    else:
        targets = len(recording.target_labels or ()) or int(recording.labels.max(initial=-1)) + 1
    if targets > _MOST_TARGETS:
        raise TrainingError(
            f"there are {targets} targets, and the limit is {_MOST_TARGETS}: labels must count "
            "targets from 0"
        )
    return targets


def usable_trials(recording: Recording, settings: TrainSettings) -> Recording:
    """The recording without its rest trials, unless the settings ask for them."""
    gazing = recording.labels != NO_TARGET
    if not gazing.any():
        raise TrainingError(
            "the recording has no trial in which a target was looked at: calibrate, or map its "
            "events to targets with --events"
        )
    return recording if settings.idle else recording.select(gazing)


def prepare(
    recording: Recording,
    settings: TrainSettings,
    *,
    before_s: float = 0.0,
    after_s: float = 0.0,
    extends: bool = False,
    bridges: bool = False,
) -> TrainingSet:
    """Screen the channels, design the front end and cut the trials, leaving out damaged ones.

    The trials reach from `before_s` before the onset to `after_s` (which may be infinite) after
    the window, or as far as the response lasts, and a few samples more. With `extends`, for
    decoders that can predict a response, the window may be longer than the trials. With `bridges`,
    for those that can skip a gap, a trial is left out only if most of it is missing.
    """
    recording = usable_trials(recording, settings)
    targets = count_targets(recording)
    rate_hz = recording.rate_hz / filters.decimation(recording.rate_hz)
    window_s = windows.window_s(recording, settings, extends=extends)
    latency, window = windows.in_samples(settings.latency_s, window_s, rate_hz)
    cut_s = min(window_s + after_s, windows.held_s(recording, settings.latency_s))
    length = windows.in_samples(settings.latency_s, cut_s, rate_hz)[1]
    first = -round(before_s * rate_hz)

    front, notes = designed_front(recording, bridges=bridges)
    count = latency + length + round(_SPARE_S * rate_hz) - first
    eeg, sound = cut(recording, front, first, count)

    own = slice(-first, latency + min(window, length) - first)
    needed = np.full(recording.trials, sound[:, own].shape[1])
    if bridges:  # a look that ended early is no damaged trial
        room = (run_bounds(recording)[1] - recording.onsets) / front.decimation
        needed = np.minimum(needed, np.maximum(room, _SHORTEST_S * rate_hz)) / 2
    whole = (sound[:, own].sum(axis=1) >= needed) & np.any(eeg[:, :, own], axis=(1, 2))
    if not whole[recording.labels != NO_TARGET].any():
        raise TrainingError(
            "every trial has missing samples, is flat or runs past the end of the EEG: check the "
            "amplifier's link, or give a shorter --window"
        )
    if not whole.all():
        notes.append(
            f"left out {np.count_nonzero(~whole)} of {len(whole)} trials (samples missing, flat "
            "or cut short)"
        )
    settings = replace(settings, window_s=window_s)
    found = TrainingSet(
        recording, settings, front, latency, window, first, eeg, sound, targets, tuple(notes)
    )
    return found if whole.all() else found.select(whole)


def designed_front(recording: Recording, *, bridges: bool) -> tuple[FrontEnd, list[str]]:
    """For the channels that work and the hum that is there, with notes on the other channels."""
    raw, rate_hz = screening.excerpts(recording), recording.rate_hz
    used, notes = screening.working_channels(raw, recording.channels)
    humming_hz = screening.humming_mains_hz(raw[:, used], rate_hz)
    loud = screening.is_loud(humming_hz, raw[:, used], rate_hz)
    stimulus = recording.stimulus
    return filters.front_end(used, rate_hz, stimulus, humming_hz, loud=loud, bridges=bridges), notes


def cut(recording: Recording, front: FrontEnd, first: int, count: int) -> tuple[Floats, Bools]:
    """`TrainingSet`'s `eeg` and `sound`, for so many samples from the `first`."""
    shape = (recording.trials, int(front.used.sum()), count)
    if (size_bytes := 4 * int(np.prod(shape))) > _MOST_BYTES:
        raise TrainingError(
            f"the trials would take {size_bytes / 2**30:.1f} GB, and the limit is "
            f"{_MOST_BYTES >> 30} GB: give a shorter --window, or fewer --channels"
        )
    eeg, sound = np.empty(shape, np.float32), np.empty((recording.trials, count), bool)
    for trials, run, onsets in runs(recording):
        try:
            found = epochs(front, run, onsets, first, count)
        except EngineError as error:
            raise TrainingError(f"{error}: give a shorter --window or --latency") from None
        for trial, onset, epoch in zip(trials, onsets, found, strict=True):
            recorded = onset + (first + np.arange(count)) * front.decimation > -1
            sound[trial] = recorded & ~np.isnan(epoch[0])
            eeg[trial] = np.where(sound[trial], epoch[front.used], 0)
    return eeg, sound
