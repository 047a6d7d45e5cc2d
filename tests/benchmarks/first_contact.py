"""How often the first-contact test's measures are right, on real EEG.

python -m tests.benchmarks.first_contact $STRIATE_EEG
"""

import sys
from pathlib import Path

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


def tally(name, responses):
    responses = list(responses)
    seen, astray = sum(r.seen for r in responses), sum(r.out_of_step for r in responses)
    snr_db = np.median([r.snr_db for r in responses])
    print(
        f"{name:18}{len(responses):5} tests of {responses[0].trials:2} trials: "
        f"{seen:3} seen, {astray:3} out of step, {snr_db:5.1f} dB"
    )


if __name__ == "__main__":
    folder = Path(sys.argv[1])
    idle = dict(np.load(folder / "idle-cap.npz"))
    tally("no flicker", without_flicker(idle, 1000))
    for path in sorted([*folder.glob("jfpm12-*"), *folder.glob("cyton*")]):
        tally(path.stem, with_flicker(dict(np.load(path))))
    tally(
        "dry32-s01",
        with_flicker(dict(np.load(folder / "dry32-s01.npz")), [0, 6, 8, 12, 13, 14, 17]),
    )
    for name, rises in zip(("eyes closed", "eyes open"), alpha_rises(idle), strict=True):
        print(f"alpha, {name}: rises {min(rises):.1f} to {max(rises):.1f} times")
