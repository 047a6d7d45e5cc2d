"""How text divides into sentences and words, and by which letters a word is found."""

import unicodedata
from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from typing import Any

import regex

from striate.language.language import ENGLISH, Language

WORD = regex.compile(r"\p{L}[\p{L}\p{M}']*")
"""Letters and their marks, with apostrophes inside or, while it is being typed, at the end."""
HAN = regex.compile(r"\p{Han}+")
OPENING_MARKS = "¿¡"

_PINYIN = regex.compile(r"(?r)[a-z]+\Z")
_SENTENCE_END = regex.compile(r"[\p{Sentence_Terminal}\n]")
_CONSONANT = regex.compile(r"[\p{InSC=Consonant}\p{InSC=Nukta}]")
_SHORTEST_STEM = 3
_LIGATURES = str.maketrans({"œ": "oe", "æ": "ae", "ø": "o", "ł": "l", "đ": "d", "'": None})


def fold(word: str, language: Language = ENGLISH) -> str:
    """Without case, accents or apostrophes: "cafe" finds "café", and "dont" finds "don't"."""
    if word.isascii():
        return word.lower().replace("'", "")
    return word.lower().translate(_folding(language.distinct))


def search_keys(word: str, language: Language) -> list[str]:
    """The letters by which a word is found: its own, folded, and those after its article."""
    key = fold(word, language)
    stems = (key[len(article) :] for article in language.articles if word.startswith(article))
    return [key, *(stem for stem in stems if len(stem) >= _SHORTEST_STEM)]


class _Folding(dict[int, str]):
    """A table for `str.translate` that fills itself."""

    def __missing__(self, code: int) -> str:
        parts = unicodedata.normalize("NFD", chr(code).casefold().translate(_LIGATURES))
        self[code] = "".join(part for part in parts if not unicodedata.combining(part))
        return self[code]


@cache
def _folding(distinct: str) -> _Folding:
    return _Folding({ord(letter): letter for letter in distinct})


def tidy(text: str) -> str:
    """Composed, and with the one apostrophe that the keyboard has."""
    return unicodedata.normalize("NFC", text).replace("\N{RIGHT SINGLE QUOTATION MARK}", "'")


def is_letter(character: str) -> bool:
    """Vowel signs count, which `str.isalpha` leaves out."""
    return len(character) == 1 and unicodedata.category(character)[0] in "LM"


def letter_after(text: str, letter: str, language: Language) -> str:
    """What the key of `letter` writes after `text`: with no consonant, a vowel sign's letter."""
    stands_alone = letter in language.standing and not _CONSONANT.match(text[-1:])
    return language.standing[letter] if stands_alone else letter


@cache
def word_pattern(elided: tuple[str, ...]) -> Any:
    """`WORD`, but each of `elided`, such as the French l', is a word of its own."""
    return regex.compile("|".join([*map(regex.escape, elided), WORD.pattern]), regex.IGNORECASE)


def sentences(text: str, language: Language = ENGLISH) -> list[list[str]]:
    """The words of each sentence. The last is empty where a sentence has just ended."""
    return list(map(word_pattern(language.elided).findall, _SENTENCE_END.split(text)))


@cache
def _token_pattern(elided: tuple[str, ...]) -> Any:
    signs = rf"[,،\N{{FULLWIDTH COMMA}}{OPENING_MARKS}]|(?<=\p{{L}})-(?=\p{{L}}|\Z)"
    return regex.compile(f"{word_pattern(elided).pattern}|{signs}", regex.IGNORECASE)


def tokens(sentence: str, language: Language) -> list[str]:
    """Its words, with the commas, hyphens and opening marks among them."""
    found: list[str] = _token_pattern(language.elided).findall(sentence)
    return found


def with_stops(text: str) -> list[tuple[str, str]]:
    """Each sentence and the sign that ends it, if any. The last is the one being written."""
    stops = [stop.strip() for stop in _SENTENCE_END.findall(text)]
    return list(zip(_SENTENCE_END.split(text), [*stops, ""], strict=True))


def end_marks(language: Language) -> str:
    """The full stop, the question mark, and the exclamation mark if there is a key for it."""
    marks = (sign for sign in language.signs if sign in "!\N{FULLWIDTH EXCLAMATION MARK}")
    return language.stops[:2] + next(marks, "")


def runs_on(token: str, language: Language) -> bool:
    """Whether no space follows it."""
    return token.lower() in ("-", *OPENING_MARKS, *language.elided)


def joined(parts: Sequence[str], language: Language) -> str:
    """Tokens as they are written."""
    text = parts[0]
    for before, token in pairwise(parts):
        spaced = is_letter(token[0]) or token in language.spaced_signs + OPENING_MARKS
        apart = spaced and not runs_on(before, language) and language.input == "letters"
        text += " " * apart + token
    return text


def unfinished_word(text: str, language: Language = ENGLISH) -> str:
    """The word that `text` ends in, or "". In Chinese, the pinyin that is still to be replaced."""
    if language.input == "pinyin":
        return str(pinyin[0]) if (pinyin := _PINYIN.search(text)) else ""
    words = word_pattern(language.elided).findall(text.rpartition(" ")[2])
    ends_in_word = words and text.endswith(words[-1])
    return words[-1] if ends_in_word and words[-1].lower() not in language.elided else ""


def starts_sentence(text: str) -> bool:
    """Whether a word that follows `text` is the first of a sentence."""
    for character in reversed(text):
        if character.isalnum():
            return False
        if _SENTENCE_END.match(character):
            break
    return True


def capitalised(word: str) -> str:
    """A letter such as ß, whose capital is two letters, stays as it is."""
    if word.startswith(tuple(OPENING_MARKS)):
        return word[0] + capitalised(word[1:])
    capital = word[:1].upper()
    return capital + word[1:] if len(capital) == 1 else word
