"""A recording's responses as one array, after the decoders' own front end."""

import math
from dataclasses import dataclass
from itertools import compress

import numpy as np

from striate.analysis.errors import UnsupportedError
from striate.arrays import Floats, Ints
from striate.decoders import TrainSettings
from striate.decoders.calibration import prepare
from striate.decoders.windows import held_s
from striate.recordings.recording import Recording
from striate.stimulus import Codes, Stimulus

_WHOLE_SHARE = 0.9


@dataclass(frozen=True, eq=False)
class Epochs:
    eeg_uv: Floats
    """(trials, channels, samples) from `start_s` after each onset."""
    rate_hz: float
    start_s: float
    channels: tuple[str, ...]
    labels: Ints
    stimulus: Stimulus | None

    def means(self) -> tuple[Ints, Floats]:
        """The targets that were looked at, and (targets, channels, samples) their mean trials."""
        targets = np.unique(self.labels)
        return targets, np.array([self.eeg_uv[self.labels == k].mean(axis=0) for k in targets])

    def luminance(self, delay_s: float, lead: int = 0, *, runs_on: bool = True) -> Floats:
        """(trials, lead + samples) what each trial's code showed `delay_s` before each sample.

        Unless it `runs_on`, all targets look alike before the onset.
        """
        if not isinstance(self.stimulus, Codes):
            raise UnsupportedError("it needs targets that show codes")
        times_s = self.start_s - delay_s + np.arange(-lead, self.eeg_uv.shape[-1]) / self.rate_hz
        steps = np.floor(times_s * self.stimulus.rate_hz + 1e-6).astype(int)
        shown = self.stimulus.luminance[self.labels].take(steps, axis=1, mode="wrap")
        return np.where(runs_on | (steps >= 0), shown, 0)


def whole_responses(recording: Recording, latency_s: float) -> Epochs:
    """From the latency for as long as the response lasts, on the channels that work."""
    data = prepare(recording, TrainSettings(latency_s=latency_s), after_s=math.inf)
    sound = data.sound[:, data.latency :]
    lasts = round(min(held_s(recording, latency_s) * data.rate_hz, sound.shape[1]))
    # A few trials at the ends of runs are short, and must not shorten all the others.
    length = int(np.count_nonzero(np.cumprod(sound[:, :lasts], axis=1).mean(0) >= _WHOLE_SHARE))
    whole = sound[:, :length].all(axis=1)
    return Epochs(
        data.eeg[whole, :, data.latency : data.latency + length],
        data.rate_hz,
        data.latency / data.rate_hz,
        tuple(compress(recording.channels, data.front.used)),
        data.labels[whole],
        recording.stimulus,
    )
