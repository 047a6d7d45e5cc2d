"""Puts right what word counts lose or add: capitals, ß, apostrophes and misspellings."""

import re
from collections import defaultdict
from collections.abc import Mapping

from striate.language import german
from striate.language.language import Language, all_examples
from striate.language.text import capitalised, fold, tokens

_MISSPELT_UNDER, _MISSPELT_KEEPS = 0.25, 0.1
"""A word that is so much rarer than the same with marks keeps this much of its share."""


class WrittenForms:
    """`shares` are those of the words as the counts have them, in lower case."""

    def __init__(self, language: Language, shares: Mapping[str, float]) -> None:
        self._language, self._shares = language, shares
        self._keys = {*language.letters, *language.standing.values()}
        self._whole = {word.casefold().removesuffix("'"): word for word in language.elided}
        for word in language.spellings.split():
            # "cest" is left out, since it finds "c'est" as two words, and so is "aujourd".
            is_one = "'" not in word or len(tokens(word, language)) == 1
            self._whole[word.casefold().replace("'", "")] = word if is_one else ""
            if is_one and "'" in word:
                self._whole[word.casefold().partition("'")[0]] = ""
        self._parts = {part.casefold(): part for part in language.respelt.split()}
        longest_first = sorted(self._parts, key=len, reverse=True)
        self._part = re.compile("|".join(map(re.escape, longest_first)))

    def __call__(self, key: str) -> str:
        """The word as it is written; "" if it is none, or the keys cannot write it."""
        language = self._language
        if (word := self._whole.get(key)) is None:
            word = self._part.sub(lambda part: self._parts[part[0]], key) if self._parts else key
            is_noun = language.words == "de" and german.takes_capital(key, self._shares)
            if is_noun or key.endswith(language.capital_endings):
                word = capitalised(word)
        return word if self._keys.issuperset(word.lower()) else ""


def without_slips(shares: dict[str, float], language: Language) -> dict[str, float]:
    """Leaves out lone letters and pieces such as "aujourd", and makes "etre" rarer than it is."""
    marked: defaultdict[str, float] = defaultdict(float)
    for word, share in shares.items():
        if not word.isascii() or "'" in word:
            lower = word.lower()
            if (key := fold(lower, language)) != lower:
                marked[key] = max(marked[key], share)
    pieces = {
        piece
        for word, share in shares.items()
        if "'" in word[:-1]
        for piece in (*word.split("'"), word.replace("'", ""))
        if shares.get(piece, 1.0) < 0.1 * share
    }
    used = set(tokens(all_examples(language).lower(), language))
    return {
        word: share * (_MISSPELT_KEEPS if share < _MISSPELT_UNDER * marked.get(word, 0.0) else 1)
        for word, share in shares.items()
        if word in used or (len(word) > 1 and word not in pieces)
    }
