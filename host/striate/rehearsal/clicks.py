"""A recorded person clicks on small targets on the desktop's board."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from striate.bedside.boards.catalogue import load_layout
from striate.bedside.computer.board import desktop_layout
from striate.bedside.computer.zoom import View
from striate.bedside.profile import Settings
from striate.bedside.rehearsing.clicker import MONITOR, Clicked, Clicker
from striate.bedside.writing.composer import Composer
from striate.bedside.writing.keyboard import Keyboard
from striate.language import ENGLISH
from striate.recordings import Recording
from striate.rehearsal.frozen import FrozenDecoder
from striate.rehearsal.loop import Progress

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
    seed: int = 0,
    progress: Progress = lambda done, total: None,
    **options: Any,
) -> tuple[Clicked, tuple[str, ...]]:
    """The first blocks teach the decoder, and the others click. Also gives the model's notes.

    `options` are `FrozenDecoder`'s.
    """
    decoder = FrozenDecoder(recording, calibration_blocks, seed=seed, **options)
    layouts = load_layout(), desktop_layout(load_layout())
    keys, pointing = map(decoder.selector, layouts)
    composer = Composer(Keyboard(ENGLISH, None), layouts[0], Settings(computer=True))
    people = {own: decoder.person(own) for own in layouts}
    clicker = Clicker(composer, keys, pointing, people.__getitem__)
    for done, target in enumerate(targets(count, seed)):
        progress(done, count)
        clicker.click(target)
    progress(count, count)
    return clicker.clicked, decoder.model.info.notes
