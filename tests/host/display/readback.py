"""Compares drawn pixels with the luminance table. As a program: every paradigm, as JSON."""

import json
import sys
from contextlib import closing

import numpy as np

from striate.display import DisplaySettings, Frame, SpellerView, open_display
from striate.paradigms import PARADIGMS, load_paradigm
from striate_protocol.clock import VirtualClock


def offscreen(size_px=(800, 480), **settings):
    """Only Linux draws off screen; elsewhere it is a window."""
    settings |= {"offscreen": sys.platform == "linux", "fullscreen": False, "allow_unlocked": True}
    settings = DisplaySettings(size_px=size_px, **settings)
    return closing(open_display(settings, VirtualClock()))


def pixels_at(picture, points_deg, canvas_deg):
    rows, columns, _ = picture.shape
    x, y = np.transpose(points_deg) * min(columns / canvas_deg[0], rows / canvas_deg[1])
    return picture[(rows / 2 - y).astype(int), (columns / 2 + x).astype(int)].astype(float)


def worst_error_steps(display, paradigm, steps):
    """Over every quad, read near a corner where no label lies."""
    view, patches = SpellerView(paradigm, display.refresh_hz, display.screen), paradigm.patches
    points = 0.91 * patches.quads_deg[:, 0] + 0.09 * patches.quads_deg[:, 2]
    errors = []
    for step, row in zip(steps, paradigm.luminance(display.refresh_hz, steps), strict=True):
        display.show(view.frame(int(step), text="typed", status="status"))
        expected = (255 * row[:, None] * patches.tints)[patches.owners]
        errors.append(abs(pixels_at(display.screenshot(), points, view.canvas_deg) - expected))
    return float(np.max(errors))


def labelled_targets(display, paradigm):
    """How many keys show something brighter than their resting grey."""
    view = SpellerView(paradigm, display.refresh_hz, display.screen)
    display.show(view.frame())
    picture = display.screenshot()
    grid = np.stack(np.meshgrid(*2 * [np.linspace(-0.45, 0.45, 50)]), axis=-1).reshape(-1, 2)
    return sum(
        bool(pixels_at(picture, key.gaze_deg + grid * key.size_deg, view.canvas_deg).max() > 120)
        for key in paradigm.targets
    )


def tracking_error_steps(display, step=3):
    """The eight sectors, moved off centre with the cursor."""
    paradigm, offset = load_paradigm("tracking"), (3, -2)
    (row,) = paradigm.luminance(display.refresh_hz, np.array([step]))
    frame = Frame(paradigm.patches, row, offset_deg=offset, field_deg=(20, 20))
    display.show(frame)
    angles = np.arange(8) * np.pi / 4
    points = offset + 5 * np.column_stack([np.cos(angles), np.sin(angles)])
    expected = 255 * row[:, None] * paradigm.patches.tints
    return float(abs(pixels_at(display.screenshot(), points, frame.canvas_deg) - expected).max())


def survey():
    with offscreen() as display:
        paradigms = [load_paradigm(name) for name in PARADIGMS]
        return {
            "api": display.api,
            "error_steps": max(
                tracking_error_steps(display),
                *(worst_error_steps(display, p, np.arange(4)) for p in paradigms),
            ),
            "blank_keys": sum(len(p.targets) - labelled_targets(display, p) for p in paradigms),
        }


if __name__ == "__main__":
    print(json.dumps(survey()))
