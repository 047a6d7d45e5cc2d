"""Carry a calibration over to the present: a later or earlier response, and electrodes' gains.

These few numbers are learnt from a handful of trials, where templates would take hundreds.
"""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from striate.arrays import Floats
from striate.decoders.likelihood import noise
from striate.decoders.likelihood.response import Fit, Layout
from striate.decoders.likelihood.statistics import Rows, Statistics

_MOST_DELAY_S = 0.03
_DELAY_SPREAD_S = 0.005
_GAIN_STEPS = 50
_MOST_GAIN = 10.0


def gains(calibrated: Fit, recent: Rows, layout: Layout) -> Floats:
    """(channels,) by which the trials are larger than the calibration's noise explains best.

    Their median is 1: noise that grows on all channels says nothing about the response.
    """
    samples = recent.size(layout.span)
    precision = np.tensordot(calibrated.whitener, calibrated.whitener, (2, 2))
    cost = np.sum(precision * recent.gram(layout.span), axis=(0, 2)) / samples
    undo = np.ones(len(cost))
    for _ in range(_GAIN_STEPS):  # Newton's method on undo' cost undo / 2 - sum(log(undo))
        step = np.linalg.solve(cost + np.diag(undo**-2), cost @ undo - 1 / undo)
        undo = np.clip(undo - step, undo / 2, undo * 2)
    found: Floats = np.clip(np.median(undo) / undo, 1 / _MOST_GAIN, _MOST_GAIN)
    return found


def delay(calibrated: Fit, recent: Rows, by: Floats, layout: Layout) -> float:
    """How many samples later than in the calibration the response comes, given the gains."""
    white = noise.filtered(recent.eeg, calibrated.filters / by[:, None])
    means, counts = recent.pooled(white, len(calibrated.templates))
    reach = round(_MOST_DELAY_S * layout.rate_hz)
    padded = np.pad(calibrated.templates[:, : means.shape[1]], [(0, 0), (reach, reach), (0, 0)])
    sums, lags = means * counts[..., None], np.arange(-reach, reach + 1)
    match = np.array([np.vdot(sums, padded[:, reach - lag :][:, : sums.shape[1]]) for lag in lags])
    fine = np.linspace(-reach, reach, 40 * reach + 1)
    support = ndimage.map_coordinates(match, [fine + reach], mode="nearest")
    support -= np.abs(fine) / (_DELAY_SPREAD_S * layout.rate_hz)
    return float(fine[support.argmax()])


def carried_over(statistics: Statistics, by: Floats, samples: float) -> Statistics:
    """The statistics as they would be with these gains and this delay."""
    later = (
        ndimage.shift(statistics.rows.eeg, (0, samples, 0), mode="nearest")
        if samples
        else statistics.rows.eeg
    )
    rows = replace(statistics.rows, eeg=(later * by).astype(np.float32))
    return replace(statistics, rows=rows, scatter=statistics.scatter * by * by[:, None, None])
