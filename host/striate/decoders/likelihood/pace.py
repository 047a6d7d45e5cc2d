"""Find how fast the stimulus really ran. Over 4 s, 0.3% is a third of a cycle at 30 Hz."""

from dataclasses import replace

import numpy as np
from scipy import fft

from striate.arrays import Floats
from striate.decoders.likelihood.features import Features, Flicker, features
from striate.decoders.likelihood.response import Fit, Layout, Whitened, fit_whitened, whitened
from striate.decoders.likelihood.ridge import Ridge
from striate.decoders.likelihood.statistics import Statistics

_SPREAD = 0.003
"""How far off a display's or an amplifier's clock is expected to be."""
_MOST_ERROR = 0.01
_COARSE_S, _FINE_S = 4e-3, 2e-3
"""Paces are tried, and then told apart, by how far they move the end of a trial."""
_MOST_STEPS = 16
_LEAST_LOG_ODDS = 2.0
_OVERSAMPLING = 8


def paced(
    statistics: Statistics, flicker: Flicker, layout: Layout
) -> tuple[Flicker, Features, Fit]:
    """The flicker at its best pace, with the features and the fit at that pace."""
    end = layout.start + max(layout.length, statistics.rows.eeg.shape[1] - statistics.rows.order)
    design = features(flicker, layout.rate_hz, layout.start, end)
    white = whitened(statistics, flicker, design, layout)
    error = _error(white, design, layout) if flicker.locking.any() and not flicker.runs_on else 0
    if error:
        flicker = replace(flicker, pace=flicker.pace * (1 + error))
        design = features(flicker, layout.rate_hz, layout.start, end)
        ridge = Ridge(design, white.counts)
        white = replace(white, ridge=ridge, products=ridge.products(white.means))
    return flicker, design, fit_whitened(white, flicker, design, layout)


def _error(white: Whitened, design: Features, layout: Layout) -> float:
    """The likeliest share by which the stimulus ran fast; 0 unless the trials show it clearly.

    It lies on a grid, so that the folds of one recording can share their features.
    """
    means = white.leading(design)
    trial_s = (layout.start + means.shape[1]) / layout.rate_hz
    steps = int(np.clip(np.ceil(_MOST_ERROR * trial_s / _COARSE_S), 1, _MOST_STEPS))
    errors = np.arange(-steps, steps + 1) * _COARSE_S / trial_s
    alike = np.repeat(np.arange(len(errors))[:, None], len(means), axis=1)
    support = white.ridge.support(_stretched(means, errors, layout.start), alike)
    support -= (errors / _SPREAD) ** 2 / 2
    peak = int(support[1:-1].argmax()) + 1
    before, at, after = support[peak - 1 : peak + 2]
    slope, bend = (after - before) / 2, max(2 * at - before - after, 1e-9)
    offset = np.clip(slope / bend, -1, 1)  # of the parabola's top, in steps
    if at + slope * offset - bend * offset**2 / 2 - support[steps] < _LEAST_LOG_ODDS:
        return 0.0
    return float(round((peak - steps + offset) * _COARSE_S / _FINE_S) * _FINE_S / trial_s)


def _stretched(means: Floats, errors: Floats, start: int) -> Floats:
    """(targets, samples, errors, components): the means with each error of pace undone."""
    samples = means.shape[1]
    size = fft.next_fast_len(samples + 16 + round(2 * errors[-1] * (start + samples)), real=True)
    dense = fft.irfft(fft.rfft(means, size, axis=1), _OVERSAMPLING * size, axis=1)
    at = (start + np.arange(samples))[:, None] / (1 + errors) - start
    found: Floats = _OVERSAMPLING * np.take(dense, np.round(_OVERSAMPLING * at).astype(int), axis=1)
    return found
