"""What one flip shows. Places and sizes are degrees from the screen's centre, x right and y up."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from striate.arrays import Floats
from striate.paradigms.patches import Patches, Point

Colour = tuple[int, int, int] | tuple[int, int, int, int]
"""Red, green, blue and optionally opacity, from 0 to 255."""

BLACK: Colour = (0, 0, 0)
WHITE: Colour = (255, 255, 255)
MUTED: Colour = (160, 168, 180)
PANEL: Colour = (28, 32, 40)
RED: Colour = (255, 64, 64)
AMBER: Colour = (255, 190, 60)
GREEN: Colour = (70, 205, 125)
BLUE: Colour = (70, 150, 255)

PAGE_DEG: Point = (44.0, 24.75)
"""A 24-inch screen from 70 cm. Text on it reads at 800x480 from a size of 0.75 degrees."""


@dataclass(frozen=True)
class Text:
    """Plain text, centred vertically on `at_deg`. A newline starts another line."""

    text: str
    at_deg: Point
    size_deg: float = 1.0
    """The font size."""
    colour: Colour = WHITE
    align: Literal["left", "centre", "right"] = "centre"
    width_deg: float | None = None
    """The most room that it may take."""
    overflow: Literal["shrink", "wrap", "tail"] = "shrink"
    """What happens beyond that: a smaller font, more lines, or only the end is shown."""
    bold: bool = False
    halo: bool = False
    """A dark edge, which keeps it legible on flicker."""


@dataclass(frozen=True)
class Box:
    centre_deg: Point
    size_deg: Point
    colour: Colour = PANEL
    outline_deg: float = 0.0
    """The width of its border, drawn inwards; 0 fills it."""
    corner_deg: float = 0.0
    key: str = ""
    """It is a button: a click on it presses this key, or these, with spaces between them."""


@dataclass(frozen=True)
class Disc:
    centre_deg: Point
    radius_deg: float
    colour: Colour = WHITE
    outline_deg: float = 0.0
    """The width of its rim, drawn inwards; 0 fills it."""


@dataclass(frozen=True)
class Line:
    """A stroke with round ends."""

    start_deg: Point
    end_deg: Point
    width_deg: float = 0.1
    colour: Colour = WHITE


@dataclass(frozen=True, eq=False)
class Image:
    """Sent to the graphics card once an object: make a new one when the pixels change."""

    pixels: NDArray[np.uint8]
    """(rows, columns, 4) RGBA, top row first."""
    centre_deg: Point
    size_deg: Point
    premultiplied: bool = False
    """The colours are added as they are, and the opacity only hides what lies under them."""


@dataclass(frozen=True, eq=False)
class Group:
    """Shapes prepared once for as long as this object is kept: hundreds cost as little as one."""

    shapes: tuple["Shape", ...]


Shape = Text | Box | Disc | Line | Image | Group


@dataclass(frozen=True, eq=False)
class Frame:
    """Drawn in order on black: underlay, patches, overlay. `Frame()` is a blank screen."""

    patches: Patches | None = None
    luminance: Floats = field(default_factory=lambda: np.zeros(0))
    """(patches,) in [0, 1]. Not to be changed once shown."""
    overlay: tuple[Shape, ...] = ()
    underlay: tuple[Shape, ...] = ()
    offset_deg: Point = (0.0, 0.0)
    """Moves the patches, and nothing else."""
    field_deg: Point | None = None
    """The size of a centred rectangle outside which no patch is drawn."""
    canvas_deg: Point = PAGE_DEG
    """The size of the centred rectangle that is scaled to fit the screen."""
    flickering: bool = False
    onset: bool = False
    """Whether the photodiode patch is lit, as it is for the first frames of a trial."""

    def clicked(self, at_deg: Point) -> list[str]:
        """What a click there gives: "click" and the keys of the topmost button, or else "touch"."""
        for box in reversed(list(buttons(self.overlay))):
            apart = np.abs(np.subtract(at_deg, box.centre_deg))
            if (2 * apart <= box.size_deg).all():
                return ["click", *box.key.split()]
        return ["touch"]


def buttons(shapes: tuple[Shape, ...]) -> Iterator[Box]:
    for shape in shapes:
        if isinstance(shape, Group):
            yield from buttons(shape.shapes)
        elif isinstance(shape, Box) and shape.key:
            yield shape
