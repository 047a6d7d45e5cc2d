"""Pick the decoder for a recording, and train it."""

from dataclasses import replace

import numpy as np

from striate.decoders import dsgat, fbcca
from striate.decoders.calibration import count_targets, usable_trials
from striate.decoders.classic import train_classic
from striate.decoders.cycles import best_window_s
from striate.decoders.likelihood import train_likelihood
from striate.decoders.likelihood.sharing import SharedFits
from striate.decoders.settings import Decoder, TrainingError, TrainSettings
from striate.decoders.shifts import shifts_to_learn
from striate.recordings.recording import NO_TARGET, Recording
from striate.stimulus import Sinusoids
from striate_protocol.model import Model


def train(recording: Recording, settings: TrainSettings | None = None) -> Model:
    """Train on all the recording's trials; on its rest trials only with `settings.idle`."""
    return train_sharing(recording, settings or TrainSettings(), None)


def train_sharing(
    recording: Recording, settings: TrainSettings, shared: SharedFits | None
) -> Model:
    """`train`, for a study that trains on the same trials with one setting after another."""
    recording = usable_trials(recording, settings)
    if count_targets(recording) < 2:
        raise TrainingError(
            "the recording has one target, so there is nothing to choose from: name the others "
            "with --paradigm or --events, or for a single code give --shifts"
        )
    settings = replace(settings, decoder=settings.decoder or best_decoder(recording, settings))
    shifts = shifts_to_learn(recording)
    if shifts is not None and settings.window_s is None and settings.stopping == "fixed":
        settings = replace(settings, window_s=best_window_s(recording, shifts, settings, _fit))
    return _fit(recording, settings, shared)


def _fit(recording: Recording, settings: TrainSettings, shared: SharedFits | None = None) -> Model:
    if settings.decoder == "dsgat":
        return dsgat.fit(recording, settings)
    if settings.decoder == "likelihood":
        return train_likelihood(recording, settings, shared)
    return train_classic(recording, settings)


def best_decoder(recording: Recording, settings: TrainSettings) -> Decoder:
    """The decoder for `decoder=None`."""
    if dsgat.suits(recording, settings):
        return "dsgat"
    stimulus = recording.stimulus
    counts = np.bincount(recording.labels[recording.labels != NO_TARGET])
    unrepeated = counts.max() < 2 and fbcca.told_apart(stimulus)
    if stimulus is None or settings.recipe == "paper":
        return "fbcca" if unrepeated else "tdca"
    # With neither repeats nor phases, nothing says whether responses are locked to the onset.
    unlocked = unrepeated and isinstance(stimulus, Sinusoids) and stimulus.phases_rad is None
    plain = settings.stopping == "fixed" and not settings.idle
    return "fbcca" if unlocked and plain else "likelihood"
