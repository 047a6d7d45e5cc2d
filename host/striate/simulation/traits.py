"""How simulated people differ, and what may go wrong with one during a run."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Literal, Self

import numpy as np

from striate_protocol.errors import StriateError

Fault = Literal["flat", "railed", "hum", "noisy"]

_KINDS: dict[str, dict[str, float]] = {
    "typical": {},
    "weak": {
        "response": 0.71,
        "noise": 1.37,
        "muscle": 2.0,
        "noise_spread": 0.42,
        "artefacts": 0.67,
        "response_spread": 0.5,
        "jitter_s": 0.003,
        "glances_per_s": 1 / 20,
        "lapses_per_s": 1 / 60,
    },
    "strong": {"response": 2.4, "glances_per_s": 0.0, "lapses_per_s": 0.0},
}
"""Where each kind differs from the defaults. `tests.benchmarks.participant` fits both."""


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
    smoothing_s: float = 0.0054
    """The response is blurred in time by this standard deviation, which damps high frequencies."""
    jitter_s: float = 0.0015
    """The standard deviation of the latency, which wanders over seconds."""
    response_spread: float = 0.23
    """The standard deviation of the logarithm of the response's size, which wanders likewise."""
    muscle: float = 1.0
    """The size of each electrode's own noise above 20 Hz."""
    noise_spread: float = 0.1
    """The standard deviation of the logarithm of the background's size, from second to second."""
    artefacts: float = 1.0
    """The size of the short bursts from movement."""
    glances_per_s: float = 1 / 40
    """A glance takes the eyes 2 to 8 degrees away for 0.2 to 0.6 s."""
    lapses_per_s: float = 1 / 120
    """In a lapse of attention the response all but stops for 1 to 3 s."""
    field_width: float = 1.0
    """How far from the gaze light still drives a response. At 1, half comes from within 1.1°."""
    steepness: float = 1.0
    """Above 1 the response to grey levels is S-shaped, which adds harmonics to a sinusoid."""
    sharp_share: float = 0.15
    """This much of the response is sharpened instead of blurred, so that 40 to 60 Hz shows."""

    @classmethod
    def of(cls, seed: int, person: str = "typical") -> Self:
        """The typical, weak or strong person with this seed. Seed 0 is the middle one."""
        if person not in _KINDS:
            raise StriateError(f"person is {person!r}: it must be typical, weak or strong")
        return cls(**_KINDS[person]).varied(seed)

    def varied(self, seed: int) -> Self:
        """Another person of the same kind; with seed 0, this one."""
        if seed == 0:
            return self
        z = np.clip(np.random.default_rng([seed, 0]).standard_normal(10), -2, 2).tolist()
        return replace(
            self,
            response=self.response * 1.2 ** z[0],
            noise=self.noise * 1.1 ** z[1],
            alpha=self.alpha * 1.5 ** z[2],
            alpha_hz=self.alpha_hz + 0.8 * z[3],
            latency_s=self.latency_s + 0.007 * z[4],
            gaze_delay_s=self.gaze_delay_s + 0.025 * z[5],
            fixation_error_deg=self.fixation_error_deg * 1.15 ** z[6],
            jitter_s=self.jitter_s * 1.3 ** z[7],
            response_spread=self.response_spread * 1.3 ** z[8],
            field_width=self.field_width * 1.15 ** z[9],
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
