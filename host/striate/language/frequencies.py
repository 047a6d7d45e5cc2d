"""The built-in words of each language. All but English come from wordfreq."""

import re
from collections.abc import Container
from dataclasses import replace
from functools import lru_cache

import numpy as np

from striate.language import pinyin
from striate.language.language import Language, LanguageError
from striate.language.lexicon import Lexicon, english
from striate.language.text import HAN, WORD, capitalised

_COMMON_CHARACTER_SHARE, _RARE_CHARACTER_SHARE = 2e-7, 1e-9
"""For a Chinese character that is no word in wordfreq's list, by whether GB 2312 has it."""
_SHORTEST_PART = 4
"""Of a compound noun, in letters."""
_LINKS = "", "s", "n", "en", "es"
"""What may join its parts."""


@lru_cache(maxsize=1)
def built_in_lexicon(language: Language) -> Lexicon:
    if language.words == "en":
        return replace(english(), language=language, examples=language.examples)
    shares = _listed(language)
    readings = {}
    if language.input == "pinyin":
        readings = pinyin.readings(shares)
        shares = {word: shares.get(word) or _character_share(word) for word in readings}
    else:
        shares = _as_written(shares, language)
    counts = np.array(list(shares.values()))
    return Lexicon(
        list(shares), counts / counts.sum(), language.letters, {}, language.examples, language,
        readings,
    )  # fmt: skip


def _listed(language: Language) -> dict[str, float]:
    """Words that occur at least once in a million, in lower case, and the share of each.

    A language that names no list has the words of its own file.
    """
    if not language.words:
        own = " ".join([*language.letters, language.examples, *language.messages.values()])
        return dict.fromkeys(WORD.findall(own.lower()), 1.0)
    import wordfreq

    if language.words not in wordfreq.available_languages("small"):
        raise LanguageError(
            f"wordfreq has no words for {language.words!r}: take that line out of the language "
            "file, and give a word list with --words"
        )
    # The list at place k holds the words whose share is 10 ** (-k / 100).
    lists = enumerate(wordfreq.get_frequency_list(language.words, "small"))
    shares = {word: 10 ** (-place / 100) for place, words in lists for word in words}
    if language.input == "pinyin":
        return {word: share for word, share in shares.items() if HAN.fullmatch(word)}
    return shares


def _as_written(shares: dict[str, float], language: Language) -> dict[str, float]:
    """The words that the keys can write, with the ß and the capitals that wordfreq drops."""
    keys = {*language.letters, *language.standing.values()}
    spellings = {word.casefold().removesuffix("'"): word for word in language.elided}
    spellings |= {word.casefold(): word for word in language.spellings.split()}
    nouns = {key for key, word in spellings.items() if word[0].isupper()}
    parts = {part.casefold(): part for part in language.respelt.split()}
    respelt = re.compile("|".join(map(re.escape, sorted(parts, key=len, reverse=True))) or "(?!)")
    written: dict[str, float] = {}
    for key, share in shares.items():
        if not (word := spellings.get(key, "")):
            word = respelt.sub(lambda part: parts[part[0]], key)
            if key.endswith(language.capital_endings) or (
                nouns and _is_compound(key, nouns, shares)
            ):
                word = capitalised(word)
        if keys.issuperset(word.lower()):
            written[word] = share
    return written


def _is_compound(word: str, nouns: Container[str], words: Container[str]) -> bool:
    """Whether it is a word followed by a noun, which in German makes a noun.

    A last part that begins with "e" may be a mere ending, as in "führende".
    """
    return any(
        word[cut:] in nouns and any(word[:cut].removesuffix(link) in words for link in _LINKS)
        for cut in range(_SHORTEST_PART, len(word) - _SHORTEST_PART + 1)
        if word[cut] != "e"
    )


def _character_share(character: str) -> float:
    common = character.encode("gb2312", "ignore")
    return _COMMON_CHARACTER_SHARE if common else _RARE_CHARACTER_SHARE
