"""The edge as a USB keyboard and mouse for another computer.

Both send the boot protocol's reports, which need no driver. edge/deploy/gadget.sh describes
them to that computer.
"""

import os
import select
import string
import struct
import sys
import threading
from collections import deque
from pathlib import Path

from striate_protocol.errors import StriateError

KEYBOARD = Path("/dev/hidg0")
MOUSE = Path("/dev/hidg1")
MAX_QUEUED_REPORTS = 8192
STALL_S = 1.0

_SHIFT = 0x02
_BACKSPACE = 0x2A
_NO_KEYS = bytes(8)
_NO_BUTTONS = bytes(3)
_MAX_STEP = 127
_TYPOGRAPHIC = str.maketrans("\u2018\u2019\u201c\u201d\u2013\u2014\u00a0", "''\"\"-- ")


def _us_layout() -> dict[str, tuple[int, int]]:
    """Each character's modifier byte and key, from the USB HID usage tables (keyboard page)."""
    keys = {"\n": (0, 0x28), "\t": (0, 0x2B), " ": (0, 0x2C)}
    for first, plain, shifted in (
        (0x04, string.ascii_lowercase, string.ascii_uppercase),
        (0x1E, "1234567890", "!@#$%^&*()"),
        (0x2D, "-=[]\\", "_+{}|"),
        (0x33, ";'`,./", ':"~<>?'),
    ):
        for key, (lower, upper) in enumerate(zip(plain, shifted, strict=True), first):
            keys[lower], keys[upper] = (0, key), (_SHIFT, key)
    return keys


_KEYS = _us_layout()


def keyboard_reports(text: str, erase: int = 0) -> list[bytes]:
    """A press and a release for each backspace and each character.

    A character without a key becomes "?", so that a later `erase` still counts right.
    """
    strokes = [(0, _BACKSPACE)] * erase
    strokes += [_KEYS.get(character, _KEYS["?"]) for character in text.translate(_TYPOGRAPHIC)]
    presses = [struct.pack("BxB5x", modifiers, key) for modifiers, key in strokes]
    return [report for press in presses for report in (press, _NO_KEYS)]


def mouse_reports(dx: int, dy: int, buttons: int = 0) -> list[bytes]:
    """A move to the right and down, in even steps, with `buttons` (1 left, 2 right, 4 middle)."""
    steps = max(1, -(-max(abs(dx), abs(dy)) // _MAX_STEP))
    return [
        struct.pack("Bbb", buttons, (dx + step) // steps, (dy + step) // steps)
        for step in range(steps)
    ]


class _Function:
    """One gadget device. The computer fetches a report at a time, so a thread waits on it."""

    def __init__(self, name: str, path: Path, at_rest: bytes) -> None:
        self.dropped = False
        self.name = name
        self.path = path
        self._at_rest = at_rest
        self._queue: deque[bytes] = deque()
        self._lock = threading.Lock()
        self._draining = False

    def send(self, reports: list[bytes]) -> None:
        with self._lock:
            if len(self._queue) + len(reports) > MAX_QUEUED_REPORTS:
                raise StriateError(f"the USB {self.name} is too far behind: send less at a time")
            if not self._draining:
                # Opened anew each time, as the device is replaced when the gadget is bound again.
                device = self._open()
                threading.Thread(target=self._drain, args=(device,), daemon=True).start()
                self._draining = True
            self._queue += reports

    def _open(self) -> int:
        if sys.platform != "linux":
            raise StriateError(f"only a Linux edge can be a USB {self.name}: use a Raspberry Pi")
        try:
            return os.open(self.path, os.O_WRONLY | os.O_NONBLOCK)
        except OSError as error:
            raise StriateError(
                f"this edge is no USB {self.name} ({self.path}: {error.strerror}): "
                "run edge/deploy/install.sh on it with --keyboard added"
            ) from error

    def _drain(self, device: int) -> None:
        try:
            while self._write_one(device):
                continue
        except OSError:  # unplugged, and a computer lets go of an unplugged keyboard's keys
            with self._lock:
                self._drop_queue()
                self._draining = False
        finally:
            os.close(device)

    def _write_one(self, device: int) -> bool:
        """False when there is nothing left to write."""
        ready = select.select([], [device], [], STALL_S)[1]
        with self._lock:
            if not self._queue:
                self._draining = False
            elif ready:
                os.write(device, self._queue[0])
                self._queue.popleft()
            else:
                # Asleep. Text that turned up later could land in any window, but the last key
                # must still be let go, or it would repeat for ever.
                self._drop_queue()
                self._queue.append(self._at_rest)
            return self._draining

    def _drop_queue(self) -> None:
        self.dropped |= any(report != self._at_rest for report in self._queue)
        self._queue.clear()


class Hid:
    """No call waits, and nothing is opened until it is used."""

    def __init__(self, keyboard: Path = KEYBOARD, mouse: Path = MOUSE) -> None:
        self._keyboard = _Function("keyboard", keyboard, _NO_KEYS)
        self._mouse = _Function("mouse", mouse, _NO_BUTTONS)

    @property
    def present(self) -> bool:
        """Whether the gadget is set up, though a computer may not be plugged in."""
        return self._keyboard.path.exists()

    def type_text(self, text: str, erase: int = 0) -> None:
        """Press backspace `erase` times, then type `text` as on a US keyboard."""
        self._keyboard.send(keyboard_reports(text, erase))
        if missing := "".join(sorted(set(text.translate(_TYPOGRAPHIC)) - _KEYS.keys())):
            raise StriateError(f"a US keyboard has no key for {missing!r}, so '?' was typed")

    def move(self, dx: int, dy: int, buttons: int = 0) -> None:
        """Move the pointer. `buttons` stay down until a later call lets them go."""
        self._mouse.send(mouse_reports(dx, dy, buttons))

    def take_fault(self) -> str:
        """What has gone wrong since a call returned, once; empty if nothing has."""
        for function in (self._keyboard, self._mouse):
            if function.dropped:
                function.dropped = False
                return (
                    f"no computer is reading the USB {function.name}, so some input was dropped: "
                    "check the cable, and wake the computer"
                )
        return ""
