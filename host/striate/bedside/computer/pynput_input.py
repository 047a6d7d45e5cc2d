"""The mouse and the keyboard of Windows and macOS."""

from pynput import keyboard, mouse

from striate.bedside.computer.inputs import Button, KeyName
from striate.bedside.computer.requests import Pixel


class PynputInput:
    def __init__(self) -> None:
        self._mouse, self._keyboard = mouse.Controller(), keyboard.Controller()
        self._escapes = self._reported = 0
        self._listener = keyboard.Listener(on_press=self._hear)
        self._listener.start()

    def move(self, at: Pixel) -> None:
        self._mouse.position = at

    def button(self, button: Button, down: bool) -> None:
        (self._mouse.press if down else self._mouse.release)(mouse.Button[button])

    def scroll(self, notches: int) -> None:
        self._mouse.scroll(0, notches)

    def key(self, name: KeyName, down: bool) -> None:
        self._keyboard.touch(name if len(name) == 1 else keyboard.Key[name], down)

    def type(self, text: str) -> None:
        self._keyboard.type(text)

    def escaped(self) -> bool:
        before, self._reported = self._reported, self._escapes
        return self._reported > before

    def close(self) -> None:
        self._listener.stop()

    def _hear(self, key: object) -> None:
        self._escapes += key == keyboard.Key.esc
