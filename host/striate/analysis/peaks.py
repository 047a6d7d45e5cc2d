"""At which frequencies a recording's targets evoke a response, whatever it was said they showed."""

import numpy as np

from striate.recordings.recording import Recording
from striate.stimulus import Sinusoids

_BAND_HZ = (5.0, 45.0)
_MOST_TRIALS = 400
_STANDS_OUT = 3.0
"""How many times the other targets' power a peak must have."""


def contradiction(recording: Recording) -> str | None:
    """A sentence, if most targets respond clearly at frequencies other than their own."""
    if not isinstance(stimulus := recording.stimulus, Sinusoids) or stimulus.places is not None:
        return None
    peaks_hz, slack_hz = _peaks_hz(recording), max(0.3, 0.6 / recording.duration_s)
    wrong = [
        target
        for target, peak_hz in peaks_hz.items()
        if np.abs(stimulus.frequencies_hz[target] * np.arange(1, 5) - peak_hz).min() > slack_hz
    ]
    if 2 * len(wrong) <= stimulus.targets:
        return None
    given = ", ".join(f"{stimulus.frequencies_hz[target]:g}" for target in peaks_hz)
    found = ", ".join(f"{peak_hz:g}" for peak_hz in peaks_hz.values())
    return (
        f"the targets given as {given} Hz respond at about {found} Hz: check the frequencies in "
        "--events or --sequence, and --rate"
    )


def _peaks_hz(recording: Recording) -> dict[int, float]:
    """Target -> where its power stands out most from the other targets', if it clearly does."""
    length = min(int(recording.duration_s * recording.rate_hz), int(8 * recording.rate_hz))
    size = max(length, round(10 * recording.rate_hz))
    grid_hz = np.fft.rfftfreq(size, 1 / recording.rate_hz)
    band = (grid_hz >= _BAND_HZ[0]) & (grid_hz <= _BAND_HZ[1])
    spectra: dict[int, list[np.ndarray]] = {}
    for onset, label in zip(recording.onsets[:_MOST_TRIALS], recording.labels, strict=False):
        eeg = recording.eeg_uv[:64, int(onset) : int(onset) + length]
        if label >= 0 and eeg.shape[1] == length > 16 and np.isfinite(eeg).all():
            # Differences take out drift, which would leak into the band.
            tapered = np.diff(eeg) * np.hanning(length - 1)
            spectra.setdefault(int(label), []).append(
                np.abs(np.fft.rfft(tapered, size)[:, band]) ** 2
            )
    power = {
        target: np.mean(own, axis=0) for target, own in sorted(spectra.items()) if len(own) > 2
    }
    peaks_hz = {}
    for target, own in power.items() if len(power) > 1 else ():
        others = np.median([rest for key, rest in power.items() if key != target], axis=0)
        level = others.mean(axis=1, keepdims=True) + 1e-12
        excess = ((own - others) / level).mean(axis=0)
        peak = excess.argmax()
        if excess[peak] > (_STANDS_OUT - 1) * max(1, (others / level).mean(axis=0)[peak]):
            peaks_hz[target] = round(float(grid_hz[band][peak]), 1)
    return peaks_hz
