"""What an Open Board's button does, as the programs that write such boards mean it.

It adds its words to the message, unless the board says that it speaks or they are a finished
sentence. A link adds words only if it has a vocalization, or CoughDrop's flag for that.
"""

import re
from collections import Counter
from dataclasses import dataclass
from typing import NamedTuple

from striate.bedside.boards import wording
from striate.bedside.boards.board_file import ButtonEntry
from striate.bedside.boards.buttons import Button
from striate.bedside.writing.keys import Action

HOME = ":home"

_SPEAK, _SPACE = ":speak", ":space"
_COMMANDS = {
    _SPEAK: Button(Action.SPEAK),
    ":clear": Button(Action.CLEAR),
    ":backspace": Button(Action.UNDO),
    ":deleteword": Button(Action.DELETE, whole_word=True),
    ":back": Button(Action.BACK),
}
# AsTeRICS Grid exports no actions, and on a page of letters these labels are no words.
_SPELLING_COMMANDS = {
    **dict.fromkeys(("space", "spacebar", "space bar", "␣", "_"), _SPACE),
    **dict.fromkeys(("espacio", "espace", "leerzeichen", "пробел"), _SPACE),
    **dict.fromkeys(("backspace", "delete", "del", "⌫"), ":backspace"),
    **dict.fromkeys(("shift", "caps", "caps lock"), ":shift"),
    "delete word": ":deleteword",
    "clear": ":clear",
    "speak": _SPEAK,
}
_ACTION = re.compile(r":[a-z][\w-]+(\(.*\))?|\+.+", re.DOTALL)
_ENDING = re.compile(r"[-+]['\N{RIGHT SINGLE QUOTATION MARK}]?[^\W\d]{1,5}")


@dataclass(frozen=True)
class Script:
    """A button's texts in the person's language, with the actions taken out of them."""

    label: str
    vocalization: str
    actions: tuple[str, ...]
    blank: bool
    """Whether its label is nothing but a space."""

    @property
    def text(self) -> str:
        return self.vocalization or self.label


class SpellingPages(NamedTuple):
    """Whether a page is for spelling."""

    by_labels: bool
    """Its single letters are no words."""
    at_all: bool
    """Also if its letters have actions, beside which a bare "a" is the word."""


def script_of(entry: ButtonEntry, label: str, spoken: str, left_out: Counter[str]) -> Script:
    """CoughDrop writes actions into the vocalization too, joined by `&&`."""
    listed = [action for action in entry.actions or () if action]
    # `action` stands in for `actions` where a reader does not know all of those.
    if entry.action and not (listed and all(map(_is_known, listed))):
        listed = [entry.action, *(own for own in listed if not _is_known(own) or own == HOME)]
    parts = [part.strip() for part in spoken.split("&&")]
    actions = [own if own[0] == "+" else own.strip().lower() for own in listed if own.strip()]
    actions += [part for part in parts if _ACTION.fullmatch(part) and part not in actions]
    if spoken.isspace() and _SPELLING_COMMANDS.get(label.strip().casefold() or "space") == _SPACE:
        actions = actions or [_SPACE]
    spoken = " ".join(part for part in parts if not _ACTION.fullmatch(part))
    if wording.is_escaped(spoken):
        left_out["garbled vocalizations, for which the label is said"] += bool(label)
        spoken = label or wording.unescaped(spoken)
    actions += [":url"] * bool(entry.url)
    return Script(
        wording.one_line(label), wording.one_line(spoken), tuple(actions), label.isspace()
    )


def deed(
    entry: ButtonEntry,
    script: Script,
    language: str,
    spelling: SpellingPages,
    left_out: Counter[str],
) -> Button | None:
    """All but turning the page; None for nothing."""
    linked = entry.load_board is not None and not entry.link_disabled
    actions = script.actions or (() if linked else _implied(script, spelling.at_all))
    if unknown := [action for action in actions if not _is_known(action)]:
        left_out["buttons with an action that is not supported"] += 1
    commands = [action for action in actions if action in _COMMANDS]
    letters = "".join(" " if a == _SPACE else a[1:] for a in actions if a == _SPACE or a[0] == "+")
    words = wording.words_of(script.text, language)
    if commands[:2] == [_SPEAK, ":clear"]:  # speaking a message clears it anyway
        del commands[1]
    if len(commands) + bool(letters) > 1:
        left_out["buttons with several actions, of which one is done"] += 1
    if letters:
        return _spelt(letters, ends=not spelling.at_all and bool(_ENDING.fullmatch(script.label)))
    own_words = script.vocalization or wording.is_sentence(words)
    if commands[:1] == [_SPEAK] and own_words and words.casefold().rstrip("!") != "speak":
        return Button(Action.PHRASE, words)
    if commands:
        return _COMMANDS[commands[0]]
    asked = _asked_to_add(entry)
    if linked or unknown or HOME in actions:
        if not (bool(script.vocalization) if asked is None else asked):
            return None
    elif entry.add_vocalization is False:
        return Button(Action.PHRASE, words) if words else None
    if len(words) == 1 and (wording.is_sign(words) or (spelling.by_labels and not linked)):
        return _spelt(words)
    if _ENDING.fullmatch(words):
        return _spelt(words[1:], ends=True)
    kind = Action.PHRASE if wording.is_sentence(words) else Action.WORD
    return Button(kind, words) if words else None


def _asked_to_add(entry: ButtonEntry) -> bool | None:
    of_link = entry.load_board.add_to_sentence if entry.load_board else None
    flags = [entry.add_vocalization, entry.add_to_vocalization, of_link]
    return any(flags) if any(flag is not None for flag in flags) else None


def _implied(script: Script, spelling: bool) -> tuple[str, ...]:
    if not spelling:
        return ()
    action = _SPELLING_COMMANDS.get(
        script.text.casefold(), _SPACE * (script.blank and not script.text)
    )
    return (action,) if action else ()


def _spelt(letters: str, *, ends: bool = False) -> Button:
    """`ends` is for an ending such as -ing, which joins the word before it."""
    if not (text := wording.one_line(letters).lower()):
        return Button(Action.SPACE)
    spaced = " " * letters[0].isspace() + text + " " * letters[-1].isspace()
    return Button(Action.CHARACTER, spaced, ends_word=ends)


def _is_known(action: str) -> bool:
    return action.strip().lower() in (*_COMMANDS, HOME, _SPACE) or bool(re.match(r"\+.", action))
