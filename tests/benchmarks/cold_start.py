"""The figures of docs/reference/cold-start.md.

python -m tests.benchmarks.cold_start people EEG_FOLDER [PATTERN ...]
python -m tests.benchmarks.cold_start idle EEG_FOLDER [PATTERN ...]
python -m tests.benchmarks.cold_start day [SELECTIONS]
python -m tests.benchmarks.cold_start simulated weak|typical [PEOPLE]
"""

import sys
import time
from dataclasses import replace
from pathlib import Path

import numpy as np
import psutil
from scipy import signal

from striate import itr_bpm, read_recording
from striate.decoders.cold import cold_start
from striate.recordings import NO_TARGET
from striate.rehearsal import rehearse
from tests.benchmarks.sentences import counts
from tests.benchmarks.sitting import Sitting
from tests.host.decoders.writer import Writer

STRONG = "jfpm12*", "gold20*"
IDLE_TRIALS = range(10, 30)
"""Eyes open, then the whole minute with eyes closed."""


def files(folder, patterns):
    return [path for pattern in patterns for path in sorted(Path(folder).glob(f"{pattern}.npz"))]


def last_third_bpm(result):
    if (first := 2 * len(result.selections) // 3) < 1:
        return 0.0
    last = result.selections[first:]
    seconds = result.aiming_s - result.selections[first - 1].at_s
    right = np.mean([one.selected == one.aimed for one in last])
    return itr_bpm(result.targets, right, seconds / len(last))


def people(folder, *patterns):
    print("file, right, wrong, bits/min, first right s, last third, two calibration blocks")
    for path in files(folder, patterns or STRONG):
        recording = read_recording(path)
        cold, calibrated = rehearse(recording, 0), rehearse(recording, 2)
        rates = cold.bits_per_min, cold.first_right_s or np.nan, last_third_bpm(cold)
        figures = (f"{figure:.1f}" for figure in (*rates, calibrated.bits_per_min))
        print(path.stem, cold.right, cold.wrong, *figures, flush=True)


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


def simulated(kind, people="20"):
    """New people say one sentence. There is no link to an edge, and computing takes no time."""
    seconds = []
    for seed in range(1, int(people) + 1):
        sitting = Sitting(kind, seed)
        board = sitting.layout.paradigm
        cold = cold_start(
            board.stimulus(60), sitting.participant.channels, sitting.rate_hz,
            target_labels=board.labels, paradigm=board.spec, refresh_hz=60,
        )  # fmt: skip
        written = sitting.write(cold.model(), ["I need a new pillow."], learner=cold)
        seconds.append(written.seconds if written.said else np.inf)
        print(f"{seed}: {seconds[-1]:.0f} s; {counts(written)}", flush=True)
    print(f"median {np.median(seconds):.0f} s")


if __name__ == "__main__":
    {"people": people, "idle": idle, "day": day, "simulated": simulated}[sys.argv[1]](*sys.argv[2:])
