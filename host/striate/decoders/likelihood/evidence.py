"""Trials boiled down to what the fit needs: each target's mean, and the scatter around it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from striate.arrays import Bools, Floats, Ints
from striate.decoders.likelihood.noise import filtered, lagged_gram, prediction_errors
from striate.recordings.recording import NO_TARGET

_STEADYING_ORDER, _STEADYING_SAMPLES = 4, 400
"""Of the rough noise model by which trials are weighted, and how much of each it learns from."""
_QUIETEST = 0.7
"""No trial is taken to have less than this share of the usual noise."""


@dataclass(frozen=True, eq=False)
class Rows:
    """Trials, or weighted means of trials."""

    eeg: Floats
    """(rows, order + samples, channels) float32."""
    labels: Ints
    weights: Floats
    """(rows,) how many clean trials each is worth."""
    lengths: Ints
    """(rows,) how many of the samples hold EEG."""
    order: int
    """The history that the noise model needs before the first sample."""

    def select(self, rows: Bools | Ints) -> Self:
        own = self.eeg[rows], self.labels[rows], self.weights[rows], self.lengths[rows]
        return type(self)(*own, self.order)

    def gram(self, span: int) -> Floats:
        """The weighted lagged Gram matrix of the first `span` samples."""
        lengths = np.minimum(self.lengths, span)
        total = np.zeros((self.order + 1, self.eeg.shape[2]) * 2)
        for length in np.unique(lengths):
            own = lengths == length
            roots = np.sqrt(self.weights[own])[:, None, None]
            total += lagged_gram(self.eeg[own, : self.order + length] * roots, self.order)
        return total

    def pooled(self, signals: Floats, targets: int) -> tuple[Floats, Floats]:
        """Each target's mean of (rows, samples, columns), and its (targets, samples) counts."""
        counts = np.zeros((targets, signals.shape[1]), np.float32)
        means = np.zeros((targets, *signals.shape[1:]), np.float32)
        for row in np.flatnonzero(self.labels != NO_TARGET):
            own = self.labels[row], slice(self.lengths[row])
            counts[own] += self.weights[row]
            means[own] += float(self.weights[row]) * signals[row, own[1]]
        return means / np.maximum(counts, 1e-9)[..., None], counts

    def roughness(self) -> Floats:
        """(rows, channels) the mean square of the steps from sample to sample."""
        steps = np.diff(self.eeg[:, self.order - 1 :], axis=1)
        held = np.arange(steps.shape[1]) < self.lengths[:, None]
        power: Floats = np.einsum("rt,rtc,rtc->rc", held, steps, steps) / self.lengths[:, None]
        return power

    def steadied(self) -> Self:
        """With less weight on trials that are harder to predict than most: blinks, jaw, cables."""
        power = self.roughness()
        excess = np.mean(power / np.maximum(np.median(power, axis=0), 1e-30), axis=1)
        order = min(self.order, _STEADYING_ORDER)
        eeg, weights = self.eeg[:, self.order - order :], self.weights / np.maximum(excess, 1)
        brief = replace(self, eeg=eeg, weights=weights, order=order)
        errors = filtered(eeg, prediction_errors(brief.gram(_STEADYING_SAMPLES)))
        held = np.arange(errors.shape[1]) < self.lengths[:, None]
        power = np.sum(held * np.einsum("rtc,rtc->rt", errors, errors), axis=1) / self.lengths
        excess = power / max(np.median(power), 1e-30)
        return replace(self, weights=self.weights / np.maximum(excess, _QUIETEST))


def stacked(parts: Sequence[Rows]) -> Rows:
    """One after another, padded to the longest."""
    longest = max(part.eeg.shape[1] for part in parts)
    padded = [
        np.pad(part.eeg, [(0, 0), (0, longest - part.eeg.shape[1]), (0, 0)]) for part in parts
    ]
    return Rows(
        np.concatenate(padded),
        np.concatenate([part.labels for part in parts]),
        np.concatenate([part.weights for part in parts]),
        np.concatenate([part.lengths for part in parts]),
        parts[0].order,
    )


@dataclass(frozen=True, eq=False)
class Evidence:
    """It can be added to, faded, and cut down to some channels, with no need of the trials."""

    rows: Rows
    scatter: Floats
    """(taps, channels, taps, channels) the lagged Gram matrix of the trials less their row."""
    samples: float
    """How many the rows and `scatter` stand for, each counted by its weight."""

    def of_channels(self, kept: Bools) -> Self:
        rows = replace(self.rows, eeg=self.rows.eeg[..., kept])
        return type(self)(rows, self.scatter[:, kept][..., kept], self.samples)

    def followed_by(self, trials: Rows, span: int, fading: float) -> Self:
        """This evidence with its weight times `fading`, and the trials."""
        rows = stacked([replace(self.rows, weights=fading * self.rows.weights), trials])
        return type(self)(rows, fading * self.scatter, fading * self.samples + _size(trials, span))


def condensed(trials: Rows, span: int, gram: Floats, *, locked: bool) -> Evidence:
    """`gram` is `trials.gram(span)`. Trials that share no phase cannot be averaged."""
    if not locked:
        return Evidence(trials, np.zeros_like(gram), _size(trials, span))
    kinds, kind = np.unique([trials.labels, trials.lengths], axis=1, return_inverse=True)
    by_kind = replace(trials, labels=kind.ravel(), lengths=trials.lengths + trials.order)
    means, counts = by_kind.pooled(trials.eeg, kinds.shape[1])
    rows = Rows(means, kinds[0], counts[:, 0].astype(np.float64), kinds[1], trials.order)
    return Evidence(rows, gram - rows.gram(span), _size(trials, span))


def _size(trials: Rows, span: int) -> float:
    return float(trials.weights @ np.minimum(trials.lengths, span))
