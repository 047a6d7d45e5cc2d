"""The words that can be offered, in the order of the letters that find them."""

from bisect import bisect_left
from copy import copy
from itertools import islice

import numpy as np

from striate.arrays import Floats, Ints
from striate.language import pinyin
from striate.language.lexicon import MAX_WORD_LETTERS, Lexicon
from striate.language.text import HAN, fold, search_keys

_LAST = "\U0010ffff"
_MISSPELT = 30.0
_FEW_WORDS = 24
"""With fewer that fit, rare words are added until there are so many."""


class Vocabulary:
    """A word has a number, and one or more keys. A key has a place in alphabetical order."""

    def __init__(self, lexicon: Lexicon) -> None:
        self._language, self._rare = lexicon.language, lexicon.rare
        self._readings = lexicon.readings
        self._looked_up: set[str] = set()
        self.words = list(lexicon.words)
        self.numbers = {word: number for number, word in enumerate(self.words)}
        self.shares = lexicon.shares
        keys: list[str] = []
        numbers: list[int] = []
        weights: list[float] = []
        if lexicon.readings or self._language.articles:
            for number, word in enumerate(self.words):
                ways = self.ways(word)
                keys += ways
                numbers += [number] * len(ways)
                weights += ways.values()
        else:
            keys = self.key_of("\n".join(self.words)).split("\n")
            numbers, weights = list(range(len(keys))), [1.0] * len(keys)
        order = sorted(range(len(keys)), key=keys.__getitem__)
        self.keys = [keys[place] for place in order]
        self.order: Ints = np.array(numbers)[order]
        """The word at each place. A Chinese character with several readings has a key for each."""
        self.weights: Floats = np.array(weights, float)[order]
        """How usual each key is for its word."""

    def copy(self) -> "Vocabulary":
        """The arrays are shared, as they are only ever replaced."""
        twin = copy(self)
        twin.words, twin.keys = list(self.words), list(self.keys)
        twin.numbers, twin._looked_up = dict(self.numbers), set(self._looked_up)
        return twin

    def key_of(self, word: str) -> str:
        return fold(word, self._language)

    def ways(self, word: str) -> dict[str, float]:
        """The keys that find a word, and how usual each is."""
        if self._language.input == "pinyin" and HAN.fullmatch(word):
            return self._readings.get(word) or pinyin.usual_readings(word)
        return dict.fromkeys(search_keys(word, self._language), 1.0)

    def span(self, key: str, *, exact: bool = False) -> slice:
        """The places of the keys that begin with `key`, or that are just that."""
        end = key + ("\0" if exact else _LAST)
        return slice(bisect_left(self.keys, key), bisect_left(self.keys, end))

    def best(self, chances: Floats, key: str, count: int) -> dict[int, int]:
        """The likeliest words that begin with `key`, each with its likeliest place."""
        span = self.span(key)
        within, most = chances[self.order[span]] * self.weights[span], 2 * count
        few = len(within) <= most
        best = np.arange(len(within)) if few else np.argpartition(-within, most)[:most]
        best = best[within[best] > 0]
        ranked = span.start + best[np.lexsort((best, -within[best]))]
        places: dict[int, int] = {}
        for place, number in zip(ranked.tolist(), self.order[ranked].tolist(), strict=True):
            places.setdefault(number, place)
        return dict(islice(places.items(), count))

    def next_letters(self, chances: Floats, key: str) -> dict[str, float]:
        """The chance of each letter after `key`; "" stands for the end of the word."""
        span = self.span(key)
        within = chances[self.order[span]] * self.weights[span]
        letters, start = {}, span.start
        while start < span.stop:
            letter = self.keys[start][len(key) : len(key) + 1]
            end = self.span(key + letter, exact=not letter).stop
            letters[letter] = float(within[start - span.start : end - span.start].sum())
            start = end
        return letters

    def look_up(self, key: str) -> None:
        """Add rare words wherever a beginning of `key` leaves few others."""
        for begun in (key[:length] for length in range(1, min(len(key), MAX_WORD_LETTERS) + 1)):
            if self._rare is None or begun in self._looked_up:
                continue
            self._looked_up.add(begun)
            span = self.span(begun)
            if (wanted := _FEW_WORDS - (span.stop - span.start)) > 0:
                new = (pair for pair in self._rare.beginning(begun) if self._is_new(*pair))
                self.add(dict(islice(new, wanted)))

    def _is_new(self, word: str, share: float) -> bool:
        """Beside a far commoner word with the same letters, a rare one is a misspelling."""
        alike = self.shares[self.order[self.span(self.key_of(word), exact=True)]]
        return word not in self.numbers and "'" not in word and not any(alike > _MISSPELT * share)

    def add(self, shares: dict[str, float]) -> None:
        """New words, with the share of running text that each has."""
        if not shares:
            return
        numbers = {word: number for number, word in enumerate(shares, len(self.words))}
        keyed = sorted((*way, numbers[word]) for word in shares for way in self.ways(word).items())
        places = [bisect_left(self.keys, key) for key, _, _ in keyed]
        for moved, (place, (key, _, _)) in enumerate(zip(places, keyed, strict=True)):
            self.keys.insert(place + moved, key)
        self.numbers |= numbers
        self.words += shares
        self.order = np.insert(self.order, places, [number for _, _, number in keyed])
        self.weights = np.insert(self.weights, places, [weight for _, weight, _ in keyed])
        self.shares = np.append(self.shares, list(shares.values()))

    def respell(self, old: str, new: str) -> None:
        """The two differ only in case."""
        self.numbers[new] = number = self.numbers.pop(old)
        self.words[number] = new
