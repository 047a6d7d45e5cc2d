"""What every display offers, and one that draws nothing."""

import math
from dataclasses import dataclass
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np
from numpy.typing import NDArray

from striate.display.frame import PAGE_DEG, Frame
from striate.paradigms.patches import Point
from striate_protocol.clock import NS_PER_S, Clock
from striate_protocol.errors import StriateError

_CATCH_UP_S = 2.0


class DisplayError(StriateError):
    """The display cannot do what was asked."""


class NoDisplayError(DisplayError):
    """There is no screen or no OpenGL to draw with."""


class UnlockedDisplayError(DisplayError):
    """Flips do not follow the screen's refresh, so flicker would have the wrong timing."""


@dataclass(frozen=True)
class Screen:
    """A screen's size in pixels and as the person sees it."""

    size_px: tuple[int, int] = (1920, 1080)
    width_deg: float = PAGE_DEG[0]

    @property
    def size_deg(self) -> Point:
        return self.width_deg, self.width_deg * self.size_px[1] / self.size_px[0]

    def canvas_for(self, needed_deg: Point) -> Point:
        """A `Frame.canvas_deg` with true degrees if `needed_deg` fits, else shrunk just enough."""
        width, height = self.size_deg
        excess = max(1.0, needed_deg[0] / width, needed_deg[1] / height)
        return width * excess, height * excess


@dataclass(frozen=True)
class Flip:
    host_ns: int
    """When the frame went to the screen."""
    dropped: int = 0
    """How many refreshes were missed since the previous flip. -1 takes back one that an
    earlier flip reported: its timestamp was a whole period late, but its frame was not."""
    interrupted: bool = False
    """Other frames were shown in this one's place, as during a pause."""


class Display(Protocol):
    name: str
    """Tells displays apart as far as their latency goes."""
    visible: bool
    """Whether anyone could see what is drawn, and so must be warned of flicker."""

    @property
    def refresh_hz(self) -> float: ...

    @property
    def screen(self) -> Screen: ...

    @property
    def latency_s(self) -> float:
        """From a flip to its light, as stored by the timing test; 0 if never measured."""

    def show(self, frame: Frame) -> Flip:
        """Draw a frame and wait for its flip."""

    def keys(self) -> list[str]:
        """What was typed since the last call.

        Characters come as typed (the space bar as "space"), and other keys as "escape", "enter",
        "backspace", "tab", "up", "down", "left", "right" or "f1" to "f12". Closing the window
        gives "escape" and "close". The mouse or a finger gives what `Frame.clicked` does.
        """

    def screenshot(self) -> NDArray[np.uint8]:
        """(rows, columns, 3) the last frame shown, top row first."""

    def close(self) -> None: ...


class Exposure(NamedTuple):
    seen: bool
    """It is neither minimised, covered, off the screen nor too small to read."""
    focused: bool
    """The keyboard's keys come to it."""


class Area(NamedTuple):
    """A rectangle in the desktop's pixels, counted from the top left."""

    left: int
    top: int
    width: int
    height: int

    def overlap(self, other: "Area") -> int:
        width, height = (
            max(0, min(self[k] + self[k + 2], other[k] + other[k + 2]) - max(self[k], other[k]))
            for k in (0, 1)
        )
        return width * height


@runtime_checkable
class Windowed(Protocol):
    """A display that shares a desktop. Its calls may take longer than a frame."""

    def exposure(self) -> Exposure: ...

    def come_forward(self) -> None:
        """Ask for the focus, and to stay over other windows."""

    def step_back(self) -> None:
        """Let other windows cover it again."""

    def area(self) -> Area: ...

    def step_aside(self) -> None:
        """Vanish, and leave the focus to another window, until `hover`."""

    def hover(self) -> None:
        """Lie over all windows and menus without taking the focus, until `come_forward`."""


class Metronome:
    """Stands in for vertical sync: waits for the next tick of a clock.

    Ticks missed by less than `catch_up_s` are still given out, at once, rather than dropped.
    """

    def __init__(self, clock: Clock, refresh_hz: float, catch_up_s: float = 0.0) -> None:
        self._spare_ticks = catch_up_s * refresh_hz
        self._clock = clock
        self._period_ns = NS_PER_S / refresh_hz
        self._start_ns = clock.now_ns()
        self._tick = 0

    def wait(self) -> Flip:
        due = math.ceil((self._clock.now_ns() - self._start_ns) / self._period_ns)
        missed = due - self._tick - 1
        skipped = missed if missed > self._spare_ticks or (missed > 0 and not self._tick) else 0
        dropped = skipped if self._tick else 0
        self._tick += 1 + skipped
        flip = Flip(self._start_ns + round(self._tick * self._period_ns), dropped)
        self._clock.sleep_until(flip.host_ns)
        return flip


class BlindDisplay:
    """Keeps a display's time on any clock and draws nothing.

    Nobody is watching, so on a busy machine it catches up and drops no frame.
    """

    name, latency_s, visible = "none", 0.0, False

    def __init__(
        self, clock: Clock, refresh_hz: float = 60.0, screen: Screen | None = None
    ) -> None:
        self.refresh_hz = refresh_hz
        self.screen = screen or Screen()
        self._metronome = Metronome(clock, refresh_hz, _CATCH_UP_S)
        self._keys: list[str] = []

    def show(self, frame: Frame) -> Flip:
        return self._metronome.wait()

    def press(self, *keys: str) -> None:
        """Type as a person would."""
        self._keys += keys

    def keys(self) -> list[str]:
        keys, self._keys = self._keys, []
        return keys

    def screenshot(self) -> NDArray[np.uint8]:
        raise NoDisplayError("this run draws nothing, so there is no picture: open a display")

    def close(self) -> None:
        self._keys.clear()
