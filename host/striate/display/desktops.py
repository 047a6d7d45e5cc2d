"""What a pyglet window needs on each system before its own loop can flip it in time."""

import ctypes
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from striate.display.display import Area, Exposure
from striate_protocol.clock import request_fine_timers

_CORE_VIDEO = "/System/Library/Frameworks/CoreVideo.framework/CoreVideo"
_ASLEEP_S = 0.1
_HIDE, _RESTORE, _TOPMOST, _NOT_TOPMOST = 0, 9, -1, -2
_KEEP_PLACE_AND_SIZE, _KEEP_FOCUS, _SHOW = 0x03, 0x10, 0x40


class Desktop:
    """What pyglet offers everywhere. A window without the focus may be covered, or may not."""

    def __init__(self, window: Any) -> None:
        self._window = window
        self._shown = self._focused = True
        window.push_handlers(
            on_show=partial(setattr, self, "_shown", True),
            on_hide=partial(setattr, self, "_shown", False),
            on_activate=partial(setattr, self, "_focused", True),
            on_deactivate=partial(setattr, self, "_focused", False),
        )

    def exposure(self) -> Exposure:
        return Exposure(self._shown, self._focused)

    def come_forward(self) -> None:
        self._window.set_visible(True)
        self._window.activate()

    def step_back(self) -> None:
        return

    def step_aside(self) -> None:
        self._window.set_visible(False)

    def hover(self) -> None:
        """pyglet cannot show a window without giving it the focus."""
        self._window.set_visible(True)

    def follow_size(self) -> None:
        """Make pyglet's size of the window true."""

    def place(self) -> None:
        """Move a window to the middle of its monitor, which pyglet does only in full screen."""
        window, monitor = self._window, self._window.screen
        if not window.fullscreen:
            window.set_location(
                monitor.x + (monitor.width - window.width) // 2,
                monitor.y + (monitor.height - window.height) // 2,
            )

    def before_flip(self) -> None:
        return

    def after_flip(self) -> None:
        return

    def try_other_sync(self) -> bool:
        """Change to another way of waiting for the refresh. False if there is none."""
        return False

    def close(self) -> None:
        self._window.close()


class X11(Desktop):
    """The driver's vertical sync is all that there is. The server knows what covers a window."""

    def __init__(self, window: Any) -> None:
        from striate.display.x11 import XWindow

        super().__init__(window)
        self._x = XWindow(window)

    def exposure(self) -> Exposure:
        return self._x.exposure()

    def come_forward(self) -> None:
        self._x.come_forward()

    def step_back(self) -> None:
        self._x.step_back()

    def step_aside(self) -> None:
        self._x.step_aside()

    def hover(self) -> None:
        self._x.hover()

    def follow_size(self) -> None:
        self._x.follow_size()

    def place(self) -> None:
        """A window manager may have put a full screen on the main monitor, whichever was asked."""
        super().place()
        own = self._window.screen
        if self._window.fullscreen and self._window.get_location() != (own.x, own.y):
            self._x.move(Area(own.x, own.y, own.width, own.height))


class Windows(Desktop):
    """pyglet turns a window's vertical sync off, and on Windows 8 and later waits for nothing."""

    def __init__(self, window: Any) -> None:
        super().__init__(window)
        request_fine_timers()
        self._composed = not window.fullscreen
        self._compositor = vars(ctypes)["windll"].dwmapi
        self._user = vars(ctypes)["windll"].user32

    @property
    def _handle(self) -> ctypes.c_void_p:
        return ctypes.c_void_p(self._window._hwnd)

    def exposure(self) -> Exposure:
        seen, focused = super().exposure()
        there = bool(self._user.IsWindowVisible(self._handle))
        return Exposure(seen and there, focused and there)

    def come_forward(self) -> None:
        """Windows may refuse the focus, but it does put a window on top."""
        self.hover()
        self._window.activate()

    def step_back(self) -> None:
        self._stack(_NOT_TOPMOST)

    def step_aside(self) -> None:
        self._user.ShowWindow(self._handle, _HIDE)

    def hover(self) -> None:
        if not self._shown:
            self._user.ShowWindow(self._handle, _RESTORE)
        self._stack(_TOPMOST, _SHOW)

    def _stack(self, layer: int, flags: int = 0) -> None:
        flags |= _KEEP_PLACE_AND_SIZE | _KEEP_FOCUS
        self._user.SetWindowPos(self._handle, ctypes.c_void_p(layer), 0, 0, 0, 0, flags)

    def after_flip(self) -> None:
        if self._composed:
            self._compositor.DwmFlush()

    def try_other_sync(self) -> bool:
        """A driver may be set to ignore the request for vertical sync."""
        if self._composed:
            return False
        self._window.set_vsync(False)
        self._composed = True
        return True


class MacOs(Desktop):
    """Does what `pyglet.app.run` would, and mends the place of a second monitor."""

    def __init__(self, window: Any) -> None:
        import pyglet.app

        super().__init__(window)
        self._link: _DisplayLink | None = None
        # Until launching is finished, the terminal keeps the keyboard, and so Esc.
        pyglet.app.platform_event_loop.start()
        window.activate()

    def place(self) -> None:
        """pyglet takes a monitor's top left corner, counted downward, for Cocoa's bottom left."""
        from pyglet.libs.darwin import cocoapy

        native = self._window._nswindow
        own, whole = native.frame().size, self._window.screen.get_nsscreen().frame()
        x = whole.origin.x + (whole.size.width - own.width) / 2
        y = whole.origin.y + (whole.size.height - own.height) / 2
        native.setFrameOrigin_(cocoapy.NSPoint(x, y))
        self._window.context.update_geometry()

    def before_flip(self) -> None:
        if self._link:
            self._link.wait()

    def try_other_sync(self) -> bool:
        """Several releases ignore OpenGL's swap interval, or run it at 120 Hz on any monitor."""
        if self._link:
            return False
        try:
            self._link = _DisplayLink(self._window.screen.get_display_id())
        except OSError:
            return False
        self._window.set_vsync(False)
        return True

    def close(self) -> None:
        if self._link:
            self._link.close()
            self._link = None
        super().close()
        if self._window.fullscreen:
            self._window.screen.release_display()  # or it stays black until the program ends


class _DisplayLink:
    """Core Video's call at each refresh of one monitor."""

    def __init__(self, display_id: int) -> None:
        self._video = video = ctypes.CDLL(_CORE_VIDEO)
        self._link, self._refreshed = ctypes.c_void_p(), threading.Event()
        # Its six arguments are of no use here, and the caller clears them away.
        self._callback = ctypes.CFUNCTYPE(ctypes.c_int32)(self._tick)
        if (
            video.CVDisplayLinkCreateWithCGDisplay(display_id, ctypes.byref(self._link))
            or video.CVDisplayLinkSetOutputCallback(self._link, self._callback, None)
            or video.CVDisplayLinkStart(self._link)
        ):
            raise OSError("Core Video gives no display link")

    def wait(self) -> None:
        self._refreshed.clear()
        self._refreshed.wait(_ASLEEP_S)

    def close(self) -> None:
        self._video.CVDisplayLinkStop(self._link)
        self._video.CVDisplayLinkRelease(self._link)

    def _tick(self) -> int:
        self._refreshed.set()
        return 0


def desktop_for(window: Any) -> Desktop:
    kinds: dict[str, type[Desktop]] = {"win32": Windows, "darwin": MacOs}
    return kinds.get(sys.platform, X11)(window)


@contextmanager
def keeping_signal_handlers() -> Iterator[None]:
    """On macOS, importing pyglet makes Ctrl-C end the process at once, with nothing saved."""
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        yield
    finally:
        for number, handler in handlers.items():
            if handler is not None and signal.getsignal(number) is not handler:
                signal.signal(number, handler)
