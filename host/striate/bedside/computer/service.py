"""Serves the controller's requests: moves the window out of the way, and has them carried out."""

import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from striate.bedside.boards.layout import Layout
from striate.bedside.computer import desktop, inputs
from striate.bedside.computer.requests import ComputerError, DesktopRequest, Screenshot
from striate.bedside.console import CarerConsole
from striate.bedside.pages import sentence
from striate.bedside.writing.keys import Action
from striate.display.display import Area, Display, Windowed
from striate.language import translatable

_HANDOVER_S = 0.3
"""For the window to vanish, and for the focus to reach another."""
_FAILED = translatable("the computer cannot be used")
_Result = TypeVar("_Result")


def obstacle(display: Display, layout: Layout) -> str:
    """Why the computer cannot be used from this board, and the cure; "" if it can be."""
    if not layout.paradigm.plain:
        return translatable("this board's flickers cannot be put on the desktop: choose another")
    if not isinstance(display, Windowed):
        return translatable("only a speller in a window of its own can use the computer")
    return inputs.obstacle()


class ComputerService:
    """Whatever goes wrong on the desktop, the person gets their speller back and is told why."""

    def __init__(self, console: CarerConsole, layout: Layout) -> None:
        self._console, self._layout = console, layout
        self._input: inputs.Input | None = None
        self._monitor: Area | None = None

    def serve(self, request: DesktopRequest) -> None:
        console = self._console
        try:
            shot = self._carry_out(request)
        except ComputerError as error:
            self.close()
            console.tell(str(error))
            console.controller.show_speller(sentence(console.language.fault(str(error))))
        else:
            if shot:
                console.controller.show_desktop(shot)

    def close(self) -> None:
        self._console.foreground.escaped = None
        hands, self._input = self._input, None
        with suppress(ComputerError):
            _guarded(hands.close if hands else bool)

    def _carry_out(self, request: DesktopRequest) -> Screenshot | None:
        console, window = self._console, self._console.display
        if (reason := obstacle(window, self._layout)) or not isinstance(window, Windowed):
            raise ComputerError(reason)
        self._input = hands = self._input or console.aside(partial(_guarded, inputs.open_input))
        console.foreground.escaped = partial(self._escaped, hands)
        own = window.area()
        self._monitor = monitor = self._chosen(own, request.action is Action.NEXT_SCREEN)
        # Keys that reached this window would pass for the carer's, and might silence the alarm.
        hides = (request.wants_picture and monitor.overlap(own) > 0) or window.exposure().focused

        def job() -> Screenshot | None:
            time.sleep(_HANDOVER_S * hides)
            return desktop.carry_out(request, monitor, hands)

        with console.deaf(), console.foreground.aside(hides):
            return console.aside(partial(_guarded, job))

    def _chosen(self, own: Area, turning: bool) -> Area:
        """At first the monitor that the speller covers least."""
        found = _guarded(desktop.monitors)
        if self._monitor is None or self._monitor not in found:
            return min(found, key=own.overlap)
        return found[(found.index(self._monitor) + turning) % len(found)]

    def _escaped(self, hands: inputs.Input) -> bool:
        """If Esc can no longer be heard from elsewhere, the window must have the focus again."""
        try:
            return _guarded(hands.escaped)
        except ComputerError as error:
            self.close()
            self._console.tell(str(error))
            return False


def _guarded(job: Callable[[], _Result]) -> _Result:
    """Each system's libraries fail with exceptions of their own, which may quote what was typed."""
    try:
        return job()
    except ComputerError:
        raise
    except Exception as error:
        raise ComputerError(f"{_FAILED}: {type(error).__name__}") from None
