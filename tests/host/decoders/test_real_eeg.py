"""The published decoders on people's EEG, and against MetaBCI."""

from dataclasses import replace

import numpy as np
import pytest

from striate.decoders import TrainSettings, tdca, train
from striate.decoders.classic import prepare_responses
from striate.decoders.shifts import with_shifted_codes
from striate.evaluation import evaluate, score_trials, shuffled
from striate.recordings import read_recording
from tests import peers


def recordings(eeg, name):
    found = [read_recording(path) for path in sorted(eeg.glob(f"{name}*.npz"))]
    assert found
    return found


def mean(figure, found, settings):
    return np.mean([getattr(evaluate(recording, settings), figure) for recording in found])


@pytest.mark.parametrize(
    ("name", "settings", "least"),
    [
        ("jfpm12", TrainSettings("tdca", window_s=0.5), 0.86),
        ("cyton32", TrainSettings("tdca", window_s=1), 0.61),
        ("gold20", TrainSettings("tdca", window_s=1), 0.80),
        ("rest3", TrainSettings("fbcca", window_s=3, latency_s=2), 0.90),
    ],
)
def test_accuracy(eeg, name, settings, least):
    assert mean("accuracy", recordings(eeg, name), settings) >= least


def test_shuffled_labels_give_chance(eeg):
    found = [shuffled(recording) for recording in recordings(eeg, "jfpm12")]
    assert mean("accuracy", found, TrainSettings("tdca", window_s=0.5)) < 1 / 12 + 0.04


def test_one_calibrated_target_against_sixteen_shifts(eeg):
    recording = with_shifted_codes(read_recording(eeg / "mseq63.npz"), 16)
    scored = evaluate(recording, TrainSettings("tdca", window_s=63 / 120))
    assert scored.targets == 16 and scored.accuracy >= 0.95


def test_the_dynamic_window_beats_the_best_fixed_ones(eeg):
    """On the last two blocks: its training holds out blocks too, which makes more folds slow."""

    def itr_bpm(**options):
        rates = []
        for recording in recordings(eeg, "jfpm12"):
            late = recording.blocks >= recording.blocks.max() - 1
            model = train(recording.select(~late), TrainSettings("tdca", **options))
            rates.append(score_trials(model, recording.select(late)).itr_bpm)
        return np.mean(rates)

    fixed = [itr_bpm(window_s=window_s) for window_s in (0.4, 0.5, 0.6)]
    assert itr_bpm(window_s=1, stopping="dynamic") > max(fixed)


def test_tdca_decides_as_metabci_does(eeg):
    pytest.importorskip("metabci")
    settings, same = TrainSettings("tdca", window_s=0.5), []
    for recording in recordings(eeg, "jfpm12"):
        test = recording.select(recording.blocks >= 3)
        data, responses = prepare_responses(recording.select(recording.blocks < 3), settings)
        design = replace(tdca.design_for(data), shrinkage=1e-9, weighted=False)
        arrays = tdca.compiled(data, tdca.fit(responses, design), design.references)
        ours = score_trials(data.model("tdca", arrays), test).decisions
        theirs = peers.metabci_tdca(data, design)(prepare_responses(test, settings)[0])
        same += (ours == theirs.argmax(axis=1)).tolist()
    assert np.mean(same) >= 0.98


def test_trca_decides_as_metabci_does(eeg):
    pytest.importorskip("metabci")
    recording = read_recording(eeg / "jfpm12-s03.npz")
    settings = TrainSettings("trca", window_s=0.5)
    theirs = peers.held_out_decisions(peers.metabci_trca, recording, settings)
    assert np.mean(evaluate(recording, settings).decisions == theirs) >= 0.98
