"""A simulated person in an EEG cap, who knows only the frames shown and where to look."""

import math
from collections.abc import Sequence

import numpy as np

from striate.arrays import Floats
from striate.display.frame import Frame
from striate.electrodes import SETS_BY_SIZE, positions
from striate.paradigms.patches import Point
from striate.simulation.background import Background
from striate.simulation.eyes import Eyes
from striate.simulation.head import Head
from striate.simulation.traits import Condition, Fault, Traits
from striate.simulation.vision import DEAD_TIME_S, Vision
from striate_protocol.clock import NS_PER_S, to_ns
from striate_protocol.errors import StriateError

_RATES_HZ = (100, 16_000)
_RAIL_UV = 187_500.0
_FAULTY_HUM_UV = 150.0
_FAULTY_NOISE_UV = 120.0


class Participant:
    """The same seed is the same person, with any electrodes and at any rate.

    `electrodes` is the size of a standard set, or 10-5 names. Another `session` is the same person
    with other noise. `person` is "typical", "weak" or "strong"; `traits` overrules it. Set
    `condition` at any time to make something drift or fail.
    """

    def __init__(
        self,
        seed: int = 0,
        electrodes: int | Sequence[str] = 9,
        rate_hz: float = 250.0,
        traits: Traits | None = None,
        session: int = 0,
        person: str = "typical",
    ) -> None:
        if min(seed, session) < 0:
            raise StriateError(f"the seed is {min(seed, session)}: it must be 0 or more")
        if not _RATES_HZ[0] <= rate_hz <= _RATES_HZ[1]:
            raise StriateError(
                f"the participant's rate is {rate_hz:g} Hz: it must be from {_RATES_HZ[0]} to "
                f"{_RATES_HZ[1]} Hz"
            )
        self.channels = _channel_names(electrodes)
        self.rate_hz = rate_hz
        self.traits = traits or Traits.of(seed, person)
        self._condition = Condition()
        anatomy = np.random.default_rng([seed, 1])
        noise, gaze, self._faulty = np.random.default_rng([seed, 2, session]).spawn(3)
        head, places = Head(anatomy), positions(self.channels)
        self._vision = Vision(head.visual_patterns(places), self.traits, rate_hz, anatomy)
        self._background = Background(head, places, self.traits, rate_hz, noise)
        self._eyes = Eyes(self.traits, gaze)
        self._origin_host_ns: int | None = None
        self._now_s = 0.0
        self._sample = 0

    @property
    def condition(self) -> Condition:
        return self._condition

    @condition.setter
    def condition(self, condition: Condition) -> None:
        if unknown := {*condition.gains, *condition.faults} - set(self.channels):
            raise StriateError(
                f"the participant wears no {', '.join(sorted(unknown))}: choose from "
                f"{', '.join(self.channels)}"
            )
        self._condition = condition

    def see(self, frame: Frame, flip_host_ns: int) -> None:
        """Note a frame whose light came at this time. The work is left to `eeg_until`."""
        self._now_s = (flip_host_ns - self._origin(flip_host_ns)) / NS_PER_S
        delay_s = DEAD_TIME_S + self.traits.latency_s + self._condition.latency_shift_s
        gain = self.traits.response * self._condition.response
        self._vision.see(frame, self._now_s + delay_s, self._eyes.at(self._now_s), gain)

    def look_at(self, point_deg: Point | None, attention_deg: Point | None = None) -> None:
        """Look there, or with None away, one gaze delay after the last frame seen."""
        self._eyes.wish(point_deg, attention_deg, self._now_s)

    def eeg_until(self, host_ns: int) -> tuple[int, Floats]:
        """The time of the next sample, and (channels, samples) from it to before `host_ns`.

        The result does not depend on how often this is called, as long as `host_ns` is at most
        30 ms after the last flip seen.
        """
        origin_host_ns = self._origin(host_ns)
        first_host_ns = origin_host_ns + round(self._sample * NS_PER_S / self.rate_hz)
        due = math.ceil((host_ns - origin_host_ns) * self.rate_hz / NS_PER_S)
        samples = max(0, due - self._sample)
        eeg = self._background.read(samples) + self._vision.read(samples)
        for channel, gain in self._condition.gains.items():
            eeg[self.channels.index(channel)] *= gain
        if faults := self._condition.faults:
            noises = self._faulty.standard_normal((samples, len(faults))).T
            for (channel, fault), noise in zip(faults.items(), noises, strict=True):
                self._spoil(eeg[self.channels.index(channel)], fault, noise)
        self._sample += samples
        return first_host_ns, eeg

    def restart(self) -> None:
        """Carry on under another clock: the EEG resumes at the next time that is given."""
        if self._origin_host_ns is not None:
            self.eeg_until(self._origin_host_ns + to_ns(self._now_s))
        self._origin_host_ns = None

    def _origin(self, host_ns: int) -> int:
        """The time of sample 0; after a restart, the one that puts the next sample at `host_ns`."""
        if self._origin_host_ns is None:
            self._origin_host_ns = host_ns - round(self._sample * NS_PER_S / self.rate_hz)
        return self._origin_host_ns

    def _spoil(self, channel: Floats, fault: Fault, noise: Floats) -> None:
        if fault == "hum":
            time_s = (self._sample + np.arange(len(channel))) / self.rate_hz
            channel += _FAULTY_HUM_UV * np.sin(2 * np.pi * self.traits.mains_hz * time_s)
        elif fault == "noisy":
            channel += _FAULTY_NOISE_UV * noise
        else:
            channel[:] = _RAIL_UV if fault == "railed" else 0.0


def _channel_names(electrodes: int | Sequence[str]) -> tuple[str, ...]:
    names = SETS_BY_SIZE.get(electrodes) if isinstance(electrodes, int) else tuple(electrodes)
    if not names:
        raise StriateError(
            f"electrodes is {electrodes!r}: it must be {', '.join(map(str, SETS_BY_SIZE))} or a "
            "list of 10-5 names"
        )
    return names
