"""How a layout's keys, the message and the status look."""

import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from typing import Any

from striate.bedside.boards.layout import Layout
from striate.bedside.writing.keys import Action, Key
from striate.display import Box, Disc, Frame, Group, Screen, Shape, SpellerView, Text
from striate.display.frame import AMBER, GREEN, PANEL, RED, WHITE, Colour
from striate.paradigms import Target

_KEYS_A_GROUP = 8
_LINE_CHARACTERS = 10
_STATUS_CHARACTERS = 190
_SPOKEN: Colour = (140, 245, 175)
_COLOURS: dict[Action, Colour] = {
    Action.WORD: AMBER,
    Action.HELP: (255, 130, 130),
    Action.SPEAK: _SPOKEN,
    Action.YES: _SPOKEN,
    Action.NO: _SPOKEN,
    Action.PHRASE: _SPOKEN,
}


class KeyboardView(SpellerView):
    """The board with no labels of its own: they come as `extra`, by default the first page's.

    Labels cover part of the flicker, so calibration has to show them as spelling does.
    """

    def __init__(
        self,
        layout: Layout,
        refresh_hz: float,
        screen: Screen,
        contrast: float,
        resting: bool = False,
    ) -> None:
        bare = layout.paradigm.relabelled([""] * layout.count)
        super().__init__(bare, refresh_hz, screen, contrast, [layout.wake_key] if resting else None)
        self.layout = layout
        self._board_deg = bare.patches.bounds_deg()[1]
        self._first_page = self.labels(layout.first_page)

    def frame(
        self, step: int | None = None, *, order: Sequence[int] | None = None, **marks: Any
    ) -> Frame:
        """With `order`, patch k flickers as patch `order[k]` otherwise does."""
        frame = super().frame(step, **{"extra": self._first_page, **marks})
        if order is None or not frame.flickering:
            return frame
        return replace(frame, luminance=frame.luminance[list(order)])

    def labels(self, keys: tuple[Key, ...]) -> tuple[Shape, ...]:
        """In groups, so that new words lay out one row again and not the board."""
        pairs = tuple(zip(self.layout.paradigm.targets, keys, strict=True))
        starts = range(0, len(keys), _KEYS_A_GROUP)
        return tuple(_group(pairs[first : first + _KEYS_A_GROUP]) for first in starts)

    def wake_marks(self, looks: int, needed: int) -> tuple[Shape, ...]:
        """The one key of a resting board, and under it a dot for each look that has counted."""
        x, y = self.paradigm.targets[self.layout.wake_key].gaze_deg
        dots = (
            Disc((x + k - (needed - 1) / 2, y - 2.2), 0.25, GREEN if k < looks else PANEL)
            for k in range(needed)
        )
        return Text("wake", (x, y), 0.95, halo=True), *dots

    def message_line(self, text: str) -> tuple[Shape, ...]:
        """Over the board, large enough for a visitor to read along."""
        width_deg, y = self._board_deg[0], self._board_deg[1] / 2 + 1.3
        line, room_deg = text.replace("\n", " ") + "|", width_deg - 1
        return (
            Box((0, y), (width_deg, 1.85), corner_deg=0.3),
            Text(line, (-room_deg / 2, y), 1.35, WHITE, "left", room_deg, "tail"),
        )

    def alarm_border(self) -> Box:
        return Box((0, 0), self.canvas_deg, RED, outline_deg=0.45)

    def status_line(self, text: str, colour: Colour) -> Text:
        """Up to two lines under the board."""
        width_deg, at_deg = self._board_deg[0], (0.0, -self._board_deg[1] / 2 - 1.2)
        text = textwrap.shorten(text, _STATUS_CHARACTERS, placeholder="…")
        size_deg = 1.0 if len(text) < _STATUS_CHARACTERS / 3 else 0.75
        return Text(text, at_deg, size_deg, colour, width_deg=width_deg, overflow="wrap")


@lru_cache(maxsize=64)
def _group(pairs: tuple[tuple[Target, Key], ...]) -> Group:
    return Group(tuple(shape for target, key in pairs for shape in _label(target, key)))


def _label(target: Target, key: Key) -> Iterator[Shape]:
    if not key.label:
        return
    lines, at_deg = [key.label], target.gaze_deg
    if " " in key.label:
        lines = textwrap.wrap(key.label, _LINE_CHARACTERS, max_lines=3, placeholder="…")
    size_deg = 1.5 if key.action is Action.CHARACTER else (0.95, 0.8, 0.7)[len(lines) - 1]
    colour, room_deg = _COLOURS.get(key.action, WHITE), 0.94 * target.size_deg[0]
    bold = key.action in (Action.CHARACTER, Action.HELP)
    yield Text("\n".join(lines), at_deg, size_deg, colour, width_deg=room_deg, bold=bold, halo=True)
