"""Painting and snake at the bedside. They are another part's, and are handed in from above."""

from collections.abc import Callable
from pathlib import Path
from typing import Protocol

from striate.bedside import pages
from striate.bedside.console import CarerConsole
from striate.bedside.control import Call
from striate.bedside.profile import Profile
from striate.bedside.writing.keys import Action
from striate.language import translatable
from striate.session.frame_loop import FrameLoop, Stopped
from striate_protocol.errors import StriateError
from striate_protocol.model import Model

PASTIMES = Action.PAINT, Action.SNAKE
AWAY_S = 20.0
"""After so long without steering, the person is given the speller, which can rest and call."""

_FAILED = translatable("painting and snake cannot be used")


class PastimeRunner(Protocol):
    def __call__(
        self,
        name: str,
        loop: FrameLoop,
        model: Model,
        folder: Path,
        goes_on: Callable[[bool], bool],
    ) -> bool:
        """Runs the pastime until the person leaves, and returns whether they called for help.

        After each frame it tells `goes_on` whether they are steering, and ends on False.
        """


def play(console: CarerConsole, profile: Profile, player: PastimeRunner, action: Action) -> None:
    """It leaves the cursor's model on the edge."""
    controller, state = console.controller, console.controller.state
    steered_host_ns, breaks, news = console.host_ns, state.breaks, ""
    called = state.wants_carer

    def goes_on(steering: bool) -> bool:
        nonlocal steered_host_ns
        if steering:
            steered_host_ns = console.host_ns
            state.note_usable_look()
        wanted = (state.wants_carer and not called) or Call.REMINDING in state
        return (
            console.seconds_since(steered_host_ns) < AWAY_S
            and not wanted
            and state.breaks == breaks
        )

    try:
        model = console.aside(lambda: Model.load(profile.cursor_model_path))
        console.aside(lambda: console.edge.upload(model, console.display.refresh_hz))
        if player(action.value, console, model, profile.folder, goes_on):
            controller.call()
    except Stopped:
        raise
    except (StriateError, OSError) as error:
        console.tell(str(error))
        news = pages.sentence(console.language.fault(f"{_FAILED}: {error}"))
    controller.show_speller(news)
