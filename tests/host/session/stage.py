"""A frame loop on the virtual clock whose display, link and amplifier can be made to misbehave."""

from dataclasses import replace

from striate.device import Device
from striate.display import BlindDisplay, SpellerView
from striate.paradigms import load_paradigm
from striate.session.frame_loop import FrameLoop
from striate.simulation import Participant
from striate.simulation.person import SimulatedPerson
from striate_protocol.clock import VirtualClock
from tests.edge.faulty import FaultyEdge

BOARD = {"labels": ["a", "b", "space", "delete"], "blocks": 3}


class ScriptedDisplay(BlindDisplay):
    """Keeps every frame, and runs an action just after a chosen one."""

    def __init__(self, clock):
        super().__init__(clock)
        self.frames = []
        self._actions = []
        self._to_drop = 0

    def after(self, count, action, flickering=True):
        """Run `action` once `count` more frames, by default flickering ones, have been shown."""
        self._actions.append([count, action, flickering])

    def drop(self, count):
        self._to_drop = count

    def show(self, frame):
        dropped, self._to_drop = self._to_drop, 0
        for _ in range(dropped):
            super().show(frame)
        flip = replace(super().show(frame), dropped=dropped)
        self.frames.append(frame)
        for entry in tuple(self._actions):
            entry[0] -= frame.flickering or not entry[2]
            if entry[0] == 0:
                self._actions.remove(entry)
                entry[1]()
        return flip


class Stage:
    def __init__(self, session=0, electrodes=9):
        clock = VirtualClock()
        self.edge = FaultyEdge(clock)
        self.display = ScriptedDisplay(clock)
        self.told = []
        self.participant = Participant(electrodes=electrodes, session=session, person="strong")
        person = SimulatedPerson(self.participant)
        device = Device(self.edge)
        device.configure(person.board)
        self.loop = FrameLoop(self.display, device, person, self.told.append)
        self.loop.patience_s = 20
        self.view = SpellerView(load_paradigm("grid", BOARD), self.display.refresh_hz)

    def escape_after(self, count):
        self.display.after(count, lambda: self.display.press("escape"))

    def interrupt_after(self, count, fail, mend, frames=150):
        def begin():
            fail()
            self.display.after(frames, mend, flickering=False)

        self.display.after(count, begin)
