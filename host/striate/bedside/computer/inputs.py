"""The system's mouse and keyboard, and what stands in the way of using them."""

import ctypes
import os
import sys
from typing import Literal, Protocol

from striate.bedside.computer.requests import Pixel
from striate.language import translatable

Button = Literal["left", "right"]
KeyName = Literal["alt", "ctrl", "cmd", "shift", "tab", "left", "backspace", "["]

_WAYLAND = translatable("Wayland lets no program see or operate the desktop: log in with X11")
_MAC = translatable(
    "allow Screen Recording, Accessibility and Input Monitoring in the system settings of macOS"
)
_MAC_PERMISSIONS = (
    "CGPreflightScreenCaptureAccess", "CGPreflightPostEventAccess", "CGPreflightListenEventAccess",
)  # fmt: skip
_CORE_GRAPHICS = "/System/Library/Frameworks/CoreGraphics.framework/CoreGraphics"


class Input(Protocol):
    def move(self, at: Pixel) -> None: ...

    def button(self, button: Button, down: bool) -> None: ...

    def scroll(self, notches: int) -> None:
        """Upwards, if positive."""

    def key(self, name: KeyName, down: bool) -> None: ...

    def type(self, text: str) -> None: ...

    def escaped(self) -> bool:
        """Whether Esc was pressed since the last call, in whichever window. It does not wait."""

    def close(self) -> None: ...


def obstacle() -> str:
    """Why this desktop cannot be used, and the cure; "" if nothing is known against it."""
    if sys.platform == "darwin":
        graphics = ctypes.CDLL(_CORE_GRAPHICS)
        for name in _MAC_PERMISSIONS:
            (is_allowed := getattr(graphics, name)).restype = ctypes.c_bool
            if not is_allowed():
                return _MAC
    wayland = os.environ.get("XDG_SESSION_TYPE") == "wayland" or os.environ.get("WAYLAND_DISPLAY")
    return _WAYLAND if wayland and sys.platform == "linux" else ""


def open_input() -> Input:
    """pynput would need a compiler on Linux, and many programs there ignore the keys it types."""
    if sys.platform == "linux":
        from striate.bedside.computer.x11_input import X11Input

        return X11Input()
    from striate.bedside.computer.pynput_input import PynputInput

    return PynputInput()
