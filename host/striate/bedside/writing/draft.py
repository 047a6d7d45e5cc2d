"""The message with its cursor, and all else that undo brings back."""

from dataclasses import dataclass, field, replace
from typing import NamedTuple, Self

import regex

from striate.bedside.writing.keys import Action, Key
from striate.bedside.writing.phrasebook import PhraseGroup
from striate.language.predictor import Passed

_WORD = regex.compile(r"(?V1)\p{Han}|[[\p{L}\p{M}\p{N}']--\p{Han}]+")
_CHARACTER = regex.compile(r"\X")


class Aside(NamedTuple):
    """A message that waits while another is written."""

    text: str
    after: str = ""
    spaced: bool = False
    private: bool = False


@dataclass(frozen=True)
class Draft:
    text: str = ""
    """The message being written, up to the cursor."""
    phrases: tuple[str, ...] = ()
    spaced: bool = False
    """Whether the keyboard added the last space itself, so that a full stop may take its place."""
    messages: int = 0
    """How many were finished before this one."""
    finished: str = ""
    """The last of them, as it stays on another computer."""
    after: str = ""
    """The message from the cursor on."""
    private: bool = False
    """Whether the message is to be neither learnt nor kept."""
    aside: tuple[Aside, ...] = ()
    groups: tuple[PhraseGroup, ...] = ()
    """Of phrases: the person's own, and built-in ones that they have changed."""
    passed: frozenset[Passed] = field(default=frozenset(), compare=False)
    """What was on offer on the way here."""

    @property
    def whole(self) -> str:
        return _joined(self.text, self.spaced, self.after)

    @property
    def kept(self) -> str:
        """The message as it may be stored or typed elsewhere."""
        return "" if self.private else self.whole

    @property
    def kept_aside(self) -> tuple[str, ...]:
        return tuple(_joined(a.text, a.spaced, a.after) for a in self.aside if not a.private)

    def words(self) -> list[Key]:
        """A key for each word of the message, which puts the cursor at its end."""
        return [Key(Action.PLACE, word[0], at=word.end()) for word in _WORD.finditer(self.whole)]

    def changed_by(self, key: Key) -> Self | None:
        """None for a key that neither moves the cursor nor acts on more than a letter."""
        whole = self.whole
        cursor = len(whole) - len(self.after)
        edges = [0, *(character.end() for character in _CHARACTER.finditer(whole))]
        match key.action:
            case Action.PLACE:
                return self._at(key.at)
            case Action.TO_START:
                return self._at(0)
            case Action.TO_END:
                return self._at(len(whole))
            case Action.LETTER_BACK:
                return self._at(max((edge for edge in edges if edge < cursor), default=0))
            case Action.NEXT_LETTER:
                return self._at(min((edge for edge in edges if edge > cursor), default=cursor))
            case Action.DELETE_WORD:
                return self._without_word(cursor)
            case Action.CLEAR:
                return self._holding(Aside("", private=self.private))
            case Action.PRIVATE:
                return replace(self, private=not self.private)
            case Action.PUT_ASIDE if whole.strip():
                return replace(self._holding(Aside("")), aside=(*self.aside, self._message))
            case Action.BRING_BACK if self.aside:
                waiting = (self._message,) * bool(whole.strip()) + self.aside[:-1]
                return replace(self._holding(self.aside[-1]), aside=waiting)
        return None

    def next_message(self, spoken: str) -> Self:
        """After the message was spoken as `spoken`."""
        finished = "" if self.private else spoken if spoken[-1].isspace() else spoken + " "
        return replace(self._holding(Aside("")), messages=self.messages + 1, finished=finished)

    @property
    def _message(self) -> Aside:
        return Aside(self.text, self.after, self.spaced, self.private)

    def _holding(self, message: Aside) -> Self:
        return replace(self, **message._asdict(), passed=frozenset())

    def _at(self, cursor: int) -> Self:
        if cursor == len(whole := self.whole) and not self.after:
            return self
        spaced = cursor == len(whole) and whole.endswith(" ")
        return self._holding(Aside(whole[:cursor], whole[cursor:], spaced, self.private))

    def _without_word(self, cursor: int) -> Self:
        """Without the word that the cursor is in or after, and the signs up to the cursor."""
        whole = self.whole
        word = [None, *(own for own in _WORD.finditer(whole) if own.start() < cursor)][-1]
        start, end = (word.start(), max(word.end(), cursor)) if word else (0, cursor)
        text = whole[:start]
        return self._holding(Aside(text, whole[end:], text.endswith(" "), self.private))


def _joined(text: str, spaced: bool, after: str) -> str:
    """A space that the keyboard added gives way to a space or a sign after the cursor."""
    return text[:-1] + after if spaced and after and not after[0].isalnum() else text + after


def keystrokes(before: Draft, after: Draft) -> tuple[int, str]:
    """The backspaces and text that make this change on another computer, where messages stay."""
    old = before.finished + before.kept if after.messages < before.messages else before.kept
    new = after.finished + after.kept if after.messages > before.messages else after.kept
    pairs = list(zip(old, new, strict=False))
    same = next((place for place, (a, b) in enumerate(pairs) if a != b), len(pairs))
    return len(old) - same, new[same:]
