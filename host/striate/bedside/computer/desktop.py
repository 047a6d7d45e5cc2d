"""Operates and pictures the real desktop. It waits, so keep it off the frame loop."""

import sys
import time
from contextlib import ExitStack
from dataclasses import replace

import mss
import numpy as np
from PIL import Image

from striate.bedside.computer.inputs import Button, Input, KeyName
from striate.bedside.computer.requests import ComputerError, DesktopRequest, Pixel, Screenshot
from striate.bedside.writing.keys import Action
from striate.display.display import Area

_CHORDS: dict[Action, tuple[KeyName, ...]] = {
    Action.GO_BACK: ("alt", "left"),
    # Backwards, it reaches every window in turn. Forwards, it would only swap the last two.
    Action.NEXT_WINDOW: ("alt", "shift", "tab"),
    Action.DELETE: ("backspace",),
    Action.DELETE_WORD: ("ctrl", "backspace"),
}
_MAC_CHORDS: dict[Action, tuple[KeyName, ...]] = _CHORDS | {
    Action.GO_BACK: ("cmd", "["),
    Action.NEXT_WINDOW: ("cmd", "shift", "tab"),
    Action.DELETE_WORD: ("alt", "backspace"),
}
_NOTCHES = 5
_DRAG_STEPS = 12
_STEP_S = 0.03
_RESPONSE_S, _STILL_S, _LONGEST_S = 0.4, 0.25, 2.5
"""A picture is taken once a program has had time to respond and has stood still, or at last."""
_AROUND_PX = 24
_CHANGED_LEVELS = 48
_CHANGED_AT_CLICK, _CHANGED_WHILE_STILL = 0.08, 0.001
"""Shares of the pixels. A blinking text cursor stays under both."""


def monitors() -> list[Area]:
    with mss.MSS() as screens:
        found = screens.monitors[1:] or screens.monitors
        return list(dict.fromkeys(Area(*(own[name] for name in Area._fields)) for own in found))


def carry_out(request: DesktopRequest, area: Area, hands: Input) -> Screenshot | None:
    """`area` is the monitor that the person works on."""
    with mss.MSS() as screens:
        if seen := request.seen:
            now = _settled(screens, area)
            if any(_has_changed(seen, now, at) for at in (request.at, request.start) if at):
                return replace(now, refused=True)
        _operate(request, hands)
        if not request.wants_picture:
            return None
        time.sleep(_RESPONSE_S)
        return _settled(screens, area)


def _operate(request: DesktopRequest, hands: Input) -> None:
    if request.at:
        hands.move(request.start or request.at)
        time.sleep(_STEP_S)
    match request.action:
        case Action.CLICK | Action.DOUBLE_CLICK | Action.RIGHT_CLICK:
            button: Button = "right" if request.action is Action.RIGHT_CLICK else "left"
            for down in (True, False) * (1 + (request.action is Action.DOUBLE_CLICK)):
                hands.button(button, down)
                time.sleep(_STEP_S)
        case Action.SEND:
            hands.type(request.text)
        case Action.DROP if request.start and request.at:
            _drag(request.start, request.at, hands)
        case Action.SCROLL_UP | Action.SCROLL_DOWN:
            hands.scroll(_NOTCHES if request.action is Action.SCROLL_UP else -_NOTCHES)
        case action if action in _CHORDS:
            with ExitStack() as held:
                for name in (_MAC_CHORDS if sys.platform == "darwin" else _CHORDS)[action]:
                    hands.key(name, True)
                    held.callback(hands.key, name, False)
                    time.sleep(_STEP_S)


def _drag(start: Pixel, end: Pixel, hands: Input) -> None:
    """All in one go, so that no button is ever left down."""
    hands.button("left", True)
    try:
        for x, y in np.linspace(start, end, _DRAG_STEPS).round().astype(int).tolist():
            hands.move((x, y))
            time.sleep(_STEP_S)
    finally:
        hands.button("left", False)


def _settled(screens: mss.MSS, area: Area) -> Screenshot:
    until_s, image = time.monotonic() + _LONGEST_S, _grab(screens, area)
    while time.monotonic() < until_s:
        time.sleep(_STILL_S)
        before, image = image, _grab(screens, area)
        if _changed_share(before.reduce(4), image.reduce(4), 8) <= _CHANGED_WHILE_STILL:
            break
    return Screenshot(image, area, len(monitors()))


def _grab(screens: mss.MSS, area: Area) -> Image.Image:
    """A Retina screen has more pixels than its mouse has places."""
    shot = screens.grab(area._asdict())
    if not (shot.width and shot.height):
        raise ComputerError("the monitor gave no picture")
    image = Image.frombytes("RGB", (shot.width, shot.height), shot.raw, "raw", "BGRX")
    return image.resize((area.width, area.height))


def _has_changed(seen: Screenshot, now: Screenshot, at: Pixel) -> bool:
    x, y = at[0] - seen.area.left, at[1] - seen.area.top
    box = x - _AROUND_PX, y - _AROUND_PX, x + _AROUND_PX, y + _AROUND_PX
    share = _changed_share(seen.image.crop(box), now.image.crop(box), _CHANGED_LEVELS)
    return seen.area != now.area or share > _CHANGED_AT_CLICK


def _changed_share(one: Image.Image, other: Image.Image, levels: int) -> float:
    apart = np.abs(np.asarray(one, np.int16) - np.asarray(other))
    return float((apart.max(axis=2) > levels).mean())
