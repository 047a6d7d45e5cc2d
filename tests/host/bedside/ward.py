"""The whole guided flow on the virtual clock, with a scripted carer who reads the screen.

A script is a generator that gets the ward and yields once a frame. When it ends, the window closes.
"""

import json
import os
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, nullcontext
from dataclasses import replace
from unittest.mock import patch

from striate.bedside.boards.catalogue import load_layout
from striate.bedside.console import CarerConsole
from striate.bedside.flow import Flow, FlowOptions
from striate.bedside.profile import Profiles
from striate.bedside.sound.voice import Voice
from striate.bedside.writing.keys import (
    APPLICATIONS,
    Action,
    Key,
    edit_page,
    letter_page,
    option_page,
)
from striate.demo.bedside import PROFILES, SimulatedPatient
from striate.device import Device
from striate.display import BlindDisplay, Frame, Group, Text
from striate.language import ENGLISH
from striate_protocol.clock import NS_PER_S, VirtualClock
from tests.edge.faulty import FaultyEdge
from tests.host.bedside.scripted_looks import ScriptedLooks

NAME = "Bed 4"
LETTERS = letter_page(ENGLISH, ())
_PAGES = LETTERS, option_page(APPLICATIONS), edit_page((), False)
WAKE_KEY = load_layout().wake_key


class Strong(SimulatedPatient):
    """A participant whose response is so clear that no test depends on a lucky selection."""

    def amplifier(self, profile, keyboard):
        self.kind = "strong"
        board = super().amplifier(profile, keyboard)
        self.participant.traits = replace(self.participant.traits, response=6.0)
        return board


class Steered(Strong):
    """One whose eyes the script directs."""

    done = False

    def offered(self, console, turn):
        """Nothing: see `Ward.look`."""


class AwaitedWorker(ThreadPoolExecutor):
    """Off the frame loop's thread, and yet in no time on the virtual clock."""

    def submit(self, job):
        (future := super().submit(job)).exception()
        return future


class SilentVoice(Voice):
    """Notes what would be said, and which tones would be played."""

    def __init__(self):
        super().__init__()
        self.heard, self.tones = [], []
        self.loudspeaker.sound = lambda kind, *_: self.tones.append(kind)

    def say(self, text):
        self.heard.append(text)


def words(shapes):
    for shape in shapes:
        if isinstance(shape, Group):
            yield from words(shape.shapes)
        elif isinstance(shape, Text):
            yield shape


def texts(shapes):
    return [shape.text for shape in words(shapes)]


class Ward(BlindDisplay):
    visible, gaze_deg = True, None

    def __init__(self, patient=None, screen=None):
        self.clock = VirtualClock()
        super().__init__(self.clock, screen=screen)
        self.edge, self.voice = FaultyEdge(self.clock), SilentVoice()
        self.patient = patient or Steered(0, ())
        self.frame, self.text, self.told, self.selected = Frame(), "", [], []
        self.patient.open_device = lambda _: Device(self.edge)
        offered = self.patient.offered
        self.patient.offered = lambda console, turn: (
            setattr(self, "turn", turn),
            offered(console, turn),
        )
        worker = AwaitedWorker(1)
        self.console = CarerConsole(self, self.patient, self.voice, worker, self.told.append)

    def run(self, script, eeg=True, **options):
        """Without `eeg` the looks at the keyboard are scripted."""
        self._script, self._failure = script(self), None
        flow = Flow(
            self.console,
            FlowOptions(**options, folder=PROFILES),
            self.patient,
            lambda chosen: self.selected.append(self.turn.board.keys[chosen.target]),
        )
        scripted = patch("striate.bedside.flow.TrialSupervisor", self._scripted_looks)
        with closing(self.console), nullcontext() if eeg else scripted:
            self.summary = flow.run()
        if self._failure:
            raise self._failure
        assert self._script is None or self.patient.done, f"it ended early, on {self.text!r}"
        return self

    def _scripted_looks(self, _console, _decoder, _monitor, _history, each_check, _layout):
        self.patient.participant.look_at = lambda at_deg, _=None: setattr(self, "gaze_deg", at_deg)
        return ScriptedLooks(self, each_check)

    def show(self, frame):
        if frame.overlay is not self.frame.overlay:
            self.text = "\n".join(filter(None, texts(frame.overlay)))
        self.frame = frame
        return super().show(frame)

    def keys(self):
        try:
            next(self._script or iter(()))
        except (StopIteration, AssertionError) as end:
            self._failure = self._failure or (end if isinstance(end, AssertionError) else None)
            self._script = None
            return ["escape", "close"]
        return super().keys()

    @property
    def profile(self):
        return Profiles(PROFILES).open(NAME)

    @property
    def now_s(self):
        return self.clock.now_ns() / NS_PER_S

    @property
    def calm(self):
        return "wake" in self.text.split("\n")

    def wait(self, seconds):
        yield from range(round(60 * seconds))

    def until(self, condition, limit_s=30):
        """`condition` is a function, or text that must be on the screen."""
        met = condition if callable(condition) else lambda: condition in self.text
        for _ in self.wait(limit_s):
            if met():
                return
            yield
        raise AssertionError(f"no {condition!r} in {limit_s} s; the screen has {self.text!r}")

    def answer(self, text, *keys, limit_s=30):
        yield from self.until(text, limit_s)
        yield from self.wait(0.1)
        self.press(*keys)
        yield

    def tap(self, *labels):
        """Click on each of these words, as soon as it is on the screen."""
        for label in labels:
            yield from self.until(lambda label=label: label in self.text.split("\n"))
            at_deg = next(s.at_deg for s in words(self.frame.overlay) if s.text == label)
            self.press(*self.frame.clicked(at_deg))
            yield from self.wait(0.05)

    def touch(self):
        self.press(*self.frame.clicked((0, 0)))

    def look(self, target):
        targets = self.patient.profile.layout.paradigm.targets
        self.console.cue(None if target is None else targets[target])

    def select(self, what, limit_s=30):
        """Look at a letter or an action's key until it has acted, and then away."""
        key = Key(what) if isinstance(what, Action) else Key(Action.CHARACTER, what)
        place, count = next(page.index(key) for page in _PAGES if key in page), len(self.selected)

        def has_acted():
            self.look(WAKE_KEY if self.calm and key.action is not Action.HELP else place)
            return len(self.selected) > count

        yield from self.until(has_acted, limit_s)
        assert self.selected[count:] == [key], self.selected[count:]
        self.look(None)
        yield from self.wait(0.2)

    def first_use(self):
        yield from self.answer("person's name", *NAME, "enter")
        yield from self.answer("Flickering light", "enter")
        yield from self.answer("9 of 9 good", "c")
        yield from self.answer("marked in red", "enter")
        yield from self.until("Calibrated", 700)
        self.saved_unasked = self.profile.model_path.exists()
        yield from self.answer("Calibrated", "enter")
        yield from self.until("Look at a key")
        self.look(None)

    def arrive(self):
        """As far as the electrode check, for a person who is calibrated."""
        yield from self.answer("Who is it?", "enter")
        yield from self.answer("Flickering light", "enter")
        yield from self.until("9 of 9 good")

    def second_use(self):
        yield from self.arrive()
        self.press("enter")
        yield from self.answer("A short check", "enter")
        yield from self.until("Look at a key", 60)


def first_use(folder):
    with patch.dict(os.environ, STRIATE_HOME=str(folder / "home")):
        ward = Ward().run(Ward.first_use)
    seen = {"told": ward.told, "saved_unasked": ward.saved_unasked}
    (folder / "seen.json").write_text(json.dumps(seen))
