"""Fits a key's words into its room, and keeps shortened phrases apart. Sizes are in degrees."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import takewhile

from striate.paradigms import Point

SMALLEST_DEG = 0.62
"""11 pixels on a screen of 800x480."""

_LINE_HEIGHT = 1.3
_SHRINK = 0.92
_MOST_SQUEEZE = 1.3
"""A word that is up to this much too wide is drawn smaller, and a wider one is broken."""


def fitted(text: str, room_deg: Point, largest_deg: float) -> tuple[list[str], float]:
    """The lines and their size. Only at the smallest size is a word broken or the end cut off."""
    width_deg, size_deg = room_deg[0], largest_deg
    while size_deg > SMALLEST_DEG:
        lines = _wrapped(_words(text), width_deg / size_deg)
        narrow = max(map(_ems, lines), default=0) * size_deg <= width_deg
        if narrow and len(lines) <= _rows(room_deg, size_deg):
            return lines, size_deg
        size_deg *= _SHRINK
    size_deg = min(SMALLEST_DEG, largest_deg)
    rows, ems = _rows(room_deg, size_deg), width_deg / size_deg
    words = _words(text)
    if rows > 1:
        words = [part for word in words for part in _broken(word, _MOST_SQUEEZE * ems)]
    lines = _wrapped(words, ems)
    return [*lines[: rows - 1], lines[rows - 1] + "…"] if len(lines) > rows else lines, size_deg


def distinct(texts: Sequence[str], rooms_deg: Sequence[Point]) -> list[str]:
    """The texts, but those that would be cut to the same label begin where they differ."""
    shown = list(texts)
    for _ in texts:
        alike: dict[tuple[str, ...], list[int]] = defaultdict(list)
        for number, (text, room_deg) in enumerate(zip(shown, rooms_deg, strict=True)):
            lines = fitted(text, room_deg, SMALLEST_DEG)[0]
            if lines and lines[-1].endswith("…"):
                alike[tuple(lines)].append(number)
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


def _ems(text: str) -> float:
    """Roughly its width in font sizes; the renderer shrinks a line that proves wider."""
    return sum(map(_em, text))


def _em(character: str) -> float:
    if unicodedata.category(character) == "Mn":
        return 0.0
    if unicodedata.east_asian_width(character) in "WF":
        return 1.0
    return 0.32 if character in " .,'iljtfI" else 0.62


def _words(text: str) -> list[str]:
    """Scripts that are written without spaces are broken anywhere."""
    return [
        part
        for word in text.split(" ")
        for part in ([*word[:-1], word[-1] + " "] if word and _em(word[0]) == 1 else [word + " "])
    ]


def _broken(word: str, ems: float) -> Iterator[str]:
    if _ems(word.strip()) <= ems:
        yield word
        return
    part = ""
    for character in word:
        if _ems(part) > ems / _MOST_SQUEEZE - 1 and unicodedata.category(character)[0] == "L":
            yield part
            part = ""
        part += character
    yield part


def _wrapped(words: Sequence[str], ems: float) -> list[str]:
    lines = [""]
    for word in words:
        if lines[-1].strip() and _ems((lines[-1] + word).rstrip()) > ems:
            lines.append("")
        lines[-1] += word
    return [line.strip() for line in lines if line.strip()]
