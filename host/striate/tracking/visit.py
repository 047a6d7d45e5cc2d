"""Painting or snake inside another application's frame loop, entered and left by gaze."""

from collections.abc import Callable
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import NoReturn

from striate.display import Shape
from striate.session.frame_loop import FrameLoop
from striate.tracking.calling import HelpCall, WayOut
from striate.tracking.cursor import Cursor
from striate.tracking.dwell import DWELL_S
from striate.tracking.painting import studio
from striate.tracking.painting.app import paint
from striate.tracking.painting.store import Store
from striate.tracking.snake import view
from striate.tracking.snake.app import play
from striate.tracking.snake.game import Game
from striate_native.tracker import is_tracker
from striate_protocol.errors import StriateError
from striate_protocol.model import Model


class _Left(Exception):
    """The visit is over."""


class _Call(HelpCall):
    """The other application has the alarm."""

    made = False

    def start(self) -> NoReturn:
        self.made = True
        raise _Left


class _Guest(Cursor):
    goes_on: Callable[[bool], bool]

    def show(self, overlay: tuple[Shape, ...]) -> None:
        super().show(overlay)
        if not self.goes_on(self.state in ("moving", "resting")):
            raise _Left


def check_model(model: Model, simulated: bool) -> None:
    """Raises unless a person can call for help and leave with it."""
    if not is_tracker(model.arrays):
        raise StriateError("the model is for spelling: give the one that `striate track` keeps")
    if model.info.recipe == "paper":
        raise StriateError("the paper's recipe can neither call nor leave: use the default recipe")
    if model.info.simulated and not simulated:
        raise StriateError("the cursor model was trained on simulated EEG: calibrate the person")


def visit(
    name: str, loop: FrameLoop, model: Model, folder: Path, goes_on: Callable[[bool], bool]
) -> bool:
    """One game of "snake", or the day's "painting" in `folder`. The edge must have the model.

    After each frame `goes_on` is told whether the person is steering. Returns whether they called.
    """
    check_model(model, loop.person.simulated)
    call, way_out = _Call(loop), WayOut(loop.language.tr("speller"), _leave)
    field_px, dwell_s = (view.FIELD_PX, None) if name == "snake" else (studio.FIELD_PX, DWELL_S)
    cursor = _Guest(loop, model, field_px, dwell_s, (), call, way_out)
    cursor.goes_on = goes_on
    if name == "snake":
        with suppress(_Left):
            play(cursor, Game())
        return call.made
    (folder / "paintings").mkdir(mode=0o700, exist_ok=True)
    with Store(folder / "paintings" / date.today().isoformat()) as store, suppress(_Left):
        paint(cursor, store)
    if store.problem and not call.made:
        raise StriateError(store.problem)
    return call.made


def _leave() -> NoReturn:
    raise _Left
