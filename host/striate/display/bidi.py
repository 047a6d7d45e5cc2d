"""Orders a line that mixes directions, by Unicode's bidirectional algorithm (UAX 9).

Explicit embeddings and the rule for paired brackets are left out. The libraries that have the
whole of it are LGPL, and Pillow's wheels lack one on Windows and macOS.
"""

from collections.abc import Sequence
from itertools import groupby
from unicodedata import bidirectional

_STRONG = "L", "R", "AL"


def is_right_to_left(paragraph: str) -> bool:
    """As its first letter is."""
    return next((kind for kind in map(bidirectional, paragraph) if kind in _STRONG), "L") != "L"


def levels(line: str, right_to_left: bool) -> list[int]:
    """The embedding level of each character. Odd levels run from right to left."""
    base = "R" if right_to_left else "L"
    kinds = _resolve_weak([bidirectional(character) or "L" for character in line], base)
    sides = [{"L": "L", "R": "R", "EN": "R", "AN": "R"}.get(kind, "") for kind in kinds]
    for start, end in _stretches(sides, ""):
        before, after = sides[start - 1] if start else base, [*sides, base][end]
        kinds[start:end] = [before if before == after else base] * (end - start)
    level = {"L": 2 if right_to_left else 0, "R": 1}
    return [level.get(kind, 2) for kind in kinds]


def visual_order(levels: Sequence[int]) -> list[int]:
    """The places of the items that have these levels, from left to right."""
    order = list(range(len(levels)))
    for level in range(max(levels, default=0), 0, -1):
        for start, end in _stretches([levels[place] >= level for place in order], True):
            order[start:end] = order[start:end][::-1]
    return order


def _resolve_weak(kinds: list[str], base: str) -> list[str]:
    """Rules W1 to W7: marks, digits, and the signs in and beside numbers."""
    strong = base
    for place, kind in enumerate(kinds):
        if kind in _STRONG:
            strong, kinds[place] = kind, "L" if kind == "L" else "R"
        elif kind in ("NSM", "BN"):
            kinds[place] = kinds[place - 1] if place else base
        elif kind == "EN" and strong == "AL":
            kinds[place] = "AN"
    for place in range(1, len(kinds) - 1):
        before, kind, after = kinds[place - 1 : place + 2]
        if before == after and (before, kind) in (("EN", "ES"), ("EN", "CS"), ("AN", "CS")):
            kinds[place] = before
    for start, end in _stretches(kinds, "ET"):
        if "EN" in kinds[max(0, start - 1) : end + 1]:
            kinds[start:end] = ["EN"] * (end - start)
    strong = base
    for place, kind in enumerate(kinds):
        if kind in _STRONG:
            strong = kind
        elif kind == "EN" and strong == "L":
            kinds[place] = "L"
    return kinds


def _stretches(values: Sequence[object], wanted: object) -> list[tuple[int, int]]:
    """The start and end of each stretch of `wanted`."""
    found, start = [], 0
    for value, same in groupby(values):
        end = start + len(list(same))
        if value == wanted:
            found.append((start, end))
        start = end
    return found
