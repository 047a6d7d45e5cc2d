"""A new simulated person writes at the whole bedside, on the virtual clock and on the real one.

    python -m tests.benchmarks.real_clock [KIND] [SEED]

On the real clock the edge and the fits have their own processes, as in use. Nothing is drawn. To
stand in for a slower computer, the frame loop, each background job and each fit sleep for a
multiple of the CPU time that they took. The simulated person's own computing is not slowed.
"""

import os
import sys
import tempfile
import time
from contextlib import ExitStack
from functools import partial
from unittest.mock import patch

from striate.bedside.flow import FlowOptions
from striate.bedside.signal import refitting
from striate.bedside.signal.supervisor import TrialSupervisor
from striate.bedside.worker import Worker
from striate.decoders.settings import LATENCY_S
from striate.demo.bedside import SimulatedPatient, simulate_bedside
from striate.display import BlindDisplay
from striate_protocol.clock import NS_PER_S

SENTENCES = (
    "I need a new pillow.",
    "Could you open the window?",
    "Please call my sister after lunch.",
    "My left arm is a little cold.",
)
CLOCKS = {"virtual": 1, "real": 1, "real, five times slower": 5}


def slowed(slowness, job, *arguments):
    began_s = time.thread_time()
    try:
        return job(*arguments)
    finally:
        time.sleep((slowness - 1) * (time.thread_time() - began_s))


class Timed(SimulatedPatient):
    """Also the stopwatch, from the first look to the last word."""

    def __init__(self, kind, seed, virtual, slowness):
        super().__init__(seed, SENTENCES, virtual, kind)
        self.slowness, self.console, self.cpu_s = slowness, None, time.thread_time()
        self.began_ns = self.seconds = self.planned_s = self.said = 0
        self.frames, self.late_frames = {True: 0, False: 0}, {True: 0, False: 0}
        """Of those that flicker, by whether a fit was under way."""

    def patches(self):
        def look(supervisor, paint, pause_s, real=TrialSupervisor.look):
            verdict = real(supervisor, paint, pause_s)
            self.planned_s += pause_s + LATENCY_S + verdict.window_s
            return verdict

        def show(display, frame, real=BlindDisplay.show):
            if self.console:
                time.sleep((self.slowness - 1) * (time.thread_time() - self.cpu_s))
            ready_ns, flip = self.clock.now_ns(), real(display, frame)
            if self.console and frame.flickering:
                fits = self.console.refitter
                fitting = bool(fits and fits.busy and not fits.ready)
                self.frames[fitting] += 1
                self.late_frames[fitting] += ready_ns > flip.host_ns
            self.cpu_s = time.thread_time()
            return flip

        def submit(worker, job, real=Worker.submit):
            return real(worker, partial(slowed, self.slowness, job))

        yield patch.object(TrialSupervisor, "look", look)
        yield patch.object(BlindDisplay, "show", show)
        yield patch.object(Worker, "submit", submit)

        def start(refitter, job, real=refitting.Refitter.start):
            real(refitter, partial(slowed, self.slowness, job))

        yield patch.object(refitting.Refitter, "start", start)

    def see(self, *arguments):
        began_s = time.thread_time()
        super().see(*arguments)
        self.cpu_s += time.thread_time() - began_s

    def offered(self, console, turn):
        if not self.console:
            self.console, self.began_ns = console, self.clock.now_ns()
        super().offered(console, turn)

    def pressed(self, key, turn):
        super().pressed(key, turn)
        self.said += len(turn.outcome.say or "")
        self.seconds = (self.clock.now_ns() - self.began_ns) / NS_PER_S


def on_each_clock(kind, seed, clocks=CLOCKS):
    for clock in clocks:
        patient = Timed(kind, seed, clock == "virtual", CLOCKS[clock])
        with ExitStack() as stack:
            home = stack.enter_context(tempfile.TemporaryDirectory())
            for change in patch.dict(os.environ, STRIATE_HOME=home), *patient.patches():
                stack.enter_context(change)
            simulate_bedside(FlowOptions(), None, patient, guarded=False)
        yield {
            "clock": clock,
            "characters_per_min": 60 * patient.said / patient.seconds,
            "planned_share": patient.planned_s / patient.seconds,
            "frames_fitting": patient.frames[True],
            "late_fitting": patient.late_frames[True],
            "frames_otherwise": patient.frames[False],
            "late_otherwise": patient.late_frames[False],
        }


def main(kind="typical", seed="1", *clocks):
    for row in on_each_clock(kind, int(seed), clocks or CLOCKS):
        print(row, flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
