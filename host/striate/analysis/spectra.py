"""The steady-state response in frequency: its SNR, phase and complex spectrum (Ming et al.)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from striate.analysis.errors import UnsupportedError
from striate.analysis.trials import Epochs
from striate.arrays import Floats
from striate.stimulus import Sinusoids

_NEIGHBOURS = np.array([-5, -4, -3, -2, -1, 1, 2, 3, 4, 5])
_SHOWN_HZ = 14.0
"""The flicker whose phases the paper shows."""


@dataclass(frozen=True, eq=False)
class Topography:
    """The response to one harmonic, at one place of gaze on the flickers."""

    place: int
    harmonic: int
    snr_db: Floats
    """(channels,) the mean over the flickers."""
    phase_rad: Floats
    """(channels,) at the flicker of `phase_hz`: the lead over its luminance, if that is known."""
    phase_hz: float


def coefficients(series: Floats, frequencies_hz: Floats, rate_hz: float) -> NDArray[Any]:
    """(..., frequencies) from (..., samples): a cosine gives its amplitude and phase."""
    samples = series.shape[-1]
    waves = np.exp(np.outer(np.arange(samples), frequencies_hz) * (-2j * np.pi / rate_hz))
    found: NDArray[Any] = (series - series.mean(axis=-1, keepdims=True)) @ waves * (2 / samples)
    return found


def snr_db(series: Floats, frequency_hz: float, rate_hz: float) -> Floats:
    """(...,) the amplitude at a frequency over the mean of five bins on each side."""
    bins_hz = frequency_hz + np.append(0, _NEIGHBOURS) * rate_hz / series.shape[-1]
    amplitudes = np.abs(coefficients(series, bins_hz, rate_hz))
    ratio_db: Floats = 20 * np.log10(amplitudes[..., 0] / amplitudes[..., 1:].mean(axis=-1))
    return ratio_db


def sinusoids(trials: Epochs) -> Sinusoids:
    if not isinstance(trials.stimulus, Sinusoids):
        raise UnsupportedError("they need targets that flicker at known frequencies")
    return trials.stimulus


def shown_frequency_hz(frequencies_hz: Floats) -> float:
    return float(frequencies_hz[np.abs(frequencies_hz - _SHOWN_HZ).argmin()])


def topographies(trials: Epochs) -> list[Topography]:
    """From each target's mean trial, for the fundamental and the second harmonic."""
    stimulus, rate_hz = sinusoids(trials), trials.rate_hz
    targets, means = trials.means()
    frequencies_hz = stimulus.frequencies_hz[targets]
    places = np.zeros(len(targets), int) if stimulus.places is None else stimulus.places[targets]
    phases_rad = (
        np.zeros(len(targets)) if stimulus.phases_rad is None else stimulus.phases_rad[targets]
    )
    reach_hz = _NEIGHBOURS.max() * rate_hz / means.shape[-1]
    found = []
    for place, harmonic in ((p, h) for p in np.unique(places).tolist() for h in (1, 2)):
        tones_hz = harmonic * frequencies_hz
        usable = (
            (places == place) & (frequencies_hz > reach_hz) & (tones_hz + reach_hz < rate_hz / 2)
        )
        if not usable.any():
            continue
        ratios_db = [snr_db(means[k], tones_hz[k], rate_hz) for k in np.flatnonzero(usable)]
        phase_hz = shown_frequency_hz(frequencies_hz[usable])
        k = np.flatnonzero(usable & (frequencies_hz == phase_hz))[0]
        # The luminance is a sine, a quarter turn behind a cosine, and has run since the onset.
        shown_rad = harmonic * (2 * np.pi * phase_hz * trials.start_s + phases_rad[k] - np.pi / 2)
        lead = coefficients(means[k], tones_hz[[k]], rate_hz)[:, 0] * np.exp(-1j * shown_rad)
        found.append(Topography(place, harmonic, np.mean(ratios_db, 0), np.angle(lead), phase_hz))
    if not found:
        raise UnsupportedError(
            f"five bins on each side of a flicker need trials longer than "
            f"{_NEIGHBOURS.max() / frequencies_hz.max():.2f} s"
        )
    return found
