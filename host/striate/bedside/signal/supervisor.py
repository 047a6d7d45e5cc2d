"""Runs the keyboard's trials. Between them it watches the electrodes and updates the decoder."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from striate.arrays import Ints
from striate.bedside import pages
from striate.bedside.boards.flickers import flickers_of, selector_for
from striate.bedside.boards.layout import Layout
from striate.bedside.computer.board import desktop_layout
from striate.bedside.console import CarerConsole
from striate.bedside.control import Fault
from striate.bedside.signal.monitor import ContactHistory, SignalMonitor
from striate.bedside.signal.updating import update_between_looks
from striate.decoders.cold import ColdStart
from striate.device import Decision, Onset
from striate.display import Frame
from striate.recordings.recording import NO_TARGET
from striate.selection import CalibratedLearner, Selector, Verdict
from striate.session.trials import PAUSED, Painter, select
from striate_protocol.errors import StriateError

_CHECK_EVERY_S = 4.0
_PROBATION_S = 10.0
_MOST_NAMES = 6
_LEAST_PAUSE_S, _MOST_COUNTED_S = 0.1, 1.5
"""Time spent computing under the board counts towards the pause before a look. A longer wait may
have been under another page."""


class TrialSupervisor:
    """`each_check` runs on the frame loop every few seconds, while nothing flickers."""

    def __init__(
        self,
        console: CarerConsole,
        decoder: CalibratedLearner | ColdStart,
        monitor: SignalMonitor,
        history: ContactHistory,
        each_check: Callable[[], None],
        layout: Layout,
    ) -> None:
        self._console, self._decoder, self._monitor, self._history = (
            console,
            decoder,
            monitor,
            history,
        )
        self._each_check = each_check
        self._checked_host_ns = console.host_ns
        self.flickers = flickers_of(decoder.on_edge, layout)
        self.selector = selector_for(layout, decoder.on_edge, decoder)
        self.pointing: Selector | None = None
        """For the desktop's board. The decoder learns nothing from flicker through a picture."""
        if layout.paradigm.plain:
            self.pointing = selector_for(desktop_layout(layout), decoder.on_edge)
        self.order: Ints | None = np.zeros(layout.count, int) if layout.dealt else None
        """The flicker that each key shows in this look; None if each has its own."""
        self._faulty_host_ns: dict[str, int] = {}
        self._still_host_ns: int | None = None
        """Since when the person has waited for another look at the same key."""
        if console.refitter:
            console.refitter.drop()  # it is another decoder's

    def look(self, paint: Painter, shift_s: float) -> Verdict:
        """One trial. It is void if an electrode failed that the decoder still counted on."""
        console = self._console
        since_host_ns, self._still_host_ns = self._still_host_ns or console.host_ns, None
        self._prepare(paint(None, None))
        if (waited_s := console.seconds_since(since_host_ns)) < _MOST_COUNTED_S:
            shift_s = max(shift_s - waited_s, min(shift_s, _LEAST_PAUSE_S))
        selector = console.controller.selector
        plan, window_s = selector.plan(), self._decoder.on_edge.info.window_s
        self.order = None if self.order is None else plan.codes
        onsets: list[Onset] = []
        decision = select(
            console, paint, shift_s, window_s, plan.prior, onsets.append, plan.weighing
        )
        if isinstance(self._decoder, ColdStart):  # it computes at length, so end the flicker first
            console.show(paint(None, None))
        ended_host_ns = console.host_ns
        verdict = console.work(paint(None, None), partial(self._hear, selector, decision, onsets))
        if verdict.outcome == "unsure":
            self._still_host_ns = ended_host_ns
        if verdict.reason and decision.outcome != "void":
            console.log("void", trial=decision.trial, reason=verdict.reason)
        console.log(
            "look",
            trial=decision.trial,
            verdict=verdict.outcome,
            leading=verdict.leading,
            confidence=verdict.confidence,
            shift_s=selector.shift_s,
            codes=None if self.order is None else self.order.tolist(),
        )
        cold, history, report = self._decoder, self._history, console.controller.report
        report(Fault.NOISY, history.most(history.bad))
        report(
            Fault.UNRECOGNISED,
            isinstance(cold, ColdStart) and cold.stuck and not cold.looks,
        )
        return replace(verdict, reason="") if verdict.reason == PAUSED else verdict

    def restore_model(self) -> None:
        """After the edge has had another. If it refuses, that ends the speller with the alarm."""
        console = self._console
        while True:
            console.wait_until_healthy()
            try:
                upload = partial(console.edge.upload, self._decoder.on_edge)
                return console.aside(partial(upload, console.display.refresh_hz))
            except StriateError:
                if console.edge.health.link:
                    raise

    def _hear(self, selector: Selector, decision: Decision, onsets: list[Onset]) -> Verdict:
        # Also after a void trial: the engine voids every one while a flat channel is counted on.
        if (failed := self._exclude_faulty()) and decision.outcome != "void":
            reason = f"{', '.join(failed[:_MOST_NAMES])} failed"
            decision = Decision(decision.trial, None, "void", reason)
        seconds = self._decoder.on_edge.info.latency_s + decision.window_s
        look = self._monitor.look(onsets[0], seconds, NO_TARGET) if onsets else None
        return selector.hear(decision, look)

    def _exclude_faulty(self) -> list[str]:
        """Leave a faulty electrode out at once, and take it back only once it has stayed good."""
        console, decoder = self._console, self._decoder
        faulty = decoder.faulty_channels(self._monitor.latest())
        failed = [name for name in faulty if name not in decoder.left_out]
        self._faulty_host_ns |= dict.fromkeys(faulty, console.host_ns)
        out = [
            name
            for name, host_ns in self._faulty_host_ns.items()
            if console.seconds_since(host_ns) < _PROBATION_S
        ]
        if not self._history.most(out):
            decoder.leave_out(out)
        return failed

    def _prepare(self, frame: Frame) -> None:
        """Returns once a trial is worth showing."""
        console = self._console
        if console.seconds_since(self._checked_host_ns) >= _CHECK_EVERY_S:
            self._check(frame)
        while self._history.most(self._history.dead):
            console.controller.report(Fault.NO_CONTACT)
            keys = console.language.tr(
                "The keyboard comes back when they have contact.     Esc: pause"
            )
            lost = pages.electrodes(self._history.contacts, keys, console.language)
            console.wait_until_healthy()
            console.hold(lost, 1.0)
            self._check(lost)
        console.controller.report(Fault.NO_CONTACT, False)
        if console.health.ok:
            self._update_model(frame)

    def _check(self, frame: Frame) -> None:
        console, history = self._console, self._history
        history.add(console.work(frame, self._monitor.contacts))
        self._checked_host_ns = console.host_ns
        bad = dict.fromkeys(sorted(self._decoder.left_out), "left out")
        bad |= {name: history.contacts[name].name.lower() for name in history.bad}
        names = ", ".join(f"{name} ({fault})" for name, fault in list(bad.items())[:_MOST_NAMES])
        faults = console.controller.faults
        before = faults.message(Fault.ELECTRODES)
        console.controller.report(Fault.ELECTRODES, names)
        if (fault := faults.message(Fault.ELECTRODES)) != before:
            console.log("electrodes", bad=bad)
            console.tell(pages.sentence(fault or "the electrodes are good again"))
        self._each_check()

    def _update_model(self, frame: Frame) -> None:
        if separation := update_between_looks(self._console, self._decoder, frame):
            for selector in filter(None, (self.selector, self.pointing)):
                selector.use(self._decoder.on_edge, separation)
