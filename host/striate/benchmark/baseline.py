"""The fastest NumPy we could write for the engine's TDCA: folded, float32, nearly all BLAS.

Recursive filters are slow outside C, so they become matrices. Filtering commutes with the spatial
filter, which therefore comes first and leaves 8 components to filter in place of 66 channels.
The same matrices split the window into its even and odd part, which halves the products with the
references as it does in the engine.
"""

import numpy as np
from scipy import linalg, signal

from striate.arrays import Floats
from striate_native.benchmark.workloads import LATENCY, Workload


class FoldedNumpy:
    """Scores a trial of a TDCA workload; everything that can be prepared beforehand is."""

    def __init__(self, workload: Workload) -> None:
        arrays, bands = workload.arrays, range(len(workload.branches))

        def stacked(name: str) -> Floats:
            return np.stack([arrays[f"branch.{band}.{name}"] for band in bands])

        filters, templates = stacked("filters"), stacked("templates")
        _, taps, channels, _ = filters.shape
        samples, mirror = workload.eeg.shape[1], _mirror(templates.shape[-1])
        responses = np.stack(
            [filter_matrix(workload, "front.sections", f"branch.{band}.sections") for band in bands]
        )
        self._spatial = packed(filters.transpose(1, 0, 3, 2).reshape(-1, channels))
        self._temporal = packed(_temporal(responses, taps) @ mirror)
        self._tail_temporal = packed(responses[:, 1 - taps :].reshape(-1, samples))
        self._tail_spatial = packed(_tail_filters(filters))
        scales = stacked("weight") / stacked("norms")[:, -1]
        self._templates = packed(
            (templates @ mirror).reshape(*scales.shape, -1) * scales[..., None]
        )
        even, odd = np.split((arrays["references"] @ mirror).T, 2, axis=1)
        half = mirror.shape[1] // 2
        self._references = packed(np.stack([even[:half], odd[half:]]).reshape(2, half, -1))
        self._frequency_of_target = arrays["frequency_of_target"].astype(np.intp)
        self._frequencies = len(arrays["references"])

        # Read one element further apart, each tap's rows come out delayed by one sample less. The
        # zeros after each row slide in at the next one's start, and leave room for the tail.
        self._width = samples + taps - 1
        size = len(self._spatial) // taps * self._width
        store = np.zeros(taps * (size + 1), np.float32)
        self._by_tap = store[taps - 1 : -1].reshape(-1, self._width)[:, :samples]
        self._delayed = store.reshape(taps, size + 1)[:, :size]
        self._x = np.empty(workload.eeg.shape, np.float32)
        self._ones = np.ones(max(taps, templates.shape[2] * even.shape[1]), np.float32)

    def scores(self, eeg: Floats) -> Floats:
        """(targets,) for (channels, samples) from the onset to the end of the window."""
        x, bands, taps = self._x, len(self._temporal), len(self._delayed)
        np.subtract(eeg, eeg[:, :1], out=x, casting="same_kind")  # offsets would drown float32
        np.matmul(self._spatial, x, out=self._by_tap)
        mixed = (self._ones[:taps] @ self._delayed).reshape(bands, -1, self._width)
        tail = (self._tail_temporal @ x.T).reshape(bands, 1, -1) @ self._tail_spatial
        mixed[..., 1 - taps :] = tail.reshape(bands, -1, taps - 1)
        z = mixed @ self._temporal

        halves = z.reshape(-1, 2, z.shape[-1] // 2).transpose(1, 0, 2)
        coordinates = halves @ self._references
        coordinates *= coordinates
        squares = coordinates.reshape(2, bands, -1, self._frequencies)
        even, odd = self._ones[: squares.shape[2]] @ squares
        flat = z.reshape(bands, -1)
        energies = even + odd + np.vecdot(flat, flat)[:, None]
        products = (self._templates @ flat[..., None])[..., 0]
        products /= np.sqrt(energies).take(self._frequency_of_target, axis=1)
        scores: Floats = products.sum(axis=0)
        return scores


def filter_matrix(workload: Workload, *names: str) -> Floats:
    """(samples out, samples in): these filters of the model one after another, from rest."""
    sections = np.vstack([workload.arrays[name] for name in names])
    response = signal.sosfilt(sections, signal.unit_impulse(workload.eeg.shape[1]))
    return np.tril(linalg.toeplitz(response))


def _temporal(responses: Floats, taps: int) -> Floats:
    """(bands, samples + tail, window): filters the mixed signal, and passes the tail through."""
    settled = responses[:, LATENCY + taps - 1 :]
    return np.stack([linalg.block_diag(rows.T, np.eye(taps - 1)) for rows in settled])


def _tail_filters(filters: Floats) -> Floats:
    """The last rows of z see zeros beyond the window, so they come from the filtered channels.

    Returns (bands, last samples x channels, components x last rows).
    """
    bands, taps, channels, components = filters.shape
    tail = np.zeros((bands, taps - 1, channels, components, taps - 1))
    for row in range(taps - 1):
        tail[:, row:, :, :, row] = filters[:, : taps - 1 - row]
    return tail.reshape(bands, (taps - 1) * channels, -1)


def _mirror(window: int) -> Floats:
    """(window, 2 x half): an isometry to a signal's even part and then its odd part."""
    late = np.eye(window)[:, window // 2 :]
    parts = np.hstack([late + late[::-1], late - late[::-1]])
    mirror: Floats = parts / np.maximum(np.linalg.norm(parts, axis=0), 1)
    return mirror


def packed(array: Floats) -> Floats:
    """Contiguous float32, without the denormal numbers that slow some processors."""
    return np.ascontiguousarray(np.where(np.abs(array) < 1e-20, 0, array), np.float32)
