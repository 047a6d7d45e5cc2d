"""Whether a recording from a file or a user can be right, beyond what `Recording` checks."""

import numpy as np

from striate.recordings.errors import RecordingError
from striate.recordings.limits import MAX_CHANNELS, check_rate
from striate.recordings.recording import Recording
from striate.stimulus import Codes, Sinusoids


def validate(recording: Recording) -> None:
    """Raise a `RecordingError` naming the first thing that cannot be right."""
    _check_signal(recording)
    _check_trials(recording)
    if isinstance(recording.stimulus, Sinusoids):
        _check_sinusoids(recording.stimulus, recording.rate_hz)
    elif isinstance(recording.stimulus, Codes):
        _check_codes(recording.stimulus)
    if recording.stimulus is not None:
        _check_targets(recording, recording.stimulus.targets)


def _check_signal(recording: Recording) -> None:
    rows, samples = recording.eeg_uv.shape
    check_rate(recording.rate_hz)
    recording.check_channels()
    if not 1 <= rows <= MAX_CHANNELS or not samples:
        raise RecordingError(
            f"it has {rows} channels of {samples} samples: 1 to {MAX_CHANNELS} channels and at "
            "least one sample are needed"
        )
    if recording.photodiode is not None and len(recording.photodiode) != samples:
        raise RecordingError("`photodiode` must have as many samples as the EEG")
    starts = np.array(recording.run_starts)
    if not len(starts) or starts[0] or np.any(np.diff(starts) <= 0) or starts[-1] >= samples:
        raise RecordingError("`run_starts` must rise from 0 and lie within the EEG")


def _check_trials(recording: Recording) -> None:
    samples = recording.eeg_uv.shape[1]
    inside = (recording.onsets >= 0) & (recording.onsets < samples)
    if not inside.all():
        raise RecordingError(
            f"the onset {recording.onsets[~inside][0]:g} lies outside the {samples} samples: "
            "onsets count samples from 0"
        )
    if recording.trials and not 0 < recording.duration_s <= samples / recording.rate_hz:
        raise RecordingError(
            f"a trial cannot last {recording.duration_s:g} s: give its seconds with --duration"
        )


def _check_sinusoids(stimulus: Sinusoids, rate_hz: float) -> None:
    frequencies_hz = stimulus.frequencies_hz
    if not (possible := (frequencies_hz > 0) & (frequencies_hz < rate_hz / 2)).all():
        raise RecordingError(
            f"a flicker of {frequencies_hz[~possible][0]:g} Hz cannot be recorded at {rate_hz:g} "
            f"Hz: frequencies must lie between 0 and {rate_hz / 2:g} Hz"
        )
    for name, values in (("phases", stimulus.phases_rad), ("places", stimulus.places)):
        if values is not None and not np.isfinite(values).all():
            raise RecordingError(f"`{name}` must be finite")


def _check_codes(stimulus: Codes) -> None:
    luminance = stimulus.luminance
    if not luminance.size or not np.all((luminance >= 0) & (luminance <= 1)):
        raise RecordingError("`codes` must be targets x frames of luminance from 0 to 1")
    if not 1 <= stimulus.rate_hz <= 2000:
        raise RecordingError(f"`code_rate` is {stimulus.rate_hz:g}: it must be 1 to 2000 a second")


def _check_targets(recording: Recording, targets: int) -> None:
    if recording.target_labels is not None and len(recording.target_labels) != targets:
        raise RecordingError(f"`target_labels` must name each of the {targets} targets")
