"""Turn scores into probabilities that can be believed, and say when they are enough to answer."""

from dataclasses import dataclass, replace

import numpy as np
import scipy  # its slow submodules load on first use
from scipy import ndimage, special

from striate.arrays import Bools, Floats, Ints
from striate.decoders.settings import TrainSettings
from striate.decoders.stopping import Rule
from striate.metrics import GAZE_SHIFT_S, itr_bpm
from striate.recordings.recording import NO_TARGET
from striate_native import Probabilities

_USUAL_GAIN = 0.8
_GAIN_SPREAD = 0.3
"""Of the gain's logarithm, and of its slope against the window's, before the data speak."""
_LAPSES = 1e-3
"""The share of calibration trials in which the person is taken to have looked elsewhere."""
_FALSE_A_SECOND = 0.05 / 60
_SLACK_OF_ONE_LOOK, _SLACK_OF_MANY = 10.0, 2.5
"""Noise reaches a likelihood ratio of A in at most one trial of A (Ville's inequality). That bound
is loose by at least these factors where the ratio's logarithm is Gaussian."""
_LEVELS = special.expit(np.linspace(0, 5, 26))
_GOOD_ACCURACY = 0.9
_DOUBT = 0.2


@dataclass(frozen=True, eq=False)
class HeldOut:
    """A calibration's trials, each scored by a fit that did not see it."""

    scores: Floats
    """(trials, looks, targets); NaN where a trial is shorter than the look."""
    labels: Ints
    sizes: Ints
    """(looks,) how many samples each scores."""
    windows_s: Floats

    def gazing(self) -> "HeldOut":
        kept = (self.labels != NO_TARGET) & np.isfinite(self.scores[:, 0, 0])
        return replace(self, scores=self.scores[kept], labels=self.labels[kept])

    def answers(self, gains: Floats, level: float) -> tuple[Bools, Floats]:
        """Which trials are right, and their seconds, if they end at this probability or run out."""
        trials = np.arange(len(self.labels))
        sure = special.softmax(np.nan_to_num(gains[:, None] * self.scores), axis=2).max(axis=2)
        sure[trials, np.isfinite(self.scores[..., 0]).sum(axis=1) - 1] = np.inf
        look = np.argmax(sure >= level, axis=1)
        return self.scores[trials, look].argmax(axis=1) == self.labels, self.windows_s[look]


@dataclass(frozen=True)
class Outlook:
    """What held-out trials promise. It errs low: their fits had less to learn from, and a trial
    that ends before it is sure has to answer all the same.
    """

    accuracy: float
    window_s: float
    """The mean seconds of flicker for a selection."""
    trials: int
    """How many were held out."""

    @property
    def good_enough(self) -> bool:
        """Whether the true accuracy is 90% or more, with odds of four to one."""
        right = self.accuracy * self.trials
        return bool(special.betainc(right + 1, self.trials - right + 1, _GOOD_ACCURACY) < _DOUBT)


def fit_rule(held_out: HeldOut, settings: TrainSettings) -> Rule:
    """With a fixed window the rule has only the last look."""
    gazing = held_out.gazing()
    gains = fitted_gains(gazing)
    thresholds = np.full(len(gains), _level(gazing, gains, settings))
    if settings.stopping != "confident":
        thresholds[-1] = 0
    looks = slice(-1 if settings.stopping == "fixed" else 0, None)
    # The threshold holds against the idle hypothesis too, and so supplies some of the odds.
    supplied = special.logit(np.maximum(thresholds[looks], 0.5))
    idle = _idle_log_odds(held_out, gains, looks, settings.latency_s) - supplied
    return Rule(
        gains[looks],
        Probabilities(idle if settings.idle else None),
        thresholds[looks],
    )


def outlook_of(held_out: HeldOut, settings: TrainSettings) -> Outlook:
    gazing = held_out.gazing()
    if not len(gazing.labels):
        return Outlook(0.0, float(held_out.windows_s[-1]), 0)
    gains = fitted_gains(gazing)
    right, seconds = gazing.answers(gains, _level(gazing, gains, settings))
    return Outlook(float(right.mean()), float(seconds.mean()), len(right))


def _idle_log_odds(held_out: HeldOut, gains: Floats, looks: slice, latency_s: float) -> float:
    """How much likelier than looking at nothing the EEG must make a target.

    Rest trials can raise this, but are too few to show that a lower value would do.
    """
    trial_s = latency_s + held_out.windows_s[-1] + GAZE_SHIFT_S
    slack = _SLACK_OF_ONE_LOOK if len(gains[looks]) == 1 else _SLACK_OF_MANY
    least = -np.log(_FALSE_A_SECOND * trial_s * slack)
    resting = (gains[:, None] * held_out.scores[held_out.labels == NO_TARGET])[:, looks]
    if not len(resting):
        return float(least)
    peaks = np.nan_to_num(resting).max(axis=(1, 2)) - np.log(resting.shape[2])
    return float(max(least, np.quantile(peaks, 0.9) + 1))


def _level(gazing: HeldOut, gains: Floats, settings: TrainSettings) -> float:
    """The probability at which a trial ends early; for `dynamic`, that with the best ITR."""
    if settings.stopping == "fixed":
        return np.inf
    if settings.stopping == "confident" or not len(gazing.labels):
        return 1 - settings.error_rate
    rates = [
        itr_bpm(gazing.scores.shape[2], float(right.mean()), seconds.mean() + GAZE_SHIFT_S)
        for right, seconds in (gazing.answers(gains, level) for level in _LEVELS)
    ]
    return float(_LEVELS[ndimage.gaussian_filter1d(rates, 3, mode="nearest").argmax()])


def fitted_gains(gazing: HeldOut) -> Floats:
    """(looks,) the power law in the window's length that makes the labels likeliest."""
    scores, sizes = gazing.scores, gazing.sizes
    trial, look = np.nonzero(np.isfinite(scores[..., 0]))
    behind = scores[trial, look] - scores[trial, look, gazing.labels[trial], None]
    lengths = np.log(sizes) - np.log(sizes).mean()
    alike = np.sqrt(len(sizes))  # the looks at one trial are far from independent

    def gains(law: Floats) -> Floats:
        found: Floats = _USUAL_GAIN * np.exp(law[0] + law[1] * lengths)
        return found

    def loss(law: Floats) -> float:
        right = -special.logsumexp(gains(law)[look, None] * behind, axis=1)
        surprise = -np.logaddexp(right, np.log(_LAPSES / scores.shape[2]))
        return float(surprise.sum() / alike + law @ law / (2 * _GAIN_SPREAD**2))

    if not len(trial):
        return gains(np.zeros(2))
    options = {"xatol": 0.01, "fatol": 0.01, "initial_simplex": [[0, 0], [-0.2, 0], [0, -0.1]]}
    return gains(
        scipy.optimize.minimize(loss, np.zeros(2), method="Nelder-Mead", options=options).x
    )
