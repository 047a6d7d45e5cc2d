"""The mouse and the keyboard of an X server, through its XTEST extension."""

import struct
import time
from collections.abc import Mapping, Sequence

from Xlib import XK, X, Xatom
from Xlib.display import Display
from Xlib.ext import xinput

from striate.bedside.computer.inputs import Button, KeyName
from striate.bedside.computer.requests import ComputerError, Pixel
from striate.bedside.computer.spare_keys import Pair, remapped, runs

_BUTTONS = {"left": 1, "right": 3}
_WHEEL_UP, _WHEEL_DOWN = 4, 5
_KEYSYMS = {
    "alt": XK.XK_Alt_L, "ctrl": XK.XK_Control_L, "shift": XK.XK_Shift_L, "tab": XK.XK_Tab,
    "left": XK.XK_Left, "backspace": XK.XK_BackSpace,
}  # fmt: skip
_UNICODE = 0x01000000
_OTHER_LAYOUT = 3 << 13
_REMAP_S = 0.4
"""Before a key gets another character, for programs to read what it typed; and after, for them to
learn of the change."""


class X11Input:
    def __init__(self) -> None:
        # Esc is read on the frame loop, and all else is sent from another thread.
        self._server, self._listening = Display(), Display()
        if not all(map(self._server.has_extension, ("XTEST", xinput.extname))):
            raise ComputerError("the X server lacks XTEST or XInput: turn these extensions on")
        self._root = self._server.screen().root
        self._lent = self._server.intern_atom("_STRIATE_LENT_KEYS")
        # From version 2.1 on, raw keys come even while a menu has grabbed the keyboard.
        opcode = self._listening.display.get_extension_major(xinput.extname)
        xinput.XIQueryVersion(
            display=self._listening.display, opcode=opcode, major_version=2, minor_version=2
        )
        wanted = [(xinput.AllMasterDevices, xinput.RawKeyPressMask)]
        self._listening.screen().root.xinput_select_events(wanted)
        self._listening.sync()

    def move(self, at: Pixel) -> None:
        self._send(X.MotionNotify, x=at[0], y=at[1])

    def button(self, button: Button, down: bool) -> None:
        self._send(X.ButtonPress if down else X.ButtonRelease, detail=_BUTTONS[button])

    def scroll(self, notches: int) -> None:
        for kind in (X.ButtonPress, X.ButtonRelease) * abs(notches):
            self._send(kind, detail=_WHEEL_UP if notches > 0 else _WHEEL_DOWN)

    def key(self, name: KeyName, down: bool) -> None:
        code = self._server.keysym_to_keycode(_KEYSYMS[name])
        self._send(X.KeyPress if down else X.KeyRelease, detail=code)

    def type(self, text: str) -> None:
        """A character that the keyboard lacks is put on a spare key, and left there for the next
        time, since every change keeps the window manager busy.
        """
        server, info = self._server, self._server.display.info
        first, state = info.min_keycode, self._root.query_pointer().mask
        mapping = server.get_keyboard_mapping(first, info.max_keycode - first + 1)
        rows, noted = dict(enumerate(mapping, first)), self._lent_keys()
        spare = {c: (row[0], row[1]) for c, row in rows.items() if c in noted or not any(row)}
        own = _places({code: row for code, row in rows.items() if code not in spare})
        if state & _OTHER_LAYOUT:
            own = {XK.XK_Return: own[XK.XK_Return]}
        caps_lock = [(server.keysym_to_keycode(XK.XK_Caps_Lock), 0)] * bool(state & X.LockMask)
        for number, keysyms in enumerate(runs(list(map(_keysym, text)), own, 2 * len(spare))):
            if changes := remapped(spare, set(keysyms) - set(own)):
                time.sleep(_REMAP_S * bool(number))
                self._lend(changes)
                time.sleep(_REMAP_S)
            keys = _places(spare := spare | changes) | own
            for code, shift in *caps_lock, *map(keys.__getitem__, keysyms), *caps_lock:
                self._tap(code, shift)

    def escaped(self) -> bool:
        events = [self._listening.next_event() for _ in range(self._listening.pending_events())]
        raw = (event.data for event in events if getattr(event, "evtype", 0) == xinput.RawKeyPress)
        codes = [struct.unpack_from("=HII", data)[2] for data in raw]
        return self._listening.keysym_to_keycode(XK.XK_Escape) in codes

    def close(self) -> None:
        self._lend(dict.fromkeys(self._lent_keys(), (X.NoSymbol, X.NoSymbol)))
        self._root.delete_property(self._lent)
        self._server.close()
        self._listening.close()

    def _lent_keys(self) -> list[int]:
        noted = self._root.get_full_property(self._lent, Xatom.CARDINAL)
        return list(noted.value) if noted else []

    def _lend(self, pairs: Mapping[int, Pair]) -> None:
        """The server keeps a note of them, so that they are found again after a crash."""
        self._root.change_property(self._lent, Xatom.CARDINAL, 32, [*{*self._lent_keys(), *pairs}])
        for code, pair in pairs.items():
            self._server.change_keyboard_mapping(code, [pair])
        self._server.sync()

    def _tap(self, code: int, shift: int) -> None:
        """In one message, since a key that is held while this thread waits would repeat."""
        codes = [self._server.keysym_to_keycode(XK.XK_Shift_L)] * shift + [code]
        for kind, order in (X.KeyPress, codes), (X.KeyRelease, codes[::-1]):
            for own in order:
                self._server.xtest_fake_input(kind, own)
        self._server.sync()

    def _send(self, kind: int, **fields: int) -> None:
        self._server.xtest_fake_input(kind, **fields)
        self._server.sync()


def _places(rows: Mapping[int, Sequence[int]]) -> dict[int, tuple[int, int]]:
    """The key of each keysym, and whether it takes Shift."""
    return {row[shift]: (code, shift) for shift in (1, 0) for code, row in rows.items()}


def _keysym(character: str) -> int:
    if character == "\n":
        return int(XK.XK_Return)
    return ord(character) + _UNICODE * (ord(character) > 0xFF)
