"""The real display: a pyglet window or an off-screen surface, flipped by our own loop."""

import os
import sys
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from striate.display import monitors
from striate.display.desktops import Desktop, desktop_for, keeping_signal_handlers
from striate.display.display import (
    Area,
    DisplayError,
    Exposure,
    Flip,
    Metronome,
    NoDisplayError,
    Screen,
    UnlockedDisplayError,
)
from striate.display.frame import PAGE_DEG, Frame
from striate.display.latencies import stored_latency_s
from striate.display.refresh import CURE, FlipCounter, Refresh, measure_refresh
from striate.display.settings import DisplaySettings
from striate_protocol.clock import NS_PER_S, Clock, SystemClock

_WINDOW_PX = (1280, 720)
_LEAST_PX = (400, 225)
"""In a smaller window the keys cannot be read."""
_POINTER_S = 5
_APIS = (("gl", 3, 3), ("gles", 3, 1))
_NAMED_KEYS = {"escape", "enter", "backspace", "tab", "up", "down", "left", "right"} | {
    f"f{number}" for number in range(1, 13)
}
_ALIASES = {"return": "enter", "num_enter": "enter"}
_PACKAGES = "libgl1 libgl1-mesa-dri libegl1 libegl-mesa0"


def open_display(
    settings: DisplaySettings | None = None, clock: Clock | None = None
) -> "PygletDisplay":
    """Raises `NoDisplayError` without a screen or OpenGL, `UnlockedDisplayError` without vsync.

    One process can open windows or off-screen displays, but not both.
    """
    settings = settings or DisplaySettings()
    with keeping_signal_handlers():
        window, embedded = _open_window(settings)
    desktop = Desktop(window)
    try:
        if not settings.offscreen:
            desktop = desktop_for(window)
        return PygletDisplay(window, desktop, embedded, settings, clock or SystemClock())
    except BaseException:
        desktop.close()
        raise


class PygletDisplay:
    """A `Display`. Make one with `open_display`."""

    visible = True

    def __init__(
        self, window: Any, desktop: Desktop, embedded: bool, settings: DisplaySettings, clock: Clock
    ) -> None:
        from striate.display.renderer import Renderer

        self._window, self._desktop, self._clock = window, desktop, clock
        self.monitors = [] if settings.offscreen else monitors.list_monitors()
        monitor = monitors.choose(self.monitors, None if settings.offscreen else settings.monitor)
        if monitor:
            desktop.place()
        self._keys: list[str] = []
        self._second, self._aside = 0, False
        self._pointer_until_second: int | None = None
        self._frame = Frame()
        window.push_handlers(
            on_text=self._on_text,
            on_key_press=self._on_key_press,
            on_close=self._on_close,
            on_mouse_press=self._on_mouse_press,
            on_mouse_motion=self._on_mouse_motion,
        )
        window.dispatch_events()
        self.screen = _screen(window, settings)
        self.api = "OpenGL ES 3.1" if embedded else "OpenGL 3.3"
        self._renderer = Renderer(embedded, self.screen.size_px, settings.photodiode)
        self.measured = Refresh(settings.unlocked_hz, locked=False)
        """What the flips did when the display was opened."""
        self.cure = CURE
        """What to do if they were not locked."""
        if not settings.offscreen:
            self.measured = self._measure()
            if not self.measured.locked and desktop.try_other_sync():
                self.measured = self._measure()
        if not (self.measured.locked or settings.offscreen or settings.allow_unlocked):
            raise UnlockedDisplayError(
                f"flips come {self.measured.rate_hz:.0f} times a second and do not follow the "
                f"screen's refresh, so flicker would be mistimed: {self.cure}"
            )
        self.refresh_hz = self.measured.rate_hz if self.measured.locked else settings.unlocked_hz
        self.name = _name(window, settings, monitor, self.refresh_hz)
        self.latency_s = stored_latency_s(self.name) or 0.0
        self._counter = FlipCounter(self.refresh_hz)
        self._metronome = None if self.measured.locked else Metronome(clock, self.refresh_hz)

    def show(self, frame: Frame) -> Flip:
        if self._aside:  # a driver may never finish the flip of a hidden window
            self._clock.sleep_until(self._clock.now_ns() + round(NS_PER_S / self.refresh_hz))
            return Flip(self._clock.now_ns())
        self._draw(frame)
        if self._metronome is None:
            return self._counter.count(self._flip(), frame.flickering)
        self._renderer.finish()
        flip = self._metronome.wait()
        self._flip()
        return flip

    def keys(self) -> list[str]:
        self._window.dispatch_events()
        if (second := self._clock.now_ns() // NS_PER_S) != self._second:
            self._second = second
            self._each_second()
        keys, self._keys = self._keys, []
        return keys

    def exposure(self) -> Exposure:
        self._follow_size()
        seen, focused = self._desktop.exposure()
        large = np.greater_equal(self._renderer.size_px, np.minimum(_LEAST_PX, self.screen.size_px))
        return Exposure(seen and bool(large.all()), focused)

    def come_forward(self) -> None:
        self._aside = False
        self._desktop.come_forward()

    def step_back(self) -> None:
        self._desktop.step_back()

    def area(self) -> Area:
        return Area(*self._window.get_location(), *self._window.get_size())

    def step_aside(self) -> None:
        self._aside = True
        self._desktop.step_aside()

    def hover(self) -> None:
        self._aside = False
        self._desktop.hover()

    def screenshot(self) -> NDArray[np.uint8]:
        self._draw(self._frame)
        return self._renderer.pixels()

    def close(self) -> None:
        self._desktop.close()

    def _measure(self) -> Refresh:
        """With several monitors, and on macOS, steady flips may not be the monitor's own."""
        measured, self.cure = measure_refresh(self._flip_blank, self._clock), CURE
        if not measured.locked or (len(self.monitors) < 2 and sys.platform != "darwin"):
            return measured
        if own_hz := monitors.contradicting_rate_hz(self._window.screen, measured.rate_hz):
            self.cure = (
                f"this monitor runs at {own_hz:.0f} Hz; make it the main display, or set every "
                "monitor to one fixed rate"
            )
        return replace(measured, locked=own_hz is None)

    def _draw(self, frame: Frame) -> None:
        from pyglet import gl

        if gl.current_context is not self._window.context:
            self._window.switch_to()
        self._renderer.draw(frame)
        self._frame = frame

    def _each_second(self) -> None:
        if not self._frame.flickering:
            self._follow_size()
        if self._second >= (self._pointer_until_second or np.inf):
            self._pointer_until_second = None
            self._window.set_mouse_visible(False)
        # An X server blanks by its own timer, whatever a desktop has promised.
        if server := getattr(self._window, "_x_display", None):
            from pyglet.libs.x11 import xlib

            xlib.XResetScreenSaver(server)

    def _follow_size(self) -> None:
        """Every frame is scaled to fit, so nothing is cropped. `screen` stays as it was opened."""
        self._desktop.follow_size()
        width, height = self._window.get_framebuffer_size()
        self._renderer.size_px = max(1, width), max(1, height)

    def _flip(self) -> int:
        self._desktop.before_flip()
        self._window.flip()
        self._renderer.finish()
        self._desktop.after_flip()
        return self._clock.now_ns()

    def _flip_blank(self) -> int:
        self._window.dispatch_events()
        self._draw(Frame())
        return self._flip()

    def _on_text(self, text: str) -> None:
        self._keys += ["space" if typed == " " else typed for typed in text if typed.isprintable()]

    def _on_key_press(self, symbol: int, _modifiers: int) -> bool:
        from pyglet.window import key

        name = key.symbol_string(symbol).lower()
        if (name := _ALIASES.get(name, name)) in _NAMED_KEYS:
            self._keys.append(name)
        return True

    def _on_mouse_press(self, x: float, y: float, _button: int, _modifiers: int) -> None:
        size = np.array(self._window.get_size())
        scale = (size / self._frame.canvas_deg).min()
        x_deg, y_deg = ((np.array([x, y]) - size / 2) / scale).tolist()
        self._keys += self._frame.clicked((x_deg, y_deg))

    def _on_mouse_motion(self, *_: float) -> None:
        """On a full screen the pointer shows only while it is in use."""
        if self._window.fullscreen:
            if self._pointer_until_second is None:
                self._window.set_mouse_visible(True)
            self._pointer_until_second = self._second + _POINTER_S

    def _on_close(self) -> bool:
        self._keys += ["escape", "close"]
        return True


def _open_window(settings: DisplaySettings) -> tuple[Any, bool]:
    """The window, and whether its context is OpenGL ES."""
    if sys.platform == "linux" and not (settings.offscreen or os.environ.get("DISPLAY")):
        raise NoDisplayError("there is no screen (DISPLAY is not set): run this from a desktop")
    import pyglet

    if "pyglet.gl" in sys.modules and bool(pyglet.options.headless) != settings.offscreen:
        raise NoDisplayError("one process cannot draw both in a window and off screen: use two")
    pyglet.options.headless = settings.offscreen
    pyglet.options.shadow_window = False
    pyglet.options.debug_gl = False
    reasons = []
    for api, major, minor in _APIS:
        # Each platform's loader and driver fails with exceptions of its own.
        try:
            return _window(settings, api, major, minor), api == "gles"
        except DisplayError:
            raise
        except Exception as error:
            reasons.append(str(error) or type(error).__name__)
    raise NoDisplayError(
        f"cannot draw with OpenGL 3.3 or OpenGL ES 3.1 ({'; '.join(dict.fromkeys(reasons))}): "
        "check the screen, and install its maker's graphics driver"
        + (f" (on Debian, apt install {_PACKAGES})" if sys.platform == "linux" else "")
    )


def _window(settings: DisplaySettings, api: str, major: int, minor: int) -> Any:
    import pyglet.gl
    import pyglet.window

    config = pyglet.gl.Config(
        opengl_api=api,
        major_version=major,
        minor_version=minor,
        double_buffer=True,
        red_size=8,
        green_size=8,
        blue_size=8,
    )
    options = {"caption": "Striate", "config": config, "vsync": True}
    if settings.offscreen:
        return pyglet.window.Window(*(settings.size_px or Screen().size_px), **options)
    found = monitors.list_monitors()
    options["screen"] = screen = found[monitors.choose(found, settings.monitor)]
    if settings.fullscreen:
        window = pyglet.window.Window(fullscreen=True, **options)
        window.set_mouse_visible(False)
        return window
    fitting_px = min(_WINDOW_PX[0], screen.width), min(_WINDOW_PX[1], screen.height)
    return pyglet.window.Window(*(settings.size_px or fitting_px), resizable=True, **options)


def _screen(window: Any, settings: DisplaySettings) -> Screen:
    width, height = window.get_framebuffer_size()
    share = 1.0 if settings.offscreen else width / monitors.width_px(window.screen)
    whole_deg = settings.screen_width_deg
    return Screen((width, height), share * whole_deg if whole_deg else PAGE_DEG[0])


def _name(window: Any, settings: DisplaySettings, index: int, refresh_hz: float) -> str:
    if settings.offscreen:
        return "off screen"
    screen, mode = window.screen, "full screen" if settings.fullscreen else "window"
    monitor = getattr(screen, "name", None) or (f"screen {index + 1}" if index else "screen")
    return f"{monitor} {screen.width}x{screen.height} at {refresh_hz:.0f} Hz, {mode}"
