"""Turns each overlay shape into the one thing that is drawn: a rounded, textured quad."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from striate.display.frame import WHITE, Box, Colour, Disc, Image, Line, Text
from striate.display.lettering import Sprite, lay_out
from striate.paradigms.patches import Point

Region = tuple[float, float, float, float]
"""Left, top, right and bottom in a texture, from 0 to 1."""

_UNTEXTURED: Region = (-1, -1, -1, -1)


class Quad(NamedTuple):
    """Four vertex attributes; lengths are pixels from the bottom left."""

    place: tuple[float, float, float, float]
    """The centre, and half the size."""
    form: tuple[float, float, float, float]
    """The cosine and sine of its turn, the corners' radius, and the outline's width or 0."""
    colour: tuple[float, ...]
    region: Region = _UNTEXTURED


@dataclass(frozen=True)
class ScreenProjection:
    """From degrees to pixels."""

    size_px: tuple[int, int]
    px_per_deg: float

    def point(self, point_deg: Point) -> Point:
        (x, y), (width, height) = point_deg, self.size_px
        return width / 2 + x * self.px_per_deg, height / 2 + y * self.px_per_deg

    def place(self, centre_deg: Point, size_deg: Point) -> tuple[float, float, float, float]:
        half = self.px_per_deg / 2
        return *self.point(centre_deg), size_deg[0] * half, size_deg[1] * half


def solid_quad(shape: Box | Disc | Line, projection: ScreenProjection) -> Quad:
    scale, colour = projection.px_per_deg, _premultiplied(shape.colour)
    if isinstance(shape, Line):
        (x0, y0), (x1, y1) = shape.start_deg, shape.end_deg
        angle, width = math.atan2(y1 - y0, x1 - x0), max(shape.width_deg, 1 / scale)
        size = math.hypot(x1 - x0, y1 - y0) + width, width
        place = projection.place(((x0 + x1) / 2, (y0 + y1) / 2), size)
        return Quad(place, (math.cos(angle), math.sin(angle), place[3], 0), colour)
    if isinstance(shape, Disc):
        size, corner = (2 * shape.radius_deg, 2 * shape.radius_deg), shape.radius_deg
    else:
        size, corner = shape.size_deg, min(shape.corner_deg, min(shape.size_deg) / 2)
    outline = max(1.0, shape.outline_deg * scale) if shape.outline_deg else 0.0
    return Quad(projection.place(shape.centre_deg, size), (1, 0, corner * scale, outline), colour)


def image_quad(image: Image, projection: ScreenProjection) -> Quad:
    place = projection.place(image.centre_deg, image.size_deg)
    return Quad(place, (1, 0, 0, 0), _premultiplied(WHITE), (0, 0, 1, 1))


def text_quads(
    text: Text, projection: ScreenProjection, limit_px: int, store: Callable[[Sprite], Region]
) -> Iterator[Quad]:
    """A quad for each line that is on the screen, on whole pixels so that it stays sharp."""
    x, y = projection.point(text.at_deg)
    for sprite, right, down in lay_out(text, projection.px_per_deg, limit_px):
        rows, columns, _ = sprite.pixels.shape
        left, top = round(x + right) + sprite.left_px, round(y - down) - sprite.top_px
        if 0 < top < projection.size_px[1] + rows:
            place = left + columns / 2, top - rows / 2, columns / 2, rows / 2
            yield Quad(place, (1, 0, 0, 0), _premultiplied(text.colour), store(sprite))


def _premultiplied(colour: Colour) -> tuple[float, ...]:
    opacity = (*colour, 255)[3] / 255
    return *(part / 255 * opacity for part in colour[:3]), opacity
