"""Trials boiled down to what the fit needs: each target's mean, and the scatter around it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import ndimage

from striate.arrays import Bools, Floats, Ints
from striate.decoders.likelihood import noise
from striate.recordings.recording import NO_TARGET

_STEADYING_ORDER, _STEADYING_SAMPLES = 4, 400
"""Of the rough noise model by which trials are weighted, and how much of each it learns from."""
_QUIETEST = 0.7
"""No trial is taken to have less than this share of the usual noise."""
_ARTEFACT = 3.0
"""A stretch with so many times its trial's power is an artefact."""
_MOST_STACKED = 4096


@dataclass(frozen=True, eq=False)
class Rows:
    """Trials, or weighted means of trials."""

    eeg: Floats
    """(rows, order + samples, channels) float32; zero where it is missing."""
    labels: Ints
    weights: Floats
    """(rows,) how many clean trials each is worth."""
    shares: Floats
    """(rows, samples) float32, of that weight: 0 where a sample or its history is missing, less
    than 1 in an artefact."""

    @classmethod
    def of_trials(cls, eeg: Floats, sound: Bools, labels: Ints, order: int) -> Self:
        """`sound` is (rows, order + samples). History from before a recording began is no gap."""
        gaps = ~sound & np.logical_or.accumulate(sound, axis=1)
        shares = sound[:, order:] & ~sliding_window_view(gaps, order + 1, axis=1).any(axis=2)
        length = int(np.flatnonzero(shares.any(axis=0)).max(initial=0)) + 1
        eeg = np.ascontiguousarray(eeg[:, : order + length])
        return cls(eeg, labels, np.ones(len(labels)), shares[:, :length].astype(np.float32))

    @property
    def order(self) -> int:
        """The history that the noise model needs before the first sample."""
        return int(self.eeg.shape[1] - self.shares.shape[1])

    @cached_property
    def lengths(self) -> Ints:
        """(rows,) the samples up to the last that counts."""
        counted = (self.shares > 0) * np.arange(1, self.shares.shape[1] + 1)
        lengths: Ints = counted.max(axis=1, initial=1)
        return lengths

    @property
    def counts(self) -> Floats:
        """(rows, samples) how many clean samples each is worth."""
        return self.weights[:, None].astype(np.float32) * self.shares

    def select(self, rows: Bools | Ints) -> Self:
        return type(self)(self.eeg[rows], self.labels[rows], self.weights[rows], self.shares[rows])

    def with_order(self, order: int) -> Self:
        """With no more history than this."""
        return replace(self, eeg=self.eeg[:, max(0, self.order - order) :])

    def size(self, span: int) -> float:
        """The weight of the first `span` samples."""
        return float(self.counts[:, :span].sum(dtype=np.float64))

    def gram(self, span: int) -> Floats:
        """The weighted lagged Gram matrix of the first `span` samples."""
        order, lengths = self.order, np.minimum(self.lengths, span)
        total = np.zeros((order + 1, self.eeg.shape[2]) * 2)
        for length in np.unique(lengths):
            own = lengths == length
            roots = np.sqrt(self.weights[own])[:, None, None]
            total += noise.lagged_gram(self.eeg[own, : order + length] * roots, order)
        # The fast sum took every sample whole, and the few that count for less are taken off.
        rows, at = np.nonzero(self._damaged & (np.arange(self.shares.shape[1]) < span))
        roots = np.sqrt(self.weights[rows] * (1 - self.shares[rows, at].astype(np.float64)))
        for first in range(0, len(rows), _MOST_STACKED):
            part = slice(first, first + _MOST_STACKED)
            lagged = self.eeg[rows[part, None], at[part, None] + np.arange(order, -1, -1)]
            lagged = lagged.reshape(len(lagged), -1) * roots[part, None]
            total -= (lagged.T @ lagged).reshape(total.shape)
        return total

    def pooled(self, signals: Floats, targets: int) -> tuple[Floats, Floats]:
        """Each target's mean of (rows, samples, columns), and its (targets, samples) counts."""
        counts = np.zeros((targets, signals.shape[1]), np.float32)
        means, each = np.zeros((targets, *signals.shape[1:]), np.float32), self.counts
        for row in np.flatnonzero(self.labels != NO_TARGET):
            counts[self.labels[row]] += each[row]
            means[self.labels[row]] += each[row, :, None] * signals[row]
        return means / np.maximum(counts, 1e-9)[..., None], counts

    def roughness(self) -> Floats:
        """(rows, channels) the mean square of the steps from sample to sample."""
        sums = np.einsum("rt,rtc->rc", self.shares, self._steps() ** 2)
        power: Floats = sums / np.maximum(self.shares.sum(axis=1, keepdims=True), 1e-9)
        return power

    def steadied(self, rate_hz: float) -> Self:
        """With less weight on trials, and on stretches of them, that are harder to predict than
        most: blinks, jaw, cables."""
        usual = np.maximum(np.median(self.roughness(), axis=0), 1e-30)
        rough = self._weighted(np.mean(self._steps() ** 2 / usual, axis=2), rate_hz)
        brief = rough.with_order(_STEADYING_ORDER)
        errors = noise.filtered(brief.eeg, noise.prediction_errors(brief.gram(_STEADYING_SAMPLES)))
        return self._weighted(np.einsum("rtc,rtc->rt", errors, errors), rate_hz)

    @property
    def _damaged(self) -> Bools:
        """(rows, samples) those inside a row that do not count whole."""
        return (self.shares < 1) & (np.arange(self.shares.shape[1]) < self.lengths[:, None])

    def _steps(self) -> Floats:
        return np.diff(self.eeg[:, self.order - 1 :], axis=1)

    def _weighted(self, power: Floats, rate_hz: float) -> Self:
        """By the (rows, samples) power of the noise."""
        held, width = self.shares > 0, round(noise.BURST_S * rate_hz)
        sums, counts = ndimage.uniform_filter1d(np.array([power * held, held], np.float64), width)
        local = sums / np.maximum(counts, 1e-3)
        levels = np.array(
            [np.median(a[b]) if b.any() else 0 for a, b in zip(local, held, strict=True)]
        )
        excess = local / np.maximum(levels, max(np.median(levels), 1e-30))[:, None]
        shares = (self.shares / np.where(excess > _ARTEFACT, excess, 1)).astype(np.float32)
        left = np.sum(shares * power, axis=1) / np.maximum(held.sum(axis=1), 1)
        weights = self.weights / np.maximum(left / max(np.median(left), 1e-30), _QUIETEST)
        return replace(self, weights=weights, shares=shares)

    def averaged(self) -> Self:
        """One mean for the undamaged rows of each target and length; the others as they are."""
        alone = self._damaged.any(axis=1) * np.arange(1, len(self.labels) + 1)
        marks = [self.labels, self.lengths, alone]
        _, first, kind = np.unique(marks, axis=1, return_index=True, return_inverse=True)
        weights = np.bincount(kind.ravel(), self.weights).astype(np.float64)
        means = np.zeros((len(first), *self.eeg.shape[1:]), np.float32)
        for row, own in enumerate(kind.ravel()):
            means[own] += float(self.weights[row] / weights[own]) * self.eeg[row]
        return type(self)(means, self.labels[first], weights, self.shares[first])


def stacked(parts: Sequence[Rows]) -> Rows:
    """One after another, padded to the longest."""
    longest = max(part.eeg.shape[1] for part in parts)
    room = [[(0, 0), (0, longest - part.eeg.shape[1])] for part in parts]
    return Rows(
        np.concatenate([np.pad(p.eeg, [*r, (0, 0)]) for p, r in zip(parts, room, strict=True)]),
        np.concatenate([part.labels for part in parts]),
        np.concatenate([part.weights for part in parts]),
        np.concatenate([np.pad(p.shares, r) for p, r in zip(parts, room, strict=True)]),
    )


@dataclass(frozen=True, eq=False)
class Statistics:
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
        """These statistics with their weight times `fading`, and the trials."""
        rows = stacked([replace(self.rows, weights=fading * self.rows.weights), trials])
        return type(self)(rows, fading * self.scatter, fading * self.samples + trials.size(span))


def condensed(trials: Rows, span: int, gram: Floats, locking: Floats) -> Statistics:
    """`gram` is `trials.gram(span)`. A mean would lose whatever is not locked to the onset."""
    if locking.min() < 1:
        return Statistics(trials, np.zeros_like(gram), trials.size(span))
    rows = trials.averaged()
    return Statistics(rows, gram - rows.gram(span), trials.size(span))
