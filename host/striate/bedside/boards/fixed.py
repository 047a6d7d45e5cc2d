"""Boards whose keys somebody has chosen: yes and no, a TOML file's labels, or an Open Board."""

from collections.abc import Sequence
from dataclasses import replace

from striate.bedside.boards.buttons import (
    BACK,
    HELP,
    OFFER,
    REST,
    BoardPage,
    Button,
    PartOfPage,
    prior_of,
    reachable,
)
from striate.bedside.writing.keyboard import Effect, Keyboard, KeyPage
from striate.bedside.writing.keys import BLANK, Action, Key
from striate.language.text import unfinished_word

_OFFERS = 3
_WRITING = Action.CHARACTER, Action.WORD
_NAMED = {
    action.value.lower(): action
    for action in (
        *(Action.BLANK, Action.SPACE, Action.DELETE, Action.UNDO, Action.CLEAR, Action.SPEAK),
        *(Action.YES, Action.NO, Action.REST, Action.HELP, Action.ENTER),
    )
}


def key_labelled(label: str) -> Key:
    """A command by its English name, a character, or else a phrase that is spoken."""
    label = label.strip()
    if label.lower() in _NAMED:
        return Key(_NAMED[label.lower()])
    return Key(Action.CHARACTER, label.lower()) if len(label) == 1 else Key(Action.PHRASE, label)


def missing_keys(pages: Sequence[BoardPage]) -> list[Key]:
    """What a board must be given so that its person can go back, correct, speak, rest and call."""
    keys = [key for page in pages for key in page.keys]
    wanted = [BACK] if len(pages) > 1 else []
    if any(key.action is Action.CHARACTER and key.text.isalpha() for key in keys):
        wanted += [OFFER] * _OFFERS
    if any(key.action in _WRITING for key in keys):
        wanted += [Key(Action.UNDO), Key(Action.SPEAK)]
    return [key for key in (*wanted, REST, HELP) if not all(key in page.keys for page in pages)]


class FixedKeypad:
    """Every page has a key for each target. A page stays open until another is chosen."""

    def __init__(self, keyboard: Keyboard, home: BoardPage) -> None:
        self._keyboard, self._opened = keyboard, [home]
        self._all = list(dict.fromkeys(key for _, key in reachable(home.keys)))

    def board(self) -> KeyPage:
        words: list[Key] = []
        chances: dict[Key, float] = {}
        if OFFER in self._all:
            page = self._keyboard.board()
            words = [key for key in page.keys if key.action is Action.WORD][:_OFFERS]
            chances = dict(zip(page.keys, page.prior.tolist(), strict=True))
        offers, at_home = iter(words), len(self._opened) == 1
        keys = tuple(
            next(offers, BLANK) if key == OFFER else BLANK if at_home and key == BACK else key
            for key in self._opened[-1].keys
        )
        own = [chances.get(Key(key.action, key.text), 1 / len(keys)) for key in keys]
        every = (*words, *(key for key in self._all if key != OFFER))
        language, spaced = self._keyboard.language, self._keyboard.draft.spaced
        whole = KeyPage(every, prior_of(every, [1.0] * len(every)), language, spaced)
        return PartOfPage(keys, prior_of(keys, own), language, whole=whole)

    def press(self, key: Key) -> Effect:
        opened = self._opened
        if key.action is Action.BACK:
            del opened[max(1, len(opened) - 1) :]
        elif isinstance(key, Button) and key.opens:
            kept = opened.index(key.opens) if key.opens in opened else len(opened)
            opened[kept:] = [key.opens]
        effect = Effect()
        for stroke in self._strokes(key):
            last = self._keyboard.press(stroke)
            effect = _followed_by(effect, last)
        return effect

    def _strokes(self, key: Key) -> list[Key]:
        """A button's word follows what is being spelt; only a predicted word takes its place."""
        if key.action in (Action.BACK, Action.OPEN):
            return []
        draft, delete = self._keyboard.draft, Key(Action.DELETE)
        if key.action is Action.CHARACTER:
            typed = [Key(Action.SPACE) if c == " " else Key(key.action, c) for c in key.text]
            joins = isinstance(key, Button) and key.ends_word and draft.spaced
            return [delete, *typed] if joins else typed
        if isinstance(key, Button) and key.whole_word:
            return [delete] * (len(draft.text) - draft.text.rstrip().rfind(" ") - 1)
        plain = Key(key.action, key.text)
        begun = unfinished_word(draft.text, self._keyboard.language) or draft.text[-1:].isdigit()
        apart = isinstance(key, Button) and key.action is Action.WORD and begun
        return [Key(Action.SPACE), plain] if apart else [plain]


def _followed_by(first: Effect, then: Effect) -> Effect:
    kept = len(first.typed) - then.erased
    typed = first.typed[: max(0, kept)] + then.typed
    return replace(then, erased=first.erased + max(0, -kept), typed=typed)
