"""Deals flickers where a patch may hold several keys, as on the fusion boards.

The model scores each cross of each flicker. A patch is dealt a flicker by the weight of all its
keys, and each of them is then scored as its own cross of that flicker.
"""

from dataclasses import replace

import numpy as np

from striate.arrays import Bools, Floats, Ints
from striate.paradigms import Paradigm, Target
from striate.selection.dealing import DARK, Dealer
from striate.selection.separation import Separation

_LEAST_SHARED = 4
"""So many flickers that can carry several keys are in use, however few suit the person."""


class CrossDealer(Dealer):
    """Codes are the paradigm's targets. Only the `used` ones hold keys, and were calibrated."""

    def __init__(self, paradigm: Paradigm, used: Bools) -> None:
        self.available, self._used = used.copy(), used
        self._patch, self._place = np.transpose([(t.patch, t.place) for t in paradigm.targets])
        count = len(paradigm.patches)
        self._codes = np.full((count, self._place.max() + 1), DARK)
        self._codes[self._patch, self._place] = np.arange(len(used))
        self._main = np.bincount(self._place[used]).argmax()
        patches = [Target("", n, *paradigm.patches.bounds_deg(n)) for n in range(count)]
        self._dealer = Dealer(patches, count)
        self._narrowed: tuple[tuple[Separation, bytes], Separation] | None = None

    def usable(self, separation: Separation) -> Ints:
        self._narrow(separation)
        return np.flatnonzero(self.available & self._dealer.available[self._patch])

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
        patch, lit = self._patch, (weights > 0) & self._used
        needed = self._by_patch(lit)
        flickers = self._dealer.deal(
            np.bincount(patch, weights * lit).astype(float),
            nothing,
            self._narrow(separation),
            waking=waking,
            barred=(patch[barred[0]], patch[barred[1]]) if barred and barred[1] != DARK else None,
            kept=None if kept is None else patch[kept],
            urgent=None if urgent is None else self._any(urgent & lit),
            dimmable=None if dimmable is None else ~self._any(lit & ~dimmable),
            unsuited=needed @ ~self._by_patch(self.available).T,
        )[patch]
        codes = self._codes[flickers, self._place]
        # A forecast may have no trial of a cross. Its key then borrows, and is harder than in use.
        codes = np.where(self.available[codes], codes, self._codes[flickers, self._main])
        return np.where(lit & (flickers != DARK), codes, DARK)

    def _by_patch(self, own: Bools) -> Bools:
        """(patches, places) from (targets,)."""
        table: Bools = own[self._codes] & (self._codes != DARK)
        return table

    def _any(self, own: Bools) -> Bools:
        """(patches,) from (targets,)."""
        return np.bincount(self._patch, own) > 0

    def _narrow(self, separation: Separation) -> Separation:
        """Leaves the person's flickers to the patches' dealer, and returns their separation."""
        known = separation, self.available.tobytes()
        if self._narrowed is None or self._narrowed[0] != known:
            main, has = self._codes[:, self._main], self._by_patch(self.available)
            overlaps = separation.overlaps[np.ix_(main, main)]
            faintness, alpha_shares = separation.faintness[main], separation.alpha_shares[main]
            own = Separation(overlaps, faintness, alpha_shares, separation.nats_per_s)
            shown = has[:, self._main]
            shared = own.chosen(shown & (has.sum(axis=1) > 1))[:_LEAST_SHARED]
            self._dealer.available = np.isin(np.arange(len(main)), [*own.chosen(shown), *shared])
            self._narrowed = known, replace(own, nats_per_s=0.0)  # so it chooses no further
        return self._narrowed[1]
