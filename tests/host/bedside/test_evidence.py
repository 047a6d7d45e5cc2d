"""Weak signals and a changed latency at the keyboard."""

import numpy as np
import pytest

from striate.bedside.control.states import BedsideState, Event
from striate.bedside.writing.keys import Action, Key
from striate.display import Line
from striate.display.frame import GREEN
from striate.selection import Selector
from striate.selection.pace import Pace
from striate.simulation.traits import Condition
from tests.host.bedside.scripted import key
from tests.host.bedside.test_spelling_loop import alone
from tests.host.bedside.ward import LETTERS, WAKE_KEY


def bars(ward):
    """The left end and the length of each bar of evidence."""
    lines = [s for s in ward.frame.overlay if isinstance(s, Line) and s.colour == GREEN]
    return [(line.start_deg, line.end_deg[0] - line.start_deg[0]) for line in lines]


def weigh_weakly(self, scores, *rest, weigh=Selector._weigh):
    """So weak that a key takes more looks than a confirmation has tries."""
    return weigh(self, scores * 2.0 / max(scores.max(), 2.0), *rest)


def next_flicker(ward, frames=8):
    yield from ward.until(lambda: not ward.frame.flickering)
    yield from ward.until(lambda: ward.frame.flickering)
    shown = []
    for _ in range(frames):
        shown.append(ward.frame.luminance)
        yield
    return np.array(shown)


@pytest.mark.parametrize("late_s", [1 / 60, -1 / 60])
def test_after_the_latency_jumps_by_a_frame_one_key_may_be_wrong_and_help_is_reached(ward, late_s):
    def script(ward):
        yield from ward.select("a")
        ward.patient.participant.condition = Condition(latency_shift_s=late_s)
        wrong = 0
        for wanted in map(key, ("m", Action.YES, "k", Action.HELP)):
            count = len(ward.selected)
            ward.look(LETTERS.index(wanted))
            yield from ward.until(lambda count=count: len(ward.selected) > count)
            if ward.selected[-1] != wanted:
                wrong += 1
                yield from ward.select(Action.UNDO)
                yield from ward.select(wanted.text or wanted.action)
        assert wrong <= 1
        yield from ward.until(lambda: ward.voice.ringing, 1)

    assert alone(ward, script).voice.heard[0] == "Yes"


def test_a_confirming_look_shows_another_code_on_the_key(ward):
    def script(ward):
        key = LETTERS.index(Key(Action.YES))
        ward.look(key)
        first = yield from next_flicker(ward)
        yield from ward.until("Keep looking to say “Yes”")
        second = yield from next_flicker(ward)
        assert first[:, key].any() and second[:, key].any()
        assert not np.allclose(first[:, key], second[:, key])
        yield from ward.until(lambda: ward.voice.heard == ["Yes"])

    alone(ward, script)


def test_a_weak_response_builds_up_on_the_screen_until_the_key_acts(ward, monkeypatch):
    def script(ward):
        key = LETTERS.index(Key(Action.YES))
        x, y = ward.patient.profile.layout.paradigm.targets[key].gaze_deg
        ward.look(key)
        monkeypatch.setattr(Selector, "_weigh", weigh_weakly)
        lengths = []
        for _ in ward.wait(60):
            own = [n for (left, low), n in bars(ward) if 0 < x - left < 3 and 0 < y - low < 2]
            lengths += [length for length in own if length not in lengths]
            if ward.voice.heard:
                break
            yield
        assert ward.voice.heard == ["Yes"]
        assert len(lengths) >= 4 and lengths[0] < lengths[1]

    alone(ward, script)


def test_waking_takes_three_selections_of_the_wake_key_with_no_look_away(ward):
    def dots(ward):
        return sum(getattr(shape, "colour", None) == GREEN for shape in ward.frame.overlay)

    def script(ward):
        yield from ward.until("Resting")
        for _ in range(2):
            ward.look(WAKE_KEY)
            yield from ward.until(lambda: dots(ward) == 2 and not bars(ward))
            ward.look(None)
            yield from ward.until(lambda: dots(ward) == 0)
            assert "Look at a key" not in ward.text

    ward.run(script, eeg=False, unattended=True)


def test_looks_that_never_end_in_a_key_are_reported_and_called_for(ward, monkeypatch):
    def script(ward):
        monkeypatch.setattr(Pace, "of", lambda *_: Pace(sure=1 - 1e-12))
        ward.look(LETTERS.index(Key(Action.YES)))
        yield from ward.until("keys cannot be told apart", 60)
        yield from ward.until(lambda: ward.voice.ringing)

    monkeypatch.setattr("striate.bedside.control.states.ALARM_S", 10)
    monkeypatch.setattr("striate.bedside.control.states.REMIND_S", 9)
    assert alone(ward, script).selected == []


@pytest.mark.parametrize(("looks", "acts"), [(1, False), (2, True)])
def test_the_first_key_after_a_look_away_needs_two_looks(looks, acts):
    state = BedsideState()
    state.fire(Event.WAKE)
    assert state.select(3, False, looks) == acts
    assert not state.select(4, True, looks)
