"""The controller on scripted verdicts, before a desktop that only notes what it is asked."""

from PIL import Image

from striate.bedside.computer.requests import Screenshot
from striate.bedside.computer.zoom import View
from striate.bedside.control.outputs import Pressed
from striate.bedside.rehearsing.clicker import way_to_target
from striate.bedside.rehearsing.gaze import way_from_any_page
from striate.bedside.writing.keys import Action
from striate.display.display import Area
from tests.host.bedside.scripted import Scripted, key


def blank(area=Area(0, 0, 640, 360), **more):  # noqa: B008
    return Screenshot(Image.new("RGB", area[2:], "white"), area, **more)


class Desk(Scripted):
    def __init__(self, shot=None, **options):
        super().__init__(computer=True, **options)
        self.shot, self.requests = shot or blank(), []
        self.use(Action.COMPUTER)
        self.requests.clear()

    def look(self, verdict, seconds=1.0):
        acted = super().look(verdict, seconds)
        if request := acted and self.of(Pressed)[-1].turn.outcome.request:
            self.requests.append(request)
            self.serve(request)
        return acted

    def serve(self, request):
        if request.wants_picture:
            self.controller.show_desktop(self.shot)

    @property
    def page(self):
        return self.scene.turn.board

    @property
    def actions(self):
        return {self.scene.keys[place].action for place in self.scene.lit}

    def use(self, *wanted):
        """Each, on whichever page it is."""
        for own in map(key, wanted):
            for _ in range(6):
                place = way_from_any_page(own, self.page)
                self.press(place)
                if self.of(Pressed)[-1].key == own:
                    break
            else:
                raise AssertionError(f"no way to {own}")

    def aim(self, x, y, size=24, action=Action.CLICK):
        """Returns how many selections it took."""
        target = View(x, y, size, size)
        for count in range(9):
            place = way_to_target(self.page, target, action)
            if self.page.keys[place].action is action:
                return count
            self.press(place)
        raise AssertionError(f"no aim at {target}")
