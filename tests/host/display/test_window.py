import json

import pytest

from striate.display import NoDisplayError, open_display
from tests import command
from tests.xserver import x_server

IN_A_WINDOW = """
import json, subprocess
import numpy as np
from striate.display import DisplaySettings, Frame, UnlockedDisplayError, open_display
from striate.display.display import Metronome
from striate.paradigms import load_paradigm
from striate_protocol.clock import VirtualClock
from tests.host.display.readback import worst_error_steps

try:
    refusal = repr(open_display())
except UnlockedDisplayError as error:
    refusal = str(error)
display = open_display(DisplaySettings(allow_unlocked=True))
error_steps = worst_error_steps(display, load_paradigm("jfpm40"), np.arange(3))
subprocess.run("xdotool mousemove 99 99 key a space Return BackSpace Up F2 Escape".split())
keys = []
while "escape" not in keys:
    display.show(Frame())
    keys += display.keys()
display.close()

# Xvfb has no vertical sync, so one is imitated behind the window's flip.
import pyglet.window
clock = VirtualClock()
vsync = Metronome(clock, 119.88)
pyglet.window.Window.flip = lambda _: vsync.wait()
locked = open_display(DisplaySettings(fullscreen=False, size_px=(400, 240), width_cm=40), clock)
drops = []
for busy_ns in 0, 0, 20_000_000, 0:
    clock.sleep_until(clock.now_ns() + busy_ns)
    drops.append(locked.show(Frame()).dropped)
locked.close()

# Two monitors side by side, of which the second says that it runs at 75 Hz.
from pyglet.display.xlib import XlibScreen
server = pyglet.display.get_display()
halves = [XlibScreen(server, x, 0, 400, 480) for x in (400, 0)]
halves[0].get_mode = lambda: type("Mode", (), {"rate": 75})
server.get_screens, server.get_default_screen = lambda: halves, lambda: halves[1]
second = open_display(DisplaySettings(monitor="2", allow_unlocked=True), clock)
placed = [second._window.get_location(), second.screen.size_px, second.measured.locked, second.cure]
print(json.dumps([refusal, display.refresh_hz, display.screen.size_px, error_steps, keys]))
print(json.dumps([locked.refresh_hz, locked.screen.width_deg, drops]))
print(json.dumps(placed))
"""


def test_a_window_with_and_without_vsync():
    with x_server():
        printed = command.output("-c", IN_A_WINDOW)
    unlocked, locked, second = map(json.loads, printed.splitlines())
    refusal, refresh_hz, size_px, error_steps, keys = unlocked
    assert "--allow-unlocked" in refusal
    assert (refresh_hz, size_px) == (60, [800, 480])
    assert error_steps <= 0.51
    assert keys == ["a", "space", "enter", "backspace", "up", "f2", "escape"]
    assert locked == [pytest.approx(119.88), pytest.approx(16.37, abs=0.01), [0, 0, 2, 0]]
    assert second[:3] == [[400, 0], [400, 480], False]
    assert "runs at 75 Hz" in second[3]


def test_without_a_screen_there_is_a_message(monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)
    with pytest.raises(NoDisplayError, match="DISPLAY"):
        open_display()
