"""The looks that are remembered, and what is believed of them apart from their EEG."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from striate.arrays import Bools, Floats, Ints
from striate.decoders.likelihood import noise

NONE = -1
"""The label of looking at no key, and its place in an array that has one entry more than keys."""


@dataclass(frozen=True, eq=False)
class SeenLook:
    eeg: Floats
    """(samples, channels) float32 after the front end, from the onset on."""
    sound: Bools
    """(channels,) those that worked. The others are zero."""
    codes: Ints
    """(keys,) which target's flicker each key showed."""
    order: int
    """The noise model's. So many first samples are only its history."""

    @cached_property
    def gram(self) -> Floats:
        return noise.lagged_gram(self.eeg[None], self.order).astype(np.float32)

    @cached_property
    def roughness(self) -> Floats:
        """(channels,) the mean squared step from sample to sample."""
        steps: Floats = np.square(np.diff(self.eeg[self.order :], axis=0)).mean(axis=0)
        return steps


@dataclass(eq=False)
class Choice:
    """Successive looks that are taken to be at one key, or at none."""

    looks: tuple[SeenLook, ...]
    log_prior: Floats
    """(keys + 1,) from the language model, and from whether the selection was undone."""

    @property
    def samples(self) -> int:
        return sum(len(look.eeg) - look.order for look in self.looks)
