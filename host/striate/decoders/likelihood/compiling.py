"""Hand a fit to the engine."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from striate.arrays import Floats, Ints
from striate.decoders.likelihood import noise
from striate.decoders.likelihood.response import Fit, Layout
from striate.decoders.likelihood.statistics import Rows
from striate_native import Band, Engine, FrontEnd, WeightedLikelihood, assemble

FLAT_SHARE = 0.005
_ANCHORING = 0.7
"""The response to the onset varies more from trial to trial than the noise model allows for."""


def branch(fitted: Fit, layout: Layout, front: FrontEnd) -> WeightedLikelihood:
    """The fit must be of the front end's used channels."""
    taps, _, components = fitted.filters.shape
    filters, shapes = np.zeros((taps, len(front.used), components)), fitted.shapes
    filters[:, front.used] = fitted.filters
    return WeightedLikelihood(
        filters,
        shapes.values[:, :, : layout.length].transpose(1, 0, 3, 2),
        shapes.means.T,
        shapes.variances.T,
        noise.tracking(layout.rate_hz),
        layout.start,
        fitted.common[: layout.length].T,
        fitted.usual,
        shapes.noise.T,
        _ANCHORING,
        band=Band(first=min(0, layout.start - taps + 1)),
    )


def least_steps(roughness: Floats, front: FrontEnd) -> Floats:
    """(inputs,) below which the engine takes a channel for flat, from its usual roughness.

    The filters cancel noise across channels, so a flat one lets in what looks like a response.
    One that was far noisier than the others is not flat for having calmed down.
    """
    least = np.zeros(len(front.used))
    least[front.used] = FLAT_SHARE * np.minimum(roughness, np.median(roughness))
    return least


def scores(fitted: Fit, layout: Layout, trials: Rows, sizes: Sequence[int] | Ints) -> Floats:
    """(trials, sizes, targets) for each trial's first so many samples; NaN where it has fewer."""
    order, front = trials.order, FrontEnd(np.ones(trials.eeg.shape[2], bool), bridges=True)
    stage = branch(fitted, replace(layout, start=0, length=int(sizes[-1])), front)
    engine = Engine(assemble(front, [stage], latency=0, checkpoints=sizes))
    eeg = trials.eeg.copy()
    eeg[:, order:][(trials.shares == 0) & ~eeg[:, order:].any(axis=2)] = np.nan
    runs = [own[: order + length].T for own, length in zip(eeg, trials.lengths, strict=True)]
    return np.concatenate([engine.decode(run, [order]).scores for run in runs])
