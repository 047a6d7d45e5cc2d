"""The frame loop's own work for a frame: `python -m tests.benchmarks.bedside_loop`.

It is the CPU time of the loop's thread: keys, making and drawing the frame, the recorder, the
electrode monitor, and all traffic with the edge. Left out is what does not run there in use: the
simulated participant, the edge, and the software driver's filling of pixels and its flip.
"""

import os
import tempfile
import time
from contextlib import closing
from pathlib import Path

import numpy as np

from striate.bedside.signal.monitor import SignalMonitor
from striate.decoders import TrainSettings, untrained_model
from striate.device import Device
from striate.paradigms import load_paradigm
from striate.session.spelling import spell
from striate.simulation import Participant
from tests.host.bedside.ward import Strong, Ward
from tests.host.display.readback import offscreen

MESSAGE = "Could you open the window and read me the letter from my sister?"


class TimedWard(Ward):
    """Once `window` is set, it draws each frame there and times the loop."""

    def __init__(self, patient, screen):
        super().__init__(patient, screen)
        self.window, self.costs_ms = None, {True: [], False: []}
        self._began_ns = 0
        self.edge.turn = self._left_out(self.edge.turn)
        self.patient.see = self._left_out(self.patient.see)

    def show(self, frame):
        if self.window is None:
            flip = super().show(frame)
        else:
            self.window._renderer.draw(frame)
            self.costs_ms[frame.flickering].append((time.thread_time_ns() - self._began_ns) / 1e6)
            self.window._renderer.finish()
            flip = super().show(frame)
        self._began_ns = time.thread_time_ns()
        return flip

    def _left_out(self, call):
        def untimed(*arguments):
            began_ns = time.thread_time_ns()
            call(*arguments)
            self._began_ns += time.thread_time_ns() - began_ns

        return untimed


def two_hundred_targets(window, folder):
    ward, paradigm = TimedWard(None, window.screen), load_paradigm("grid:rows=10,columns=20")
    ward.keys, console = list, ward.console
    console.flicker_allowed, console.device = True, Device(ward.edge)
    ward.patient.participant = Participant(0, 66)
    with closing(console):
        board = console.edge.configure(ward.patient.board)
        settings = TrainSettings("fbcca", window_s=1.0)
        model = untrained_model(paradigm.stimulus(60), board.channels, board.rate_hz, settings)
        with (
            console.recording(folder / "run.xdf", paradigm.spec),
            console.listening(SignalMonitor(board).hear),
        ):
            ward.window = window
            spell(console, console.view(paradigm), model, range(0, 200, 12))
    return ward.costs_ms


def bedside_keyboard(window, _folder):
    def script(ward):
        yield from ward.first_use()
        ward.window = window
        yield from ward.until(lambda: False, 600)

    return TimedWard(Strong(0, [MESSAGE]), window.screen).run(script).costs_ms


def main():
    with offscreen((1920, 1080)) as window, tempfile.TemporaryDirectory() as home:
        os.environ["STRIATE_HOME"] = home
        for workload in two_hundred_targets, bedside_keyboard:
            for flickering, ms in workload(window, Path(home)).items():
                print(
                    f"{workload.__name__}, {len(ms)} {'flickering' if flickering else 'still'} "
                    f"frames: median {np.median(ms):.2f} ms, mean {np.mean(ms):.2f} ms, "
                    f"99th percentile {np.percentile(ms, 99):.2f} ms, longest {max(ms):.2f} ms"
                )


if __name__ == "__main__":
    main()
