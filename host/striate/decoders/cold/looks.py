"""A cold start's looks are kept as raw EEG, so that they can be trained on like a calibration."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from striate import dead_channels
from striate.arrays import Bools, Floats
from striate.decoders import filters
from striate.recordings.recording import Recording
from striate.stimulus import Stimulus
from striate_protocol.model import ModelInfo

SHORTEST_S = 0.25
"""A look with less EEG after its onset tells nothing."""

_LEAD_S = 1.0
"""Of the EEG before an onset, in which the filters settle."""


@dataclass(eq=False)
class SeenLook:
    eeg_uv: Floats
    """(channels, samples) float32. A channel that did not work is NaN."""
    onset_sample: float
    flicker: int = 0
    """The one that the person is taken to have looked at."""

    @classmethod
    def of(cls, eeg_uv: Floats, onset_sample: float, sound: Bools, rate_hz: float) -> Self:
        """Without the start of the lead, nor a first sample that was held in place of one."""
        step, held = filters.decimation(rate_hz), np.argmax((eeg_uv != eeg_uv[:, :1]).any(axis=0))
        first = min(max(int(held) - 1, onset_sample - _LEAD_S * rate_hz), max(onset_sample, 0))
        first = step * int(first // step)
        kept = np.where(sound[:, None], eeg_uv[:, first:], np.nan).astype(np.float32)
        return cls(kept, onset_sample - first)

    @cached_property
    def sound(self) -> Bools:
        return np.asarray(dead_channels.valid(self.eeg_uv).any(axis=1))

    @property
    def samples(self) -> float:
        """From the onset on."""
        return float(self.eeg_uv.shape[1] - self.onset_sample)


def as_recording(
    looks: Sequence[SeenLook], used: Bools, stimulus: Stimulus, info: ModelInfo
) -> Recording:
    """Each look is a run of one trial. Channels that are not `used` are flat."""
    starts = np.cumsum([0, *(look.eeg_uv.shape[1] for look in looks[:-1])])
    leads = np.array([look.onset_sample for look in looks])
    return Recording(
        np.where(used[:, None], np.hstack([look.eeg_uv for look in looks]), np.float32(0)),
        info.rate_hz,
        info.channels,
        starts + leads,
        np.array([look.flicker for look in looks]),
        np.zeros(len(looks), int),
        max(look.samples for look in looks) / info.rate_hz,
        stimulus,
        continuous=bool(np.median(leads) > _LEAD_S * info.rate_hz / 4),
        run_starts=tuple(starts.tolist()),
        paradigm=info.paradigm,
        refresh_hz=info.refresh_hz,
        target_labels=info.target_labels,
        simulated=info.simulated,
    )


def working(eeg_uv: Floats) -> Bools:
    """Which channels are neither lost nor flat, in the samples that the link did not lose."""
    kept = eeg_uv[:, dead_channels.valid(eeg_uv).any(axis=0)]
    if kept.shape[1] < 2:
        return np.zeros(len(kept), bool)
    return ~(dead_channels.silent(kept) | dead_channels.stuck(kept))
