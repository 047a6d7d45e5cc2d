"""When to answer: rules fitted to the held-out scores of a calibration's own trials."""

from dataclasses import dataclass

import numpy as np
import scipy  # its slow submodules load on first use
from scipy import ndimage, special

from striate.arrays import Bools, Floats, Ints
from striate.decoders.scoring import Scored
from striate.decoders.settings import TrainingError, TrainSettings
from striate.metrics import GAZE_SHIFT_S, itr_bpm
from striate.recordings.recording import NO_TARGET
from striate_native import Probabilities

_LOOK_S = 0.1
_PAPER_STEPS = np.arange(1, 51) * 0.5e-5 * 50**2
"""Margins at the first look. The paper scales the scores at look k by (k / 50)^2 instead."""
_STEPS = np.geomspace(0.01, 300, 90)
_LEAST_REST_TRIALS = 5


@dataclass(frozen=True)
class Rule:
    """The arguments of `assemble` that follow the branches. By default, answer at the last look."""

    gains: Floats | None = None
    head: Probabilities | None = None
    thresholds: Floats | None = None


def fit_rule(held_out: Scored, settings: TrainSettings) -> Rule:
    """The rule that the settings ask for."""
    sound = held_out.select(np.flatnonzero(np.isfinite(held_out.scores).all(axis=(1, 2))))
    gazing = sound.select(np.flatnonzero(sound.labels != NO_TARGET))
    if settings.stopping == "dynamic":
        trials = gazing.scores, gazing.labels, gazing.windows_s
        return Rule(thresholds=dynamic_margins(*trials, paper=settings.recipe == "paper"))
    gains = _gains(gazing)
    idle = None
    if settings.idle:
        best = gains * sound.scores[sound.labels == NO_TARGET].max(axis=-1)
        idle = _rest_ceiling(best, settings.error_rate) - np.log(sound.targets)
    thresholds = None
    if settings.stopping == "confident":
        thresholds = np.full(len(gains), _confidence(gazing, gains, settings.error_rate))
    return Rule(gains, Probabilities(idle), thresholds)


def dynamic_margins(
    scores: Floats, labels: Ints, windows_s: Floats, *, paper: bool = False
) -> Floats:
    """(looks,) the lead over the second score at which to answer, for the best ITR (Ming et al.).

    `scores` is (trials, looks, targets), held out. The margin falls with the square of the window,
    and the last look always answers.
    """
    ranked = np.sort(scores, axis=-1)
    leads = ranked[..., -1] - ranked[..., -2]
    right = scores.argmax(axis=-1) == labels[:, None]
    shape = np.append((_LOOK_S / windows_s[:-1]) ** 2, 0)
    steps = _PAPER_STEPS if paper else _STEPS
    rates = np.empty(len(steps))
    for index, step in enumerate(steps):
        look = _first(leads >= step * shape)
        accuracy = right[np.arange(len(look)), look].mean()
        seconds = windows_s[look].mean() + GAZE_SHIFT_S
        rates[index] = itr_bpm(scores.shape[-1], accuracy, seconds)
    if not paper:  # a calibration has few trials, and its sharpest peak is often luck
        rates = ndimage.gaussian_filter1d(rates, 2, mode="nearest")
    margins: Floats = steps[len(steps) - 1 - rates[::-1].argmax()] * shape
    return margins


def _first(reached: Bools) -> Ints:
    """(trials,) the first look that reached its threshold."""
    looks: Ints = reached.argmax(axis=1)
    return looks


def _gains(held_out: Scored) -> Floats:
    """(looks,) what turns scores into logits: the most likely temperature (Platt 1999)."""
    trials = len(held_out.labels)
    # As if one trial more had been wrong, or a faultless calibration would promise certainty.
    doubt = 1 / (trials + 2)
    wanted = np.full((trials, held_out.targets), doubt / (held_out.targets - 1))
    wanted[np.arange(trials), held_out.labels] = 1 - doubt

    def loss(log_gain: float, scores: Floats) -> float:
        return float(-(wanted * special.log_softmax(np.exp(log_gain) * scores, axis=-1)).sum())

    looks = held_out.scores.astype(np.float64).transpose(1, 0, 2)
    best = [
        scipy.optimize.minimize_scalar(loss, bounds=(-5, 9), args=(scores,)).x for scores in looks
    ]
    gains: Floats = np.exp(best)
    return gains


def _confidence(held_out: Scored, gains: Floats, error_rate: float) -> float:
    """The least probability, from 1 - `error_rate` up, at which few enough answers were wrong."""
    probabilities = special.softmax(gains[:, None] * held_out.scores, axis=-1)
    wrong = probabilities.argmax(axis=-1) != held_out.labels[:, None]
    for threshold in 1 - error_rate * np.geomspace(1, 0.01, 20):
        reached = probabilities.max(axis=-1) >= threshold
        errors = wrong[np.arange(len(wrong)), _first(reached)][reached.any(axis=1)]
        if errors.sum() <= error_rate * len(errors):
            break
    return float(threshold)


def _rest_ceiling(best: Floats, error_rate: float) -> Floats:
    """(looks,) the best logit that rest passes at any look with a chance of `error_rate`."""
    trials, looks = best.shape
    if trials < _LEAST_REST_TRIALS:
        raise TrainingError(
            f"this decoder learns its idle test from rest trials, and needs {_LEAST_REST_TRIALS} "
            f"but has {trials}: record more, or leave out --decoder and --recipe"
        )
    spread = scipy.stats.t.isf(error_rate / looks, trials - 1) * np.sqrt(1 + 1 / trials)
    ceiling: Floats = best.mean(axis=0) + spread * best.std(axis=0, ddof=1)
    return ceiling
