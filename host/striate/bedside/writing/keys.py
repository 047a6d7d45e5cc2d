"""The keys of the bedside keyboard, and where they lie on each of its pages."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from enum import Enum

from striate.language import ENGLISH, Language
from striate.language.text import end_marks

COLUMNS = 8
WORD_KEYS = 6
LETTER_KEYS = 27
PHRASE_KEYS = 27
GROUP_KEYS = 7
PLACE_KEYS = 24

SPEAKS = "\N{EIGHTH NOTE}"
"""Marks an offer that also speaks the message."""

_SIGN_KEYS = 31


class Action(Enum):
    """What a key does. The value is its label, unless it has a text."""

    BLANK = ""
    CHARACTER = "character"
    WORD = "word"
    ENDING = "ending"
    PHRASE = "phrase"
    SPACE = "space"
    ENTER = "enter"
    CAPITAL = "capital"
    DELETE = "delete"
    UNDO = "undo"
    CLEAR = "clear"
    EDIT = "edit"
    DELETE_WORD = "delete word"
    PLACE = "place"
    TO_START = "to the start"
    LETTER_BACK = "letter back"
    NEXT_LETTER = "next letter"
    TO_END = "to the end"
    PUT_ASIDE = "put aside"
    BRING_BACK = "bring back"
    PRIVATE = "private"
    STOP = "stop speech"
    SPEAK = "speak"
    YES = "yes"
    NO = "no"
    HELP = "HELP"
    COME = "please come"
    REST = "rest"
    WAKE = "wake"
    LETTERS = "abc"
    SIGNS = "123"
    MORE = "more"
    OPEN = "open"
    BACK = "back"
    PHRASES = "phrases"
    GROUP = "group"
    OPTIONS = "options"
    KEEP_PHRASE = "add phrase"
    DROP_PHRASE = "remove phrase"
    DIMMER = "dimmer"
    BRIGHTER = "brighter"
    SLOWER = "slower"
    FASTER = "faster"
    QUIETER = "quieter"
    LOUDER = "louder"
    SPEAK_SLOWER = "slower speech"
    SPEAK_FASTER = "faster speech"
    RESET_DECODER = "reset decoder"
    COMPUTER = "computer"
    PAINT = "painting"
    SNAKE = "snake"
    SPELLER = "speller"
    REGION = "region"
    CLICK = "click"
    DOUBLE_CLICK = "double click"
    RIGHT_CLICK = "right click"
    DRAG = "drag"
    DROP = "drop"
    CLOSER = "zoom in"
    SCROLL_UP = "scroll up"
    SCROLL_DOWN = "scroll down"
    GO_BACK = "page back"
    NEXT_WINDOW = "next window"
    NEXT_SCREEN = "next screen"
    REFRESH = "new picture"
    READ = "read"
    POINT = "point"
    TYPE = "keyboard"
    SEND = "type it"


@dataclass(frozen=True)
class Key:
    action: Action
    text: str = ""
    at: int = field(default=0, kw_only=True)
    """Which place in the message, group of phrases or region of the desktop."""

    @property
    def label(self) -> str:
        """In English, as logs and other programs get it."""
        return self.label_in(ENGLISH)

    def label_in(self, language: Language) -> str:
        if self.action is Action.ENDING:
            has_words = any(map(str.isalpha, self.text))
            return self.text + (f"\u00a0{SPEAKS}" if has_words else " " + language.tr("speak"))
        return self.text or language.tr(self.action.value)


BLANK = Key(Action.BLANK)
OFFERS = Action.WORD, Action.ENDING
OPTIONS = Action.DIMMER, Action.BRIGHTER, Action.SLOWER, Action.FASTER, Action.RESET_DECODER
SPEECH_OPTIONS = (
    Action.QUIETER, Action.LOUDER, Action.SPEAK_SLOWER, Action.SPEAK_FASTER, Action.STOP,
)  # fmt: skip
ON_MESSAGE = Action.PUT_ASIDE, Action.BRING_BACK, Action.PRIVATE, Action.CLEAR, Action.DELETE_WORD
MOVES = Action.TO_START, Action.LETTER_BACK, Action.NEXT_LETTER, Action.TO_END
APPLICATIONS = Action.COMPUTER, Action.PAINT, Action.SNAKE
CLICKS = Action.CLICK, Action.DOUBLE_CLICK, Action.RIGHT_CLICK, Action.DROP


def offer_key(offer: str, language: Language) -> Key:
    """One that ends the sentence also speaks the message."""
    return Key(Action.ENDING if offer[-1] in end_marks(language) else Action.WORD, offer)


def letter_page(
    language: Language, words: Sequence[str], taken: int | None = None
) -> tuple[Key, ...]:
    """Eyes may stay on the offer that was just `taken`, so none that speaks takes its place."""
    offers = _filled([offer_key(word, language) for word in words], WORD_KEYS)
    if taken is not None and offers[taken].action is Action.ENDING:
        silent = [place for place, key in enumerate(offers) if key.action is not Action.ENDING]
        other = min(silent, key=lambda place: (place < taken, place), default=taken)
        offers[other], offers[taken] = offers[taken], offers[other] if silent else BLANK
    letters = _characters(language.split_letters(LETTER_KEYS)[0])
    if language.input == "pinyin":
        letters = [*_filled(letters, LETTER_KEYS - 1), Key(Action.MORE)]
    signs = Key(Action.SPACE), *_characters(language.stops)
    return _page(Action.LETTERS, [*offers, *_filled(letters, LETTER_KEYS), *signs])


def sign_pages(language: Language) -> list[tuple[Key, ...]]:
    """The letters that the first page has no room for, digits and signs.

    If they need more than one page, "more" leads from each to the next, and round again.
    """
    own = _characters(language.split_letters(LETTER_KEYS)[1] + language.digits + language.signs)
    more = [Key(Action.MORE)] if len(own) > _SIGN_KEYS else []
    room = _SIGN_KEYS - len(more)
    capital = Key(Action.CAPITAL) if language.letters != language.letters.upper() else BLANK
    last = *more, capital, Key(Action.ENTER), Key(Action.SPACE), *_characters(language.stops)
    starts = range(0, len(own), room)
    return [_page(Action.SIGNS, [*_filled(own[start:], room), *last]) for start in starts]


def phrase_page(phrases: Sequence[str], groups: Sequence[Key], more: bool) -> tuple[Key, ...]:
    said = _filled([Key(Action.PHRASE, phrase) for phrase in phrases], PHRASE_KEYS)
    changes = Key(Action.MORE) if more else BLANK, Key(Action.KEEP_PHRASE), Key(Action.DROP_PHRASE)
    return _page(Action.PHRASES, [*said, *changes, *groups])


def edit_page(places: Sequence[Key], more: bool) -> tuple[Key, ...]:
    """`places` are words of the message. "delete word" lies beside "delete"."""
    top = *map(Key, ON_MESSAGE[:-1]), BLANK, Key(ON_MESSAGE[-1])
    last = *map(Key, MOVES), BLANK, Key(Action.MORE) if more else BLANK
    return _page(Action.EDIT, [*top, *_filled(places, PLACE_KEYS), *last])


def option_page(applications: Collection[Action] = ()) -> tuple[Key, ...]:
    """`applications` are those that this person has."""
    light = [key for action in OPTIONS for key in (Key(action), BLANK)]
    first = [Key(action) for action in SPEECH_OPTIONS]
    others = [Key(own) if own in applications else BLANK for own in APPLICATIONS]
    own = [*_filled(first, 14), *light, *(k for key in others for k in (key, BLANK))]
    return _page(Action.OPTIONS, [*_filled(own, 36), Key(Action.COME)])


def page_of(key: Key) -> Key:
    """The key that opens the page on which this one is, if it is not on the first."""
    if key.action in (*ON_MESSAGE, *MOVES, Action.PLACE):
        return Key(Action.EDIT)
    among_options = key.action in (*OPTIONS, *SPEECH_OPTIONS, *APPLICATIONS, Action.COME)
    return Key(Action.OPTIONS if among_options else Action.LETTERS)


def _page(page: Action, own: Sequence[Key]) -> tuple[Key, ...]:
    """A page's own 37 keys among those that never move. The key that opened it leads back."""
    keys = _filled(own, 37)
    bottom = Action.YES, Action.NO, Action.PHRASES, Action.SIGNS, Action.OPTIONS, Action.EDIT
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
