"""The code for Windows, macOS and several monitors, against stand-ins for what is not here."""

import ctypes
import signal
import sys
import threading
from types import SimpleNamespace
from unittest.mock import Mock

import pytest

from striate.display import DisplayError, DisplaySettings, desktops, monitors, window


def monitor(name="Unknown", width=1440, scale=1.0, rate_hz=60.0):
    return SimpleNamespace(
        width=width,
        height=900,
        get_monitor_name=lambda: name,
        get_scale=lambda: scale,
        get_mode=lambda: rate_hz and SimpleNamespace(rate=rate_hz),
    )


def test_a_monitor_is_chosen_by_number_or_name():
    both = [monitor(), monitor("HDMI-1", 1920)]
    assert [monitors.choose(both, wanted) for wanted in (None, "1", "2", "hdmi-1")] == [0, 0, 1, 1]
    with pytest.raises(DisplayError, match="1 is a screen of 1440x900, 2 is HDMI-1 of 1920x900"):
        monitors.choose(both, "3")


@pytest.mark.parametrize(
    ("own_hz", "flips_hz", "contradicts"),
    [(60, 59.94, False), (120, 60, False), (None, 60, False), (60, 120, True), (75, 60, True)],
)
def test_flips_must_fit_the_monitors_own_rate(own_hz, flips_hz, contradicts):
    found = monitors.contradicting_rate_hz(monitor(rate_hz=own_hz), flips_hz)
    assert found == (own_hz if contradicts else None)


@pytest.mark.parametrize(("system", "monitor_width"), [("darwin", 1440), ("win32", 2880)])
def test_degrees_are_true_on_a_dense_screen(monkeypatch, system, monitor_width):
    monkeypatch.setattr(monitors, "sys", SimpleNamespace(platform=system))
    screen = monitor(width=monitor_width, scale=2.0)
    half = SimpleNamespace(screen=screen, get_framebuffer_size=lambda: (1440, 900))
    settings = DisplaySettings(width_cm=30)
    assert window._screen(half, settings).width_deg == settings.screen_width_deg / 2


@pytest.mark.parametrize("fullscreen", [False, True])
def test_on_windows_a_window_waits_for_the_compositor(monkeypatch, fullscreen):
    monkeypatch.setattr(ctypes, "windll", windll := Mock(), raising=False)
    desktop = desktops.Windows(Mock(fullscreen=fullscreen))
    desktop.after_flip()
    assert windll.dwmapi.DwmFlush.call_count == (not fullscreen)
    assert desktop.try_other_sync() == fullscreen
    desktop.after_flip()
    assert windll.dwmapi.DwmFlush.call_count == 1 + (not fullscreen)


def test_a_display_link_holds_a_flip_until_the_next_refresh(monkeypatch):
    video = Mock()
    for name in "CreateWithCGDisplay", "SetOutputCallback", "Start":
        getattr(video, f"CVDisplayLink{name}").return_value = 0
    monkeypatch.setattr(ctypes, "CDLL", lambda _: video)
    monkeypatch.setattr(desktops, "_ASLEEP_S", 60)
    link = desktops._DisplayLink(7)
    refresh = video.CVDisplayLinkSetOutputCallback.call_args.args[1]
    refresh()
    (flip := threading.Thread(target=link.wait)).start()
    flip.join(0.1)
    assert flip.is_alive()
    while flip.is_alive():
        refresh()
        flip.join(0.05)


def test_ctrl_c_keeps_its_meaning():
    before = signal.getsignal(signal.SIGINT)
    with desktops.keeping_signal_handlers():
        signal.signal(signal.SIGINT, lambda *_: sys.exit())
    assert signal.getsignal(signal.SIGINT) is before
