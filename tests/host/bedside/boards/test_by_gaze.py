"""Boards in the guided flow, for a person who was calibrated on the 48 keys."""

from dataclasses import replace

import numpy as np
import pytest

from striate.bedside.boards import speed
from striate.bedside.boards.catalogue import load_layout
from striate.bedside.boards.flickers import flickers_of
from striate.bedside.setup.cued_keys import plan_for
from striate.bedside.writing.keys import Action, Key
from striate_protocol.errors import StriateError
from striate_protocol.model import Model, ModelError
from tests.host.bedside.boards.open_boards import files, write_obz
from tests.host.bedside.test_spelling_loop import alone
from tests.host.bedside.ward import LETTERS, WAKE_KEY, Strong, Ward


def test_an_open_board_is_used_by_gaze_with_no_new_calibration_and_remembered(ward, tmp_path):
    path, before = write_obz(tmp_path / "ward.obz", files()), ward.profile.model_path.read_bytes()
    ward = Ward(Strong(0, ["tea", Action.HELP]))
    ward.run(
        lambda ward: ward.until(lambda: ward.voice.ringing, 60), unattended=True, keys=str(path)
    )
    assert [key.label for key in ward.selected] == ["drinks", "hot", "tea", "speak", "HELP"]
    assert ward.summary.said == ["Tea"]
    path.unlink()
    assert ward.profile.layout.name == "ward.obz"
    assert ward.profile.model_path.read_bytes() == before


def test_what_was_said_stays_and_the_board_calms_but_help_works(ward):
    def script(ward):
        yield from ward.select(Action.YES)
        yield from ward.until(lambda: ward.calm, 14)
        lit = np.zeros(len(LETTERS), bool)
        for _ in ward.wait(3):
            lit |= ward.frame.luminance > 0
            yield
        assert np.flatnonzero(lit).tolist() == [WAKE_KEY, LETTERS.index(Key(Action.HELP))]
        assert "Yes" in ward.text.split("\n")
        yield from ward.select(Action.HELP)
        assert ward.voice.ringing

    alone(ward, script, eeg=False)


def test_a_weak_signal_is_offered_larger_keys_once_and_esc_keeps_a_setting(ward, monkeypatch):
    def script(ward):
        yield from ward.arrive()
        ward.press("enter")
        yield from ward.answer("which board?", "enter")
        yield from ward.answer("A short check", "escape")
        yield from ward.answer("Paused", "e")
        yield from ward.answer("9 of 9 good", "s")
        yield from ward.answer("Board: compact", "left")
        yield from ward.answer("Contrast: 90%", "escape")

    monkeypatch.setattr(speed, "evidence_per_s", lambda _: 2.0)
    settings = ward.run(script).profile.settings
    assert (settings.keys, settings.contrast) == ("compact", 0.9)


def test_a_strong_signal_keeps_the_keyboard_and_unlike_flicker_needs_a_calibration(ward):
    model = Model.load(ward.profile.model_path)
    assert speed.recommended(speed.characters_a_minute(model, "standard", 1.0)) == "keyboard"
    assert len(flickers_of(model, load_layout("yes-no")).targets) == 48
    for name in "keyboard/gentle", "fusion80/standard":
        with pytest.raises(ModelError, match="calibrate again"):
            flickers_of(model, load_layout(*name.split("/")))


def test_a_remembered_board_that_is_damaged_gives_way_to_the_48_keys(ward):
    profile = ward.profile
    profile.keep(replace(profile.settings, keys="lost.obz"))
    ward.run(lambda ward: ward.until("The 48 keys are shown in place"), unattended=True)


def test_a_light_that_the_display_cannot_show_is_not_remembered(ward):
    with pytest.raises(StriateError, match="faster display"):
        ward.run(lambda ward: ward.wait(1), profile=ward.profile.name, changes={"light": "high"})
    assert ward.profile.settings.light == "standard"


def test_calibration_gives_the_person_their_time_to_find_a_key():
    assert {plan_for(load_layout(name), 2.5).cue_s for name in ("keyboard", "cvep30")} == {2.5}
