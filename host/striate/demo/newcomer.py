"""`striate demo`: a simulated person who is new to the bedside writes one sentence and is heard."""

from collections.abc import Callable
from contextlib import closing
from dataclasses import dataclass, field, replace
from pathlib import Path
from tempfile import TemporaryDirectory

from striate.bedside.console import CarerConsole
from striate.bedside.flow import FlowOptions
from striate.bedside.writing.composer import Turn
from striate.bedside.writing.keys import Key
from striate.demo.bedside import SimulatedPatient, simulate_bedside
from striate.demo.terminal import Terminal
from striate.device import Device
from striate.display import Disc, Display, DisplaySettings, Frame, NoDisplayError
from striate.display.frame import BLUE
from striate.guardian.mixer import open_device
from striate.session.spelling import Spelling
from striate_protocol.clock import NS_PER_S
from striate_protocol.storage import data_folder

SENTENCE = "Could you open the window?"

_RING_DEG, _RIM_DEG = 1.3, 0.12


@dataclass
class DemoResult:
    """`spelling` counts a key that had to be confirmed as one selection."""

    spelling: Spelling = field(default_factory=lambda: Spelling(targets=0))
    said: list[str] = field(default_factory=list)
    kernel: str = ""
    sound_fault: str = ""
    """Why the last speech was neither played nor saved; "" if it was."""

    @property
    def characters_per_min(self) -> float:
        """Of the last thing that was said."""
        return 60 * len(self.said[-1]) / self.spelling.seconds if self.said else 0.0


class Newcomer(SimulatedPatient):
    """Keeps the score, and shows a watcher where the eyes are."""

    def __init__(self, seed: int, text: str, virtual: bool, kind: str, terminal: Terminal) -> None:
        # A text that is all in capitals is not meant to be written with the capital key.
        self.sentence = " ".join((text.capitalize() if text.isupper() else text).split())
        super().__init__(seed, [self.sentence], virtual, kind)
        self.outcome = DemoResult()
        self.console: CarerConsole | None = None
        self._terminal = terminal
        self._keys: tuple[Key, ...] = ()
        self._began_host_ns: int | None = None
        self._looks = 0

    def open_display(self, settings: DisplaySettings | None) -> Display:
        """Where no window can be opened, the terminal shows the board."""
        tell = self._terminal.tell
        try:
            screen = super().open_display(settings and replace(settings, fullscreen=False))
        except NoDisplayError as error:
            tell(f"The demo runs in the terminal. As for a window, {error}.")
            screen = super().open_display(None)
        if screen.visible:
            self._terminal.draws = False
            tell("A window is open. Press Enter there at the warning, and again at the electrodes.")
            if self.virtual:
                tell("A blue ring will show where the simulated person looks.")
        return screen

    def see(self, frame: Frame, host_ns: int, device: Device) -> None:
        super().see(frame, host_ns, device)
        if self.virtual and self._began_host_ns is not None:
            self._terminal.keep_pace(host_ns / NS_PER_S)

    def offered(self, console: CarerConsole, turn: Turn | None) -> None:
        if self._began_host_ns is None:
            self._began_host_ns = console.host_ns
            self._terminal.tell(f"The simulated person wants to say: {self.sentence}")
        self.console, self.outcome.kernel = console, console.edge.kernel
        spelling, targets = self.outcome.spelling, self.profile.layout.paradigm.targets
        spelling.targets = len(targets)
        spelling.seconds = console.seconds_since(self._began_host_ns)
        spelling.unanswered = self._looks - console.controller.selections
        if self.done:
            self._show(console, None)
        super().offered(console, turn)
        self._looks += 1
        self._keys = turn.board.keys if turn else ()
        self._show(console, self.aim)

    def pressed(self, key: Key, turn: Turn) -> None:
        assert self.console and self.aim is not None and self._began_host_ns is not None
        spelling, meant = self.outcome.spelling, self._keys[self.aim]
        spelling.intended.append(self.aim)
        spelling.selected.append(self.aim if key == meant else self._keys.index(key))
        spelling.typed = (turn.outcome.say or turn.draft.whole).lower()
        seconds = self.console.seconds_since(self._began_host_ns)
        self._terminal.selected(seconds, key, meant, turn)
        super().pressed(key, turn)

    def _show(self, console: CarerConsole, aim: int | None) -> None:
        targets = self.profile.layout.paradigm.targets
        self._terminal.draw(console.controller.scene(), targets, aim)
        ring = () if aim is None else (Disc(targets[aim].gaze_deg, _RING_DEG, BLUE, _RIM_DEG),)
        self.show_watcher(ring)


def bedside_demo(
    person: Newcomer,
    display: DisplaySettings | None,
    edge: str | None,
    record: Path | None,
    sounds: Path | None,
    lsl: bool,
    tell: Callable[[str], None],
) -> DemoResult:
    """Their profile is made for the run and then deleted, so that each run is a first visit."""
    if sounds is None and (why := _why_silent(display)):
        sounds = data_folder("simulated-sounds")
        tell(f"Speech is saved in {sounds} and not played: {why}.")
    changes = {"record": record is not None, "edge": "" if edge in (None, "local") else edge}
    options = FlowOptions("Simulated", changes, record=record)
    with TemporaryDirectory(prefix="striate-demo-") as folder:
        # With a guardian, closing the window would set off an alarm that outlives the demo.
        summary = simulate_bedside(
            options, display, person, sounds, folder, lsl=lsl, tell=tell, guarded=False
        )
    fault = person.console.voice.speech_fault if person.console else ""
    return replace(person.outcome, said=summary.said, sound_fault=fault)


def _why_silent(display: DisplaySettings | None) -> str:
    if display is None:
        return "the run is headless"
    try:
        with closing(open_device()):
            return ""
    except OSError as error:
        return str(error)
