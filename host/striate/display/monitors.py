"""Lists the monitors, and picks the one that the person looks at."""

import sys
from collections.abc import Sequence
from typing import Any

from striate.display.display import DisplayError

_RATES_HZ = (20, 520)
_RATE_TOLERANCE = 0.03


def list_monitors() -> list[Any]:
    """pyglet's screens: the main one, and then the others from left to right."""
    import pyglet.display

    display = pyglet.display.get_display()
    main = display.get_default_screen()
    return sorted(
        (screen for screen in display.get_screens() if screen.width and screen.height),
        key=lambda screen: ((screen.x, screen.y) != (main.x, main.y), screen.x, screen.y),
    )


def describe(monitors: Sequence[Any]) -> str:
    return ", ".join(
        f"{number} is {_name(monitor) or 'a screen'} of {monitor.width}x{monitor.height}"
        for number, monitor in enumerate(monitors, 1)
    )


def choose(monitors: Sequence[Any], wanted: str | None) -> int:
    """The index of the monitor with this number (from 1) or name; by default the main one."""
    if not wanted:
        return 0
    for index, monitor in enumerate(monitors):
        if wanted.casefold() in (str(index + 1), _name(monitor).casefold()):
            return index
    raise DisplayError(
        f"there is no monitor {wanted[:40]!r} ({describe(monitors)}): plug it in and extend the "
        "desktop onto it, or give --monitor one of these"
    )


def width_px(monitor: Any) -> float:
    """macOS gives a monitor's size in points, each of which is two pixels on a Retina screen."""
    return float(monitor.width * (monitor.get_scale() if sys.platform == "darwin" else 1))


def contradicting_rate_hz(monitor: Any, flips_hz: float) -> float | None:
    """The monitor's own rate, if flips at `flips_hz` cannot each last as many of its refreshes."""
    mode = monitor.get_mode()
    own_hz = float(getattr(mode, "rate", 0) or 0)
    if not _RATES_HZ[0] <= own_hz <= _RATES_HZ[1]:
        return None
    refreshes = own_hz / flips_hz
    return own_hz if abs(refreshes / max(1, round(refreshes)) - 1) > _RATE_TOLERANCE else None


def _name(monitor: Any) -> str:
    name = str(monitor.get_monitor_name())
    return "" if name == "Unknown" else name
