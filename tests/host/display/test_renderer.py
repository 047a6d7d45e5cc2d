import json
from dataclasses import replace

import numpy as np
import pytest
from PIL import Image as Picture

from striate.display import Box, Disc, Frame, Group, Image, Line, Text
from striate.paradigms import Patches, load_paradigm
from tests import command
from tests.host.display.readback import offscreen, pixels_at, survey, worst_error_steps

CANVAS = (40, 24)


@pytest.fixture
def draw():
    with offscreen(photodiode=True) as display:

        def picture(frame):
            display.show(replace(frame, canvas_deg=CANVAS))
            return display.screenshot()

        yield picture


def ink_bounds(picture):
    rows, columns = np.nonzero(picture.any(axis=2))
    return columns.min(), rows.min(), columns.max() + 1, rows.max() + 1


def test_every_paradigm_matches_its_luminance_table():
    found = survey()
    assert (found["api"], found["blank_keys"]) == ("OpenGL 3.3", 0)
    assert found["error_steps"] <= 0.51


def test_every_paradigm_draws_on_opengl_es(monkeypatch):
    monkeypatch.setenv("MESA_GL_VERSION_OVERRIDE", "3.1")
    monkeypatch.setenv("MESA_GLES_VERSION_OVERRIDE", "3.1")
    found = json.loads(command.output("-m", "tests.host.display.readback"))
    assert (found["api"], found["blank_keys"]) == ("OpenGL ES 3.1", 0)
    assert found["error_steps"] <= 0.51


def test_a_whole_trial_at_full_size():
    with offscreen((1920, 1080)) as display:
        assert worst_error_steps(display, load_paradigm("jfpm40"), np.arange(0, 60, 5)) <= 0.51


def test_sectors_move_with_the_offset_and_stay_in_the_field(draw):
    luminance = np.arange(1, 9) / 16
    frame = Frame(Patches.sectors(8, 30, 1), luminance, offset_deg=(3, -2), field_deg=(20, 18))
    picture, angles = draw(frame), np.arange(8) * np.pi / 4
    points = (3, -2) + 4 * np.stack([np.cos(angles), np.sin(angles)], axis=1)
    np.testing.assert_allclose(pixels_at(picture, points, CANVAS)[:, 0], 255 * luminance, atol=0.5)
    assert not pixels_at(picture, [(3, -2)], CANVAS).any()
    assert ink_bounds(picture) == (200, 60, 600, 420)


def test_shapes_are_layered_and_blended(draw):
    pixels = np.zeros((8, 8, 4), np.uint8)
    pixels[:4] = 0, 255, 0, 255
    frame = Frame(
        Patches.rectangles([(0, 0)], 4),
        np.ones(1),
        underlay=(Box((0, 0), (30, 20), (0, 0, 200)),),
        overlay=(
            Group((Disc((0, 0), 1, (0, 0, 0, 128)), Group((Image(pixels, (8, 0), (4, 4)),)))),
            Line((-10, -5), (-6, -1), 0.5, (255, 0, 0)),
            Disc((0, 6), 2, (9, 9, 9), outline_deg=0.5),
        ),
    )
    expected = {
        (0, 0): [127] * 3,
        (1.5, 1.5): [255] * 3,
        (8, 1): [0, 255, 0],
        (8, -1): [0, 0, 200],
        (-7, -2): [255, 0, 0],
        (-7, -4): [0, 0, 200],
        (0, 6): [0, 0, 200],
        (0, 7.75): [9] * 3,
    }
    assert pixels_at(draw(frame), list(expected), CANVAS).tolist() == list(expected.values())


@pytest.mark.parametrize("overflow", ["shrink", "wrap", "tail"])
@pytest.mark.parametrize("text", ["some words " * 8, "W" * 1000], ids=["words", "endless"])
def test_text_keeps_to_its_width(draw, overflow, text):
    shape = Text(text, (0, 0), width_deg=20, overflow=overflow)
    left, top, right, bottom = ink_bounds(draw(Frame(overlay=(shape,))))
    assert 197 <= left < 260
    assert 540 < right <= 603
    assert (bottom - top > 40) == (overflow == "wrap")


def test_text_is_intact_after_the_atlas_has_overflowed(draw):
    kept = Frame(overlay=(Group((Text("label", (0, 5)),)), Text("line", (0, 0))))
    before = draw(kept)
    for number in range(12):
        draw(Frame(overlay=(Text(f"W{number}W", (0, 0), 25),)))
        np.testing.assert_array_equal(draw(kept), before)
    assert before.any()


def test_the_photodiode_patch_lights_at_an_onset(draw):
    assert not draw(Frame()).any()
    assert ink_bounds(draw(Frame(onset=True))) == (0, 446, 34, 480)


def test_preview(striate, tmp_path):
    path = tmp_path / "board.png"
    result = striate("preview", "mosaic112", "--size", "800x480", "-o", path, "--json")
    assert (result["targets"], Picture.open(path).size) == (112, (800, 480))
    assert result["scale"] < 1
    assert not result["flicker"]["within_guidelines"]


def test_without_opengl_there_is_a_message(striate, monkeypatch, tmp_path):
    monkeypatch.setenv("MESA_GL_VERSION_OVERRIDE", "2.1")
    monkeypatch.setenv("MESA_GLES_VERSION_OVERRIDE", "2.0")
    assert "cannot draw" in striate("preview", "jfpm40", "-o", tmp_path / "x.png", fails=True)
