"""Keeps the window where the person can see it, and where the carer's keys reach it."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from striate.bedside.control import Call, Controller, Fault, Screen
from striate.display.display import Display, Windowed

ASIDE_S = 20.0
"""A window that has stepped aside for this long counts as hidden, and is brought back."""

_EVERY_S = 1.0


class Foreground:
    """During a pause or a standby, and before anybody relies on it, the computer is the carer's.

    While the person uses the computer their program keeps the focus, unless a carer is wanted.
    """

    def __init__(self, display: Display, controller: Controller) -> None:
        self.escaped: Callable[[], bool] | None = None
        """Whether Esc was just pressed in any window. Without this the focus is never given up."""
        self._window = display if isinstance(display, Windowed) else None
        self._controller = controller
        self._due_s = self._aside_until_s = 0.0
        self._raised = self._hovering = False

    def keys(self) -> list[str]:
        """Those that are meant for the speller, though they went to another window."""
        return ["escape"] if self.escaped and self.escaped() and self._hovering else []

    @contextmanager
    def aside(self, hidden: bool) -> Iterator[None]:
        """The window is left alone meanwhile. If `hidden`, it vanishes and then comes back."""
        window = self._window if hidden else None
        self._aside_until_s = self._controller.state.now_s + ASIDE_S
        if window:
            window.step_aside()
            self._hovering = True
        try:
            yield
        finally:
            self._due_s = self._aside_until_s = 0.0
            if window:
                window.hover()
                self._hovering = True  # `keep` has reset it, if this took over `ASIDE_S`

    def keep(self) -> None:
        """Call it after each frame that did not flicker."""
        controller, state, window = self._controller, self._controller.state, self._window
        if window is None or state.now_s < self._aside_until_s:
            return
        free = Call.UNARMED in state or Call.STANDBY in state or Screen.PAUSED in state
        wanted = state.wants_carer or Call.REMINDING in state
        lends = controller.at_computer and self.escaped is not None and not (free or wanted)
        if self._hovering and not lends:
            window.come_forward()
            self._hovering, self._raised, self._due_s = False, True, state.now_s + _EVERY_S
        if state.now_s < self._due_s:
            return
        self._due_s = state.now_s + _EVERY_S
        seen, focused = window.exposure()
        controller.report(Fault.HIDDEN, not seen)
        controller.report(Fault.UNFOCUSED, not (focused or self._hovering))
        if free and not state.ringing:
            if self._raised:
                window.step_back()
            self._raised = False
        elif self._hovering:
            if not seen:
                window.hover()
        elif not (seen and focused):
            window.come_forward()
            self._raised = True
