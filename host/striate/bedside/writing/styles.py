"""Each kind of key has a colour, and each command a sign, so that it is found without reading."""

from striate.bedside.boards.buttons import Button
from striate.bedside.writing.keys import CLICKS, MOVES, ON_MESSAGE, Action, Key
from striate.display.frame import AMBER, WHITE, Colour

SPOKEN: Colour = (140, 245, 175)
CHOSEN: Colour = (90, 175, 255)

_CALLING: Colour = (255, 110, 110)
_EDITING: Colour = (130, 205, 255)
_CLICKING: Colour = (255, 225, 120)
_RIM_SHARE = 0.6
"""Dimmer than the frame that shows what was selected."""
_GREY: Colour = (85, 85, 85)
_PAGES: Colour = (210, 175, 255)
_KINDS: dict[Colour, tuple[Action, ...]] = {
    WHITE: (Action.CHARACTER, Action.SPACE, Action.CAPITAL, Action.ENTER),
    _CALLING: (Action.HELP,),
    AMBER: (Action.WORD, Action.GROUP),
    SPOKEN: (Action.SPEAK, Action.ENDING, Action.YES, Action.NO, Action.PHRASE, Action.COME),
    _EDITING: (Action.DELETE, Action.UNDO, Action.EDIT, *ON_MESSAGE, *MOVES),
    CHOSEN: (Action.PLACE,),
    _CLICKING: (*CLICKS, Action.DRAG, Action.SEND),
}
_COLOURS = {action: colour for colour, actions in _KINDS.items() for action in actions}
SIGNS = {
    Action.DELETE: "⌫", Action.DELETE_WORD: "⌫", Action.UNDO: "↶", Action.EDIT: "✎",
    Action.SPACE: "␣", Action.ENTER: "↵", Action.CAPITAL: "⇧", Action.SPEAK: "♪",
    Action.YES: "✔", Action.NO: "✘", Action.PHRASES: "☰", Action.OPTIONS: "⚙", Action.REST: "☾",
    Action.COME: "☎", Action.BACK: "◀", Action.STOP: "■", Action.HELP: "⚠",
    Action.SCROLL_UP: "▲", Action.SCROLL_DOWN: "▼", Action.REFRESH: "↻", Action.GO_BACK: "←",
    Action.TYPE: "⌨", Action.SEND: "⌨", Action.SPELLER: "♪",
}  # fmt: skip


def colour_of(key: Key) -> Colour:
    """Of its label. A group has that of its first key."""
    first = key.members[0] if isinstance(key, Button) and key.members else key
    return _COLOURS.get(first.action, _PAGES)


def rim_of(key: Key) -> Colour:
    """Grey for letters, so that the other kinds stand out, and for HELP, since a red frame marks
    the key to look at.
    """
    red, green, blue = (round(_RIM_SHARE * part) for part in colour_of(key)[:3])
    return _GREY if colour_of(key) in (WHITE, _CALLING) else (red, green, blue)
