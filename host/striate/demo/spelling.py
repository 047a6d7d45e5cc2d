"""The whole loop with the simulated participant: calibrate, train, deploy and spell."""

from collections.abc import Callable
from contextlib import AbstractContextManager, closing
from dataclasses import replace
from pathlib import Path

import numpy as np

from striate.decoders import TrainSettings, train
from striate.display import Display, DisplaySettings, NoDisplayError, SpellerView
from striate.outlet import Publish
from striate.paradigms import Paradigm
from striate.session import pages
from striate.session.calibration import calibrate
from striate.session.frame_loop import FrameLoop
from striate.session.keys import keys_for
from striate.session.opening import open_loop
from striate.session.spelling import Spelling, spell
from striate.simulation import Participant
from striate.simulation.mirror import MirrorDisplay
from striate.simulation.person import SimulatedPerson
from striate_protocol.errors import StriateError
from striate_protocol.model import Model

_TEXTS = "hello world from striate", "hello world", "hello"
_SPELLING_S = 40.0
_SURE = 0.995
_REDRAWS = 40
_PATIENCE_S = 60.0


def demo_keys(paradigm: Paradigm, text: str | None) -> list[int]:
    """The keys for `text`; without one, as much as the paradigm spells in about half a minute."""
    paradigm.check_spells()
    if text is not None:
        return keys_for(text, paradigm.labels)
    count = max(len(_TEXTS[-1]), int(_SPELLING_S / (paradigm.cue_s + paradigm.window_s)))
    try:
        return keys_for(next(text for text in _TEXTS if len(text) <= count), paradigm.labels)
    except StriateError:  # a board of words or signs
        order = np.random.default_rng(0).permutation(len(paradigm.targets))
        return [int(target) for target in np.resize(order, min(count, 10))]


def spell_demo(
    paradigm: Paradigm,
    keys: list[int],
    seed: int,
    display: DisplaySettings | None,
    edge: str | None,
    record: Path | None,
    tell: Callable[[str], None],
    progress: Callable[[str], AbstractContextManager[Callable[[int, int], None]]],
    on_change: Callable[[Spelling], None],
    publish: Publish,
    kind: str,
) -> tuple[Spelling, str]:
    """What was spelt in real time through an edge process, and the edge's kernel."""
    participant = Participant(seed, paradigm.calibration.electrodes, person=kind)
    person = SimulatedPerson(participant, virtual=False)
    with person.open_device(edge) as device, closing(_any_display(person, display, tell)) as screen:
        loop = FrameLoop(screen, device, person, tell)
        loop.patience_s = _PATIENCE_S
        loop.warn()
        with progress("Calibrating (simulated, faster than real time)") as advance:
            model = _trained(loop, paradigm, participant, advance)
        participant.restart()
        device.configure(person.board)
        tell(f"Spelling in real time with the {model.info.decoder} decoder on the edge:")
        view = SpellerView(paradigm, screen.refresh_hz, screen.screen)
        with loop.recording(record, paradigm.spec):
            spelling = spell(loop, view, model, keys, on_change=on_change, publish=publish)
        return spelling, device.kernel


def _any_display(
    person: SimulatedPerson, settings: DisplaySettings | None, tell: Callable[[str], None]
) -> Display:
    try:
        screen = person.open_display(settings and replace(settings, fullscreen=False))
    except NoDisplayError as error:
        tell(f"The demo runs in the terminal. As for a window, {error}.")
        return person.open_display(None)
    if screen.visible:
        tell("A window is open, with a warning about flicker: press Enter there to go on.")
    if isinstance(screen, MirrorDisplay):
        tell("This screen has no vertical sync: good for the demo, but not for a person's EEG.")
    return screen


def _trained(
    loop: FrameLoop,
    paradigm: Paradigm,
    participant: Participant,
    progress: Callable[[int, int], None],
) -> Model:
    """Calibrate on the virtual clock and train, while `loop` shows how far that has come."""
    refresh_hz = loop.display.refresh_hz

    def advance(done: int, total: int) -> None:
        progress(done, total)
        if loop.display.visible and done % max(1, total // _REDRAWS) == 0:
            body = f"The simulated participant calibrates faster than real time: {done / total:.0%}"
            loop.show(pages.page("Calibrating", body, "Esc: stop"))

    with open_loop(SimulatedPerson(participant, refresh_hz=refresh_hz)) as virtual:
        recording = calibrate(virtual, SpellerView(paradigm, refresh_hz), progress=advance)
    loop.show(pages.page("Training", "Fitting the decoder to the calibration.", ""))
    return _cautious(train(recording, demo_settings(paradigm)))


def _cautious(model: Model) -> Model:
    """The threshold with the best ITR trades wrong letters for speed, and here they would stay."""
    if model.info.decoder != "likelihood" or "thresholds" not in model.arrays:
        return model
    thresholds = model.arrays["thresholds"].copy()
    thresholds[:-1] = np.maximum(thresholds[:-1], _SURE)
    return Model(model.info, {**model.arrays, "thresholds": thresholds})


def demo_settings(paradigm: Paradigm) -> TrainSettings:
    """Dynamic stopping, except for DSGAT, which reads a window of one length."""
    return TrainSettings(stopping="fixed" if paradigm.calibration.decoder else "dynamic")
