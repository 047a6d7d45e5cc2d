from types import SimpleNamespace

import pytest

from striate.bedside import pastimes
from striate.bedside.control import Call
from striate.bedside.writing.keys import Action
from striate.paradigms.tracking import to_deg
from striate.tracking import visit as visiting
from striate.tracking.calling import HelpButton
from striate.tracking.painting.studio import FIELD_PX
from striate.tracking.snake import app, view
from striate_protocol.errors import StriateError
from striate_protocol.model import Model
from tests.host.bedside.computer.test_service import Room
from tests.host.tracking.conftest import trained


def enter(ward, action, text, gaze_px):
    """They look where `gaze_px` says, whatever the pastime would have a simulated person do."""
    yield from ward.select(Action.OPTIONS)
    yield from ward.select(action)
    yield from ward.until(text)
    ward.patient.cue = lambda *_: None
    look_at = ward.patient.participant.look_at
    yield from ward.until(
        lambda: "HELP" not in ward.text or "yes" in ward.text or look_at(to_deg(gaze_px())), 40
    )
    del ward.patient.cue
    ward.look(None)


def test_painting_and_snake_are_entered_and_left_by_gaze(ward, monkeypatch, tmp_path_factory):
    model, signs, make = trained(tmp_path_factory, "default", 2), [], app.HelpSign
    monkeypatch.setattr(
        app, "HelpSign", lambda game: signs.append((make(game), game)) or signs[-1][0]
    )

    def way_out_of_snake():
        sign, game = signs[-1]
        return view.help_px(game, sign.way_out if sign.aside else sign.sector)

    def script(ward):
        yield from ward.second_use()
        yield from enter(ward, Action.SNAKE, "Score", way_out_of_snake)
        assert Call.QUIET in ward.console.controller.state and not signs[-1][1].ending
        yield from enter(ward, Action.PAINT, "Freehand", lambda: HelpButton(FIELD_PX, "x").centre)
        assert Call.QUIET in ward.console.controller.state
        yield from enter(ward, Action.PAINT, "Freehand", lambda: HelpButton(FIELD_PX).centre)
        assert Call.CALLING in ward.console.controller.state
        yield from ward.select(Action.NO)

    ward.run(script, cursor_model=model.to_bytes(), player=visiting.visit)
    assert ward.voice.heard[-1] == "No" and list(ward.profile.folder.glob("paintings/*.png"))
    with pytest.raises(StriateError, match="simulated EEG"):
        visiting.check_model(model, simulated=False)
    with pytest.raises(StriateError, match="for spelling"):
        visiting.check_model(Model.load(ward.profile.model_path), simulated=True)


@pytest.mark.parametrize(("steering", "lasts_s"), [(True, 100), (False, pastimes.AWAY_S)])
def test_steering_keeps_the_alarm_off_and_otherwise_the_speller_returns(
    monkeypatch, steering, lasts_s
):
    (room := Room(monkeypatch)).idle(1)
    room.job_s, console = 0, room.console
    monkeypatch.setattr(Model, "load", lambda _: None)
    monkeypatch.setattr(type(console), "edge", SimpleNamespace(upload=lambda *_: None))

    def player(_name, loop, _model, _folder, goes_on):
        while goes_on(steering) and room.state.now_s < 101:
            loop.show(loop.still)

    pastimes.play(
        console, SimpleNamespace(cursor_model_path=None, folder=None), player, Action.SNAKE
    )
    assert room.state.now_s == pytest.approx(1 + lasts_s, abs=1) and Call.QUIET in room.state
