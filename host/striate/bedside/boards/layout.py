"""A board as the bedside uses it: its flickering keys, and what they hold."""

import hashlib
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from striate.arrays import Bools
from striate.bedside.boards.buttons import Button
from striate.bedside.writing.keyboard import Effect, Keyboard, KeyPage
from striate.bedside.writing.keys import OFFERS, Action, Key
from striate.language import Language
from striate.language.text import is_letter
from striate.paradigms import Paradigm, Point
from striate.stimulus import Codes

_CHECK_KEYS = 8
_USUAL_HZ = (8.0, 16.0)
_WAKE_HZ = 14.0


class Keypad(Protocol):
    """What the keys hold and do. `Keyboard` is one; other boards arrange its keys differently."""

    def board(self) -> KeyPage:
        """A key and a prior for each target of the layout."""

    def press(self, key: Key) -> Effect: ...


@dataclass(frozen=True, eq=False)
class Layout:
    name: str
    paradigm: Paradigm
    """A target for each key."""
    keypad: Callable[[Keyboard], Keypad]
    wake_key: int
    """The only key that flickers on a resting board."""
    check_rounds: tuple[tuple[int, ...], ...]
    """Keys from all over the board for each round of the short check."""
    light: str = "standard"
    notes: tuple[str, ...] = ()
    """What its file has that could not be taken over."""
    unused: frozenset[int] = frozenset()
    """Targets that hold no key on any page, and so need no calibration."""
    regions: int = 0
    """So many of its first keys lie over a picture of the desktop."""

    @property
    def count(self) -> int:
        return len(self.paradigm.targets)

    @property
    def in_use(self) -> Bools:
        """(targets,) those that hold a key on some page."""
        return ~np.isin(np.arange(self.count), list(self.unused))

    @property
    def dealt(self) -> bool:
        """Whether its patches can show any flicker, so that the selector deals them."""
        return self.paradigm.plain or self.paradigm.crosses

    def first_page(self, language: Language) -> tuple[Key, ...]:
        """The labels during calibration."""
        return self.keypad(Keyboard(language, None)).board().keys

    @cached_property
    def flicker_digest(self) -> str:
        """The same for boards whose keys flicker alike, whatever they hold."""
        parts = [
            np.ravel(part) for part in vars(self.paradigm.flicker).values() if part is not None
        ]
        described = np.round(1000 * np.concatenate(parts)).astype("<i8")
        return hashlib.sha256(described.tobytes()).hexdigest()[:8]

    @cached_property
    def family(self) -> str:
        """Boards of one family share a calibration. That of the 48 keys is ""."""
        paradigm, flicker = self.paradigm, self.paradigm.flicker
        if self.light not in ("standard", "soft"):
            return self.light
        values = flicker.luminance if isinstance(flicker, Codes) else flicker.frequencies_hz
        if paradigm.plain and _USUAL_HZ[0] <= values.min() and values.max() <= _USUAL_HZ[1]:
            return ""
        places = [(*target.gaze_deg, *target.size_deg) for target in paradigm.targets]
        described = np.round(1000 * np.append(values, places)).astype("<i8")
        return f"{paradigm.name}-{hashlib.sha256(described.tobytes()).hexdigest()[:8]}"


class Mirrored:
    """For a language that is read from the right: in each row, letters and words run that way."""

    def __init__(self, keypad: Keypad, rows: Sequence[float]) -> None:
        """`rows` has the height of each key on the screen."""
        self._keypad, self._rows = keypad, rows

    def board(self) -> KeyPage:
        page = self._keypad.board()
        order = list(range(len(page.keys)))
        for row in set(self._rows):
            for kind in Action.WORD, Action.CHARACTER:
                own = [
                    n
                    for n, key in enumerate(page.keys)
                    if self._rows[n] == row and _kind(key) is kind
                ]
                for place, other in zip(own, reversed(own), strict=True):
                    order[place] = other
        return replace(page, keys=tuple(page.keys[n] for n in order), prior=page.prior[order])

    def press(self, key: Key) -> Effect:
        return self._keypad.press(key)


def _kind(key: Key) -> Action | None:
    """A group is of the kind of its first key. Digits and signs keep their order."""
    first = key.members[0] if isinstance(key, Button) and key.members else key
    if first.action in (*OFFERS, Action.PLACE):
        return Action.WORD
    return first.action if is_letter(first.text) else None


def in_reading_order(
    keypad: Callable[[Keyboard], Keypad], paradigm: Paradigm
) -> Callable[[Keyboard], Keypad]:
    rows = [round(target.gaze_deg[1], 3) for target in paradigm.targets]
    return lambda keyboard: (
        Mirrored(keypad(keyboard), rows) if keyboard.language.right_to_left else keypad(keyboard)
    )


def label_rooms(paradigm: Paradigm) -> list[Point]:
    """The size of each key's label. Where targets share a patch, it reaches to the next one."""
    if not paradigm.crosses:
        return [target.size_deg for target in paradigm.targets]
    places = np.array([target.gaze_deg for target in paradigm.targets])
    across, up = np.abs(places[:, None] - places).transpose(2, 0, 1)
    rooms = []
    for own, target in enumerate(paradigm.targets):
        _, (width, height) = paradigm.patches.bounds_deg(target.patch)
        level = (up[own] < target.size_deg[1] / 2) & (across[own] > 0)
        reach = min(across[own, level].min(initial=np.inf), 1.25 * width)
        shared = target.size_deg[1] < height
        rooms.append((float(reach), 1.3 * target.size_deg[1]) if shared else target.size_deg)
    return rooms


def wake_key_of(paradigm: Paradigm, usable: list[int]) -> int:
    """Of the `usable` keys, that nearest to 14 Hz, far from the alpha rhythm of closed eyes."""
    if isinstance(paradigm.flicker, Codes):
        return usable[0]
    frequencies_hz = paradigm.flicker.frequencies_hz
    return min(usable, key=lambda key: abs(frequencies_hz[paradigm.targets[key].patch] - _WAKE_HZ))


def check_rounds_of(count: int) -> tuple[tuple[int, ...], ...]:
    """The decoder learns from one round, so the next has other keys where there are enough."""
    spread = np.argsort(np.arange(count) * 0.618034 % 1)
    keys = np.resize(spread[:: max(1, count // (2 * _CHECK_KEYS))], 2 * _CHECK_KEYS).tolist()
    return tuple(keys[:_CHECK_KEYS]), tuple(keys[_CHECK_KEYS:])
