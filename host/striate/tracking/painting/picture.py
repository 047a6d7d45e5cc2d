"""A painting, and its SVG and PNG. Places are pixels from its centre, x right and y up."""

import io
from typing import Annotated

import msgspec
from msgspec import Meta
from PIL import Image, ImageDraw

FORMAT = 1
SIZE_PX = 1100, 800
MOST_POINTS = 50_000
BACKGROUND = "#14171d"

_SUPERSAMPLING = 3

_Coordinate = Annotated[float, Meta(ge=-10_000, le=10_000)]


class Stroke(msgspec.Struct, frozen=True):
    colour: Annotated[str, Meta(pattern=r"\A#[0-9a-f]{6}\Z")]
    width: Annotated[float, Meta(ge=1, le=200)]
    points: Annotated[tuple[tuple[_Coordinate, _Coordinate], ...], Meta(min_length=1)]


class Painting(msgspec.Struct, frozen=True):
    striate_painting: int = FORMAT
    strokes: tuple[Stroke, ...] = ()

    @property
    def points(self) -> int:
        return sum(len(stroke.points) for stroke in self.strokes)


def to_svg(picture: Painting) -> bytes:
    width, height = SIZE_PX
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}">',
        f'<rect width="{width}" height="{height}" fill="{BACKGROUND}"/>',
        '<g fill="none" stroke-linecap="round" stroke-linejoin="round">',
    ]
    for stroke in picture.strokes:
        # A single point is given twice, which draws a dot.
        points = stroke.points * 2 if len(stroke.points) == 1 else stroke.points
        listed = " ".join(f"{width / 2 + x:.1f},{height / 2 - y:.1f}" for x, y in points)
        pen = f'stroke="{stroke.colour}" stroke-width="{stroke.width:g}"'
        lines.append(f'<polyline {pen} points="{listed}"/>')
    return "\n".join([*lines, "</g>", "</svg>", ""]).encode()


def to_png(picture: Painting) -> bytes:
    (width, height), scale = SIZE_PX, _SUPERSAMPLING
    image = Image.new("RGB", (scale * width, scale * height), BACKGROUND)
    pen = ImageDraw.Draw(image)
    for stroke in picture.strokes:
        points = [(scale * (width / 2 + x), scale * (height / 2 - y)) for x, y in stroke.points]
        radius = scale * stroke.width / 2
        pen.line(points, stroke.colour, round(2 * radius))
        for x, y in points:
            pen.ellipse((x - radius, y - radius, x + radius, y + radius), stroke.colour)
    content = io.BytesIO()
    image.reduce(scale).save(content, "PNG")
    return content.getvalue()
