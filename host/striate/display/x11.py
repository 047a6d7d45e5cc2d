"""Asks an X server whether a window can be seen, and brings it back if it cannot."""

import time
from collections.abc import Iterator
from ctypes import POINTER, byref, c_int, c_long, c_uint
from typing import Any

from pyglet.libs.x11 import xlib as _xlib

from striate.display.display import Area, Exposure

xlib: Any = _xlib
"""Its functions are made at run time, and have no types."""

_MOST_COVERED = 0.02
"""Of the window's area: about one key."""
_POINTER_ROOT = 1
_TRANSLUCENT_DEPTH = 32
_FROM_A_PAGER = 2
"""A window manager does not refuse a request for the focus from such a source."""
_RELEASE_S = 1.0
"""The longest that a window manager may take to let go of a window."""


class XWindow:
    """Each call waits for the server, so none should be made while the screen flickers."""

    def __init__(self, window: Any) -> None:
        self._window, self._server, self._own = window, window._x_display, window._window
        self._root = window._get_root()
        self._unmanaged: Area | None = None
        """Where the window is, while the window manager knows nothing of it."""

    def follow_size(self) -> None:
        """pyglet ignores what happens to a full-screen window, and nothing fits a window to a
        screen that has shrunk unless a window manager does.
        """
        window, own, root = self._window, self._attributes(self._own), self._attributes(self._root)
        size = min(own.width, root.width), min(own.height, root.height)
        if size != (own.width, own.height):
            window.set_size(*size) if not window.fullscreen else self._resize(size)
        if size != (window._width, window._height):
            window._width, window._height = size
            window._update_view_size()
            xlib.XSync(self._server, False)

    def exposure(self) -> Exposure:
        own, focus = self._attributes(self._own), xlib.Window()
        xlib.XGetInputFocus(self._server, byref(focus), byref(c_int()))
        focused = focus.value in (_POINTER_ROOT, self._own, self._window._view)
        if own.map_state != xlib.IsViewable:
            return Exposure(False, focused)
        area = Area(*self._place(), own.width, own.height)
        hidden = own.width * own.height - area.overlap(_area(self._attributes(self._root)))
        hidden += sum(area.overlap(_area(other)) for other in self._above())
        return Exposure(hidden <= _MOST_COVERED * own.width * own.height, focused)

    def come_forward(self) -> None:
        if self._unmanaged:
            self.step_aside()
            self._keep_place(self._unmanaged)
            self._bypass_manager(False)
            self._unmanaged = None
            if self._window.fullscreen:
                self._window._set_wm_state("_NET_WM_STATE_FULLSCREEN")
        own, root, (x, y) = self._attributes(self._own), self._attributes(self._root), self._place()
        inside = max(0, min(x, root.width - own.width)), max(0, min(y, root.height - own.height))
        if inside != (x, y):
            self._window.set_location(*inside)
        xlib.XMapRaised(self._server, self._own)
        self._ask("_NET_WM_STATE", 1, self._atom("_NET_WM_STATE_ABOVE"), 0, _FROM_A_PAGER)
        self._ask("_NET_ACTIVE_WINDOW", _FROM_A_PAGER)
        if own.map_state == xlib.IsViewable:
            self._window.activate()
        xlib.XFlush(self._server)

    def step_back(self) -> None:
        self._ask("_NET_WM_STATE", 0, self._atom("_NET_WM_STATE_ABOVE"), 0, _FROM_A_PAGER)
        xlib.XFlush(self._server)

    def step_aside(self) -> None:
        """From now on it is a window such as a menu has, which comes and goes without moving the
        focus or closing any other menu.
        """
        own = self._attributes(self._own)
        self._unmanaged = self._unmanaged or Area(*self._place(), own.width, own.height)
        xlib.XWithdrawWindow(self._server, self._own, self._window._x_screen_id)
        until_s = time.monotonic() + _RELEASE_S
        while self._family(self._own)[0] != self._root and time.monotonic() < until_s:
            time.sleep(0.005)
        self._bypass_manager(True)

    def hover(self) -> None:
        if self._unmanaged is None:
            self.step_aside()
        xlib.XMoveResizeWindow(self._server, self._own, *self._unmanaged or ())
        xlib.XMapRaised(self._server, self._own)
        xlib.XSync(self._server, False)

    def move(self, area: Area) -> None:
        self._unmanaged = area
        self.come_forward()
        self.step_back()

    def _keep_place(self, area: Area) -> None:
        """Or the window manager would place it anew, perhaps on another monitor."""
        hints = xlib.XSizeHints()
        xlib.XGetWMNormalHints(self._server, self._own, byref(hints), byref(c_long()))
        hints.flags |= xlib.USPosition | xlib.PWinGravity
        hints.x, hints.y, hints.win_gravity = area.left, area.top, xlib.StaticGravity
        xlib.XSetWMNormalHints(self._server, self._own, byref(hints))
        xlib.XMoveResizeWindow(self._server, self._own, *area)

    def _bypass_manager(self, bypass: bool) -> None:
        wanted = xlib.XSetWindowAttributes(override_redirect=bypass)
        xlib.XChangeWindowAttributes(
            self._server, self._own, xlib.CWOverrideRedirect, byref(wanted)
        )
        xlib.XSync(self._server, False)

    def _resize(self, size: tuple[int, int]) -> None:
        xlib.XMoveResizeWindow(self._server, self._own, 0, 0, *size)

    def _above(self) -> Iterator[Any]:
        """The attributes of the opaque windows that are stacked over this one's frame."""
        top = self._own
        while (parent := self._family(top)[0]) not in (self._root, 0):
            top = parent
        stack = self._family(self._root)[1]
        for other in map(self._attributes, stack[stack.index(top) + 1 :] if top in stack else ()):
            overlay = other.override_redirect and other.depth == _TRANSLUCENT_DEPTH
            if other.map_state == xlib.IsViewable and other.depth and not overlay:
                yield other

    def _family(self, window: int) -> tuple[int, list[int]]:
        """Its parent, and its children from the bottom up."""
        root, parent, count = xlib.Window(), xlib.Window(), c_uint()
        children = POINTER(xlib.Window)()
        xlib.XQueryTree(self._server, window, *map(byref, (root, parent, children, count)))
        found = children[: count.value] if children else []
        if children:
            xlib.XFree(children)
        return parent.value, found

    def _attributes(self, window: int) -> Any:
        """All zero for a window that has just gone."""
        found = xlib.XWindowAttributes()
        xlib.XGetWindowAttributes(self._server, window, byref(found))
        return found

    def _place(self) -> tuple[int, int]:
        x, y = self._window.get_location()
        return x, y

    def _atom(self, name: str) -> int:
        return int(xlib.XInternAtom(self._server, name.encode(), False))

    def _ask(self, request: str, *values: int) -> None:
        event = xlib.XEvent()
        message = event.xclient
        message.type, message.window, message.format = xlib.ClientMessage, self._own, 32
        message.message_type = self._atom(request)
        message.data.l[: len(values)] = values
        mask = xlib.SubstructureRedirectMask | xlib.SubstructureNotifyMask
        xlib.XSendEvent(self._server, self._root, False, mask, byref(event))


def _area(attributes: Any) -> Area:
    return Area(attributes.x, attributes.y, attributes.width, attributes.height)
