"""A cold start after a stretch of idle EEG, and its cost over a day.

python -m tests.benchmarks.cold_start idle EEG_FOLDER [PATTERN ...]
python -m tests.benchmarks.cold_start day [SELECTIONS]
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
from scipy import signal

from striate import read_recording
from striate.recordings import NO_TARGET
from striate.rehearsal import rehearse
from tests.host.decoders.writer import Writer

STRONG = "jfpm12*", "gold20*"
IDLE_TRIALS = range(10, 30)
"""Eyes open, then the whole minute with eyes closed."""


def files(folder, patterns):
    return [path for pattern in patterns for path in sorted(Path(folder).glob(f"{pattern}.npz"))]


def after_idle(recording, idle):
    """Another person's idle EEG comes first, on the same electrodes and at the same rate."""
    rows = [idle.channels.index(name) for name in recording.channels]
    eeg = signal.resample_poly(idle.eeg_uv[rows], round(recording.rate_hz), 160, axis=1)
    length = round(recording.duration_s * recording.rate_hz)
    starts = (idle.onsets[IDLE_TRIALS] * recording.rate_hz / idle.rate_hz).astype(int)
    parts = [eeg[:, start : start + length] for start in starts]
    return replace(
        recording,
        eeg_uv=np.concatenate([*parts, recording.eeg_uv], axis=1),
        onsets=np.append(length * np.arange(len(parts)), recording.onsets + length * len(parts)),
        labels=np.append([NO_TARGET] * len(parts), recording.labels),
        blocks=np.append([0] * len(parts), recording.blocks),
    )


def idle(folder, *patterns):
    print("file, false selections, bits/min after idle EEG")
    resting = read_recording(Path(folder, "idle-cap.npz"))
    for path in files(folder, patterns or STRONG):
        result = rehearse(after_idle(read_recording(path), resting), 0)
        print(path.stem, result.false_selections, f"{result.bits_per_min:.1f}", flush=True)


def day(selections="6000"):
    """The synthetic writer of the tests, who looks away once in 20 choices."""
    print("selections, share right, CPU ms for each, MB resident, kB stored")
    writer, random, part = Writer(), np.random.default_rng(0), int(selections) // 6
    for done in range(1, 7):
        keys = [None if n % 20 == 19 else int(random.integers(4)) for n in range(part)]
        began_s = time.process_time()
        right = np.mean(np.equal(writer.write(keys), keys))
        each_ms = 1000 * (time.process_time() - began_s) / part
        sizes = psutil.Process().memory_info().rss >> 20, len(writer.cold.learnt().to_bytes()) >> 10
        print(done * part, f"{right:.3f} {each_ms:.1f}", *sizes, flush=True)


if __name__ == "__main__":
    {"idle": idle, "day": day}[sys.argv[1]](*sys.argv[2:])
