import contextlib
import errno
import io
import math
import time
from unittest.mock import patch
from xml.etree import ElementTree

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from striate.tracking.painting import store as storing
from striate.tracking.painting.picture import MOST_POINTS, Painting, Stroke, to_png, to_svg
from striate.tracking.painting.store import Store, load_picture
from striate.tracking.painting.studio import COLOURS, TOOLS, Studio
from striate_protocol.errors import StriateError
from tests import command

FORMAT_1 = (
    '{"striate_painting":1,"strokes":[{"colour":"#ff0000","width":7,"points":[[0,0],[9,5]]}]}'
)
PICTURE = Painting(1, (Stroke("#ff0000", 7, ((0, 0), (9, 5))),))
AT = {tool.name: tool.centre for tool in TOOLS}


def draw(studio, *places):
    studio.click(places[0])
    for place in places[1:]:
        studio.move(place)
    studio.click(places[-1])


def test_pen_colour_undo_and_redo():
    studio = Studio(Painting())
    studio.move((50, 50))
    assert studio.click(AT["red"]).name == "red"
    draw(studio, (0, 0), (5, 0), (100, 0), (100, 100))
    (stroke,) = studio.strokes
    assert (stroke.colour, stroke.points[:2]) == (COLOURS["red"], ((0, 0), (86, 0)))
    studio.click(AT["undo"])
    studio.click(AT["undo"])
    assert not studio.strokes
    studio.click(AT["redo"])
    assert studio.strokes == (stroke,)


def test_straight_lines_join_and_the_pen_lifts_on_the_way_to_a_tool():
    studio = Studio(Painting())
    studio.click(AT["straight"])
    draw(studio, (0, 0), (70, 90), (200, 0))
    draw(studio, (215, 10), (200, 200))
    assert [s.points for s in studio.strokes] == [((0, 0), (200, 0)), ((200, 0), (200, 200))]
    studio.click((-300, 0))
    studio.move(AT["red"])
    assert (studio.wet, len(studio.strokes)) == (None, 3)


def test_a_pause_lets_only_its_own_tool_through():
    studio = Studio(PICTURE)
    for place in AT["pause"], AT["undo"], (0, 0), AT["pause"]:
        studio.click(place)
    assert (studio.picture, studio.paused) == (PICTURE, False)


def test_a_full_picture_takes_no_more():
    studio = Studio(Painting(1, (Stroke("#ffffff", 7, ((0, 0),) * (MOST_POINTS - 2)),)))
    studio.click((0, 0))
    for x in 100, 200, 300:
        studio.move((x, 0))
    assert (studio.picture.points, "full" in studio.message) == (MOST_POINTS, True)


def test_svg_and_png_show_the_same_places():
    picture = Painting(1, (*PICTURE.strokes, Stroke("#00ff00", 22, ((-100, 300),))))
    line, dot = ElementTree.fromstring(to_svg(picture)).findall(".//{*}polyline")
    assert line.get("points") == "550.0,400.0 559.0,395.0"
    assert dot.get("points") == "450.0,100.0 450.0,100.0"
    image = Image.open(io.BytesIO(to_png(picture)))
    assert (image.getpixel((555, 397)), image.getpixel((450, 100))) == ((255, 0, 0), (0, 255, 0))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_first_format_is_carried_on(tmp_path, encoding):
    (tmp_path / "a.b.json").write_text(FORMAT_1, encoding)
    assert Store(tmp_path / "a.b").picture == Store(tmp_path / "a.b.png").picture == PICTURE


@pytest.mark.parametrize(
    ("name", "content", "complaint"),
    [
        ("a.json", FORMAT_1.replace(":1,", ":2,"), "upgrade"),
        ("a.json", FORMAT_1.replace("#ff0000", "red'/><script/>"), "no Striate painting"),
        ("a.json", '{"name": "a package"}', "no Striate painting"),
        ("a.png", "a photograph", "is there already"),
    ],
)
def test_other_files_are_left_alone(tmp_path, name, content, complaint):
    (tmp_path / name).write_text(content)
    with pytest.raises(StriateError, match=complaint):
        Store(tmp_path / "a")
    assert (tmp_path / name).read_text() == content


@given(st.integers(0, len(FORMAT_1) - 1), st.binary(max_size=4))
def test_a_damaged_painting_is_refused_or_sound(tmp_path_factory, at, damage):
    path = tmp_path_factory.getbasetemp() / "damaged.json"
    path.write_bytes(FORMAT_1[:at].encode() + damage + FORMAT_1[at + 1 :].encode())
    with contextlib.suppress(StriateError):
        assert ElementTree.fromstring(to_svg(load_picture(path))).get("width") == "1100"


def test_a_full_disk_is_reported_and_the_painting_is_saved_once_there_is_room(tmp_path):
    with Store(tmp_path / "a") as store:
        with patch.object(storing, "write_atomically", side_effect=OSError(errno.ENOSPC, "Full")):
            store.picture = PICTURE
            while not store.problem:
                time.sleep(0.01)
        assert "Full" in store.problem
    assert (store.problem, load_picture(store.json)) == ("", PICTURE)


def test_the_participant_paints_and_a_killed_painting_is_carried_on(striate, model_file, tmp_path):
    arguments = ["paint", tmp_path / "boat", "--simulate", "--headless", "--model", model_file]
    arguments += "--person", "strong"
    kept = tmp_path / "boat.json"
    with command.start("-m", "striate", *arguments) as process:
        while not (kept.exists() and (seen := load_picture(kept).strokes)):
            assert process.poll() is None
            time.sleep(0.01)
        process.kill()
    survived = load_picture(kept).strokes
    assert survived[0].points[0] == seen[0].points[0]
    assert math.dist(survived[0].points[0], (-330, -120)) < 60
    assert ElementTree.parse(tmp_path / "boat.svg").getroot().get("height") == "800"

    found = striate(*arguments, "--json")
    strokes = load_picture(kept).strokes
    assert strokes[: len(survived)] == survived
    assert found["strokes"] == len(strokes) >= len(survived) + 12
    assert len({stroke.colour for stroke in strokes}) == 5
    assert Image.open(found["png"]).size == (1100, 800)
