"""The host's one test for a channel that carries no EEG. The last axis is samples."""

import numpy as np

from striate.arrays import Bools, Floats

_LARGEST_UV = 1e9
_MOST = 0.9


def valid(eeg_uv: Floats) -> Bools:
    """For each sample. The engine takes NaN, and anything larger, for a lost one."""
    return np.abs(eeg_uv) <= _LARGEST_UV


def silent(eeg_uv: Floats) -> Bools:
    """For each channel, whether more than a tenth of its samples are lost."""
    return np.asarray(valid(eeg_uv).mean(axis=-1) < _MOST)


def stuck(eeg_uv: Floats) -> Bools:
    """For each channel, whether it is flat or railed: nearly every sample repeats the last."""
    return np.asarray((eeg_uv[..., 1:] == eeg_uv[..., :-1]).mean(axis=-1) > _MOST)
