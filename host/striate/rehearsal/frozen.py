"""The bedside's selectors with a decoder that learns no more, and the later trials to play."""

from collections.abc import Callable

import numpy as np

from striate.bedside.boards.layout import Layout
from striate.bedside.rehearsing.trials import TrialPool, trials_of
from striate.bedside.rehearsing.writer import RecordedPerson
from striate.decoders.settings import TrainSettings
from striate.device import Device
from striate.recordings import Recording
from striate.rehearsal.loop import first_model, split
from striate.selection import Selector
from striate.selection.dealing import Dealer
from striate.session.players import EdgePlayer, EnginePlayer, Player
from striate_protocol.errors import StriateError
from striate_protocol.model import Model

MOST_FLICKERS = 250

Teacher = Callable[[Recording, Player, np.random.Generator], Model]
"""Makes a model from the first blocks in place of a cued calibration."""


class FrozenDecoder:
    """The first blocks teach it or adapt `model`. With `device` the looks run in real time."""

    def __init__(
        self,
        recording: Recording,
        calibration_blocks: int,
        *,
        model: Model | None = None,
        latency_s: float | None = None,
        window_s: float | None = None,
        device: Device | None = None,
        seed: int = 0,
        teacher: Teacher | None = None,
    ) -> None:
        TrainSettings(window_s=window_s, latency_s=latency_s or 0)  # refuses what is out of range
        if not calibration_blocks and model is None:
            raise StriateError(
                "nothing learns while sentences or clicks are measured, so it takes "
                "--calibration-blocks of 1 or more, or a --model"
            )
        first, later = split(recording, calibration_blocks)
        self.player = player = EnginePlayer() if device is None else EdgePlayer(device, recording)
        random = np.random.default_rng(seed)
        if teacher:
            model = teacher(first, player, random)
        else:
            model, learner = first_model(first, model, latency_s, window_s)
            model = learner.model() if learner and learner.stale else model
        player.load(model)
        played = trials_of(later, model.info, player, window_s)
        self.model, self.trials = model, TrialPool(played, len(model.info.target_labels), random)
        self._rate_hz, self._seed = later.rate_hz, seed

    def selector(self, layout: Layout) -> Selector:
        dealer = dealer_for(layout, self.trials, self._seed)
        selector = Selector(layout.count, None, self._rate_hz, dealer=dealer)
        selector.use(self.model)
        return selector

    def person(self, layout: Layout) -> RecordedPerson:
        return RecordedPerson(self.trials.draw, layout)


def dealer_for(layout: Layout, trials: TrialPool, seed: int) -> Dealer:
    if not 2 <= (count := trials.available.sum()) <= MOST_FLICKERS:
        raise StriateError(
            f"these blocks have trials of {count} flickers, and writing takes 2 to "
            f"{MOST_FLICKERS}: change --calibration-blocks, or give another recording"
        )
    dealer = Dealer(layout.paradigm.targets, len(trials.available), seed)
    dealer.available = trials.available
    return dealer
