"""Whether a recording's targets evoke a response at the frequencies that they were given."""

import numpy as np

from striate.arrays import Floats
from striate.recordings.recording import Recording
from striate.stimulus import Sinusoids

_BAND_HZ = (5.0, 45.0)
_MOST_TRIALS = 400
_CLEAR, _FAINT = 3.0, 1.5
"""A target's power at a frequency, as a multiple of the other targets'."""


def contradiction(recording: Recording) -> str | None:
    """A sentence, if most targets respond clearly at another frequency and not at their own."""
    if not isinstance(stimulus := recording.stimulus, Sinusoids) or stimulus.places is not None:
        return None
    grid_hz, power = _spectra(recording)
    peaks_hz = {}
    for target, own in power.items() if len(power) > 1 else ():
        others = np.median([rest for key, rest in power.items() if key != target], axis=0)
        ratio = (own / (others + 1e-12)).mean(axis=0)
        harmonics_hz = stimulus.frequencies_hz[target] * np.arange(1, 3)
        given = np.interp(harmonics_hz, grid_hz, ratio, left=np.inf, right=0)
        if ratio.max() > _CLEAR and given.max() < max(_FAINT, ratio.max() ** 0.25):
            # The ratio finds the peak, and the target's own power places it.
            near = np.abs(grid_hz - grid_hz[ratio.argmax()]) <= 1 / recording.duration_s
            peaks_hz[target] = grid_hz[near][(own - others).mean(axis=0)[near].argmax()]
    if 2 * len(peaks_hz) <= stimulus.targets:
        return None
    stated = ", ".join(f"{stimulus.frequencies_hz[target]:.4g}" for target in peaks_hz)
    found = ", ".join(f"{round(peak_hz, 1):g}" for peak_hz in peaks_hz.values())
    return (
        f"the targets given as {stated} Hz respond at about {found} Hz instead, which may be "
        "harmonics: check the frequencies in --events or --sequence, and --rate"
    )


def _spectra(recording: Recording) -> tuple[Floats, dict[int, Floats]]:
    """The frequencies, and the mean power (channels, frequencies) of each repeated target."""
    length = min(int(recording.duration_s * recording.rate_hz), int(8 * recording.rate_hz))
    size = round(10 * recording.rate_hz)
    grid_hz = np.fft.rfftfreq(size, 1 / recording.rate_hz)
    band = (grid_hz >= _BAND_HZ[0]) & (grid_hz <= _BAND_HZ[1])
    spectra: dict[int, list[Floats]] = {}
    for onset, label in zip(recording.onsets[:_MOST_TRIALS], recording.labels, strict=False):
        eeg = recording.eeg_uv[:64, int(onset) : int(onset) + length]
        if label >= 0 and eeg.shape[1] == length > 16 and np.isfinite(eeg).all():
            # Differences take out drift, which would leak into the band.
            spectrum = np.fft.rfft(np.diff(eeg) * np.hanning(length - 1), size)[:, band]
            spectra.setdefault(int(label), []).append(np.abs(spectrum) ** 2)
    repeated = sorted(target for target, own in spectra.items() if len(own) > 2)
    return grid_hz[band], {target: np.mean(spectra[target], axis=0) for target in repeated}
