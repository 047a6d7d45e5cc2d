"""How the desktop looks on its board."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PIL import Image as Pillow
from PIL import ImageChops

from striate.bedside.computer.board import COLUMNS, DEPTH, PICTURE_DEG, REGIONS, ROWS
from striate.bedside.computer.pointer import DesktopPage
from striate.bedside.computer.requests import Pixel, Screenshot
from striate.bedside.computer.zoom import View
from striate.display import Box, Disc, Image, Line, Shape
from striate.display.frame import AMBER, BLACK, BLUE, MUTED, RED, WHITE, Colour

_MOST_INK = 0.15
"""The share of a region's flicker that its text and edges may cover, as a label does of a key's."""
_INK_LEVELS = 96
"""What differs from its region's background by so many grey levels is opaque."""
_WIDEST_PX = 2048
_ARM_DEG = 0.3, 1.3


def desktop_shapes(page: DesktopPage, px_per_deg: float, flickering: bool) -> Iterator[Shape]:
    """To be drawn over the patches. While no region flickers, the picture is shown as it is."""
    depth = min(DEPTH, page.layout.paradigm.depth) * flickering
    width_px = min(PICTURE_DEG[0] * px_per_deg, _WIDEST_PX)
    cell_px = round(width_px / COLUMNS), round(width_px * PICTURE_DEG[1] / PICTURE_DEG[0] / ROWS)
    yield _image(page.shot, page.view, cell_px, depth)
    yield Box((0, 0), (PICTURE_DEG[0] + 0.1, PICTURE_DEG[1] + 0.1), MUTED, 0.05)
    for target, key in zip(page.layout.paradigm.targets[:REGIONS], page.keys, strict=False):
        if flickering and key.action.value:
            yield Disc(target.gaze_deg, 0.2, BLACK)
            yield Disc(target.gaze_deg, 0.14, AMBER)
    for place, colour in (page.held, BLUE), (page.aim, RED):
        if place and page.view.holds(*place):
            yield from _cross(page.view, place, colour)


@lru_cache(maxsize=2)
def _image(shot: Screenshot, view: View, cell_px: tuple[int, int], depth: float) -> Image:
    """The flicker's light is added to a dimmed picture, and what stands out covers both."""
    size_px = COLUMNS * cell_px[0], ROWS * cell_px[1]
    left, top = view.left - shot.area.left, view.top - shot.area.top
    x, y = int(np.floor(left)), int(np.floor(top))
    part = shot.image.crop((x, y, x + int(view.width) + 2, y + int(view.height) + 2))
    box = left - x, top - y, left - x + view.width, top - y + view.height
    picture = part.resize(size_px, Pillow.Resampling.BICUBIC, box)
    ink = Pillow.fromarray(_ink(picture, cell_px)) if depth else Pillow.new("L", size_px, 255)
    shares = ink.point([round(255 * (1 - depth) + depth * level) for level in range(256)])
    dimmed = ImageChops.multiply(picture, shares.convert("RGB"))
    dimmed.putalpha(ink)
    return Image(np.asarray(dimmed), (0, 0), PICTURE_DEG, premultiplied=True)


def _ink(picture: Pillow.Image, cell_px: tuple[int, int]) -> NDArray[np.uint8]:
    """(rows, columns) opacity."""
    grey = np.asarray(picture.convert("L"), np.float32)
    cells = grey.reshape(ROWS, cell_px[1], COLUMNS, cell_px[0])
    background = np.median(cells[:, ::4, :, ::4], axis=(1, 3), keepdims=True)
    ink = np.minimum(np.abs(cells - background) / _INK_LEVELS, 1)
    ink *= 255 * _MOST_INK / np.maximum(ink.mean(axis=(1, 3), keepdims=True), _MOST_INK)
    opacity: NDArray[np.uint8] = ink.astype(np.uint8).reshape(grey.shape)
    return opacity


def _cross(view: View, place: Pixel, colour: Colour) -> Iterator[Shape]:
    """Its middle is open, so that it hides nothing of the target."""
    x = ((place[0] + 0.5 - view.left) / view.width - 0.5) * PICTURE_DEG[0]
    y = (0.5 - (place[1] + 0.5 - view.top) / view.height) * PICTURE_DEG[1]
    for width_deg, ink in (0.26, WHITE), (0.14, colour):
        yield Disc((x, y), 0.6 * width_deg, ink)
        for across, up in (1, 0), (0, 1), (-1, 0), (0, -1):
            start, end = ((x + across * arm, y + up * arm) for arm in _ARM_DEG)
            yield Line(start, end, width_deg, ink)
