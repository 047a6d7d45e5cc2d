"""How long a window a recording allows, and at which lengths a trial is scored."""

import math

import numpy as np

from striate.decoders.runs import run_bounds
from striate.decoders.settings import LATENCY_S, TrainingError, TrainSettings
from striate.recordings.recording import Recording

_LOOK_S = 0.1
_MOST_LOOKS = 50
_SHORTEST_S = 0.04
_LONGEST_DEFAULT_S = 10.0


def held_s(recording: Recording, latency_s: float) -> float:
    """The longest window in which a trial's response still lasts."""
    outlasts_s = min(latency_s, LATENCY_S) if recording.continuous else 0.0
    return recording.duration_s + outlasts_s - latency_s


def window_s(recording: Recording, settings: TrainSettings, *, extends: bool = False) -> float:
    """The settings' window, or else the paradigm's, or else all that every trial holds.

    With `extends` the window may be longer than the trials.
    """
    longest_s = held_s(recording, settings.latency_s)
    if longest_s < _SHORTEST_S:
        raise TrainingError(
            f"the trials last {recording.duration_s:g} s, which leaves no window after a latency "
            f"of {settings.latency_s:g} s: give a shorter --latency, or the trials' true "
            "length with --duration"
        )
    if settings.window_s is not None:
        if not extends and settings.window_s > longest_s + 1 / recording.rate_hz:
            raise TrainingError(
                f"the window is {settings.window_s:g} s, but after a latency of "
                f"{settings.latency_s:g} s the trials hold only {longest_s:.3g} s: give a shorter "
                "--window or --latency, or the trials' true length with --duration"
            )
        return settings.window_s
    if recording.paradigm is not None:
        from striate.paradigms import load_paradigm

        usual_s = load_paradigm(recording.paradigm).window_s
        if extends or usual_s <= longest_s:
            return usual_s
    room_s = (run_bounds(recording)[1] - np.ceil(recording.onsets)) / recording.rate_hz
    least_room_s = max(float(room_s.min()), recording.duration_s) - settings.latency_s
    return max(_SHORTEST_S, min(longest_s, least_room_s, _LONGEST_DEFAULT_S))


def eeg_used_s(decoder: str, window_s: float, latency_s: float) -> float:
    """Seconds of EEG that a decision is scored on. The likelihood decoder starts at the onset of
    the flicker, so it also reads the visual latency that the others skip."""
    return round(window_s + min(latency_s, LATENCY_S) * ("likelihood" in decoder), 6)


def in_words(decoder: str, window_s: float, latency_s: float) -> str:
    """`0.5 s`, or `0.5 s (0.64 s of EEG)` where the decoder reads more than the window."""
    window, used = f"{window_s:.3g} s", f"{eeg_used_s(decoder, window_s, latency_s):.3g} s"
    return window if used == window else f"{window} ({used} of EEG)"


def in_samples(latency_s: float, length_s: float, rate_hz: float) -> tuple[int, int]:
    """The latency and the window, rounded so that the window's end moves the least."""
    if length_s < _SHORTEST_S:
        raise TrainingError(f"the window is {length_s:g} s; it must be at least {_SHORTEST_S:g} s")
    latency = round(latency_s * rate_hz)
    return latency, round((latency_s + length_s) * rate_hz) - latency


def looks(window: int, rate_hz: float) -> tuple[int, ...]:
    """Window lengths 0.1 s apart, or further in a long window, that end with `window`."""
    step = _LOOK_S * rate_hz * math.ceil(window / rate_hz / _LOOK_S / _MOST_LOOKS)
    earlier = np.arange(step, window - step / 2, step)
    return (*np.round(earlier).astype(int).tolist(), window)
