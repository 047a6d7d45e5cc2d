"""A new person writes straight after the electrode check."""

import threading

import pytest

from striate.bedside.writing.keys import Action
from striate.decoders.cold import ColdStart
from striate.simulation.traits import Condition
from striate_protocol.model import Model
from tests.host.bedside.ward import NAME, Ward


def begin(ward):
    yield from ward.answer("person's name", *NAME, "enter")
    yield from ward.answer("Flickering light", "enter")
    yield from ward.answer("9 of 9 good", "enter")
    yield from ward.until("Look at a key", 2)


def test_yes_and_help_from_the_first_look_and_no_check_the_next_day():
    def first_day(ward):
        yield from begin(ward)
        began_s = ward.now_s
        yield from ward.select(Action.YES)
        assert ward.voice.heard[-1].lower().startswith("yes") and ward.now_s - began_s < 30
        yield from ward.select(Action.HELP)
        assert ward.voice.ringing

    def next_day(ward):
        yield from ward.arrive()
        ward.press("enter")
        yield from ward.until("Look at a key", 2)
        yield from ward.select("a")

    ward = Ward().run(first_day)
    assert not ward.summary.calibrated and not ward.profile.model_path.exists()
    assert Model.load(ward.profile.learnt_path).info.decoder == "cold"
    assert "The decoder goes on from what it has learnt" in Ward().run(next_day).told
    Ward().run(lambda ward: ward.until("Resting"), unattended=True)

    ward.profile.learnt_path.write_bytes(b"damaged")
    told = Ward().run(next_day).told
    assert any("its last good copy is used" in line for line in told)
    assert "The decoder goes on from what it has learnt" in told


def test_it_learns_off_the_frame_loop_and_while_nothing_flickers(monkeypatch):
    def script(ward):
        yield from begin(ward)
        yield from ward.select("a")
        yield from ward.until(lambda: ward.frame.flickering)

    def spied(method):
        def call(*arguments, **options):
            on_frame_loop = threading.current_thread() is threading.main_thread()
            calls.add((method.__name__, on_frame_loop, ward.frame.flickering))
            return method(*arguments, **options)

        monkeypatch.setattr(ColdStart, method.__name__, call)

    ward, calls = Ward(), set()
    spied(ColdStart.judge)
    spied(ColdStart.model)
    ward.run(script)
    assert calls == {("judge", False, False), ("model", False, False)}


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr("striate.decoders.cold.start.STUCK_S", 10)
    monkeypatch.setattr("striate.bedside.setup.cold_start._ANSWER_S", 2)


def test_a_calibration_is_proposed_when_it_gets_nowhere(impatient):
    def script(ward):
        yield from begin(ward)
        ward.patient.participant.condition = Condition(response=0)
        yield from ward.answer("No key is being recognised", "enter")
        yield from ward.until("marked in red", 2)

    assert not Ward().run(script).profile.learnt_path.exists()


def test_with_no_answer_the_keys_come_back_and_the_carer_is_called(impatient, monkeypatch):
    def script(ward):
        yield from begin(ward)
        ward.look(None)
        yield from ward.until("No key is being recognised")
        yield from ward.until(lambda: ward.frame.flickering, 4)
        assert not ward.calm
        yield from ward.until(lambda: ward.voice.ringing, 20)
        assert "C, to calibrate" in ward.text

    monkeypatch.setattr("striate.bedside.control.states.ALARM_S", 12)
    monkeypatch.setattr("striate.bedside.control.states.REMIND_S", 11)
    Ward().run(script)


def test_another_board_goes_on_from_what_was_learnt():
    def first_day(ward):
        yield from begin(ward)
        yield from ward.select("a")

    def next_day(ward):
        yield from ward.arrive()
        ward.press("enter")
        yield from ward.until("Look at a key", 2)

    Ward().run(first_day)
    assert (
        "The decoder goes on from what it has learnt" in Ward().run(next_day, keys="compact").told
    )


def test_a_calibration_is_saved_before_the_carer_is_asked(first_use):
    assert first_use[1].saved_unasked
