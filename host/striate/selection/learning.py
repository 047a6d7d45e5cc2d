"""What supplies the selector's model and learns from its looks, and the learner that does so for
a calibrated person.
"""

from collections.abc import Callable, Collection, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Protocol, runtime_checkable

from striate.arrays import Floats, Ints
from striate.decoders import TrainSettings, train
from striate.decoders.likelihood import Adapter
from striate.decoders.likelihood.fitting import without_brief_looks
from striate.decoders.settings import LATENCY_S
from striate.recordings import Recording
from striate.selection.pace import USUAL_LONGEST_S, Pace
from striate.selection.separation import Separation
from striate_protocol.model import Model

_OPEN_TO_UNDO = 2
_BATCH = 6


def training_settings(
    window_s: float = USUAL_LONGEST_S, latency_s: float = LATENCY_S
) -> TrainSettings:
    """The model's own stopping rule serves the cued check, and an edge too old to weigh looks."""
    return TrainSettings("likelihood", "default", window_s, latency_s, "confident", 0.02, idle=True)


def trained(calibration: Recording, window_s: float = USUAL_LONGEST_S) -> Model:
    return without_brief_looks(train(calibration, training_settings(window_s)))


def lengthened(model: Model, calibration: Recording) -> Model:
    """A weak signal gets a longer window, which would only slow the refitting for a strong one."""
    longest_s = round(Pace.of(Separation.of(model).nats_per_s).longest_s or 0)
    return trained(calibration, longest_s) if longest_s > model.info.window_s else model


@dataclass(frozen=True, eq=False)
class Look:
    """The raw EEG of one trial, to the end of the response, and the target that it is taken for."""

    eeg_uv: Floats
    onset_sample: float
    target: int
    """The model's: the code that the key showed."""


class Learner(Protocol):
    """Only `model` may take long. Whoever runs the looks calls it whenever `stale` is set."""

    stale: bool

    def model(self) -> Model:
        """The model for the looks from now on."""

    def offer(self, looks: Sequence[Look]) -> None:
        """A selection has acted. These are the looks that led to it, which may be none."""

    def retract(self) -> None:
        """The person undid the latest selection that was offered and not yet retracted."""

    def reset(self) -> None:
        """What was learnt in use may be misleading."""


@runtime_checkable
class UnsupervisedLearner(Learner, Protocol):
    """A learner that may know better than its last model, as one that starts with no calibration
    does. It is given every look, and `judge` may take long too.
    """

    settled: bool
    """Whether its last model can judge looks by itself."""
    overlaps: Floats
    """(flickers, flickers) how alike they are until then; 1 for those that it cannot tell apart."""
    alpha_shares: Floats

    def judge(
        self,
        eeg_uv: Floats,
        onset_sample: float,
        codes: Ints,
        weights: Floats,
        *,
        sure: bool,
        alpha: bool,
    ) -> Floats | None:
        """(keys + 1,) probabilities in place of the selector's, or None to leave those."""

    def notice_channels(self, eeg_uv: Floats) -> None:
        """The EEG of a void look."""

    def end_choice(self, looks: Sequence[Look] | None = None) -> None:
        """The next look begins a fresh choice. `looks` are given if they selected a key."""


class CalibratedLearner:
    """Adapts a calibrated model. It notes what should change at no cost; `model` does the work."""

    def __init__(self, calibrated: Model) -> None:
        self.calibrated = calibrated
        self.on_edge = calibrated
        self.stale = False
        """Whether it is time for another `model`."""
        self.urgent = False
        """Whether the looks must wait for it."""
        self.left_out: frozenset[str] = frozenset()
        self._adapter = Adapter(calibrated)
        self._cued: list[Look] = []
        self._offered: list[Sequence[Look]] = []
        self._forgetting = False

    def start_from(self, cued: Collection[Look]) -> None:
        """Take today's check as part of the calibration, which `reset` then leads back to."""
        self._cued = list(cued)
        self.reset()

    def offer(self, looks: Sequence[Look]) -> None:
        """They are learnt from only if the person has not corrected them a few selections later."""
        self._offered.append(looks)
        self.stale |= len(self._offered) >= _BATCH + _OPEN_TO_UNDO

    def retract(self) -> None:
        del self._offered[-1:]

    def reset(self) -> None:
        self._offered, self._forgetting, self.stale, self.urgent = [], True, True, True

    def leave_out(self, channels: Collection[str]) -> None:
        if self.left_out != set(channels):
            self.left_out, self.stale, self.urgent = frozenset(channels), True, True

    def faulty_channels(self, eeg_uv: Floats) -> tuple[str, ...]:
        return self._adapter.faulty_channels(eeg_uv)

    def model(self) -> Model:
        return self._taught().model()

    def refit(self) -> Callable[[], Model]:
        """The long part of `model`. It shares nothing that changes, and can be pickled."""
        return copy(self._taught()).model

    def adopt(self, model: Model) -> Model:
        """The result of the last `refit`."""
        return model

    def _taught(self) -> Adapter:
        adapter, self.stale, self.urgent = self._adapter, False, False
        adapter.leave_out(self.left_out)
        looks: list[Look] = []
        if self._forgetting:
            self._forgetting = False
            adapter.reset()
            looks += self._cued
        while len(self._offered) > _OPEN_TO_UNDO:
            looks += self._offered.pop(0)
        for look in looks:
            # The selector has judged these already, and from more than each one's own EEG.
            adapter.learn(look.eeg_uv, look.onset_sample, look.target, cued=True)
        return adapter
