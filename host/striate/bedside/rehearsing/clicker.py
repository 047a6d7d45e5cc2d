"""A recorded or simulated person clicks on targets through the controller, on its own time."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

from PIL import Image

from striate.bedside.boards.layout import Layout
from striate.bedside.computer.pointer import DesktopPage
from striate.bedside.computer.requests import DesktopRequest, Screenshot
from striate.bedside.computer.zoom import View
from striate.bedside.control import Call, Controller, Event
from striate.bedside.control.outputs import Pressed, Say
from striate.bedside.rehearsing.gaze import way_from_any_page
from striate.bedside.rehearsing.writer import Person
from striate.bedside.writing.composer import Composer
from striate.bedside.writing.keyboard import KeyPage
from striate.bedside.writing.keys import CLICKS, Action, Key
from striate.display.display import Area
from striate.selection import Selector

MONITOR = Area(0, 0, 1920, 1080)
GIVE_UP_S = 300.0


@dataclass
class Clicked:
    times_s: list[float] = field(default_factory=list)
    """For each target, from the picture to the click that hit it; `GIVE_UP_S` if none did."""
    hits: int = 0
    clicks: int = 0
    """Of any kind, wherever they landed."""
    unmeant: int = 0
    """All else that reached the desktop, or was spoken or called."""
    looks: int = 0
    void_looks: int = 0
    seconds: float = 0.0


def way_to_target(page: KeyPage, target: View, action: Action = Action.CLICK) -> int:
    """The place to look at next, to use that key on the target."""
    if not isinstance(page, DesktopPage):
        return way_from_any_page(Key(Action.COMPUTER), page)
    middle = target.left + target.width / 2, target.top + target.height / 2
    wanted = [Key(action)] if page.aim and target.holds(*page.aim) else []
    if not page.held or action is Action.DROP:
        regions = enumerate(page.view.regions())
        wanted += [Key(Action.REGION, at=n) for n, region in regions if region.holds(*middle)]
    wanted += Key(Action.BACK), Key(Action.POINT)
    return page.keys.index(next(key for key in wanted if key in page.keys))


class Clicker:
    """The desktop is blank, so its picture gives no hint of the target.

    `person` is asked for before each look, with the board that is on the screen.
    """

    def __init__(
        self,
        composer: Composer,
        selector: Selector,
        pointing: Selector,
        person: Callable[[Layout], Person],
    ) -> None:
        self.clicked = Clicked()
        self._composer, self._person, self._settings = composer, person, composer.settings
        self._shot = Screenshot(Image.new("RGB", MONITOR[2:], "white"), MONITOR)
        self._controller = Controller()
        self._begin = partial(self._controller.begin, composer, selector, pointing=pointing)
        self._begin()

    def click(self, target: View) -> None:
        clicked, began_s = self.clicked, self.clicked.seconds
        self._controller.show_desktop(self._shot)
        while not self._look(target):
            if clicked.seconds - began_s >= GIVE_UP_S:
                self._composer.leave_computer()
                self._begin()
                break
        clicked.times_s.append(min(clicked.seconds - began_s, GIVE_UP_S))

    def _look(self, target: View) -> bool:
        controller, clicked, layout = self._controller, self.clicked, self._composer.layout
        pause_s, selector, turn = controller.next_look(), controller.selector, controller.offered
        aim = way_to_target(turn.board, target) if turn else layout.wake_key
        decision, look, seconds = self._person(layout)(selector.plan(), aim, pause_s)
        clicked.seconds += pause_s + seconds
        controller.tick(clicked.seconds)
        controller.hear(verdict := selector.hear(decision, look))
        clicked.looks += 1
        clicked.void_looks += verdict.outcome == "void"
        self._composer.settings = self._settings  # a wrong "faster" must save no time
        if controller.state.wants_carer:
            clicked.unmeant += Call.CALLING in controller.state
            controller.fire(Event.ANSWER)
        hits = clicked.hits
        for output in controller.outputs():
            clicked.unmeant += isinstance(output, Say)
            if isinstance(output, Pressed) and (request := output.turn.outcome.request):
                self._serve(request, target)
        return clicked.hits > hits

    def _serve(self, request: DesktopRequest, target: View) -> None:
        clicked = self.clicked
        clicked.clicks += request.action in CLICKS
        clicked.unmeant += request.action not in (*CLICKS, Action.REFRESH)
        clicked.hits += request.action is Action.CLICK and target.holds(*request.at or (-1, -1))
        self._controller.show_desktop(self._shot)
