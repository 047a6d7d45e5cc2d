"""A host, an edge and an amplifier on three crystals, joined by a slow link, in virtual time."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from striate.device import BoardSettings, Device, Onset
from striate_edge.sources.profiles import Counter
from striate_edge.sources.source import Delivery
from striate_protocol.links import Link, LinkError
from striate_protocol.messages import Board
from tests.edge.faulty import FaultyEdge
from tests.edge.speller import CHANNELS, RATE_HZ, only, response

AMPLIFIER_DELAY_NS = 2_000_000
BYTE_COUNTER = Counter(256)


@dataclass(frozen=True)
class Conditions:
    jitter_s: float = 0.02
    """Each write takes from 0 to this long, and none overtakes another."""
    bunch_s: float = 0.016
    host_ppm: float = -100
    edge_ppm: float = 100
    amplifier_ppm: float = -100
    counter: Counter | None = BYTE_COUNTER


class Crystal:
    def __init__(self, world, ppm, start_ns):
        self._world, self._pace, self._start_ns = world, 1 + ppm / 1e6, start_ns

    def at(self, true_ns):
        return self._start_ns + round(true_ns * self._pace)

    def now_ns(self):
        return self.at(self._world.true_ns)

    def sleep_until(self, when_ns):
        self._world.run_until(math.ceil((when_ns - self._start_ns) / self._pace))


class Amplifier:
    """Its dongle empties a buffer on a timer, and the system adds up to 1 ms to that."""

    live = True

    def __init__(self, world, board):
        self.board, self._world = board, world
        self._counter = counter = world.conditions.counter
        self.hidden_loss_s = counter.samples_per_wrap / board.rate_hz if counter else 0.0
        self.period_ns = 1e9 / board.rate_hz / (1 + world.conditions.amplifier_ppm / 1e6)
        self.start_ns = world.true_ns
        self.silent = False
        self.delivered = 0
        self._lost = range(0)
        self._previous_id = None
        self._tick_ns = self._arrival_ns = world.true_ns + world.rng.uniform(0, 4e6)
        self._first_tick_ns = self._tick_ns

    def position(self, true_ns):
        return (true_ns - self.start_ns) / self.period_ns

    def marked(self, true_ns):
        """The sample that `insert_marker` would mark at this time: the next one to arrive."""
        tick_ns = true_ns - (true_ns - self._first_tick_ns) % (self._world.conditions.bunch_s * 1e9)
        return math.floor(self.position(tick_ns - AMPLIFIER_DELAY_NS)) + 1

    def lose(self, samples):
        first = math.ceil(self.position(self._world.true_ns))
        self._lost = range(first, first + samples)

    def read(self):
        world, end = self._world, self.delivered
        while self._arrival_ns <= world.true_ns and not self.silent:
            end = max(end, math.floor(self.position(self._tick_ns - AMPLIFIER_DELAY_NS)) + 1)
            self._tick_ns += world.conditions.bunch_s * 1e9
            self._arrival_ns = self._tick_ns + world.rng.uniform(0, 1e6)
        if end == self.delivered:
            return None
        taken, self.delivered = np.arange(self.delivered, end), end
        taken = taken[(taken < self._lost.start) | (taken >= self._lost.stop)]
        if not len(taken):
            return None
        values, lost = world.eeg(taken), None
        if self._counter:
            sound, missing = self._counter.follow(self._previous_id, taken % self._counter.wrap)
            self._previous_id = taken[-1] % self._counter.wrap
            values, lost = values[:, sound], missing[sound] if missing.any() else None
        return Delivery(values, world.edge_clock.now_ns(), lost) if values.size else None

    def close(self):
        pass


class SlowEnd(Link):
    peer, queued_bytes = "the other end", 0

    def __init__(self, world):
        self._world, self.arriving, self.other, self.closed = world, deque(), None, False

    def send(self, content):
        world, queue = self._world, self.other.arriving
        due_ns = world.true_ns + round(world.rng.uniform(0, world.conditions.jitter_s * 1e9))
        queue.append((max(due_ns, queue[-1][0]) if queue else due_ns, world.tamper(content)))

    def receive(self, timeout_s=0.0):
        if self.closed:
            raise LinkError("the link is closed")
        content = b""
        while self.arriving and self.arriving[0][0] <= self._world.true_ns:
            content += self.arriving.popleft()[1]
        return content

    def next_ns(self):
        return self.arriving[0][0] if self.arriving and not self.closed else math.inf

    def descriptors(self):
        return [], []

    def close(self):
        self.closed = self.other.closed = True


class World(FaultyEdge):
    """A route for `Device`. The edge runs at its own pace whenever the host sleeps."""

    def __init__(self, conditions=None, seed=0, model_path=None):
        self.conditions, self.rng = conditions or Conditions(), np.random.default_rng(seed)
        self.true_ns = self._edge_turn_ns = 0
        self.board = Board("imitated", CHANNELS, RATE_HZ)
        self.gaze = 0
        self.amplifier = None
        self.edge_clock = Crystal(self, self.conditions.edge_ppm, 5 * 10**14)
        self.host_clock = Crystal(self, self.conditions.host_ppm, 7 * 10**10)
        self.near = self.far = SlowEnd(self)
        super().__init__(self.host_clock, model_path, edge_clock=self.edge_clock)

    @property
    def renumbering(self):
        """The edge's index of a sample less the amplifier's, which a break may change."""
        return self._acquisition.timeline.next_sample - self.amplifier.delivered

    def eeg(self, samples):
        return response(self.gaze, samples / RATE_HZ, self.rng)

    def tamper(self, content):
        return content

    def open_source(self, settings):
        self.amplifier = Amplifier(self, self.board)
        return self.amplifier

    def join(self):
        self.near, self.far = SlowEnd(self), SlowEnd(self)
        self.near.other, self.far.other = self.far, self.near
        return self.near, self.far

    def turn(self):
        pass

    def run_until(self, true_ns):
        """Returns early when something reaches the host, which wakes it."""
        while (edge_ns := min(self._edge_turn_ns, self.far.next_ns())) <= (
            host_ns := min(true_ns, self.near.next_ns())
        ):
            self.true_ns = max(self.true_ns, edge_ns)
            self.server.turn()
            self._edge_turn_ns = self.true_ns + self.server.rest_ns() + 60_000
        self.true_ns = max(self.true_ns, host_ns)

    def device(self, model=None):
        device = Device(self)
        device.configure(BoardSettings("imitated"))
        if model:
            device.upload(model, None)
        device.wait_until_healthy()
        device.poll()
        return device

    def run(self, device, seconds):
        events, end_ns = [], self.true_ns + seconds * 1e9
        while self.true_ns < end_ns:
            events += device.poll((end_ns - self.true_ns) / 1e9)
        return events


def onset_errors_ms(world, device, seconds):
    """Announce a trial about every second; how far from the truth each was placed."""
    truths, events, end_ns = {}, [], world.true_ns + seconds * 1e9
    while world.true_ns < end_ns:
        truths[device.announce(device.clock.now_ns())] = world.amplifier.position(world.true_ns)
        events += world.run(device, world.rng.uniform(0.5, 1.5))
    onsets = only(events + world.run(device, 1), Onset)
    assert [onset.trial for onset in onsets if onset.intact] == list(truths)
    errors = np.array([onset.sample - world.renumbering - truths[onset.trial] for onset in onsets])
    return errors * world.amplifier.period_ns / 1e6


def spread_ms(errors_ms):
    """The 95th percentile of the error about its constant part."""
    return float(np.percentile(np.abs(errors_ms - np.median(errors_ms)), 95))
