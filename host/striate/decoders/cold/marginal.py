"""How likely some looks are under given labels, with the unknown response integrated out.

Whitened EEG Z is X w u' + noise for each of a few spatial components u, where X holds the prior's
regressors for the labels and the weights w are Gaussian. In a locked response w is the same in all
looks, and in a free one it is drawn anew for each. Either way a few sums over the looks suffice.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Self
from weakref import WeakKeyDictionary

import numpy as np
from scipy import linalg
from scipy.linalg import lapack

from striate.arrays import Bools, Floats, Ints
from striate.decoders import calibration
from striate.decoders.cold import prior
from striate.decoders.cold.looks import SeenLook
from striate.decoders.cold.setting import Setting
from striate.decoders.cold.spectrum import Spectrum
from striate.decoders.likelihood import noise
from striate.decoders.likelihood.statistics import Rows
from striate.stimulus import Codes

_COMPONENTS = 4
_POWERS = np.array([0.07, 0.016, 0.004])
"""A component's response has about one of these shares of the noise's power, or none."""
_LOCKED = 0.9
"""The prior chance that the response to sinusoids of stated phase keeps that phase."""
_SAMPLES_A_REGRESSOR = 50
"""With fewer, the noise model learns to predict the response, and takes it out."""
_MOST_REGRESSORS = 220
_LEAST_CHANNELS = 8
"""Fewer get no more lags, which would serve only to predict a strong flicker's line."""
_ANOTHER = 0.25
"""The chance of each component after the first."""
_SCALP_HZ = 12.0, 20.0, 30.0


@dataclass(frozen=True, eq=False)
class Sums:
    """Each has a first axis of hypotheses."""

    gram: Floats
    """(..., regressors, regressors) X'X"""
    products: Floats
    """(..., regressors, channels) X'Z"""
    explained: Floats
    """(..., powers, channels, channels) the scatter that a free response explains,"""
    costs: Floats
    """(..., powers) and its Occam factor."""

    def __add__(self, other: Self) -> "Sums":
        return Sums(*map(np.add, vars(self).values(), vars(other).values()))

    def __getitem__(self, rows: Ints) -> "Sums":
        return Sums(*(part[rows] for part in vars(self).values()))


class MarginalLikelihood:
    """For one noise model, which is fitted to the `typical` looks on the `used` channels.

    Unless flickers are `dealt` anew, only a locked phase tells a response from a rhythm.
    """

    def __init__(
        self, setting: Setting, typical: Sequence[SeenLook], used: Bools, dealt: bool = True
    ) -> None:
        self._locked = _LOCKED if dealt else 1.0
        if isinstance(setting.stimulus, Codes) or not prior.is_phased(setting.stimulus):
            self._locked = float(prior.is_phased(setting.stimulus))
        self._setting, rate_hz = setting, setting.rate_hz
        self.front = calibration.designed_front(setting.recording(typical, used), bridges=True)[0]
        rows = self._rows(typical)
        channels, size = rows.eeg.shape[2], rows.size(setting.samples)
        regressors = min(_MOST_REGRESSORS, int(size) // _SAMPLES_A_REGRESSOR)
        self._order = min(max(2, regressors // max(channels, _LEAST_CHANNELS)), setting.order)
        rows = rows.with_order(self._order)
        self._whitener = noise.whitener(rows.gram(setting.samples) / size, rate_hz)
        white = [own[:n] for own, n in zip(self._whitened(rows), rows.lengths, strict=True)]
        self._spectrum = Spectrum(white, setting.samples, rate_hz, free=self.free)
        self._white = WeakKeyDictionary(
            zip(typical, map(self._spectrum.flattened, white), strict=True)
        )
        names = np.array(setting.info.channels)[self.front.used].tolist()
        self._scalp = prior.scalp_covariance(names)
        if self._scalp is not None:
            self._scalp = _whitened_scalp(
                self._scalp, self._whitener @ self._spectrum.root, rate_hz
            )

    def of(self, look: SeenLook, flickers: Ints) -> Sums:
        """Were the person looking at each of these."""
        if look not in self._white:
            rows = self._rows([look]).with_order(self._order)
            self._white[look] = self._spectrum.flattened(self._whitened(rows)[0])
        white = self._white[look]
        shown, rows_of = np.unique(flickers, return_inverse=True)
        designs = [self._setting.gram(flicker, len(white)) for flicker in shown.tolist()]
        grams, sizes, bases = map(np.array, zip(*designs, strict=True))
        products = self._setting.regressors[shown, : len(white)].mT @ white
        along, spreads = (bases.mT @ products)[:, None], sizes[:, None] + 1 / _POWERS[:, None]
        explained = along.mT @ (along / spreads[..., None])
        costs = np.log(spreads * _POWERS[:, None]).sum(axis=2) / 2
        return Sums(grams, products, explained, costs)[rows_of]

    def log_ratio(self, sums: Sums) -> Floats:
        """(hypotheses,) of the looks holding a response, against their being noise alone."""
        kinds = []
        if self._locked > 0:
            kinds.append(np.log(self._locked) + self._over_patterns(*_locked(sums)))
        if self.free:
            kinds.append(np.log1p(-self._locked) + self.free_log_ratio(sums))
        found: Floats = np.logaddexp.reduce(kinds)
        return found

    def free_log_ratio(self, sums: Sums) -> Floats:
        """The same, of a response whose phase is new in each look."""
        return self._over_patterns(sums.explained, sums.costs)

    @property
    def free(self) -> bool:
        """Whether such a response counts."""
        return self._locked < 1

    def _over_patterns(self, explained: Floats, costs: Floats) -> Floats:
        gains, directions = np.linalg.eigh(explained)
        # Each direction had to be found among the weaker ones: Laplace's approximation of that.
        leads = np.maximum(gains[..., -_COMPONENTS:, None] - gains[..., None, :], 0)
        search = np.log1p(leads / (gains.shape[-1] / 2)).sum(axis=-1) / 2
        ratios = gains[..., -_COMPONENTS:] / 2 - costs[..., None] - search
        ratios[..., -1] += self._place(directions[..., -1])
        present = np.logaddexp.reduce(ratios, axis=1) - np.log(len(_POWERS))
        weaker = np.logaddexp(present[:, :-1] + np.log(_ANOTHER), np.log1p(-_ANOTHER))
        found: Floats = present[:, -1] + weaker.sum(axis=1)
        return found

    def _place(self, directions: Floats) -> Floats | float:
        """How much likelier the scalp prior makes a direction than any other. It may be wrong."""
        if self._scalp is None:
            return 0.0
        distances = ((directions @ self._scalp) * directions).sum(axis=-1)
        odds: Floats = np.logaddexp(-len(self._scalp) / 2 * np.log(distances), 0) - np.log(2)
        return odds

    def _rows(self, looks: Sequence[SeenLook]) -> Rows:
        setting = self._setting
        recording = setting.recording(looks, self.front.used)
        eeg, sound = calibration.cut(recording, self.front, 0, setting.samples)
        rows = Rows.of_trials(eeg.swapaxes(1, 2), sound, recording.labels, setting.order)
        return rows.steadied(setting.rate_hz)

    def _whitened(self, rows: Rows) -> Floats:
        white: Floats = noise.filtered(rows.eeg, self._whitener) * np.sqrt(rows.shares)[..., None]
        return white


def _locked(sums: Sums) -> tuple[Floats, Floats]:
    """What a locked response explains and costs, as `Sums` has them for a free one."""
    explained, costs = np.empty(sums.explained.shape), np.empty(sums.costs.shape)
    for column, power in enumerate(_POWERS):
        precisions = power * sums.gram + np.eye(sums.gram.shape[1])
        for row, (precision, product) in enumerate(zip(precisions, sums.products, strict=True)):
            root = lapack.dpotrf(precision.T, lower=True, overwrite_a=True, clean=False)[0]
            solved = lapack.dtrtrs(root, product, lower=True)[0]
            explained[row, column] = power * solved.T @ solved
            costs[row, column] = np.log(root.diagonal()).sum()
    return explained, costs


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
