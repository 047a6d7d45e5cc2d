"""Gathers streamed EEG and labelled trials into a `Recording`."""

from collections.abc import Mapping
from functools import cached_property

import msgspec
import numpy as np

from striate.arrays import Floats
from striate.paradigms import Paradigm, load_paradigm
from striate.recordings.recording import Recording


class Setup(msgspec.Struct, frozen=True):
    """What stays the same throughout one recording."""

    channels: tuple[str, ...]
    rate_hz: float
    refresh_hz: float
    paradigm: str | None = None
    """Its `spec`; None if what was shown was no board of targets."""
    simulated: bool = False

    def differences(self, other: "Setup") -> Mapping[str, tuple[object, object]]:
        """The fields that keep two recordings from being one, each with its two values."""
        pairs = {
            name: (getattr(self, name), getattr(other, name)) for name in self.__struct_fields__
        }
        # The refresh rate is measured anew at each start.
        if abs(self.refresh_hz / other.refresh_hz - 1) < 0.002:
            del pairs["refresh_hz"]
        return {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}


class LabelledTrial(msgspec.Struct, frozen=True):
    """A trial that was shown whole, and in which it is known where the person was to look."""

    onset_sample: float
    """As the edge counts samples."""
    target: int
    block: int
    duration_s: float


class RecordingBuilder:
    """Lays the edge's samples end to end, and starts a new run wherever their count jumps."""

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self._chunks: list[Floats] = []
        self._rows = 0
        self._next_sample: int | None = None
        self._run_starts: list[int] = []
        self._onset_rows: list[float] = []
        self.trials: list[LabelledTrial] = []
        self.sensor: Floats = np.zeros(0)
        """A stored run's photodiode or trigger, for as long as it covers all the EEG."""

    @cached_property
    def paradigm(self) -> Paradigm | None:
        return load_paradigm(self.setup.paradigm) if self.setup.paradigm else None

    def cut(self) -> None:
        """Start a new run with the next samples, whatever their count."""
        self._next_sample = None

    def add_samples(self, first_sample: int, eeg_uv: Floats) -> None:
        """`eeg_uv` is (channels, samples)."""
        if first_sample != self._next_sample:
            self._run_starts.append(self._rows)
        self._chunks.append(eeg_uv)
        self._rows += eeg_uv.shape[1]
        self._next_sample = first_sample + eeg_uv.shape[1]

    def add_trial(self, trial: LabelledTrial) -> bool:
        """Keep a trial if it lies whole in the latest run."""
        if self._next_sample is None:
            return False
        row = self._rows + trial.onset_sample - self._next_sample
        end = row + trial.duration_s * self.setup.rate_hz
        whole = self._run_starts[-1] <= row and end <= self._rows
        if whole:
            self._onset_rows.append(row)
            self.trials.append(trial)
        return whole

    def recording(self) -> Recording:
        setup, trials, paradigm = self.setup, self.trials, self.paradigm
        nothing = np.zeros((len(setup.channels), 0), np.float32)
        self._chunks = [np.concatenate([nothing, *self._chunks], axis=1)]
        return Recording(
            self._chunks[0],
            setup.rate_hz,
            setup.channels,
            onsets=np.array(self._onset_rows, float),
            labels=np.array([trial.target for trial in trials], int),
            blocks=np.array([trial.block for trial in trials], int),
            duration_s=min((trial.duration_s for trial in trials), default=0.0),
            stimulus=paradigm.stimulus(setup.refresh_hz) if paradigm else None,
            run_starts=tuple(self._run_starts) or (0,),
            photodiode=self.sensor if 0 < len(self.sensor) == self._rows else None,
            paradigm=setup.paradigm,
            refresh_hz=setup.refresh_hz,
            target_labels=paradigm.labels if paradigm else None,
            simulated=setup.simulated,
        )
