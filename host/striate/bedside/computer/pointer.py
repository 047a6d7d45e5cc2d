"""What the keys of the desktop's board hold and do. No input or output here."""

from dataclasses import dataclass

from striate.bedside.boards.buttons import BACK, HELP, REST, prior_of
from striate.bedside.boards.layout import Layout
from striate.bedside.computer.board import REGIONS
from striate.bedside.computer.prior import clickable, region_chances
from striate.bedside.computer.requests import DesktopRequest, Pixel, Screenshot
from striate.bedside.computer.zoom import View
from striate.bedside.writing.keyboard import Effect, KeyPage
from striate.bedside.writing.keys import BLANK, CLICKS, Action, Key
from striate.language import Language

KEPT_CLICKS = 100

_SCROLLS = Action.SCROLL_UP, Action.SCROLL_DOWN
_PASSED_ON = Action.REFRESH, Action.GO_BACK, Action.NEXT_WINDOW, Action.NEXT_SCREEN
_CHANCES = {Action.CLICK: 0.7, Action.DROP: 0.7, Action.BACK: 0.08, Action.TYPE: 0.08}
_OTHER_CHANCE, _AGAIN_CHANCE = 0.02, 0.4
"""Of any other key, and of the same scroll once more. The regions together have 1."""


@dataclass(frozen=True, eq=False, kw_only=True)
class DesktopPage(KeyPage):
    layout: Layout
    shot: Screenshot
    view: View
    aim: Pixel | None
    """Where a click would land."""
    held: Pixel | None
    """Where a drag begins."""


class Pointer:
    """A `Keypad`. Regions zoom in until one is small enough to aim at, and then a key clicks.

    The click has a key of its own beside the picture, so that no amount of reading can make one.
    """

    def __init__(
        self, layout: Layout, language: Language, shot: Screenshot, clicks: tuple[Pixel, ...]
    ) -> None:
        self.layout, self._language, self.clicks = layout, language, clicks
        self._shot, self._weights = shot, clickable(shot)
        self._last = Action.BLANK
        self._reading = False
        self._scroll_at: Pixel | None = None
        self.cancel()

    def cancel(self) -> None:
        """Back to the whole picture, with nothing aimed at or held."""
        self._views = [View.around(self._shot.area)]
        self._aimed: int | None = None
        """The region of the last view."""
        self._held: Pixel | None = None

    def see(self, shot: Screenshot) -> None:
        """The answer to the last request."""
        moved = shot.area != self._shot.area
        self._shot, self._weights = shot, clickable(shot)
        if moved or not (shot.refused or self._last is Action.REFRESH):
            self.cancel()
        self._scroll_at = None if moved else self._scroll_at

    @property
    def hint(self) -> str:
        tr = self._language.tr
        if self._aimed is not None and self._shot.refused:
            return tr("The screen has changed there, so nothing was clicked. Check the cross.")
        if self._aimed is not None:
            return tr("Is the cross in the right place? If not, look at “{back}”.", back=tr("back"))
        if self._held:
            return tr("Look at the dot nearest to where it is to be dropped.")
        return "" if self._reading else tr("Look at the dot nearest to what you want to click.")

    def board(self) -> DesktopPage:
        view, area = self._views[-1], self._shot.area
        lit = self._aimed is None and not self._reading
        regions = [
            Key(Action.REGION, at=number) if lit and region.meets(area) else BLANK
            for number, region in enumerate(view.regions())
        ]
        keys = (*regions, *self._side_keys())
        chances = region_chances(view, self._shot, self._weights, self.clicks).tolist()
        for key in keys[REGIONS:]:
            again = key.action is self._last and key.action in _SCROLLS
            chances.append(_AGAIN_CHANCE if again else _CHANCES.get(key.action, _OTHER_CHANCE))
        # The cross is shown with more around it than the last zoom has.
        shown = view if self._aimed is None else self._views[-2:][0]
        return DesktopPage(
            keys,
            prior_of(keys, chances),
            self._language,
            layout=self.layout,
            shot=self._shot,
            view=shown,
            aim=self._aim,
            held=self._held,
        )

    def press(self, key: Key) -> Effect:
        self._last = key.action
        request = self._act(key)
        return Effect(note=self.hint, request=request)

    @property
    def _aim(self) -> Pixel | None:
        regions = self._views[-1].regions()
        return None if self._aimed is None else regions[self._aimed].middle(self._shot.area)

    def _act(self, key: Key) -> DesktopRequest | None:
        view, aim, shot = self._views[-1], self._aim, self._shot
        match key.action:
            case Action.REGION if view.regions()[key.at].fine:
                self._aimed = key.at
            case Action.REGION:
                self._views.append(view.zoomed(key.at, shot.area))
            case Action.CLOSER if self._aimed is not None:
                self._views.append(view.zoomed(self._aimed, shot.area))
                self._aimed = None
            case Action.BACK if aim:
                self._aimed = None
            case Action.BACK if len(self._views) > 1:
                self._views.pop()
            case Action.BACK | Action.DRAG:
                self.cancel()
                self._held = aim
            case Action.READ | Action.POINT:
                self._reading = key.action is Action.READ
            case action if action in CLICKS and aim:
                self.clicks = (*self.clicks, aim)[-KEPT_CLICKS:]
                # A video never stops changing, so a second try is not checked.
                return DesktopRequest(action, aim, self._held, seen=None if shot.refused else shot)
            case action if action in _SCROLLS:
                self._scroll_at = aim or self._scroll_at or view.middle(shot.area)
                return DesktopRequest(action, self._scroll_at)
            case Action.ENTER:
                return DesktopRequest(Action.SEND, text="\n")
            case action if action in _PASSED_ON:
                return DesktopRequest(action)
        return None

    def _side_keys(self) -> list[Key]:
        """Eyes that stay where they clicked or went back find no key there that presses a key."""
        none, scrolls = Action.BLANK, _SCROLLS
        closer = Action.CLOSER if self._views[-1].regions()[0].width > 2 else none
        if self._aimed is not None and self._held:
            scrolls, left, right = (none, none), (closer, none), (none, Action.DROP, none)
        elif self._aimed is not None:
            left = closer, Action.DRAG
            right = Action.DOUBLE_CLICK, Action.CLICK, Action.RIGHT_CLICK
        elif self._held or len(self._views) > 1:
            scrolls, left, right = (none, none), (none, none), (none, none, none)
        else:
            left = Action.GO_BACK, Action.ENTER
            right = Action.POINT if self._reading else Action.READ, Action.TYPE, Action.NEXT_WINDOW
        begun = self._aimed is not None or self._held or len(self._views) > 1
        last = BACK if begun else Key(Action.NEXT_SCREEN) if self._shot.monitors > 1 else BLANK
        own = Action.SPELLER, *scrolls, Action.REFRESH, *left, *right
        return [*map(Key, own), last, REST, HELP]
