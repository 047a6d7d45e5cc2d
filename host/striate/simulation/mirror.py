"""A window for someone who only watches a simulation."""

import time
from dataclasses import replace

from striate.display import BlindDisplay, Display, Flip, Frame, Shape, Text
from striate.display.frame import AMBER
from striate_protocol.clock import NS_PER_S, Clock

_MOST_FRAMES_BEHIND = 2
_SHOWN_FLICKER_S = 2.0
_REDRAW_S = 0.4
_MOST_BEHIND_S = 0.1


class MirrorDisplay:
    """A `Display` that keeps perfect time, and draws as many frames as `window` has time for.

    What is drawn is mistimed, so it must never be used on a person's EEG.
    """

    name, latency_s, visible = "mirror", 0.0, True

    def __init__(self, window: Display, clock: Clock) -> None:
        self.refresh_hz, self.screen = window.refresh_hz, window.screen
        self.keys, self.screenshot, self.close = window.keys, window.screenshot, window.close
        self._window, self._clock = window, clock
        self._ideal = BlindDisplay(clock, window.refresh_hz)

    def show(self, frame: Frame) -> Flip:
        flip = self._ideal.show(frame)
        behind = (self._clock.now_ns() - flip.host_ns) / NS_PER_S * self.refresh_hz
        if behind < _MOST_FRAMES_BEHIND or frame.patches is None:
            self._window.show(frame)
        return flip


class PacedMirrorDisplay(MirrorDisplay):
    """For a virtual clock: it goes no faster than real time, unless `hurried`."""

    hurried = False
    marks: tuple[Shape, ...] = ()
    """Drawn over a board, for the watcher alone."""
    _hurried_flickers = 0
    _drawn = Frame()
    _drawn_s = _due_s = 0.0

    def show(self, frame: Frame) -> Flip:
        now_s = time.monotonic()
        if self.marks and frame.patches is not None:
            frame = replace(frame, overlay=(*frame.overlay, *self.marks))
        stale = now_s - self._drawn_s > _REDRAW_S
        self._hurried_flickers = self._hurried_flickers + frame.flickering if self.hurried else 0
        if self._hurried_flickers > _SHOWN_FLICKER_S * self.refresh_hz:
            if stale and not frame.flickering:
                at_deg = 0.0, frame.canvas_deg[1] / 2 - 0.8
                note = Text("Simulated, faster than real time", at_deg, 0.8, AMBER)
                self._draw(replace(frame, overlay=(*frame.overlay, note)))
        else:
            self._due_s = max(self._due_s + 1 / self.refresh_hz, now_s - _MOST_BEHIND_S)
            changed = frame.overlay != self._drawn.overlay or self._drawn.flickering
            if stale or (now_s < self._due_s if frame.flickering else changed):
                self._draw(frame)
            time.sleep(max(0.0, self._due_s - time.monotonic()))
        return self._ideal.show(frame)

    def _draw(self, frame: Frame) -> None:
        self._window.show(frame)
        self._drawn, self._drawn_s = frame, time.monotonic()
