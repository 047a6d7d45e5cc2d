"""Turns a line of any script into glyphs from left to right, and those into pixels."""

import unicodedata
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby
from typing import NamedTuple

import numpy as np
import regex
import uharfbuzz as hb
from numpy.typing import NDArray

from striate.display import bidi
from striate.display.fonts import font_for

_LONE_ARABIC_MARK = regex.compile(r"(?<!\S)(?=[\u064b-\u065f])")
_LONE_MARK = regex.compile(r"(?<!\S)(?=\p{M})")
_CARRIER = "\N{DOTTED CIRCLE}"
"""What a vowel sign is shown on when it stands alone, as on its key."""


class Glyph(NamedTuple):
    font: hb.Font
    number: int
    x_em: float
    y_em: float


@dataclass(frozen=True)
class ShapedLine:
    glyphs: tuple[Glyph, ...]
    width_em: float


class _Style(NamedTuple):
    """What the characters that are shaped together have in common."""

    level: int
    font: hb.Font
    script: str


@lru_cache(maxsize=256)
def shape(line: str, bold: bool, right_to_left: bool) -> ShapedLine:
    """`right_to_left` is the direction of the paragraph that the line is part of."""
    glyphs, x_em = [], 0.0
    line = _LONE_MARK.sub(_CARRIER, _LONE_ARABIC_MARK.sub("\N{ARABIC TATWEEL}", line))
    for style, run in _runs(line, bold, right_to_left):
        buffer, em = hb.Buffer(), style.font.face.upem
        buffer.add_codepoints([ord(character) for character in run])
        buffer.direction = "rtl" if style.level % 2 else "ltr"
        buffer.guess_segment_properties()
        hb.shape(style.font, buffer)
        for info, at in zip(buffer.glyph_infos, buffer.glyph_positions or (), strict=True):
            place_em = x_em + at.x_offset / em, at.y_offset / em
            glyphs.append(Glyph(style.font, info.codepoint, *place_em))
            x_em += at.x_advance / em
    return ShapedLine(tuple(glyphs), x_em)


def rasterise(line: ShapedLine, size_px: int) -> tuple[NDArray[np.uint8], int, int]:
    """(rows, columns) coverage, and its top left from the baseline's start; down is positive."""
    raster = hb.RasterDraw()
    for font, number, x_em, y_em in line.glyphs:
        scale = size_px / font.face.upem
        raster.transform = scale, 0, 0, -scale, x_em * size_px, -y_em * size_px
        raster.draw_glyph(font, number)
    image = raster.render()
    if image is None or not image.extents.width or not image.extents.height:
        return np.zeros((1, 1), np.uint8), 0, 0
    box = image.extents
    rows = np.frombuffer(image.buffer, np.uint8).reshape(box.height, box.stride)
    return rows[:, : box.width].copy(), box.x_origin, box.y_origin


def _runs(line: str, bold: bool, right_to_left: bool) -> list[tuple[_Style, str]]:
    """The stretches of one direction, font and script, from left to right."""
    if line.isascii() and not right_to_left and line:
        return [(_Style(0, font_for("a", bold), "LATIN"), line)]
    styles: list[_Style] = []
    for place, level in enumerate(bidi.levels(line, right_to_left)):
        character = line[place + 1 : place + 2] or " " if line[place] == _CARRIER else line[place]
        category = unicodedata.category(character)
        if styles and (category[0] == "M" or category == "Cf") and line[place] != _CARRIER:
            styles.append(styles[-1]._replace(level=level))
            continue
        script = styles[-1].script if styles else ""
        if category[0] in "LM":
            script = unicodedata.name(character, "?").split()[0]
        styles.append(_Style(level, font_for(character, bold), script))
    groups = groupby(zip(styles, line, strict=True), lambda pair: pair[0])
    runs = [(style, "".join(character for _, character in pairs)) for style, pairs in groups]
    return [runs[place] for place in bidi.visual_order([style.level for style, _ in runs])]
