"""A recorded person clicks on small targets on the desktop's board."""

from collections.abc import Iterator

import numpy as np

from striate.bedside.boards.catalogue import load_layout
from striate.bedside.computer.board import desktop_layout
from striate.bedside.computer.zoom import View
from striate.bedside.profile import Settings
from striate.bedside.rehearsing.clicker import MONITOR, Clicked, Clicker
from striate.bedside.rehearsing.trials import Trials, trials_of
from striate.bedside.rehearsing.writer import RecordedPerson
from striate.bedside.writing.composer import Composer
from striate.bedside.writing.keyboard import Keyboard
from striate.decoders.settings import TrainSettings
from striate.device import Device
from striate.language import ENGLISH
from striate.recordings import Recording
from striate.rehearsal.loop import Progress, first_model, split
from striate.rehearsal.sentences import dealer_for
from striate.selection import Selector
from striate.session.players import EdgePlayer, EnginePlayer
from striate_protocol.errors import StriateError
from striate_protocol.model import Model

TARGET_PX = 24


def targets(count: int, seed: int) -> Iterator[View]:
    """Anywhere on the monitor."""
    room = MONITOR.width - TARGET_PX + 1, MONITOR.height - TARGET_PX + 1
    for left, top in np.random.default_rng(seed).integers(room, size=(count, 2)).tolist():
        yield View(left, top, TARGET_PX, TARGET_PX)


def rehearse_clicks(
    recording: Recording,
    count: int,
    calibration_blocks: int = 2,
    *,
    model: Model | None = None,
    latency_s: float | None = None,
    window_s: float | None = None,
    device: Device | None = None,
    seed: int = 0,
    progress: Progress = lambda done, total: None,
) -> tuple[Clicked, tuple[str, ...]]:
    """The first blocks teach the decoder, and the others click. Also gives the model's notes."""
    TrainSettings(window_s=window_s, latency_s=latency_s or 0)  # refuses what is out of range
    if not calibration_blocks and model is None:
        raise StriateError("clicks take --calibration-blocks of 1 or more, or a --model")
    first, later = split(recording, calibration_blocks)
    model, learner = first_model(first, model, latency_s, window_s)
    model = learner.model() if learner and learner.stale else model
    player = EnginePlayer() if device is None else EdgePlayer(device, recording)
    player.load(model)
    played = trials_of(later, model.info, player, window_s)
    trials = Trials(played, len(model.info.target_labels), np.random.default_rng(seed))
    layouts = load_layout(), desktop_layout(load_layout())
    keys, pointing = (
        Selector(own.count, None, later.rate_hz, dealer=dealer_for(own, trials, seed))
        for own in layouts
    )
    keys.use(model)
    pointing.use(model)
    composer = Composer(Keyboard(ENGLISH, None), layouts[0], Settings(computer=True))
    people = {own: RecordedPerson(trials.draw, own) for own in layouts}
    clicker = Clicker(composer, keys, pointing, people.__getitem__)
    for done, target in enumerate(targets(count, seed)):
        progress(done, count)
        clicker.click(target)
    progress(count, count)
    return clicker.clicked, model.info.notes
