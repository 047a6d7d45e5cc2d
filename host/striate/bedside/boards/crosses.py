"""The keyboard on a fusion board, where several crosses share a patch.

Two crosses of one patch are the likeliest mistake, since they show the same flicker in every look.
So the keyboard takes as few crosses as it needs, and "speak" and HELP share with none.
"""

from dataclasses import replace

import numpy as np

from striate.bedside.boards.folding import FoldedKeypad
from striate.bedside.writing.keyboard import Effect, Keyboard, KeyPage
from striate.bedside.writing.keys import BLANK, Action, Key
from striate.paradigms import Paradigm
from striate.paradigms.fusion import CROSSES

_SPEAK = Key(Action.SPEAK)
_BEST_FIRST = ("up", "down", "left", "right", "centre")
"""Up and down have room for a word, and lie twice as far apart as either and the centre."""
_SHARED = slice(20, 28)
"""The flickers with a second key, which makes 48. Their first keys are letters, not commands."""
_SPEAK_AT = 32
"""Far from HELP, which is last."""


def places_on_crosses(paradigm: Paradigm) -> tuple[list[int], list[int]]:
    """The best cross of every flicker, and the second best of the few that are shared."""
    names = [list(CROSSES)[target.place] for target in paradigm.targets]
    layers = [[n for n, own in enumerate(names) if own == name] for name in _BEST_FIRST]
    first, second, *_ = filter(None, layers)
    return first, second[_SHARED]


class CrossKeypad:
    """The crosses that it does not use are blank on every page."""

    def __init__(self, keyboard: Keyboard, paradigm: Paradigm) -> None:
        first, second = places_on_crosses(paradigm)
        self._folded = FoldedKeypad(keyboard, first + second, len(first))
        self._used, self._count = sorted(first + second), len(paradigm.targets)
        self._speak_at = first[_SPEAK_AT]

    def board(self) -> KeyPage:
        page, places = self._folded.board(), list(self._used)
        if _SPEAK in page.keys:
            own, other = page.keys.index(_SPEAK), places.index(self._speak_at)
            places[own], places[other] = places[other], places[own]
        held, prior = dict(zip(places, page.keys, strict=True)), np.zeros(self._count)
        prior[places] = page.prior
        keys = tuple(held.get(place, BLANK) for place in range(self._count))
        return replace(page, keys=keys, prior=prior)

    def press(self, key: Key) -> Effect:
        return self._folded.press(key)
