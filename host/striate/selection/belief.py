"""A hidden Markov model of what the person means, and of how late their response comes.

Its state is a shift of the latency, and either a key or "nothing". Between two looks the person
may change their mind, look away or come back, and the latency may drift or jump. A look's scores
are log-likelihood ratios against looking at nothing.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from striate.arrays import Floats

SHIFTS_S = np.linspace(-0.035, 0.035, 29)
"""How much later than in the calibration a response may come."""

_CHANGE = 0.04
"""The chance that the person turns to another key between two looks,"""
_LEAVE = 0.02
"""and that they look away."""
_RETURN, _LEAST_RETURN = 0.1, 0.002
"""The chance that one who looks at nothing turns to a key: at first, and after a long while."""
_RETURN_FADING = 0.7
_LAPSE = 0.05
"""The share of looks that show no response, although the person still means the key."""
_FALSE_RESPONSE = 0.02
"""The share of looks at nothing in which the EEG passes for some code's response, as a burst of
alpha does. After a long look away one look is therefore never enough, however clear."""
_KEYS_AN_ALPHA_RESPONSE = 8
"""Lasting alpha mimics a few codes, so it seems to stay on one key about once in so many looks."""
JITTER_S = 0.0015
"""Of a single look about the lasting shift."""
_DRIFT_S = 0.0008
_MOST_DOUBT_ON_RETURN = 0.05
_FIRST_SPREAD_S = 0.002
_FIRST_DOUBT = 0.1


@dataclass(frozen=True)
class Latency:
    """How readily a change of the latency is believed."""

    jump: float
    """The chance, between two looks, that it takes any new value."""
    trust: float
    """The power to which a look's support for a shift is raised."""
    to_confirm: float
    """The chance of a jump that a confirmation starts with."""
    to_end_early: float
    """The same, for ending a look early: in a short window a late response is most like a
    neighbouring key's, so the look goes on until the two differ."""


FIXED_CODES = Latency(jump=0.001, trust=0.5, to_confirm=0.02, to_end_early=0.1)
"""A neighbour's template, shifted, is a second estimate of the same response. Where it happens to
be the better one it wins every look at that key, so those looks are no independent proof."""
CHANGING_CODES = Latency(jump=0.01, trust=1.0, to_confirm=0.2, to_end_early=0.2)
"""With other codes at each look, one more look settles any doubt."""


def _blur(spread_s: float) -> Floats:
    """(shifts, shifts) from each row's shift to the columns'."""
    near: Floats = np.exp(-0.5 * (np.subtract.outer(SHIFTS_S, SHIFTS_S) / spread_s) ** 2)
    near /= near.sum(axis=1, keepdims=True)
    return near


_DRIFT = _blur(_DRIFT_S)


def doubted(over_shifts: Floats, share: float) -> Floats:
    """(shifts, ...) with this share spread evenly over the shifts."""
    mixed: Floats = (1 - share) * over_shifts + share * over_shifts.mean(axis=0)
    return mixed


def first_shifts() -> Floats:
    """(shifts,) before any look: probably as in the calibration."""
    return doubted(_blur(_FIRST_SPREAD_S)[len(SHIFTS_S) // 2], _FIRST_DOUBT)


def peak_s(over_shifts: Floats) -> float:
    """The mean shift around the likeliest one."""
    near = over_shifts * (np.abs(SHIFTS_S - SHIFTS_S[over_shifts.argmax()]) < 0.006)
    return float(near @ SHIFTS_S / max(near.sum(), 1e-300))


@dataclass(frozen=True, eq=False)
class Belief:
    joint: Floats
    """(shifts, keys + 1) probabilities; the last column is looking at nothing."""

    @classmethod
    def fresh(cls, shifts: Floats, prior: Floats, nothing: float) -> Self:
        return cls(np.outer(shifts, np.append((1 - nothing) * prior, nothing)))

    @property
    def keys(self) -> Floats:
        found: Floats = self.joint[:, :-1].sum(axis=0)
        return found

    @property
    def nothing(self) -> float:
        return float(self.joint[:, -1].sum())

    @property
    def shifts(self) -> Floats:
        found: Floats = self.joint.sum(axis=1)
        return found

    def given(self, likelihoods: Floats) -> Self:
        """After news that has these (shifts,) likelihoods."""
        joint = self.joint * likelihoods[:, None]
        return type(self)(joint / joint.sum())

    def leaving(self, share: float) -> Self:
        """With this share of each key's probability moved to looking at nothing."""
        joint = (1 - share) * self.joint
        joint[:, -1] += share * self.shifts
        return type(self)(joint)

    def weights(self, doubt: float) -> tuple[Floats, float]:
        """(shifts, keys) that the next look shows such a response, and that it shows none.

        With the chance `doubt` the latency is any, and the keys are more alike.
        """
        responding = (1 - _LAPSE) * self.joint[:, :-1]
        total, keys = float(responding.sum()), responding.sum(axis=0)
        anyhow = np.sqrt(keys) / np.sqrt(keys).sum() * total / len(SHIFTS_S)
        return (1 - doubt) * responding + doubt * anyhow, 1 - total

    def after(
        self, ratios: Floats, flickers: Floats, none: float, latency: Latency, alpha: bool
    ) -> tuple[Self, Floats]:
        """Given a look; and for each key, were it meant, the chance that it shows a response to it.

        The look's likelihoods are (shifts, keys) `ratios`, (shifts, flickers) `flickers` of those
        that were shown, and `none` for no response. With `alpha` raised, looking at nothing mimics
        a flicker.
        """
        responding = self.joint[:, :-1] * (1 - _LAPSE) * ratios
        joint = self.joint * none
        joint[:, :-1] = responding + _LAPSE * joint[:, :-1]
        false = max(1.0, flickers.shape[1] / _KEYS_AN_ALPHA_RESPONSE) if alpha else _FALSE_RESPONSE
        joint[:, -1] += false * self.joint[:, -1] * flickers.mean(axis=1)
        seen = responding.sum(axis=0) / np.maximum(joint[:, :-1].sum(axis=0), 1e-300)
        support = joint.sum(axis=1) / np.maximum(self.shifts, 1e-300)
        joint *= np.maximum(support, 1e-300)[:, None] ** (latency.trust - 1)
        return type(self)(joint / joint.sum()), seen

    def next(self, prior: Floats, idle_looks: int, latency: Latency) -> tuple[Self, Floats]:
        """Before the next look; and for each key, were it meant then, the chance that it is now."""
        # The latency stands still while nobody looks, or a night's rest would leave it unknown.
        keys, nothing = doubted(_DRIFT.T @ self.joint[:, :-1], latency.jump), self.joint[:, -1]
        share = max(_RETURN * _RETURN_FADING**idle_looks, _LEAST_RETURN)
        returning = share * doubted(nothing, min(latency.jump * idle_looks, _MOST_DOUBT_ON_RETURN))
        meaning = keys.sum(axis=1)
        stayed = (1 - _CHANGE - _LEAVE) * keys
        keys = stayed + np.outer(_CHANGE * meaning + returning, prior)
        moved = np.column_stack([keys, (1 - share) * nothing + _LEAVE * meaning])
        return type(self)(moved), stayed.sum(axis=0) / np.maximum(keys.sum(axis=0), 1e-300)
