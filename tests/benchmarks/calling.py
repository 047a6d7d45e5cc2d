"""How long a simulated person takes to call for help from a resting board.

    python -m tests.benchmarks.calling PERSON BLOCKS

Each of ten people gets so many blocks of the bedside's calibration. In another sitting they turn to
HELP after a long rest, at a random moment of a look, three times by day and three at night.
Then they stare for a minute at the dark place of the rest key.
"""

import sys
from unittest.mock import Mock, patch

import numpy as np

from striate.bedside.boards.flickers import flickers_of
from striate.bedside.control import Call, Controller, Event
from striate.bedside.profile import Settings
from striate.bedside.writing.composer import Composer
from striate.bedside.writing.keyboard import Keyboard
from striate.bedside.writing.keys import Action, Key
from striate.bedside.writing.view import KeyboardView
from striate.display import Screen
from striate.language import ENGLISH
from striate.selection.selector import _MOST_IDLE
from tests.benchmarks import sitting as calibrating
from tests.benchmarks.sitting import REFRESH_HZ, Sitting

LIMIT_S, CALLS = 120.0, 3


class Resting:
    def __init__(self, sitting, model, seed):
        sitting.use(model)
        sitting.view = KeyboardView(sitting.layout, REFRESH_HZ, Screen(), 1.0, resting=True)
        sitting.view.use_flickers(flickers_of(model, sitting.layout))
        self.sitting, self.now_s = sitting, 0.0
        self.controller, self.random = Controller(), np.random.default_rng(seed)
        composer = Composer(Keyboard(ENGLISH, None), sitting.layout, Settings())
        self.controller.begin(composer, sitting.selector, resting=True)
        self.keys = composer.turn().board.keys

    def look(self, aim, turn_to=None):
        """Returns when the eyes turned, if they did before the decision."""
        sitting, controller = self.sitting, self.controller
        pause_s, scene = controller.next_look(), controller.scene()
        plan = sitting.selector.plan()
        sitting.view.flicker_only(scene.lit, scene.dimmed)
        window_s = min(sitting.info.window_s, plan.weighing.longest_s or np.inf)
        turn_s = self.random.uniform(-pause_s, window_s)
        turns = {} if turn_to is None else {round(turn_s * REFRESH_HZ): turn_to}
        decision, look, seconds = sitting.look(plan, aim, pause_s, turns)
        onset_s, self.now_s = self.now_s + pause_s, self.now_s + pause_s + seconds
        controller.tick(self.now_s)
        controller.hear(sitting.selector.hear(decision, look))
        return onset_s + min(turn_s, seconds)

    def call_s(self):
        controller, place = self.controller, self.keys.index(Key(Action.HELP))
        controller.fire(Event.ANSWER)
        controller.rest()
        self.look(None)
        self.sitting.selector._idle_looks = _MOST_IDLE  # as after hours
        for _ in range(3):
            self.look(None)
        turned_s = self.look(None, place)
        while Call.CALLING not in controller.state and self.now_s - turned_s < LIMIT_S:
            self.look(place)
        return self.now_s - turned_s

    def stare(self, seconds):
        """How often it calls or wakes."""
        controller, until_s, count = self.controller, self.now_s + seconds, -1
        while self.now_s < until_s:
            if controller.state.wants_carer or controller.scene().board != "resting":
                count += 1
                controller.fire(Event.ANSWER)
                controller.rest()
            self.look(self.keys.index(Key(Action.REST)))
        return max(count, 0)


def main(person, blocks):
    def is_enough(forecasts):
        return len(forecasts) == int(blocks)

    days, nights, unmeant = [], [], 0
    for seed in range(10):
        with patch.multiple(calibrating, Forecaster=Mock(), is_enough=is_enough):
            model = Sitting(person, seed).calibrate()[0]
        bed = Resting(Sitting(person, seed, 1), model, seed)
        days.append([bed.call_s() for _ in range(CALLS)])
        bed.controller.fire(Event.DUSK)
        nights.append([bed.call_s() for _ in range(CALLS)])
        bed.controller.fire(Event.DAWN)
        unmeant += (own := bed.stare(60))
        print(
            f"{seed}: {np.round(days[-1])} s, night {np.round(nights[-1])} s, {own} unmeant",
            flush=True,
        )
    print(
        f"median {np.median(days):.1f} s (at most {np.max(days):.1f}); at night "
        f"{np.median(nights):.1f} s (at most {np.max(nights):.1f}); "
        f"{unmeant} calls or wakings by a stare at the rest key"
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
