"""The default decoder beside Striate's TDCA on every real set of 60 labelled trials or more.

python -m tests.benchmarks.against_tdca $STRIATE_EEG [SET...]

Each block is left out in turn, of the whole file and of its first two blocks. The default decoder
also reads the 0.14 s before the window, so TDCA is run twice: on the window, and on the same
samples. The exit status is 1 if the default is behind either.
"""

import sys
from pathlib import Path

import numpy as np

from striate.decoders import TrainSettings
from striate.decoders.likelihood.sharing import SharedFits
from striate.decoders.settings import LATENCY_S
from striate.decoders.shifts import with_shifted_codes
from striate.evaluation.held_out import decisions
from striate.recordings import read_recording

SETS = "dry32", "cyton32", "cyton9", "cyton4", "jfpm12", "gold20", "mseq63", "rest3"
LATENCIES_S = {"dry32": 0.0, "rest3": 2.0}
"""The trials of dry32 are cut after the latency, and in rest3 the gaze settles late."""
WINDOWS_S = 0.5, 1.0


def recordings(folder, name):
    found = [read_recording(path) for path in sorted(folder.glob(f"{name}*.npz"))]
    if not found:
        sys.exit(f"{folder} holds no {name} files")
    return [with_shifted_codes(r, 16) for r in found] if name == "mseq63" else found


def first_two_blocks(recording):
    return recording.select(np.isin(recording.blocks, np.unique(recording.blocks)[:2]))


def on_same_samples(decoder, window_s, latency_s):
    """Settings under which a decoder scores all the EEG that the default one does."""
    earlier_s = min(latency_s, LATENCY_S)
    return TrainSettings(decoder, window_s=window_s + earlier_s, latency_s=latency_s - earlier_s)


def accuracies(found, window_s, latency_s, shared):
    """Of the default, of TDCA, and of TDCA on the same samples: means over files."""
    settings = [TrainSettings(d, window_s=window_s, latency_s=latency_s) for d in (None, "tdca")]
    settings.append(on_same_samples("tdca", window_s, latency_s))
    means = {
        one: np.mean([decisions(r, one, None, shared).accuracy for r in found])
        for one in set(settings)
    }
    return [means[one] for one in settings]


def main(folder, names):
    columns = "TDCA | TDCA, same samples"
    print(f"| Set | Window | Default | {columns} | Two blocks: default | {columns} |")
    print("|---" * 8 + "|")
    behind = False
    for name in names:
        whole, shared = recordings(folder, name), SharedFits()
        latency_s, short = LATENCIES_S.get(name, LATENCY_S), [*map(first_two_blocks, whole)]
        for window_s in WINDOWS_S:
            rows = [accuracies(whole, window_s, latency_s, shared)]
            is_short = all(a.trials == b.trials for a, b in zip(whole, short, strict=True))
            rows.append(rows[0] if is_short else accuracies(short, window_s, latency_s, shared))
            behind |= any(row[0] < max(row) - 1e-9 for row in rows)
            cells = " | ".join(f"{100 * value:.1f}" for row in rows for value in row)
            print(f"| {name} | {window_s:g} s | {cells} |", flush=True)
    return int(behind)


if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(SETS):
        sys.exit(__doc__)
    sys.exit(main(Path(sys.argv[1]), sys.argv[2:] or SETS))
