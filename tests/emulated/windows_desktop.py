"""Run by windows.sh under Wine: the speller's real window clicks and types into another program.

The selections are scripted. The picture, the stepping aside, the mouse and the keys are real.
"""

import subprocess
import sys
import threading
from contextlib import closing

import numpy as np

from striate.bedside.boards.catalogue import load_layout
from striate.bedside.computer.service import ComputerService
from striate.bedside.console import CarerConsole
from striate.bedside.worker import Worker
from striate.bedside.writing.keyboard import Keyboard
from striate.bedside.writing.keys import Action
from striate.display import DisplaySettings, Frame, open_display
from striate.language import ENGLISH
from striate.session.person import RealPerson
from tests.host.bedside.computer.browsing import LINK, found
from tests.host.bedside.computer.desk import Desk
from tests.host.bedside.ward import SilentVoice

OTHER_PROGRAM = f"""
from ctypes import byref, windll, wintypes
user, message, button = windll.user32, wintypes.MSG(), wintypes.RECT(250, 100, 274, 124)
VISIBLE_POPUP, CHARACTER, TIMER, BUTTON_DOWN = 0x90000000, 0x102, 0x113, 0x201
window = user.CreateWindowExW(0, "EDIT", "", VISIBLE_POPUP, 300, 200, 400, 300, *[None] * 4)
brush = windll.gdi32.CreateSolidBrush(wintypes.RGB{LINK})
user.SetForegroundWindow(window)
user.SetTimer(window, 1, 50, None)
print("ready", flush=True)
while user.GetMessageW(byref(message), None, 0, 0):
    user.TranslateMessage(byref(message))
    user.DispatchMessageW(byref(message))
    if message.message == TIMER:
        user.FillRect(context := user.GetDC(window), byref(button), brush)
        user.ReleaseDC(window, context)
    elif message.message == CHARACTER:
        print(message.wParam, flush=True)
    elif message.message == BUTTON_DOWN:
        y, x = divmod(message.lParam, 0x10000)
        print("click" if user.PtInRect(byref(button), wintypes.POINT(x, y)) else "miss", flush=True)
"""
TEXT = "Hi, ¿sí? да 水 पानी ماء"


class RealDesk(Desk):
    def __init__(self, window):
        self.console = CarerConsole(window, RealPerson(), SilentVoice(), Worker(), print)
        self.service = ComputerService(self.console, load_layout())
        self.console.controller.tick = lambda *_: None  # the script and the window have two clocks
        keyboard = Keyboard(ENGLISH, None, text=TEXT)
        super().__init__(keyboard=keyboard, controller=self.console.controller)

    def serve(self, request):
        self.service.serve(request)
        self.console.hold(Frame(), 0.1)


def main():
    command, heard = [sys.executable, "-c", OTHER_PROGRAM], []
    with subprocess.Popen(
        command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, text=True
    ) as other:
        try:
            assert other.stdout.readline() == "ready\n"
            threading.Thread(
                target=lambda: heard.extend(map(str.strip, other.stdout)), daemon=True
            ).start()
            with closing(open_display(DisplaySettings(allow_unlocked=True))) as window:
                desk = RealDesk(window)
                target = found(np.asarray(desk.page.shot.image), LINK)
                desk.aim(target.left, target.top)
                desk.use(Action.CLICK, Action.TYPE, Action.SEND)
                assert window.exposure() == (True, False), window.exposure()
                assert heard == ["click", *(str(ord(own)) for own in TEXT)], heard

                from pynput import keyboard

                keyboard.Controller().tap(keyboard.Key.esc)
                desk.console._pause = lambda: heard.append("paused")
                desk.console.hold(Frame(), 1.0)
                assert "paused" in heard
                desk.use(Action.SPELLER)
                desk.console.hold(Frame(), 1.0)
                assert window.exposure() == (True, True), window.exposure()
                desk.service.close()
        finally:
            other.kill()
    print(
        "A click and text reach another program, Esc is heard from there, and the speller returns."
    )


if __name__ == "__main__":
    main()
