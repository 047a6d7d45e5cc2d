from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from striate.decoders import TrainingError, TrainSettings
from striate.evaluation import score_trials
from striate.paradigms import load_paradigm
from striate.session.opening import open_loop
from striate.simulation import Condition, Participant, simulate_recording
from striate.simulation.person import SimulatedPerson
from striate.tailoring import choices, online, tailored_model
from striate.tailoring.subsets import accuracies, subsets
from striate_protocol.model import Model

TDCA = TrainSettings("tdca")


@pytest.fixture(scope="module")
def fusion():
    recording = simulate_recording(
        load_paradigm("fusion120"), Participant(person="strong"), 4, stimulus_s=0.5
    )
    return recording, choices(recording, TDCA)


@given(st.integers(0, 1000))
def test_a_subset_s_accuracy_is_that_of_its_own_columns(seed):
    random = np.random.default_rng(seed)
    scores, labels = random.random((30, 6)), np.arange(30) % 6
    kept = np.sort(random.choice(6, random.integers(1, 7), replace=False))
    own = np.isin(labels, kept)
    expected = np.mean(kept[scores[own][:, kept].argmax(axis=1)] == labels[own])
    assert accuracies(scores, labels, np.isin(range(6), kept)[None]) == pytest.approx([expected])


def test_ties_and_missing_scores_are_misses():
    scores = np.array([[1, 1], [np.nan, np.nan], [2, 1], [2, 1]])
    assert accuracies(scores, np.zeros(4, int), np.ones((1, 2), bool)) == [0.5]


def test_all_31_combinations_are_boards_with_the_same_crosses():
    whole = load_paradigm("fusion200:size_deg=3")
    found = list(subsets(whole, None, None))
    assert len(found) == 31
    for subset in found:
        smaller = load_paradigm(whole.spec, subset.options)
        expected = [whole.targets[target].gaze_deg for target in subset.targets]
        assert [target.gaze_deg for target in smaller.targets] == expected


def test_a_board_with_its_own_labels_keeps_every_key():
    board = load_paradigm("fusion80", {"labels": list(range(80))})
    assert [len(subset.targets) for subset in subsets(board, None, None)] == [80]


def test_the_personal_codes_avoid_confused_ones_and_keep_their_neighbours():
    whole, labels = load_paradigm("noise160"), np.arange(160)
    scores = np.eye(160)
    scores[:16] = -scores[:16]
    (subset,) = subsets(whole, scores, labels)
    smaller = load_paradigm(whole.spec, subset.options)
    assert (len(subset.targets), subset.targets.min() >= 16) == (40, True)
    np.testing.assert_array_equal(smaller.luminance(60), whole.luminance(60))
    codes = whole.stimulus(60).luminance[subset.targets]
    np.testing.assert_array_equal(smaller.stimulus(60).luminance, codes)


def test_the_best_choice_is_the_quickest_usable_one_and_holds_on_fresh_eeg(fusion):
    recording, ranked = fusion
    best, board = ranked[0], ranked[0].paradigm(recording)
    assert best.itr_bpm == max(each.itr_bpm for each in ranked if each.accuracy >= 0.9)
    fresh = simulate_recording(board, Participant(session=1, person="strong"), 2)
    model = tailored_model(recording, best, TDCA)
    assert (model.info.paradigm, model.info.target_labels) == (board.spec, board.labels)
    assert score_trials(model, fresh).accuracy > best.accuracy - 0.1


@pytest.mark.parametrize(("response", "windows_s"), [(1.5, [0.3]), (0.2, [0.3, 0.375, 0.45])])
def test_online_the_window_grows_only_for_someone_who_falls_short(
    fusion, monkeypatch, response, windows_s
):
    monkeypatch.setattr(online, "KEYS", 12)
    recording, ranked = fusion
    choice = next(each for each in ranked if (len(each.targets), each.window_s) == (40, 0.3))
    participant = Participant(session=1, person="strong")
    participant.condition = Condition(response=response)
    with open_loop(SimulatedPerson(participant)) as loop:
        tried = list(online.attempts(loop, recording, choice, TDCA))
    assert [attempt.model.info.window_s for attempt in tried] == windows_s
    assert tried[-1].passed == (response > 1)


def test_a_running_code_is_tried_in_whole_cycles():
    recording = simulate_recording(load_paradigm("cvep30"), Participant(person="strong"), 3)
    cycles = [choice.window_s * 60 / 31 for choice in choices(recording, TDCA)]
    np.testing.assert_allclose(cycles, np.round(cycles), atol=1e-3)


def test_it_needs_two_blocks_and_the_paradigm(fusion):
    recording, _ = fusion
    with pytest.raises(TrainingError, match="calibrate two"):
        choices(recording.select(recording.blocks == 0))
    with pytest.raises(TrainingError, match="which paradigm"):
        choices(replace(recording, paradigm=None))


def test_from_a_calibration_to_spelling_on_the_command_line(striate, tmp_path):
    file, output = tmp_path / "person.xdf", tmp_path / "mine.toml"
    simulated = "--simulate", "--headless", "--json"
    striate("calibrate", file, "--paradigm", "grid:labels=sí+no+😀,blocks=6", *simulated)
    made = striate("tailor", file, "-o", output, "--online", *simulated)
    board, model = load_paradigm(output), Model.load(made["model"])
    assert board.labels == model.info.target_labels == ("sí", "no", "😀")
    assert board.window_s == model.info.window_s == made["online"][-1]["window_s"] < 1
    assert "--online goes with" in striate("tailor", file, "--online", fails=True)
