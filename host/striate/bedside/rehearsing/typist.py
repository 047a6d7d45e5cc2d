"""Which key a person who wants to say a given message looks at next. For simulations."""

import unicodedata
from collections.abc import Iterable

from striate.bedside.writing.editing import TextLine, edited
from striate.bedside.writing.keyboard import MAX_MESSAGE_CHARACTERS, Keyboard, KeyPage
from striate.bedside.writing.keys import LETTER_KEYS, OFFERS, Action, Key, offer_key
from striate.language import Language, pinyin
from striate.language.stems import STEM_MARK
from striate.language.text import (
    HAN,
    OPENING_MARKS,
    capitalised,
    fold,
    is_letter,
    search_keys,
    starts_sentence,
    unfinished_word,
    word_pattern,
)
from striate_protocol.errors import StriateError

_UNDO = Key(Action.UNDO)
_LONGEST_CHINESE_WORD = 4
_MOST_SELECTIONS_A_CHARACTER = 60
"""A rare Chinese character may be on the last of many pages of candidates."""


def next_key(board: KeyPage, text: str, message: str) -> int:
    """Undo a mistake, else take the word if it is offered, else type on, and at last speak.

    The typist leaves out accents and capitals where that brings the word up, as "ete" does "été",
    and likewise apostrophes and opening marks.
    """
    if text.strip().lower() == message.lower():
        wanted = Key(Action.SPEAK)
    elif board.language.input == "pinyin":
        wanted = _next_in_pinyin(board, text, message)
    else:
        wanted = _shortcut(board, text, message) or _next_in_letters(
            board, TextLine(text, board.spaced), message
        )
    return board.keys.index(wanted if wanted in board.keys else _way_to(wanted, board))


def selections(keyboard: Keyboard, message: str) -> int:
    """How many it takes to write and speak a message with no mistake; raises if none can."""
    if not 0 < len(message) < MAX_MESSAGE_CHARACTERS:
        raise StriateError(
            f"the text has {len(message)} characters: give 1 to {MAX_MESSAGE_CHARACTERS - 1}"
        )
    language = keyboard.language
    if keyless := [c for c in message if not has_key(c, language)]:
        raise StriateError(
            f"the keyboard cannot write {message[:60]!r}: {language.name} has no key for "
            f"{keyless[0]!r}. Use its letters, digits and signs, or give another --language"
        )
    for count in range(1, _MOST_SELECTIONS_A_CHARACTER * len(message)):
        board = keyboard.board()
        key = board.keys[next_key(board, keyboard.draft.text, message)]
        if keyboard.press(key).finished:
            return count
        if key == _UNDO:
            break
    raise StriateError(f"the keyboard cannot write {message[:60]!r}: give a plainer text")


def has_key(character: str, language: Language) -> bool:
    keys = language.letters + language.stops + language.digits + language.signs + " "
    chinese = language.input == "pinyin" and bool(pinyin.spelt(character))
    return chinese or character.lower() in (*keys, *language.standing.values())


def _shortcut(board: KeyPage, text: str, message: str) -> Key | None:
    """The next key of the shortest way to the word by plain letters, if there is such a way."""
    language = board.language
    begun = unfinished_word(text, language)
    before = text.removesuffix(begun)
    if not _begins(message, before) or _shows_capitals(board):
        return None
    pattern, rest = word_pattern(language.elided), message[len(before) :]
    # The letters go on through an apostrophe or an opening mark, to the word that follows it.
    head = next((own for own in (*language.elided, *OPENING_MARKS) if _begins(rest, own)), "")
    if not (word := pattern.match(rest, len(head))):
        return None
    ways = [fold(head.strip(OPENING_MARKS)) + way for way in search_keys(word[0], language)]
    if len(ways) == 1 and not head and _same_word(word[0], ways[0], before):
        return None
    ways = [way for way in ways if way.startswith(begun.lower())]
    for length in range(len(begun), word.end() + 2):
        for way in (way for way in ways if length <= len(way)):
            typed = text + way[len(begun) : length]
            offers = (offer_key(offer, language) for offer in board.offers_after(typed))
            if key := _best_offer(offers, TextLine(typed), message, language):
                return key if typed == text else Key(Action.CHARACTER, way[len(begun)])
    return None


def _next_in_letters(board: KeyPage, line: TextLine, message: str) -> Key:
    if not on_course(line, message):
        return _UNDO
    space_is_wanted = _begins(message, line.text)
    place = len(line.text if space_is_wanted else line.unspaced)
    offers = (key for key in board.keys if key.action in OFFERS)
    key = _best_offer(offers, line, message, board.language)
    after = key and edited(line, key, board.language)
    if key and after and (len(after.unspaced) > place or message[place] == " "):
        return key
    if message[place] == " ":
        return Key(Action.SPACE)
    key = _character_key(board, message[place], needs_capital=not starts_sentence(line.text))
    after = edited(line, Key(Action.CHARACTER, message[place]), board.language)
    if after and on_course(after, message):
        return key
    # The sign would take a space that is wanted, or leave one that is not.
    return Key(Action.SPACE if space_is_wanted else Action.DELETE)


def _best_offer(
    offers: Iterable[Key], line: TextLine, message: str, language: Language
) -> Key | None:
    """The offer that writes most of the message. A last vowel mark can be added to a word."""
    start = len(line.unspaced) - len(unfinished_word(line.text, language))
    words = list(word_pattern(language.elided).finditer(message))
    inside = {k for word in words for k in range(word.start() + 1, word.end())}
    inside -= {word.end() - 1 for word in words if unicodedata.combining(word[0][-1])}
    wanted = "".join(
        capitalised(c) if k >= start and starts_sentence(message[:k]) else c
        for k, c in enumerate(message)
    )
    fitting = {}
    for key in offers:
        written = (edited(line, key, language) or line).unspaced
        fits = _begins(message, written) and wanted.startswith(written[start:], start)
        is_stem = key.text.endswith(STEM_MARK)
        if key.action is Action.ENDING:
            fits &= len(written) == len(message)
        if fits and (is_stem or len(written) not in inside):
            fitting[key] = len(written), not is_stem
    return max(fitting, key=fitting.__getitem__, default=None)


def _next_in_pinyin(board: KeyPage, text: str, message: str) -> Key:
    begun = unfinished_word(text, board.language)
    written = text.removesuffix(begun)
    rest = message[len(written) :]
    if not message.startswith(written) or not rest:
        return _UNDO
    if key := _longest_offer(board.keys, rest):
        return key
    if not (run := HAN.match(rest)):
        if not message.startswith(text):
            return _UNDO
        character = message[len(text)]
        return Key(Action.SPACE) if character == " " else _character_key(board, character, True)
    if letter := _towards_word(board, written, begun, rest, run[0]):
        return _character_key(board, letter, False)
    spelling = pinyin.spelt(run[0][0])
    if not spelling.startswith(begun):
        return _UNDO
    if begun == spelling:
        return Key(Action.LETTERS if Key(Action.LETTERS) in board.keys else Action.MORE)
    return _character_key(board, spelling[len(begun)], False)


def _longest_offer(keys: Iterable[Key], rest: str) -> Key | None:
    fitting = (
        key
        for key in keys
        if (key.action is Action.WORD and rest.startswith(key.text))
        or key == Key(Action.ENDING, rest)
    )
    return max(fitting, key=lambda key: len(key.text), default=None)


def _towards_word(board: KeyPage, written: str, begun: str, rest: str, run: str) -> str:
    """The next letter of the pinyin, in full or by initials, that brings an offer soonest."""
    syllables = [pinyin.spelt(character) for character in run[:_LONGEST_CHINESE_WORD]]
    ways = "".join(syllables), "".join(syllable[:1] for syllable in syllables)
    for length in range(len(begun) + 1, len(ways[0]) + 1):
        for way in (way for way in ways if way.startswith(begun) and length <= len(way)):
            offers = board.offers_after(written + way[:length])
            if _longest_offer((offer_key(offer, board.language) for offer in offers), rest):
                return way[len(begun)]
    return ""


def _character_key(board: KeyPage, character: str, needs_capital: bool) -> Key:
    capitals = _shows_capitals(board)
    if needs_capital and character.isupper() and not capitals:
        return Key(Action.CAPITAL)
    return Key(Action.CHARACTER, capitalised(character) if capitals else character.lower())


def _shows_capitals(board: KeyPage) -> bool:
    return any(key.action is Action.CHARACTER and key.text.isupper() for key in board.keys)


def _way_to(key: Key, board: KeyPage) -> Key:
    """The key that turns towards the page on which `key` is."""
    language = board.language
    if Key(Action.SIGNS) in board.keys:
        on_letters = Key(Action.LETTERS) not in board.keys
        return Key(Action.SIGNS if on_letters else Action.LETTERS)
    first = language.split_letters(LETTER_KEYS)[0]
    first += "".join(language.standing.get(letter, "") for letter in first)
    is_first = key.action is Action.CHARACTER and key.text.lower() in first
    further = Key(Action.MORE) in board.keys and key.action is Action.CHARACTER and not is_first
    return Key(Action.MORE if further else Action.LETTERS)


def on_course(line: TextLine, message: str) -> bool:
    """Whether `line` begins `message`, but for case and a space that the keyboard added."""
    if _begins(message + " ", line.text):
        return True
    if not line.spaced or not _begins(message, line.unspaced):
        return False
    around = message[len(line.unspaced) - 1 : len(line.unspaced) + 1]
    return not all(map(is_letter, around)) or bool(unicodedata.combining(around[-1]))


def _begins(message: str, text: str) -> bool:
    return message.lower().startswith(text.lower())


def _same_word(written: str, wanted: str, before: str) -> bool:
    """At the start of a sentence the capital cannot be avoided."""
    return written == (capitalised(wanted) if starts_sentence(before) else wanted)
