"""Keys that lead to other pages or carry a picture, and the pages that boards make of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from striate.arrays import Floats
from striate.bedside.writing.keyboard import KeyPage
from striate.bedside.writing.keys import BLANK, Action, Key
from striate.bedside.writing.prior import bounded
from striate.display.frame import Colour

BACK, HELP, REST = Key(Action.BACK), Key(Action.HELP), Key(Action.REST)
OFFER = Key(Action.WORD)
"""The place of a predicted word."""


@dataclass(eq=False)
class BoardPage:
    """Pages may lead to each other in a circle, so their keys can be filled in later."""

    keys: Sequence[Key] = ()


@dataclass(frozen=True, eq=False)
class ButtonPicture:
    pixels: NDArray[np.uint8]
    """(rows, columns, 4) RGBA, top row first."""


@dataclass(frozen=True)
class Button(Key):
    """It acts as a plain key of that action and text does, and opens its page if it has one."""

    caption: str = ""
    """Shown in place of the label."""
    picture: ButtonPicture | None = None
    colour: Colour | None = None
    """Of its frame."""
    members: tuple[Key, ...] = ()
    """Keys whose labels it shows, as a group does."""
    opens: BoardPage | None = field(default=None, compare=False)
    drawn: str = ""
    """Shown in place of a caption that the fonts cannot draw."""
    ends_word: bool = False
    """Its letters join the word before them."""
    whole_word: bool = False
    """It deletes a word, and not a character."""

    @property
    def label(self) -> str:
        return self.caption or " ".join(key.label for key in self.members) or super().label


@dataclass(frozen=True, eq=False, kw_only=True)
class PartOfPage(KeyPage):
    """What the screen has room for."""

    whole: KeyPage
    """All that can be reached from it by opening pages and going back."""


def reachable(keys: Sequence[Key], *, silently: bool = False) -> Iterator[tuple[int, Key]]:
    """Each key on and behind these, the nearest first, with the place that leads there.

    `silently` leaves out what lies behind a button that also writes or speaks.
    """
    found, seen = list(enumerate(keys)), set()
    for place, key in found:
        yield place, key
        if silently and key.action is not Action.OPEN:
            continue
        if isinstance(key, Button) and key.opens and key.opens not in seen:
            seen.add(key.opens)
            found += [(place, behind) for behind in key.opens.keys if behind != BACK]


def prior_of(keys: Sequence[Key], chances: Sequence[float]) -> Floats:
    """The chances as probabilities, with a floor for all but blank keys."""
    return bounded(chances, [key != BLANK for key in keys])
