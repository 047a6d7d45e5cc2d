"""A real window under a real window manager, and under none as on a Pi."""

import pytest

from tests import command
from tests.xserver import x_server

ON_A_DESKTOP = """
import subprocess, sys, time
import numpy as np
from striate.display import Box, DisplaySettings, Frame, open_display

managed, full = sys.argv[1] == "openbox", sys.argv[2] == "full"
corner = Box((20, -11), (4, 2.75), (255, 255, 255), key="q")
frame, keys, started = Frame(overlay=(corner,)), [], []

def run(*words):
    return subprocess.run([*map(str, words)], capture_output=True, text=True).stdout

def until(what, condition):
    limit_s = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < limit_s, what
        if display:
            display.show(frame)
            keys.extend(display.keys())

def comes_back(what, condition):
    until(what, lambda: condition(display.exposure()))
    until(f"back from {what}", lambda: display.come_forward() or all(display.exposure()))
    keys.clear()
    until(f"Esc after {what}", lambda: "escape" in keys or run("xdotool", "key", "Escape"))
    display.step_back()

def corner_is_whole(size):
    display.show(frame)
    until("the new size", lambda: display.exposure() and display.screenshot().shape[1::-1] == size)
    rows, columns = np.nonzero(display.screenshot()[..., 0] > 128)
    assert abs(np.ptp(columns) / np.ptp(rows) - 4 / 2.75) < 0.08, "cropped"
    x, y = np.add(display._window.get_location(), (columns.mean(), rows.mean())).astype(int)
    keys.clear()
    run("xdotool", "mousemove", x, y, "click", 1)
    until("a click", lambda: keys[-2:] == ["click", "q"])

display = None
try:
    if managed:
        started.append(subprocess.Popen(["openbox"], stderr=subprocess.DEVNULL))
        until("openbox", lambda: run("xdotool", "get_num_desktops"))
    size = None if full else (640, 400)
    display = open_display(DisplaySettings(fullscreen=full, size_px=size, allow_unlocked=True))
    own = display._window._window
    until("seen", lambda: all(display.exposure()))
    corner_is_whole(size or (800, 480))

    cover = ["xev", "-geometry", "700x400+20+20"]
    started.append(subprocess.Popen(cover, stdout=subprocess.DEVNULL))
    until("another window", lambda: run("xdotool", "search", "--onlyvisible", "--name", "Event T"))
    other = run("xdotool", "search", "--name", "Event T").split()[0]
    run("xdotool", "windowactivate" if managed else "windowraise", other)
    comes_back("covered", lambda now: not now.seen)
    run("xdotool", "windowfocus", other)
    comes_back("unfocused", lambda now: not now.focused)
    run("xdotool", "windowminimize" if managed else "windowunmap", own)
    comes_back("minimised", lambda now: not now.seen)
    area = display.area()
    display.step_aside()
    assert display.show(frame).host_ns < display.show(frame).host_ns
    assert display.exposure() == (False, False) or not managed
    display.hover()
    comes_back("hovering", lambda now: now.seen and not (managed and now.focused))
    until("its own place", lambda: display.area() == area)
    if not (managed and full):
        if not managed:  # as when the screen's resolution has shrunk
            run("xdotool", "windowsize", "--sync", own, 1920, 1080)
            until("the screen's size", lambda: display.exposure().seen)
            corner_is_whole((800, 480))
        run("xdotool", "windowsize", own, 500, 420)
        corner_is_whole((500, 420))
        run("xdotool", "windowmove", own, 600, 300)
        comes_back("off the screen", lambda now: not now.seen)
        run("xdotool", "windowsize", own, 200, 100)
        until("too small", lambda: not display.exposure().seen)
finally:
    for process in started:
        process.terminate()
"""


@pytest.mark.parametrize(
    ("manager", "size"), [("openbox", "full"), ("openbox", "window"), ("none", "full")]
)
def test_the_window_knows_whether_it_is_seen_comes_back_and_is_never_cropped(manager, size):
    with x_server():
        command.output("-c", ON_A_DESKTOP, manager, size)
