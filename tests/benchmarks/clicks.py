"""Clicks on the desktop's board, from simulated people and from nobody.

    python -m tests.benchmarks.clicks FOLDER simulated typical:0 weak:0 ...
    python -m tests.benchmarks.clicks FOLDER hours
    python -m tests.benchmarks.clicks $STRIATE_EEG idle

FOLDER keeps the simulated people's calibrations. `striate rehearse --clicks` has recorded people.
"""

import os
import sys
from pathlib import Path
from unittest.mock import patch

import numpy as np
from PIL import Image

from striate.bedside.boards.flickers import flickers_of, selector_for
from striate.bedside.computer.board import desktop_layout
from striate.bedside.computer.requests import Screenshot
from striate.bedside.control import Controller, calm
from striate.bedside.control.outputs import Pressed
from striate.bedside.profile import Settings
from striate.bedside.rehearsing.clicker import MONITOR, Clicker
from striate.bedside.writing.composer import Composer
from striate.bedside.writing.keyboard import Keyboard
from striate.bedside.writing.keys import CLICKS, Action, Key
from striate.bedside.writing.view import KeyboardView
from striate.display import Screen
from striate.language import ENGLISH
from striate.recordings import NO_TARGET
from striate.rehearsal.clicks import targets
from striate.session.players import EnginePlayer
from striate_protocol.model import Model
from tests.benchmarks import sentences
from tests.benchmarks.sitting import REFRESH_HZ, Sitting

LAYOUTS = sentences.LAYOUT, desktop_layout(sentences.LAYOUT)
SHOT = Screenshot(Image.new("RGB", MONITOR[2:]), MONITOR)
STARTS = {
    "the whole picture": (),
    "aimed": (Key(Action.REGION, at=9),) * 3,
    "with text to type": (Key(Action.TYPE), Key(Action.CHARACTER, "a")),
}


def calibrated(folder, name):
    if not (path := folder / f"{name.replace(':', '-')}.model").exists():
        person, seed = name.split(":")
        Sitting(person, int(seed)).calibrate()[0].save(path)
    return Model.load(path)


def composer():
    return Composer(Keyboard(ENGLISH, None), LAYOUTS[0], Settings(computer=True))


def clicked_by(name, model, count):
    """In another sitting than the calibration's."""
    person, seed = name.split(":")
    (sitting := Sitting(person, int(seed), 1)).use(model)
    views = {own: KeyboardView(own, REFRESH_HZ, Screen(), 1.0) for own in LAYOUTS}
    for layout, view in views.items():
        view.use_flickers(flickers_of(model, layout))

    def person_before(layout):
        sitting.layout, sitting.view = layout, views[layout]
        return sitting.look

    clicker = Clicker(composer(), *(selector_for(own, model) for own in LAYOUTS), person_before)
    for target in targets(count, int(seed)):
        clicker.click(target)
    return clicker.clicked


def simulated(folder, names):
    runs = {}
    for name in names:
        run = clicked_by(name, calibrated(folder, name), int(os.environ.get("TARGETS", 30)))
        runs.setdefault(name.split(":")[0], []).append(run)
        report(name, [run])
    for person, own in runs.items():
        report(person, own)


def report(name, runs):
    times_s = np.concatenate([run.times_s for run in runs])
    hits, clicks, unmeant = (
        sum(getattr(r, n) for r in runs) for n in ("hits", "clicks", "unmeant")
    )
    print(
        f"{name}: median {np.median(times_s):.1f} s, 90% within {np.quantile(times_s, 0.9):.1f} s; "
        f"{hits} of {len(times_s)} targets hit, in {clicks} clicks; {unmeant} other things unmeant",
        flush=True,
    )


class Unwatched:
    """A controller at the computer. With `awake` it is put back there after every selection."""

    def __init__(self, model, start, awake):
        self.start, self.awake, self.composer = STARTS[start], awake, composer()
        self.controller, self.now_s, self.keys, self.sent = Controller(), 0.0, 0, []
        keys, pointing = (selector_for(own, model) for own in LAYOUTS)
        self.selectors = keys, pointing
        self.begin()

    def begin(self):
        self.composer.leave_computer()
        self.composer.show_desktop(SHOT)
        for key in self.start:
            self.composer.press(key)
        self.controller.begin(self.composer, self.selectors[0], pointing=self.selectors[1])

    def look(self, player, played):
        controller = self.controller
        self.now_s += controller.next_look() + played.seconds
        decision = player.look(played, controller.selector.plan(played.seconds - 0.2))
        controller.tick(self.now_s)
        look = played.look(0.14 + decision.window_s, NO_TARGET)
        controller.hear(controller.selector.hear(decision, look))
        for pressed in (own for own in controller.outputs() if isinstance(own, Pressed)):
            self.keys += 1
            if request := pressed.turn.outcome.request:
                self.sent.append(request.action)
                controller.show_desktop(SHOT)
            if self.awake:
                self.begin()


def unwatched(name, model, excerpts, awake):
    """In the place of `sentences.unwatched`, so that it gets the same EEG."""
    (player := EnginePlayer()).load(model)
    starts = list(STARTS)[1:] if awake else ["aimed"]
    beds, looks = [Unwatched(model, start, awake) for start in starts], 0
    limits = {"CALM_S": np.inf, "IDLE_REST_S": np.inf} if awake else {"CALM_S": calm.CALM_S}
    with patch.multiple(calm, **limits):
        for played in excerpts:
            looks += 1
            for bed in beds:
                bed.look(player, played)
    for start, bed in zip(starts, beds, strict=True):
        harmful = sum(action in (*CLICKS, Action.SEND) for action in bed.sent)
        print(
            f"{name}, {start}, {'kept awake' if awake else 'as it runs'}: {harmful} clicked or "
            f"typed, {len(bed.sent)} requests and {bed.keys} keys in {looks} looks",
            flush=True,
        )


def main(folder, part, *names):
    if part == "simulated":
        return simulated(Path(folder), names)
    with patch.object(sentences, "unwatched", unwatched):
        if part == "idle":
            return sentences.idle(Path(folder))
        model = calibrated(Path(folder), "weak:0")
        with patch.object(Sitting, "calibrate", lambda _: [model]):
            return sentences.hours()


if __name__ == "__main__":
    main(*sys.argv[1:])
