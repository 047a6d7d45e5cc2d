"""Accuracy on blocks that training did not see."""

from dataclasses import replace

import numpy as np

from striate.decoders import TrainingError, TrainSettings, train, windows
from striate.decoders.calibration import usable_trials
from striate.decoders.folds import Progress, cross_validate, folds, in_blocks
from striate.decoders.likelihood.sharing import SharedFits
from striate.decoders.scoring import Scored, score_trials
from striate.decoders.shifts import shifts_to_learn
from striate.decoders.training import train_sharing
from striate.recordings.recording import Recording

_FORECAST_FOLDS = 3


def evaluate(
    recording: Recording,
    settings: TrainSettings | None = None,
    *,
    train_blocks: int | None = None,
    progress: Progress = lambda done, total: None,
) -> Scored:
    """Leave one block out. Rest trials count only with `settings.idle`.

    With `train_blocks`, each block is tested on a model of only that many other blocks.
    """
    return _held_out(recording, settings or TrainSettings(), train_blocks, None, progress)


def decisions(
    recording: Recording,
    settings: TrainSettings,
    train_blocks: int | None = None,
    shared: SharedFits | None = None,
) -> Scored:
    """The decisions of `evaluate` for less work, where their confidences are of no interest.

    Calls with one `shared` fit the same trials only once.
    """
    return _held_out(
        recording, settings, train_blocks, None, lambda *_: None, shared or SharedFits()
    )


def forecast(
    recording: Recording,
    settings: TrainSettings | None = None,
    *,
    progress: Progress = lambda done, total: None,
) -> Scored:
    """A quicker `evaluate` in at most three folds. They train on less, so it errs low."""
    return _held_out(recording, settings or TrainSettings(), None, _FORECAST_FOLDS, progress)


def shuffled(recording: Recording, seed: int = 0) -> Recording:
    """The recording with each block's labels permuted: a sound evaluation then gives chance."""
    if shifts_to_learn(recording) is not None:
        raise TrainingError("a calibration on one target has no labels to shuffle: drop --shuffle")
    random, labels = np.random.default_rng(seed), recording.labels.copy()
    for block in np.unique(recording.blocks):
        own = recording.blocks == block
        labels[own] = random.permutation(labels[own])
    return replace(recording, labels=labels)


def _held_out(
    recording: Recording,
    settings: TrainSettings,
    train_blocks: int | None,
    most_folds: int | None,
    progress: Progress,
    shared: SharedFits | None = None,
) -> Scored:
    recording = usable_trials(recording, settings)
    extends = shifts_to_learn(recording) is not None
    settings = replace(settings, window_s=windows.window_s(recording, settings, extends=extends))
    if settings.decoder == "fbcca" and settings.stopping == "fixed" and not settings.idle:
        return score_trials(train(recording, settings), recording)  # it reads no label
    recording = in_blocks(recording)
    splits = folds(recording.blocks, train_blocks=train_blocks, most=most_folds)
    return cross_validate(
        recording, lambda part: train_sharing(part, settings, shared), splits, progress
    )
