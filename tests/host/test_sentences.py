"""Recorded people write sentences through the bedside's controller."""

from dataclasses import replace
from itertools import cycle

import numpy as np
import pytest

from striate.bedside.boards.catalogue import load_layout
from striate.bedside.profile import Settings
from striate.bedside.rehearsing import forecast as forecasting
from striate.bedside.rehearsing import trials
from striate.bedside.rehearsing.writer import Writer
from striate.bedside.writing.composer import Composer
from striate.bedside.writing.keyboard import Keyboard
from striate.decoders import train
from striate.device import Device
from striate.language import ENGLISH
from striate.rehearsal import loop, sentences
from striate.rehearsal.sentences import read_sentences, rehearse_sentences
from striate.selection import Selector, training_settings
from striate.selection.dealing import Dealer
from striate.session.players import EnginePlayer
from striate_protocol.clock import VirtualClock
from striate_protocol.errors import StriateError
from tests.host.decoders import synthetic

LAYOUT = load_layout()


@pytest.fixture(autouse=True)
def no_prediction(monkeypatch):
    """Loading it would take longer than the tests."""
    monkeypatch.setattr(sentences, "new_keyboard", lambda language: Keyboard(language, None))


@pytest.fixture(scope="module")
def recording():
    return synthetic.recording(blocks=5, noise=0.7)


@pytest.fixture(scope="module")
def model(recording):
    return train(recording.select(recording.blocks < 2), training_settings(1.0))


@pytest.fixture
def played(monkeypatch):
    """Each look's trial, plan and seconds."""
    looks, play = [], trials.RecordedTrial.play

    def noted(trial, plan):
        looks.append((trial, plan, (answer := play(trial, plan))[2]))
        assert answer[1].target == -1
        return answer

    monkeypatch.setattr(trials.RecordedTrial, "play", noted)
    return looks


def test_four_flickers_write_on_48_keys_in_the_bedsides_time(recording, played):
    written = rehearse_sentences(recording, ["Go on", "Ta"], LAYOUT).written
    assert (written.sentences, written.said, written.unmeant, written.wrong) == (2, 2, 0, 0)
    assert written.looks == len(played) > 2 * written.selections >= 2 * (7 + 4)
    # The eyes settle for 2 s at the start and after speaking, and find a key in 1 s.
    pauses_s = 2 * 2 + (written.selections - 2) + 0.3 * (written.looks - written.selections)
    assert written.seconds == pytest.approx(pauses_s + sum(look[2] for look in played))
    assert written.characters_per_min == pytest.approx(60 * 7 / written.seconds)


@pytest.mark.parametrize("cold", [False, True])
def test_no_trial_that_was_learnt_from_is_measured_and_nothing_learns_then(
    recording, played, monkeypatch, cold
):
    onsets, learnt, loads = {}, set(), []
    excerpt, load, hear = trials.excerpt, EnginePlayer.load, Selector.hear

    def cut(part, trial, seconds):
        onsets[found := excerpt(part, trial, seconds)] = part.onsets[trial]
        return found

    def heard(selector, *look):
        if selector.learner:
            learnt.add(onsets[played.pop()[0].eeg])
            taught.append(look)
        return hear(selector, *look)

    taught = []
    monkeypatch.setattr(trials, "excerpt", cut)
    monkeypatch.setattr(Selector, "hear", heard)
    monkeypatch.setattr(loop, "train", lambda r, s: learnt.update(r.onsets) or train(r, s))
    monkeypatch.setattr(EnginePlayer, "load", lambda *c: loads.append(len(played)) or load(*c))
    result = rehearse_sentences(recording, ["No"], LAYOUT, 3, cold=cold)
    measured = {onsets[trial.eeg] for trial, _, _ in played}
    assert len(learnt) >= 9 and len(measured) >= 4 and not learnt & measured
    assert learnt <= set(recording.onsets[recording.blocks < 3]) and not any(loads)
    assert result.written.looks == len(played)
    assert len(taught) == (result.learning.looks if cold else 0) == cold * len(learnt)


def test_the_aim_reaches_the_loop_only_through_the_eeg(recording, model):
    """Given the same EEG, two people who want different things see and get the same."""
    (player := EnginePlayer()).load(model)
    later = trials.trials_of(recording.select(recording.blocks >= 2), model.info, player)

    def seen_by_one_who_wants(sentence):
        coming, seen, aims = cycle(later[::5] + later), [], []

        def person(plan, aim, pause_s):
            seen.append((plan.codes.tolist(), plan.weighing, pause_s, keyboard.draft.text))
            aims.append(aim)
            return next(coming).play(plan)

        keyboard, selector = (
            Keyboard(ENGLISH, None),
            Selector(48, dealer=Dealer(LAYOUT.paradigm.targets, 4)),
        )
        selector.use(model)
        writer = Writer(Composer(keyboard, LAYOUT, Settings()), selector, person)
        writer.write(sentence, 120)
        assert writer.written.selections > 5
        return seen, aims

    (one, aims), (other, other_aims) = map(seen_by_one_who_wants, ["Quiz", "Bark"])
    assert aims != other_aims and one == other


def test_a_sentence_is_given_up_and_the_next_starts_afresh(recording, model, monkeypatch):
    monkeypatch.setattr(Writer.write, "__defaults__", (40,))
    written = rehearse_sentences(
        recording, ["Quiz the judge about it and about the jury", "A"], LAYOUT, 2, model=model
    ).written
    assert (written.sentences, written.said, written.characters) == (2, 1, 1)
    assert 40 < written.seconds < 80


def test_what_is_spoken_but_was_not_meant_is_counted(recording, model, monkeypatch):
    monkeypatch.setattr(Writer.write, "__defaults__", (40,))
    monkeypatch.setattr("striate.bedside.rehearsing.gaze.Typist.aim", lambda *_, **__: 47)
    written = rehearse_sentences(recording, ["A"], LAYOUT, 2, model=model).written
    assert written.unmeant == written.calls > 1 and written.characters_per_min == 0


def test_a_sentence_is_spoken_through_the_edge(recording, model):
    with Device.virtual(VirtualClock()) as device:
        result = rehearse_sentences(recording, ["A"], LAYOUT, model=model, device=device)
    assert (result.written.said, result.written.unmeant) == (1, 0)


@pytest.mark.parametrize(("noise", "wanted"), [(1, "usable"), (500, "hopeless")])
def test_the_forecast_is_what_follows_or_says_that_nothing_will(monkeypatch, noise, wanted):
    monkeypatch.setattr(forecasting.Forecaster, "_predictor", None)
    monkeypatch.setattr(forecasting, "_LOOKS", 100)
    whole = synthetic.recording(blocks=14, noise=noise)
    calibration = whole.select(whole.blocks < 10)
    model = train(calibration, training_settings(1.0))
    found = forecasting.Forecaster(LAYOUT, 1.0).forecast(calibration, model)
    assert [name for name in ("usable", "hopeless") if getattr(found, name)] == [wanted]
    if found.usable:
        later = whole.select(whole.blocks >= 10)
        written = rehearse_sentences(later, ["Where is my comb?"], LAYOUT, 0, model=model).written
        assert found.characters_per_min == pytest.approx(written.characters_per_min, rel=0.25)


def test_texts_and_recordings_that_cannot_be_rehearsed_are_refused(recording, tmp_path):
    path = tmp_path / "text.txt"
    path.write_text("\ufeff  One  two.\r\n\r\nThree\r\n", "utf-8")
    assert read_sentences(path, LAYOUT) == ["One two.", "Three"]
    with pytest.raises(StriateError, match="line 1: this board cannot say"):
        read_sentences(path, load_layout("yes-no"))
    for text, why in ("\n", "has 0 sentences"), ("Fine\nЯ", "line 2: .* no key for"):
        path.write_text(text, "utf-8")
        with pytest.raises(StriateError, match=why):
            read_sentences(path, LAYOUT)
    with pytest.raises(StriateError, match="nothing learns"):
        rehearse_sentences(recording, ["A"], LAYOUT, 0)
    one = replace(recording, labels=np.where(recording.blocks < 2, recording.labels, 0))
    with pytest.raises(StriateError, match="trials of 1 flickers"):
        rehearse_sentences(one, ["A"], LAYOUT)


def test_real_eeg_from_a_cyton_speaks_from_the_command_line(striate, eeg, tmp_path):
    (text := tmp_path / "text.txt").write_text("Please close the blind.\n")
    result = striate("rehearse", eeg / "cyton4-s01.npz", "--sentences", text, "--json")
    assert (result["sentences"], result["said"], result["unmeant"]) == (1, 1, 0)
    assert result["characters_per_min"] == pytest.approx(60 * 23 / result["seconds"])
    assert result["characters_per_min"] > 15 and result["files"][0]["flickers"] == 4
    assert "needs --sentences" in striate("rehearse", eeg / "cyton4-s01.npz", "--cold", fails=True)


def test_an_older_edge_is_told_to_update(recording, model, monkeypatch):
    monkeypatch.setattr(Device, "capabilities", ("decode", "stream", "test-signal", "weigh"))
    with Device.virtual(VirtualClock()) as device, pytest.raises(StriateError, match="on the edge"):
        rehearse_sentences(recording, ["A"], LAYOUT, model=model, device=device)
