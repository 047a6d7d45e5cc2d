"""The mouse and the keyboard of an X server, through its XTEST extension."""

import struct
import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager

from Xlib import XK, X
from Xlib.display import Display
from Xlib.ext import xinput

from striate.bedside.computer.inputs import Button, KeyName
from striate.bedside.computer.requests import ComputerError, Pixel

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
_MOST_RUNS = 15
_TOO_VARIED = "the keyboard has too few spare keys for this text: undo, and type it in parts"


class X11Input:
    def __init__(self) -> None:
        # Esc is read on the frame loop, and all else is sent from another thread.
        self._server, self._listening = Display(), Display()
        if not all(map(self._server.has_extension, ("XTEST", xinput.extname))):
            raise ComputerError("the X server lacks XTEST or XInput: turn these extensions on")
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

    @contextmanager
    def typing(self, text: str) -> Iterator[None]:
        """A character that the keyboard lacks is put on a spare key for the time."""
        server, info = self._server, self._server.display.info
        first, state = info.min_keycode, server.screen().root.query_pointer().mask
        rows = dict(
            enumerate(server.get_keyboard_mapping(first, info.max_keycode - first + 1), first)
        )
        spare = [code for code, row in rows.items() if not any(row)]
        own = {row[shift]: (code, shift) for shift in (1, 0) for code, row in rows.items()}
        if state & _OTHER_LAYOUT:
            own = {XK.XK_Return: own[XK.XK_Return]}
        caps_lock = [(server.keysym_to_keycode(XK.XK_Caps_Lock), 0)] * bool(state & X.LockMask)
        runs, lent = _runs(list(map(_keysym, text)), own, 2 * len(spare)), set[int]()
        try:
            for keysyms in runs:
                time.sleep(_REMAP_S * bool(lent))
                keys, lacking = own.copy(), sorted(set(keysyms) - set(own))
                for code, start in zip(spare, range(0, len(lacking), 2), strict=False):
                    pair = (lacking[start : start + 2] * 2)[:2]
                    server.change_keyboard_mapping(code, [pair])
                    keys |= {pair[1]: (code, 1), pair[0]: (code, 0)}
                    lent.add(code)
                server.sync()
                time.sleep(_REMAP_S * bool(lacking))
                for code, shift in *caps_lock, *map(keys.__getitem__, keysyms), *caps_lock:
                    self._tap(code, shift)
            yield
        finally:
            for code in lent:
                server.change_keyboard_mapping(code, [(X.NoSymbol, X.NoSymbol)])
            server.sync()

    def escaped(self) -> bool:
        events = [self._listening.next_event() for _ in range(self._listening.pending_events())]
        raw = (event.data for event in events if getattr(event, "evtype", 0) == xinput.RawKeyPress)
        codes = [struct.unpack_from("=HII", data)[2] for data in raw]
        return self._listening.keysym_to_keycode(XK.XK_Escape) in codes

    def close(self) -> None:
        self._server.close()
        self._listening.close()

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


def _runs(keysyms: list[int], own: Collection[int], room: int) -> list[list[int]]:
    """Each has at most `room` different keysyms beside the keyboard's `own`."""
    runs: list[list[int]] = [[]]
    lacking: set[int] = set()
    for keysym in keysyms:
        if keysym not in own and len(lacking := lacking | {keysym}) > room:
            runs.append([])
            lacking = {keysym}
        runs[-1].append(keysym)
    if len(runs) > _MOST_RUNS or len(lacking) > room:
        raise ComputerError(_TOO_VARIED)
    return runs


def _keysym(character: str) -> int:
    if character == "\n":
        return int(XK.XK_Return)
    return ord(character) + _UNICODE * (ord(character) > 0xFF)
