"""The controller on scripted verdicts, with no screen, edge or EEG."""

from striate.bedside.boards.catalogue import load_layout
from striate.bedside.computer.board import desktop_layout
from striate.bedside.control import Controller
from striate.bedside.control.outputs import Pressed, Say
from striate.bedside.profile import Settings
from striate.bedside.writing.composer import Composer
from striate.bedside.writing.keyboard import Keyboard
from striate.bedside.writing.keys import Action, Key
from striate.language import ENGLISH
from striate.selection import Selector, Verdict

IDLE, UNSURE, VOID = Verdict("idle"), Verdict("unsure"), Verdict("void", reason="lost")


def key(what):
    if isinstance(what, Key):
        return what
    return Key(what) if isinstance(what, Action) else Key(Action.CHARACTER, what)


class Scripted:
    def __init__(self, board="keyboard", resting=False, keyboard=None, controller=None, **settings):
        self.layout = load_layout(board)
        self.keyboard = keyboard or Keyboard(ENGLISH, None, ["I am in pain"])
        self.composer = Composer(self.keyboard, self.layout, Settings(**settings))
        self.controller, self.selector = controller or Controller(), Selector(self.layout.count)
        pointing = Selector(desktop_layout(self.layout).count) if "computer" in settings else None
        self.controller.begin(self.composer, self.selector, resting, pointing)
        self.state, self.now_s, self.outputs = self.controller.state, 0.0, []

    def look(self, verdict, seconds=1.0):
        """Returns whether a key acted."""
        self.pause_s = self.controller.next_look()
        self.now_s += self.pause_s + seconds
        self.controller.tick(self.now_s)
        self.controller.hear(verdict)
        self.outputs += (new := self.controller.outputs())
        return any(isinstance(output, Pressed) for output in new)

    def select(self, what, window_s=0.5, looks=1):
        """One selection of a letter, an action, a key or a place."""
        place = what if isinstance(what, int) else self.scene.turn.board.keys.index(key(what))
        return self.look(Verdict("selected", place, 0.99, looks, window_s))

    def press(self, *keys):
        """Each is confirmed if it needs that."""
        for what in keys:
            assert self.select(what) or self.select(what)

    def wait(self, seconds, verdict=IDLE):
        until_s = self.now_s + seconds
        while self.now_s < until_s:
            self.look(verdict)

    def of(self, kind):
        return [output for output in self.outputs if isinstance(output, kind)]

    @property
    def scene(self):
        return self.controller.scene()

    @property
    def said(self):
        return [output.text for output in self.of(Say)]
