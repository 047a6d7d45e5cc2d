"""The rules of painting: what a movement and a click do. Nothing here draws or waits."""

import math
from dataclasses import dataclass

from striate.paradigms.patches import Point
from striate.tracking.painting.picture import MOST_POINTS, SIZE_PX, Painting, Stroke

FIELD_PX = 1680, 800
"""The picture, and a column of tools on either side of it."""
BUTTON_PX = 124, 140
COLOURS = {
    "white": "#f4f1ea",
    "yellow": "#ffd23f",
    "orange": "#ff8c42",
    "red": "#ff4d5e",
    "violet": "#b980ff",
    "blue": "#4aa3ff",
    "green": "#4cd47a",
    "brown": "#b98354",
}
WIDTHS = {"thin": 7.0, "thick": 22.0}
PENS = "freehand", "straight"

_SPACING_PX = 6.0
_SLACK_PX = 14.0
"""A freehand pen trails the cursor by this much, which irons out its wobble."""
_SNAP_PX = 45.0
"""A straight line that starts or ends this near the end of another is joined to it."""


@dataclass(frozen=True)
class Tool:
    name: str
    centre: Point


def _columns(names: list[str], left_px: float) -> list[Tool]:
    return [
        Tool(name, (left_px + 136 * (k % 2), 320 - 160 * (k // 2))) for k, name in enumerate(names)
    ]


TOOLS = (
    *_columns(list(COLOURS), -766),
    *_columns([*PENS, *WIDTHS, "undo", "redo", "save", "pause"], 630),
)


def on_picture(place: Point) -> bool:
    return abs(place[0]) <= SIZE_PX[0] / 2


def tool_at(place: Point) -> Tool | None:
    """Beside the picture, the nearest tool: a click between two is not wasted."""
    return None if on_picture(place) else min(TOOLS, key=lambda tool: math.dist(tool.centre, place))


class Studio:
    """A click on the picture puts the pen down or lifts it; a click beside it uses a tool."""

    def __init__(self, picture: Painting) -> None:
        self.strokes = picture.strokes
        """Those that are finished."""
        self.colour, self.width, self.pen = "white", "thin", "freehand"
        self.paused = False
        """While it is, only the pause tool answers."""
        self.wet: Stroke | None = None
        """The stroke being drawn, while the pen is down."""
        self.message = ""
        self._undone: list[Stroke] = []
        self._room = MOST_POINTS - picture.points

    @property
    def picture(self) -> Painting:
        return Painting(strokes=(*self.strokes, self.wet) if self.wet else self.strokes)

    def move(self, place: Point) -> None:
        if (wet := self.wet) is None:
            return
        if not on_picture(place):
            self.lift()
        elif self.pen == "straight":
            self._redraw(wet, (wet.points[0], self._snapped(place)))
        elif (distance := math.dist(wet.points[-1], place)) >= _SLACK_PX + _SPACING_PX:
            (x, y), pulled = wet.points[-1], 1 - _SLACK_PX / distance
            pen = x + pulled * (place[0] - x), y + pulled * (place[1] - y)
            self._redraw(wet, (*wet.points, _rounded(pen)))

    def click(self, place: Point) -> Tool | None:
        """The tool that was used, if one was."""
        tool = tool_at(place)
        if self.paused and not (tool and tool.name == "pause"):
            return None
        self.message = ""
        if tool:
            self._use(tool.name)
        elif self.wet:
            self.lift()
        else:
            start = self._snapped(place) if self.pen == "straight" else _rounded(place)
            self._redraw(Stroke(COLOURS[self.colour], WIDTHS[self.width], ()), (start,))
        return tool

    def lift(self) -> None:
        if self.wet:
            self._add(self.wet)
            self.wet, self._undone = None, []

    def _add(self, stroke: Stroke) -> None:
        self.strokes += (stroke,)
        self._room -= len(stroke.points)

    def _redraw(self, stroke: Stroke, points: tuple[Point, ...]) -> None:
        if len(points) > self._room:
            self.lift()
            self.message = "The picture is full: undo, or start another."
        elif points != stroke.points:
            self.wet = Stroke(stroke.colour, stroke.width, points)

    def _snapped(self, place: Point) -> Point:
        ends = [stroke.points[end] for stroke in self.strokes[-200:] for end in (0, -1)]
        near = [end for end in ends if math.dist(end, place) <= _SNAP_PX]
        return min(near, key=lambda end: math.dist(end, place), default=_rounded(place))

    def _use(self, name: str) -> None:
        self.lift()
        if name in COLOURS:
            self.colour = name
        elif name in WIDTHS:
            self.width = name
        elif name in PENS:
            self.pen = name
        elif name == "pause":
            self.paused = not self.paused
        elif name == "undo" and self.strokes:
            self._undone.append(self.strokes[-1])
            self._room += len(self.strokes[-1].points)
            self.strokes = self.strokes[:-1]
        elif name == "redo" and self._undone:
            self._add(self._undone.pop())


def _rounded(place: Point) -> Point:
    return round(place[0], 1), round(place[1], 1)
