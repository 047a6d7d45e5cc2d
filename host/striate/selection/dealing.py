"""Deals flickers to the keys for one look, so that it tells as much as it can about the key.

With P the probability behind each flicker and O their overlaps, a look tells at least
-sum(P log(O P)) nats (Kolchinsky and Tracey's bound on a mixture's entropy). The keys are taken
from the likeliest down, and each gets the flicker that raises that most.
"""

from collections.abc import Sequence

import numpy as np

from striate.arrays import Bools, Floats, Ints
from striate.paradigms import Target
from striate.selection.separation import LEAST_FLICKERS, Separation

DARK = -1
"""In place of a flicker, for a key that shows none."""

_NEIGHBOUR = 1.3
"""Keys are neighbours if they are no further apart than this many times their mean size."""
_CROSSTALK = 0.5
"""The cost, in nats, of a flicker like a likelier neighbour's: the eyes see both keys."""
_IN_STEP = 0.5
"""The same, of flashing in step with it."""
_CROWDING = 0.2
"""The same, of joining a flicker that an even share of the keys show already."""
_HOPELESS = 3e-4
_URGENT = 0.02
"""Below this weight the evidence has spoken against an urgent key."""
_TAKEN, _UNSUITED = 100.0, 1e6
_SHUFFLE = 0.02
"""Costs vary at random by so many nats, so that keys which shared a flicker soon part."""


class Dealer:
    """`available` says which flickers can be shown, and may be changed between looks."""

    def __init__(self, keys: Sequence[Target], flickers: int, seed: int = 0) -> None:
        self.available: Bools = np.ones(flickers, bool)
        self._chosen: tuple[Separation | None, bytes, Ints] = None, b"", np.arange(flickers)
        places, sizes = (np.array([getattr(k, n) for k in keys]) for n in ("gaze_deg", "size_deg"))
        apart = np.abs(places[:, None] - places) / ((sizes[:, None] + sizes) / 2)
        near = (apart <= _NEIGHBOUR).all(axis=2) & ~np.eye(len(keys), dtype=bool)
        # Keys that touch at a corner count half.
        self._near = near / np.maximum((apart > 0.9).sum(axis=2), 1)
        self._random = np.random.default_rng(seed)

    def usable(self, separation: Separation) -> Ints:
        """The person's own among the available flickers."""
        if self._chosen[:2] != (separation, available := self.available.tobytes()):
            self._chosen = separation, available, separation.chosen(self.available)
        return self._chosen[2]

    def deal(
        self,
        weights: Floats,
        nothing: float,
        separation: Separation,
        *,
        waking: bool = False,
        barred: tuple[int, int] | None = None,
        kept: int | None = None,
        urgent: Bools | None = None,
        dimmable: Bools | None = None,
        unsuited: Bools | None = None,
    ) -> Ints:
        """(keys,) flickers. A key of no weight is dark; `nothing` weighs looking at no key.

        `barred` is a key and a flicker that it must not get, and the key `kept` gets the flicker of
        its own number. An `urgent` key shares with no other, if there are enough flickers. Where
        flickers would be shared, the hopeless among the `dimmable` keys stay dark. `unsuited`
        marks the (keys, flickers) pairs that are taken only if nothing else is left.
        """
        lit, usable = weights > 0, self.usable(separation)
        if dimmable is not None and lit.sum() > len(usable):
            lit &= ~dimmable | (weights >= _HOPELESS)
        overlaps = separation.overlaps[np.ix_(usable, usable)]
        # Closed eyes pass for a response in the alpha band, and most of all while nobody looks.
        faintness = separation.faintness + separation.alpha_shares * (nothing + waking)
        faintness = np.minimum(faintness[usable], 1)
        costs = _SHUFFLE * self._random.standard_normal((len(lit), len(usable)))
        order = np.argsort(-weights * (1 + costs[:, 0]))
        if unsuited is not None:
            costs += _UNSUITED * unsuited[:, usable]
        if barred and len(usable) > 1:
            costs[barred[0], usable == barred[1]] = np.inf
        alone = np.zeros(len(lit), bool)
        if urgent is not None and len(usable) >= LEAST_FLICKERS:
            alone = urgent & (weights >= _URGENT)
            turns = np.argsort(order)
            order = np.argsort(np.where(alone, np.minimum(turns, len(usable) / 2 - 0.5), turns))
        if kept is not None:
            costs[kept, usable != kept], order = np.inf, np.append(kept, order[order != kept])
        codes, behind = np.full(len(lit), DARK), np.zeros(len(usable))
        # Until a key is dealt, its weight is taken to lie evenly on all flickers.
        evenly = overlaps.mean(axis=1)
        alike = nothing * faintness + weights[lit].sum() * evenly + 1e-12
        beside = _CROSSTALK * overlaps + _IN_STEP * np.eye(len(usable))
        crowding = _CROWDING * min(1.0, len(usable) / max(lit.sum(), 1))
        for key in order[lit[order]].tolist():
            weight = weights[key]
            alike = np.maximum(alike - weight * evenly, 1e-12)
            masked = np.log1p(weight * overlaps / alike) @ behind
            masked += nothing * np.log1p(
                weight * faintness / (nothing + behind @ faintness + 1e-12)
            )
            best = (np.log(alike + weight) + masked / weight + costs[key]).argmin()
            codes[key] = usable[best]
            behind[best] += weight
            alike += weight * overlaps[best]
            costs += self._near[key][:, None] * beside[best]
            costs[:, best] += np.where(alone | alone[key], _TAKEN, crowding)
        return codes
