"""What is expected of a response before any EEG of the person: its shape, delay and place.

The prior is parametric. A response is the stimulus convolved with unknown kernels, each a Gaussian
process that is largest 0.07 to 0.2 s after the light changes and has most of its power below 45 Hz.
Its sign and phase are left open, since they depend on the reference electrode and the screen.
"""

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import linalg

from striate import electrodes
from striate.arrays import Bools, Floats
from striate.stimulus import Codes, Sinusoids, Stimulus

_KERNEL_S = 0.35
_PEAK_S, _LOG_SPREAD = 0.12, 0.38
"""The kernel's power is log-normal in the delay."""
_LOW_HZ, _KNEE_HZ, _TOP_HZ = 6.0, 30.0, 45.0
_HARMONICS = 1.0, 0.6, 0.25, 0.1
"""The power expected of each; of the families below, on the same scale."""
_SQUARE = 1.5
_QUICK_PAIR = 0.5
_MOST_REGRESSORS = 80
_KEPT_POWER = 0.99
_TYPICAL_S = 1.5
_TWIN_HZ, _TWIN_DELAY_S, _TWIN_CORRELATION = 0.05, 0.1, 0.85
_APART_HZ = 0.25
_ALPHA_HZ, _ALPHA_SPREAD_HZ, _ALPHA_SHARE = 10.0, 2.0, 0.3
_SCALP_RAD = 0.6
"""How far from Oz the response reaches, and over what distance it stays alike."""


def regressors(stimulus: Stimulus, times_s: Floats, square_hz: float | None) -> Floats:
    """(targets, samples, regressors) float32. With independent standard normal weights they give
    a response of unit mean power.

    `times_s` are evenly spaced, in the stimulus's own time. `square_hz` is the frame rate, if
    sinusoids may have been drawn as square waves.
    """
    step_s = float(times_s[1] - times_s[0])
    kernels = _kernels(step_s)
    reach_s = np.concatenate([times_s[0] - step_s * np.arange(len(kernels) - 1, 0, -1), times_s])
    typical = slice(round(_TYPICAL_S / step_s))
    families, total = [], 0.0
    for power, inputs in _inputs(stimulus, reach_s, square_hz):
        windows = sliding_window_view(inputs.astype(np.float32), len(kernels), axis=1)
        values = np.stack([np.ascontiguousarray(one) @ kernels for one in windows])
        if (found := float(np.square(values[:, typical]).sum(axis=2).mean())) > 1e-9:
            families.append(values * np.float32(np.sqrt(power / found)))
            total += power
    values = np.concatenate(families, axis=2)
    sample = values[:, typical].reshape(-1, values.shape[2])
    powers, directions = (part[..., ::-1] for part in linalg.eigh(sample.T @ sample))
    count = min(_MOST_REGRESSORS, 1 + np.searchsorted(powers.cumsum(), _KEPT_POWER * powers.sum()))
    kept: Floats = values @ (directions[:, :count] / np.sqrt(total)).astype(np.float32)
    return kept


def _kernels(step_s: float) -> Floats:
    """(taps, count) a square root of the kernels' covariance, with the longest delay first."""
    delays_s = np.arange(0, _KERNEL_S, step_s)
    envelope = np.exp(-((np.log((delays_s + 1e-3) / _PEAK_S) / (2 * _LOG_SPREAD)) ** 2))
    hertz = np.arange(0.5, min(70, 0.5 / step_s), 0.5)
    spectrum = 1 / (1 + (_LOW_HZ / hertz) ** 2)
    spectrum /= (1 + (hertz / _KNEE_HZ) ** 2) * (1 + (hertz / _TOP_HZ) ** 8)
    stationary = linalg.toeplitz(np.cos(2 * np.pi * np.outer(delays_s, hertz)) @ spectrum)
    powers, shapes = linalg.eigh(stationary * np.outer(envelope, envelope))
    kept = powers > 2e-3 * powers[-1]
    return np.array(shapes[::-1, kept] * np.sqrt(powers[kept]), np.float32)


def _inputs(
    stimulus: Stimulus, times_s: Floats, square_hz: float | None
) -> Iterator[tuple[float, Floats]]:
    """What the cortex may answer to, (targets, samples), each with its expected power."""
    if isinstance(stimulus, Codes):
        steps = np.arange(int(times_s[-1] * stimulus.rate_hz) + 1)
        shown = np.take(stimulus.luminance, steps, axis=1, mode="wrap")
        changes = np.diff(shown, axis=1, prepend=0.0)
        before = np.pad(np.abs(changes), [(0, 0), (1, 0)])[:, :-1] - np.abs(changes).mean()
        for events in np.abs(changes), changes:
            yield 1.0, _impulses(events, stimulus.rate_hz, times_s)
            yield _QUICK_PAIR, _impulses(events * before, stimulus.rate_hz, times_s)
        return
    for harmonic, power in enumerate(_HARMONICS, 1):
        heard = 2 * harmonic * stimulus.frequencies_hz[:, None] * (times_s[1] - times_s[0]) < 1
        waves = np.sin(2 * np.pi * harmonic * _cycles(stimulus, times_s))
        yield power, waves * (heard & (times_s >= 0))
    if square_hz is not None:
        cycles = _cycles(stimulus, np.arange(int(times_s[-1] * square_hz) + 1) / square_hz)
        changes = np.diff((cycles + 1e-6) % 1 < 0.5, axis=1, prepend=0.0)
        for events in np.abs(changes), changes:
            yield _SQUARE, _impulses(events, square_hz, times_s)


def _cycles(stimulus: Sinusoids, times_s: Floats) -> Floats:
    first = phases_rad(stimulus)[:, None] / (2 * np.pi)
    cycles: Floats = np.outer(stimulus.frequencies_hz, times_s) + first
    return cycles


def is_phased(stimulus: Stimulus) -> bool:
    return isinstance(stimulus, Codes) or stimulus.phases_rad is not None


def phases_rad(stimulus: Sinusoids) -> Floats:
    return np.zeros(stimulus.targets) if stimulus.phases_rad is None else stimulus.phases_rad


def _impulses(events: Floats, events_hz: float, times_s: Floats) -> Floats:
    """An event between two samples is shared between them. The mean is no part of the response."""
    at = (np.arange(events.shape[1]) / events_hz - times_s[0]) / (times_s[1] - times_s[0])
    whole, part = np.divmod(at[at >= 0], 1)
    impulses = np.zeros((len(times_s) + 1, len(events)))
    for ahead, share in enumerate([1 - part, part]):
        np.add.at(impulses, whole.astype(int) + ahead, (events[:, at >= 0] * share).T)
    shown = times_s >= 0
    centred: Floats = impulses[:-1].T - shown * impulses[:-1][shown].mean()
    return centred


def twins(stimulus: Stimulus) -> Bools:
    """(targets, targets) those whose flickers differ only by a short delay or by their sign.

    The prior leaves both open, so it cannot tell such targets apart, however long the look.
    """
    if isinstance(stimulus, Sinusoids):
        return np.abs(np.subtract.outer(*[stimulus.frequencies_hz] * 2)) < _TWIN_HZ
    codes = stimulus.luminance - stimulus.luminance.mean(axis=1, keepdims=True)
    codes = codes / np.maximum(np.linalg.norm(codes, axis=1, keepdims=True), 1e-30)
    alike = np.eye(len(codes), dtype=bool)
    for steps in range(1 + min(codes.shape[1], int(_TWIN_DELAY_S * stimulus.rate_hz))):
        alike |= np.abs(codes @ np.roll(codes, steps, axis=1).T) > _TWIN_CORRELATION
    return alike | alike.T


def overlaps(stimulus: Stimulus) -> Floats:
    """(targets, targets) 1 for twins, and less the further apart two flickers' harmonics lie."""
    near: Floats | float = 0.0
    if isinstance(stimulus, Sinusoids):
        lines_hz = np.outer(stimulus.frequencies_hz, [1, 2])
        apart_hz = np.abs(np.subtract.outer(lines_hz, lines_hz))
        near = np.exp(-apart_hz / _APART_HZ).mean(axis=(1, 3))
    return np.where(twins(stimulus), 1.0, 0.3 + near)


def alpha_shares(stimulus: Stimulus) -> Floats:
    """(targets,) roughly how much of each response lies in the band of the alpha rhythm."""
    if isinstance(stimulus, Codes):
        return np.zeros(stimulus.targets)
    away = (stimulus.frequencies_hz - _ALPHA_HZ) / _ALPHA_SPREAD_HZ
    shares: Floats = _ALPHA_SHARE * np.exp(-0.5 * away**2)
    return shares


def nearest_channels(names: Sequence[str], most: int) -> Bools:
    """Those nearest Oz, where there are more than a few looks can teach. Without enough known
    names there is no telling, and twice as many are taken, spread over the list.
    """
    distances = _from_oz_rad(names)
    if np.isfinite(distances).sum() >= min(most, len(names) / 2):
        chosen = np.argsort(distances, kind="stable")[:most]
    else:
        chosen = np.linspace(0, len(names) - 1, 2 * most).round().astype(int)
    return np.isin(np.arange(len(names)), chosen)


def scalp_covariance(names: Sequence[str]) -> Floats | None:
    """(channels, channels) of the response's pattern; None unless every place is known."""
    distances = _from_oz_rad(names)
    if not np.isfinite(distances).all():
        return None
    points = electrodes.positions(names)
    strength = 0.05 + np.exp(-0.5 * (distances / _SCALP_RAD) ** 2)
    alike = np.exp((points @ points.T - 1) / _SCALP_RAD**2) + 0.05 * np.eye(len(names))
    covariance: Floats = np.outer(strength, strength) * alike
    return covariance


def _from_oz_rad(names: Sequence[str]) -> Floats:
    oz, points = electrodes.positions(["Oz"])[0], map(electrodes.position, names)
    return np.array([np.inf if p is None else np.arccos(min(1.0, p @ oz)) for p in points])
