from dataclasses import replace

import numpy as np
import pytest

from striate.decoders import TrainingError, TrainSettings
from striate.decoders.folds import folds
from striate.decoders.likelihood import sharing
from striate.evaluation import evaluate, forecast, score_trials
from striate.evaluation.held_out import decisions
from striate.metrics import itr_bpm
from striate.recordings import NO_TARGET, write_recording
from striate_protocol.model import Model
from tests.host.decoders import synthetic

TDCA = TrainSettings("tdca")


def test_folds_never_train_on_what_they_test():
    blocks = np.repeat([2, 5, 7, 8, 9], 2)
    for options, count, trained in [
        ({}, 5, {8}),
        ({"train_blocks": 2}, 5, {4}),
        ({"most": 3}, 3, {6, 8}),
    ]:
        training, tested = np.array(folds(blocks, **options)).transpose(1, 0, 2)
        assert len(tested) == count and set(training.sum(axis=1)) == trained
        assert (tested.sum(axis=0) == 1).all() and not (training & tested).any()
    with pytest.raises(TrainingError, match="1 to 4"):
        folds(blocks, train_blocks=5)


@pytest.mark.parametrize("stopping", ["fixed", "dynamic"])
def test_a_blocks_labels_do_not_reach_its_own_decisions(stopping):
    recording, settings = synthetic.recording(blocks=4, noise=3), replace(TDCA, stopping=stopping)
    own = recording.blocks == 2
    relabelled = replace(recording, labels=np.where(own, 3 - recording.labels, recording.labels))
    true, false = evaluate(recording, settings), evaluate(relabelled, settings)
    assert true.results[8:12] == false.results[8:12]
    assert true.results[:8] != false.results[:8]


def test_shared_fits_decide_as_separate_ones_and_are_made_once(monkeypatch):
    recording, shared, fits = synthetic.recording(noise=8), sharing.SharedFits(), []
    settings = [TrainSettings(window_s=0.2), TrainSettings(window_s=0.5, stopping="confident")]
    expected = [evaluate(recording, one).decisions.tolist() for one in settings]
    learnt = sharing.learnt
    monkeypatch.setattr(sharing, "learnt", lambda *given: fits.append(1) or learnt(*given))
    found = [decisions(recording, one, None, shared).decisions.tolist() for one in settings]
    assert found == expected and len(fits) == 3
    decisions(replace(recording, labels=3 - recording.labels), settings[0], None, shared)
    assert len(fits) == 6


def test_trials_keep_their_order_and_rest_is_left_out():
    recording = synthetic.recording(shown=[3, NO_TARGET, 1, 0, 2])
    scored = evaluate(replace(recording, blocks=2 - recording.blocks), TDCA)
    assert scored.decisions.tolist() == scored.labels.tolist() == [3, 1, 0, 2] * 3
    assert scored.false_selection_rate is None and scored.itr_bpm == itr_bpm(4, 1, 1.5)


def test_a_file_of_one_block_is_dealt_into_several():
    recording = replace(synthetic.recording(), blocks=np.zeros(12, int))
    scored = forecast(recording, TDCA)
    assert scored.accuracy == 1 and set(scored.blocks) == {0, 1, 2}
    assert evaluate(synthetic.recording(blocks=1), TrainSettings("fbcca")).trials == 4


def test_the_evaluate_command_averages_over_files(striate, tmp_path):
    paths = tmp_path / "clear.npz", tmp_path / "noise.npz"
    write_recording(synthetic.recording(), paths[0])
    write_recording(synthetic.recording(blocks=6, noise=300), paths[1])
    found = striate("evaluate", *paths, "--decoder", "tdca", "--window", 0.8, "--json")
    clear, noise = found["files"]
    assert clear["accuracy"] == 1 and noise["accuracy"] < 0.6
    assert found["accuracy"] == pytest.approx((1 + noise["accuracy"]) / 2)
    assert found["trials"] == 36 and found["kernel"] and "false_selection_rate" not in found
    assert "clear.npz: the window is 2 s" in striate(
        "evaluate", paths[0], "--window", 2, fails=True
    )


def test_the_train_command_writes_a_model_and_keeps_an_old_one(striate, tmp_path):
    path, output = tmp_path / "calibration.npz", tmp_path / "mine.model"
    write_recording(synthetic.recording(), path)
    assert "100% right" in striate("train", path, "-o", output, "--decoder", "trca")
    assert score_trials(Model.load(output), synthetic.recording(seed=1)).accuracy == 1
    assert "--overwrite" in striate("train", path, "-o", output, fails=True)
    assert Model.load(output).info.decoder == "trca"
