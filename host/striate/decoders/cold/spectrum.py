"""Makes whitened looks as white as the evidence assumes, where an autoregression cannot.

A weak response adds about a hundredth to the power, so an error of a tenth in the noise's level
hides it. A rhythm that the autoregression leaves would pass for it.
"""

from collections.abc import Sequence

import numpy as np
from scipy import fft, ndimage

from striate.arrays import Bools, Floats

_BAND_HZ, _ALPHA_HZ = (7.0, 42.0), (7.0, 14.0)
_EMPTY = 0.3
"""No look, and no direction over the channels, is taken to have less of the usual noise."""
_RHYTHMS = 3
_RHYTHM_HZ = 1.7
_STANDS_OUT = 2.7
"""How many times the noise's power a rhythm has."""
_LEAST_LOOKS = 5


class Spectrum:
    """Of `typical` looks, each (samples, channels) and zero in its gaps; `longest` in samples.

    `free`: a response of any phase counts, so a steady rhythm has to go too.
    """

    def __init__(
        self, typical: Sequence[Floats], longest: int, rate_hz: float, *, free: bool
    ) -> None:
        self._size, self._rate_hz = fft.next_fast_len(longest, real=True), rate_hz
        self._hertz = fft.rfftfreq(self._size, 1 / rate_hz)
        self._in_alpha = _between(self._hertz, _ALPHA_HZ)[:, None]
        spectra = np.array([self._spectrum(white) for white in typical])
        levels = np.array([self._level(own) for own in spectra])
        usual = float(np.median(levels))
        spectra /= np.sqrt(levels)[:, None, None]
        powers, directions = self._principal(spectra, _BAND_HZ)
        self.root: Floats = directions / np.sqrt(usual * np.maximum(powers, _EMPTY)) @ directions.T
        """(channels, channels) it gives a usual look unit power in every direction."""
        spectra = spectra @ (np.sqrt(usual) * self.root)
        self._alpha = self._principal(spectra, _ALPHA_HZ)[1][:, -_RHYTHMS:]
        powers = np.abs(spectra @ self._alpha) ** 2
        lasting = np.median(powers, axis=0) / np.log(2)
        samples = int(np.median([len(white) for white in typical]))
        self._excess = np.ones_like(lasting)
        if len(typical) >= _LEAST_LOOKS:
            self._excess = np.maximum(self._broad(lasting, samples), 1)
            # A response comes and goes with the flicker, so what most looks hold is a rhythm.
            stays = free & (lasting > _STANDS_OUT * self._excess) & self._in_alpha
            self._excess = np.where(stays, lasting, self._excess)

    def flattened(self, white: Floats) -> Floats:
        """With unit power in the band, and its rhythms and noisy directions turned down."""
        white = self._without(white @ self.root, self._alpha, self._excess)
        # A tense muscle or a moving electrode fills one direction, at every flicker's frequency.
        powers, directions = self._principal(self._spectrum(white), _BAND_HZ)
        white = white @ (directions / np.sqrt(np.maximum(powers, 1)) @ directions.T)
        white /= max(self._level(self._spectrum(white)), _EMPTY) ** 0.5
        spectrum = self._spectrum(white)
        directions = self._principal(spectrum, _ALPHA_HZ)[1][:, -_RHYTHMS:]
        powers = np.abs(spectrum @ directions) ** 2
        own = self._broad(powers, len(white)) / np.log(2)
        # Where alpha has come up in this look, its peak goes too.
        peaks = ndimage.maximum_filter1d(powers, self._size // len(white) * 2 + 1, axis=0) / 2
        risen = (own > _STANDS_OUT) & self._in_alpha
        excess = np.where(risen, np.maximum(own, peaks), 1)
        return self._without(white, directions, excess).astype(np.float32)

    def _without(self, white: Floats, directions: Floats, excess: Floats) -> Floats:
        """With the power in these directions divided by the (frequencies, directions) excess."""
        rhythms = fft.rfft(white @ directions, self._size, axis=0) * (1 - excess**-0.5)
        left: Floats = white - fft.irfft(rhythms, self._size, axis=0)[: len(white)] @ directions.T
        return left

    def _broad(self, powers: Floats, samples: int) -> Floats:
        """The alpha of closed eyes is wider than a flicker's line: a median finds only the one."""
        width = max(round(_RHYTHM_HZ * self._size / self._rate_hz), 5 * self._size // samples) | 1
        level: Floats = ndimage.median_filter(powers, (width, 1))
        return level

    def _spectrum(self, white: Floats) -> Floats:
        held = max(int(white.any(axis=1).sum()), 1)
        spectrum: Floats = fft.rfft(white, self._size, axis=0) / np.sqrt(held)
        return spectrum

    def _level(self, spectrum: Floats) -> float:
        return float(np.mean(np.abs(self._within(spectrum, _BAND_HZ)) ** 2)) + 1e-12

    def _principal(self, spectra: Floats, band_hz: tuple[float, float]) -> tuple[Floats, Floats]:
        """The powers in a band, rising, and their directions."""
        own = self._within(spectra, band_hz).reshape(-1, spectra.shape[-1])
        powers, directions = np.linalg.eigh((own.conj().T @ own).real / len(own))
        return powers, directions

    def _within(self, spectra: Floats, band_hz: tuple[float, float]) -> Floats:
        return spectra[..., _between(self._hertz, band_hz), :]


def _between(hertz: Floats, band_hz: tuple[float, float]) -> Bools:
    return (hertz > band_hz[0]) & (hertz < band_hz[1])
