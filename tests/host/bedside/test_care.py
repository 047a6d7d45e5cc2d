"""Calls from rest, the soft calls, standby and the night, on scripted verdicts."""

import json
import time
from dataclasses import replace
from types import SimpleNamespace

import pytest

from striate.bedside import care
from striate.bedside.boards.catalogue import BOARDS
from striate.bedside.control import Call, Controller, Event, Fault, Period, Request
from striate.bedside.control.outputs import Transcribe
from striate.bedside.control.silence import BROKEN_OFF_S, SILENT_S
from striate.bedside.control.states import COME_S, NIGHT_S
from striate.bedside.foreground import Foreground
from striate.bedside.kept_periods import KeptPeriods
from striate.bedside.sound.alarm import Alarm
from striate.bedside.writing.keys import Action, Key
from striate.display import Frame
from striate.display.display import Exposure
from striate.guardian.marks import Marks
from striate.guardian.siren import Siren
from striate.language import ENGLISH
from striate.selection import Verdict
from tests.host.bedside.scripted import IDLE, UNSURE, VOID, Scripted
from tests.host.bedside.ward import SilentVoice, texts


def at(bed, action):
    return Verdict("selected", bed.scene.keys.index(Key(action)))


def pass_time(bed, seconds):
    """As many idle looks as keep the alarm's time."""
    until_s = bed.now_s + seconds
    while bed.now_s < until_s:
        bed.look(IDLE, 15)


def banner(controller, reason=""):
    found = care.banner(controller, ENGLISH, reason, Frame())
    return " | ".join(texts((found,)))


@pytest.mark.parametrize("board", [*BOARDS, "jfpm40", "cvep30"])
def test_help_takes_two_selections_at_rest_with_no_look_away(board):
    bed = Scripted(board, resting=True)
    calling = at(bed, Action.HELP)
    assert calling.key in bed.scene.lit
    for verdict in calling, IDLE, calling, at(bed, Action.WAKE), calling, UNSURE:
        bed.look(verdict)
        assert not bed.state.ringing
    assert bed.scene.status.text == "Keep looking to call for help"
    bed.look(calling)
    assert Call.CALLING in bed.state and bed.scene.board == "awake"


def test_a_pause_ends_a_call_that_was_half_made_at_rest():
    bed = Scripted(resting=True)
    bed.look(at(bed, Action.HELP))
    bed.controller.fire(Event.PAUSE)
    bed.controller.fire(Event.RESUME)
    bed.look(at(bed, Action.HELP))
    assert not bed.state.ringing


def test_please_come_is_soft_said_once_and_becomes_a_call_if_nobody_comes():
    bed = Scripted(resting=True)
    for _ in range(4):
        bed.look(at(bed, Action.COME))
    assert (Request.COME in bed.state, bed.said) == (True, ["please come"])
    pass_time(bed, COME_S - 40)
    assert not bed.state.ringing and bed.scene.board == "resting"
    pass_time(bed, 60)
    assert Call.CALLING in bed.state


def test_please_come_is_among_the_options_and_enter_answers_it():
    bed = Scripted()
    bed.press(Action.OPTIONS)
    assert [bed.select(Action.COME), bed.select(Action.COME)] == [False, True]
    assert "Asking you to come" in bed.scene.status.text
    bed.controller.tick(bed.now_s, keys=["enter"])
    assert not bed.state.wants_carer


@pytest.mark.parametrize(("text", "limit_s"), [("", SILENT_S), ("a", BROKEN_OFF_S)])
def test_a_faded_response_is_asked_about_and_then_chimed_for(text, limit_s):
    bed = Scripted()
    bed.press(*text)
    bed.wait(95)
    pass_time(bed, limit_s - 40)
    assert bed.scene.status.text == "If you can, look at “wake” now."
    assert not bed.state.wants_carer
    pass_time(bed, 60)
    assert Request.CHECK in bed.state and not bed.state.ringing
    for _ in range(3):
        bed.look(at(bed, Action.WAKE))
    assert not bed.state.wants_carer


def test_a_silence_is_chimed_for_within_half_an_hour_and_less_often_once_a_carer_has_looked():
    bed, waits = Scripted(resting=True), []
    for wakes in False, False, False, False, True, False:
        began_s = bed.now_s
        while Request.CHECK not in bed.state:
            bed.look(IDLE, 20)
        waits.append(round((bed.now_s - began_s) / 600) * 10)
        bed.controller.tick(bed.now_s, keys=["enter"])
        for _ in range(3 * wakes):
            bed.look(at(bed, Action.WAKE))
    assert waits == [20, 40, 80, 120, 120, 20]


def test_the_silence_of_a_standby_does_not_count():
    bed = Scripted(resting=True)
    bed.state.stand_by(3600)
    for now_s in range(0, 3610, 5):
        bed.controller.tick(now_s)
    assert Request.NONE in bed.state


@pytest.mark.parametrize(("later_s", "left_s"), [(100, 500), (700, 0), (-86_400, 0)])
def test_a_standby_and_the_night_keep_their_ends_across_a_restart(
    tmp_path, monkeypatch, later_s, left_s
):
    Marks(tmp_path).create()
    periods = KeptPeriods(tmp_path, SimpleNamespace(submit=lambda job: job()))
    before, after, third = (Scripted().state for _ in range(3))
    monkeypatch.setattr(time, "time_ns", lambda: 2 * 10**18)
    before.stand_by(600)
    before.fire(Event.DUSK)
    periods.follow(before)
    monkeypatch.setattr(time, "time_ns", lambda: 2 * 10**18 + later_s * 10**9)
    periods.resume(after)
    assert (after.standby_left_s, after.answers) == (left_s, 0)
    assert after.ends_s[1] == (NIGHT_S - later_s if later_s > 0 else None)
    before.fire(Event.RESUME)
    before.fire(Event.DAWN)
    periods.follow(before)
    periods.resume(third)
    assert third.ends_s == (None, None)


def test_the_night_is_dark_and_quiet_with_help_still_there_and_ends_by_itself():
    bed = Scripted()
    bed.controller.fire(Event.DUSK)
    bed.controller.rest()
    pass_time(bed, SILENT_S + 100)
    assert bed.scene.dark and not bed.state.wants_carer
    assert set(bed.scene.lit) - set(bed.scene.dimmed) == {at(bed, Action.HELP).key}
    bed.look(at(bed, Action.HELP))
    assert not bed.scene.dark
    bed.look(at(bed, Action.HELP))
    assert Call.CALLING in bed.state
    bed.controller.tick(NIGHT_S + 1)
    assert Period.DAY in bed.state


def test_a_standby_is_silent_for_its_time_then_reminds_and_then_alarms():
    bed, voice = Scripted(), SilentVoice()
    alarm, served = Alarm(voice, print), bed.state.served
    bed.state.stand_by(600)
    for now_s in range(600):
        bed.controller.tick(now_s, healthy=False)
        alarm.follow(bed.state, "")
        assert Call.STANDBY in bed.state
    assert bed.state.served >= served + 600 and "1 more minutes" in banner(bed.controller)
    bed.controller.tick(600, healthy=False)
    alarm.follow(bed.state, "")
    voice.close()
    assert (voice.heard, voice.tones) == (["The standby is over."], ["reminder"])
    bed.controller.tick(650, healthy=False)
    assert Call.ALARMING in bed.state


def test_a_standby_ends_once_the_person_can_select_again():
    bed = Scripted()
    bed.state.stand_by(600)
    bed.look(IDLE)
    bed.wait(52, VOID)
    assert Call.ALARMING in bed.state


@pytest.mark.parametrize("cued", [True, False])
def test_cued_looks_count_as_attended_in_the_set_up_only(cued):
    controller = Scripted().controller
    if cued:
        controller.fire(Event.SET_UP)
    for now_s in range(0, 300, 3):
        controller.tick(now_s)
        controller.note_cued_look()
    assert (Call.QUIET if cued else Call.ALARMING) in controller.state


def test_a_faults_alarm_is_on_the_screen_and_in_the_transcript():
    bed = Scripted()
    bed.wait(52, VOID)
    assert banner(bed.controller, "unplugged") == "THE ALARM IS RINGING: unplugged | Enter: silence"
    assert bed.controller.entries("unplugged") == [
        Transcribe("alarm", "no way to select: unplugged")
    ]
    assert not bed.controller.entries("unplugged")
    bed.look(IDLE)
    assert bed.controller.entries() == [Transcribe("alarm", "it has ended")]


def test_a_failing_alarm_command_is_shown_during_a_call():
    bed = Scripted()
    bed.press(Action.HELP)
    bed.controller.report(Fault.ALARM, "the alarm command did not work")
    assert "the alarm command did not work" in bed.scene.status.text
    assert "the alarm command did not work" in banner(bed.controller)


def test_an_alarm_command_that_has_gone_is_found_without_running_it(tmp_path):
    siren = Siren(None, [str(tmp_path / "relay")])
    siren.check_command()
    assert "relay is missing" in siren.command_fault


@pytest.mark.parametrize(
    ("labels", "named"), [(["No!", "I am cold"], True), (["I am cold"], False)]
)
def test_an_open_board_names_no_only_if_that_ends_the_call(tmp_path, labels, named):
    buttons = [{"id": str(n), "label": label, "action": ""} for n, label in enumerate(labels)]
    grid = {"rows": 1, "columns": len(labels), "order": [[b["id"] for b in buttons]]}
    board = {"format": "open-board-0.1", "id": "1", "buttons": buttons, "grid": grid}
    (tmp_path / "own.obf").write_text(json.dumps(board))
    bed = Scripted(str(tmp_path / "own.obf"))
    bed.press(Action.HELP)
    assert ("“no”" in bed.scene.status.text) == named
    bed.press(0)
    assert bed.state.ringing != named


def test_a_hidden_window_comes_forward_and_otherwise_the_alarm_sounds():
    asked = []
    window = SimpleNamespace(
        exposure=lambda: Exposure(False, False),
        come_forward=lambda: asked.append("forward"),
        step_back=lambda: asked.append("back"),
        **dict.fromkeys(("area", "step_aside", "hover"), pytest.fail),
    )
    Foreground(window, Controller()).keep()
    assert not asked, "nobody relies on it yet"
    bed = Scripted()
    foreground = Foreground(window, bed.controller)
    while bed.now_s < 52:
        foreground.keep()
        bed.look(IDLE)
    assert Call.ALARMING in bed.state and set(asked) == {"forward"}
    assert "covered or minimised" in bed.scene.status.text
    bed.state.stand_by(600)
    foreground.keep()
    assert asked[-1] == "back"


def test_a_weak_second_look_at_rest_is_not_taken_for_a_look_away():
    bed = Scripted(resting=True)
    bed.look(IDLE)
    bed.look(at(bed, Action.HELP))
    bed.controller.next_look()
    assert bed.selector.probabilities.sum() == pytest.approx(0.5)
    assert 0.4 < bed.selector.probabilities[at(bed, Action.HELP).key] < 0.5


@pytest.mark.parametrize(("resting", "longest_s"), [(False, 5), (True, 2)])
def test_a_weak_signals_looks_are_short_at_rest(resting, longest_s):
    bed = Scripted(resting=resting)
    bed.selector.separation = replace(bed.selector.separation, nats_per_s=1.0)
    bed.controller.next_look()
    assert bed.selector.plan().weighing.longest_s == longest_s
