"""A simulated person at a real desktop: a window manager, and Chromium on a local page.

Run it under an X server of its own, with a calibrated profile in STRIATE_HOME:

    xvfb-run -s "-screen 0 1280x720x24" python -m tests.host.bedside.computer.browsing [FOLDER]

It prints what the server received and what was spoken. FOLDER gets pictures of the screen.
"""

import json
import subprocess
import sys
import tempfile
import threading
import time
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import parse_qs

import mss
import numpy as np
from PIL import Image

from striate.bedside.computer import desktop
from striate.bedside.computer.inputs import open_input
from striate.bedside.computer.requests import DesktopRequest
from striate.bedside.computer.zoom import View
from striate.bedside.rehearsing.clicker import way_to_target
from striate.bedside.rehearsing.gaze import way_from_any_page
from striate.bedside.writing.keys import Action, Key
from striate.display import DisplaySettings, open_display
from tests.host.bedside.ward import Steered, Ward

SENTENCE, SPOKEN = "Please come on Sunday.", "Thank you."
LINK, FIELD, BUTTON = (0, 70, 201), (255, 249, 196), (0, 121, 61)
"""The person finds each thing in the picture by its colour."""
_TEXT = "<p>The garden is quiet today, and the first tulips are out beside the gate.</p>"
PAGES = {
    "/": f"<h1>Family news</h1>{_TEXT * 4}<a href=/write style='color:white;padding:4px 8px;"
    f"background:rgb{LINK}'>Write to us</a>{_TEXT * 4}",
    "/write": f"<h1>Write to us</h1><div style='height:100vh'>{_TEXT * 12}</div>"
    f"<form method=post action=/sent><input name=text style='background:rgb{FIELD};width:300px;"
    f"height:26px' autocomplete=off> <button style='background:rgb{BUTTON};color:white;border:0;"
    "height:30px'>Send</button></form>",
    "/sent": f"""<h1>Sent</h1><textarea rows=9 cols=70 style='background:rgb{FIELD}'></textarea>
    <script>const tell = (path, body) => fetch(path, {{method: "POST", body}});
    for (const kind of ["dblclick", "contextmenu", "mousedown", "mouseup"])
        addEventListener(kind, e => tell("/mouse", `${{kind}}=${{e.screenX}},${{e.screenY}}`));
    addEventListener("keyup", e => e.key == "Enter"
        && tell("/typed", new URLSearchParams({{text: e.target.value}})));</script>""",
}
SCRIPTS = "Hi, Ñß œ да 水 पानी ماء"
QUIET_CHROMIUM = [
    "--no-sandbox",
    "--no-first-run",
    "--disable-gpu",
    "--disable-background-networking",
    "--disable-sync",
    "--disable-component-update",
    "--disable-extensions",
    "--no-pings",
    "--no-proxy-server",
    "--test-type",
    "--password-store=basic",
    "--disable-smooth-scrolling",
    "--start-maximized",
]


@contextmanager
def serving(pages):
    """Gives the address, and a list of each request's path and form."""
    received = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            form = self.rfile.read(int(self.headers.get("Content-Length", 0))).decode()
            if self.path != "/favicon.ico":
                received.append([self.path, parse_qs(form)])
            self.send_response(200)
            self.send_header("Content-Type", "text/html; charset=utf-8")
            self.end_headers()
            body = pages.get(self.path, "")
            self.wfile.write(f"<!doctype html><body style='font:16px sans-serif'>{body}".encode())

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/", received
        server.shutdown()


def until(condition, limit_s=120):
    deadline_s = time.monotonic() + limit_s
    while not (met := condition()):
        assert time.monotonic() < deadline_s, condition
        time.sleep(0.2)
    return met


@contextmanager
def running(*command):
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        yield
    finally:
        process.terminate()
        process.wait()


@contextmanager
def browser(address):
    """Under a window manager. No name resolves, so it can reach nothing but that address."""
    nowhere = "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder, running("openbox"):
        until(
            lambda: (
                not subprocess.run(["xdotool", "get_num_desktops"], capture_output=True).returncode
            )
        )
        with running("chromium", *QUIET_CHROMIUM, nowhere, f"--user-data-dir={folder}", address):
            yield


def found(pixels, colour):
    """The box of that colour in (rows, columns, 3) pixels; None if there is none."""
    rows, columns = np.nonzero(
        (pixels[..., 0] == colour[0])
        & (pixels[..., 1] == colour[1])
        & (pixels[..., 2] == colour[2])
    )
    if len(rows) < 100:
        return None
    return View(columns.min(), rows.min(), np.ptp(columns) + 1, np.ptp(rows) + 1)


def on_screen():
    with mss.MSS() as screens:
        return np.asarray(screens.grab(screens.monitors[0]))[..., 2::-1]


class DesktopWard(Ward):
    """Its window is real, but only gets a frame now and then: time is the virtual clock's."""

    def __init__(self, window, folder=None):
        super().__init__(Steered(0, ()), window.screen)
        self.window, self.folder = window, folder
        self.acted = []
        self.patient.pressed = lambda key, turn: self.acted.append(key.action)

    def exposure(self):
        return self.window.exposure()

    def come_forward(self):
        self.window.come_forward()
        until(lambda: all(self.window.exposure()) or self.window.come_forward())

    def step_back(self):
        self.window.step_back()

    def area(self):
        return self.window.area()

    def step_aside(self):
        self.window.step_aside()

    def hover(self):
        self.window.hover()

    def keys(self):
        if round(60 * self.now_s) % 30 == 0:
            self.press(*self.window.keys())
        return super().keys()

    def picture(self, name):
        if self.folder:
            for _ in range(2):
                self.window.show(self.frame)
            Image.fromarray(on_screen()).save(self.folder / f"{name}.png")

    def aim(self, place_on, action, limit_s=200):
        """Look where `place_on(turn)` says, until a key with that action has acted."""
        self.acted.clear()
        turn = ()
        for _ in self.wait(limit_s):
            if action in self.acted:
                yield
                return
            if turn is not self.turn:
                turn, board = self.turn, self.console.controller.scene().turn.board
                layout = getattr(board, "layout", self.patient.profile.layout)
                place = place_on(turn) if turn else layout.wake_key
                self.console.cue(layout.paradigm.targets[place])
                yield
                self.picture(f"{self.now_s:04.0f}-{action.name.lower()}")
            yield
        raise AssertionError(f"no {action} in {limit_s} s; the screen has {self.text!r}")

    def use(self, action):
        yield from self.aim(lambda turn: way_from_any_page(Key(action), turn.board), action)

    def sees(self, colour):
        return found(np.asarray(self.turn.board.shot.image), colour)

    def click(self, colour, action=Action.CLICK):
        target = self.sees(colour)
        yield from self.aim(lambda turn: way_to_target(turn.board, target, action), action)

    def write(self, message, action):
        def place_on(turn):
            keys = [
                Key(Action.SPEAK) if own.action is Action.SEND else own for own in turn.board.keys
            ]
            board = replace(turn.board, keys=tuple(keys))
            return self.patient._typist.aim(replace(turn, board=board), message)

        yield from self.aim(place_on, action)


def visit(ward, received):
    yield from ward.second_use()
    yield from ward.use(Action.COMPUTER)
    yield from ward.click(LINK)
    until(lambda: len(received) > 1)
    yield from ward.use(Action.REFRESH)
    assert not ward.sees(FIELD)
    for _ in range(3):
        if not ward.sees(BUTTON):
            yield from ward.use(Action.SCROLL_DOWN)
    yield from ward.click(FIELD)
    yield from ward.use(Action.TYPE)
    yield from ward.write(SENTENCE, Action.SEND)
    yield from ward.click(BUTTON)
    until(lambda: len(received) > 2)
    assert ward.window.exposure() == (True, False)

    subprocess.run(["xdotool", "key", "Escape"], check=True)
    yield from ward.until(lambda: "Paused" in ward.text or time.sleep(0.01))
    yield from ward.wait(0.1)
    assert ward.window.exposure() == (True, True)
    yield from ward.answer("Paused", "enter")
    yield from ward.use(Action.SPELLER)
    yield from ward.aim(lambda turn: ward.patient._typist.aim(turn, SPOKEN), Action.ENDING)
    assert ward.window.exposure() == (True, True)


def by_hand(window, received):
    """The requests that the visit had no need of, straight to the desktop."""
    hands, (monitor,) = open_input(), desktop.monitors()

    def ask(action, *places, **more):
        return desktop.carry_out(DesktopRequest(action, *places, **more), monitor, hands)

    def arrives(path, **form):
        until(lambda: [path, {name: [value] for name, value in form.items()}] in received)

    window.step_aside()
    x, y = until(lambda: found(on_screen(), FIELD)).middle(monitor)
    ask(Action.DROP, (x + 90, y + 20), (x, y))
    arrives("/mouse", mousedown=f"{x},{y}")
    arrives("/mouse", mouseup=f"{x + 90},{y + 20}")
    ask(Action.SEND, text=SCRIPTS + " wrong x")
    for action in Action.DELETE, Action.DELETE_WORD:
        ask(action)
    seen = ask(Action.SEND, text="\n")
    arrives("/typed", text=SCRIPTS + " \n")

    ask(Action.RIGHT_CLICK, (x, y))
    arrives("/mouse", contextmenu=f"{x},{y}")
    until(lambda: tuple(on_screen()[y + 9, x + 40]) != FIELD)
    window.hover()
    assert window.exposure() == (True, False), "the menu lies over the speller"
    window.step_aside()
    assert ask(Action.CLICK, (x + 40, y + 9), seen=seen).refused, "the menu has closed"
    ask(Action.CLICK, (x - 60, y))
    ask(Action.DOUBLE_CLICK, (x - 99, y))
    arrives("/mouse", dblclick=f"{x - 99},{y}")

    ask(Action.GO_BACK)
    until(lambda: found(on_screen(), BUTTON))
    with running("xev", "-geometry", "1200x700"):
        until(lambda: not found(on_screen(), BUTTON))
        ask(Action.NEXT_WINDOW)
        until(lambda: found(on_screen(), BUTTON))


def main(folder=None):
    with ExitStack() as stack:
        address, received = stack.enter_context(serving(PAGES))
        stack.enter_context(browser(address))
        until(lambda: found(on_screen(), LINK))
        window = open_display(DisplaySettings(allow_unlocked=True))
        stack.callback(window.close)
        ward = DesktopWard(window, folder and Path(folder))
        ward.run(lambda ward: visit(ward, received), changes={"computer": True})
        result = {"received": received[:], "said": ward.summary.said, "tones": ward.voice.tones}
        by_hand(window, received)
    print(json.dumps(result | {"seconds": ward.summary.seconds}))


if __name__ == "__main__":
    main(*sys.argv[1:])
