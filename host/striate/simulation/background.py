"""All of the EEG that the screen does not cause."""

import numpy as np

from striate.arrays import Floats
from striate.simulation.head import Head, blink_pattern
from striate.simulation.traits import Traits

# Densities are microvolts per root hertz at 10 Hz.
_BRAIN_DENSITY = 1.03
_ALPHA_DENSITY = 1.87
_ELECTRODE_DENSITY = 0.103
_MUSCLE_DENSITY = 0.052
"""At 35 Hz, where it peaks."""
_ALPHA_WIDTH_HZ = 0.9
_ARTEFACT_UV = 8.1
_ARTEFACT_S = 0.25
_ARTEFACTS_PER_S = 0.1
_ARTEFACT_SPREAD = 0.4
_BLINK_UV = 150.0
_BLINK_S = 0.3
_OFFSET_UV = 200.0


class Background:
    """1/f and alpha activity shared between electrodes, their own noise, and artefacts.

    Those are muscle, blinks, bursts from movement, hum and offsets. It is made a second at a
    time from overlapping random spectra, each with its own strength, so that it waxes and wanes
    and does not depend on how it is read.
    """

    def __init__(
        self,
        head: Head,
        electrodes: Floats,
        traits: Traits,
        rate_hz: float,
        random: np.random.Generator,
    ) -> None:
        self._traits, self._rate_hz, self._random = traits, rate_hz, random
        self._hop = round(rate_hz)
        hz = np.fft.rfftfreq(2 * self._hop, 1 / rate_hz)
        # With this scale a spectrum of unit normal parts has a one-sided density of 1.
        unit = traits.noise * np.sqrt(self._hop * rate_hz / 2) * (hz > 0)
        pink = np.sqrt(10 / np.maximum(hz, 1) / (1 + (hz / 45) ** 2))
        alpha = traits.alpha / (1 + ((hz - traits.alpha_hz) / _ALPHA_WIDTH_HZ) ** 2)
        muscle = traits.muscle * _MUSCLE_DENSITY * 2 * (hz / 35) ** 2 / (1 + (hz / 35) ** 4)
        own = np.hypot(_ELECTRODE_DENSITY * np.sqrt(0.4 + 0.6 * pink**2), muscle)
        count = len(electrodes)
        self._sources = [
            (mixing.astype(np.float32), np.repeat(unit * density, 2).astype(np.float32), swing)
            for mixing, density, swing in (
                (head.background_mixing(electrodes), _BRAIN_DENSITY * pink, traits.noise_spread),
                (head.alpha_mixing(electrodes), _ALPHA_DENSITY * alpha, 0.4),
                (np.eye(count), own, traits.noise_spread),
            )
        ]
        self._window = np.sin(np.pi * (np.arange(2 * self._hop) + 0.5) / (2 * self._hop))
        self._blink = np.outer(
            _BLINK_UV * blink_pattern(electrodes), np.hanning(round(_BLINK_S * rate_hz))
        )
        self._offsets_uv = _OFFSET_UV * random.standard_normal((count, 1))
        self._hum_uv = traits.mains_uv * random.lognormal(0, 0.4, (count, 1))
        self._made = 0
        self._overlap = self._segment()[:, self._hop :]
        self._ready = np.zeros((count, 0), np.float32)

    def read(self, samples: int) -> Floats:
        """The next (channels, samples)."""
        if (missing := samples - self._ready.shape[1]) > 0:
            seconds = [self._second() for _ in range(-(-missing // self._hop))]
            self._ready = np.concatenate([self._ready, *seconds], axis=1, dtype=np.float32)
        taken, self._ready = self._ready[:, :samples], self._ready[:, samples:]
        return taken

    def _second(self) -> Floats:
        segment = self._segment()
        eeg: Floats = self._overlap + segment[:, : self._hop] + self._offsets_uv
        self._overlap = segment[:, self._hop :]
        # An amplifier's anti-alias filter removes hum that its rate cannot carry.
        if self._traits.mains_hz < self._rate_hz / 2:
            time_s = (self._made + np.arange(self._hop)) / self._rate_hz
            eeg += self._hum_uv * np.sin(2 * np.pi * self._traits.mains_hz * time_s)
        self._made += self._hop
        return eeg

    def _segment(self) -> Floats:
        random = self._random
        spectrum = np.zeros((len(self._blink), 2 * self._hop + 2), np.float32)
        for mixing, density, swing in self._sources:
            parts = random.standard_normal((mixing.shape[1], len(density)), np.float32)
            spectrum += mixing @ parts * (density * random.lognormal(0, swing))
        segment: Floats = np.fft.irfft(spectrum.view(np.complex64))
        segment *= self._window
        for _ in range(random.poisson(self._traits.blinks_per_s)):
            start = random.integers(self._hop)
            segment[:, start : start + self._blink.shape[1]] += self._blink
        for _ in range(random.poisson(_ARTEFACTS_PER_S)):
            start, burst = random.integers(self._hop), self._artefact()
            segment[:, start : start + burst.shape[1]] += burst
        return segment

    def _artefact(self) -> Floats:
        """(channels, samples): a few swings of 3 to 25 Hz, of another size at each electrode."""
        random, traits = self._random, self._traits
        time_s = np.arange(round(_ARTEFACT_S * self._rate_hz)) / self._rate_hz
        hz, phases = random.uniform(3, 25, (4, 1)), random.uniform(0, 2 * np.pi, (4, 1))
        wave = np.sin(2 * np.pi * hz * time_s + phases).sum(axis=0) * np.hanning(len(time_s))
        size_uv = _ARTEFACT_UV * traits.artefacts * traits.noise
        size_uv *= random.lognormal(0, _ARTEFACT_SPREAD)
        return np.outer(size_uv * random.normal(0.7, 0.3, len(self._blink)), wave)
