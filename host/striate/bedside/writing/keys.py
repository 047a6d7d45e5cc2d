"""The keys of the bedside keyboard, and where they lie on each of its pages."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum

COLUMNS = 8
WORD_KEYS = 6
LETTER_KEYS = 26
PHRASE_KEYS = 30

_DIGITS_AND_SIGNS = '1234567890!-:;"()/@&+=%$'


class Action(Enum):
    """What a key does. The value is its label, unless it has a text."""

    BLANK = ""
    CHARACTER = "character"
    WORD = "word"
    PHRASE = "phrase"
    SPACE = "space"
    ENTER = "enter"
    CAPITAL = "capital"
    DELETE = "delete"
    UNDO = "undo"
    CLEAR = "clear"
    SPEAK = "speak"
    YES = "yes"
    NO = "no"
    HELP = "HELP"
    REST = "rest"
    LETTERS = "abc"
    SIGNS = "123"
    PHRASES = "phrases"
    OPTIONS = "options"
    KEEP_PHRASE = "add phrase"
    DROP_PHRASE = "remove phrase"
    DIMMER = "dimmer"
    BRIGHTER = "brighter"
    SLOWER = "slower"
    FASTER = "faster"
    RESET_DECODER = "reset decoder"


@dataclass(frozen=True)
class Key:
    action: Action
    text: str = ""

    @property
    def label(self) -> str:
        return self.text or self.action.value


BLANK = Key(Action.BLANK)
_OPTIONS = Action.DIMMER, Action.BRIGHTER, Action.SLOWER, Action.FASTER, Action.RESET_DECODER


def letter_page(alphabet: str, words: Sequence[str]) -> tuple[Key, ...]:
    offers = _filled([Key(Action.WORD, word) for word in words], WORD_KEYS)
    letters = _filled(_characters(sorted(alphabet[:LETTER_KEYS])), LETTER_KEYS)
    signs = *_characters("'"), Key(Action.SPACE), *_characters(".?,")
    return _page(Action.LETTERS, [*offers, *letters, *signs])


def sign_page(alphabet: str) -> tuple[Key, ...]:
    """Digits, signs, and the letters that the first page has no room for."""
    rare = alphabet[LETTER_KEYS:][:16]
    characters = _filled(_characters(_DIGITS_AND_SIGNS[: 31 - len(rare)] + rare), 31)
    last = Key(Action.CAPITAL), Key(Action.ENTER), Key(Action.SPACE), *_characters(".?,")
    return _page(Action.SIGNS, [*characters, *last])


def phrase_page(phrases: Sequence[str]) -> tuple[Key, ...]:
    said = _filled([Key(Action.PHRASE, phrase) for phrase in phrases], PHRASE_KEYS)
    return _page(Action.PHRASES, [*said, Key(Action.KEEP_PHRASE), BLANK, Key(Action.DROP_PHRASE)])


def option_page() -> tuple[Key, ...]:
    spaced = [key for action in _OPTIONS for key in (Key(action), BLANK)]
    return _page(Action.OPTIONS, [*[BLANK] * 14, *spaced])


def _page(page: Action, own: Sequence[Key]) -> tuple[Key, ...]:
    """A page's own 37 keys among those that never move. The key that opened it leads back."""
    keys = _filled(own, 37)
    bottom = Action.YES, Action.NO, Action.PHRASES, Action.SIGNS, Action.OPTIONS, Action.CLEAR
    return (
        *keys[:WORD_KEYS],
        Key(Action.DELETE),
        Key(Action.UNDO),
        *keys[WORD_KEYS:],
        Key(Action.SPEAK),
        *(Key(Action.LETTERS if action is page else action) for action in bottom),
        Key(Action.REST),
        Key(Action.HELP),
    )


def _characters(characters: Sequence[str]) -> list[Key]:
    return [Key(Action.CHARACTER, character) for character in characters]


def _filled(keys: Sequence[Key], count: int) -> list[Key]:
    return [*keys[:count], *[BLANK] * (count - len(keys))]
