"""Onset error and what it costs: `python -m tests.benchmarks.timing`.

The real host and edge run in virtual time, on the crystals, link and amplifier of
tests/edge/world.py. Beside them is a marker sent over the same link and given to `insert_marker`.
The command plays real EEG from `$STRIATE_EEG` through that amplifier, and cross-validates TDCA
on what the host received. Each method's constant offset is taken out, as calibration does.
"""

import os
from dataclasses import replace
from pathlib import Path
from unittest.mock import patch

import numpy as np

from striate.decoders import TrainSettings
from striate.device import Onset, Samples
from striate.evaluation import evaluate
from striate.recordings import read_recording
from striate_protocol.messages import Board
from tests.edge.speller import only
from tests.edge.world import Conditions, World, spread_ms

SETTLE_S = 60
BUNCHES_S = 0.016, 0.5
WINDOWS_S = {"jfpm12": 0.5, "cyton32": 1.0, "gold20": 1.0}


def place(world, device, truths):
    """Flip as the amplifier takes these samples; where Striate and the marker put each flip.

    Half way through, the wall clock steps back an hour.
    """
    amplifier, events, marked = world.amplifier, [], []
    flips_ns = amplifier.start_ns + truths * amplifier.period_ns
    step_ns = np.median(flips_ns)

    def wall_ns():
        return 10**18 + world.true_ns - 3600 * 10**9 * int(world.true_ns > step_ns)

    with patch("time.time_ns", wall_ns), patch("time.time", lambda: wall_ns() / 1e9):
        for flip_ns in flips_ns:
            events += world.run(device, (flip_ns - world.true_ns) / 1e9)
            device.announce(world.host_clock.at(flip_ns))
            delay_ns = world.rng.uniform(0, world.conditions.jitter_s * 1e9)
            marked.append(amplifier.marked(flip_ns + delay_ns))
        events += world.run(device, 6)
    onsets = only(events, Onset)
    assert len(onsets) == len(truths)
    assert all(onset.intact for onset in onsets)
    assert world.renumbering == 0
    return np.array([onset.sample for onset in onsets]), np.array(marked), events


def errors(bunch_s, minutes, seed):
    """For each method, its error about the constant part."""
    world = World(Conditions(bunch_s=bunch_s), seed)
    rate_hz = world.board.rate_hz
    truths = (SETTLE_S + np.cumsum(world.rng.uniform(0.5, 1.5, 60 * minutes))) * rate_hz
    placed, marked, _ = place(world, world.device(), truths)
    for name, found in ("Striate", placed), ("marker", marked):
        errors_ms = (found - truths) * 1000 / rate_hz
        worst_ms = np.abs(errors_ms - np.median(errors_ms)).max()
        yield {"method": name, "p95_ms": spread_ms(errors_ms), "worst_ms": worst_ms}


def disturbed(recording, bunch_s, seed):
    """The recording as the host got it, with Striate's onsets and with the marker's."""
    world = World(Conditions(bunch_s=bunch_s), seed)
    world.board = Board("imitated", recording.channels, recording.rate_hz)
    lead, length = round(SETTLE_S * recording.rate_hz), recording.eeg_uv.shape[1]
    world.eeg = lambda samples: recording.eeg_uv[:, (samples - lead) % length].astype(np.float32)
    device = world.device()
    device.stream()
    *methods, events = place(world, device, lead + recording.onsets)
    chunks = only(events, Samples)
    eeg_uv = np.hstack([chunk.eeg_uv for chunk in chunks])[:, lead - chunks[0].first_sample :]
    for found in methods:
        onsets = np.maximum(0, found - np.median(found - recording.onsets))
        yield replace(recording, eeg_uv=eeg_uv[:, :length], onsets=onsets)


def accuracies(name, window_s):
    rows = []
    for seed, path in enumerate(sorted(Path(os.environ["STRIATE_EEG"]).glob(f"{name}-*.npz"))):
        recording = read_recording(path)
        recording = recording.select(np.argsort(recording.onsets))
        recording = replace(recording, continuous=True)
        versions = [recording, *(v for s in BUNCHES_S for v in disturbed(recording, s, seed))]
        settings = TrainSettings("tdca", window_s=window_s)
        rows.append([evaluate(version, settings).accuracy for version in versions])
    print(ROW.format(name, window_s, *(f"{a:.1%}" for a in np.mean(rows, axis=0))), flush=True)


ROW = "{:8} {:>6} {:>12} {:>15} {:>14} {:>16} {:>15}"

if __name__ == "__main__":
    columns = [f"{name}, {s * 1000:.0f} ms" for s in BUNCHES_S for name in ("Striate", "marker")]
    print(ROW.format("", "window", "undisturbed", *columns))
    for case in WINDOWS_S.items():
        accuracies(*case)
