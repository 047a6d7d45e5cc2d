"""The whole keyboard on any number of keys. What has no room goes into groups."""

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from striate.bedside.boards.buttons import (
    BACK,
    HELP,
    REST,
    BoardPage,
    Button,
    PartOfPage,
    prior_of,
    reachable,
)
from striate.bedside.writing.keyboard import Effect, Keyboard, KeyPage
from striate.bedside.writing.keys import (
    APPLICATIONS,
    BLANK,
    OFFERS,
    OPTIONS,
    SPEECH_OPTIONS,
    WORD_KEYS,
    Action,
    Key,
)

LEAST_KEYS = 6
WIDE_DEG = 3.0
"""A key this wide can show a phrase."""

_ROOM_FOR_ANSWERS = range(24, 36)
"""With this many keys some letters are grouped anyway, and yes and no come before more of them."""
_BACK_CHANCE = 0.03
_LETTERS = Key(Action.LETTERS)
_NOT_SHOWN = Action.BLANK, Action.OPEN
_EDITS = Action.DELETE_WORD, Action.PUT_ASIDE, Action.BRING_BACK


class FoldedKeypad:
    """`places` lists the targets in the order in which to fill them; the first `wide` can show a
    phrase. HELP is on every page.
    """

    def __init__(self, keyboard: Keyboard, places: Sequence[int], wide: int) -> None:
        self._keyboard, self._places, self._wide = keyboard, places, wide
        self._opened: list[BoardPage] = []
        # Prediction ends most words, so it is their first letters that are typed.
        examples = keyboard.language.examples.lower().split()
        self._use = Counter(letter for word in examples for letter in word[:2])

    def board(self) -> KeyPage:
        whole = self._whole()
        keys = self._placed(self._opened[-1].keys if self._opened else self._first(whole.keys))
        chances = dict(zip(whole.keys, whole.prior.tolist(), strict=True))
        own = np.zeros(len(keys))
        for place, key in reachable(keys):
            own[place] += chances.get(key, 0.0)
        own += [_BACK_CHANCE * own.sum() * (key == BACK) for key in keys]
        return PartOfPage(keys, prior_of(keys, own.tolist()), whole.language, whole=whole)

    def press(self, key: Key) -> Effect:
        if isinstance(key, Button) and key.opens:
            self._opened.append(key.opens)
        elif key == BACK:
            del self._opened[-1:]
        else:
            self._opened.clear()
            return self._keyboard.press(key)
        return Effect()

    def _whole(self) -> KeyPage:
        """The keyboard's page. Its first page gets every letter, and the signs if they fit."""
        page, language = self._keyboard.board(), self._keyboard.language
        if _LETTERS in page.keys:
            return page
        chances = dict(zip(page.keys, page.prior.tolist(), strict=True))
        words = [key for key in page.keys if key.action in OFFERS]
        letters = self._keyboard.letters()
        chances = letters | chances
        others = [key for key in page.keys if key not in {*words, *letters, BLANK}]
        keys = [*words, *[BLANK] * (WORD_KEYS - len(words)), *letters, *others]
        signs = _characters(language.digits + language.signs)
        keys += signs if len(keys) + len(signs) <= len(self._places) else []
        least = page.prior.min()
        prior = np.array([max(least, chances.get(key, 0.0)) for key in keys])
        return replace(page, keys=tuple(keys), prior=prior / prior.sum())

    def _first(self, whole: Sequence[Key]) -> list[Key]:
        """Places of word offers stay even when empty, so that no other key moves."""
        offers = 0 if _LETTERS in whole else WORD_KEYS
        keys = [*whole[:offers], *(key for key in whole[offers:] if key not in (BLANK, HELP))]
        room = len(self._places) - 1
        if len(keys) <= room:
            return keys
        language, size = self._keyboard.language, room - 1
        stops = set(_characters(language.stops) if offers else ())
        sections: list[list[int]] = [[], [], [], []]
        near_words, letters, phrases, commands = sections
        kinds = dict.fromkeys((Action.CHARACTER, Action.PLACE, Action.GROUP), letters)
        kinds[Action.PHRASE] = phrases
        for number, key in enumerate(keys):
            with_words = number < offers or key in stops or key.action is Action.MORE
            (near_words if with_words else kinds.get(key.action, commands)).append(number)

        def needed(shown: set[int]) -> int:
            left = [len(set(section) - shown) for section in sections]
            left[2] = min(left[2], 1)
            return len(shown) + sum(math.ceil(count / size) for count in left)

        shown: set[int] = set()
        for wanted in self._by_need(keys, offers, letters):
            if needed(shown | wanted) <= room:
                shown |= wanted
        first: list[Key] = []
        for section in sections:
            left = [keys[number] for number in section if number not in shown]
            first += [keys[number] for number in section if number in shown]
            first += _more(left, size) if section is phrases else _groups(left, size)
        while len(first) > room:
            last = min(size, len(first) - room + 1)
            first[-last:] = _groups(first[-last:], size)
        return first

    def _by_need(self, keys: Sequence[Key], offers: int, letters: list[int]) -> list[set[int]]:
        """Which keys to keep out of groups, in order. A few lone letters would only confuse."""

        def each(*actions: Action) -> list[set[int]]:
            return [{n} for action in actions for n, key in enumerate(keys) if key.action is action]

        words = [{number} for number in range(offers)]
        plain = dict(zip(letters, self._keyboard.language.letters if offers else "", strict=False))
        common = sorted(letters, key=lambda number: -self._use[plain.get(number, "")])
        answers = each(Action.YES, Action.NO) if len(self._places) in _ROOM_FOR_ANSWERS else []
        half, most = (len(common) + 1) // 2, 5 * len(common) // 8
        return [
            *each(Action.LETTERS, *APPLICATIONS, *OPTIONS, *SPEECH_OPTIONS, *_EDITS, Action.PHRASE),
            *words[:1], *each(Action.UNDO), *words[1:2], *each(Action.SPACE), *words[2:3],
            *each(Action.SPEAK, Action.SEND), *answers,
            *(set(common[:count]) for count in range(half, most + 1)),
            *words[3:],
            *(set(common[:count]) for count in range(most, len(common) + 1)),
            *({number} for number in range(len(keys)) if number not in letters),
        ]  # fmt: skip

    def _placed(self, keys: Sequence[Key]) -> tuple[Key, ...]:
        """Single characters make way, from the last one back, until long labels have wide keys."""
        count, wide = len(self._places), self._wide or len(self._places)
        short = [number for number, key in enumerate(keys) if key.action is Action.CHARACTER]
        moved = set(short[::-1][: max(0, len(keys) + 1 - wide)])
        order = [keys[n] for n in sorted(range(len(keys)), key=moved.__contains__)]
        order += [BLANK] * (count - 1 - len(order))
        if wide == count and BACK in order:
            order.append(order.pop(order.index(BACK)))
        order.insert(wide - 1, HELP)
        return tuple(key for _, key in sorted(zip(self._places, order, strict=True)))


class NeedsKeypad(FoldedKeypad):
    """Begins with the person's phrases; "abc" leads to the letters for one message."""

    _spelling = False

    def press(self, key: Key) -> Effect:
        effect = super().press(Key(Action.LETTERS) if key.action is Action.PHRASES else key)
        if key == _LETTERS:
            self._spelling = True
        elif effect.finished or key.action in (Action.PHRASES, Action.REST):
            self._spelling = False
        return effect

    def _whole(self) -> KeyPage:
        if self._spelling:
            return super()._whole()
        groups = self._keyboard.phrase_pages.groups(self._keyboard.draft)
        phrases = _phrases(dict.fromkeys(phrase for group in groups for phrase in group.phrases))
        keys = (*phrases, _LETTERS, Key(Action.YES), Key(Action.NO), REST, HELP)
        return KeyPage(keys, np.full(len(keys), 1 / len(keys)), self._keyboard.language)

    def _first(self, whole: Sequence[Key]) -> list[Key]:
        if self._spelling:
            return super()._first(whole)
        mine, *groups = self._keyboard.phrase_pages.groups(self._keyboard.draft)
        phrases, others, count = _phrases(mine.phrases), whole[-5:-1], len(self._places)
        room = count - len(others) - 2
        pages = [
            Button(Action.OPEN, caption=name, opens=_paged(_phrases(own), count - 2))
            for name, own in [*groups[1:], groups[0]]
            if own
        ]
        own = [*phrases[:room], *_more([*pages, *phrases[room:]], count - 2)]
        return [*own, *[BLANK] * (room + 1 - len(own)), *others]


def _characters(characters: str) -> list[Key]:
    return [Key(Action.CHARACTER, character) for character in characters]


def _phrases(phrases: Iterable[str]) -> list[Key]:
    return [Key(Action.PHRASE, phrase) for phrase in phrases]


def _groups(keys: Sequence[Key], size: int) -> list[Key]:
    """As few as hold the keys, all about as full. A group of one is that key itself."""
    count = math.ceil(len(keys) / size)
    parts = [keys[len(keys) * k // count : len(keys) * (k + 1) // count] for k in range(count)]
    return [part[0] if len(part) == 1 else _group(part) for part in parts]


def _group(keys: Sequence[Key]) -> Key:
    members = tuple(key for _, key in reachable(keys) if key.action not in _NOT_SHOWN)
    return (
        Button(Action.OPEN, members=members, opens=BoardPage([*keys, BACK])) if members else BLANK
    )


def _more(keys: Sequence[Key], size: int) -> list[Key]:
    """One key that leads to these, a page at a time: phrases are too long to show in a group."""
    if len(keys) <= 1:
        return list(keys)
    return [Button(Action.OPEN, opens=_paged(keys, size))]


def _paged(keys: Sequence[Key], size: int) -> BoardPage:
    own = keys if len(keys) <= size else [*keys[: size - 1], *_more(keys[size - 1 :], size)]
    return BoardPage([*own, BACK])
