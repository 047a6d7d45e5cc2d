"""Ordinary mishaps while the person is alone, on the virtual clock."""

import sys
import threading

import pytest
from hypothesis import given
from hypothesis import strategies as st

from striate.bedside import console, recording
from striate.bedside.control.corrections import Corrections
from striate.bedside.control.outputs import Type
from striate.bedside.control.remote_text import RemoteText
from striate.bedside.control.states import Call, Keys
from striate.bedside.worker import Worker
from striate.bedside.writing.keyboard import Keyboard
from striate.bedside.writing.keys import Action, Key
from striate.bedside.writing.transcript import Transcript
from striate.language import ENGLISH
from striate.recordings.formats.run_file import read_run
from striate.simulation import Condition
from tests.benchmarks.soak import soak
from tests.host.bedside.scripted import Scripted
from tests.host.bedside.test_spelling_loop import alone


def look_at(ward, key):
    ward.look(ward.turn.board.keys.index(key))


def select(ward, key):
    """A key of whichever page is shown."""
    count = len(ward.selected)
    look_at(ward, key)
    yield from ward.until(lambda: len(ward.selected) > count)
    assert ward.selected[count:] == [key]
    ward.look(None)
    yield from ward.wait(0.2)


def test_esc_cancels_no_call_and_a_pause_left_alone_reminds_and_alarms(ward):
    def script(ward):
        yield from ward.select(Action.HELP)
        ward.press("escape")
        yield from ward.wait(3)
        assert "Paused" in ward.text and ward.voice.ringing
        ward.press("enter")
        yield from ward.until(lambda: ward.frame.flickering)
        ward.press("escape")
        yield from ward.until("Tab: I am here", 30)
        assert not ward.voice.ringing
        yield from ward.until(lambda: ward.voice.ringing, 30)

    assert "reminder" in alone(ward, script, eeg=False).voice.tones


def test_set_up_left_alone_alarms_even_with_something_lying_on_the_keys(ward, monkeypatch):
    def script(ward):
        ward.press("escape")
        yield from ward.answer("Paused", "e")
        yield from ward.until("Tab: I am here", 30)
        ward.press("tab")
        yield from ward.wait(1)
        assert "Tab: I am here" not in ward.text
        yield from ward.until(lambda: ward.press("x") or ward.voice.ringing, 11)

    monkeypatch.setattr("striate.bedside.control.states.ALARM_S", 10)
    monkeypatch.setattr("striate.bedside.control.states.REMIND_S", 5)
    alone(ward, script)


def test_a_job_that_hangs_is_given_up_with_the_alarm_and_the_draft_kept(ward):
    def script(ward):
        yield from ward.select("h")
        worker = Worker()
        ward.console._worker.submit = lambda _: worker.submit(never.wait)
        yield from ward.until(lambda: ward.voice.ringing, 45)
        yield from ward.wait(20)

    never = threading.Event()
    with pytest.raises(console.JobHung):
        alone(ward, script, eeg=False)
    never.set()
    assert Transcript(ward.profile.folder).draft() == "H"


def test_a_pause_or_an_outage_ends_what_was_half_done(ward):
    def script(ward):
        look_at(ward, Key(Action.YES))
        yield from ward.until(lambda: Keys.CONFIRMING in ward.console.controller.state)
        ward.edge.cut()
        yield from ward.wait(1)
        assert Keys.SELECTING in ward.console.controller.state
        ward.look(None)
        ward.edge.mend()
        yield from ward.select(Action.PHRASES)
        yield from select(ward, Key(Action.DROP_PHRASE))
        ward.press("escape")
        yield from ward.answer("Paused", "enter")
        yield from select(ward, Key(Action.PHRASE, "I am in pain"))

    assert alone(ward, script).voice.heard == ["I am in pain"]
    assert "I am in pain" in ward.profile.phrases()


def test_one_railed_electrode_is_left_out_and_writing_goes_on(ward):
    def script(ward):
        ward.patient.participant.condition = Condition(faults={"O1": "railed"})
        yield from ward.wait(3)
        yield from ward.select("k")
        yield from ward.until("O1 (")

    alone(ward, script)


def test_the_usb_keyboard_erases_nothing_from_before_an_outage():
    bed = Scripted(hid=True)
    bed.press("a")
    bed.controller.tick(bed.now_s, healthy=False)
    bed.press("b", Action.EDIT, Action.CLEAR)
    assert bed.of(Type) == [Type(0, "A"), Type(0, "b"), Type(1, "")]


EDITS = Action.ENTER, Action.UNDO, Action.DELETE, Action.CLEAR, Action.SPACE, Action.SPEAK


@given(st.lists(st.sampled_from([Key(Action.CHARACTER, "a"), None, *map(Key, EDITS)]), min_size=9))
def test_only_the_enter_key_types_enter_and_nothing_foreign_is_erased(keys):
    keyboard, remote, there = Keyboard(ENGLISH, None), RemoteText(), "#"
    for key in [*map(Key, EDITS[:1] + EDITS[2:3] + EDITS[1:2]), *keys]:
        if key is None:
            remote.forget()
            there += "#"
            continue
        effect, enter = keyboard.press(key), key.action is Action.ENTER
        erased, typed = remote.keystrokes(effect.erased, effect.typed, enter)
        assert ("\n" in typed) == enter
        assert not {"#", "\n"} & set(there[len(there) - erased :])
        there = there[: len(there) - erased] + typed


def test_editing_is_not_taken_for_misreading():
    corrections = Corrections()
    editing = [Action.CHARACTER] * 9 + [Action.UNDO] * 9 + [Action.CHARACTER, Action.DELETE]
    assert not any(map(corrections.note, editing * 5))


def test_keys_that_are_undone_again_and_again_are_noticed_and_then_called_for(ward, monkeypatch):
    def script(ward):
        for what in ("a", Action.UNDO) * 2:
            yield from ward.select(what)
        yield from ward.until("being misread", 3)
        assert not ward.voice.ringing
        for what in ("a", Action.UNDO) * 2:
            yield from ward.select(what)
        assert Call.CALLING in ward.console.controller.state and ward.voice.ringing

    monkeypatch.setattr("striate.bedside.control.corrections.MISREAD", 2)
    alone(ward, script, eeg=False)


def test_a_long_recording_comes_in_pieces_under_the_quota_and_deletes_nothing_else(
    ward, monkeypatch
):
    monkeypatch.setattr("striate.bedside.profile.QUOTA_RANGE_GB", (0, 1e4))
    older = ward.profile.new_recording_path()
    older.write_bytes(bytes(2_000_000))
    alone(ward, lambda ward: ward.wait(44), quota_gb=0.0004)
    pieces = sorted(older.parent.glob("*_part*.xdf"))
    assert len(pieces) > 1 and "part001" not in pieces[0].name
    assert max(piece.stat().st_size for piece in pieces) < min(200_000, recording.PIECE_BYTES)
    assert sum(piece.stat().st_size for piece in pieces) < 500_000
    assert read_run(pieces[-2]).builder.recording().eeg_uv.shape[1] > 1000
    assert older.stat().st_size == 2_000_000


def test_the_settings_try_the_alarm_and_its_command(ward, tmp_path):
    def script(ward):
        yield from ward.arrive()
        ward.press("s")
        yield from ward.until("Settings")
        while "heard from where you will be" not in ward.text:
            ward.press("down")
            yield from ward.wait(0.1)
        ward.press("right")
        yield from ward.wait(0.1)

    write = "import os, sys; print(os.environ['STRIATE_ALARM'], file=open(sys.argv[1], 'w'))"
    command = sys.executable, "-Sc", write, str(tmp_path / "ran")
    assert ward.run(script, changes={"alarm_command": command}).voice.tones == ["alarm"]
    assert (tmp_path / "ran").read_text() == "test\n"


def test_through_random_mishaps_nobody_is_stranded_and_nothing_unmeant_is_said(ward):
    day = soak(hours=0.5)
    assert day.longest_s < 60 and not day.counts["UNMEANT"]
    assert day.counts["said"] > 3 and day.counts["alarms"] > 0
