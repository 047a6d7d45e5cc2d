"""A recorded person writes sentences through the controller, on the bedside's own time."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from striate.bedside.boards.layout import Layout
from striate.bedside.control import Call, Controller, Event
from striate.bedside.control.outputs import Pressed, Say
from striate.bedside.rehearsing.gaze import Typist
from striate.bedside.rehearsing.trials import RecordedTrial
from striate.bedside.writing.composer import Composer, Turn
from striate.bedside.writing.keys import Action, Key
from striate.selection import Look, Plan, Selector, Verdict
from striate.selection.dealing import DARK
from striate_protocol import messages as m

GIVE_UP_S = 900.0


@dataclass
class Written:
    sentences: int = 0
    said: int = 0
    """Those that were spoken exactly, case aside."""
    characters: int = 0
    """Of those."""
    unmeant: int = 0
    """Everything else that was spoken or called."""
    calls: int = 0
    """The calls for help among that."""
    alarms: int = 0
    """How often a fault rang for the carer, who answers at once."""
    selections: int = 0
    wrong: int = 0
    """Selections of another key than the aim."""
    looks: int = 0
    void_looks: int = 0
    seconds: float = 0.0

    @property
    def characters_per_min(self) -> float:
        return 60 * self.characters / self.seconds if self.seconds else 0.0


Person = Callable[[Plan, int, float], tuple[m.Decision, Look, float]]
"""Answers a look at a key after a pause of so many seconds, as `Trial.play` does."""


class RecordedPerson:
    def __init__(self, draw: Callable[[int], RecordedTrial], layout: Layout) -> None:
        self._draw = draw
        self._places = np.array([key.gaze_deg for key in layout.paradigm.targets])

    def __call__(self, plan: Plan, aim: int, _pause_s: float) -> tuple[m.Decision, Look, float]:
        """A trial of the aimed key's flicker. If it has none, the worst case: a neighbour's."""
        if plan.codes[aim] == DARK:
            apart = np.linalg.norm(self._places - self._places[aim], axis=1)
            aim = int(np.where(plan.codes == DARK, np.inf, apart).argmin())
        return self._draw(int(plan.codes[aim])).play(plan)


class Writer:
    """The aim goes to the `person`, and counts the results. Nothing else is told of it.

    `before_look` may bring the players up to date, and ends the writing by returning False.
    """

    def __init__(
        self,
        composer: Composer,
        selector: Selector,
        person: Person,
        before_look: Callable[[], bool] = lambda: True,
    ) -> None:
        self.written = Written()
        self._composer, self._selector, self._person = composer, selector, person
        self._before_look, self._settings = before_look, composer.settings
        self._controller = Controller()
        self._start_afresh()

    def write(self, sentence: str, limit_s: float = GIVE_UP_S) -> bool:
        """Whether it was said within the limit."""
        written = self.written
        written.sentences += 1
        until_s = written.seconds + limit_s
        while written.seconds < until_s and self._before_look():
            if self._look(sentence):
                written.said += 1
                written.characters += len(sentence)
                return True
        self._start_afresh()
        return False

    def _start_afresh(self) -> None:
        self._composer.keyboard.press(Key(Action.CLEAR))
        self._composer.keyboard.press(Key(Action.LETTERS))
        self._typist = Typist()
        self._aim: tuple[Turn | None, int] | None = None
        self._controller.begin(self._composer, self._selector)

    def _look(self, sentence: str) -> bool:
        controller, selector, written = self._controller, self._selector, self.written
        pause_s = controller.next_look()
        plan, turn = selector.plan(), controller.offered
        if self._aim is None or turn is not self._aim[0]:
            wake_key = self._composer.layout.wake_key
            self._aim = turn, self._typist.aim(turn, sentence, exact=True) if turn else wake_key
        aim = self._aim[1]
        decision, look, seconds = self._person(plan, aim, pause_s)
        written.seconds += pause_s + seconds
        controller.tick(written.seconds)
        controller.hear(verdict := selector.hear(decision, look))
        self._count(verdict, aim)
        self._composer.settings = self._settings  # a wrong "faster" must save no time
        said = False
        for output in controller.outputs():
            if isinstance(output, Pressed):
                self._typist.pressed(output.key)
            elif isinstance(output, Say):
                said = output.text.lower() == sentence.lower()
                written.unmeant += not said
        return said

    def _count(self, verdict: Verdict, aim: int) -> None:
        written, state = self.written, self._controller.state
        written.looks += 1
        written.void_looks += verdict.outcome == "void"
        written.selections += verdict.key is not None
        written.wrong += verdict.key not in (None, aim)
        if state.wants_carer:
            called = Call.CALLING in state
            written.unmeant += called
            written.calls += called
            written.alarms += Call.ALARMING in state
            self._controller.fire(Event.ANSWER)
