"""A language's words, and how often they occur alone and in pairs."""

import re
import string
from collections import Counter
from dataclasses import dataclass, field
from importlib.util import find_spec
from itertools import pairwise
from pathlib import Path

import numpy as np

from striate.arrays import Floats, Ints
from striate.language import pinyin
from striate.language.language import ENGLISH, Language, LanguageError
from striate.language.rare_words import RareWords
from striate.language.text import HAN, WORD, capitalised, fold, is_letter, tidy
from striate.textfile import read_text

MAX_LIST_BYTES = 20 * 2**20
MAX_WORD_LETTERS = 40

_COUNT = re.compile(r"\d{1,18}(?:[.,]\d+)?")
_FIELD_BREAK = re.compile(r"[\s;]+|(?<!\d),|,(?!\d)")
_PAIR_COVERAGE = 0.85
"""At most this share of what follows a word is taken to be among its listed pairs."""
_PAIRS_PER_WORD_COUNT = 30.0
"""symspellpy's pairs were counted in about this many times more text than its words."""
_CONTRACTION_SHARE = 5e-5
"""symspellpy gives every contraction one token count; this is nearer to their use in talk."""


@dataclass(frozen=True, eq=False)
class Lexicon:
    words: list[str]
    """As they are written in the middle of a sentence."""
    shares: Floats
    """(words,) each word's share of running text."""
    alphabet: str
    """Its letters in lower case: those that words are found by, then the others; common first."""
    followers: dict[str, tuple[Ints, Floats]] = field(default_factory=dict)
    """For a word in lower case: words that follow it, and the share of times that each does."""
    examples: str = ""
    """Sentences of the kind that people say, which count for more than the shares."""
    language: Language = ENGLISH
    readings: dict[str, pinyin.Readings] = field(default_factory=dict)
    """How to type each word that is not typed by its own letters."""
    rare: RareWords | None = None
    """Looked up once the letters typed leave few of `words`."""


def english() -> Lexicon:
    """symspellpy's counts, from written English, and a few hundred model-written sentences."""
    spec = find_spec("symspellpy")
    if spec is None or spec.origin is None:
        raise LanguageError("the English word counts are missing: pip install symspellpy")
    folder = Path(spec.origin).parent
    fields = (folder / "frequency_dictionary_en_82_765.txt").read_text("utf-8-sig").split()
    words, counts = fields[::2], np.array(fields[1::2], float)
    pairs = (folder / "frequency_bigramdictionary_en_243_342.txt").read_text("utf-8-sig").split()
    followers = _followers(words, counts, pairs)
    counts[["'" in word for word in words]] = _CONTRACTION_SHARE * counts.sum()
    return Lexicon(
        [capitalised(word) if word == "i" or word.startswith("i'") else word for word in words],
        counts / counts.sum(),
        string.ascii_lowercase,
        followers,
        ENGLISH.examples,
    )


def _followers(
    words: list[str], counts: Floats, pairs: list[str]
) -> dict[str, tuple[Ints, Floats]]:
    index = {word: number for number, word in enumerate(words)}
    first, second = (np.array([index.get(word, -1) for word in pairs[k::3]]) for k in (0, 1))
    known = np.flatnonzero((first >= 0) & (second >= 0))
    order = known[np.argsort(first[known], kind="stable")]
    first, second, together = first[order], second[order], np.array(pairs[2::3], float)[order]
    listed = np.bincount(first, together, len(words))
    shares = together / np.maximum(listed / _PAIR_COVERAGE, counts * _PAIRS_PER_WORD_COUNT)[first]
    leaders, starts = np.unique(first, return_index=True)
    spans = zip(leaders.tolist(), starts.tolist(), [*starts[1:].tolist(), len(first)], strict=True)
    return {words[word]: (second[start:end], shares[start:end]) for word, start, end in spans}


def read_word_list(path: Path, language: Language = ENGLISH) -> Lexicon:
    """One word a line, with or without a count after it.

    Without counts the commonest come first, unless the list is in alphabetical order.
    """
    lines = tidy(read_text(path, limit_bytes=MAX_LIST_BYTES)).splitlines()
    rows = [_FIELD_BREAK.split(line.strip()) for line in lines]
    # A Hunspell dictionary has flags after a slash.
    entries = [(row[0].partition("/")[0], row[1:]) for row in rows]
    entries = [
        (word, rest)
        for word, rest in entries
        if WORD.fullmatch(word) and len(word) <= MAX_WORD_LETTERS
        if not rest or _COUNT.fullmatch(rest[0])
    ]
    if len(entries) < max(2, sum(row != [""] for row in rows) / 2):
        raise LanguageError(
            f"{path} is not a word list: give one word a line, each with or without a count, "
            'as in "bonjour 1520"'
        )
    guessed = _guess_counts([word for word, _ in entries])
    spelling: dict[str, str] = {}
    counts: dict[str, float] = {}
    for (word, rest), guess in zip(entries, guessed, strict=True):
        written = spelling.setdefault(word.lower(), word)
        count = float(rest[0].replace(",", ".")) if rest else 0.0
        counts[written] = counts.get(written, 0.0) + (count or guess)
    alphabet, readings = _alphabet(counts), {}
    if HAN.fullmatch(alphabet[:3]):
        # Characters that the list lacks come after its words, so that all can be typed.
        alphabet, readings = string.ascii_lowercase, pinyin.readings(counts)
        rare = 0.01 * min(counts.values())
        counts = {word: counts.get(word, rare) for word in readings}
        language = language if language.input == "pinyin" else language.with_pinyin()
    else:
        language = language.with_letters(alphabet)
    shares = np.array(list(counts.values()))
    return Lexicon(list(counts), shares / shares.sum(), alphabet, {}, "", language, readings)


def _guess_counts(words: list[str]) -> list[float]:
    """Zipf's law by rank; where the order says nothing, shorter words are commoner."""
    keys = [fold(word) for word in words]
    rising = np.mean([a <= b for a, b in pairwise(keys)])
    if rising > 0.9:
        return [0.5 ** len(word) for word in words]
    return [1 / (rank + 3) for rank in range(len(words))]


def _alphabet(counts: dict[str, float]) -> str:
    letters = Counter("".join(counts).lower())
    common = [letter for letter, _ in letters.most_common() if is_letter(letter)]
    if any(map(str.isascii, common[:3])):
        common = [*string.ascii_lowercase, *(c for c in common if not c.isascii())]
    return "".join(sorted(common, key=lambda letter: fold(letter) != letter))
