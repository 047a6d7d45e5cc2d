"""The fastest NumPy we could write for the default decoder: folded, float32, nearly all BLAS.

As for TDCA, the spatial filter comes first and the recursive filters are a matrix. Each look adds
only its own samples' products, and all that follows is done for every look at once.
"""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from striate.arrays import Floats, Ints
from striate.benchmark.baseline import filter_matrix, packed
from striate_native.benchmark.workloads import LATENCY, Workload

LAG_TAPS = 6
TILINGS = (24, 400), (8, 80), (6, 16)
"""The most lags and templates in one matrix product. Which is fastest depends on the BLAS."""
_NEGLIGIBLE = -30


class LikelihoodNumpy:
    """Judges every look of a trial, at the workload's shifts of the latency if it has any."""

    def __init__(self, workload: Workload, group: int, strip: int) -> None:
        arrays = workload.arrays
        filters, templates = arrays["branch.0.filters"], arrays["branch.0.templates"]
        taps, channels, components = filters.shape
        rows, _, samples = templates.shape
        ends = LATENCY + arrays["checkpoints"]
        shifts = np.zeros(1) if workload.shifts is None else workload.shifts
        lags, interpolation = _interpolation(workload.shifts, group)
        self._spatial = packed(filters.transpose(0, 2, 1).reshape(-1, channels))
        self._temporal = packed(filter_matrix(workload, "front.sections"))
        self._x = np.empty(workload.eeg.shape, np.float32)

        # Read one element further apart, each tap's rows come out delayed by one sample less.
        size = components * (samples + taps - 1)
        store = np.zeros(taps * (size + 1), np.float32)
        self._by_tap = store[taps - 1 : -1].reshape(taps * components, -1)[:, :samples]
        self._delayed = store.reshape(taps, size + 1)[:, :size]
        self._ones = np.ones(max(taps, len(shifts)), np.float32)
        self._z = np.empty((samples, components), np.float32)

        self._products = np.empty((len(ends), len(lags), rows), np.float32)
        self._looks = self._lagged(packed(templates.T), ends, lags, group, math.gcd(strip, rows))
        self._interpolation = None if workload.shifts is None else packed(interpolation)
        offsets = np.vstack([np.zeros(rows), arrays["branch.0.offsets"]])
        within = offsets[np.minimum(ends[:, None] - lags, samples)] - offsets[np.maximum(-lags, 0)]
        self._offsets = packed(interpolation @ within)
        spans = np.clip(ends[:, None] - np.floor(shifts + 0.5).astype(int), 1, samples)
        self._squares = packed(arrays["branch.0.squares"][spans - 1])
        seen = np.arange(samples).repeat(components) < ends[:, None]
        self._means = packed(seen / seen.sum(axis=1, keepdims=True))
        self._gains = arrays["gains"]
        self._targets = targets = self._squares.shape[-1]
        self._log_prior = packed(np.full((len(shifts), targets), -np.log(len(shifts) * targets)))
        self._log_rest = arrays["head.idle"]

    def _lagged(
        self, templates: Floats, ends: Ints, lags: Ints, group: int, strip: int
    ) -> list[tuple[Floats, Floats, Floats, Floats, Floats]]:
        """For each look: its rows of z, their place among zeros, the view that delays them, the
        templates of each strip and group of lags, and where the products go."""
        _, components, rows = templates.shape
        group, margin = min(group, len(lags)), int(np.abs(lags).max())
        padded = np.pad(templates, ((margin, margin), (0, 0), (0, 0)))
        strips = packed(padded.reshape(-1, rows // strip, strip).swapaxes(0, 1))
        looks = []
        for begin, end, out in zip([0, *ends], ends, self._products, strict=False):
            depth = (end - begin + group - 1) * components
            spaced = np.zeros((end - begin + 2 * (group - 1), components), np.float32)
            delayed = sliding_window_view(spaced.ravel(), depth)[::components]
            firsts = sliding_window_view(strips, depth, axis=1).mT[:, ::components]
            groups = firsts[:, margin + begin - lags[group - 1] :: -group][:, : len(lags) // group]
            own = spaced[group - 1 :][: end - begin]
            tiles = out.reshape(-1, group, len(strips), strip).transpose(2, 0, 1, 3)
            looks.append((self._z[begin:end], own, delayed, groups, tiles))
        return looks

    def judge(self, eeg: Floats) -> tuple[Floats, Floats]:
        """(looks, shifts, targets) scores, and (looks, targets) probabilities."""
        x, z, targets = self._x, self._z, self._targets
        np.subtract(eeg, eeg[:, :1], out=x, casting="same_kind")  # offsets would drown float32
        np.matmul(self._spatial, x, out=self._by_tap)
        mixed = (self._ones[: len(self._delayed)] @ self._delayed).reshape(z.shape[1], -1)
        np.matmul(self._temporal, mixed[:, : len(z)].T, out=z)
        for fresh, own, delayed, templates, out in self._looks:
            own[...] = fresh
            np.matmul(np.ascontiguousarray(delayed), templates, out=out)
        products: Floats = self._products
        for look in range(1, len(products)):
            products[look] += products[look - 1]
        if self._interpolation is not None:
            products = self._interpolation @ products
        products += self._offsets
        scores = np.square(products[..., targets:])
        scores *= self._squares
        scores += products[..., :targets]
        scores *= (self._gains / np.maximum(self._means @ np.square(z).ravel(), 1))[:, None, None]

        odds = scores + self._log_prior
        top = np.maximum(odds.reshape(len(odds), -1).max(axis=1), self._log_rest)
        odds -= top[:, None, None]
        np.exp(np.maximum(odds, _NEGLIGIBLE, out=odds), out=odds)
        masses = self._ones[: odds.shape[1]] @ odds
        masses /= (masses.sum(axis=1) + np.exp(self._log_rest - top))[:, None]
        return scores, masses

    def scores(self, eeg: Floats) -> Floats:
        """(shifts, targets) at the last look."""
        last: Floats = self.judge(eeg)[0][-1]
        return last


def _interpolation(shifts: Floats | None, group: int) -> tuple[Ints, Floats]:
    """Whole lags, and (shifts, lags) Lagrange weights on the six around each shift."""
    if shifts is None:
        return np.zeros(1, int), np.ones((1, 1))
    firsts = np.floor(shifts).astype(int) - (LAG_TAPS // 2 - 1)
    groups = -(-(np.ptp(firsts) + LAG_TAPS) // group)
    lags, taps = firsts[0] + np.arange(groups * group), np.arange(LAG_TAPS)
    weights = np.zeros((len(shifts), len(lags)))
    own = np.vander(shifts - firsts, LAG_TAPS) @ np.linalg.inv(np.vander(taps))
    np.put_along_axis(weights, firsts[:, None] - lags[0] + taps, own, axis=1)
    return lags, weights
