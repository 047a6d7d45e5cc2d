"""Shares the few unused keys of an X keyboard among the characters that it lacks."""

from collections.abc import Collection, Mapping

from striate.bedside.computer.requests import ComputerError

Pair = tuple[int, int]
"""A key's keysyms without Shift and with it; 0 for none."""
MOST_RUNS = 15


def runs(keysyms: list[int], own: Collection[int], room: int) -> list[list[int]]:
    """The text in parts, each with at most `room` different keysyms beside the keyboard's `own`."""
    found: list[list[int]] = [[]]
    lacking: set[int] = set()
    for keysym in keysyms:
        if keysym not in own and len(lacking := lacking | {keysym}) > room:
            found.append([])
            lacking = {keysym}
        found[-1].append(keysym)
    if len(found) > MOST_RUNS or len(lacking) > room:
        raise ComputerError("the keyboard has too few spare keys: undo, and type the text in parts")
    return found


def remapped(spare: Mapping[int, Pair], needed: set[int]) -> dict[int, Pair]:
    """The keys to change so that all that is needed is on one. Empty places are used first."""
    places = {(code, shift): pair[shift] for code, pair in spare.items() for shift in (0, 1)}
    held = {keysym: place for place, keysym in reversed(places.items()) if keysym}
    free = [place for place in places if place not in held.values()]
    free += [place for keysym, place in held.items() if keysym not in needed]
    new = dict(zip(free, sorted(needed - set(held)), strict=False))
    places |= new
    # A letter that is alone on its key would be given in lower case.
    return {code: (places[code, 0], places[code, 1] or places[code, 0]) for code, _ in new}
