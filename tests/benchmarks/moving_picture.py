"""The README's moving picture: `striate demo`, as the still frame before each look."""

from contextlib import closing
from dataclasses import replace
from io import StringIO
from itertools import pairwise

from PIL import Image
from rich.console import Console

from striate.demo.newcomer import SENTENCE, Newcomer, bedside_demo
from striate.demo.terminal import Terminal
from tests.host.display.readback import offscreen

SIZE_PX = 720, 405
SPEED, LEAST_MS, LAST_MS = 3, 800, 4000


class Filmed(Newcomer):
    """Keeps one frame for each look, and never one that flickers."""

    def __init__(self, terminal):
        super().__init__(0, SENTENCE, True, "typical", terminal)
        self.stills = []

    def show_watcher(self, shapes):
        self.stills.append({"ring": shapes, "host_ns": self.console.host_ns})

    def see(self, frame, host_ns, device):
        super().see(frame, host_ns, device)
        if self.stills and not frame.flickering:
            still = self.stills[-1]
            still.setdefault("frame", replace(frame, overlay=frame.overlay + still["ring"]))


def film(path, scratch):
    with closing(Terminal(Console(file=StringIO()))) as terminal:
        person = Filmed(terminal)
        assert bedside_demo(person, None, None, None, scratch, False, print).said == [SENTENCE]
    stills, pictures = [still for still in person.stills if "frame" in still], []
    with offscreen(SIZE_PX) as window:
        for still in stills:
            window.show(still["frame"])
            pictures.append(Image.fromarray(window.screenshot()).convert("RGB"))
    times_ms = [still["host_ns"] / 1e6 / SPEED for still in stills]
    durations_ms = [max(LEAST_MS, b - a) for a, b in pairwise(times_ms)]
    first, *others = pictures
    first.save(path, save_all=True, append_images=others, duration=[*durations_ms, LAST_MS], loop=0)
