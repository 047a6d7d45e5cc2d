"""The keyboard as a paradigm, and how its keys look."""

import string
import textwrap
from collections.abc import Iterator
from functools import cache, lru_cache
from typing import Any

from striate.bedside.writing.keys import COLUMNS, KEY_COUNT, ROWS, Action, Key, letter_page
from striate.display import Box, Disc, Frame, Group, Screen, Shape, SpellerView, Text
from striate.display.frame import AMBER, GREEN, PANEL, RED, WHITE, Colour
from striate.paradigms import Paradigm, load_paradigm
from striate.paradigms.patches import Point

WAKE_KEY = COLUMNS + 6
"""Far from the rest key, so that eyes which stay there do not wake the board again, and at 14 Hz,
far from the alpha rhythm of closed eyes."""

_KEY_DEG = (4.7, 2.8)
_GAP_DEG = (0.6, 0.65)
_BOARD_DEG = tuple(
    n * (key + gap) - gap for n, key, gap in zip((COLUMNS, ROWS), _KEY_DEG, _GAP_DEG, strict=True)
)
_LINE_CHARACTERS = 10
_STATUS_CHARACTERS = 190
_FIRST_PAGE = letter_page(string.ascii_lowercase, [f"word {number}" for number in range(1, 7)])
_SPOKEN: Colour = (140, 245, 175)
_COLOURS: dict[Action, Colour] = {
    Action.WORD: AMBER,
    Action.HELP: (255, 130, 130),
    Action.SPEAK: _SPOKEN,
    Action.YES: _SPOKEN,
    Action.NO: _SPOKEN,
    Action.PHRASE: _SPOKEN,
}


@cache
def keyboard_paradigm() -> Paradigm:
    """Labelled as the first page, which is what calibration shows and recordings store."""
    layout = {"columns": COLUMNS, "size_deg": list(_KEY_DEG), "gap_deg": list(_GAP_DEG)}
    return load_paradigm("grid", {"labels": [key.label for key in _FIRST_PAGE], **layout})


class KeyboardView(SpellerView):
    """The board with no labels of its own: they come as `extra`, by default the first page's.

    Labels cover part of the flicker, so calibration has to show them as spelling does.
    """

    def __init__(
        self, refresh_hz: float, screen: Screen, contrast: float, resting: bool = False
    ) -> None:
        bare = keyboard_paradigm().relabelled([""] * KEY_COUNT)
        super().__init__(bare, refresh_hz, screen, contrast, [WAKE_KEY] if resting else None)
        self._first_page = labels(_FIRST_PAGE)

    def frame(self, step: int | None = None, **marks: Any) -> Frame:
        return super().frame(step, **{"extra": self._first_page, **marks})


def labels(keys: tuple[Key, ...]) -> tuple[Shape, ...]:
    """A group for each row, so that new words lay out one row again and not the board."""
    return tuple(
        _row(first, keys[first : first + COLUMNS]) for first in range(0, KEY_COUNT, COLUMNS)
    )


def wake_marks(looks: int, needed: int) -> tuple[Shape, ...]:
    """The one key of a resting board, and under it a dot for each look that has counted."""
    x, y = keyboard_paradigm().targets[WAKE_KEY].gaze_deg
    dots = (
        Disc((x + k - (needed - 1) / 2, y - 2.2), 0.25, GREEN if k < looks else PANEL)
        for k in range(needed)
    )
    return Text("wake", (x, y), 0.95, halo=True), *dots


def message_line(text: str) -> tuple[Shape, ...]:
    """Over the board, large enough for a visitor to read along."""
    width_deg, y = _BOARD_DEG[0], _BOARD_DEG[1] / 2 + 1.3
    line, room_deg = text.replace("\n", " ") + "|", width_deg - 1
    return (
        Box((0, y), (width_deg, 1.85), corner_deg=0.3),
        Text(line, (-room_deg / 2, y), 1.35, WHITE, "left", room_deg, "tail"),
    )


def alarm_border(canvas_deg: Point) -> Box:
    return Box((0, 0), canvas_deg, RED, outline_deg=0.45)


def status_line(text: str, colour: Colour) -> Text:
    """Up to two lines under the board."""
    width_deg, at_deg = _BOARD_DEG[0], (0.0, -_BOARD_DEG[1] / 2 - 1.2)
    text = textwrap.shorten(text, _STATUS_CHARACTERS, placeholder="…")
    size_deg = 1.0 if len(text) < _STATUS_CHARACTERS / 3 else 0.75
    return Text(text, at_deg, size_deg, colour, width_deg=width_deg, overflow="wrap")


@lru_cache(maxsize=32)
def _row(first: int, keys: tuple[Key, ...]) -> Group:
    return Group(tuple(shape for k, key in enumerate(keys) for shape in _label(first + k, key)))


def _label(target: int, key: Key) -> Iterator[Shape]:
    at_deg = keyboard_paradigm().targets[target].gaze_deg
    if not key.label:
        return
    lines = [key.label]
    if " " in key.label:
        lines = textwrap.wrap(key.label, _LINE_CHARACTERS, max_lines=3, placeholder="…")
    size_deg = 1.5 if key.action is Action.CHARACTER else (0.95, 0.8, 0.7)[len(lines) - 1]
    colour, room_deg = _COLOURS.get(key.action, WHITE), 0.94 * _KEY_DEG[0]
    bold = key.action in (Action.CHARACTER, Action.HELP)
    yield Text("\n".join(lines), at_deg, size_deg, colour, width_deg=room_deg, bold=bold, halo=True)
