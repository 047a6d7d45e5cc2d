"""Fits the whole message into the bar over the board. Sizes are in font sizes or pixels."""

from bisect import bisect
from functools import lru_cache
from itertools import accumulate
from typing import NamedTuple

import regex

from striate.display.lettering import width_em

LINE_HEIGHT = 1.35
CURSOR = "|"

_NEW_LINE = "\N{DOWNWARDS ARROW WITH CORNER LEFTWARDS}"
_PIECE = regex.compile(r"(?:\p{Han}|(?:(?![\s\p{Han}])\X){1,24})\p{P}{,3} ?|\s")
"""What a line may end after: a word, a Chinese character, or part of a very long word."""
_SLACK = 0.985


class MessageLines(NamedTuple):
    size_px: int
    lines: tuple[tuple[int, str], ...]
    """Each with the place in the text at which it starts."""


@lru_cache(maxsize=8)
def fitted(
    text: str, cursor: int, room_px: tuple[float, float], sizes_px: tuple[int, int]
) -> MessageLines:
    """At the largest size that holds it all. If none does, the lines around `cursor` are kept.

    Line breaks become marks before the text is made smaller than half its largest size.
    """
    largest, smallest = sizes_px
    marked = text.replace("\n", _NEW_LINE)
    for size_px in range(max(largest, smallest), smallest - 1, -1):
        rows, room_em = max(1, int(room_px[1] / (LINE_HEIGHT * size_px))), room_px[0] / size_px
        for own in (text, marked)[: 1 + (2 * size_px <= largest or size_px == smallest)]:
            if len(lines := _wrapped(own, _SLACK * room_em)) <= rows:
                return MessageLines(size_px, lines)
    lines = _wrapped(marked, _SLACK * room_em - 2)
    last = max(rows, bisect([start for start, _ in lines], cursor))
    kept = list(lines[last - rows : last])
    if last > rows:
        kept[0] = kept[0][0] - 1, "…" + kept[0][1]
    if last < len(lines):
        kept[-1] = kept[-1][0], kept[-1][1] + "…"
    return MessageLines(smallest, tuple(kept))


def _wrapped(text: str, room_em: float) -> tuple[tuple[int, str], ...]:
    lines, used_em = [""], 0.0
    for piece, piece_em in _pieces(text):
        if used_em and (used_em + piece_em > room_em or lines[-1].endswith("\n")):
            lines, used_em = [*lines, ""], 0.0
        lines[-1] += piece
        used_em += piece_em
    starts = accumulate(map(len, lines), initial=0)
    return tuple((start, line.rstrip("\n")) for start, line in zip(starts, lines, strict=False))


@lru_cache(maxsize=4)
def _pieces(text: str) -> list[tuple[str, float]]:
    return [(piece, _width_em(piece)) for piece in _PIECE.findall(text)]


@lru_cache(maxsize=2048)
def _width_em(piece: str) -> float:
    return width_em(piece.replace("\n", " "))
