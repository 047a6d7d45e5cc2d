"""The pages of quick phrases: which group is open, and adding to it and removing from it."""

from collections.abc import Iterable
from dataclasses import replace

from striate.bedside.writing import keys
from striate.bedside.writing.draft import Draft
from striate.bedside.writing.keys import Action, Key
from striate.bedside.writing.phrasebook import (
    MAX_PHRASE_CHARACTERS,
    MAX_PHRASES,
    PhraseGroup,
    all_groups,
    with_group,
)
from striate.language import Language

SAID_KEPT = 2 * keys.PHRASE_KEYS

_MINE, _SAID = 0, 1


class PhrasePages:
    """The first group is the person's own phrases, and the second what they said before."""

    def __init__(self, language: Language) -> None:
        self.opened = _MINE
        self._language = language
        self._said: tuple[str, ...] = ()

    def note_said(self, messages: Iterable[str]) -> None:
        """The last of them comes first on its page."""
        newest_first = [*reversed(list(messages)), *self._said]
        self._said = tuple(dict.fromkeys(filter(None, newest_first)))[:SAID_KEPT]

    def groups(self, draft: Draft) -> list[PhraseGroup]:
        tr = self._language.tr
        first = PhraseGroup(tr("mine"), draft.phrases), PhraseGroup(tr("said before"), self._said)
        return [*first, *all_groups(draft.groups, self._language)]

    def page(self, draft: Draft, turned: int) -> tuple[Key, ...]:
        """If the groups' keys need more than their row, its last one leads to the next row."""
        groups = self.groups(draft)
        tabs = [Key(Action.GROUP, group.name, at=at) for at, group in enumerate(groups)]
        if len(tabs) > keys.GROUP_KEYS:
            start = self.opened - self.opened % (room := keys.GROUP_KEYS - 1)
            following = tabs[start + room if start + room < len(tabs) else 0]
            tabs = [*tabs[start : start + room], replace(following, text=f"{following.text} …")]
        phrases = groups[self.opened % len(groups)].phrases
        starts = range(0, len(phrases) or 1, keys.PHRASE_KEYS)
        return keys.phrase_page(phrases[starts[turned % len(starts)] :], tabs, len(starts) > 1)

    def adding(self, draft: Draft, phrase: str) -> tuple[Draft, str]:
        """The draft with the phrase in the open group, and what to tell the person."""
        tr, number = self._language.tr, _MINE if self.opened == _SAID else self.opened
        phrases = self.groups(draft)[number].phrases
        if not phrase or phrase in phrases:
            return draft, tr("Write a new phrase first, then add it.")
        if len(phrase) > MAX_PHRASE_CHARACTERS:
            return draft, tr("A phrase has at most {n} characters.", n=MAX_PHRASE_CHARACTERS)
        more = self._with(draft, number, (*phrases, phrase))
        if max(len(more.phrases), sum(len(group.phrases) for group in more.groups)) > MAX_PHRASES:
            return draft, tr("The page is full: remove a phrase first.")
        return more, tr("The phrase is added.")

    def removing(self, draft: Draft, phrase: str) -> tuple[Draft, str]:
        kept = tuple(own for own in self.groups(draft)[self.opened].phrases if own != phrase)
        if self.opened == _SAID:
            self._said = kept
            return draft, ""
        note = self._language.tr("The phrase is removed. Undo brings it back.")
        return self._with(draft, self.opened, kept), note

    def _with(self, draft: Draft, number: int, phrases: tuple[str, ...]) -> Draft:
        if number == _MINE:
            return replace(draft, phrases=phrases)
        group = PhraseGroup(self.groups(draft)[number].name, phrases)
        return replace(draft, groups=with_group(draft.groups, group))
