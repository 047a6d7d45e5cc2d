"""`striate demo` at the bedside, and its picture in a terminal."""

import io
import re
from contextlib import closing

from rich.console import Console

from striate.bedside.writing.keys import Action, Key
from striate.demo import terminal
from striate.demo.newcomer import Newcomer, bedside_demo
from striate.display import DisplaySettings
from striate_native import kernels


def test_a_newcomer_is_heard_and_leaves_no_profile(striate, striate_home, tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    heard, record = tmp_path / "heard", tmp_path / "demo.xdf"
    flags = "--person", "strong", "--sounds", heard, "--record", record, "--json"
    result = striate("demo", "--text", "BE WELL", *flags)
    assert result["said"] == ["Be well"]
    assert (result["typed"], result["accuracy"], result["targets"]) == ("be well", 1, 48)
    assert result["simulated"] and result["kernel"] == kernels()[0] and result["itr_bpm"] > 0
    assert result["selections"] < len("be well") + 1, "nothing was predicted"
    assert len(list(heard.glob("*speech.wav"))) == 2, "its own first word, and the sentence"
    assert record.stat().st_size > 10_000
    assert not list(striate_home.rglob("profile.json"))


class Slipping(Newcomer):
    def _key(self, wish, turn):
        """Their eyes land on the w first."""
        self.slips = not self.outcome.spelling.selected
        return super()._key(wish, turn)

    def offered(self, console, turn):
        super().offered(console, turn)
        if self.slips:
            place = turn.board.keys.index(Key(Action.CHARACTER, "w"))
            self.participant.look_at(self.profile.layout.paradigm.targets[place].gaze_deg)


def test_a_terminal_shows_the_board_and_a_mistake_being_mended(tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    monkeypatch.setattr(terminal.Terminal, "keep_pace", lambda *_: None)
    screen = io.StringIO()
    console = Console(file=screen, force_terminal=True, width=80, height=24, _environ={})
    with closing(terminal.Terminal(console)) as shown:
        person = Slipping(0, "Hi", True, "strong", shown)
        outcome = bedside_demo(person, DisplaySettings(), None, None, tmp_path, False, shown.tell)
    assert (outcome.said, outcome.spelling.wrong) == (["Hi"], 1)
    text = re.sub(r"\x1b\[[\d;?]*[A-Za-z]", "", screen.getvalue())
    assert "The demo runs in the terminal" in text and "│ W_" in text
    last = text[text.rindex("╭") :].splitlines()
    assert len(last) <= 24 and max(map(len, last)) <= 80
    assert "│ Hi " in last[1] and "HELP" in last[-5] and "Selected: w | undo | " in last[-2]


def test_a_watched_run_goes_no_faster_than_real_time(monkeypatch):
    now_s = [100.0]
    monkeypatch.setattr(terminal.time, "monotonic", lambda: now_s[0])
    monkeypatch.setattr(terminal.time, "sleep", lambda s: now_s.__setitem__(0, now_s[0] + s))
    for watched, lasts_s in (False, 0), (True, 3):
        console = Console(file=io.StringIO(), force_terminal=watched, _environ={})
        shown, began_s = terminal.Terminal(console), now_s[0]
        for virtual_s in 7, 8, 10:
            shown.keep_pace(virtual_s)
        assert now_s[0] - began_s == lasts_s
