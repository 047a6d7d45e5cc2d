"""How the desktop looks on its board."""

from collections.abc import Iterator
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray
from PIL import Image as Pillow

from striate.bedside.computer.board import COLUMNS, PICTURE_DEG, REGIONS, ROWS
from striate.bedside.computer.pointer import DesktopPage
from striate.bedside.computer.requests import Pixel, Screenshot
from striate.bedside.computer.zoom import View
from striate.display import Box, Disc, Image, Line, Shape
from striate.display.frame import AMBER, BLACK, BLUE, MUTED, RED, WHITE, Colour

_MOST_INK = 0.15
"""The share of a region's flicker that its text and edges may cover, as a label does of a key's."""
_LEAST_RANGE = 96
"""Of grey levels to an opaque ink, so that white on an almost white background is none."""
_WIDEST_PX = 2048
_ARM_DEG = 0.3, 1.3


def desktop_shapes(page: DesktopPage, px_per_deg: float, flickering: bool) -> Iterator[Shape]:
    """To be drawn over the patches. While no region flickers, the picture is shown as it is."""
    depth = page.layout.paradigm.depth * flickering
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
    size_px = COLUMNS * cell_px[0], ROWS * cell_px[1]
    left, top = view.left - shot.area.left, view.top - shot.area.top
    x, y = int(np.floor(left)), int(np.floor(top))
    part = shot.image.crop((x, y, x + int(view.width) + 2, y + int(view.height) + 2))
    box = left - x, top - y, left - x + view.width, top - y + view.height
    picture = part.resize(size_px, Pillow.Resampling.BICUBIC, box)
    pixels = (
        _over_flicker(picture, cell_px, depth) if depth else np.asarray(picture.convert("RGBA"))
    )
    return Image(pixels, (0, 0), PICTURE_DEG, premultiplied=True)


def _over_flicker(
    picture: Pillow.Image, cell_px: tuple[int, int], depth: float
) -> NDArray[np.uint8]:
    """(rows, columns, 4) premultiplied. The flicker takes the place of each region's background.

    A pixel is split into that background and the thinnest ink that explains the rest of it. What
    a dim light leaves of the screen's range shows the picture itself.
    """
    colours = np.array([np.asarray(band) for band in picture.split()], np.float32)
    colours = colours.reshape(3, ROWS, cell_px[1], COLUMNS, cell_px[0])
    background = np.median(colours[:, :, ::8, :, ::8], axis=(2, 4), keepdims=True)
    darker, lighter = (1 / np.maximum(own, _LEAST_RANGE) for own in (background, 255 - background))
    apart = colours - background
    opacity = np.maximum(apart * lighter, apart * -darker).max(axis=0)
    kept = _MOST_INK / np.maximum(opacity.mean(axis=(1, 3), keepdims=True), _MOST_INK)
    light = (1 - depth) * colours + depth * kept * (apart + opacity * background)
    bands = (own.clip(0, 255).astype(np.uint8) for own in (*light, 255 * kept * opacity))
    return np.stack(list(bands), axis=-1).reshape(picture.height, picture.width, 4)


def _cross(view: View, place: Pixel, colour: Colour) -> Iterator[Shape]:
    """Its middle is open, so that it hides nothing of the target."""
    x = ((place[0] + 0.5 - view.left) / view.width - 0.5) * PICTURE_DEG[0]
    y = (0.5 - (place[1] + 0.5 - view.top) / view.height) * PICTURE_DEG[1]
    for width_deg, ink in (0.26, WHITE), (0.14, colour):
        yield Disc((x, y), 0.6 * width_deg, ink)
        for across, up in (1, 0), (0, 1), (-1, 0), (0, -1):
            start, end = ((x + across * arm, y + up * arm) for arm in _ARM_DEG)
            yield Line(start, end, width_deg, ink)
