"""From a calibration to a model."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from striate.arrays import Bools, Floats, Ints
from striate.decoders import windows
from striate.decoders.calibration import TrainingSet, prepare
from striate.decoders.folds import folds, in_blocks
from striate.decoders.likelihood import compiling, noise
from striate.decoders.likelihood.confidence import (
    HeldOut,
    Outlook,
    fit_rule,
    outlook_of,
)
from striate.decoders.likelihood.features import Flicker, features
from striate.decoders.likelihood.memory import Memory
from striate.decoders.likelihood.response import Fit, Layout, fit
from striate.decoders.likelihood.sharing import SharedFits, learnt
from striate.decoders.likelihood.statistics import Rows, condensed
from striate.decoders.runs import run_bounds
from striate.decoders.settings import LATENCY_S, TrainingError, TrainSettings
from striate.recordings.recording import NO_TARGET, Recording
from striate.stimulus import Sinusoids
from striate_native import assemble
from striate_protocol.model import Model

_HISTORY_S = 0.1
_LEARNT_S = 4.0
"""How much of a trial after the window still teaches the response."""
_NOISE_S = 1.2
_TWO_CYCLES_S = 0.19
_USUAL_FRAME_HZ = 60.0
_BACK_TO_BACK_S = 0.02
_MOST_FOLDS = 4
_FINE_FOLDS = 6
"""For a model that answers only when sure. Fits to half of a short calibration are so much worse
than the whole one that their scores would make it far too doubtful."""
_ENOUGH_HELD_OUT = 120


def train_likelihood(
    recording: Recording, settings: TrainSettings, shared: SharedFits | None = None
) -> Model:
    """Not every target needs a trial, nor need the trials be as long as the window.

    `shared` is for studies that only count decisions. A model that always answers at a fixed
    window is then not cross-validated: it decides the same, but its probabilities are uncalibrated.
    """
    calibrates = shared is None or settings.stopping != "fixed" or settings.idle
    return _compiled(*_learn(recording, settings, shared, calibrates=calibrates))


def train_unchecked(recording: Recording, settings: TrainSettings) -> Model:
    """With no cross-validation, so several times as quick, but with uncalibrated probabilities."""
    return _compiled(*_learn(recording, settings, calibrates=False))


def without_brief_looks(model: Model, shortest_s: float = 0.0) -> Model:
    """In less than two cycles, a larger or later response passes for another flicker's."""
    arrays = model.arrays
    windows_s = arrays["checkpoints"] * arrays["front.decimation"].item() / model.info.rate_hz
    kept = windows_s >= min(max(shortest_s, _TWO_CYCLES_S), windows_s[-1])
    each_look = {"checkpoints", "gains", "thresholds", "head.idle"} & set(arrays)
    return replace(model, arrays=arrays | {name: arrays[name][kept] for name in each_look})


def _compiled(data: TrainingSet, memory: Memory, fitted: Fit, held_out: HeldOut) -> Model:
    looks, settings = _looks(data), data.settings
    arrays = assemble(
        data.front,
        [compiling.branch(fitted, memory.layout, data.front)],
        latency=data.latency,
        checkpoints=looks[-1:] if settings.stopping == "fixed" else looks,
        least_steps=compiling.least_steps(memory.roughness, data.front),
        **vars(fit_rule(held_out, settings)),
    )
    return data.model("likelihood", arrays | memory.arrays())


def outlook(recording: Recording, settings: TrainSettings | None = None) -> Outlook:
    """How well a calibration would spell as it stands. One block, or part of one, is enough."""
    settings = settings or TrainSettings()
    return outlook_of(_learn(recording, settings)[3], settings)


def _learn(
    recording: Recording,
    settings: TrainSettings,
    shared: SharedFits | None = None,
    *,
    calibrates: bool = True,
) -> tuple[TrainingSet, Memory, Fit, HeldOut]:
    data = prepare(
        recording, settings, before_s=_HISTORY_S, after_s=_LEARNT_S, extends=True, bridges=True
    )
    trials, layout = _trials(data)
    whole = (shared.learnt if shared else learnt)(trials, _flicker(data.recording), layout)
    flicker, trials = whole.flicker, replace(trials, weights=whole.weights, shares=whole.shares)

    looks = _looks(data)
    sizes = data.latency + looks - layout.start
    scores: list[Floats] = [np.empty((0, len(looks), data.targets))]
    labels: list[Ints] = [np.empty(0, int)]
    end, design = layout.start + whole.fitted.templates.shape[1], None
    for training, tested in _inner_folds(data) if calibrates else ():
        if (key := tested.tobytes() + sizes.tobytes()) not in whole.fold_scores:
            rest = whole.gram - trials.select(~training).gram(layout.span)
            part = condensed(trials.select(training), layout.span, rest, flicker.locking)
            design = design or features(flicker, layout.rate_hz, layout.start, end)
            fitted = fit(part, flicker, design, layout, whole.fitted.variances)
            whole.fold_scores[key] = compiling.scores(fitted, layout, trials.select(tested), sizes)
        scores.append(whole.fold_scores[key])
        labels.append(trials.labels[tested])
    held_out = HeldOut(np.concatenate(scores), np.concatenate(labels), sizes, looks / data.rate_hz)
    memory = Memory(whole.statistics, flicker, layout, whole.roughness)
    return data, memory, whole.fitted, held_out


def _looks(data: TrainingSet) -> Ints:
    """The usual windows, and one more between each two in the first second, where most end."""
    usual = np.array(windows.looks(data.window, data.rate_hz))
    between = (usual + np.append(0, usual[:-1])) // 2
    return np.union1d(usual, between[between < data.rate_hz])


def _flicker(recording: Recording) -> Flicker:
    stimulus = recording.stimulus
    if stimulus is None:
        raise TrainingError(
            "the likelihood decoder needs to know what the targets showed: give --events or "
            "--paradigm, or use --decoder tdca"
        )
    frame_hz = recording.refresh_hz or _USUAL_FRAME_HZ
    foreign = recording.paradigm is None  # Striate's own sinusoids are never square
    square = isinstance(stimulus, Sinusoids) and stimulus.frequencies_hz.max() < frame_hz / 2
    gaps_s = np.diff(np.sort(recording.onsets)) / recording.rate_hz - recording.duration_s
    joined = recording.continuous and recording.trials > len(np.unique(run_bounds(recording)[0]))
    runs_on = joined and np.median(np.abs(gaps_s)) < _BACK_TO_BACK_S
    return Flicker(stimulus, frame_hz if square and foreign else None, bool(runs_on))


def _trials(data: TrainingSet) -> tuple[Rows, Layout]:
    """The trials from the first sample that is scored to the end of their response."""
    rate_hz, (count, channels, _) = data.rate_hz, data.eeg.shape
    held_s = data.recording.duration_s + (LATENCY_S if data.recording.continuous else 0)
    end = min(round(held_s * rate_hz), data.first + data.eeg.shape[2])
    start = max(0, data.latency - round(LATENCY_S * rate_hz))
    span = round(_NOISE_S * rate_hz)
    if data.latency + data.window - start > span:
        span = max(data.latency + data.window, end) - start
    order = noise.order_for(channels, count * min(span, end - start), rate_hz)
    if not data.recording.continuous:  # history that the latency does not leave is taken as zero
        start = min(max(start, order), data.latency)
    own = slice(start - order - data.first, end - data.first)
    eeg = data.eeg[:, :, own].transpose(0, 2, 1)
    trials = Rows.of_trials(eeg, data.sound[:, own], data.labels, order)
    return trials, Layout(rate_hz, start, data.latency + data.window - start, span)


def _inner_folds(data: TrainingSet) -> Iterator[tuple[Bools, Bools]]:
    """Which trials train and which are tested, until enough have been."""
    gazing, tried = data.labels != NO_TARGET, 0
    blocks = in_blocks(data.recording).blocks
    count, most = len(np.unique(blocks)), _MOST_FOLDS
    if 1 < count < _MOST_FOLDS and data.settings.stopping == "confident":
        blocks, most = _in_parts(blocks, _FINE_FOLDS // count), _FINE_FOLDS
    for training, tested in folds(blocks, most=most) if np.ptp(blocks) else []:
        if tried < _ENOUGH_HELD_OUT and gazing[training].any():
            tried += tested.sum()
            yield training, tested


def _in_parts(blocks: Ints, parts: int) -> Ints:
    """Each block cut into so many, of trials that follow one another."""
    cut = np.empty_like(blocks)
    for block in np.unique(blocks):
        own = np.flatnonzero(blocks == block)
        cut[own] = parts * block + parts * np.arange(len(own)) // len(own)
    return cut
