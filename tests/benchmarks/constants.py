"""Choose the default decoder's constants on real EEG, leaving each data set out in turn.

python -m tests.benchmarks.constants $STRIATE_EEG [CONSTANT...]

Two blocks calibrate, and up to 120 later trials are scored at a short and at a long window. The
measure is the information in a look, in bits, with the scores scaled as suits each file best. Each
constant is varied alone, and changed if that adds over 0.5% to the mean over sets. The last table
makes those choices without one set, and measures them together on that set.
"""

import sys
from contextlib import ExitStack
from importlib import import_module
from pathlib import Path
from unittest import mock

import numpy as np
from scipy import special

from striate.decoders import TrainSettings
from striate.decoders.likelihood import features
from striate.decoders.likelihood.sharing import SharedFits
from striate.decoders.scoring import score_trials
from striate.decoders.settings import LATENCY_S
from striate.decoders.training import train_sharing
from striate.recordings import NO_TARGET, read_recording

LOCKED = "cyton32", "cyton9", "cyton4", "dry32", "jfpm12", "gold20", "neuracle4"
FREE = "epoc4", "epoc5", "unicorn4", "leds4", "rest3"
WINDOWS_S = dict.fromkeys(LOCKED, (0.3, 0.8)) | dict.fromkeys(FREE, (2.0, 3.8))
FILES, TRIALS, LEAST_GAIN = 3, 120, 0.005
GAINS = np.geomspace(0.1, 1.6, 13)

ALL = LOCKED + FREE
TRIED = {
    "noise.BURST_S": (ALL, 0.05, 0.1, 0.2),
    "noise._CALIBRATION_S": (ALL, 0.7, 2.0, 1e3),
    "noise._MEMORY_S": (ALL, 0.07, 0.1),
    "noise._SAMPLES_A_REGRESSOR": (LOCKED, 15, 40),
    "noise._FLOOR": (ALL, 0.003, 0.01, 0.04),
    "statistics._QUIETEST": (ALL, 0.7, 1.0),
    "statistics._ARTEFACT": (ALL, 1.5, 3.0, np.inf),
    "response._COMPONENTS": (ALL, 4, 8, 12),
    "response._LEADING": (LOCKED, 1, 2, 3),
    "response._AMPLITUDE_SPREAD": (LOCKED, 0.1, 0.25, 0.5),
    "features._KERNEL_S": (LOCKED, 0.25, 0.35),
    "remainder._MISFIT": (LOCKED, 0.3, 0.8),
    "remainder._EXCESS": (LOCKED, 0.0, 0.5),
    "phase._LOCKED": (ALL, 0.5, 0.7, 0.9),
    "phase._SOURCES": (FREE, 2, 3, 4),
    "phase._LINES": (FREE, 3, 6),
    "phase._BORROWED_TRIALS": (FREE, 4.0, 12.0),
    "phase._WHITE_TRIALS": (FREE, 15.0, 60.0, 1e6),
    "phase._ERROR_SPREAD": (FREE, 1e-5, 0.005),
}
"""The sets that each constant acts on, and its values."""


def place(constant):
    module, name = constant.split(".")
    return import_module(f"striate.decoders.likelihood.{module}"), name


def split(recording):
    gazing = recording.select(recording.labels != NO_TARGET)
    blocks = np.unique(gazing.blocks)
    early = np.isin(gazing.blocks, blocks[: min(2, len(blocks) - 1)])
    return gazing.select(early), gazing.select(np.flatnonzero(~early)[:TRIALS])


def bits(scored):
    scores, keys = np.nan_to_num(scored.scores[:, -1]), scored.targets
    right = special.softmax(GAINS[:, None, None] * scores, axis=2)[
        :, range(len(scores)), scored.labels
    ]
    return np.log2(0.99 * keys * right + 0.01).mean(axis=1).max()


def measure(name, people, changes):
    """The mean bits in a look on one set, with these constants changed."""
    found, latency_s = [], 0 if name == "dry32" else LATENCY_S
    with ExitStack() as stack:
        for constant, value in changes.items():
            stack.enter_context(mock.patch.object(*place(constant), value))
        features._kept_features.cache_clear()
        for calibration, test in people:
            shared = SharedFits()
            for window_s in WINDOWS_S[name]:
                settings = TrainSettings("likelihood", window_s=window_s, latency_s=latency_s)
                found.append(bits(score_trials(train_sharing(calibration, settings, shared), test)))
    return float(np.mean(found))


def chosen(gains, names):
    """The changes that these sets favour."""
    changes = {}
    for constant, values in gains.items():
        means = {v: np.mean([by_set.get(n, 0) for n in names]) for v, by_set in values.items()}
        if max(means.values()) > LEAST_GAIN:
            changes[constant] = max(means, key=means.get)
    return changes


def main(folder, constants):
    files = {name: sorted(folder.glob(f"{name}*.npz"))[:FILES] for name in ALL}
    people = {name: [split(read_recording(path)) for path in files[name]] for name in ALL}
    shipped = {name: measure(name, people[name], {}) for name in ALL}
    print("| Constant | Value | Mean change, % |", " | ".join(ALL), "|")
    print("|---" * (3 + len(ALL)) + "|")
    gains = {constant: {} for constant in constants}
    for constant in constants:
        names, *values = TRIED[constant]
        for value in sorted(set(values) - {getattr(*place(constant))}):
            by_set = {n: measure(n, people[n], {constant: value}) / shipped[n] - 1 for n in names}
            gains[constant][value] = by_set
            row = [by_set.get(name, 0) for name in ALL]
            cells = " | ".join(f"{100 * gain:+.1f}" for gain in [np.mean(row), *row])
            print(f"| {constant} | {value:g} | {cells} |", flush=True)
    print(f"\nAll sets favour: {chosen(gains, ALL) or 'the constants as they are'}\n")
    print("| Set left out | Bits, as shipped | Bits, as the other sets choose | Their changes |")
    print("|---" * 4 + "|")
    for name in ALL:
        changes = chosen(gains, set(ALL) - {name})
        left_out = measure(name, people[name], changes) if changes else shipped[name]
        print(f"| {name} | {shipped[name]:.3f} | {left_out:.3f} | {changes or ''} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(TRIED):
        sys.exit(__doc__)
    main(Path(sys.argv[1]), sys.argv[2:] or list(TRIED))
