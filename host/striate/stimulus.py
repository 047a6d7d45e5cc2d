"""What each target shows: all that a decoder may know of a paradigm."""

from dataclasses import dataclass

import numpy as np

from striate.arrays import Floats, Ints
from striate_protocol.errors import StriateError


class StimulusError(StriateError, ValueError):
    """Frequencies, phases or codes that do not describe targets."""


@dataclass(frozen=True, eq=False)
class Sinusoids:
    """Target k has luminance (1 + sin(2 pi f[k] t + phase[k])) / 2, with t from the onset.

    Targets that differ only in where they lie on one flicker share a frequency and a phase.
    """

    frequencies_hz: Floats
    """(targets,)"""
    phases_rad: Floats | None = None
    """(targets,), or None where the phases are not known."""
    places: Ints | None = None
    """(targets,) where on its flicker each target lies, numbered from 0; None if all alike."""

    def __post_init__(self) -> None:
        _keep_as_array(self, "frequencies_hz", 1, float)
        for name, kind in ("phases_rad", float), ("places", int):
            if getattr(self, name) is not None:
                _keep_as_array(self, name, 1, kind)
                if len(getattr(self, name)) != self.targets:
                    raise StimulusError(f"`{name}` must hold one number for each frequency")

    @property
    def targets(self) -> int:
        return len(self.frequencies_hz)


@dataclass(frozen=True, eq=False)
class Codes:
    """Target k steps through row k of `luminance`, from the onset, over and over."""

    luminance: Floats
    """(targets, steps) in [0, 1]."""
    rate_hz: float
    """Steps a second."""

    def __post_init__(self) -> None:
        _keep_as_array(self, "luminance", 2, float)

    @property
    def targets(self) -> int:
        return len(self.luminance)


Stimulus = Sinusoids | Codes


def _keep_as_array(stimulus: Stimulus, name: str, dimensions: int, kind: type) -> None:
    """Lists are welcome. An array of the right kind stays as it is."""
    given = getattr(stimulus, name)
    try:
        fits = isinstance(given, np.ndarray) and given.dtype.kind == np.dtype(kind).kind
        array = given if fits else np.asarray(given, kind)
    except (TypeError, ValueError):
        array = np.zeros(())
    if array.ndim != dimensions:
        shape = (
            "a number for each target" if dimensions == 1 else "a row of numbers for each target"
        )
        raise StimulusError(f"`{name}` must hold {shape}")
    object.__setattr__(stimulus, name, array)
