"""The response across the scalp: its strongest source, that source's pattern, and correlations."""

import numpy as np
from scipy import signal

from striate.analysis.errors import UnsupportedError
from striate.analysis.trials import Epochs
from striate.arrays import Bools, Floats
from striate.decoders.scatter import Scatter
from striate.stimulus import Sinusoids

_BAND_HZ = (6.0, 90.0)
_SHRINKAGE = 1e-3


def channel_correlations(trials: Epochs) -> Floats:
    """(channels, channels) Pearson correlations of the band-passed trials."""
    if len(trials.channels) < 2:
        raise UnsupportedError("they need two channels or more")
    covariance = _covariance(_band_passed(trials))
    deviations = np.sqrt(np.diag(covariance))
    correlations: Floats = covariance / np.outer(deviations, deviations)
    return correlations


def activation_pattern(trials: Epochs) -> Floats:
    """(channels,) where the first TDCA component without delays shows, scaled to a peak of +1.

    It is data covariance x filter / source variance (Sun et al., equation 5).
    """
    banded = _band_passed(trials)
    weights = _filter(banded, trials, np.ones(len(banded), bool))
    pattern = _covariance(banded) @ weights
    scaled: Floats = pattern / pattern[np.abs(pattern).argmax()]
    return scaled


def source(trials: Epochs) -> Floats:
    """(trials, samples) the first TDCA component, in microvolts where it is strongest.

    Each half of the trials passes through the other half's filter: a filter fitted to the same
    trials would find a response in pure noise.
    """
    banded, first_half = _band_passed(trials), _halves(trials)
    covariance = _covariance(banded)
    series = np.empty((len(banded), banded.shape[-1]))
    reference = activation_pattern(trials)
    for half in (first_half, ~first_half):
        weights = _filter(banded, trials, ~half)
        pattern = covariance @ weights / (weights @ covariance @ weights)
        scale = np.copysign(np.abs(pattern).max(), pattern @ reference)
        series[half] = scale * weights @ trials.eeg_uv[half]
    return series


def _halves(trials: Epochs) -> Bools:
    """Alternate flickers or codes; alternate repetitions where there are too few of them."""
    stimulus, labels = trials.stimulus, trials.labels
    kinds = stimulus.frequencies_hz[labels] if isinstance(stimulus, Sinusoids) else labels
    distinct, number = np.unique(kinds, return_inverse=True)
    if len(distinct) < 4:
        number = np.argsort(np.argsort(labels, kind="stable"))
    half: Bools = number % 2 == 0
    return half


def _band_passed(trials: Epochs) -> Floats:
    edges_hz = _BAND_HZ[0], min(_BAND_HZ[1], 0.45 * trials.rate_hz)
    sections = signal.butter(2, edges_hz, "bandpass", fs=trials.rate_hz, output="sos")
    centred = trials.eeg_uv - trials.eeg_uv[..., :1]
    banded: Floats = signal.sosfilt(sections.astype(np.float32), centred)
    return banded


def _covariance(series: Floats) -> Floats:
    """(channels, channels) from (trials, channels, samples), up to a factor."""
    centred = series - series.mean(axis=-1, keepdims=True)
    covariance: Floats = np.sum(centred @ centred.swapaxes(1, 2), axis=0, dtype=float)
    return covariance


def _filter(banded: Floats, trials: Epochs, chosen: Bools) -> Floats:
    """(channels,) maximising the targets' mean responses over what differs between repetitions."""
    kinds, index = np.unique(trials.labels[chosen], return_inverse=True)
    if len(kinds) == len(index):
        raise UnsupportedError("it needs targets that were shown several times")
    eeg = banded[chosen]
    means = np.array([eeg[index == kind].mean(axis=0) for kind in range(len(kinds))])
    between = _covariance(means) / len(means)
    scatter = Scatter(between, _covariance(eeg - means[index]) / len(eeg), 1, eeg[:, 0].size)
    return scatter.discriminants(1, _SHRINKAGE)[0][0, :, 0]
