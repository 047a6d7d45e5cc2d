"""What a user chooses about the display."""

import math
import re
from dataclasses import dataclass

from striate.display.display import DisplayError

_SIDE_PX = (240, 4096)


@dataclass(frozen=True)
class DisplaySettings:
    """Where to draw, and how large the screen is for the person."""

    offscreen: bool = False
    """Draw with EGL into memory, paced by the clock; needs no screen."""
    fullscreen: bool = True
    size_px: tuple[int, int] | None = None
    """Of a window or an off-screen picture."""
    width_cm: float | None = None
    """Of the screen's lit area. If unknown, what is drawn on is taken to be 44 degrees wide."""
    distance_cm: float = 70.0
    """From the eyes to the screen."""
    allow_unlocked: bool = False
    """Flicker even without vertical sync, paced by the clock."""
    unlocked_hz: float = 60.0
    """The pace off screen or without vertical sync."""
    photodiode: bool = False
    """Light a square in the bottom left corner at each trial's onset."""
    monitor: str | None = None
    """Its number, from 1 for the main one, or its name. `striate doctor` lists them."""

    def __post_init__(self) -> None:
        ranges = [
            ("the screen's width in cm", self.width_cm, 5, 1000),
            ("the viewing distance in cm", self.distance_cm, 10, 1000),
            ("the refresh rate in Hz", self.unlocked_hz, 20, 520),
            *(("a side in pixels", side, *_SIDE_PX) for side in self.size_px or ()),
        ]
        for name, value, low, high in ranges:
            if value is not None and not low <= value <= high:
                raise DisplayError(f"{name} is {value:g}: it must be from {low} to {high}")

    @property
    def screen_width_deg(self) -> float | None:
        """At the scale of the screen's centre, which is used everywhere."""
        if self.width_cm is None:
            return None
        return math.degrees(self.width_cm / self.distance_cm)


def parse_size_px(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d{1,6})x(\d{1,6})", text.strip().lower())):
        raise DisplayError(f"the size is {text!r}: write it in pixels, as in 1920x1080")
    return int(match[1]), int(match[2])
