"""Which key the person is looking at, while their response is still unknown.

Every key's flickers since some look are tried as labels, together with the looks that are labelled
already. That look is the last at which the person turned to another key, and is uncertain too.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy import special

from striate.arrays import Bools, Floats, Ints
from striate.decoders.cold import prior
from striate.decoders.cold.looks import SeenLook
from striate.decoders.cold.marginal import MarginalLikelihood, Sums
from striate.decoders.cold.setting import Setting

MOST_LOOKS = 40
"""Of one choice."""

_CHANGE = np.log(0.02)
"""That the person turns to another key, or away, between two looks."""
_MOST_STARTS = 3
_GROWTH = 1.2
"""The noise model is fitted again once there are so many times as many looks."""
_MOST_TYPICAL = 60
_CLEAR = 0.75
"""The chance of a look's flicker, if the person looked at any, at which it can be its label."""
_BURST, _BURST_POWER = np.log(0.02), 0.8
"""That a look at nothing passes for some flicker's response, as a burst of alpha does; it then
has that response's likelihood ratio to this power."""
_RHYTHM = np.log(0.02)
"""That one who looks at nothing has a lasting rhythm at the frequency of some flicker."""


@dataclass(eq=False)
class _Start:
    """The hypothesis that the person has kept to one key for the last so many `looks`."""

    before: float
    """The log-probability of what came before those."""
    rhythms: Ints
    """The flickers at which a rhythm is tried. Their sums follow those of the keys."""
    looks: int = 0
    sums: Sums | None = None
    posterior: Floats = field(default_factory=lambda: np.zeros(1))
    """(keys,) jointly with this start."""


class Search:
    """`labelled` is shared with its owner, who may change it between choices."""

    def __init__(self, setting: Setting, labelled: list[SeenLook]) -> None:
        self._setting, self._labelled = setting, labelled
        self._twins = prior.twins(setting.stimulus)
        self._marginal: MarginalLikelihood | None = None
        self._typical: list[SeenLook] = []
        self._used, self._unfitted, self._dealt = np.zeros(0, bool), 0, False
        self.begin()

    def begin(self) -> None:
        """The next look begins a fresh choice."""
        self._open: list[tuple[SeenLook, Ints]] = []
        self._starts: list[_Start] = []
        self._total, self._nothing = 0.0, -np.inf
        self._past: tuple[Sums, float] | None = None

    def hear(
        self, look: SeenLook, codes: Ints, weights: Floats, away: float, used: Bools, alpha: bool
    ) -> Floats:
        """(keys + 1,) the probabilities of each key and of none, which has the log-odds `away`.

        With `alpha` raised, a look at nothing passes for a response as often as not.
        """
        if not np.array_equal(used, self._used):
            self._used, self._marginal = used, None
            self._typical = [own for own in self._labelled if own.sound[used].all()]
            self.begin()
        self._dealt |= not np.array_equal(codes, np.arange(len(codes)))
        self._open = [*self._open[1 - MOST_LOOKS :], (look, codes)]
        marginal, live = self._marginal_for(look), weights > 0
        before = (self._total + _CHANGE if self._starts else 0.0) - np.logaddexp(0, away)
        for start in self._starts:
            if start.looks == MOST_LOOKS:
                start.looks, start.sums = MOST_LOOKS // 2, None
        self._starts.append(_Start(before, np.unique(codes[live] if marginal.free else codes[:0])))
        self._nothing = np.logaddexp(self._nothing, before + away)
        scores = np.full((len(self._starts), len(weights)), -np.inf)
        rhythm = -np.inf
        for row, start in zip(scores, self._starts, strict=True):
            start.looks += 1
            for own, shown in self._open[-1 if start.sums else -start.looks :]:
                more = marginal.of(own, np.append(shown[live], start.rhythms))
                start.sums = start.sums + more if start.sums else more
            row[live] = start.before + np.log(weights[live]) + self._gains(marginal, start, live)
            if start.sums and (count := len(start.rhythms)):
                gains = marginal.free_log_ratio(start.sums[np.arange(-count, 0)])
                gain = special.logsumexp(gains, b=1 / count)
                rhythm = np.logaddexp(rhythm, start.before + away + _RHYTHM + gain)
        newest = special.logsumexp(scores[-1]) - before
        self._nothing += np.logaddexp(0, newest if alpha else _BURST + _BURST_POWER * newest)
        nothing = np.logaddexp(self._nothing, rhythm)
        self._total = float(np.logaddexp(special.logsumexp(scores), nothing))
        shares = np.exp(scores - self._total)
        for start, own in zip(self._starts, shares, strict=True):
            start.posterior = own @ self._confusion(start, live)
        keys = np.sum([start.posterior for start in self._starts], axis=0)
        # A weak response pays its Occam factor first, so the earliest start is kept on trust.
        oldest, *later = self._starts
        ranked = np.argsort(-shares[1:].sum(axis=1))[: _MOST_STARTS - 1]
        self._starts = [oldest, *(later[n] for n in sorted(ranked))]
        return np.append(keys, np.exp(nothing - self._total))

    def recognised(self, sure: float) -> list[SeenLook]:
        """The open choice's looks whose flicker is clear, even if its key is not, so labelled."""
        found = []
        for age, (look, codes) in enumerate(reversed(self._open)):
            keys = sum(s.posterior for s in self._starts if s.looks > age)
            flickers = np.bincount(codes, keys * np.ones(len(codes)))
            if flickers.max() >= max(sure, _CLEAR * flickers.sum()):
                look.flicker = int(flickers.argmax())
                found.append(look)
        return found[::-1]

    def support(self) -> float:
        """The log-likelihood ratio of the labelled looks, at the last look."""
        return self._past[1] if self._past else 0.0

    def _marginal_for(self, look: SeenLook) -> MarginalLikelihood:
        self._typical = [*self._typical[1 - _MOST_TYPICAL :], look]
        self._unfitted += 1
        if self._marginal is None or self._unfitted >= (1 - 1 / _GROWTH) * len(self._typical):
            self._marginal = MarginalLikelihood(
                self._setting, self._typical, self._used, self._dealt
            )
            self._unfitted, self._past = 0, None
            for start in self._starts:
                start.sums = None
        marginal = self._marginal
        past = [own for own in self._labelled if own.sound[self._used].all()]
        if past and self._past is None:
            first, *others = (marginal.of(own, np.array([own.flicker])) for own in past)
            sums = sum(others, first)
            self._past = sums, float(marginal.log_ratio(sums)[0])
        return marginal

    def _gains(self, marginal: MarginalLikelihood, start: _Start, live: Bools) -> Floats:
        """(live keys,) the log-likelihood ratio of its looks, given the labelled ones."""
        assert start.sums is not None
        shown = np.array([codes[live] for _, codes in self._open[-start.looks :]])
        _, distinct, kind = np.unique(shown, axis=1, return_index=True, return_inverse=True)
        if self._past is None:
            return marginal.log_ratio(start.sums[distinct])[kind.ravel()]
        return (
            marginal.log_ratio(start.sums[distinct] + self._past[0])[kind.ravel()] - self._past[1]
        )

    def _confusion(self, start: _Start, live: Bools) -> Floats:
        """(keys, keys) shares out the probability of keys that have shown twin flickers throughout.
        A guess between those would teach a wrong phase.
        """
        shown = [codes for _, codes in self._open[-start.looks :]]
        twins = np.all([self._twins[np.ix_(codes, codes)] for codes in shown], axis=0)
        differed = np.any([codes[:, None] != codes for codes in shown], axis=0)
        alike = twins & differed & live | np.eye(len(live), dtype=bool)
        shares: Floats = alike / alike.sum(axis=1, keepdims=True)
        return shares
