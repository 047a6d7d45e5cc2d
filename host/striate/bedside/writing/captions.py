"""Fits a key's words into its room, and keeps shortened phrases apart. Sizes are in degrees."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from itertools import takewhile

from striate.display.lettering import width_em, wrapped
from striate.language.text import HAN
from striate.paradigms import Point

SMALLEST_DEG = 0.62
"""11 pixels on a screen of 800x480."""

_LINE_HEIGHT = 1.3
_SHRINK = 0.92
_MOST_SQUEEZE = 1.25
"""A word that is up to this much too wide is drawn smaller, and a wider one is broken."""
_LONGEST_WORD = 24
"""What is longer has been written without spaces, and may be broken at any size."""


@lru_cache(maxsize=1024)
def fitted(text: str, room_deg: Point, largest_deg: float) -> tuple[tuple[str, ...], float]:
    """The lines and their size. Only at the smallest size is a word broken or the end cut off."""
    words = [
        word for word in text.split(" ") if len(word) <= _LONGEST_WORD and not HAN.search(word)
    ]
    widest_em = max([0.1, *map(width_em, words)])
    size_deg = min(largest_deg, 0.99 * room_deg[0] / widest_em)
    while size_deg > SMALLEST_DEG:
        lines = tuple(wrapped(text, room_deg[0] / size_deg))
        if len(lines) <= _rows(room_deg, size_deg):
            return lines, size_deg
        size_deg *= _SHRINK
    size_deg = min(SMALLEST_DEG, largest_deg)
    rows, room_em = _rows(room_deg, size_deg), room_deg[0] / size_deg
    if rows == 1:
        room_em = max(_MOST_SQUEEZE * room_em, 1.01 * widest_em)
    elif widest_em <= _MOST_SQUEEZE * room_em:
        room_em = max(room_em, 1.01 * widest_em)
    lines = tuple(wrapped(text, room_em))
    return (*lines[: rows - 1], lines[rows - 1] + "…") if len(lines) > rows else lines, size_deg


def distinct(texts: Sequence[str], rooms_deg: Sequence[Point]) -> list[str]:
    """The texts, but those that would be cut to the same label begin where they differ."""
    shown = list(texts)
    for _ in texts:
        alike: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for number, (text, room_deg) in enumerate(zip(shown, rooms_deg, strict=True)):
            lines = fitted(text, room_deg, SMALLEST_DEG)[0]
            if lines and lines[-1].endswith("…"):
                alike[lines].append(number)
        groups = [own for own in alike.values() if len({shown[number] for number in own}) > 1]
        if not groups:
            break
        for group in groups:
            columns = zip(*(shown[number] for number in group), strict=False)
            common = "".join(own[0] for own in takewhile(lambda own: len(set(own)) == 1, columns))
            start = common.rfind(" ") + 1
            start = start if start > 1 else len(common)
            for number in group:
                shown[number] = "…" + shown[number][start:]
    return shown


def _rows(room_deg: Point, size_deg: float) -> int:
    return max(1, int(room_deg[1] / (_LINE_HEIGHT * size_deg)))
