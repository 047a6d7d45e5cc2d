"""How likely some looks are under given labels, with the unknown response integrated out.

Whitened EEG Z is X h u' + noise for each of a few spatial components u, where X holds the prior's
regressors for the labels and the weights h are Gaussian. All that counts of the looks is then
G = X'X and B = X'Z, which add up over looks.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np
from scipy import fft, linalg, ndimage
from scipy.linalg import lapack

from striate.arrays import Bools, Floats
from striate.decoders.cold.looks import NONE, Choice, SeenLook
from striate.decoders.likelihood import noise

_COMPONENTS = 4
_POWERS = 0.06, 0.01
"""A component's response has about one of these shares of the noise's power, or none."""
_FITTED_POWERS = 0.0005 * 1.5 ** np.arange(20)
_TRUST = 0.9
"""Real noise is not quite Gaussian and stationary, so log-likelihoods count for this much."""
_SAMPLES_A_REGRESSOR = 28
"""With fewer, the noise model learns to predict the response, and takes it out."""
_MOST_REGRESSORS = 220
_LEAST_CHANNELS = 8
"""Fewer get no more lags, which would serve only to predict a strong flicker's line."""
_ALPHA_HZ = 7.0, 14.0
_RHYTHMS = 3
_RHYTHM_HZ = 1.7
_USUAL_LEVEL = 2.0
_STRANGE = 0.7
_SCALP_HZ = 12.0, 20.0, 30.0


@dataclass(frozen=True, eq=False)
class Sums:
    gram: Floats
    """(..., regressors, regressors)"""
    products: Floats
    """(..., regressors, channels)"""

    def __add__(self, other: Self) -> "Sums":
        return Sums(self.gram + other.gram, self.products + other.products)

    def __sub__(self, other: Self) -> "Sums":
        return Sums(self.gram - other.gram, self.products - other.products)


@dataclass(frozen=True, eq=False)
class Response:
    components: Floats
    """(channels, components) of the whitened EEG."""
    weights: Floats
    """(regressors, components) the posterior mean."""


class Evidence:
    """For one noise model, which is fitted to the `typical` looks on the `used` channels.

    `regressors` are (targets, samples, regressors), from the first sample after a look's history.
    """

    def __init__(
        self,
        regressors: Floats,
        typical: Sequence[SeenLook],
        used: Bools,
        scalp: Floats | None,
        rate_hz: float,
    ) -> None:
        self.used, self._rate_hz = used, rate_hz
        self.take_regressors(regressors)
        self.whitener = _whitener(typical, used, rate_hz)
        self.roughness: Floats = np.median([look.roughness for look in typical], axis=0)
        self._white: WeakKeyDictionary[SeenLook, Floats] = WeakKeyDictionary()
        powers = [np.mean(self._whitened(look) ** 2) for look in typical[-16:]]
        self.power = float(np.median(powers))
        """Of a usual whitened look. It is under 1 where the EEG has empty bands."""
        self._usual = self._whitened(typical[-1])
        self._scalp = None
        if scalp is not None:
            self._scalp = _whitened_scalp(scalp[np.ix_(used, used)], self.whitener, rate_hz)

    def take_regressors(self, regressors: Floats) -> None:
        size, channels = regressors.shape[2], int(self.used.sum())
        self.regressors = regressors
        self.nothing = Sums(np.zeros((size, size)), np.zeros((size, channels)))
        self._sums: dict[tuple[Choice, int], Sums] = {}

    def weighted(self, look: SeenLook) -> tuple[Floats, float]:
        """(samples, channels) whitened, and its weight, which is less if it is unusually noisy."""
        white = self._whitened(look)
        return white, 1 / max(1.0, float(np.mean(white**2)) / self.power)

    def is_strange(self, look: SeenLook) -> bool:
        """Whether its noise is of another kind altogether, as after the cap has been moved."""
        floor = 1e-3 * np.eye(self._usual.shape[1])  # channels may be copies of each other
        mine, usual = (x.T @ x / len(x) + floor for x in (self._whitened(look), self._usual))
        ratios = linalg.eigvalsh(mine, usual)
        return bool(np.mean(np.log(np.maximum(ratios, 1e-9)) ** 2) > _STRANGE)

    def of_keys(self, looks: Sequence[SeenLook], keys: Bools | slice = slice(None)) -> Sums:
        """With a first axis of keys."""
        codes = np.unique([look.codes[keys] for look in looks])
        shown = self.regressors if len(codes) == len(self.regressors) else self.regressors[codes]
        grams: dict[int, Floats] = {}
        total = Sums(np.zeros((), np.float32), np.zeros((), np.float32))
        for look in looks:
            white, weight = self.weighted(look)
            count, rows = len(white), np.searchsorted(codes, look.codes[keys])
            turned = shown[:, :count].swapaxes(1, 2)
            if count not in grams:
                grams[count] = turned @ shown[:, :count]
            total += Sums(weight * grams[count][rows], weight * (turned @ white)[rows])
        return total

    def of(self, choices: Sequence[Choice], labels: Sequence[int]) -> Sums:
        return sum(map(self.of_one, choices, labels), self.nothing)

    def of_one(self, choice: Choice, label: int) -> Sums:
        if label == NONE:
            return self.nothing
        if (choice, label) not in self._sums:
            total = self.nothing
            for look in choice.looks:
                white, weight = self.weighted(look)
                values = self.regressors[look.codes[label], : len(white)]
                total += Sums(weight * (values.T @ values), weight * (values.T @ white))
            self._sums[choice, label] = total
        return self._sums[choice, label]

    def log_ratio(self, sums: Sums) -> Floats:
        """(count,) of these looks holding a response, against their being noise alone."""
        size, channels = sums.products.shape[-2:]
        grams = sums.gram.reshape(-1, size, size)
        products = sums.products.reshape(-1, size, channels)
        explained = np.empty((len(_POWERS), len(grams), channels, channels))
        costs = np.empty(explained.shape[:2])
        for row, power in enumerate(_POWERS):
            ridge = np.eye(size) / power
            for column, (gram, product) in enumerate(zip(grams, products, strict=True)):
                root = lapack.dpotrf((gram + ridge).T, lower=True, overwrite_a=True, clean=False)[0]
                solved = lapack.dtrtrs(root, product, lower=True)[0]
                explained[row, column] = solved.T @ solved
                costs[row, column] = np.log(root.diagonal()).sum()
            costs[row] += size * np.log(power) / 2
        gains, directions = np.linalg.eigh(explained)
        # Each direction had to be found among the weaker ones: Laplace's approximation of that.
        leads = np.maximum(gains[..., -_COMPONENTS:, None] - gains[..., None, :], 0)
        search = np.log1p(leads / (channels / 2)).sum(axis=-1) / 2
        ratios = gains[..., -_COMPONENTS:] / 2 - costs[..., None] - search
        ratios[..., -1] += self._place(directions[..., -1])
        present = np.logaddexp.reduce(ratios, axis=0) - np.log(len(_POWERS))
        weaker = np.logaddexp(present[:, :-1], 0) - np.log(2)
        found: Floats = _TRUST * (present[:, -1] + weaker.sum(axis=1))
        return found

    def response(self, sums: Sums) -> Response:
        """Each component has the power that makes its looks likeliest."""
        sizes, basis = linalg.eigh(sums.gram)
        sizes, products = np.maximum(sizes, 0)[:, None], basis.T @ sums.products
        explained = products.T @ (products / (sizes + 1 / _POWERS[0]))
        components = linalg.eigh(explained)[1][:, ::-1][:, :_COMPONENTS]
        products = products @ components
        fits = (products**2).T @ (1 / (sizes + 1 / _FITTED_POWERS))
        fits -= np.log1p(sizes * _FITTED_POWERS).sum(axis=0)
        powers = _FITTED_POWERS[fits.argmax(axis=1)]
        return Response(components, basis @ (products / (sizes + 1 / powers)))

    def _whitened(self, look: SeenLook) -> Floats:
        if look not in self._white:
            eeg = look.eeg[None, look.order + 1 - len(self.whitener) :, self.used]
            self._white[look] = _flattened(noise.filtered(eeg, self.whitener)[0], self._rate_hz)
        return self._white[look]

    def _place(self, directions: Floats) -> Floats | float:
        """How much likelier the scalp prior makes a direction than any other. It may be wrong."""
        if self._scalp is None:
            return 0.0
        distances = ((directions @ self._scalp) * directions).sum(axis=-1)
        odds: Floats = np.logaddexp(-len(self._scalp) / 2 * np.log(distances), 0) - np.log(2)
        return odds


def _whitener(looks: Sequence[SeenLook], used: Bools, rate_hz: float) -> Floats:
    """Looks that are rougher than most count for less."""
    roughness = np.array([look.roughness[used] for look in looks])
    excess = (roughness / np.maximum(np.median(roughness, axis=0), 1e-30)).mean(axis=1)
    weights = 1 / np.maximum(excess, 1)
    samples = np.array([len(look.eeg) - look.order for look in looks])
    gram = np.zeros(looks[0].gram.shape)
    for weight, look in zip(weights / (weights @ samples), looks, strict=True):
        gram += weight * look.gram
    regressors = min(_MOST_REGRESSORS, samples.sum() // _SAMPLES_A_REGRESSOR)
    taps = 1 + max(2, regressors // max(used.sum(), _LEAST_CHANNELS))
    return noise.whitener(gram[:taps, :, :taps][:, used][..., used], rate_hz)


def _flattened(white: Floats, rate_hz: float) -> Floats:
    """Turn down rhythms that are stronger in this look than the noise model expects.

    The alpha rhythm of closed eyes would pass for a response. It is wider than a flicker's line,
    so a running median over frequency finds the one and not the other.
    """
    count = len(white)
    spectrum, hertz = fft.rfft(white, axis=0, norm="ortho"), fft.rfftfreq(count, 1 / rate_hz)
    alpha = spectrum[(hertz > _ALPHA_HZ[0]) & (hertz < _ALPHA_HZ[1])]
    directions = np.linalg.eigh((alpha.conj().T @ alpha).real)[1][:, -_RHYTHMS:]
    own = spectrum @ directions
    width = max(5, round(_RHYTHM_HZ * count / rate_hz) | 1)
    level = ndimage.median_filter(np.abs(own) ** 2, (width, 1)) / np.log(2)
    excess = own * (1 - np.maximum(level / _USUAL_LEVEL, 1) ** -0.5)
    flat: Floats = white - fft.irfft(excess @ directions.T, count, axis=0, norm="ortho")
    return flat.astype(np.float32)


def _whitened_scalp(covariance: Floats, whitener: Floats, rate_hz: float) -> Floats:
    """The inverse of the patterns' covariance after whitening, scaled to a determinant of 1."""
    waves = np.exp(-2j * np.pi * np.outer(_SCALP_HZ, range(len(whitener))) / rate_hz)
    passed = np.tensordot(waves, whitener, 1)
    powers, directions = linalg.eigh(
        (passed.conj().swapaxes(1, 2) @ covariance @ passed).real.sum(axis=0)
    )
    powers = np.maximum(powers, 0) + 0.02 * powers[-1]
    inverse: Floats = directions * (np.exp(np.log(powers).mean()) / powers) @ directions.T
    return inverse
