"""A decoder for a person of whom nothing is known, which learns from its own selections."""

from collections import deque
from collections.abc import Callable, Collection, Sequence
from functools import partial
from itertools import compress
from typing import Protocol

import numpy as np

from striate import dead_channels
from striate.arrays import Bools, Floats, Ints
from striate.decoders.cold import prior, storing
from striate.decoders.cold.looks import SHORTEST_S, SeenLook, working
from striate.decoders.cold.search import Search
from striate.decoders.cold.setting import Setting, fitted, unsuitable
from striate.decoders.likelihood import Adapter
from striate.decoders.settings import LATENCY_S, TrainingError, TrainSettings
from striate.recordings.recording import Recording
from striate.stimulus import Stimulus
from striate_protocol.model import Model, ModelInfo

FIRST_WINDOW_S, LONGEST_WINDOW_S = 3.8, 4.8
"""Flickers of unknown phase get the longest at once, as their looks cannot be added in phase."""
STUCK_S = 60.0
MOST_S = 360.0
"""Of looks are remembered. The oldest make room."""

_MOST_VALUES = 8_000_000
_SEARCHED_CHANNELS, _FITTED_CHANNELS = 8, 24
_AWAY_AT_FIRST, _AWAY_LATER = 3.0, -2.0
"""The log-odds of looking at no key. While any response would do, noise can pass for one."""
_KNOWN_NATS = 15.0
"""The support of the labelled looks at which the later odds hold."""
_SETTLED_CHOICES, _SETTLED_NATS = 10, 50.0
"""After so many choices with so much support, the fitted model judges looks by itself."""
_SURE_WITH_KEY, _SURE_WITHOUT_KEY = 0.35, 0.999
"""Of a look's flicker, to learn from it: if its choice selects a key, and if it ends without."""
_LEAST_TO_FIT = 2
_USUAL_WINDOW_S = 2.0
_TAKEOVER = 0.9999
_MOST_UNDONE = 3
"""So many undos in a row start afresh."""
_MOST_UNFITTED = 6
_LEAST_TO_VALIDATE = 16
"""The probabilities are cross-validated at so many looks, and again whenever half are new."""


class _Labelled(Protocol):
    @property
    def eeg_uv(self) -> Floats: ...
    @property
    def onset_sample(self) -> float: ...
    @property
    def target(self) -> int: ...


class ColdStart:
    """Give it every look with `judge`, say how each choice ends, and upload `model` when `stale`.

    Only `judge` and `model` take long. Use it from one thread at a time.
    """

    def __init__(self, setting: Setting) -> None:
        self.setting = setting
        self.left_out: frozenset[str] = frozenset()
        self._working = np.ones(len(setting.info.channels), bool)
        self._start_from([])
        self.on_edge = self._model
        """For whoever uploads the models."""
        self.alpha_shares = prior.alpha_shares(setting.stimulus)
        self.overlaps = prior.overlaps(setting.stimulus)
        """(flickers, flickers) from 0 to 1: how alike they are while the response is unknown."""
        self._fruitless_s = self._fruitless_before_s = 0.0
        """Of looks since a selection last stood, while not settled. Once there has been one, looks
        at nothing do not count."""

    def _start_from(self, looks: list[SeenLook], support: float = 0.0) -> None:
        self.looks: list[SeenLook] = []
        """Those that have a label, oldest first."""
        self._remember(looks)
        self.stale = self.urgent = True
        self.settled = False
        """Whether the last model can judge looks by itself, as a calibrated one does."""
        self._settling = self._newest = False
        self._search, self._challenger = Search(self.setting, self.looks), Search(self.setting, [])
        self._model = self.setting.blank_model(self._used(_FITTED_CHANNELS))
        self._usual: Adapter | None = None
        """Knows each channel's usual power."""
        self._validated: Model | None = None
        self._validated_on: set[SeenLook] = set()
        self._validating = False
        self._last: list[SeenLook] = []
        self._undoable: deque[list[SeenLook]] = deque(maxlen=_MOST_UNDONE)
        self._choices = len(looks) // 2 if support < np.inf else _SETTLED_CHOICES
        self._support, self._heard, self._unfitted, self._misread = support, 0, 0, 0

    @property
    def stuck(self) -> bool:
        """Whether it is getting nowhere, so that a calibration is worth proposing."""
        return self._fruitless_s >= STUCK_S

    def judge(
        self,
        eeg_uv: Floats,
        onset_sample: float,
        codes: Ints,
        weights: Floats,
        *,
        sure: bool,
        alpha: bool = False,
    ) -> Floats | None:
        """(keys + 1,) the probabilities of each key and of none, given this choice's looks so far;
        or None, if the edge's scores are to be believed. `sure` says that those select a key,
        and `alpha` that the eyes may be closed.
        """
        self.notice_channels(eeg_uv)
        look, used = self._seen(eeg_uv, onset_sample), self._used(_SEARCHED_CHANNELS)
        if look is None:  # what the host could not read must select nothing
            return None if self.settled else np.eye(1, len(codes) + 1, len(codes))[0]
        self._heard += 1
        if not self.settled:
            known = max(self._support, len(self.looks)) / _KNOWN_NATS
            away = float(np.interp(known, [0, 1], [_AWAY_AT_FIRST, _AWAY_LATER]))
            posterior = self._search.hear(look, codes, weights, away, used, alpha)
            self._support = self._search.support()
            if posterior[-1] < 0.5 or not self.looks:
                self._fruitless_s += look.samples / self.setting.info.rate_hz
            return posterior
        if sure or self._heard < 2:
            return None
        # The cap may have moved, or the model be wrong: see what a fresh start would say.
        posterior = self._challenger.hear(look, codes, weights, _AWAY_AT_FIRST, used, alpha)
        if posterior[:-1].max() < _TAKEOVER:
            return None
        self._start_from(self._challenger.recognised(_SURE_WITH_KEY))
        return posterior

    def notice_channels(self, eeg_uv: Floats) -> None:
        """Do without those that are lost or flat in this raw EEG, unless all are."""
        alive = working(eeg_uv)
        if alive.any() and not np.array_equal(alive, self._working):
            self._working, self.stale, self.urgent = alive, True, True

    def end_choice(self, looks: Sequence[_Labelled] | None = None) -> None:
        """The next look begins a fresh choice. `looks` are given if they selected a key."""
        sure = _SURE_WITH_KEY if looks is not None else _SURE_WITHOUT_KEY
        learnt = [] if self.settled else self._search.recognised(sure)
        for look in (looks or ()) if self.settled else ():
            if seen := self._seen(look.eeg_uv, look.onset_sample):
                seen.flicker = look.target
                learnt.append(seen)
        if self._heard:
            self._last, self._heard = learnt, 0
        self._search.begin()
        self._challenger.begin()
        if learnt:
            self._remember(self.looks + learnt)
            self._unfitted, self._choices = self._unfitted + 1, self._choices + 1
            self.stale |= self._unfitted >= min(_MOST_UNFITTED, len(self.looks) // 8)

    def offer(self, looks: Sequence[object] = ()) -> None:
        """The last selection has acted. Its looks are known here already."""
        if self._newest:  # the one before it has stood
            self._misread = 0
        self._undoable.append(self._last)
        self._last, self._newest = [], True
        self._fruitless_before_s, self._fruitless_s = self._fruitless_s, 0.0

    def retract(self) -> None:
        """The person undid the latest selection that was offered and not yet retracted."""
        if self._undoable:
            undone = self._undoable.pop()
            self._remember([look for look in self.looks if look not in undone])
            self._fruitless_s += self._fruitless_before_s
            self._misread += self._newest
            self._fruitless_before_s, self._newest, self.stale = 0.0, False, True
        if self._misread >= _MOST_UNDONE:
            self.reset()

    def reset(self) -> None:
        """Forget all that was learnt."""
        self._start_from([])

    def faulty_channels(self, eeg_uv: Floats) -> tuple[str, ...]:
        """Those that, in a second or two of raw EEG, are lost, flat or far noisier than before."""
        info = self.setting.info
        if eeg_uv.shape[1] < 2 * SHORTEST_S * info.rate_hz or not (alive := working(eeg_uv)).any():
            return ()
        noisy = self._usual.faulty_channels(eeg_uv) if self._usual else ()
        watched = prior.nearest_channels(info.channels, _FITTED_CHANNELS)
        return tuple(compress(info.channels, watched & ~alive | np.isin(info.channels, noisy)))

    def leave_out(self, channels: Collection[str]) -> None:
        if self.left_out != set(channels):
            self.left_out, self.stale, self.urgent = frozenset(channels), True, True

    def model(self) -> Model:
        """The model for the looks from now on."""
        return self.adopt(self.refit()())

    def refit(self) -> Callable[[], Model]:
        """The long part of `model`. It shares nothing that changes, and can be pickled."""
        setting, used = self.setting, self._used(_FITTED_CHANNELS)
        # Until it has settled, a model only says when a look may end, so it can rest on less.
        looks = self.looks + self._search.recognised(_SURE_WITH_KEY)
        looks = [look for look in looks if look.sound[used].all()]
        new = len(set(looks) - self._validated_on)
        self._validating = len(looks) >= _LEAST_TO_VALIDATE and 2 * new >= len(looks)
        self._validating &= not (self.urgent and self._validated)
        if self._validating:
            self._validated_on = set(looks)
        self.stale, self.urgent, self._unfitted = False, False, 0
        if len(looks) < _LEAST_TO_FIT:
            self._settling = False
            return partial(Setting(setting.stimulus, setting.info).blank_model, used)
        self._settling = self._choices >= _SETTLED_CHOICES and self._support >= _SETTLED_NATS
        info, seconds = setting.info, np.array([x.samples for x in looks]) / setting.info.rate_hz
        longest_s = LONGEST_WINDOW_S if self._settling else info.window_s
        window_s = np.clip(2 * seconds[-_SETTLED_CHOICES:].max(), _USUAL_WINDOW_S, longest_s)
        recording = setting.recording(looks, used)
        sizes = round(float(window_s), 1), info.latency_s, seconds
        return partial(fitted, recording, *sizes, self._validating, self._validated)

    def adopt(self, model: Model) -> Model:
        """The result of the last `refit`."""
        self._model, self.settled = model, self._settling
        if self._validating:
            self._validated = model
        if Adapter.suits(model) and (self._usual is None or self._sound().all()):
            self._usual = Adapter(model)
        return model

    def learnt(self) -> Model:
        """The last model, with the looks behind it. It holds EEG, so keep it private."""
        return storing.stored(
            self._model, self.setting, self.looks, np.inf if self.settled else self._support
        )

    def resume(self, learnt: Model) -> None:
        """Go on from what `learnt` gave. Raises `ModelError` if it is of another set-up."""
        self._start_from(*storing.restored(learnt, self.setting))

    def _remember(self, looks: list[SeenLook]) -> None:
        sizes = np.cumsum([(x.samples, x.eeg_uv.size) for x in reversed(looks)], axis=0)
        kept = np.all(sizes.reshape(-1, 2) <= (MOST_S * self.setting.info.rate_hz, _MOST_VALUES), 1)
        self.looks[:] = compress(looks, kept[::-1])

    def _seen(self, eeg_uv: Floats, onset_sample: float) -> SeenLook | None:
        """None if it is too short to tell anything, or has no channel that works."""
        rate_hz, sound = self.setting.info.rate_hz, self._sound() & working(eeg_uv)
        after = eeg_uv[sound, max(int(onset_sample), 0) :]
        fresh = dead_channels.valid(after[:, 1:]).all(axis=0) & np.diff(after).any(axis=0)
        if fresh.sum() < SHORTEST_S * rate_hz or not sound[self._used(_SEARCHED_CHANNELS)].all():
            return None
        return SeenLook.of(eeg_uv, onset_sample, sound, rate_hz)

    def _sound(self) -> Bools:
        sound: Bools = self._working & ~np.isin(self.setting.info.channels, list(self.left_out))
        return sound if sound.any() else self._working

    def _used(self, most: int) -> Bools:
        """A channel that comes back is used once it has worked in half of what is remembered."""
        near, sound = prior.nearest_channels(self.setting.info.channels, most), self._sound()
        proven = np.mean([x.sound for x in self.looks], axis=0) >= 0.5 if self.looks else True
        return next(used for used in (sound & near & proven, sound & near, sound) if used.any())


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
        window_s=FIRST_WINDOW_S if prior.is_phased(stimulus) else LONGEST_WINDOW_S,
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
