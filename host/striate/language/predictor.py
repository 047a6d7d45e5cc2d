"""What the person is likely to type next."""

from bisect import bisect_left
from collections import defaultdict
from dataclasses import dataclass
from itertools import islice

import numpy as np

from striate.arrays import Floats, Ints
from striate.language import pinyin, stems
from striate.language.lexicon import MAX_WORD_LETTERS, Lexicon
from striate.language.text import HAN, fold, search_keys, sentences, unfinished_word

_START = "."
"""Stands before the first word of a sentence."""
_LAST = "\U0010ffff"
_CONTEXT_CHARACTERS = 3 * MAX_WORD_LETTERS
_FEW_WORDS = 24
"""With fewer that fit, rare words are added until there are so many."""
_OWN_WEIGHT = 3.0
"""One of the person's own sentences counts as this many of the lexicon's examples."""
_LEXICON_WORDS = 12_000.0
"""The lexicon's shares count as this many words of examples."""
_NOVELTY = 6.0
"""How many counts go to unseen followers of a context, for each different one that was seen."""
_REGISTER = 0.6
"""How far the lexicon's pairs lean towards words that the examples and the person use more."""
_STEM_WORDS = 300
"""Stems are looked for among so many of the likeliest words."""
_PASSED_OVER = 0.05
"""How often a person types on although their word is offered."""


@dataclass(frozen=True)
class Prediction:
    """Probabilities of the next selection. With no word that fits, all are absent or 0."""

    words: dict[str, float]
    """The words and stems to offer, the best first."""
    letters: dict[str, float]
    """Each next letter, folded, of the words that are not offered."""
    ends: float
    """That the word is complete as it stands."""


class Predictor:
    """Interpolates the person's word triples, pairs and words with the lexicon's.

    Each context gives way to the shorter one by Witten and Bell's rule. Not thread-safe.
    """

    def __init__(self, lexicon: Lexicon) -> None:
        self._followers, self._readings = lexicon.followers, lexicon.readings
        self._language, self._rare = lexicon.language, lexicon.rare
        self._looked_up: set[str] = set()
        self._words = list(lexicon.words)
        self._numbers = {word.lower(): number for number, word in enumerate(self._words)}
        keys, numbers, weights = [], [], []
        for number, word in enumerate(self._words):
            for key, weight in self._ways_to_type(word).items():
                keys.append(key)
                numbers.append(number)
                weights.append(weight)
        order = sorted(range(len(keys)), key=keys.__getitem__)
        self._keys = [keys[place] for place in order]
        self._order: Ints = np.array(numbers)[order]
        """The word of each key. A Chinese character with several readings has a key for each."""
        self._weights: Floats = np.array(weights)[order]
        self._shares = lexicon.shares
        self._uses = np.zeros(len(self._words))
        self._after: defaultdict[tuple[str, ...], dict[int, float]] = defaultdict(dict)
        self._count(lexicon.examples, 1.0)

    def learn(self, text: str) -> None:
        """Expect more of what the person has said, new words included."""
        self._count(text, _OWN_WEIGHT)

    def predict(self, text: str, offers: int) -> Prediction:
        """What follows `text`, with up to `offers` words to complete or follow its last one.

        Words that were on offer earlier in this word, and not taken, make room for others.
        """
        chances, key = self._expected(text)
        length = 0
        while length < min(len(key), MAX_WORD_LETTERS):
            earlier = self._offers(chances, key[:length], offers)
            length += 1
            for offer, places in earlier.items():
                is_stem = offer.endswith(stems.STEM_MARK)
                if is_stem and key.startswith(stem := fold(offer[:-1], self._language)):
                    length = max(length, len(stem))
                else:
                    chances[places] *= _PASSED_OVER
        total = float(chances[self._span(key)].sum())
        if not total:
            return Prediction({}, {}, 0.0)
        words = {}
        for offer, places in self._offers(chances, key, offers).items():
            words[offer] = float(chances[places].sum()) / total
            chances[places] *= _PASSED_OVER
        letters = self._next_letters(chances / total, key)
        return Prediction(words, letters, letters.pop("", 0.0))

    def candidates(self, text: str) -> list[str]:
        """Every word that is typed as the pinyin that `text` ends in, likeliest first, and then
        those that are typed as ever less of its beginning."""
        chances, key = self._expected(text)
        places: list[int] = []
        for length in range(min(len(key), MAX_WORD_LETTERS), 0, -1):
            first, end = (bisect_left(self._keys, key[:length] + last) for last in ("", "\0"))
            places += (first + np.argsort(-chances[first:end], kind="stable")).tolist()
        return list(dict.fromkeys(self._words[number] for number in self._order[places]))

    def left_over(self, begun: str, word: str) -> str:
        """The pinyin of `begun` that goes on beyond `word`, and so belongs to the next word."""
        keys = self._readings.get(word, {})
        if any(key.startswith(begun) for key in keys):
            return ""
        typed = max(filter(begun.startswith, keys), key=keys.__getitem__, default=begun)
        return begun.removeprefix(typed)

    def _expected(self, text: str) -> tuple[Floats, str]:
        """(keys,) the probability of each word where `text` ends, and the key typed so far."""
        begun = unfinished_word(text, self._language)
        key = fold(begun, self._language)
        for length in range(1, min(len(key), MAX_WORD_LETTERS) + 1):
            self._add_rare(key[:length])
        before = self._sentences(text[: len(text) - len(begun)][-_CONTEXT_CHARACTERS:])[-1]
        chances = self._chances([_START, *map(str.lower, before)])[self._order] * self._weights
        return chances, key

    def _add_rare(self, key: str) -> None:
        if self._rare is None or key in self._looked_up:
            return
        self._looked_up.add(key)
        span = self._span(key)
        if (wanted := _FEW_WORDS - (span.stop - span.start)) > 0:
            new = (
                pair for pair in self._rare.beginning(key) if pair[0].lower() not in self._numbers
            )
            self._add(dict(islice(new, wanted)))

    def _sentences(self, text: str) -> list[list[str]]:
        if self._language.input == "letters":
            return sentences(text, self._language)
        runs = (HAN.findall(" ".join(words)) for words in sentences(text))
        return [[w for run in each for w in pinyin.segment(run, self._share)] for each in runs]

    def _share(self, word: str) -> float:
        return float(self._shares[self._numbers[word]]) if word in self._numbers else 0.0

    def _ways_to_type(self, word: str) -> dict[str, float]:
        return self._readings.get(word) or dict.fromkeys(search_keys(word, self._language), 1.0)

    def _chances(self, before: list[str]) -> Floats:
        """(words,) the probability of each word after these."""
        alone = (self._uses + _LEXICON_WORDS * self._shares) / (self._uses.sum() + _LEXICON_WORDS)
        chances: Floats = alone
        if before[-1] in self._followers:
            numbers, shares = self._followers[before[-1]]
            chances = alone * (1 - shares.sum())
            chances[numbers] += shares * (alone[numbers] / self._shares[numbers]) ** _REGISTER
            chances /= chances.sum()
        for length in range(1, min(len(before), 2) + 1):
            if seen := self._after.get(tuple(before[-length:])):
                unseen = _NOVELTY * len(seen)
                chances *= unseen
                chances[list(seen)] += list(seen.values())
                chances /= unseen + sum(seen.values())
        return chances

    def _span(self, key: str) -> slice:
        """Where the words that begin with `key` lie in alphabetical order."""
        return slice(bisect_left(self._keys, key), bisect_left(self._keys, key + _LAST))

    def _offers(self, chances: Floats, key: str, count: int) -> dict[str, list[int]]:
        """Each offer, with the places of the words that it stands for."""
        if not self._language.stems:
            return {self._words[self._order[k]]: [k] for k in self._best(chances, key, count)}
        best = self._best(chances, key, _STEM_WORDS)
        candidates = [
            stems.Candidate(self._words[self._order[k]], self._keys[k], float(chances[k]))
            for k in best
        ]
        chosen = stems.choose(tuple(candidates), len(key), count)
        return {offer: [best[at] for at in served] for offer, served in chosen.items()}

    def _best(self, chances: Floats, key: str, count: int) -> list[int]:
        """The places of the likeliest words. One that two keys find has one place."""
        span = self._span(key)
        within, most = chances[span], 2 * count
        few = len(within) <= most
        best = np.arange(len(within)) if few else np.argpartition(-within, most)[:most]
        places: dict[int, int] = {}
        ranked = span.start + best[np.lexsort((best, -within[best]))]
        for k, number in zip(ranked.tolist(), self._order[ranked].tolist(), strict=True):
            places.setdefault(number, k)
        return list(places.values())[:count]

    def _next_letters(self, chances: Floats, key: str) -> dict[str, float]:
        """The chance of each letter after `key`; "" stands for the end of the word."""
        span = self._span(key)
        letters, start = {}, span.start
        while start < span.stop:
            letter = self._keys[start][len(key) : len(key) + 1]
            end = bisect_left(self._keys, key + (letter + _LAST if letter else "\0"))
            letters[letter] = float(chances[start:end].sum())
            start = end
        return letters

    def _count(self, text: str, weight: float) -> None:
        for sentence in self._sentences(text):
            before: tuple[str, ...] = (_START,)
            for place, word in enumerate(sentence):
                if len(word) > MAX_WORD_LETTERS:
                    continue
                number = self._number(word if place else word.lower())
                self._uses[number] += weight
                for context in {before[-1:], before[-2:]}:
                    seen = self._after[context]
                    seen[number] = seen.get(number, 0.0) + weight
                before = before[-1], word.lower()

    def _number(self, word: str) -> int:
        """The word's place in the vocabulary, to which it is added if new."""
        if word.lower() not in self._numbers:
            self._add({word: 0.0})
        return self._numbers[word.lower()]

    def _add(self, shares: dict[str, float]) -> None:
        if not shares:
            return
        keyed = sorted((fold(word, self._language), word) for word in shares)
        places = [bisect_left(self._keys, key) for key, _ in keyed]
        numbers = range(len(self._words), len(self._words) + len(keyed))
        for moved, (place, (key, word)) in enumerate(zip(places, keyed, strict=True)):
            self._keys.insert(place + moved, key)
            self._numbers[word.lower()] = len(self._words)
            self._words.append(word)
        self._order = np.insert(self._order, places, numbers)
        self._weights = np.insert(self._weights, places, 1.0)
        self._shares = np.append(self._shares, [shares[word] for _, word in keyed])
        self._uses = np.append(self._uses, np.zeros(len(keyed)))
