"""How simulated people differ, and what may go wrong with one during a run."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from striate_protocol.errors import StriateError

Fault = Literal["flat", "railed", "hum", "noisy"]

_RESPONSES = {"typical": 1.0, "weak": 0.4, "strong": 1.8}


@dataclass(frozen=True)
class Traits:
    """A person. The defaults are the typical one, and 1 is typical for each factor."""

    response: float = 1.0
    """The size of the visual response."""
    noise: float = 1.0
    """The size of all background activity."""
    alpha: float = 1.0
    alpha_hz: float = 10.2
    latency_s: float = 0.0
    """How much later than typical the response comes."""
    gaze_delay_s: float = 0.23
    """From deciding to look somewhere to looking there."""
    fixation_error_deg: float = 0.25
    blinks_per_s: float = 0.15
    mains_hz: float = 50.0
    mains_uv: float = 2.0

    @classmethod
    def of(cls, seed: int, person: str = "typical") -> Self:
        """The typical, weak or strong person with this seed. Seed 0 is the middle one."""
        if person not in _RESPONSES:
            raise StriateError(f"person is {person!r}: it must be typical, weak or strong")
        typical = cls._typical(seed)
        return replace(typical, response=typical.response * _RESPONSES[person])

    @classmethod
    def _typical(cls, seed: int) -> Self:
        if seed == 0:
            return cls()
        z = np.clip(np.random.default_rng([seed, 0]).standard_normal(7), -2, 2).tolist()
        return cls(
            response=1.2 ** z[0],
            noise=1.1 ** z[1],
            alpha=1.5 ** z[2],
            alpha_hz=10.2 + 0.8 * z[3],
            latency_s=0.007 * z[4],
            gaze_delay_s=0.23 + 0.025 * z[5],
            fixation_error_deg=0.25 * 1.15 ** z[6],
        )


@dataclass(frozen=True)
class Condition:
    """What has changed since the cap went on. Channels are named as the participant names them."""

    latency_shift_s: float = 0.0
    response: float = 1.0
    """Scales the visual response, as tiredness does."""
    gains: Mapping[str, float] = field(default_factory=dict)
    """Scales all that an electrode picks up."""
    faults: Mapping[str, Fault] = field(default_factory=dict)
