"""Keep a model true to the person while it is in use."""

from collections import deque
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from msgspec import structs
from scipy import special

from striate import dead_channels
from striate.arrays import Bools, Floats
from striate.decoders.calibration import runnable
from striate.decoders.likelihood import compiling, drift
from striate.decoders.likelihood.features import Features, features
from striate.decoders.likelihood.memory import recalled, remembers
from striate.decoders.likelihood.response import Fit, fit
from striate.decoders.likelihood.statistics import Rows, Statistics, stacked
from striate.decoders.settings import TrainingError
from striate_native import FrontEnd, assemble, epochs
from striate_protocol.model import Model

_MOST_TRIALS = 150
_HALF_LIFE = 50
"""In trials, of a trial's weight."""
_DRIFT_HALF_LIFE = 12
_LEAST_FOR_DRIFT = 3
_LEAST_PROBABILITY = 0.9
_IDLE_LOGIT = 3.0
_SETTLING_S = 0.5
_FAULTY_POWER = 10.0
"""A channel is faulty once its power, against the others', is this far off the calibration's."""


@dataclass(frozen=True, eq=False)
class _Selection:
    trial: Rows
    """One row, with all the channels that the calibration used."""
    sound: Bools
    """Which of those were in use when it was made."""


class Adapter:
    """Learns from selections, and leaves out channels, with nothing but the calibrated model.

    That model is never changed, so `reset` always leads back to it. Use an adapter from one
    thread at a time; `learn` and `model` may take a good part of a second.
    """

    def __init__(self, calibrated: Model) -> None:
        self.calibrated = calibrated
        self._memory = recalled(calibrated.arrays)
        arrays = calibrated.arrays
        self._front = FrontEnd(
            arrays["front.used"] != 0,
            arrays.get("front.sections"),
            arrays["front.decimation"].item(),
            arrays.get("front.antialias"),
            bridges=True,
        )
        self._names = np.array(calibrated.info.channels)[self._front.used]
        self._kept = np.ones(len(self._names), bool)
        self._selections: deque[_Selection] = deque(maxlen=_MOST_TRIALS)
        self._bases: dict[bytes, Fit] = {}
        self._latest: Fit | None = None
        self._last_was_learnt = False

    def __getstate__(self) -> dict[str, object]:
        """A copy has its own selections, and none of the large results that can be made again."""
        own = {name: value for name, value in vars(self).items() if name != "_features"}
        return own | {"_selections": self._selections.copy(), "_bases": {}, "_latest": None}

    @staticmethod
    def suits(model: Model) -> bool:
        """Whether the model can adapt: only the default decoder's can."""
        return remembers(model.arrays)

    def learn(
        self, eeg_uv: Floats, onset_sample: float, target: int, *, cued: bool = False
    ) -> bool:
        """Offer a selection, and return whether it was taken. It counts from the next `model`.

        `eeg_uv` is raw (channels, samples), from at least half a second before the onset to the
        end of the response: onset + latency + the decision's window. Unless the target was `cued`,
        it is taken only if the EEG alone makes it 90% sure, also against looking at nothing.
        """
        self._last_was_learnt = False
        if not 0 <= target < len(self.calibrated.info.target_labels):
            raise TrainingError(f"the model has no target {target}")
        layout, order = self._memory.layout, self._memory.statistics.rows.order
        eeg = self._cut(
            eeg_uv, self._kept, onset_sample, layout.start - order, order + layout.length
        )
        sound = ~np.isnan(eeg[:, 0])
        trial = Rows.of_trials(np.nan_to_num(eeg)[None], sound[None], np.array([target]), order)
        length = trial.lengths[0]
        settled = onset_sample >= _SETTLING_S * self.calibrated.info.rate_hz
        if not settled or length <= self.calibrated.arrays["latency"].item() - layout.start:
            return False
        if 2 * sound[order : order + length].sum() < length:
            return False
        own = replace(trial, eeg=trial.eeg[..., self._kept])
        if self._faulty(own.roughness()[0], self._kept).any() or not (cued or self._is_sure(own)):
            return False
        self._selections.append(_Selection(trial, self._kept))
        self._last_was_learnt = True
        return True

    def retract(self) -> None:
        """The person undid the selection that was offered last."""
        if self._last_was_learnt:
            self._selections.pop()
        self._last_was_learnt = False

    def reset(self) -> None:
        """Forget every selection. Channels that are left out stay out."""
        self._selections.clear()
        self._latest, self._last_was_learnt = None, False

    def faulty_channels(self, eeg_uv: Floats) -> tuple[str, ...]:
        """Those that, in a second or two of raw EEG, are lost, flat or far noisier than before."""
        rows = self._checked(eeg_uv)[self._front.used]
        skipped = round(_SETTLING_S / 2 * self._memory.layout.rate_hz)
        count = min(eeg_uv.shape[1] // self._front.decimation - skipped, 16 * skipped)
        if count < skipped or not (alive := ~dead_channels.silent(rows)).any():
            return ()
        eeg = self._cut(eeg_uv, alive, eeg_uv.shape[1] - 1, 1 - count, count)
        steps = np.diff(eeg, axis=0) ** 2
        steps = steps[np.isfinite(steps[:, 0])]
        if not len(steps):
            return ()
        faulty = ~alive
        faulty[alive] = self._faulty(steps.mean(axis=0)[alive], alive)
        return tuple(self._names[faulty].tolist())

    def leave_out(self, channels: Collection[str]) -> None:
        """Do without exactly these channels from the next `model` on; none brings all back."""
        names = {name.casefold() for name in channels}
        known = self.calibrated.info.channels
        if unknown := names - {name.casefold() for name in known}:
            raise TrainingError(
                f"the model has no channel {', '.join(sorted(unknown))}: choose from "
                + ", ".join(known)
            )
        kept = np.array([name.casefold() not in names for name in self._names])
        if not kept.any():
            raise TrainingError("no channel would be left: check the electrodes")
        if not np.array_equal(kept, self._kept):
            self._kept, self._latest = kept, None

    def model(self) -> Model:
        """The model to upload now: the calibrated one itself while there is nothing to change."""
        if self._kept.all() and self._recent() is None:
            self._latest = None
            return self.calibrated
        return self.refitted()

    def refitted(self) -> Model:
        """A model compiled afresh from the calibration and the selections."""
        recent = self._recent()
        self._latest = self._base() if recent is None else self._fit(self._updated(recent))
        arrays, front = self.calibrated.arrays, self._front_of(self._kept)
        fresh = assemble(
            front,
            [compiling.branch(self._latest, self._memory.layout, front)],
            latency=arrays["latency"].item(),
            checkpoints=arrays["checkpoints"],
            least_steps=compiling.least_steps(self._memory.roughness[self._kept], front),
        )
        kept = {name: arrays[name] for name in arrays if not name.startswith("branch.")}
        changed = {name: fresh[name] for name in fresh if not name.startswith("head.")}
        notes = [f"adapted to {len(recent.labels)} selections"] if recent else []
        if not self._kept.all():
            notes.append(f"left out {', '.join(self._names[~self._kept])} (went bad in use)")
        info = self.calibrated.info
        return runnable(Model(structs.replace(info, notes=(*info.notes, *notes)), kept | changed))

    @cached_property
    def _features(self) -> Features:
        rows, layout = self._memory.statistics.rows, self._memory.layout
        end = layout.start + max(layout.length, rows.shares.shape[1])
        return features(self._memory.flicker, layout.rate_hz, layout.start, end)

    def _fit(self, statistics: Statistics) -> Fit:
        return fit(statistics, self._memory.flicker, self._features, self._memory.layout)

    def _base(self) -> Fit:
        """The calibration alone, on the channels in use."""
        key = self._kept.tobytes()
        if key not in self._bases:
            self._bases = {key: self._fit(self._memory.statistics.of_channels(self._kept))}
        return self._bases[key]

    def _recent(self) -> Rows | None:
        """The selections that have every channel in use, oldest first."""
        trials = [one.trial for one in self._selections if one.sound[self._kept].all()]
        if not trials:
            return None
        rows = stacked(trials)
        return replace(rows, eeg=rows.eeg[..., self._kept]).steadied(self._memory.layout.rate_hz)

    def _updated(self, recent: Rows) -> Statistics:
        statistics, layout = self._memory.statistics.of_channels(self._kept), self._memory.layout
        ages = np.arange(len(recent.labels))[::-1]
        if len(ages) >= _LEAST_FOR_DRIFT:
            newest = replace(recent, weights=recent.weights * 0.5 ** (ages / _DRIFT_HALF_LIFE))
            gains = drift.gains(self._base(), newest, layout)
            samples = drift.delay(self._base(), newest, gains, layout)
            statistics = drift.carried_over(statistics, gains, samples)
        faded = replace(recent, weights=recent.weights * 0.5 ** (ages / _HALF_LIFE))
        return statistics.followed_by(faded, layout.span, 1 / (1 + len(ages) / _MOST_TRIALS))

    def _is_sure(self, trial: Rows) -> bool:
        fitted = self._latest or self._base()
        scores = compiling.scores(fitted, self._memory.layout, trial, trial.lengths)[0, 0]
        logits = self.calibrated.arrays["gains"].mean() * scores - np.log(len(scores))
        probability = special.softmax(np.append(logits, _IDLE_LOGIT))[trial.labels[0]]
        return bool(probability >= _LEAST_PROBABILITY)

    def _faulty(self, roughness: Floats, channels: Bools) -> Bools:
        change = roughness / self._memory.roughness[channels]
        # What most channels share is the person's doing, such as a clenched jaw.
        shared = np.clip(np.median(change), 1 / _FAULTY_POWER, None) if len(change) > 2 else 1
        return (change > _FAULTY_POWER * max(shared, 1)) | (
            change < min(shared, 1) / _FAULTY_POWER**2
        )

    def _front_of(self, channels: Bools) -> FrontEnd:
        used = self._front.used.copy()
        used[self._front.used] = channels
        return replace(self._front, used=used)

    def _cut(self, eeg_uv: Floats, channels: Bools, onset: float, first: int, count: int) -> Floats:
        """(count, calibrated channels) after the front end; zero but for these channels."""
        cut = epochs(self._front_of(channels), self._checked(eeg_uv), [onset], first, count)
        return np.transpose(cut[0, self._front.used])

    def _checked(self, eeg_uv: Floats) -> Floats:
        if np.ndim(eeg_uv) != 2 or len(eeg_uv) != len(self._front.used):
            raise TrainingError(
                f"the EEG is shaped {np.shape(eeg_uv)}; it must be ({len(self._front.used)} "
                "channels, samples), as in the calibration"
            )
        return eeg_uv
