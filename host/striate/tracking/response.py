"""Learns what the EEG does for any place of the gaze, from a calibration at a few.

The response is a sum over sectors and the modes of `receptive_field`. A sector drives a mode by
how much of it that sector covers, and each mode has its own response to a change of light.
"""

from dataclasses import dataclass

import numpy as np
from scipy import interpolate

from striate.arrays import Floats, Ints
from striate.decoders.likelihood import noise
from striate.decoders.likelihood.statistics import Rows
from striate.tracking.receptive_field import WIDTHS_PX, coverage, fields
from striate.tracking.regression import Regression
from striate.tracking.stimulus import Sectors
from striate_native.tracker import SECTORS

_LAGS_S = (0.04, 0.30)
_KNOT_S = 0.008
_USUAL_LAG_S, _LAG_SPREAD_S = 0.125, 0.06
_NEAR_WIDTHS = np.array([0.6, 1.0, 1.7])
"""Mixing these multiples of the best width lets the field take a shape of its own."""
_MEMORY_S = 0.04
"""How far back the whitening filter reaches."""
_COMPONENTS = 8


@dataclass(frozen=True, eq=False)
class GazeResponse:
    """As `GazeFilter` takes them; a source is a part of the field in a sector."""

    filters: Floats
    """(taps, channels, components)"""
    templates: Floats
    """(samples, components, sources)"""
    field: Floats
    """(modes, parts) the person's receptive field."""
    width_px: float

    def evidence(self, eeg: Floats, offsets_px: Floats, still_px: float) -> Floats:
        """(trials,) the log-likelihood ratio of each trial's true gaze to looking away."""
        whitened = _whitened(eeg, len(self.templates), self.filters)
        weights = self.weights(offsets_px, still_px)
        expected = np.moveaxis(self.templates @ weights.T, -1, 0)
        ratios: Floats = ((whitened - expected / 2) * expected).sum(axis=(1, 2))
        return ratios

    def weights(self, offsets_px: Floats, still_px: float) -> Floats:
        """(offsets, sources) with the gaze at each of (offsets, 2) from the cursor."""
        return (coverage(offsets_px, still_px) @ self.field).reshape(len(offsets_px), -1)


def fit_response(
    eeg: Floats, labels: Ints, offsets_px: Floats, sectors: Sectors, times_s: Floats
) -> GazeResponse:
    """`eeg` is (trials, channels, samples), and ends with the samples of one cycle at `times_s`.

    Trial i had the gaze at `offsets_px[labels[i]]`.
    """
    step_s = times_s[1] - times_s[0]
    shown, rows, counts = np.unique(labels, return_inverse=True, return_counts=True)
    means = np.stack([eeg[labels == label].mean(axis=0, dtype=float) for label in shown])
    # Noise is what differs between repeats, and what all places share and so cannot tell apart.
    repeats = counts[rows, None, None]
    left = (eeg - means[rows]) * np.sqrt(repeats / np.maximum(repeats - 1, 1)) + means.mean(axis=0)
    filters = _whitener(np.where(repeats > 1, left, eeg), len(times_s), 1 / step_s)
    whitened = _whitened(means, len(times_s), filters).astype(np.float64)

    knot_s = max(_KNOT_S, step_s)
    changes = _light_changes(sectors, times_s, knot_s)
    covered = coverage(offsets_px[shown], sectors.still_px)
    # The design has a row for each place and sample, and is never built: it factors.
    weighted = counts[:, None, None] * covered
    pairs = np.tensordot(weighted, covered, (0, 0))
    products = np.tensordot(changes, changes, (1, 1))
    gram = np.tensordot(pairs, products, ((0, 2), (0, 2))).transpose(0, 2, 1, 3)
    driven = np.tensordot(weighted, whitened, (0, 0))
    moments = np.tensordot(changes, driven, ((0, 1), (0, 2))).transpose(1, 0, 2)
    problem = Regression(gram.reshape(len(gram) * gram.shape[1], -1), moments)
    kernels, width_px = _fit_field(problem, _lag_prior(knot_s))

    flat = kernels.reshape(len(problem.gram), -1)
    strongest = np.linalg.eigh(flat.T @ problem.gram @ flat)[1][:, ::-1][:, :_COMPONENTS]
    field = np.linalg.qr(fields(width_px * _NEAR_WIDTHS))[0]
    parts = np.tensordot(field, kernels @ strongest, (0, 0))
    templates = np.tensordot(changes, parts, (2, 1)).transpose(1, 3, 0, 2)
    templates = templates.reshape(*templates.shape[:2], -1)
    return GazeResponse(filters @ strongest, templates, field, width_px)


def _fit_field(problem: Regression, lags: Floats) -> tuple[Floats, float]:
    """The (modes, lags, channels) kernels, and the width of the field that they are confined to.

    A first fit that allows any width finds the waveforms and scalp patterns. With those, the
    width with the highest marginal likelihood is chosen, and the fit is made again around it.
    """
    channels = np.eye(problem.moments.shape[2])
    loose = problem.fit([fields(WIDTHS_PX), lags, channels])[1]
    likelihoods = [problem.solve(loose.along(0, fields(width)))[1] for width in WIDTHS_PX[:, None]]
    width_px = float(WIDTHS_PX[np.argmax(likelihoods)])
    return problem.fit([fields(width_px * _NEAR_WIDTHS), lags, channels])[0], width_px


def _lag_prior(knot_s: float) -> Floats:
    """R, where R R' is the covariance of smooth kernels that are largest near the usual latency."""
    lags_s = np.arange(*_LAGS_S, knot_s)
    envelope = np.exp(-0.5 * ((lags_s - _USUAL_LAG_S) / _LAG_SPREAD_S) ** 2)
    smooth = np.exp(-(((lags_s[:, None] - lags_s) / knot_s) ** 2))
    root: Floats = np.kron(np.eye(2), envelope[:, None] * smooth)
    return root


def _whitened(eeg: Floats, samples: int, filters: Floats) -> Floats:
    """(trials, samples, components): the last so many."""
    return noise.filtered(eeg[..., 1 - len(filters) - samples :].swapaxes(1, 2), filters)


def _whitener(eeg: Floats, samples: int, rate_hz: float) -> Floats:
    """(taps, channels, channels) from the last so many samples."""
    trials, channels, length = eeg.shape
    order = noise.order_for(channels, trials * samples, rate_hz)
    order = max(1, min(order, round(_MEMORY_S * rate_hz), length - samples))
    signals = eeg[..., -order - samples :].swapaxes(1, 2).astype(np.float32)
    whole = Rows.of_trials(signals, np.ones(signals.shape[:2], bool), np.zeros(trials, int), order)
    rows = whole.steadied(rate_hz)
    return noise.whitener(rows.gram(samples) / rows.size(samples), rate_hz)


def _light_changes(sectors: Sectors, times_s: Floats, knot_s: float) -> Floats:
    """(sectors, samples, 2 x knots): each step's signed and unsigned change, through splines."""
    lightness = np.sqrt(sectors.luminance)
    change = lightness - np.roll(lightness, 1, axis=1)
    # Without their mean: it would predict a tone at the frame rate, which mains hum can fake.
    features = np.stack([change, np.abs(change) - np.abs(change).mean()])
    ages_s = (times_s[:, None] - np.arange(change.shape[1]) / sectors.rate_hz) % sectors.cycle_s
    spline = interpolate.BSpline.basis_element(np.arange(-2, 3), extrapolate=False)
    basis = np.nan_to_num(spline((ages_s[..., None] - np.arange(*_LAGS_S, knot_s)) / knot_s))
    changes: Floats = np.tensordot(features, basis, (2, 1)).transpose(1, 2, 0, 3)
    return changes.reshape(SECTORS, len(times_s), -1)
