"""The few keys of a resting board, and the run of selections that each of them takes."""

import numpy as np

from striate.arrays import Floats
from striate.bedside.boards.layout import Layout
from striate.bedside.writing.keys import BLANK, Action, Key
from striate.selection import Verdict

WAKE, HELP, COME = Key(Action.WAKE), Key(Action.HELP), Key(Action.COME)
WAKE_LOOKS, CALL_LOOKS = 3, 2

_GOES_ON = 18.0
"""The weight of a streak's key: nine tenths, beside two others."""


def resting_keys(layout: Layout, page: tuple[Key, ...]) -> tuple[Key, ...]:
    """HELP keeps its place. "please come" lies far from the other two, and from the rest key,
    on which the eyes may stay. A board with no patch to spare has none.
    """
    targets, actions = layout.paradigm.targets, [key.action for key in page]
    own = {n: HELP for n, action in enumerate(actions) if action is Action.HELP}
    own[layout.wake_key] = WAKE
    taken = [*own, *(n for n, action in enumerate(actions) if action is Action.REST)]
    patches = {targets[n].patch for n in taken}
    if free := [n for n in range(layout.regions, layout.count) if targets[n].patch not in patches]:
        places = np.array([target.gaze_deg for target in targets])
        apart = np.linalg.norm(places[free, None] - places[taken], axis=2).min(axis=1)
        own[free[int(apart.argmax())]] = COME
    return tuple(own.get(place, BLANK) for place in range(len(page)))


class Streak:
    """Selections of one key with no look away, and no other key, between them."""

    def __init__(self) -> None:
        self.place: int | None = None
        self.looks = 0

    def hear(self, verdict: Verdict) -> None:
        if verdict.key is not None:
            self.looks = 1 + self.looks * (verdict.key == self.place)
            self.place = verdict.key
        elif verdict.outcome != "unsure":
            self.end()

    def prior(self, keys: int) -> Floats:
        """Somebody who has begun on one key goes on with it or looks away."""
        return np.where(np.arange(keys) == self.place, _GOES_ON, 1.0)

    def end(self) -> None:
        self.place, self.looks = None, 0
