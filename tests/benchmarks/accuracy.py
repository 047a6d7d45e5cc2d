"""The default decoder beside MetaBCI and PyntBCI on real EEG, leaving one block out.

Striate and PyntBCI score from the onset on. MetaBCI is run on the window, and on those samples.

python -m tests.benchmarks.accuracy $STRIATE_EEG [windows] [one-block] [stopping] [idle]
"""

import sys
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from pyntbci.classifiers import rCCA
from scipy import signal

from striate.decoders import TrainSettings, tdca
from striate.decoders.calibration import prepare
from striate.decoders.filters import band_pass, causal_bands, paper_bands
from striate.decoders.folds import folds
from striate.decoders.likelihood.sharing import SharedFits
from striate.evaluation import evaluate
from striate.evaluation.held_out import decisions
from striate.metrics import GAZE_SHIFT_S, itr_bpm
from striate.stimulus import Codes
from tests import peers
from tests.benchmarks.against_tdca import on_same_samples, recordings

WINDOWS_S = {"jfpm12": (0.3, 0.5), "cyton32": (0.5, 1), "gold20": (0.5, 1), "gold32": (1,)}
CODE_RATE_HZ = 120
LONGEST_S = 3.0
FITS = SharedFits()


def metabci(data):
    """TDCA with three zero-phase bands, four components and signed correlations."""
    design = replace(tdca.design_for(data), bands=paper_bands(data.rate_hz)[:3])
    return peers.metabci_tdca(data, design)


def pyntbci(event, top_hz, data):
    """Reconvolution CCA, trained on whole trials at 120 Hz."""
    codes, step = data.recording.stimulus, round(data.rate_hz / CODE_RATE_HZ)
    band = causal_bands([6], data.rate_hz, top_hz)[0]
    frames = np.repeat(codes.luminance, round(CODE_RATE_HZ / codes.rate_hz), axis=1)
    peer = rCCA(frames, CODE_RATE_HZ, event, onset_event=True, encoding_length=0.3)
    peer.fit(signal.sosfiltfilt(band.sections, data.eeg)[..., ::step], data.labels)

    def scores(test):
        eeg = test.eeg[..., : test.latency + test.window]
        return peer.decision_function(band_pass(replace(band, zero_phase=True), eeg)[..., ::step])

    return scores


PEERS = {
    "MetaBCI TDCA": [metabci, peers.metabci_tdca],
    "PyntBCI rCCA": [partial(pyntbci, "duration", 21), partial(pyntbci, "refe", 40)],
}
"""Each peer gets the better of two settings. MetaBCI's second has Striate's causal bands."""


def peer_accuracy(fit, recording, settings, train_blocks):
    whole = np.inf if isinstance(recording.stimulus, Codes) else 0
    data = prepare(recording, settings, after_s=whole)
    hits = [
        fit(data.select(training))(data.select(tested)).argmax(axis=1) == data.labels[tested]
        for training, tested in folds(data.recording.blocks, train_blocks=train_blocks)
    ]
    return np.concatenate(hits).mean()


def best_of(peer, found, settings, train_blocks):
    each = [[peer_accuracy(f, r, settings, train_blocks) for r in found] for f in PEERS[peer]]
    return f"{np.mean(each, axis=1).max():.1%}"


def row(folder, name, window_s, train_blocks=None):
    found, settings = recordings(folder, name), TrainSettings(window_s=window_s)
    ours = np.mean([decisions(r, settings, train_blocks, FITS).accuracy for r in found])
    coded = isinstance(found[0].stimulus, Codes)
    peer = "PyntBCI rCCA" if coded else "MetaBCI TDCA"
    theirs = "needs two trials a target"
    if coded or train_blocks != 1:
        theirs = best_of(peer, found, settings, train_blocks)
        if not coded:
            same = on_same_samples(None, window_s, settings.latency_s)
            theirs += f", on the same samples {best_of(peer, found, same, train_blocks)}"
    print(f"{name:8} {window_s:4.1f} s  Striate {ours:.1%}  {peer} {theirs}", flush=True)


def windows(folder):
    for name, windows_s in WINDOWS_S.items():
        for window_s in windows_s:
            row(folder, name, window_s)


def one_block(folder):
    row(folder, "jfpm12", 0.5, train_blocks=1)
    row(folder, "gold20", 1.0, train_blocks=1)


def fixed_itrs(scored):
    """(looks,) the ITR if every trial were answered at that look."""
    accuracies = np.mean(scored.scores.argmax(axis=2) == scored.labels[:, None], axis=0)
    looks = zip(accuracies, scored.windows_s, strict=True)
    return [itr_bpm(scored.targets, accuracy, s + GAZE_SHIFT_S) for accuracy, s in looks]


def stopping(folder):
    settings = TrainSettings(window_s=LONGEST_S, stopping="confident", error_rate=0.05)
    for name in "jfpm12", "gold20":
        found = [evaluate(recording, settings) for recording in recordings(folder, name)]
        fixed = np.array([fixed_itrs(scored) for scored in found])
        best, own = fixed.mean(axis=0), fixed.max(axis=1).mean()
        ours, right, answered, seconds = np.mean(
            [(s.itr_bpm, s.accuracy, s.answered, s.mean_window_s) for s in found], axis=0
        )
        best_s = found[0].windows_s[best.argmax()]
        print(
            f"{name:8} {ours:.1f} bits/min in {seconds:.2f} s; {answered:.1%} answered, of those "
            f"{right / answered:.1%} right. Best fixed window ({best_s:.2f}"
            f" s): {best.max():.1f} ({ours / best.max() - 1:+.1%}); each file's own best: "
            f"{own:.1f} ({ours / own - 1:+.1%})",
            flush=True,
        )


def idle(folder):
    settings = TrainSettings(window_s=3, latency_s=2, idle=True)
    found = [evaluate(recording, settings) for recording in recordings(folder, "rest3")]
    right, false = np.mean([(s.accuracy, s.false_selection_rate) for s in found], axis=0)
    print(f"rest3    {right:.1%} of gaze trials right; {false:.1%} of rest trials gave a target")


PARTS = {"windows": windows, "one-block": one_block, "stopping": stopping, "idle": idle}

if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(PARTS):
        sys.exit(__doc__)
    for part in sys.argv[2:] or PARTS:
        print(f"\n{part}")
        PARTS[part](Path(sys.argv[1]))
