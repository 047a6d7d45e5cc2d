"""The first-contact test's measures, applied to real EEG."""

import numpy as np

from striate.first_contact import measures, steps

LATENCY_S = 0.14


def response(recording, onsets, key_hz, seconds, rows=slice(8)):
    rate_hz, eeg = float(recording["rate"]), recording["eeg"][rows]
    firsts = np.ceil(onsets + LATENCY_S * rate_hz).astype(int)
    length = round((seconds - LATENCY_S) * rate_hz)
    trials = np.array([eeg[:, first : first + length] for first in firsts], float)
    return measures.response(trials, (firsts - onsets) / rate_hz, rate_hz, key_hz)


def without_flicker(idle, tests):
    """Tests of the real length, at random places in EEG with no flicker."""
    random, rate_hz = np.random.default_rng(0), float(idle["rate"])
    for _ in range(tests):
        start = random.uniform(0, idle["eeg"].shape[1] - 65 * rate_hz)
        onsets = start + np.cumsum(random.uniform(2.5, 2.9, steps.TRIALS)) * rate_hz
        yield response(idle, onsets, steps.KEY_HZ, 2.0)


def with_flicker(recording, rows=slice(8)):
    """One test for each key from 12 Hz up, with the few and short trials that there are."""
    seconds = min(2.0, float(recording["duration"]))
    for key in np.flatnonzero(recording["frequencies"] >= 12):
        onsets = recording["onsets"][recording["labels"] == key]
        yield response(recording, onsets, recording["frequencies"][key], seconds, rows)


def alpha_rises(idle):
    """Between the first run, with open eyes, and the second; and within the first."""
    rate_hz, (first, second) = float(idle["rate"]), idle["run_starts"][:2]
    pieces = np.arange(4)[:, None] * round(15 * rate_hz) + np.arange(round(15 * rate_hz))
    opened, closed = (idle["eeg"][:8, start + pieces].swapaxes(0, 1) for start in (first, second))
    pairs = [(a, b) for a in range(4) for b in range(4)]
    return (
        [measures.alpha_rise(opened[a], closed[b], rate_hz) for a, b in pairs],
        [measures.alpha_rise(opened[a], opened[b], rate_hz) for a, b in pairs if a != b],
    )
