"""Stops most of the flicker soon after the person looks away, long before the board rests."""

import numpy as np

from striate.arrays import Floats
from striate.bedside.writing.keys import BLANK, Action, Key

CALM_S = 8.0
_TIMES_USUAL = 3.0
"""A weak response often passes for none, so a slow person gets this many of their selections."""


class Calm:
    """While it is `on`, only the wake key and HELP flicker, and one look at either ends it."""

    def __init__(self, wake_key: int) -> None:
        self.on = False
        self._wake_key = wake_key
        self._away_since_s: float | None = None
        self._offered_s: float | None = None
        self._usual_s = 0.0

    def note_look(self, now_s: float, looked_away: bool) -> bool:
        """A look selected nothing. Returns whether the board calms now."""
        if self._away_since_s is None or not looked_away:
            self._away_since_s = now_s
        patience_s = max(CALM_S, _TIMES_USUAL * self._usual_s)
        was, self.on = self.on, self.on or now_s - self._away_since_s >= patience_s
        return self.on and not was

    def note_selection(self, now_s: float) -> None:
        if self._offered_s is not None and not self.on:
            self._usual_s += 0.2 * (min(now_s - self._offered_s, 2 * CALM_S) - self._usual_s)
        self.end()
        self._offered_s = self._away_since_s = now_s

    def end(self) -> None:
        self.on, self._away_since_s, self._offered_s = False, None, None

    def flickering(self, keys: tuple[Key, ...]) -> list[int]:
        return [self._wake_key, *(n for n, key in enumerate(keys) if key.action is Action.HELP)]

    def prior(self, keys: tuple[Key, ...]) -> Floats:
        weights = np.full(len(keys), 1e-4)
        weights[self.flickering(keys)] = 1.0
        prior: Floats = weights / weights.sum()
        return prior

    def still_keys(self, keys: tuple[Key, ...]) -> tuple[Key, ...]:
        """The keys stay readable, but for the one whose place the wake key takes."""
        return tuple(BLANK if n == self._wake_key else key for n, key in enumerate(keys))
