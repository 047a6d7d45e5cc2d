import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from PIL import ImageDraw

from striate.bedside.boards.catalogue import load_layout
from striate.bedside.computer.board import REGIONS, desktop_layout
from striate.bedside.computer.picture import desktop_shapes
from striate.bedside.computer.pointer import Pointer
from striate.bedside.computer.zoom import View
from striate.bedside.control import Call, Event
from striate.bedside.control.outputs import Remember, Save, Transcribe, Type
from striate.bedside.rehearsing.clicker import way_to_target
from striate.bedside.rehearsing.gaze import way_from_any_page, way_to
from striate.bedside.writing.keyboard import Keyboard
from striate.bedside.writing.keys import Action, Key
from striate.bedside.writing.painter import ScenePainter
from striate.display import Image, Screen
from striate.display.display import Area
from striate.language import ENGLISH, load_language
from striate.selection import Selector
from tests.host.bedside.computer.desk import Desk, blank
from tests.host.bedside.scripted import IDLE, Scripted

LAYOUT = desktop_layout(load_layout())
REGION = Key(Action.REGION, at=9)


def asked(desk):
    return [(request.action, request.text or request.at) for request in desk.requests]


def test_the_key_is_there_only_if_the_carer_has_turned_it_on():
    for computer in False, True:
        (bed := Scripted(computer=computer)).press(Action.OPTIONS)
        assert (Key(Action.COMPUTER) in bed.scene.keys) == computer


@pytest.mark.parametrize(
    ("area", "steps"),
    [(Area(0, 0, 1920, 1080), 3), (Area(-1280, 56, 1280, 1024), 3), (Area(9, 9, 1080, 1920), 4)],
)
def test_any_target_of_24_pixels_is_reached_on_any_monitor(area, steps):
    pointer = Pointer(LAYOUT, ENGLISH, blank(area), ())

    @settings(max_examples=30)
    @given(st.floats(0, 1), st.floats(0, 1))
    def reach(x, y):
        left, top = round(x * (area.width - 24)), round(y * (area.height - 24))
        target = View(area.left + left, area.top + top, 24, 24)
        pointer.cancel()
        for _ in range(steps):
            pointer.press((page := pointer.board()).keys[way_to_target(page, target)])
        assert target.holds(*pointer.board().aim)

    reach()


def test_looking_at_the_picture_never_clicks_and_the_cross_is_shown_first():
    desk = Desk()
    for _ in range(12):
        desk.select(REGION.at)
    assert not desk.requests and min(desk.scene.lit) >= REGIONS
    assert desk.page.view.holds(*(aim := desk.page.aim))
    assert desk.select(Action.CLICK) and asked(desk) == [(Action.CLICK, aim)]
    assert desk.requests[0].seen is desk.shot and desk.page.aim is None
    assert desk.of(Save)[-1].settings.clicks == (aim,)


@pytest.mark.parametrize(
    "action", [Action.DOUBLE_CLICK, Action.RIGHT_CLICK, Action.GO_BACK, Action.ENTER]
)
def test_rarer_clicks_and_keys_need_two_selections(action):
    desk = Desk()
    if "click" in action.value:
        desk.aim(300, 200)
    assert not desk.select(action) and "Keep looking" in desk.scene.status.text
    assert desk.select(action) and len(desk.requests) == 1


def test_a_click_needs_the_usual_certainty_and_after_a_look_away_two_selections(monkeypatch):
    (desk := Desk()).aim(300, 200)
    stakes = []
    monkeypatch.setattr(desk.controller.selector, "begin", lambda *_, **more: stakes.append(more))
    desk.look(IDLE)
    assert stakes[0]["stakes"].guarded[desk.page.keys.index(Key(Action.CLICK))]
    assert not desk.select(Action.CLICK) and desk.select(Action.CLICK)


def test_a_refused_click_keeps_its_aim_and_is_confirmed_before_the_second_try():
    (desk := Desk()).aim(300, 200)
    desk.shot = blank(refused=True)
    desk.press(Action.CLICK)
    assert "nothing was clicked" in desk.scene.status.text
    assert not desk.select(Action.CLICK) and desk.select(Action.CLICK)
    first, second = desk.requests
    assert first.at == second.at and second.seen is None


def test_back_zoom_in_drag_and_scroll():
    desk = Desk()
    desk.press(REGION, Action.BACK, Action.SCROLL_DOWN)
    desk.aim(100, 100)
    desk.press(Action.CLOSER)
    desk.aim(110, 110, size=6)
    desk.press(Action.DRAG)
    desk.aim(500, 300, action=Action.DROP)
    desk.press(Action.DROP)
    desk.aim(20, 20)
    desk.press(Action.SCROLL_UP, Action.SCROLL_UP)
    middle, drop, first, second = desk.requests
    assert (middle.action, middle.at) == (Action.SCROLL_DOWN, (320, 180))
    assert View(110, 110, 6, 6).holds(*drop.start) and View(500, 300, 24, 24).holds(*drop.at)
    assert first.at == second.at and View(20, 20, 24, 24).holds(*first.at)


def test_regions_are_likelier_where_there_is_something_and_where_the_person_has_clicked():
    shot = blank()
    draw = ImageDraw.Draw(shot.image)
    draw.text((20, 30), "Some words", "black")
    draw.text((340, 120), "Some words", "blue")
    prior = Pointer(LAYOUT, ENGLISH, shot, ((600, 300),)).board().prior[:REGIONS]
    assert prior[9] > prior[0] > 5 * prior[5] and prior[23] > 5 * prior[5]
    assert prior.min() >= 0.25 / LAYOUT.count


def test_help_and_the_way_back_are_on_every_page():
    desk, always = Desk(blank(monitors=2)), {Action.HELP, Action.SPELLER, Action.REST}
    assert Action.NEXT_SCREEN in desk.actions
    for step in Action.READ, Action.POINT, REGION, REGION, REGION, Action.DRAG, REGION:
        assert always <= desk.actions
        desk.press(step)
    desk.press(Action.HELP)
    assert Call.CALLING in desk.state
    desk.press(Action.SPELLER, Action.NO)
    assert not desk.controller.at_computer and not desk.state.ringing


def test_it_calms_and_rests_beside_the_picture_and_forgets_the_aim():
    (desk := Desk()).aim(300, 200)
    desk.wait(15)
    assert desk.actions == {Action.WAKE, Action.HELP}
    desk.wait(100)
    assert (
        desk.actions == {Action.WAKE, Action.HELP, Action.COME} and min(desk.scene.lit) >= REGIONS
    )
    for _ in range(3):
        desk.select(LAYOUT.wake_key)
    assert desk.page.aim is None and Action.REGION in desk.actions and not desk.requests


@pytest.mark.parametrize("board", ["keyboard", "two-step"])
def test_a_message_is_typed_once_confirmed_and_not_spoken(board):
    desk = Desk(board=board, hid=True)
    desk.use(Action.TYPE, *"hi.")
    assert not desk.requests and Action.HELP in desk.actions
    if Key(Action.SEND) not in desk.page.keys:
        desk.press(way_to(Key(Action.SEND), desk.page))
    place = desk.page.keys.index(Key(Action.SEND))
    assert not desk.select(place) and "type “Hi.”" in desk.scene.status.text
    assert desk.select(place)
    desk.use(Action.TYPE, "a", Action.SEND, Action.TYPE, Action.DELETE, Action.COMPUTER)
    assert asked(desk)[:3] == [(Action.SEND, "Hi."), (Action.SEND, " A"), (Action.DELETE, None)]
    assert not (desk.said or desk.of(Transcribe) or desk.of(Type))
    desk.use(Action.SPELLER, "b", Action.SPEAK)
    assert desk.said == ["B"]


def test_private_text_is_typed_exactly_and_kept_nowhere():
    desk = Desk(keyboard=Keyboard(load_language("ru"), None))
    desk.use(Action.TYPE, Action.PRIVATE, *"да.н")
    desk.press(Action.SIGNS, Action.ENTER, Action.TYPE, Action.UNDO)
    assert asked(desk) == [(Action.SEND, "да.н\n")] and "да" not in repr(desk.requests)
    assert not (desk.of(Remember) or desk.of(Transcribe) or desk.scene.turn.text)
    assert not any(save.draft.kept for save in desk.of(Save))


@pytest.mark.parametrize("light", ["standard", "gentle", "textured"])
def test_the_regions_keep_to_the_persons_light(light):
    own = load_layout(light=light).paradigm
    regions = desktop_layout(load_layout(light=light)).paradigm
    assert type(regions.flicker) is type(own.flicker)
    assert regions.depth == own.depth
    assert (len(regions.patches.quads_deg) > 1000) == (light == "textured")


def test_a_busy_picture_covers_little_of_the_flicker_and_is_not_shown_at_night():
    shot = blank()
    noise = np.random.default_rng(0).integers(256, size=(360, 640, 3), dtype=np.uint8)
    shot.image.frombytes(noise.tobytes())
    desk = Desk(shot)
    lit, still = (next(desktop_shapes(desk.page, 15, own)).pixels[..., 3] for own in (True, False))
    assert lit.mean() <= 0.15 * 255 and still.min() == 255

    def is_pictured():
        painter = ScenePainter(
            desk.layout, desk.layout.paradigm, 60, Screen((640, 360)), ENGLISH, desk.scene
        )
        return any(isinstance(shape, Image) for shape in painter.frame(None, None).overlay)

    desk.controller.rest()
    assert is_pictured()
    desk.controller.fire(Event.DUSK)
    assert not is_pictured()


def test_the_desktop_is_closed_while_a_cold_start_is_still_learning(monkeypatch):
    desk = Desk()
    assert desk.controller.at_computer
    monkeypatch.setattr(Selector, "learning", property(lambda own: own is desk.selector))
    desk.look(IDLE)
    assert not desk.controller.at_computer and "still learning" in desk.scene.status.text
    desk.press(way_from_any_page(Key(Action.COMPUTER), desk.page))
    assert not desk.select(Action.COMPUTER)
    assert not desk.requests and "still learning" in desk.scene.status.text
