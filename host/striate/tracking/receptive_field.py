"""Which part of the retina drives a person's response.

A mode is a weighting of the retina: a normal blob around the fovea, or its left-right or up-down
contrast, at one of a few sizes. A receptive field is a mixture of the modes of neighbouring sizes.
"""

import numpy as np

from striate.arrays import Floats
from striate_native.tracker import SECTORS

WIDTHS_PX = np.geomspace(10, 160, 13)
"""The fields that a calibration chooses from: 0.25 to 4 degrees."""

_MODE_SIZES_PX = np.array([7.0, 16.0, 36.0, 80.0, 180.0])
_SHAPES = 3
_MIXED_LOG_SIZES = 0.9
_RETINA_POINTS = 400


def coverage(offsets_px: Floats, still_px: float) -> Floats:
    """(offsets, sectors, modes) with the gaze at each of (offsets, 2) from the cursor."""
    number = np.arange(_RETINA_POINTS)
    radius = np.sqrt(-2 * np.log1p(-(number + 0.5) / _RETINA_POINTS))
    retina = radius * np.exp(1j * number * np.pi * (3 - np.sqrt(5)))  # a normal blob, evenly
    shapes = np.stack([np.ones(_RETINA_POINTS), retina.real, retina.imag], axis=1) / _RETINA_POINTS
    modes = []
    for size_px in _MODE_SIZES_PX:
        points = (offsets_px @ np.array([1, 1j]))[:, None] + size_px * retina
        sector = np.round(np.angle(points) / (2 * np.pi) * SECTORS) % SECTORS
        sector[np.abs(points) < still_px] = -1
        modes.append((sector[:, None] == np.arange(SECTORS)[:, None]) @ shapes)
    return np.concatenate(modes, axis=2)


def fields(widths_px: Floats) -> Floats:
    """(modes, 3 x widths) at norm 1: the blob and its two contrasts for each width."""
    distances = np.log(_MODE_SIZES_PX[:, None] / widths_px) / _MIXED_LOG_SIZES
    shares = np.exp(-(distances**2) / 2)
    mixtures = np.kron(shares / shares.sum(axis=0), np.eye(_SHAPES))
    return mixtures / float(np.linalg.norm(mixtures))
