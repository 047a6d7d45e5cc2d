"""The person's decoder: how it is trained, and how it changes in use."""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from striate import evaluation
from striate.arrays import Floats
from striate.decoders import TrainSettings
from striate.decoders.likelihood import Adapter, Outlook
from striate.recordings.recording import NO_TARGET, Recording
from striate_protocol.model import Model

WINDOW_S = 2.0
"""The longest flicker for a selection. Calibration's is as long, so that the forecast holds."""
SETTINGS = TrainSettings(
    "likelihood", window_s=WINDOW_S, stopping="confident", error_rate=0.02, idle=True
)

RETRY_SHIFT_S = 0.5
LATE = 2.0
"""A selection is late if it takes this many times as long as the person's usual one."""

_OPEN_TO_UNDO = 2
_BATCH = 6


@dataclass(frozen=True)
class Forecast:
    """From calibration trials that training did not see, decided as the edge would."""

    accuracy: float
    """Of the selections that were made."""
    selected: float
    """The share of trials that gave the right key."""
    seconds: float
    """For a selection after its gaze shift: retries and second looks included."""
    good_enough: bool


def forecast(recording: Recording) -> Forecast:
    scored = evaluation.forecast(recording, SETTINGS)
    if not (answered := scored.decisions != NO_TARGET).any():
        return Forecast(0.0, 0.0, math.inf, False)
    windows_s = scored.seconds[answered]
    look_s = (scored.mean_window_s + SETTINGS.latency_s + RETRY_SHIFT_S) / scored.answered
    second_looks = 1 - scored.answered * np.mean(windows_s <= LATE * np.median(windows_s))
    return Forecast(
        scored.accuracy / scored.answered,
        scored.accuracy,
        float(look_s * (1 + second_looks) - RETRY_SHIFT_S),
        Outlook(scored.accuracy, scored.mean_window_s, scored.trials).good_enough,
    )


@dataclass(frozen=True, eq=False)
class Look:
    """The raw EEG of one trial, to the end of the response, and the key that it is taken for."""

    eeg_uv: Floats
    onset_sample: float
    target: int


class Decoder:
    """Notes what should change at no cost; `model` then does the work, off the frame loop."""

    def __init__(self, calibrated: Model) -> None:
        self.calibrated = calibrated
        self.on_edge = calibrated
        self.stale = False
        """Whether it is time for another `model`."""
        self.left_out: frozenset[str] = frozenset()
        self._adapter = Adapter(calibrated)
        self._cued: list[Look] = []
        self._offered: list[Look] = []
        self._forgetting = False

    def start_from(self, cued: Collection[Look]) -> None:
        """Take today's check as part of the calibration, which `reset` then leads back to."""
        self._cued = list(cued)
        self.reset()

    def offer(self, look: Look) -> None:
        """It is learnt from only if the person has not corrected it a few selections later."""
        self._offered.append(look)
        self.stale |= len(self._offered) >= _BATCH + _OPEN_TO_UNDO

    def retract(self) -> None:
        del self._offered[-1:]

    def reset(self) -> None:
        self._offered, self._forgetting, self.stale = [], True, True

    def leave_out(self, channels: Collection[str]) -> None:
        self.stale |= self.left_out != set(channels)
        self.left_out = frozenset(channels)

    def faulty_channels(self, eeg_uv: Floats) -> tuple[str, ...]:
        return self._adapter.faulty_channels(eeg_uv)

    def model(self) -> Model:
        adapter, self.stale = self._adapter, False
        adapter.leave_out(self.left_out)
        if self._forgetting:
            self._forgetting = False
            adapter.reset()
            for look in self._cued:
                adapter.learn(look.eeg_uv, look.onset_sample, look.target, cued=True)
        while len(self._offered) > _OPEN_TO_UNDO:
            look = self._offered.pop(0)
            adapter.learn(look.eeg_uv, look.onset_sample, look.target)
        return adapter.model()
