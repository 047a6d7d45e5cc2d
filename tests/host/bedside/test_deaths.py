"""The real `striate spell` dies in a real window, and its guardian takes over."""

import ctypes
import signal
import subprocess
from contextlib import ExitStack
from dataclasses import replace

import pytest

from striate.guardian.marks import Marks
from tests import command
from tests.host.guardian.test_guardian import until
from tests.xserver import x_server


def close_window():
    """Send what a window manager sends when the carer clicks the cross."""
    from pyglet.libs.x11 import xlib

    window = int(subprocess.check_output(["xdotool", "search", "--name", "Striate"]).split()[0])
    display, event = xlib.XOpenDisplay(None), xlib.XEvent()
    event.xclient.type, event.xclient.window, event.xclient.format = xlib.ClientMessage, window, 32
    event.xclient.message_type = xlib.XInternAtom(display, b"WM_PROTOCOLS", False)
    event.xclient.data.l[0] = xlib.XInternAtom(display, b"WM_DELETE_WINDOW", False)
    xlib.XSendEvent(display, window, False, 0, ctypes.byref(event))
    xlib.XCloseDisplay(display)


MISHAPS = {
    "killed": lambda speller, server: speller.kill(),
    "window closed": lambda speller, server: close_window(),
    "X server gone": lambda speller, server: server.kill(),
    "Ctrl-C": lambda speller, server: speller.send_signal(signal.SIGINT),
}


def start(stack, profile, sounds):
    """The speller, once it rests and its guardian runs, and its X server."""
    profile.keep(replace(profile.settings, flicker_accepted=True, record=True))
    (profile.folder / "draft.txt").write_text("I would")
    server = stack.enter_context(x_server("640x360"))
    flags = "spell", "--simulate", "--person", "strong", "--unattended", "--sounds", sounds
    flags += "--text", "I would " * 12
    speller = stack.enter_context(command.start("-m", "striate", *flags))
    stack.callback(speller.kill)
    assert "Resting\n" in iter(speller.stderr.readline, "")
    marks = Marks(profile.folder)
    made = until(lambda: marks.stamp("lock"))
    until(lambda: marks.stamp("served") > made)
    return speller, server


@pytest.mark.parametrize("mishap", MISHAPS)
def test_every_end_but_a_deliberate_one_is_an_alarm(ward, tmp_path, mishap):
    profile, sounds = ward.profile, tmp_path / "sounds"
    with ExitStack() as stack:
        speller, server = start(stack, profile, sounds)
        served = Marks(profile.folder).stamp("served")
        assert not list(sounds.glob("*alarm*"))
        MISHAPS[mishap](speller, server)
        speller.wait(120)
        if mishap == "Ctrl-C":
            assert not list(sounds.glob("*alarm*")) and not Marks(profile.folder).stranded()
            return
        until(lambda: list(sounds.glob("*alarm*")))
        if mishap == "killed":
            until(lambda: Marks(profile.folder).stamp("served") > served)
    assert (profile.folder / "draft.txt").read_text().startswith("I would")
