"""The built-in words of each language. All but English come from wordfreq."""

import gzip
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

import msgspec
import numpy as np

from striate.language import pinyin
from striate.language.english_words import english
from striate.language.language import Language, LanguageError, all_examples
from striate.language.lexicon import Lexicon
from striate.language.rare_words import RareWords
from striate.language.spelling import WrittenForms, without_slips
from striate.language.text import HAN, WORD

_COMMON, _GERMAN_COMMON, _TELLING, _RARE = 600, 540, 700, 750
"""Ends in wordfreq's lists, where the words at place k each make up 10 ** (-k / 100) of a text.
German has fewer common words, as finding their capitals is slow."""
_COMMON_CHARACTER_SHARE, _RARE_CHARACTER_SHARE = 2e-7, 1e-9
"""For a Chinese character that is no word in wordfreq's list, by whether GB 2312 has it."""


@lru_cache(maxsize=1)
def built_in_lexicon(language: Language) -> Lexicon:
    if language.words == "en":
        return replace(english(), language=language, examples=all_examples(language))
    lists = _wordfreq_lists(language.words) if language.words else []
    common = _GERMAN_COMMON if language.words == "de" else _COMMON
    shares = {word: share for words, share in _groups(lists, range(common)) for word in words}
    if not shares:
        own = " ".join([*language.letters, language.examples, *language.messages.values()])
        shares = dict.fromkeys(WORD.findall(own.lower()), 1.0)
    readings, rare = {}, None
    if language.input == "pinyin":
        readings = pinyin.readings(filter(HAN.fullmatch, shares))
        shares = {word: shares.get(word) or _character_share(word) for word in readings}
    else:
        forms = _groups(lists, range(_TELLING if language.words == "de" else 0))
        spell = WrittenForms(language, {word: share for words, share in forms for word in words})
        written: defaultdict[str, float] = defaultdict(float)
        for key, share in shares.items():
            written[spell(key)] += share
        written.pop("", None)
        shares = without_slips(written, language)
        rare = RareWords(_groups(lists, range(common, _RARE)), language, spell)
    counts = np.array(list(shares.values()))
    examples, counts = all_examples(language), counts / counts.sum()
    return Lexicon(list(shares), counts, language.letters, None, examples, language, readings, rare)


def _wordfreq_lists(code: str) -> list[msgspec.Raw]:
    """Still packed: wordfreq's own reader would unpack up to 700,000 words."""
    spec = find_spec("wordfreq")
    if spec is None or spec.origin is None:
        raise LanguageError("the word counts are missing: pip install wordfreq")
    for size in "large", "small":
        if (path := Path(spec.origin).with_name("data") / f"{size}_{code}.msgpack.gz").exists():
            content = gzip.decompress(path.read_bytes())
            _header, *lists = msgspec.msgpack.decode(content, type=list[msgspec.Raw])
            return lists
    raise LanguageError(
        f"wordfreq has no words for {code!r}: take that line out of the language file, and give "
        "a word list with --words"
    )


def _groups(lists: list[msgspec.Raw], places: range) -> Iterator[tuple[list[str], float]]:
    for place, packed in enumerate(lists[places.start : places.stop], places.start):
        yield msgspec.msgpack.decode(packed), 10 ** (-place / 100)


def _character_share(character: str) -> float:
    common = character.encode("gb2312", "ignore")
    return _COMMON_CHARACTER_SHARE if common else _RARE_CHARACTER_SHARE
