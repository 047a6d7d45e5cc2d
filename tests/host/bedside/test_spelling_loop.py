"""The person alone at the keyboard: no key is pressed unless a test says so."""

import errno
from types import SimpleNamespace

import numpy as np
import pytest

from striate.bedside.control import calm
from striate.bedside.writing.composer import Composer
from striate.bedside.writing.keys import Action, Key
from striate.bedside.writing.transcript import Transcript
from striate.simulation.traits import Condition
from tests.host.bedside.ward import LETTERS, WAKE_KEY, Strong, Ward


def alone(ward, script, eeg=True, **changes):
    """Start unattended, and have the person wake the board before `script`."""

    def woken(ward):
        yield from ward.until("Resting")
        ward.look(WAKE_KEY)
        yield from ward.until("Look at a key")
        ward.look(None)
        ward.voice.heard.clear()
        yield from script(ward)

    return ward.run(woken, eeg, unattended=True, changes=changes)


def test_the_person_rests_wakes_the_board_and_calls_for_help(ward):
    def script(ward):
        yield from ward.select(Action.REST)
        ward.look(LETTERS.index(Key(Action.REST)))
        lit = np.zeros(len(LETTERS), bool)
        for _ in ward.wait(20):
            lit |= ward.frame.luminance > 0
            yield
        assert lit.sum() == 3 and lit[[WAKE_KEY, LETTERS.index(Key(Action.HELP))]].all()
        ward.look(WAKE_KEY)
        yield from ward.until("Look at a key", 15)
        assert not ward.voice.ringing
        yield from ward.select(Action.HELP)
        yield from ward.wait(10)
        assert ward.voice.ringing
        assert "CALLING FOR HELP" in ward.text
        yield from ward.select(Action.NO)
        assert not ward.voice.ringing

    alone(ward, script)
    assert [key.action for key in ward.selected] == [Action.REST, Action.HELP, Action.NO]
    assert "alarm: called for help" in next(ward.profile.folder.glob("transcripts/*")).read_text()


def test_a_glance_says_nothing_and_looking_away_ends_in_rest(ward, monkeypatch):
    def script(ward):
        ward.look(LETTERS.index(Key(Action.YES)))
        yield from ward.until("Keep looking to say “Yes”")
        ward.look(None)
        yield from ward.until("Resting", 40)

    monkeypatch.setattr(calm, "IDLE_REST_S", 12)
    alone(ward, script)
    assert ward.selected == ward.voice.heard == []


def test_a_name_that_the_predictor_does_not_expect_is_written_and_learnt(ward):
    message = "Is Qvix here?"
    ward = Ward(Strong(0, [message])).run(lambda ward: ward.wait(90), unattended=True)
    assert ward.voice.heard[-1] == message
    assert Transcript(ward.profile.folder).learnt() == f"{message}\n"


def test_a_draft_outlives_a_crash_which_sounds_the_alarm(ward, monkeypatch):
    def script(ward):
        yield from ward.select("h")
        monkeypatch.setattr(Composer, "press", lambda *_: 1 / 0)
        ward.look(LETTERS.index(Key(Action.CHARACTER, "i")))
        yield from ward.until("The speller has stopped")
        seen.append(ward.voice.ringing)

    seen = []
    with pytest.raises(ZeroDivisionError):
        alone(ward, script, eeg=False)
    assert seen == [True]
    assert Transcript(ward.profile.folder).draft() == "H"


def test_a_lost_signal_stops_the_flicker_calls_the_carer_and_mends_itself(ward):
    def script(ward):
        yield from ward.until(lambda: ward.frame.flickering)
        ward.edge.unplug()
        yield from ward.until("Waiting for the signal", 1)
        yield from ward.wait(45)
        assert not ward.voice.ringing
        yield from ward.until(lambda: ward.voice.ringing, 10)
        ward.edge.plug()
        yield from ward.select("a")
        assert not ward.voice.ringing

    alone(ward, script)


def test_a_bad_electrode_is_named_and_left_out_and_a_lost_cap_stops_the_board(ward, monkeypatch):
    def script(ward):
        person = ward.patient.participant
        person.condition = Condition(faults={"Oz": "noisy"})
        yield from ward.until("Oz (noisy)")
        yield from ward.wait(3)
        yield from ward.select("k")
        person.condition = Condition(faults=dict.fromkeys(person.channels, "railed"))
        yield from ward.until("0 of 9 good")
        yield from ward.until(lambda: ward.voice.ringing)
        person.condition = Condition()
        yield from ward.until(lambda: ward.frame.flickering and not ward.voice.ringing)

    monkeypatch.setattr("striate.bedside.control.states.ALARM_S", 10)
    monkeypatch.setattr("striate.bedside.control.states.REMIND_S", 9)
    assert len(alone(ward, script).selected) == 1


def test_a_dimmer_board_that_selects_nothing_becomes_brighter_again(ward):
    def script(ward):
        yield from ward.select(Action.OPTIONS)
        yield from ward.select(Action.DIMMER)
        yield from ward.select(Action.DIMMER)
        yield from ward.until("Contrast is 80%")
        yield from ward.until("brighter again")

    assert alone(ward, script, eeg=False).profile.settings.contrast == 0.9


def test_the_usb_keyboard_never_erases_what_it_did_not_type(ward, monkeypatch):
    def script(ward):
        for what in "a", Action.EDIT, Action.CLEAR, "w":
            yield from ward.select(what)

    strokes = []
    ward.edge.server._service._keyboard = SimpleNamespace(
        type_text=lambda text, erase: strokes.append((erase, text)),
        move=lambda *_: None,
        take_fault=str,
        present=True,
    )
    Transcript(ward.profile.folder).keep_draft("From yesterday ")
    alone(ward, script, hid=True)
    assert strokes == [(0, "a"), (1, ""), (0, "W")]


def test_faults_of_the_usb_keyboard_the_voice_and_the_disk_are_shown(ward, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    def script(ward):
        monkeypatch.setattr("shutil.disk_usage", lambda _: SimpleNamespace(free=1000))
        yield from ward.until("no longer recorded")
        monkeypatch.setattr(Transcript, "keep_draft", refuse)
        yield from ward.select("a")
        yield from ward.until("no USB keyboard")
        yield from ward.until("transcript is not being saved")
        ward.voice.speech_fault = "there is no sound"
        yield from ward.select(Action.YES)
        yield from ward.until("“Yes” was not spoken: there is no sound")

    alone(ward, script, hid=True)
