"""How likely each region is to hold the next click."""

from collections.abc import Sequence

import numpy as np
from PIL import ImageChops, ImageFilter

from striate.arrays import Floats
from striate.bedside.computer.requests import Pixel, Screenshot
from striate.bedside.computer.zoom import View

_CELL_PX = 4
_EDGE = 24
"""A step of so many grey levels between neighbouring pixels is the edge of something."""
_COLOURED, _COLOUR_WEIGHT = 30, 3.0
_AROUND_CELLS = 8
_EVEN, _PICTURE, _HABIT = 0.25, 0.75, 0.5
_HABIT_CLICKS = 2
"""With so many earlier clicks in view, they have half of their full weight."""


def clickable(shot: Screenshot) -> Floats:
    """(rows, columns) a weight for each cell of the picture.

    Whatever can be clicked has edges. Links and icons are often coloured, and a button tends to
    stand alone, whereas running text is grey and crowded.
    """
    grey = shot.image.convert("L")
    steps = ImageChops.difference(grey, ImageChops.offset(grey, 1, 1))
    edges = (
        steps.point([0] * _EDGE + [255] * (256 - _EDGE)).reduce(_CELL_PX).point([0] + [255] * 255)
    )
    around = ImageFilter.BoxBlur(_AROUND_CELLS)
    colours = shot.image.reduce(_CELL_PX)
    # A coloured background marks nothing.
    apart = np.asarray(colours, np.int16) - np.asarray(colours.filter(around))
    weights = (
        np.asarray(edges) / 255 * np.where(np.ptp(apart, axis=2) > _COLOURED, _COLOUR_WEIGHT, 1.0)
    )
    found: Floats = weights / np.sqrt(np.asarray(edges.filter(around)) / 255 + 0.01)
    return found


def region_chances(
    view: View, shot: Screenshot, weights: Floats, clicks: Sequence[Pixel]
) -> Floats:
    """(regions,) probabilities, from the `clickable` weights and from earlier clicks."""
    regions, (left, top, _, _) = view.regions(), shot.area

    def cells(start: float, length: float) -> slice:
        return slice(*(max(0, round(at / _CELL_PX)) for at in (start, start + length)))

    seen = [weights[cells(r.top - top, r.height), cells(r.left - left, r.width)] for r in regions]
    pictured = np.array([own.sum() for own in seen]) + 1e-9
    earlier = np.array([sum(region.holds(*click) for click in clicks) for region in regions])
    chances: Floats = _EVEN / len(regions) + _PICTURE * pictured / pictured.sum()
    chances += _HABIT * earlier / (earlier.sum() + _HABIT_CLICKS)
    return chances / float(chances.sum())
