"""Find how fast the stimulus really ran. Over 4 s, 0.3% is a third of a cycle at 30 Hz."""

from dataclasses import replace

import numpy as np

from striate.decoders.likelihood import noise
from striate.decoders.likelihood.evidence import Evidence, Rows
from striate.decoders.likelihood.features import Features, Flicker, features
from striate.decoders.likelihood.response import Fit, Layout, fit

_SPREAD = 0.003
"""How far off a display's or an amplifier's clock is expected to be."""
_STEPS = 3
_NEGLIGIBLE_S = 1e-3
_STRIDE = 2.0
"""The kernels bend towards a wrong pace and hide about half of the error."""


def paced(evidence: Evidence, flicker: Flicker, layout: Layout) -> tuple[Flicker, Features, Fit]:
    """The flicker at its best pace, with the features and the fit at that pace."""
    longest = int(evidence.rows.lengths.max())
    end = layout.start + max(layout.length, evidence.rows.eeg.shape[1] - evidence.rows.order)
    for step in range(_STEPS + 1):
        design = features(flicker, layout.rate_hz, layout.start, end)
        fitted = fit(evidence, flicker, design, layout)
        if step == _STEPS or not flicker.locked or flicker.runs_on:
            break
        change = _STRIDE * _error(evidence.rows, fitted)
        if abs(change) * longest / layout.rate_hz < _NEGLIGIBLE_S:
            break
        # On a grid, so that the folds of one recording can share their features.
        grid = _NEGLIGIBLE_S * layout.rate_hz / longest
        flicker = replace(flicker, pace=flicker.pace + grid * round(change / grid))
    return flicker, design, fitted


def _error(rows: Rows, fitted: Fit) -> float:
    """A Gauss-Newton step. The kernels take up any constant delay, so only the trend counts."""
    means, counts = rows.pooled(noise.filtered(rows.eeg, fitted.filters), len(fitted.templates))
    modelled = fitted.modelled[:, : means.shape[1]]
    times = np.arange(means.shape[1]) - means.shape[1] / 2
    slopes = np.gradient(modelled - modelled.mean(axis=0), axis=1) * times[:, None]
    weighted = slopes * counts[..., None]
    return float(np.sum(weighted * (means - modelled)) / (np.sum(weighted * slopes) + _SPREAD**-2))
