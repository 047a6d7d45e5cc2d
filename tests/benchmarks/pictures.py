"""Draws the manual's pictures.

python -m tests.benchmarks.pictures docs/images [boards] [cursor] [tutorials] [electrodes] [demo]
"""

import os
import shutil
import sys
import tempfile
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace

import mne
from PIL import Image

from striate.bedside.boards.catalogue import load_layout
from striate.bedside.writing.draft import Draft
from striate.bedside.writing.keyboard import Keyboard
from striate.bedside.writing.view import KeyboardView
from striate.language import ENGLISH, Predictor, built_in_lexicon
from striate.language.phrases import FIRST_PHRASES
from striate.session.frame_loop import Stopped
from striate.simulation import Participant, simulate_recording
from striate.tracking.calibrating import train_tracking
from striate.tracking.cursor import Cursor
from striate.tracking.painting import app, studio
from striate.tracking.painting.picture import Painting
from striate.tracking.snake import view
from striate.tracking.snake.app import play
from striate.tracking.snake.game import Game, way_to_food
from striate.tracking.stimulus import tracking_paradigm
from tests.benchmarks.moving_picture import film
from tests.host.bedside.boards.open_boards import files, write_obz
from tests.host.display.readback import offscreen
from tests.host.session.stage import Stage
from tests.manual import TUTORIALS, follow

PANEL_PX, GAP_PX = (640, 384), 4


def drawn(window, frame):
    window.show(frame)
    return Image.fromarray(window.screenshot())


def board(window, layout, text="", step=None):
    own = KeyboardView(layout, window.refresh_hz, window.screen, 1.0)
    keyboard = Keyboard(ENGLISH, Predictor(built_in_lexicon(ENGLISH)), FIRST_PHRASES, text=text)
    shapes = *own.show_keys(layout.keypad(keyboard).board().keys), *own.message_bar(Draft(text))
    return drawn(window, own.frame(step, extra=shapes))


def four(panels):
    width, height = (side + GAP_PX for side in PANEL_PX)
    sheet = Image.new("RGB", (2 * width - GAP_PX, 2 * height - GAP_PX), "white")
    for number, panel in enumerate(panels):
        sheet.paste(panel, (number % 2 * width, number // 2 * height))
    return sheet


def last_flicker(model, field_px, dwell_s, run):
    stage = Stage(session=1)
    stage.loop.edge.upload(model, 60)
    with suppress(Stopped):
        run(Cursor(stage.loop, model, field_px, dwell_s))
    return next(frame for frame in reversed(stage.display.frames) if frame.flickering)


def painting(cursor):
    store = SimpleNamespace(picture=Painting(), json=Path("boat"), problem="")
    store.png = store.svg = store.json

    def export():
        raise Stopped

    store.export = export
    app.paint(cursor, store)


def snake(cursor):
    game = Game(1)
    while game.score < 9:
        game.move(way_to_food(game))
    play(cursor, game, game.score, game.moves + 3)


def boards(folder, scratch):
    with offscreen(PANEL_PX) as window:
        names = "needs", "yes-no", str(write_obz(Path(scratch, "ward.obz"), files()))
        panels = [board(window, load_layout("two-step"), "I need s")]
        panels += [board(window, load_layout(name)) for name in names]
        four(panels).save(folder / "bedside-boards.png", optimize=True)
        lights = "standard", "gentle", "burst", "textured"
        lit = [board(window, load_layout("keyboard", light), step=18) for light in lights]
        four(lit).save(folder / "bedside-lights.png", optimize=True)


def cursor(folder, scratch):
    person = Participant(person="strong")
    model = train_tracking(simulate_recording(tracking_paradigm("default"), person, 2))
    with offscreen((1280, 720)) as window:
        for name, *how in (
            ("paint", studio.FIELD_PX, 1.0, painting),
            ("snake", view.FIELD_PX, None, snake),
        ):
            drawn(window, last_flicker(model, *how)).save(folder / f"{name}.png", optimize=True)


def tutorials(folder, scratch):
    for page, picture in ("recording-to-report", "windows.png"), ("extending", "drinks.png"):
        follow(TUTORIALS / f"{page}.md", scratch)
        shutil.copy(scratch / picture, folder)


def electrodes(folder, scratch):
    names = ["O1", "Oz", "O2", "PO3", "POz", "PO4", "PO7", "PO8"]
    info = mne.create_info(names, 250, "eeg").set_montage("spherical_1005")
    figure = mne.viz.plot_sensors(info, show_names=True, show=False, sphere=0.095)
    figure.savefig(folder / "electrodes.png", dpi=70, bbox_inches="tight")


def demo(folder, scratch):
    film(folder / "demo.gif", scratch)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (boards, cursor, tutorials, electrodes, demo)}
    for name in sys.argv[2:] or parts:
        with tempfile.TemporaryDirectory() as scratch:
            os.environ["STRIATE_HOME"] = scratch
            parts[name](Path(sys.argv[1]), Path(scratch))
