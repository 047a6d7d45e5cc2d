"""A decoder for a person of whom nothing is known, which learns from its own selections."""

from collections import deque
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress

import numpy as np

from striate.arrays import Bools, Floats, Ints
from striate.decoders.cold import storing
from striate.decoders.cold.history import MOST_CHOICES, MOST_LOOKS, History
from striate.decoders.cold.looks import NONE, Choice, SeenLook
from striate.decoders.cold.setting import Setting, unsuitable
from striate.decoders.cold.timing import Timing
from striate.decoders.settings import LATENCY_S, TrainingError, TrainSettings
from striate.recordings.recording import Recording
from striate.stimulus import Stimulus
from striate_protocol.model import Model, ModelInfo

FIRST_WINDOW_S = 3.8
STUCK_S = 60.0

_GAIN = 1.05
"""Of the edge's scores. It is less at first, so that looks are long."""
_SETTLED_WINDOW_S = 2.0
_WINDOW_EVIDENCE = 25.0
"""A weak response keeps a longer window: one that gives this log-likelihood ratio."""
_KEPT, _UNDONE = 2.0, -6.0
"""What it says for a key, in log-odds, that its selection was left standing, or undone."""
_TAKEOVER = 0.9999
_MOST_UNDONE = 3
_MOST_MISREAD = 3
"""A settled solution has no rival left, so this many undos in a row start afresh."""
_MOST_UNFITTED = 6
_SETTLING_S = 0.25
_FAULTY_POWER = 10.0


@dataclass(frozen=True, eq=False)
class _RawLook:
    eeg_uv: Floats
    onset_sample: float
    codes: Ints
    prior: Floats


@dataclass(eq=False)
class _Ended:
    """A choice that has ended. `looks` are those that the history has not heard."""

    looks: list[_RawLook] = field(default_factory=list)
    choice: Choice | None = None
    selected: int = NONE
    odds: float = 0.0
    """For the selected key, not yet added to the choice's prior."""


class ColdStart:
    """Give it every look with `judge`, say how each choice ends, and upload `model` when `stale`.

    Only `judge` and `model` take long. Use it from one thread at a time.
    """

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.history = History(Timing.at_pace(setting))
        self.stale = True
        self.left_out: frozenset[str] = frozenset()
        self._working = np.ones(len(setting.names), bool)
        self._unheard: deque[_RawLook] = deque(maxlen=MOST_LOOKS)
        self._challenger: History | None = None
        self._last = _Ended()
        self._unfitted: deque[_Ended] = deque(maxlen=MOST_CHOICES)
        self._undoable: deque[_Ended] = deque(maxlen=_MOST_UNDONE)
        self._model: Model | None = None
        self.on_edge = setting.blank_model(self._working)
        """For whoever uploads the models."""
        self.settled = False
        """Whether the last model can judge looks by itself, as a calibrated one does."""
        self._fruitless_s = 0.0
        """Of looks since a selection last stood, while not settled. Once there has been one, looks
        at nothing do not count."""
        self._fruitless_before_s = 0.0
        self._misread = 0
        """How many selections in a row were undone at once."""
        self._newest: _Ended | None = None

    @property
    def stuck(self) -> bool:
        """Whether it is getting nowhere, so that a calibration is worth proposing."""
        return self._fruitless_s >= STUCK_S

    def judge(
        self, eeg_uv: Floats, onset_sample: float, codes: Ints, prior: Floats, *, sure: bool
    ) -> Floats | None:
        """(keys + 1,) the probabilities of each key and of none, given this choice's looks so far;
        or None, if the edge's scores are to be believed. `sure` says that those select a key.
        """
        raw = _RawLook(eeg_uv, onset_sample, codes, prior)
        self.notice_channels(eeg_uv)
        if not self.settled:
            posterior = self._hear(self.history, raw)
            if posterior is None or posterior[NONE] < 0.5 or not self.history.gazing:
                self._fruitless_s += (eeg_uv.shape[1] - onset_sample) / self.setting.info.rate_hz
            # A look that the host could not read must select nothing.
            return np.eye(1, len(codes) + 1, len(codes))[0] if posterior is None else posterior
        self._unheard.append(raw)
        if sure or len(self._unheard) < 2:
            return None
        # The cap may have moved, or the solution be wrong: see what a fresh start would say.
        if self._challenger is None:
            self._challenger = History(self.history.timing)
            self._hear(self._challenger, self._unheard[-2])
        posterior = self._hear(self._challenger, raw)
        if posterior is None or posterior[:-1].max() < _TAKEOVER:
            return None
        self._start_from(self._challenger)
        return posterior

    def notice_channels(self, eeg_uv: Floats) -> None:
        """Do without those that are lost or flat in this raw EEG, unless all are."""
        working = self.setting.working(eeg_uv)
        if working.any() and not np.array_equal(working, self._working):
            self._working, self.stale, self._model = working, True, None

    def end_choice(self, key: int | None, late_s: float) -> None:
        """The next look begins a fresh choice. The last one selected `key`, and its responses
        came `late_s` after the model's.
        """
        late = late_s * self.setting.info.rate_hz
        looks = [replace(raw, onset_sample=raw.onset_sample + late) for raw in self._unheard]
        self._unheard.clear()
        self._challenger, choice = None, self.history.close()
        if looks or choice:
            self._last = _Ended(looks, choice, NONE if key is None else key)
        if choice:
            self._note(self._last)

    def offer(self, looks: Sequence[object] = ()) -> None:
        """The last selection has acted. Its looks are known here already."""
        ended, self._last = self._last, _Ended()
        ended.odds = _KEPT
        if self._newest is not None:  # it has stood
            self._misread = 0
        self._newest = ended
        self._fruitless_before_s, self._fruitless_s = self._fruitless_s, 0.0
        self._undoable.append(ended)
        self._note(ended)

    def retract(self) -> None:
        """The person undid the latest selection that was offered and not yet retracted."""
        if self._undoable:
            ended = self._undoable.pop()
            ended.odds += _UNDONE - _KEPT
            self._note(ended)
            self.stale = True
            self._fruitless_s += self._fruitless_before_s
            self._fruitless_before_s = 0.0
            self._misread += ended is self._newest
            self._newest = None
        if self._misread >= _MOST_MISREAD and self.settled:
            self.reset()

    def reset(self) -> None:
        """Forget all that was learnt."""
        self._start_from(History(self.history.timing))

    def faulty_channels(self, eeg_uv: Floats) -> tuple[str, ...]:
        """Those that, in a second or two of raw EEG, are lost, flat or far noisier than before."""
        setting = self.setting
        settling = _SETTLING_S * setting.info.rate_hz
        if eeg_uv.shape[1] < 2 * settling or not (working := setting.working(eeg_uv)).any():
            return ()
        faulty, past = ~working, [x for choice in self.history.choices for x in choice.looks]
        now = setting.cut(eeg_uv, settling, working, np.arange(0))
        if past and now and (known := working & np.any([x.sound for x in past], axis=0)).any():
            usual = np.nanmedian([np.where(x.sound, x.roughness, np.nan)[known] for x in past], 0)
            change = now.roughness[known] / np.maximum(usual, 1e-30)
            # What most channels share is the person's doing, such as a clenched jaw.
            faulty[known] = change > _FAULTY_POWER * max(1, np.median(change))
        return tuple(compress(setting.names, faulty))

    def leave_out(self, channels: Collection[str]) -> None:
        if self.left_out != set(channels):
            self.left_out, self.stale, self._model = frozenset(channels), True, None

    def model(self) -> Model:
        """The model for the looks from now on."""
        self.stale, history = False, self.history
        if self._model is not None and not self._unfitted:
            return self._model
        history.use(self._used())
        history.refit([choice for ended in self._unfitted if (choice := self._remember(ended))])
        self._unfitted.clear()
        self.settled = history.settled
        self._model = self._compiled()
        return self._model

    def learnt(self) -> Model:
        """The last model, with the looks behind it. It holds EEG, so keep it private."""
        model = self._model or self.setting.blank_model(self._used())
        return Model(model.info, model.arrays | storing.stored(self.history))

    def resume(self, learnt: Model) -> None:
        """Go on from what `learnt` gave. Raises `ModelError` if it is of another set-up."""
        self._start_from(storing.restored(learnt, self.setting))

    def _compiled(self) -> Model:
        setting, count = self.setting, len(self.history.gazing)
        if (found := self.history.response()) is None:
            return setting.blank_model(self._used())
        evidence, response = found
        window_s, gain = setting.info.window_s, _GAIN * count / (count + 3)
        if self.settled:
            energy = np.square(evidence.regressors @ response.weights).sum(axis=2).mean()
            needed_s = _WINDOW_EVIDENCE / (setting.rate_hz * energy / 2)
            window_s, gain = min(window_s, max(_SETTLED_WINDOW_S, round(needed_s, 1))), _GAIN
        return setting.model(evidence, response, gain, window_s, f"learnt from {count} choices")

    def _note(self, ended: _Ended) -> None:
        if ended not in self._unfitted:
            self._unfitted.append(ended)
        batch = min(_MOST_UNFITTED, len(self.history.choices) // 8) if self.settled else 0
        self.stale |= len(self._unfitted) >= batch

    def _remember(self, ended: _Ended) -> Choice | None:
        """Put the choice into the history, with what the person made of its selection."""
        if looks := [look for raw in ended.looks[-3:] if (look := self._cut(raw))]:
            ended.choice = Choice(tuple(looks), self.history.log_prior(ended.looks[-1].prior))
            self.history.add(ended.choice, ended.selected)
        if ended.choice:
            ended.choice.log_prior[ended.selected] += ended.odds
        ended.looks, ended.odds = [], 0.0
        return ended.choice

    def _start_from(self, history: History) -> None:
        self.history, self._challenger, self._model = history, None, None
        self._last, self.settled, self.stale, self._misread = _Ended(), False, True, 0
        for queue in self._unheard, self._unfitted, self._undoable:
            queue.clear()

    def _hear(self, history: History, raw: _RawLook) -> Floats | None:
        if (look := self._cut(raw)) is None:
            return None
        history.use(self._used())
        return history.hear(look, raw.prior)

    def _cut(self, raw: _RawLook) -> SeenLook | None:
        sound = self._sound() & self.setting.working(raw.eeg_uv)
        if not sound[self._used()].all():
            return None
        return self.setting.cut(raw.eeg_uv, raw.onset_sample, sound, raw.codes)

    def _sound(self) -> Bools:
        sound: Bools = self._working & ~np.isin(self.setting.names, list(self.left_out))
        return sound if sound.any() else self._working

    def _used(self) -> Bools:
        """A channel that comes back is used once it has worked in half of what is remembered."""
        past: Sequence[Bools] = [x.sound for choice in self.history.choices for x in choice.looks]
        used: Bools = self._sound() & (np.mean(past, axis=0) >= 0.5 if past else True)
        return used if used.any() else self._sound()


def cold_start(
    stimulus: Stimulus | None,
    channels: Sequence[str],
    rate_hz: float,
    *,
    latency_s: float = LATENCY_S,
    target_labels: Sequence[str] | None = None,
    paradigm: str | None = None,
    refresh_hz: float | None = None,
    simulated: bool = False,
) -> ColdStart:
    """For a board that shows `stimulus`, and an amplifier with these channels and this rate."""
    if (why := unsuitable(stimulus)) or stimulus is None:
        raise TrainingError(f"there is no starting without a calibration here: {why}")
    TrainSettings(latency_s=latency_s)
    info = ModelInfo(
        decoder="cold",
        target_labels=tuple(target_labels or map(str, range(1, stimulus.targets + 1))),
        channels=tuple(channels),
        rate_hz=float(rate_hz),
        latency_s=latency_s,
        window_s=FIRST_WINDOW_S,
        paradigm=paradigm,
        refresh_hz=refresh_hz,
        stopping="confident",
        simulated=simulated,
    )
    return ColdStart(Setting(stimulus, info))


def cold_start_for(recording: Recording, latency_s: float = LATENCY_S) -> ColdStart:
    """For the recording's board and amplifier. Neither its EEG nor its labels are read."""
    return cold_start(
        recording.stimulus,
        recording.channels,
        recording.rate_hz,
        latency_s=latency_s,
        target_labels=recording.target_labels,
        paradigm=recording.paradigm,
        refresh_hz=recording.refresh_hz,
        simulated=recording.simulated,
    )
