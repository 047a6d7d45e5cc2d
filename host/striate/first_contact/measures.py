"""Hum, eyes-closed alpha and the response to one flickering key, from raw EEG in microvolts."""

from dataclasses import dataclass

import numpy as np
from scipy import signal, stats

from striate.arrays import Floats

SIGNIFICANCE = 0.001
ALPHA_RISE = 2.5
"""The rise in power with closed eyes that counts as alpha."""

_MAINS_HZ = (50, 60)
_ALPHA_HZ = range(8, 14)
_HARMONICS = (1, 2)
_NEIGHBOURS = (-6, -5, -4, -3, -2, 2, 3, 4, 5, 6)
"""The bins beside a harmonic that stand for its noise."""
_RIDGE = 1e-6


@dataclass(frozen=True)
class Hum:
    mains_hz: int
    typical_uv: float
    """RMS, of the median channel."""
    worst_uv: float


@dataclass(frozen=True)
class FlickerResponse:
    trials: int
    p_in_step: float
    """The chance that noise, or a steady tone, would keep this well in step with the onsets."""
    p_power: float
    """The chance that noise would have this much power at the key's frequency, in any phase."""
    snr_db: float
    """Of one trial, through the best spatial filter."""

    @property
    def seen(self) -> bool:
        return self.p_in_step < SIGNIFICANCE

    @property
    def out_of_step(self) -> bool:
        return not self.seen and self.p_power < SIGNIFICANCE


def hum(eeg_uv: Floats, rate_hz: float) -> Hum | None:
    """`eeg_uv` is (channels, samples). None if the rate is too low, or too much was lost."""
    power = _power(eeg_uv, rate_hz)
    if power is None or not (seen := [hz for hz in _MAINS_HZ if hz + 2 <= rate_hz / 2]):
        return None
    levels_uv = {hz: np.sqrt(power[:, hz - 2 : hz + 3].sum(axis=1)) for hz in seen}
    mains_hz = max(levels_uv, key=lambda hz: float(np.median(levels_uv[hz])))
    return Hum(mains_hz, float(np.median(levels_uv[mains_hz])), float(levels_uv[mains_hz].max()))


def alpha_rise(open_uv: Floats, closed_uv: Floats, rate_hz: float) -> float | None:
    """How many times the alpha peak grows with closed eyes, on the best channel.

    A rise of the whole spectrum, as from a clenched jaw or a slipping electrode, is taken out.
    """
    opened, closed = _power(open_uv, rate_hz), _power(closed_uv, rate_hz)
    if opened is None or closed is None or opened.shape[1] <= 40:
        return None
    broad = np.maximum(1, np.median(closed[:, 4:41] / opened[:, 4:41], axis=1))
    bands = [slice(hz - 1, hz + 2) for hz in _ALPHA_HZ]
    return max(float((closed[:, b].sum(1) / opened[:, b].sum(1) / broad).max()) for b in bands)


def response(trials_uv: Floats, late_s: Floats, rate_hz: float, key_hz: float) -> FlickerResponse:
    """`trials_uv` is (trials, channels, samples), each begun `late_s` after the same phase.

    Hotelling's test of the mean Fourier coefficient, against the covariance of nearby bins. The
    onsets must be unevenly spaced: then a steady tone, whose phase differs between trials, fails.
    """
    count, _, samples = trials_uv.shape
    tapered = signal.detrend(trials_uv) * signal.windows.tukey(samples, 0.2)
    times_s = np.arange(samples) / rate_hz
    found = []
    for hz in (key_hz * harmonic for harmonic in _HARMONICS):
        bins_hz = hz + np.array((0, *_NEIGHBOURS)) * rate_hz / samples
        spectra = tapered @ np.exp(-2j * np.pi * times_s[:, None] * bins_hz)
        at_key = spectra[..., 0] * np.exp(-2j * np.pi * hz * late_s)[:, None]
        noise = spectra[..., 1:].transpose(1, 0, 2).reshape(spectra.shape[1], -1)
        found.append(_test(at_key, noise))
    p_in_step, p_power, snr = zip(*found, strict=True)
    tests = len(found)
    snr_db = 10 * np.log10(max(*snr, 1e-3))
    return FlickerResponse(
        count, min(1, tests * min(p_in_step)), min(1, tests * min(p_power)), snr_db
    )


def _test(at_key: Floats, noise: Floats) -> tuple[float, float, float]:
    """For one harmonic: complex (trials, channels), and (channels, draws) of its noise."""
    (trials, channels), draws = at_key.shape, noise.shape[1]
    covariance = noise @ noise.conj().T / draws
    covariance += np.diag(_RIDGE * np.diag(covariance).real + 1e-12)
    white = np.linalg.solve(np.linalg.cholesky(covariance), at_key.T)
    mean = white.mean(axis=1)
    size = float(np.linalg.norm(mean)) + 1e-12
    spread = max(1.0, float(np.var(mean.conj() @ white / size, ddof=1)))
    spare = draws - channels + 1
    in_step = trials * size**2 / spread * spare / (channels * draws)
    # Bins beside a peak of the background, such as alpha, understate its noise. So power alone
    # must be well clear of them.
    power = float(np.mean(np.abs(white) ** 2)) * (draws - channels) / draws / 2
    return (
        float(stats.f.sf(in_step, 2 * channels, 2 * spare)),
        float(stats.f.sf(power, 2 * channels * trials, 2 * channels * spare)),
        size**2 - channels / trials,
    )


def _power(eeg_uv: Floats, rate_hz: float) -> Floats | None:
    """(channels, hertz) in square microvolts: the median of whole seconds, so a blink passes."""
    length = round(rate_hz)
    if eeg_uv.shape[1] < length:
        return None
    pieces = np.lib.stride_tricks.sliding_window_view(eeg_uv, length, axis=1)[:, :: length // 2]
    pieces = pieces[:, np.isfinite(pieces).all(axis=(0, 2))]
    if pieces.shape[1] < 8:
        return None
    power = signal.periodogram(pieces.astype(float), length, "hann", detrend="linear")[1]
    return np.asarray(np.median(power, axis=1) + 1e-12)
