"""A recording in memory, whatever file or session it came from."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from striate.arrays import Bools, Floats, Ints
from striate.recordings.errors import RecordingError
from striate.stimulus import Stimulus

NO_TARGET = -1
"""The label of a trial in which the person looked at no target."""


@dataclass(frozen=True, eq=False)
class Recording:
    """Raw EEG and the labelled trials in it. Lists are taken for arrays."""

    eeg_uv: Floats
    """(channels, samples), unfiltered."""
    rate_hz: float
    channels: tuple[str, ...]
    onsets: Floats
    """(trials,) the sample at which each stimulus began; it may lie between two samples."""
    labels: Ints
    """(trials,) the target looked at, from 0, or `NO_TARGET`."""
    blocks: Ints
    """(trials,) the cross-validation block."""
    duration_s: float
    """Seconds of stimulus in a trial."""
    stimulus: Stimulus | None
    """None where the file does not say what the targets showed."""
    continuous: bool = True
    """True: unbroken runs end to end. False: nothing before an onset belongs to its trial."""
    run_starts: tuple[int, ...] = (0,)
    """The first sample of each unbroken run."""
    photodiode: Floats | None = None
    """(samples,) a light sensor on the screen."""
    paradigm: str | None = None
    refresh_hz: float | None = None
    target_labels: tuple[str, ...] | None = None
    simulated: bool = False

    def __post_init__(self) -> None:
        """Only what is quick to check, as a recording is made for every fold. Files get more."""
        eeg_uv = _numbers(self.eeg_uv, "eeg_uv", 2, "channels x samples of microvolts")
        onsets = _numbers(self.onsets, "onsets", 1, "the first sample of each trial")
        fields = {
            "eeg_uv": eeg_uv if eeg_uv.dtype.kind == "f" else eeg_uv.astype(np.float32),
            "channels": tuple(map(str, self.channels)),
            "onsets": onsets.astype(float, copy=False),
            "labels": _whole(self.labels, "labels", "each trial's target, as its index from 0"),
            "blocks": _whole(self.blocks, "blocks", "each trial's block"),
            "run_starts": tuple(self.run_starts),
        }
        if self.target_labels is not None:
            fields["target_labels"] = tuple(map(str, self.target_labels))
        for name, value in fields.items():
            object.__setattr__(self, name, value)
        # Names may be replaced before the EEG is, so only a transposed array is refused at once.
        if self.eeg_uv.shape[1] == len(self.channels):
            self.check_channels()
        self._check_shapes()
        if self.trials:
            self._check_trials()

    def check_channels(self) -> None:
        """Raise unless each row of the EEG has a name."""
        rows, samples = self.eeg_uv.shape
        if rows != len(self.channels):
            raise RecordingError(
                f"the EEG has shape {rows} x {samples} but there are {len(self.channels)} channel "
                "names: it must be channels x samples"
            )

    def _check_shapes(self) -> None:
        if not self.trials == len(self.labels) == len(self.blocks):
            raise RecordingError(
                f"it has {self.trials} onsets, {len(self.labels)} labels and {len(self.blocks)} "
                "blocks: each needs one entry a trial"
            )
        if not isinstance(self.stimulus, Stimulus | None):
            raise RecordingError("`stimulus` must be Sinusoids(frequencies_hz), Codes(...) or None")

    def _check_trials(self) -> None:
        if self.labels.min() < NO_TARGET:
            raise RecordingError(f"labels count from 0, with {NO_TARGET} for no target")
        if self.stimulus is not None and self.labels.max() >= self.stimulus.targets:
            raise RecordingError(
                f"it has the label {self.labels.max()} but only {self.stimulus.targets} targets: "
                "labels count from 0, and are indices of the frequencies or codes"
            )
        if self.trials < 3 or not self.rate_hz > 0:
            return
        # Read as seconds they would fill the recording; read as samples they are all at its start.
        apart = float(np.median(np.diff(np.sort(self.onsets))))
        length_s = self.eeg_uv.shape[1] / self.rate_hz
        if 0.9 <= apart / (self.duration_s or np.inf) < 0.1 * self.rate_hz and (
            0.2 * length_s < self.onsets.max() <= length_s
        ):
            raise RecordingError(
                f"onsets: the trials overlap, as they last {self.duration_s * self.rate_hz:g} "
                f"samples and start {apart:g} apart. If these are seconds, multiply by `rate_hz`"
            )

    @property
    def trials(self) -> int:
        return len(self.onsets)

    def select(self, trials: Bools | Ints) -> Self:
        """The same EEG with only these trials.

        The other trials' samples are still in `eeg_uv`: training must not learn from samples
        that lie outside its own trials and the pauses that lead up to them.
        """
        self.check_channels()
        return replace(
            self, onsets=self.onsets[trials], labels=self.labels[trials], blocks=self.blocks[trials]
        )


def _numbers(given: object, name: str, dimensions: int, meaning: str) -> NDArray[Any]:
    try:
        array = np.asarray(given)
    except ValueError:
        raise RecordingError(f"`{name}` has rows of different lengths: give {meaning}") from None
    if array.dtype.kind not in "biuf" or array.ndim != dimensions:
        kind = "text" if array.dtype.kind in "US" else array.dtype
        raise RecordingError(f"`{name}` is {kind} of shape {array.shape}: give {meaning}")
    return array


def _whole(given: object, name: str, meaning: str) -> Ints:
    array = _numbers(given, name, 1, meaning)
    if array.dtype.kind == "f" and not np.all(np.isfinite(array) & (array == np.floor(array))):
        raise RecordingError(f"`{name}` must be whole numbers: give {meaning}")
    return array.astype(np.int64, copy=False)
