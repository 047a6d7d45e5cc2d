"""The test on the screen: eyes open, eyes closed, and one flickering key."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from striate.arrays import Floats
from striate.bedside.signal.contacts import Contact
from striate.bedside.signal.monitor import SignalMonitor
from striate.device import Board, Event, Onset, Samples
from striate.display import Frame, Text
from striate.display.frame import MUTED
from striate.electrodes import position
from striate.first_contact import measures
from striate.paradigms import load_paradigm
from striate.session import pages
from striate.session.frame_loop import FrameLoop
from striate.session.trials import Trial, show_trial
from striate_protocol.clock import NS_PER_S

KEY_HZ = 15.0
"""Above alpha, and with its second harmonic in reach of the slowest amplifiers."""
TRIALS = 20
FEWEST_TRIALS = 8

_RESTING_S = 15.0
_SETTLING_S = 2.0
_READING_S = 4.0
_FLICKER_S = 2.0
_LATENCY_S = 0.14
_GAPS_S = (0.5, 0.9)
_PATIENCE_S = 15.0
_MOST_CHANNELS = 8
# At 4 degrees it covers less than the 0.006 steradians at which flashing counts as a hazard.
_KEY = {"labels": [""], "frequencies_hz": [KEY_HZ], "size_deg": 4, "window_s": _FLICKER_S}

_START = pages.page(
    "A two-minute test",
    "Sit still, with the jaw relaxed. First look at a cross. Then close your eyes from one chime "
    "to the next. Last, look at a flickering square.",
    "Enter: start        Esc: stop",
)
_CLOSE = pages.page(
    "Close your eyes at the chime",
    f"Open them at the next chime, about {_RESTING_S + _SETTLING_S:g} seconds later.",
    "Esc: stop",
)
_CLOSED = pages.page("Eyes closed", "Keep them closed until the next chime.", "Esc: stop")
_OPEN = pages.page("Open your eyes", "Next, look at the middle of the square.", "Esc: stop")
_CROSS = Frame(overlay=(Text("+", (0, 0), 2), Text("Look at the cross", (0, -10), colour=MUTED)))


@dataclass
class Measured:
    """What is known so far; the test may end early."""

    board: Board | None = None
    rate_hz: float | None = None
    samples: int = 0
    lost_samples: int = 0
    contacts: dict[str, Contact] = field(default_factory=dict)
    hum: measures.Hum | None = None
    alpha_rise: float | None = None
    trials_shown: int = 0
    void_reasons: list[str] = field(default_factory=list)
    response: measures.FlickerResponse | None = None


def run_steps(
    loop: FrameLoop, board: Board, found: Measured, chime: Callable[[], object], flicker: bool
) -> None:
    """Fills `found` in as it goes. `chime` must not block."""
    found.board, monitor = board, SignalMonitor(board)
    stream = _Stream(board, found)
    loop.patience_s = _PATIENCE_S
    loop.edge.stream(True)
    if flicker:
        loop.warn()
    while loop.display.visible and not loop.person.simulated:
        loop.show(_START)
        if "enter" in loop.keys:
            break
    loop.wait_until_healthy()
    with loop.listening(stream.hear), loop.listening(monitor.hear):
        loop.person.cue((0.0, 0.0))
        opened = stream.during(loop, _CROSS)
        while not (contacts := monitor.contacts()) and stream.seconds < 3 * _RESTING_S:
            loop.hold(_CROSS, 0.5)
        found.contacts = contacts
        live = [
            index
            for index, row in enumerate(stream.rows)
            if not contacts.get(board.channels[row], Contact.GOOD).dead
        ]
        if not live:
            return
        found.hum = measures.hum(opened[live], board.rate_hz)
        loop.hold(_CLOSE, _READING_S)
        loop.cue(None)
        chime()
        closed = stream.during(loop, _CLOSED)
        chime()
        found.alpha_rise = measures.alpha_rise(opened[live], closed[live], board.rate_hz)
        if flicker:
            loop.hold(_OPEN, _READING_S)
            _test_response(loop, board, stream, live, found)


def _test_response(
    loop: FrameLoop, board: Board, stream: "_Stream", live: list[int], found: Measured
) -> None:
    trials = _show_trials(loop, found)
    length = round((_FLICKER_S - _LATENCY_S) * board.rate_hz)
    cut, late_s = [], []
    for trial in trials:
        onset = trial.onset or Onset(trial.number, None, "the edge did not place a trial")
        if trial.void or onset.sample is None or not onset.intact:
            found.void_reasons.append(trial.void or onset.reason)
            continue
        first = math.ceil(onset.sample + _LATENCY_S * board.rate_hz)
        if np.isfinite(eeg_uv := stream.cut(first, length)[live]).all():
            cut.append(eeg_uv)
            late_s.append((first - onset.sample) / board.rate_hz)
        else:
            found.void_reasons.append("samples went missing")
    if len(cut) >= FEWEST_TRIALS:
        found.response = measures.response(np.array(cut), np.array(late_s), board.rate_hz, KEY_HZ)


def _show_trials(loop: FrameLoop, found: Measured) -> list[Trial]:
    view = loop.view(load_paradigm("grid", _KEY))
    loop.cue(view.paradigm.targets[0])
    trials: list[Trial] = []

    def paint(step: int | None, _: object = None) -> Frame:
        return view.frame(step, status="Look at the square", progress=len(trials) / TRIALS)

    def hear(event: Event) -> None:
        for trial in trials:
            trial.hear(event)

    with loop.listening(hear):
        for gap_s in np.random.default_rng(0).uniform(*_GAPS_S, TRIALS).tolist():
            trials.append(show_trial(loop, paint, gap_s, _FLICKER_S, decode=False))
            found.trials_shown += 1
        loop.hold(paint(None), _SETTLING_S)
    return trials


class _Stream:
    """Counts all samples, and keeps those of the channels nearest to the back of the head."""

    def __init__(self, board: Board, found: Measured) -> None:
        def forwardness(row: int) -> float:
            place = position(board.channels[row])
            return -0.7 if place is None else float(place[1])

        self.rows = sorted(range(len(board.channels)), key=forwardness)[:_MOST_CHANNELS]
        self._rate_hz, self._found = board.rate_hz, found
        self._chunks: list[tuple[int, Floats]] = []
        self._end: int | None = None

    @property
    def seconds(self) -> float:
        return self._found.samples / self._rate_hz

    def hear(self, event: Event) -> None:
        if not isinstance(event, Samples):
            return
        found, count = self._found, event.eeg_uv.shape[1]
        skipped = 0 if self._end is None else max(0, event.first_sample - self._end)
        found.samples += skipped + count
        found.lost_samples += skipped + int(np.isnan(event.eeg_uv).all(axis=0).sum())
        found.rate_hz = NS_PER_S / event.period_ns
        self._end = event.first_sample + count
        self._chunks.append((event.first_sample, event.eeg_uv[self.rows]))

    def during(self, loop: FrameLoop, frame: Frame) -> Floats:
        """Show a still frame, and return the EEG from once the person has settled."""
        loop.hold(frame, _SETTLING_S)
        first = self._end or 0
        loop.hold(frame, _RESTING_S)
        loop.wait_until_healthy()
        return self.cut(first, round(_RESTING_S * self._rate_hz))

    def cut(self, first: int, count: int) -> Floats:
        """(kept channels, count), with NaN for what did not come."""
        eeg_uv = np.full((len(self.rows), count), np.nan)
        for start, chunk in self._chunks:
            low, high = max(first, start), min(first + count, start + chunk.shape[1])
            if low < high:
                eeg_uv[:, low - first : high - first] = chunk[:, low - start : high - start]
        return eeg_uv
