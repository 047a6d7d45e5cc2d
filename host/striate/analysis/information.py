"""Bounds on the rate at which a response carries information about its stimulus (Shi et al.).

Both are the integral of log2(1 + SNR(f)). An unbiased SNR is negative about half the time where
there is no signal; it is kept so, since clipping each bin would turn noise into information.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import signal

from striate.analysis.errors import UnsupportedError
from striate.arrays import Floats, Ints

MIN_CODES = 4


@dataclass(frozen=True, eq=False)
class Bound:
    frequencies_hz: Floats
    """(bins,) evenly spaced, without 0."""
    snr: Floats
    """(bins,) a ratio of powers."""

    @property
    def cumulative_bps(self) -> Floats:
        """(bins,) the information up to each frequency."""
        rates_bps: Floats = np.cumsum(np.log2(1 + self.snr)) * self.frequencies_hz[0]
        return rates_bps

    @property
    def rate_bps(self) -> float:
        return max(0.0, float(self.cumulative_bps[-1]))


def upper_bound(responses: Floats, labels: Ints, rate_hz: float, top_hz: float) -> Bound:
    """The signal is each target's mean of (trials, samples), and the noise is what it leaves."""
    frequencies_hz, spectra = _spectra(responses, rate_hz, top_hz)
    kinds, index, counts = np.unique(labels, return_inverse=True, return_counts=True)
    trials, spare = len(labels), len(labels) - len(kinds)
    if spare < 4:
        raise UnsupportedError("it needs targets that were shown several times")
    means = _sums(spectra, index) / counts[:, np.newaxis]
    residual = np.sum(np.abs(spectra - means[index]) ** 2, axis=0)
    # Each mean of m trials still holds 1/m of the noise; `spare - 1` unbiases the division.
    ratio = counts @ np.abs(means) ** 2 * (spare - 1) / residual
    return Bound(frequencies_hz, (ratio - len(kinds)) / trials)


def lower_bound(
    responses: Floats,
    stimuli: Floats,
    labels: Ints,
    rate_hz: float,
    top_hz: float,
    step_hz: float | None = None,
) -> Bound:
    """The signal is the stimulus reconstructed linearly, and the noise is the error of that.

    `responses` and `stimuli` are (trials, samples). Each target's trials are reconstructed by a
    filter fitted to the other targets, so that no code can be learnt by heart.

    A code of `step_hz` steps a second (by default, as often as the stimuli change) holds nothing
    new above half that rate, only images of what lies below. The response at an image helps to
    reconstruct its original, and adds no information of its own.
    """
    kinds, index = np.unique(labels, return_inverse=True)
    if len(kinds) < MIN_CODES:
        raise UnsupportedError(f"it needs {MIN_CODES} different codes or more")
    frequencies_hz, stimulus = _spectra(stimuli, rate_hz, top_hz)
    step_hz = step_hz or _step_hz(stimuli, rate_hz)
    times_s, tapered = np.arange(responses.shape[1]) / rate_hz, _tapered(responses)
    snr = np.zeros(len(frequencies_hz))
    for at in np.flatnonzero(frequencies_hz < step_hz / 2):
        images_hz = frequencies_hz[at] + step_hz * np.array([0, -1, 1])
        heard_hz = images_hz[np.abs(images_hz) <= top_hz]
        response = tapered @ np.exp(-2j * np.pi * np.outer(times_s, heard_hz))
        shown = stimulus[:, at]
        error = np.sum(np.abs(shown - _reconstructed(shown, response, index)) ** 2)
        # The best reconstruction and its error add up to the stimulus, in power too.
        snr[at] = np.sum(np.abs(shown) ** 2) / error - 1
    return Bound(frequencies_hz, snr)


def _step_hz(stimuli: Floats, rate_hz: float) -> float:
    changes = np.flatnonzero(np.diff(stimuli).any(axis=0))
    if len(changes) < 2:
        raise UnsupportedError("it needs codes that change within a trial")
    return float(rate_hz / np.polyfit(np.arange(len(changes)), changes, 1)[0])


def _reconstructed(shown: NDArray[Any], response: NDArray[Any], index: Ints) -> NDArray[Any]:
    """(trials,) from (trials, images), by least squares on the other targets' trials."""
    cross = _sums(response.conj() * shown[:, None], index)
    power = _sums(response.conj()[:, :, None] * response[:, None], index)
    inverse = np.linalg.pinv(power.sum(axis=0) - power, hermitian=True)
    gains = (inverse @ (cross.sum(axis=0) - cross)[..., None])[..., 0]
    found: NDArray[Any] = np.sum(gains[index] * response, axis=1)
    return found


def _tapered(series: Floats) -> Floats:
    centred = series - series.mean(axis=1, keepdims=True, dtype=float)
    tapered: Floats = centred * signal.get_window("hann", series.shape[1])
    return tapered


def _spectra(series: Floats, rate_hz: float, top_hz: float) -> tuple[Floats, NDArray[Any]]:
    samples = series.shape[1]
    frequencies_hz = np.fft.rfftfreq(samples, 1 / rate_hz)
    kept = (frequencies_hz > 0) & (frequencies_hz <= top_hz)
    if np.count_nonzero(kept) < 4:
        raise UnsupportedError("it needs longer trials")
    return frequencies_hz[kept], np.fft.rfft(_tapered(series))[:, kept]


def _sums(rows: NDArray[Any], index: Ints) -> NDArray[Any]:
    """(groups, ...) from (trials, ...)."""
    sums = np.zeros((index.max() + 1, *rows.shape[1:]), rows.dtype)
    np.add.at(sums, index, rows)
    return sums
