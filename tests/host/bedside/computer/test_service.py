"""Stepping aside, on the real frame loop, with a window and a desktop that are stand-ins."""

import ctypes
import sys
from concurrent.futures import Future
from types import SimpleNamespace

import pytest

from striate.bedside.computer import desktop, inputs, service
from striate.bedside.computer.requests import DesktopRequest
from striate.bedside.console import CarerConsole, JobHung
from striate.bedside.control import Call, Event
from striate.bedside.writing.keys import Action
from striate.display import BlindDisplay, Frame
from striate.display.display import Area, Exposure
from striate.session.person import RealPerson
from striate_protocol.clock import VirtualClock
from tests.host.bedside.computer.desk import Desk, blank
from tests.host.bedside.scripted import IDLE
from tests.host.bedside.ward import SilentVoice

LEFT, RIGHT = Area(0, 0, 640, 360), Area(640, 0, 640, 360)


class Room(BlindDisplay):
    """The window, and a worker whose jobs take `job_s`. It has five frames a second."""

    def __init__(self, monkeypatch):
        super().__init__(VirtualClock(), 5)
        self.seen = self.focused = self.returns = True
        self.monitors, self.done, self.job_s, self.jobs = [LEFT], [], 1.0, []
        self.hands = SimpleNamespace(escaped=lambda: False, close=lambda: None)
        monkeypatch.setattr(inputs, "obstacle", lambda: "")
        monkeypatch.setattr(inputs, "open_input", lambda: self.hands)
        monkeypatch.setattr(desktop, "monitors", lambda: self.monitors)
        monkeypatch.setattr(desktop, "carry_out", self.carry_out)
        monkeypatch.setattr(service, "_HANDOVER_S", 0)
        self.console = CarerConsole(self, RealPerson(), SilentVoice(), self, lambda _: None)
        self.desk = Desk(controller=self.console.controller)
        self.console.health = SimpleNamespace(ok=True, reason="")
        self.service, self.state = (
            service.ComputerService(self.console, self.desk.layout),
            self.desk.state,
        )

    def carry_out(self, request, monitor, _):
        self.done.append((monitor, self.seen, self.focused))
        return blank(monitor) if request.wants_picture else None

    def submit(self, job):
        self.jobs.append((self.state.now_s + self.job_s, job, future := Future()))
        return future

    def show(self, frame):
        if self.jobs and self.state.now_s >= self.jobs[0][0]:
            _, job, future = self.jobs.pop(0)
            try:
                future.set_result(job())
            except Exception as error:
                future.set_exception(error)
        return super().show(frame)

    def exposure(self):
        return Exposure(self.seen, self.focused)

    def come_forward(self):
        self.seen = self.focused = self.returns

    def step_back(self):
        pass

    def area(self):
        return LEFT

    def step_aside(self):
        self.seen = self.focused = False
        self.press("enter")  # as if the person's own key had come here

    def hover(self):
        self.seen = self.returns

    def serve(self, action=Action.REFRESH):
        self.service.serve(DesktopRequest(action))

    def idle(self, seconds):
        for _ in range(seconds):
            self.console.hold(Frame(), 1)
            self.desk.controller.next_look()
            self.desk.controller.hear(IDLE)


@pytest.fixture
def room(monkeypatch):
    room = Room(monkeypatch)
    room.idle(1)
    return room


def test_stepping_aside_raises_no_alarm_and_leaves_the_focus_to_the_other_program(room):
    room.job_s = 4
    for _ in range(20):
        room.serve()
        assert not room.desk.controller.faults.foremost(room.state.now_s)
        room.idle(1)
    assert room.done == [(LEFT, False, False)] * 20 and room.exposure() == (True, False)
    assert Call.QUIET in room.state and not room.console.voice.tones
    room.desk.controller.show_speller()
    room.idle(1)
    assert room.exposure() == (True, True)


def test_a_window_that_does_not_come_back_ends_in_the_alarm(room):
    room.returns = False
    room.serve()
    room.idle(45)
    assert not room.state.ringing and "covered or minimised" in room.desk.scene.status.text
    room.idle(6)
    assert Call.ALARMING in room.state


def test_a_desktop_that_hangs_does_not_keep_the_window_away(room):
    room.serve()
    room.job_s, seen = 1e6, []
    room.console.on_keys = lambda _: seen.append(room.seen)
    with pytest.raises(JobHung):
        room.serve()
    assert seen.index(True) <= 5 * 21


def test_the_persons_own_keys_do_not_answer_a_call_and_the_carers_reach_the_window(room):
    room.desk.controller.fire(Event.HELP)
    room.serve(Action.DELETE)
    assert Call.CALLING in room.state
    room.console.show(Frame())
    assert room.focused


def test_on_two_monitors_the_other_is_used_and_the_window_stays(room):
    room.monitors = [LEFT, RIGHT]
    for action in Action.REFRESH, Action.CLICK, Action.NEXT_SCREEN, Action.DELETE:
        room.serve(action)
    assert room.done[1:] == [(RIGHT, True, False), (LEFT, False, False), (LEFT, True, False)]


def test_a_failure_gives_the_speller_back_and_quotes_nothing(room, monkeypatch):
    monkeypatch.setattr(desktop, "carry_out", lambda *_: {}["secret"])
    room.serve()
    assert room.desk.scene.status.text == "The computer cannot be used: KeyError."
    room.idle(1)
    assert room.exposure() == (True, True)
    room.desk.press(Action.YES)
    assert room.desk.said == ["Yes"]


@pytest.mark.parametrize(("platform", "cure"), [("linux", "with X11"), ("darwin", "Accessibility")])
def test_wayland_and_a_mac_without_permission_say_what_is_missing(monkeypatch, platform, cure):
    obstacle = inputs.obstacle
    room = Room(monkeypatch)
    monkeypatch.setattr(inputs, "obstacle", obstacle)
    monkeypatch.setenv("XDG_SESSION_TYPE", "wayland")
    answers = {name: lambda name=name: "Post" not in name for name in inputs._MAC_PERMISSIONS}
    with monkeypatch.context() as patch:
        patch.setattr(ctypes, "CDLL", lambda _: SimpleNamespace(**answers))
        patch.setattr(sys, "platform", platform)
        room.serve()
    assert cure in room.desk.scene.status.text and not room.done
    room.desk.press(Action.YES)
    assert room.desk.said == ["Yes"]
