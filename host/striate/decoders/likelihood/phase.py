"""How well the response to a sinusoid keeps its phase, and the part of it that does not.

In each trial a harmonic has a complex amplitude m + f. The mean m is the same in all of a target's
trials, and f is drawn anew. The locking is m's share of the power: 1 with a wired amplifier and a
steady gaze, 0 with flickers that run freely, and between them on a link that jitters.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import special

from striate.arrays import Floats
from striate.decoders.likelihood import noise
from striate.decoders.likelihood.features import HARMONICS, Flicker, audible
from striate.decoders.likelihood.statistics import Rows
from striate.recordings.recording import NO_TARGET
from striate.stimulus import Sinusoids

Complexes = NDArray[np.complexfloating[Any, Any]]

_MULTIPLES = np.arange(1, HARMONICS + 1)
_PIECE_S = 0.1
_BESIDE = np.array([-3, -2, 2, 3])
"""In cycles a trial: how far from a line the noise is measured."""
_MOST_TRIALS = 160
_LOCKED, _FREE = 0.7, 0.1
"""Beyond these the smaller part is not worth its templates."""
_AS_STATED = 0.9
"""The prior chance that a response is locked if its phase is stated, and free if it is not."""
_ERRORS = np.linspace(-0.02, 0.02, 41)
_ERROR_SPREAD = 0.005
"""Of a flicker's true frequency, as a share: once for all flickers, and once more for each."""
_RISES_S = np.array([0.15, 0.4, 0.8, 1.4, 2.2])
_SOURCES = 3
_LINES = 6
"""The most pairs of a harmonic and a scalp pattern for one target."""
_BORROWED_TRIALS = 4.0
"""How many of a target's own trials the mean over all targets is worth."""
_WHITE_TRIALS = 60.0
"""How many measurements of the noise at a line it is worth that the noise was whitened."""
_LEAST_POWER = 0.5


def locking(trials: Rows, gram: Floats, flicker: Flicker, rate_hz: float, span: int) -> Floats:
    """(harmonics,) the posterior mean. It takes repeated trials; without them, it is as stated."""
    stated = np.full(HARMONICS, float(flicker.phased))
    targets, repeats = np.unique(trials.labels[trials.labels != NO_TARGET], return_counts=True)
    targets, stimulus = targets[repeats > 1], flicker.stimulus
    if not isinstance(stimulus, Sinusoids) or len(targets) < 2:
        return stated
    rows = trials.select(np.isin(trials.labels, targets[:: 1 + repeats.sum() // _MOST_TRIALS]))
    white = noise.filtered(rows.eeg, noise.whitener(gram / trials.size(span), rate_hz))
    pieces = _Pieces(rows, white, stimulus.frequencies_hz, rate_hz, 0)
    amplitudes, beside = pieces.amplitudes()[0], pieces.beside()
    # A target's scalp pattern is found without it, or the noise that chose it would seem free.
    fold = np.unique(rows.labels, return_inverse=True)[1] % 4
    along, floor = np.zeros(amplitudes.shape[:2], complex), np.zeros(amplitudes.shape[:2])
    for own in fold == np.unique(fold)[:, None]:
        pattern = _strongest(amplitudes[~own], beside[:, ~own])[:, 0]
        along[own] = amplitudes[own] @ pattern
        floor[own] = np.mean(np.abs(beside[:, own] @ pattern) ** 2, axis=0)
    heard = np.maximum(pieces.heard.sum(axis=0), 1)
    floor = floor.sum(axis=0) / heard + 1e-9
    power = np.maximum(np.sum(np.abs(along) ** 2, axis=0) / heard / floor - 1, 1e-3)

    # Of the power, a share is free at any frequency, and jitter frees the higher harmonics first.
    steady, unjittered = np.linspace(0, 1, 11)[:, None, None], np.linspace(0.1, 1, 10)[:, None]
    grid = (steady * unjittered**_MULTIPLES**2).reshape(-1, HARMONICS)
    support = np.where((grid == stated).all(axis=1), np.log(len(grid) / (1 - _AS_STATED)), 0)
    for own in rows.labels == np.unique(rows.labels)[:, None]:
        found, count = along[own] / np.sqrt(floor), own.sum()
        within = 1 + (1 - grid) * power
        between, mean = within + count * grid * power, found.mean(axis=0)
        surprise = np.sum(np.abs(found - mean) ** 2, axis=0) / within + (count - 1) * np.log(within)
        surprise += count * np.abs(mean) ** 2 / between + np.log(between)
        support -= surprise @ pieces.heard[own][0]
    likely: Floats = special.softmax(support) @ grid
    share = likely @ power / power.sum()
    if share >= _LOCKED:  # a phase that nobody stated may not outlast the calibration
        return stated if flicker.phased else np.minimum(likely, _LOCKED)
    return likely if share > _FREE else np.zeros(HARMONICS)


@dataclass(frozen=True, eq=False)
class Shapes:
    """Each target's response as the engine's `WeightedLikelihood` takes it, but targets first."""

    values: Floats
    """(targets, count, samples, components)"""
    means: Floats
    variances: Floats
    noise: Floats
    """(targets, count) each."""


class Lines:
    """Each harmonic's power in single trials, whatever its phase. Signals are whitened.

    Free flickers are seldom at their stated frequency, and the eyes arrive late, so each target's
    frequency and the response's rise are learnt too.
    """

    def __init__(
        self, rows: Rows, white: Floats, stated_hz: Floats, rate_hz: float, start: int
    ) -> None:
        self._rows, self._rate_hz, self._start = rows, rate_hz, start
        gazing = rows.labels != NO_TARGET
        pieces = _Pieces(rows.select(gazing), white[gazing], stated_hz, rate_hz, start)
        leading = _strongest(pieces.amplitudes()[0], pieces.beside())[:, :2]
        errors, self._rise_s = _tuning(pieces, leading, len(stated_hz))
        self._hertz = np.outer(stated_hz * (1 + errors), _MULTIPLES)
        self._heard = audible(np.outer(stated_hz, _MULTIPLES), rate_hz)
        own_hz = pieces.hertz * errors[pieces.labels, None]
        own, self._worth = pieces.amplitudes(own_hz, self._rise_s)
        self.components = _strongest(own, pieces.beside(self._rise_s))
        """(channels, channels) from the strongest to the weakest."""
        self._labels, self._own = pieces.labels, own @ self.components[:, :_SOURCES]
        self._noise = self._measured_noise(white @ self.components[:, :_SOURCES].astype(np.float32))

    def shapes(self, templates: Floats, locking: Floats, spread: float) -> Shapes:
        """`templates` are (targets, samples, components), and fitted as if all were locked."""
        targets, samples, components = templates.shape
        powers, patterns = self._lines()
        ranked = np.argsort(-powers.reshape(targets, -1), axis=1)[:, :_LINES]
        at = np.arange(targets)[:, None], *np.divmod(ranked, powers.shape[2])
        times_s = (self._start + np.arange(samples)) / self._rate_hz
        waves = _rising(times_s, self._rise_s) * _turned(-self._hertz[at[:2]], times_s)
        lines = waves[..., None] * (patterns[at] * np.sqrt(2 * powers[at])[..., None])[:, :, None]
        values = np.zeros((targets, 2 * ranked.shape[1], samples, components), np.float32)
        values[..., : lines.shape[3]] = np.concatenate([lines.real, lines.imag], axis=1)
        noisy = np.tile(1 / np.sum(np.abs(patterns[at]) ** 2, axis=2), 2)

        # A mean of few trials still holds some of what is free, and is believed only so far.
        repeats = np.maximum(np.bincount(self._labels, minlength=targets), 1)[:, None]
        kept = repeats * locking / (repeats * locking + 1 - locking)
        believed, sizes = np.tile(kept[at[:2]], 2), np.einsum("kjtc,kjtc->kj", values, values)
        along = np.einsum("kjtc,ktc->kj", values, templates) / np.maximum(sizes, 1e-30)
        rest = templates - np.einsum("kj,kjtc->ktc", along, values)
        rest *= np.average(believed, axis=1, weights=sizes + 1e-30)[:, None, None]
        means = believed * along / noisy
        variances = 1 - believed * np.tile(locking[at[1]], 2) + (spread * means) ** 2
        ones = np.ones((targets, 1))
        return Shapes(
            np.concatenate([rest[:, None], values], axis=1, dtype=np.float32),
            np.hstack([ones, means]),
            np.hstack([spread**2 * ones, variances]),
            np.hstack([ones, noisy]),
        )

    def _lines(self) -> tuple[Floats, Complexes]:
        """(targets, harmonics, patterns) each one's power in a sample, against the noise's, and
        (..., sources) the filters that find them."""
        excess = (
            _outer(self._own) - self._noise[self._labels] * self._heard[self._labels, :, None, None]
        )
        sums, worth = np.zeros_like(self._noise), np.zeros(self._heard.shape)
        np.add.at(sums, self._labels, excess)
        np.add.at(worth, self._labels, self._worth[:, None] * self._heard[self._labels])
        pooled = sums.sum(axis=0) / np.maximum(worth.sum(axis=0), 1)[:, None, None]
        borrowed = _BORROWED_TRIALS * self._worth.mean()
        signal = (sums + borrowed * pooled) / (worth + borrowed)[..., None, None]
        whiten = np.linalg.inv(np.linalg.cholesky(self._noise))
        powers, patterns = np.linalg.eigh(whiten @ signal @ whiten.conj().mT)
        powers[:, 0, -1] = np.maximum(powers[:, 0, -1], _LEAST_POWER / self._worth.mean())
        return np.maximum(powers, 0) * self._heard[..., None], (whiten.conj().mT @ patterns).mT

    def _measured_noise(self, white: Floats) -> Complexes:
        """(targets, harmonics, sources, sources) at each line and beside it, in the trials that
        had no response there. It holds alpha, and the flickers that are seen but not looked at."""
        some = slice(-_MOST_TRIALS, None)
        labels, counts, white = self._rows.labels[some], self._rows.counts[some], white[some]
        times_s = (self._start + np.arange(white.shape[1])) / self._rate_hz
        rising = _rising(times_s, self._rise_s)
        weights = counts * rising / np.sqrt(counts @ rising**2 + 1e-9)[:, None]
        flat = (white * weights[..., None].astype(np.float32)).swapaxes(0, 1)
        trial_s, sources = np.median(self._rows.lengths) / self._rate_hz, white.shape[2]
        responding = np.where(labels[:, None] == NO_TARGET, np.inf, self._hertz[labels])
        total = np.zeros((*self._heard.shape, sources, sources), np.complex128)
        total += _WHITE_TRIALS * np.eye(sources)
        count = np.full(self._heard.shape, _WHITE_TRIALS)
        for hertz in self._hertz + np.array([0, -2, 2])[:, None, None] / trial_s:
            clear = np.abs(hertz[..., None, None] - responding).min(axis=3) > 1.5 / trial_s
            found = np.tensordot(_turned(hertz, times_s), flat, 1) * clear[..., None]
            total += found.mT @ found.conj()
            count += clear.sum(axis=2)
        total /= count[..., None, None]
        return total


class _Pieces:
    """Each trial's sums, over short pieces, at the harmonics of its own target."""

    def __init__(
        self, rows: Rows, white: Floats, stated_hz: Floats, rate_hz: float, start: int
    ) -> None:
        self.labels, self.hertz = rows.labels, np.outer(stated_hz[rows.labels], _MULTIPLES)
        self.heard = audible(self.hertz, rate_hz)
        self._trial_s = float(np.median(rows.lengths)) / rate_hz
        size, (trials, samples, channels) = round(_PIECE_S * rate_hz), white.shape
        counts = np.pad(rows.counts, [(0, 0), (0, -samples % size)]).reshape(trials, -1, size)
        times_s = (start + np.arange(counts[0].size)).reshape(-1, size) / rate_hz
        self._times_s, self._counts = times_s.mean(axis=1), counts.sum(axis=2)
        padded = np.pad(white, [(0, 0), (0, -samples % size), (0, 0)]).reshape(*counts.shape, -1)
        self.sums = np.zeros((trials, HARMONICS, len(times_s), channels), np.complex64)
        for own in rows.labels == np.unique(rows.labels)[:, None]:
            waves = _turned(self.hertz[own][0], times_s) * self.heard[own][0, :, None, None]
            weighted = padded[own] * counts[own, ..., None]
            self.sums[own] = (waves.swapaxes(0, 1) @ weighted).swapaxes(1, 2)

    def amplitudes(
        self, off_hz: Floats | float = 0.0, rise_s: float = _RISES_S[0], of: Complexes | None = None
    ) -> tuple[Complexes, Floats]:
        """(trials, harmonics, channels) in units of white noise, so far from the stated lines; and
        (trials,) how many whole samples each is worth. `of` stands in for `sums`."""
        rising = _rising(self._times_s, rise_s)
        worth = self._counts @ rising**2 + 1e-9
        waves = _turned(np.broadcast_to(off_hz, self.hertz.shape), self._times_s) * rising
        found = (waves[:, :, None] @ (self.sums if of is None else of))[:, :, 0]
        return found / np.sqrt(worth)[:, None, None], worth

    def beside(self, rise_s: float = _RISES_S[0]) -> Complexes:
        """(places, trials, harmonics, channels) the noise's amplitudes."""
        off_hz = np.clip(_BESIDE / self._trial_s, -0.4 / _PIECE_S, 0.4 / _PIECE_S)
        return np.array([self.amplitudes(hz, rise_s)[0] for hz in off_hz])


def _tuning(pieces: _Pieces, patterns: Floats, targets: int) -> tuple[Floats, float]:
    """(targets,) by what share each flickers fast, and the seconds in which the response rises."""
    sums = pieces.sums @ patterns.astype(np.float32)

    def support(errors: Floats | float, rise_s: float, wanted: Floats) -> Floats:
        power = np.abs(pieces.amplitudes(pieces.hertz * errors, rise_s, sums)[0]) ** 2
        each: Floats = np.einsum("nhc,hc->n", power, wanted / (1 + wanted))
        return each

    stated = np.abs(pieces.amplitudes(of=sums)[0]) ** 2
    wanted = np.maximum(stated.mean(axis=0) - 1, 0.2)
    each = np.array([support(error, _RISES_S[2], wanted) for error in _ERRORS])
    by_target = each @ (pieces.labels[:, None] == np.arange(targets))
    apart = -0.5 * (np.subtract.outer(_ERRORS, _ERRORS) / _ERROR_SPREAD) ** 2
    given_all = special.log_softmax(apart, axis=1)[..., None] + by_target
    of_all = special.logsumexp(given_all, axis=1).sum(axis=1) + apart[len(_ERRORS) // 2]
    errors = np.einsum(
        "a,aek,e->k", special.softmax(of_all), special.softmax(given_all, 1), _ERRORS
    )
    rises = [support(errors[pieces.labels, None], rise_s, wanted).sum() for rise_s in _RISES_S]
    return errors, float(special.softmax(rises) @ _RISES_S)


def _strongest(amplitudes: Complexes, beside: Complexes) -> Floats:
    """(channels, channels) orthonormal, by falling power above the noise's."""
    own, other = (a.reshape(-1, a.shape[-1]) for a in (amplitudes, beside))
    excess = own.T @ own.conj() - other.T @ other.conj() / len(beside)
    directions: Floats = np.linalg.eigh(excess.real)[1][:, ::-1]
    return directions


def _outer(amplitudes: Complexes) -> Complexes:
    return amplitudes[..., None] * amplitudes[..., None, :].conj()


def _turned(hertz: Floats, times_s: Floats) -> Complexes:
    """exp(-2 pi i f t), for each frequency and each time."""
    angles = (-2 * np.pi * (np.multiply.outer(hertz, times_s) % 1)).astype(np.float32)
    waves: Complexes = np.cos(angles) + 1j * np.sin(angles)
    return waves


def _rising(times_s: Floats, rise_s: float) -> Floats:
    """Nothing for a third of the rise, and whole at its end."""
    rising: Floats = np.clip(1.5 * times_s / rise_s - 0.5, 0, 1).astype(np.float32)
    return rising
