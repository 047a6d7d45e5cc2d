"""Find how much later each target lights up. A monitor draws its rows one after another.

From top to bottom that takes most of a frame: 12 ms is half a cycle at 40 Hz, so targets in
different rows can share a kernel only once it is taken out. A recording does not say where its
targets lay, so every way of numbering them along a grid is tried.
"""

import numpy as np
from scipy import fft, special

from striate.arrays import Floats, Ints
from striate.decoders.likelihood.features import Features
from striate.decoders.likelihood.ridge import Ridge

_STEP_S = 0.002
_REACH = 4
"""In steps: the most that a row is earlier or later than the middle of the board."""
_MOST_IN_A_LINE = 20
_NEGLIGIBLE_S = 1e-4


def delays(ridge: Ridge, features: Features, means: Floats, rate_hz: float) -> Floats:
    """(targets,) in samples: the posterior mean, with even odds that there are none.

    `means` is (targets, samples, components), whitened.
    """
    _, first, flicker = np.unique(features.flicker_of, return_index=True, return_inverse=True)
    layouts = _layouts(len(first))[:, first.argsort().argsort()[flicker]]
    step = _STEP_S * rate_hz
    earlier = _moved(means[:, :, None], -step * np.arange(-_REACH, _REACH + 1)[:, None])
    support = ridge.support(earlier, np.round(layouts).astype(int) + _REACH)
    support[0] += np.log(max(len(layouts) - 1, 1))
    found: Floats = step * special.softmax(support) @ layouts
    return found if np.abs(found).max() > _NEGLIGIBLE_S * rate_hz else np.zeros_like(found)


def delayed(signals: Floats, samples: Floats) -> Floats:
    """(targets, samples, columns), each target so many samples later; zeros move in."""
    return _moved(signals, samples[:, None, None]) if samples.any() else signals


def _moved(signals: Floats, samples: Floats) -> Floats:
    """Later along the second axis, by `samples`, which is broadcast against `signals`."""
    length = signals.shape[1]
    size = fft.next_fast_len(length + 16, real=True)
    cycles = fft.rfftfreq(size).reshape(-1, *[1] * (signals.ndim - 2))
    turns = np.exp(-2j * np.pi * cycles * samples).astype(np.complex64)
    moved: Floats = fft.irfft(fft.rfft(signals, size, axis=1) * turns, size, axis=1)
    return moved[:, :length]


def _layouts(flickers: int) -> Floats:
    """(layouts, flickers) delays in steps. The first layout has none."""
    number: Ints = np.arange(flickers)
    lines = [n for n in range(1, min(flickers, _MOST_IN_A_LINE + 1)) if flickers % n == 0]
    rows = [number // n for n in lines] + [number % n for n in lines if n > 1]
    reaches = [reach for reach in range(-_REACH, _REACH + 1) if reach]
    found = [reach * (2 * row / row.max() - 1) for row in rows for reach in reaches]
    return np.array([np.zeros(flickers), *found])
