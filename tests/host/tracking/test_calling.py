from contextlib import nullcontext, suppress
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from striate.bedside.profile import Profiles, Settings
from striate.cli.tracking import Pointing
from striate.session.frame_loop import Stopped
from striate.tracking import calling, guarding, opening
from striate.tracking.cursor import Cursor
from striate.tracking.free import WIDE_FIELD, roam
from striate.tracking.painting.app import paint
from striate.tracking.painting.picture import Painting
from striate.tracking.painting.studio import FIELD_PX
from striate.tracking.snake import app, view
from striate.tracking.snake.calling import HelpSign
from striate.tracking.snake.game import Game
from tests.host.bedside.ward import texts


@pytest.fixture(autouse=True)
def silent(monkeypatch):
    quiet = SimpleNamespace(sound=lambda *_: None, saved_last=False)
    monkeypatch.setattr(calling, "Loudspeaker", lambda: quiet)


def calls(stage, cursor, run, gaze, seconds):
    """Whether the alarm sounds within that time. A touch then ends it."""
    look_at, siren, rang = cursor.look_at, cursor.call.siren, []

    def follow(keys, hear=stage.loop.on_keys):
        look_at(gaze())
        if siren.ringing:
            rang.append(True)
            hear(["touch"])
            assert not siren.ringing
            raise Stopped

    cursor.look_at, stage.loop.on_keys = lambda _: None, follow
    stage.escape_after(60 * seconds)
    with suppress(Stopped):
        run(cursor)
    return bool(rang)


def painting(cursor):
    paint(cursor, SimpleNamespace(picture=Painting(), json=SimpleNamespace(stem=""), problem=""))


@pytest.mark.parametrize(("run", "field_px"), [(roam, WIDE_FIELD), (painting, FIELD_PX)])
def test_the_cursor_held_on_help_calls(stage, model, run, field_px):
    cursor = Cursor(stage.loop, model, field_px, 1.0)
    assert calls(stage, cursor, run, lambda: cursor.help.centre, 20)


def test_a_cursor_that_was_left_on_help_calls_nobody(stage, model):
    cursor = Cursor(stage.loop, model, WIDE_FIELD)
    cursor.place = calling.HelpButton(WIDE_FIELD).centre
    assert not calls(stage, cursor, roam, lambda: None, 12)


@pytest.mark.parametrize("follows", [True, False])
def test_in_snake_help_must_be_followed_aside(stage, model, monkeypatch, follows):
    game = Game(0)
    sign = HelpSign(game)
    monkeypatch.setattr(app, "HelpSign", lambda _: sign)

    def gaze():
        return view.help_px(game, sign.sector if follows else sign.behind)

    cursor = Cursor(stage.loop, model, view.FIELD_PX)
    assert calls(stage, cursor, lambda cursor: app.play(cursor, game), gaze, 12) == follows
    assert game.moves == 0


def test_under_guard_a_lost_signal_rings_and_says_so_until_it_is_back(stage, model, monkeypatch):
    monkeypatch.setattr(calling, "ALARM_S", 2)
    cursor, reports, seen = Cursor(stage.loop, model, WIDE_FIELD), [], []
    cursor.call.guard(SimpleNamespace(report=reports.append))
    for _ in range(180):
        cursor.show(())
        assert not cursor.call.siren.ringing
    assert reports[-1].served > reports[-30].served and reports[-1].restartable

    def mend():
        seen.extend([cursor.call.siren.ringing, *texts(stage.display.frames[-1].overlay)])
        stage.edge.plug()

    stage.interrupt_after(1, stage.edge.unplug, mend, frames=200)
    for _ in range(240):
        cursor.show(())
    assert seen[:2] == [True, "The alarm is ringing"] and not cursor.call.siren.ringing


@pytest.mark.parametrize(
    ("end", "disarmed"), [(None, 1), (Stopped, 1), (KeyboardInterrupt, 1), (MemoryError, 0)]
)
def test_the_commands_leave_the_guardian_to_ring_unless_they_are_ended_on_purpose(
    stage, model, monkeypatch, end, disarmed
):
    Profiles().open("Bed 4").keep(Settings(alarm_command=("true",)))
    cursor = Cursor(stage.loop, model, WIDE_FIELD)
    monkeypatch.setattr(guarding, "Guardian", made := Mock())
    monkeypatch.setattr(opening, "open_cursor", lambda *_: nullcontext(cursor))
    pointing = Pointing(Mock(simulate=False), opening.CursorSettings(), lsl=False)
    with suppress(end or ()), pointing.cursor(WIDE_FIELD, None):
        cursor.call.start()
        cursor.show(())
        if end:
            raise end
    report = made().report.call_args.args[0]
    assert report.calling and report.alarm_command == ("true",)
    assert made().disarm.call_count == disarmed
