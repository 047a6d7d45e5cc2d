"""How a letter, sign or word joins the message, with the spaces that its language wants."""

import unicodedata
from typing import NamedTuple

from striate.bedside.writing.keys import Action, Key
from striate.language import Language
from striate.language.stems import STEM_MARK
from striate.language.text import (
    capitalised,
    is_letter,
    runs_on,
    starts_sentence,
    tokens,
    unfinished_word,
)

OPENING_SIGNS = frozenset("¿¡(«“\N{FULLWIDTH LEFT PARENTHESIS}")
JOINING_SIGNS = frozenset("-'")
"""They take the place of a space that the keyboard added, and have none after them."""

_CLOSING_SIGNS = "!:;)»؛\N{FULLWIDTH EXCLAMATION MARK}"


class TextLine(NamedTuple):
    text: str
    spaced: bool = False
    """Whether the keyboard added the last space itself, so that a full stop may take its place."""

    @property
    def unspaced(self) -> str:
        return self.text[:-1] if self.spaced else self.text


def closes(sign: str, language: Language) -> bool:
    """Whether it follows a word, as a comma does."""
    return len(sign) == 1 and sign in language.stops + _CLOSING_SIGNS


def edited(line: TextLine, key: Key, language: Language) -> TextLine | None:
    """The message after this key; None for a key that does not edit it."""
    match key.action:
        case Action.CHARACTER:
            return _with_character(line, key.text, language)
        case Action.WORD | Action.ENDING:
            return _with_offer(line, key.text, language)
        case Action.SPACE:
            return TextLine(line.unspaced + " ")
        case Action.ENTER:
            return TextLine(line.unspaced + "\n")
        case Action.DELETE:
            return TextLine(line.text[:-1])
    return None


def _with_character(line: TextLine, character: str, language: Language) -> TextLine:
    if language.input == "pinyin":
        return TextLine(line.text + character)
    if closes(character, language) and not line.text[-1:].isdigit():
        before = line.text if character in language.spaced_signs else line.unspaced
        return TextLine(f"{before}{character} ", spaced=True)
    if line.spaced and len(character) == 1 and unicodedata.combining(character):
        return TextLine(f"{line.unspaced}{character} ", spaced=True)
    if character in JOINING_SIGNS and is_letter(line.unspaced[-1:]):
        return TextLine(line.unspaced + character)
    return TextLine(
        line.text + (capitalised(character) if starts_sentence(line.text) else character)
    )


def _with_offer(line: TextLine, offer: str, language: Language) -> TextLine:
    """One that begins with a comma, a stop or a hyphen follows the last word."""
    if offer[:1] != "-" and not closes(offer[:1], language):
        return _with_word(line.text, offer, language)
    line = _with_character(TextLine(line.text, line.text.endswith(" ")), offer[0], language)
    return _with_word(line.text, offer[1:].lstrip(), language) if offer[1:] else line


def _with_marks(word: str, begun: str) -> str:
    """Vowel marks that were typed stay in the word that completes them."""
    bare = "".join(letter for letter in begun if not unicodedata.combining(letter))
    return begun + word.removeprefix(bare) if word.startswith(bare) else word


def _with_word(text: str, word: str, language: Language) -> TextLine:
    begun = unfinished_word(text, language)
    text = text.removesuffix(begun)
    if language.input == "pinyin":
        return TextLine(text + word)
    word = _with_marks(word, begun)
    if begun[:1].isupper() or starts_sentence(text):
        word = capitalised(word)
    if word.endswith(STEM_MARK) or runs_on([word, *tokens(word, language)][-1], language):
        return TextLine(text + word.removesuffix(STEM_MARK))
    return TextLine(f"{text}{word} ", True)
