"""How a calibrated person will write: a rehearsal of a few sentences on their held-out trials."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import cycle
from typing import Any

import numpy as np

from striate.arrays import Floats, Ints
from striate.bedside.boards.catalogue import with_keyboard
from striate.bedside.boards.fixed import FixedKeypad
from striate.bedside.boards.flickers import dealer_for
from striate.bedside.boards.layout import Layout
from striate.bedside.profile import Settings
from striate.bedside.rehearsing.trials import RecordedTrial, trials_of
from striate.bedside.rehearsing.writer import RecordedPerson, Writer
from striate.bedside.writing.composer import Composer
from striate.bedside.writing.keyboard import Keyboard
from striate.decoders import TrainingError, TrainSettings
from striate.decoders.likelihood.sharing import SharedFits
from striate.decoders.shifts import as_every_target, shifts_to_learn
from striate.decoders.training import train_sharing
from striate.language import ENGLISH, Predictor, built_in_lexicon
from striate.recordings import NO_TARGET, Recording
from striate.selection import Selector
from striate.selection.dealing import DARK, Dealer
from striate.selection.separation import Separation
from striate.session.players import EnginePlayer
from striate_protocol.model import Model

SENTENCES = (
    "Is it still raining outside?",
    "My left foot is very sore.",
    "Can you put the radio on?",
    "Who was that at the door?",
    "I would like to sit in the garden.",
    "That soup was too salty.",
    "When does your train leave?",
    "I did not sleep much on Sunday.",
)
"""Model-written, and about as easy to predict as everyday talk is."""

_LOOKS = 400
"""No further sentence is begun after so many."""
_FOLDS = 6
_VERY_QUICK_S, _QUICK_S, _SLOW_S = 1.0, 1.6, 4.0
"""Of looking, for one selection."""
_USABLE_CHARACTERS, _USABLE_ACCURACY = 1.5, 0.8
_LEAST_TRIALS = 15
"""With fewer, one lucky trial that is drawn again and again would make the forecast."""
_TELLING_TRIALS = 40
"""Fewer show only that a signal is very strong, and not that it is good enough or hopeless."""


@dataclass(frozen=True)
class Forecast:
    """For everyday English. The fits had a sixth less to learn from than the person's model."""

    characters_per_min: float
    accuracy: float
    """Of the selections."""
    looking_s: float
    """For a selection, beyond the time to find its key."""
    trials: int
    """How many were held out."""

    @property
    def good_enough(self) -> bool:
        """Whether more calibration would gain little."""
        quick_s = _QUICK_S if self.trials >= _TELLING_TRIALS else _VERY_QUICK_S
        return self.usable and self.accuracy >= 0.95 and self.looking_s <= quick_s

    @property
    def slow(self) -> bool:
        return self.looking_s > _SLOW_S

    @property
    def usable(self) -> bool:
        writes = self.characters_per_min >= _USABLE_CHARACTERS
        return writes and self.accuracy >= _USABLE_ACCURACY and self.trials >= _LEAST_TRIALS

    @property
    def hopeless(self) -> bool:
        """Whether the set-up is at fault, so that more calibration would only tire."""
        return not self.characters_per_min and self.trials >= _TELLING_TRIALS


class _Unchanging(Keyboard):
    def learn(self, text: str) -> None:
        """Sentences that it knew would make the next forecast too good."""


class Forecaster:
    """A board that cannot write sentences is forecast as if it held the keyboard."""

    def __init__(self, layout: Layout, shift_s: float) -> None:
        fixed = isinstance(layout.keypad(Keyboard(ENGLISH, None)), FixedKeypad)
        self._layout = with_keyboard(layout) if fixed else layout
        self._settings = Settings(shift_s=shift_s)

    def forecast(self, recording: Recording, model: Model) -> Forecast:
        """`model` was trained on the whole of this calibration."""
        layout, flickers = self._layout, len(model.info.target_labels)
        held_out = list(_held_out(recording, model))
        count = min(len(held_out), recording.trials)
        keys = layout.paradigm.targets
        dealer = dealer_for(layout, flickers) if layout.dealt else _Rotation(keys, flickers)
        dealer.available = np.isin(np.arange(flickers), [trial.flicker for trial, _ in held_out])
        if dealer.available.sum() < 2:
            return Forecast(0.0, 0.0, np.inf, count)
        selector = Selector(layout.count, None, recording.rate_hz, dealer=dealer)
        selector.use(model)
        trials = _NextTrials(held_out, selector)
        composer = Composer(_Unchanging(ENGLISH, self._predictor), layout, self._settings)
        writer = Writer(composer, selector, RecordedPerson(trials.of, layout), trials.draw)
        written, coming = writer.written, cycle(SENTENCES)
        while written.looks < _LOOKS and (writer.write(next(coming)) or written.said):
            pass
        made = max(written.selections, 1)
        accuracy = (written.selections - written.wrong) / made
        looking_s = written.seconds / made - self._settings.shift_s
        return Forecast(written.characters_per_min, accuracy, looking_s, count)

    @cached_property
    def _predictor(self) -> Predictor:
        return Predictor(built_in_lexicon(ENGLISH))


class _Rotation(Dealer):
    """Says whose trials stand in for each key of a board that is not dealt, and favours none.

    A key may have just one held-out trial, and a mistake in it would be made for ever. So for each
    look all keys move the same number of flickers on, among those that have trials.
    """

    def usable(self, separation: Separation) -> Ints:
        return np.flatnonzero(self.available)

    def deal(self, weights: Floats, *_: Any, **__: Any) -> Ints:
        tried = np.flatnonzero(self.available)
        # A key whose trials were all lost borrows another's, and so is harder than it will be.
        codes = self._random.choice(tried, len(weights))
        codes[tried] = np.roll(tried, self._random.integers(len(tried)))
        return np.where(weights > 0, codes, DARK)


class _NextTrials:
    """Draws a trial of every flicker before each look.

    The whole model knows which flickers had lucky trials, and would deal those. So the selector is
    told of each flicker only what the fit that left out its next trial knows.
    """

    def __init__(
        self, held_out: Sequence[tuple[RecordedTrial, Separation]], selector: Selector
    ) -> None:
        self._selector, self._whole = selector, selector.separation
        self._random = np.random.default_rng(0)
        self._all: dict[int, list[tuple[RecordedTrial, Separation]]] = {}
        for trial, separation in held_out:
            if trial.flicker != NO_TARGET:
                self._all.setdefault(trial.flicker, []).append((trial, separation))
        self._next: dict[int, RecordedTrial] = {}

    def draw(self) -> bool:
        overlaps, faintness = self._whole.overlaps.copy(), self._whole.faintness.copy()
        for (flicker, own), chance in zip(
            self._all.items(), self._random.random(len(self._all)), strict=True
        ):
            self._next[flicker], known = own[int(chance * len(own))]
            overlaps[flicker], faintness[flicker] = (
                known.overlaps[flicker],
                known.faintness[flicker],
            )
        # Either trial of a pair may be the one that is played.
        overlaps = np.maximum(overlaps, overlaps.T)
        self._selector.separation = replace(self._whole, overlaps=overlaps, faintness=faintness)
        return True

    def of(self, flicker: int) -> RecordedTrial:
        return self._next[flicker]


def _held_out(recording: Recording, model: Model) -> Iterator[tuple[RecordedTrial, Separation]]:
    """Each trial, with the model as it would be had that trial's part not been recorded."""
    info, shifts = model.info, shifts_to_learn(recording)
    recording = recording.select(np.argsort(recording.onsets, kind="stable"))
    parts = np.arange(recording.trials) * _FOLDS // recording.trials
    settings = TrainSettings("likelihood", window_s=info.window_s, latency_s=info.latency_s)
    # How scores become probabilities and when they are read is the whole model's.
    rule = "checkpoints", "gains", "thresholds", "head."
    whole = {name: array for name, array in model.arrays.items() if name.startswith(rule)}
    for part in np.unique(parts):
        try:
            fitted = train_sharing(recording.select(parts != part), settings, SharedFits())
        except TrainingError:  # too few trials are left
            continue
        fitted = replace(fitted, arrays=fitted.arrays | whole)
        (player := EnginePlayer()).load(fitted)
        separation = Separation.of(fitted)
        tested = recording.select(parts == part)
        if shifts is not None:  # after a calibration on one code, its shifts stand for the others
            tested = as_every_target(tested, shifts, min(info.window_s, 2.0), info.latency_s)
        yield from ((trial, separation) for trial in trials_of(tested, info, player))
