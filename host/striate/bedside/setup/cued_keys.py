"""Which keys a calibration cues, and what the others show meanwhile."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from striate.arrays import Ints
from striate.bedside.boards.flickers import dealer_for
from striate.bedside.boards.layout import Layout
from striate.bedside.rehearsing.forecast import Forecast
from striate.bedside.writing.view import KeyboardView
from striate.display import Frame
from striate.paradigms.paradigm import Calibration
from striate.selection.dealing import Dealer
from striate.selection.separation import Separation
from striate_protocol.model import Model

TRIAL_S = 2.0

_LEVELLED = 1.1
_TRIALS_A_BLOCK, _MOST_BLOCKS = 24, 8
_FIXED_TRIALS_A_BLOCK, _FIXED_BLOCKS = 48, 5


def plan_for(layout: Layout, shift_s: float) -> Calibration:
    """Where flickers are dealt, the first block is a sample of them: the response model predicts
    the rest. Otherwise every key is cued, but shifts of one code need only one.
    """
    if layout.paradigm.runs_on:
        own = layout.paradigm.calibration
        # Each part of the first block that is held out must be longer than a look.
        cue_s = max(own.cue_s, shift_s)
        return replace(own, blocks=_FIXED_BLOCKS, repeats=_FIXED_TRIALS_A_BLOCK, cue_s=cue_s)
    if layout.dealt:
        patches, needs = _needs(layout)
        spread = np.lexsort((patches * 0.618034 % 1, -needs))
        return Calibration(_block_of(spread[layout.in_use[spread]]), _MOST_BLOCKS, TRIAL_S, shift_s)
    keys = tuple(range(layout.count)) * max(1, _FIXED_TRIALS_A_BLOCK // layout.count)
    return Calibration(keys, _FIXED_BLOCKS, TRIAL_S, shift_s)


def next_block(layout: Layout, model: Model, cued: Ints) -> tuple[Ints, tuple[int, ...]]:
    """The flickers for this person, and the keys to cue: those of them that were `cued` least."""
    chosen = dealer_for(layout).usable(Separation.of(model))
    counts = np.bincount(cued, minlength=len(model.info.target_labels))
    served = (counts + 0.5) / _needs(layout)[1]
    return chosen, _block_of(chosen[np.argsort(served[chosen], kind="stable")])


def _needs(layout: Layout) -> tuple[Ints, Ints]:
    """Each key's patch, and its share of the trials: keys on one patch are the hardest to part."""
    patches = np.array([target.patch for target in layout.paradigm.targets])
    return patches, np.bincount(patches[layout.in_use])[patches] ** 2


def is_enough(forecasts: Sequence[Forecast]) -> bool:
    """Given one after each block. Once two blocks gain little, learning in use does the rest."""
    now, speeds = forecasts[-1], [forecast.characters_per_min for forecast in forecasts]
    levelled = now.usable and len(speeds) > 2 and speeds[-1] < _LEVELLED * speeds[-3]
    return now.good_enough or now.hopeless or levelled


def _block_of(keys: Ints) -> tuple[int, ...]:
    return tuple(np.resize(keys, _TRIALS_A_BLOCK).tolist())


class CalibrationView(KeyboardView):
    """The cued key shows its own flicker. The others get a new deal for each trial, as in writing,
    so that no template takes in the flickers of its key's neighbours.
    """

    _trial_began = True

    @cached_property
    def dealer(self) -> Dealer | None:
        return dealer_for(self.layout) if self.layout.dealt else None

    def frame(self, step: int | None = None, **marks: Any) -> Frame:
        running, cue = step is not None and step >= 0, marks.get("cue")
        if self.dealer and cue is not None and not running and self._trial_began:
            count = self.layout.count
            weights = np.full(count, 1 / count)
            self.order = self.dealer.deal(weights, 0.0, Separation.unknown(count), kept=cue)
        self._trial_began = running or cue is None
        return super().frame(step, **marks)
