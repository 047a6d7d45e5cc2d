"""Fit the decoder: a whitening filter, spatial components, and each target's template in them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import linalg

from striate.arrays import Floats
from striate.decoders.likelihood import noise, remainder, scan_out
from striate.decoders.likelihood.features import Features, Flicker
from striate.decoders.likelihood.phase import Lines, Shapes
from striate.decoders.likelihood.ridge import Ridge
from striate.decoders.likelihood.statistics import Rows, Statistics
from striate.recordings.recording import NO_TARGET
from striate.stimulus import Codes, Sinusoids

_COMPONENTS = 8
_MOST_COMPONENTS = 12
_LEADING = 2
"""How many components show what the response is made of."""
_STEPS = 5
_LEAST_NOISE = 0.1
_AMPLITUDE_SPREAD = 0.25


@dataclass(frozen=True, eq=False)
class Layout:
    """Positions in analysis samples."""

    rate_hz: float
    start: int
    """The first sample that is scored, from the onset."""
    length: int
    """How many are scored in the longest window."""
    span: int
    """How many teach the noise model: the noise early in a trial is not that of later on."""


@dataclass(frozen=True, eq=False)
class Fit:
    """Signals are (..., samples, components), at least as long as the longest window."""

    whitener: Floats
    """(taps, channels, channels)"""
    filters: Floats
    """(taps, channels, components)"""
    templates: Floats
    """(targets, samples, components) the mean responses, with `common`."""
    common: Floats
    shapes: Shapes
    """What each target adds to `common`, and how that varies from trial to trial."""
    usual: Floats
    """(components,) the noise's deviations: below 1 where a part of its spectrum is empty."""
    variances: Floats
    """(components, families) as `Ridge` learnt them."""
    delays: Floats | None = None
    """(targets,) how many samples later each responds for its row on the screen. The templates
    already include them."""


@dataclass(frozen=True, eq=False)
class Whitened:
    """The statistics in the units of their own noise. Signals are (..., samples, channels)."""

    rows: Rows
    whitener: Floats
    white: Floats
    """The rows after it."""
    means: Floats
    """Of each target."""
    counts: Floats
    ridge: Ridge
    products: Floats
    """Of the means, for the ridge."""
    covariance: Floats
    """(taps, channels, taps, channels) of the noise before the whitener."""

    def leading(self, features: Features) -> Floats:
        """(targets, samples, components) the means where the response is strongest."""
        components = _components(self.ridge, features, self.products, self.ridge.usual)[1]
        return self.means @ components[:, :_LEADING].astype(np.float32)


def fit(
    statistics: Statistics,
    flicker: Flicker,
    features: Features,
    layout: Layout,
    variances: Floats | None = None,
) -> Fit:
    """`variances` from a fit to nearly the same trials save learning them again."""
    found = whitened(statistics, flicker, features, layout)
    return fit_whitened(found, flicker, features, layout, variances)


def whitened(
    statistics: Statistics, flicker: Flicker, features: Features, layout: Layout
) -> Whitened:
    """The first half of `fit`: model the noise that a rough fit of the response leaves."""
    rows, targets = statistics.rows, len(features.flicker_of)
    raw, counts = rows.pooled(rows.eeg[:, rows.order :], targets)
    ridge = Ridge(features, counts)
    weights = ridge.weights(ridge.products(raw), ridge.usual) * flicker.locking[0]
    span, order = layout.span, rows.order
    early = replace(rows, eeg=rows.eeg[:, : order + span], shares=rows.shares[:, :span])
    background = _without(early, ridge.responses(weights, span))
    covariance = (statistics.scatter + background.gram(layout.span)) / statistics.samples
    whitener = noise.whitener(covariance, layout.rate_hz)
    white = noise.filtered(rows.eeg, whitener)
    means = rows.pooled(white, targets)[0]
    return Whitened(rows, whitener, white, means, counts, ridge, ridge.products(means), covariance)


def fit_whitened(
    found: Whitened,
    flicker: Flicker,
    features: Features,
    layout: Layout,
    variances: Floats | None = None,
) -> Fit:
    """The second half of `fit`."""
    ridge, means, counts, products = found.ridge, found.means, found.counts, found.products
    stimulus, locking, rate_hz = flicker.stimulus, flicker.locking, layout.rate_hz
    delays: Floats = np.zeros(len(means))
    if locking.any() and not flicker.runs_on:
        delays = scan_out.delays(ridge, features, found.leading(features), rate_hz)
    if delays.any():
        products = ridge.products(scan_out.delayed(means, -delays))
    lines = None
    if isinstance(stimulus, Sinusoids) and locking.min() < 1:
        stated_hz = stimulus.frequencies_hz * flicker.pace
        lines = Lines(found.rows, found.white, stated_hz, rate_hz, layout.start)
    components, variances = _sources(
        ridge, features, products, variances, lines.components if lines else None
    )
    components = components.astype(np.float32)
    filters, means, products = (
        found.whitener @ components,
        means @ components,
        products @ components,
    )

    weights = np.concatenate([*map(ridge.weights, _columns(products), variances)], axis=2)
    templates = scan_out.delayed(ridge.responses(weights), delays)
    common = features.values[0] @ (weights.mean(axis=0) * features.common[:, None])
    if locking.any() and not flicker.runs_on:  # there one target stands for all the others
        templates, common = _completed(templates, common, means, counts, flicker, rate_hz)
    ones = np.ones((len(templates), 1))
    shapes = Shapes((templates - common)[:, None], ones, _AMPLITUDE_SPREAD**2 * ones, ones)
    if lines:
        shapes = lines.shapes(templates - common, locking, _AMPLITUDE_SPREAD)
        templates = common + np.einsum("kj,kjtc->ktc", shapes.means, shapes.values)
    powers = np.sum(np.tensordot(found.covariance, filters) * filters, axis=(0, 1))
    usual = np.sqrt(np.clip(powers, _LEAST_NOISE, 1))
    return Fit(found.whitener, filters, templates, common, shapes, usual, variances, delays)


def _without(rows: Rows, responses: Floats) -> Rows:
    """The rows less their target's response."""
    eeg, order, gazing = rows.eeg.copy(), rows.order, rows.labels != NO_TARGET
    eeg[gazing, order:] -= responses[rows.labels[gazing], : eeg.shape[1] - order]
    # The history has no fitted response, so it takes on the level of the first sample's.
    eeg[gazing, :order] -= responses[rows.labels[gazing], :1]
    return replace(rows, eeg=eeg)


def _columns(products: Floats) -> list[Floats]:
    return np.split(products, products.shape[2], axis=2)


def _components(
    ridge: Ridge,
    features: Features,
    products: Floats,
    variances: Floats,
    given: Floats | None = None,
) -> tuple[Floats, Floats]:
    """The powers of the targets' own mean responses in the `given` (channels, components), or
    else in those where they are strongest."""
    own = ridge.weights(products, variances) * ~features.common[:, None]
    signal = np.einsum("grc,grd->cd", own, products)
    if given is not None:
        return np.diag(given.T @ signal @ given), given
    powers, components = linalg.eigh((signal + signal.T) / 2)
    return powers[::-1], components[:, ::-1]


def _sources(
    ridge: Ridge,
    features: Features,
    products: Floats,
    variances: Floats | None,
    given: Floats | None,
) -> tuple[Floats, Floats]:
    """The strongest (channels, components), and their (components, families) variances.

    A weak component cannot show which families it holds: it was picked for whatever noise they
    fit. So all take the mixture of the leading ones, times their own power above the noise's.
    """
    count = min(_COMPONENTS + len(products) - 1, _MOST_COMPONENTS)
    if variances is not None:
        mixture = variances[:_LEADING].mean(axis=0)
        return _components(ridge, features, products, mixture, given)[1][:, :count], variances
    leading = _components(ridge, features, products, ridge.usual, given)[1][:, :_LEADING]
    mixture = _learnt(ridge, products @ leading)
    powers, components = _components(ridge, features, products, mixture, given)
    of_noise = max(ridge.determined(mixture)[~features.common].sum(), 1e-3)
    excess = np.maximum(powers[:count] - of_noise, 1e-3 * of_noise)[:, None]
    common = np.bincount(features.family, features.common) > 0
    return components[:, :count], mixture * np.where(common, 1, excess / excess[:_LEADING].mean())


def _learnt(ridge: Ridge, products: Floats) -> Floats:
    """(families,) the variances that suit these columns."""
    variances = ridge.usual
    for _ in range(_STEPS):
        variances = ridge.likelier(products, variances)
    return variances


def _completed(
    modelled: Floats,
    common: Floats,
    means: Floats,
    counts: Floats,
    flicker: Flicker,
    rate_hz: float,
) -> tuple[Floats, Floats]:
    """The templates and their common part, with what the means add to the model."""
    held, own = slice(means.shape[1]), modelled - common
    common = common.copy()
    common[held] += remainder.shared(means - modelled[:, held], counts, rate_hz)
    templates: Floats = own + common
    templates += remainder.reshaped(means - templates[:, held], counts, own, rate_hz)
    left: Floats = means - templates[:, held]
    stimulus = flicker.stimulus
    if isinstance(stimulus, Codes):
        cycle = stimulus.luminance.shape[1] / stimulus.rate_hz / flicker.pace * rate_hz
        left, counts = remainder.with_other_cycles(left, counts, cycle)
    templates[:, held] += remainder.particular(left, counts, own, rate_hz)
    return templates, common
