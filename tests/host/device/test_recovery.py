"""Something fails at each message of a run in turn. The text must still come out, once."""

import itertools

import pytest

from striate.device import BoardSettings, Decision, Device
from striate_protocol import messages as m
from striate_protocol.clock import VirtualClock
from striate_protocol.errors import StriateError
from striate_protocol.frames import FrameDecoder
from tests.edge.faulty import FaultyEdge
from tests.edge.speller import CHANNELS, model, only, spell

TEXT = [2, 0]
MODEL = model()


class HostKilledError(Exception):
    pass


class FailingEdge(FaultyEdge):
    """Fails at the message numbered `at`, counting both ways, and each routine kind thrice."""

    def __init__(self, failure, at, model_path):
        super().__init__(VirtualClock(), model_path)
        self.failure, self.left, self.struck = failure, at, None
        self.routine = dict.fromkeys([m.Ping, m.Pong, m.Status, m.Chunk], 3)
        self.pending, self.dead = None, []

    def join(self):
        ends = super().join()
        for end in ends:
            end.send = self.watched(end.send, ends)
        return ends

    def watched(self, send, ends):
        def watch(content):
            for frame in FrameDecoder().feed(content):
                content = frame.to_bytes()
                if self.strikes(m.TYPES[frame.type]):
                    content = content[:-1] + bytes([~content[-1] & 255])
                    if self.failure != "noise":
                        self.dead, self.pending = ends, self.failure
                if ends is not self.dead:
                    send(content)

        return watch

    def strikes(self, kind):
        if kind in self.routine:
            self.routine[kind] -= 1
            if self.routine[kind] < 0:
                return False
        self.left -= 1
        if self.left == -1:
            self.struck = kind
        return self.left == -1

    def turn(self):
        failure, self.pending = self.pending, None
        if failure == "cut":
            self.dead[0].close()
        elif failure == "edge killed":
            self.restart()
        elif failure == "host killed":
            self.dead[0].close()
            raise HostKilledError
        super().turn()


def run(edge, typed):
    try:
        device = Device(edge)
    except StriateError:
        return  # a first connection that fails is the user's to try again
    device.configure(BoardSettings("simulated", CHANNELS))
    device.stream()
    device.upload(MODEL, 60)
    while len(typed) < len(TEXT):
        device.wait_until_healthy()
        if (target := spell(device, TEXT[len(typed)]).target) is not None:
            typed.append(target)
    assert not only(device.poll(0.3), Decision)


@pytest.mark.parametrize("failure", ["noise", "cut", "silence", "edge killed", "host killed"])
def test_spelling_survives_a_failure_at_any_message(failure, tmp_path):
    struck = set()
    for at in itertools.count():
        edge, typed = FailingEdge(failure, at, tmp_path / f"model{at}"), []
        for _ in range(2):
            try:
                if len(typed) < len(TEXT):
                    run(edge, typed)
            except HostKilledError:
                continue
        assert typed == TEXT, at
        if not edge.struck:
            break
        struck.add(edge.struck)
    assert struck >= {m.Hello, m.Pong, m.Configure, m.ModelPart, m.Announce, m.Chunk, m.Decision}
