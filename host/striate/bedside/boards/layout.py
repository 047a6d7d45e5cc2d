"""A board as the bedside uses it: its flickering keys, and what they hold."""

import string
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Protocol

from striate.bedside.writing.keyboard import Effect, Keyboard, KeyPage
from striate.bedside.writing.keys import COLUMNS, Key, letter_page
from striate.paradigms import Paradigm, load_paradigm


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
    first_page: tuple[Key, ...]
    """The labels during calibration."""
    wake_key: int
    """The only key that flickers on a resting board."""
    check_rounds: tuple[tuple[int, ...], ...]
    """Keys from all over the board for each round of the short check."""
    keypad: Callable[[Keyboard], Keypad] = lambda keyboard: keyboard

    @property
    def count(self) -> int:
        return len(self.paradigm.targets)


@cache
def keyboard_layout() -> Layout:
    """48 keys. The wake key is far from the rest key, so that eyes which stay there do not wake
    the board again, and at 14 Hz, far from the alpha rhythm of closed eyes."""
    page = letter_page(string.ascii_lowercase, [f"word {number}" for number in range(1, 7)])
    grid = {"columns": COLUMNS, "size_deg": [4.7, 2.8], "gap_deg": [0.6, 0.65]}
    paradigm = load_paradigm("grid", {"labels": [key.label for key in page], **grid})
    rounds = (19, 0, 38, 13, 41, 28, 7, 32), (10, 45, 27, 6, 33, 20, 47, 16)
    return Layout("keyboard", paradigm, page, COLUMNS + 6, rounds)
