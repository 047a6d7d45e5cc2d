"""What the person is likely to type next."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from striate.arrays import Floats
from striate.language import offers, stems
from striate.language.lexicon import MAX_WORD_LETTERS, Lexicon
from striate.language.ngrams import Context, NGrams
from striate.language.odds import PASSED_OVER, Odds
from striate.language.offers import Offer
from striate.language.text import (
    OPENING_MARKS,
    end_marks,
    fold,
    joined,
    unfinished_word,
    with_stops,
)
from striate.language.vocabulary import Vocabulary

MAX_OFFER_CHARACTERS = 30

_STEM_WORDS = 200
"""Stems are looked for among so many of the likeliest words."""
_REST_PASSED_OVER = 0.15
"""How often a person takes a word although a phrase that begins with it fits too."""
_UNKNOWN_WORDS, _UNKNOWN_LETTER, _UNKNOWN_ENDS = 0.01, 0.07, 0.2
"""The share of words that no list has, the chance of each of their letters, and of their end."""
_TYPES_APOSTROPHE = 0.3
_LEAST = 0.001
"""A word with less of the chance of all that fit is not worth reading."""
_CONTEXT_CHARACTERS = 200


class Passed(NamedTuple):
    """An offer that was made, and where."""

    sentence: int
    before: Context
    key: str
    offer: Offer


@dataclass(frozen=True)
class Prediction:
    """Probabilities of the next selection."""

    words: dict[str, float]
    """The words, stems and phrases to offer, the likeliest first. Some end the sentence."""
    letters: dict[str, float]
    """Each next letter, folded, or sign, of what is not offered."""
    ends: float
    """That the word is complete as it stands."""
    passed: frozenset[Passed] = frozenset()
    """These offers and earlier ones, for the prediction after the next selection."""


@lru_cache(maxsize=2)
def _before_learning(lexicon: Lexicon) -> tuple[Vocabulary, NGrams]:
    """Counting the examples takes far longer than copying the counts."""
    vocabulary = Vocabulary(lexicon)
    return vocabulary, NGrams(lexicon, vocabulary)


class Predictor:
    """Not thread-safe."""

    def __init__(self, lexicon: Lexicon) -> None:
        self._language = lexicon.language
        self._marks = end_marks(lexicon.language)
        vocabulary, ngrams = _before_learning(lexicon)
        self._vocabulary = vocabulary.copy()
        self._ngrams = ngrams.copy(self._vocabulary)
        self._cached = lru_cache(maxsize=64)(self._predict)

    def learn(self, text: str) -> None:
        """Expect more of what the person has said, new words included."""
        self._ngrams.learn(text, said=True)
        self._cached.cache_clear()

    def learn_writing(self, text: str) -> None:
        """Letters and the like, which are less like what will be said than what was."""
        self._ngrams.learn(text, said=False)
        self._cached.cache_clear()

    def learn_names(self, names: Iterable[str]) -> None:
        self._ngrams.learn_names(names)
        self._cached.cache_clear()

    def predict(
        self,
        text: str,
        offers: int,
        passed: frozenset[Passed] = frozenset(),
        since: int | None = None,
        endings: bool = True,
    ) -> Prediction:
        """What follows `text`, with up to `offers` offers to complete or follow its last word.

        What was on offer and not taken makes room: `passed`, and whatever would have been offered
        since the text had `since` characters; by default, since its last word began. Without
        `endings`, no offer ends the sentence.
        """
        start = len(text) - len(unfinished_word(text, self._language)) if since is None else since
        for length in range(max(start, len(text) - MAX_WORD_LETTERS), len(text)):
            passed = self._cached(text[:length], offers, passed, endings).passed
        return self._cached(text, offers, passed, endings)

    def candidates(self, text: str) -> list[str]:
        """Every word that is typed as the pinyin that `text` ends in, likeliest first, and then
        those that are typed as ever less of its beginning."""
        _, before, key = self._split(text)
        chances, vocabulary = self._ngrams.chances(before), self._vocabulary
        found: list[int] = []
        for length in range(min(len(key), MAX_WORD_LETTERS), 0, -1):
            numbers = vocabulary.order[span := vocabulary.span(key[:length], exact=True)]
            weighed = chances[numbers] * vocabulary.weights[span]
            found += numbers[np.argsort(-weighed, kind="stable")].tolist()
        return [vocabulary.words[number] for number in dict.fromkeys(found)]

    def left_over(self, begun: str, word: str) -> str:
        """The pinyin of `begun` that goes on beyond `word`, and so belongs to the next word."""
        keys = self._vocabulary.ways(word) if self._language.input == "pinyin" else {}
        if any(key.startswith(begun) for key in keys):
            return ""
        typed = max(filter(begun.startswith, keys), key=keys.__getitem__, default=begun)
        return begun.removeprefix(typed)

    def _split(self, text: str) -> tuple[int, Context, str]:
        """Which sentence is being written, its tokens, and the key of the unfinished word."""
        begun = unfinished_word(text, self._language)
        *earlier, (sentence, _) = with_stops(text[: len(text) - len(begun)])
        before = self._ngrams.tokens(sentence[-_CONTEXT_CHARACTERS:].lower())
        return len(earlier), tuple(before), fold(begun, self._language)

    def _predict(
        self, text: str, count: int, passed: frozenset[Passed], endings: bool
    ) -> Prediction:
        sentence, before, key = self._split(text)
        begun = unfinished_word(text, self._language)
        self._vocabulary.look_up(key)
        declined = {
            own: ahead
            for own in passed
            if own.sentence == sentence and (ahead := self._still_ahead(own, before, begun))
        }
        here = Counter(ahead for own, ahead in declined.items() if own.before == before)
        left_of = dict.fromkeys(declined.values(), _REST_PASSED_OVER)
        left_of |= {offer: PASSED_OVER ** min(times, 2) for offer, times in here.items()}
        odds = Odds(self._ngrams, self._vocabulary, before, left_of)
        letters: defaultdict[str, float] = defaultdict(float)
        words: dict[Offer, float] = {}
        taken_from: dict[Offer, str] = {}
        readings = self._readings_of(key)
        for head, rest in readings:
            chances = odds.after(head)
            if head and head[0].endswith("'") and not rest:
                letters["'"] += _TYPES_APOSTROPHE * odds.of(head)
            chances[[self._vocabulary.numbers[own[0]] for own, _ in readings[1:]]] = 0.0
            for letter, chance in self._vocabulary.next_letters(chances, rest).items():
                letters[letter] += chance
            for word, (chance, letter) in self._words(chances, rest, count).items():
                words[*head, word], taken_from[*head, word] = chance, letter
        known = sum(letters.values())
        for letter, chance in self._unknown_letters(key).items():
            letters[letter] += chance
        total = sum(letters.values())

        def longer(offer: Offer) -> dict[Offer, float]:
            if offer[-1] in self._marks or offer[-1].endswith(stems.STEM_MARK):
                return {}
            word = next(own for own in words if offer[: len(own)] == own)
            scale = words[word] / (odds.of(word) or 1.0)
            fitting = (o for o in odds.longer(offer) if len(self._text(o)) <= MAX_OFFER_CHARACTERS)
            return {own: scale * odds.of(own) for own in fitting}

        words = {word: chance for word, chance in words.items() if chance > _LEAST * known}
        candidates = offers.with_phrases(words, count, longer)
        if not endings:
            candidates = {o: c for o, c in candidates.items() if o[-1] not in self._marks}
        chosen = offers.choose(candidates, count, self._language.stops[2])
        for offer, chance in chosen.items():
            letter = next(taken_from[own] for own in words if offer[: len(own)] == own)
            letters[letter] -= (1 - PASSED_OVER) * chance
        left = {letter: max(0.0, chance) / total for letter, chance in letters.items()}
        return Prediction(
            {self._text(offer): (1 - PASSED_OVER) * c / total for offer, c in chosen.items()},
            {letter: chance for letter, chance in left.items() if letter},
            left.get("", 0.0),
            frozenset([*declined, *(Passed(sentence, before, key, offer) for offer in chosen)]),
        )

    def _text(self, offer: Offer) -> str:
        return joined(offer, self._language)

    def _still_ahead(self, passed: Passed, before: Context, begun: str) -> Offer:
        """What has not been written of an offer, if all that has been written agrees with it."""
        whole = (*passed.before, *passed.offer)
        if tuple(map(str.lower, whole[: len(before)])) != before or len(before) < len(
            passed.before
        ):
            return ()
        if not (rest := whole[len(before) :]):
            return ()
        key, written = fold(begun, self._language), self._text(rest)
        # "cest" is typed to its end, and still needs its offer.
        if fold(written.lstrip(OPENING_MARKS), self._language) == key and written not in (
            begun,
            begun.lower(),
        ):
            return ()
        word = rest[0].removesuffix(stems.STEM_MARK)
        ways = self._vocabulary.ways(word)
        if word != rest[0] and any(map(key.startswith, ways)):
            return ()
        return (
            rest
            if word[-1] in "'" + OPENING_MARKS or any(way.startswith(key) for way in ways)
            else ()
        )

    def _readings_of(self, key: str) -> list[tuple[Offer, str]]:
        """The letters may be one word's, or go on into the word after l' or ¿."""
        known = self._vocabulary.numbers
        heads = {word: fold(word) for word in self._language.elided} | dict.fromkeys(
            OPENING_MARKS, ""
        )
        split = (
            ((w,), key[len(own) :])
            for w, own in heads.items()
            if w in known and key.startswith(own)
        )
        return [((), key), *split]

    def _words(self, chances: Floats, key: str, count: int) -> dict[str, tuple[float, str]]:
        """The best words or stems, each with its chance and the letter that it has after `key`."""
        vocabulary = self._vocabulary
        best = vocabulary.best(chances, key, _STEM_WORDS if self._language.stems else count + 1)
        found = tuple(
            stems.Candidate(
                vocabulary.words[number],
                vocabulary.keys[place],
                float(chances[number] * vocabulary.weights[place]),
            )
            for number, place in best.items()
        )
        served = {candidate.word: [k] for k, candidate in enumerate(found)}
        if self._language.stems:
            served = stems.choose(found, len(key), count + 1)
        return {
            offer: (sum(found[k].chance for k in own), found[own[0]].key[len(key) : len(key) + 1])
            for offer, own in served.items()
        }

    def _unknown_letters(self, key: str) -> dict[str, float]:
        """A word that no list has goes on as words do that begin with its last letter."""
        chance = _UNKNOWN_WORDS * _UNKNOWN_LETTER ** min(len(key), MAX_WORD_LETTERS)
        span = self._vocabulary.span
        letters = {fold(letter, self._language) for letter in self._language.letters} - {""}
        counts = {c: (own := span(key[-1:] + c)).stop - own.start + 1 for c in sorted(letters)}
        ends = _UNKNOWN_ENDS if key else 0.0
        scale = chance * (1 - ends) / sum(counts.values())
        return {"": chance * ends} | {letter: scale * n for letter, n in counts.items()}
