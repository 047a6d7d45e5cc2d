"""The probability of each next word or sign, given the sentence so far."""

import math
from collections import defaultdict
from collections.abc import Iterable
from copy import copy
from dataclasses import replace
from functools import lru_cache
from itertools import pairwise

import numpy as np

from striate.arrays import Floats
from striate.language import pinyin
from striate.language.end_marks import EndMarks
from striate.language.following import Following
from striate.language.lexicon import MAX_WORD_LETTERS, Lexicon
from striate.language.text import HAN, capitalised, end_marks, is_letter, tokens, with_stops
from striate.language.vocabulary import Vocabulary

Context = tuple[str, ...]
"""The tokens of a sentence so far, in lower case."""

_Sentence = tuple[tuple[str, ...], str]

_START = "^"
_CONTEXT_TOKENS = 3
_DISCOUNT = 0.85
"""Taken from each count, and given to the shorter context."""
_NOVELTY = 2.0
"""The shorter context gets so many counts more for each different follower,"""
_STRENGTH = 1.0
"""and so many in any case."""
_LEXICON_WORDS = 6_000.0
"""The lexicon's shares count as this many words of examples."""
_REGISTER = 0.6
"""How far the lexicon's trigrams lean towards words that the examples and the person use more."""
_SAID_USES, _SAID_NOVELTY = 3.0, 2.0
"""For what the person has said: the uses that a word counts as, and the `_NOVELTY`."""
_NAME_SHARE, _ALL_NAMES_SHARE = 0.002, 0.03
"""The chance of a name wherever a word may come. In a long list each has less."""
_NAME_FOLLOWS = 6.0
_KEPT_USES = 0.5
_END_SHARE = 0.05
_RARE_SHARE = 1e-5
"""A commoner word stays in lower case beside a name that is spelt like it, as "bill" does."""
_VOWELS = "aehiouy"
"""What may follow an elided word."""


class NGrams:
    """Kneser-Ney counts of up to four tokens, which back off to the lexicon's own model."""

    def __init__(self, lexicon: Lexicon, vocabulary: Vocabulary) -> None:
        self._language, self._vocabulary = lexicon.language, vocabulary
        self._lexicon_after, self._marks = lexicon.after, end_marks(lexicon.language)
        self._end = len(vocabulary.words)
        """The number of one of the marks, under which all are counted."""
        vocabulary.add(dict.fromkeys(self._marks[:1], _END_SHARE))
        vocabulary.add(dict.fromkeys(self._marks[1:], 0.0))
        self._end_marks = EndMarks(self._marks)
        self._uses: defaultdict[int, float] = defaultdict(float)
        self._after: defaultdict[Context, dict[int, float]] = defaultdict(dict)
        self._said: defaultdict[Context, dict[int, float]] = defaultdict(dict)
        self._names: list[int] = []
        self._twins: dict[int, int] = {}
        """For a word with a capital, the one that differs only in that."""
        self._alone = self._leaning = self._vowels = np.zeros(0)
        self._total = 1.0
        self._cached = lru_cache(maxsize=64)(self._following)
        examples = list(dict.fromkeys(self._sentences(lexicon.examples)))
        self._take_capitals(examples, 1.0)
        self._count(examples, said=False)

    def copy(self, vocabulary: Vocabulary) -> "NGrams":
        """It learns apart from this one, into a copy of the vocabulary."""
        twin = copy(self)
        twin._vocabulary, twin._end_marks = vocabulary, self._end_marks.copy()
        twin._uses, twin._twins = self._uses.copy(), dict(self._twins)
        twin._after, twin._said = (
            defaultdict(dict, zip(counts, map(dict.copy, counts.values()), strict=True))
            for counts in (self._after, self._said)
        )
        twin._cached = lru_cache(maxsize=64)(twin._following)
        return twin

    def learn(self, text: str, *, said: bool) -> None:
        """What the person has `said` here comes before the examples; other text joins them."""
        sentences = self._sentences(text)
        self._take_capitals(sentences, _RARE_SHARE)
        self._count(sentences, said)

    def learn_names(self, names: Iterable[str]) -> None:
        """Each word of a name is expected anywhere, and is followed by the name's next."""
        parts = [tuple(tokens(name, self._language)) for name in names]
        parts = [own for own in parts if all(len(word) <= MAX_WORD_LETTERS for word in own)]
        self._take_capitals([((_START, *own), "") for own in parts], _RARE_SHARE)
        numbers = self._numbers({word for own in parts for word in own})
        self._names = sorted({*self._names, *(n for w, n in numbers.items() if is_letter(w[0]))})
        for before, word in (pair for own in parts for pair in pairwise(own)):
            seen = self._after[(before.lower(),)]
            seen[numbers[word]] = seen.get(numbers[word], 0.0) + _NAME_FOLLOWS
        self._alone = np.zeros(0)

    def tokens(self, sentence: str) -> list[str]:
        found = tokens(sentence, self._language)
        if self._language.input == "letters":
            return found
        runs = (run for token in found for run in HAN.findall(token) or [token] * (len(token) == 1))
        return [word for run in runs for word in pinyin.segment(run, self._share)]

    def following(self, before: Context) -> Following:
        if len(self._alone) != len(self._vocabulary.words):
            self._refresh()
        return self._cached(before)

    def chances(self, before: Context) -> Floats:
        """(words,) At the start of a sentence, words that differ only in their capital are one."""
        chances = self.following(before).all()
        if not any(is_letter(token[0]) for token in before):
            capital, plain = list(self._twins), list(self._twins.values())
            chances[plain] += chances[capital]
            chances[capital] = 0.0
        return chances

    def _refresh(self) -> None:
        vocabulary = self._vocabulary
        shares, uses = vocabulary.shares, np.zeros(len(vocabulary.words))
        uses[list(self._uses)] = list(self._uses.values())
        self._alone = (uses + _LEXICON_WORDS * shares) / (uses.sum() + _LEXICON_WORDS)
        if self._lexicon_after:
            known = self._lexicon_after(()).base
            self._leaning = np.append((self._alone[: self._end] / known[:-1]) ** _REGISTER, 1.0)
            # A word that the lexicon hardly knows would otherwise stay rare, however much used.
            self._alone[: len(known)] = np.maximum(
                known * self._leaning, _KEPT_USES * self._alone[: len(known)]
            )
        self._total = float(self._alone.sum())
        if self._language.elided:
            self._vowels = np.full(len(shares), 1e-3)
            for vowel in _VOWELS:
                self._vowels[vocabulary.order[vocabulary.span(vowel)]] = 1.0
            self._vowels *= self._alone / (self._vowels @ self._alone)
        self._cached.cache_clear()

    def _following(self, before: Context) -> Following:
        found = self._by_lexicon(before)
        context = (_START, *before)[-_CONTEXT_TOKENS:]
        for length in range(1, len(context) + 1):
            if seen := self._after.get(context[-length:]):
                counts = np.fromiter(seen.values(), float) - _DISCOUNT
                unseen = (_DISCOUNT + _NOVELTY) * len(seen) + _STRENGTH
                total = unseen + counts.sum()
                found = found.mixed(unseen / total, list(seen), counts / total)
        for own in (context[-length:] for length in range(1, len(context) + 1)):
            if seen := self._said.get(own):
                counts = np.fromiter(seen.values(), float)
                unseen = _SAID_NOVELTY * len(seen) + math.sqrt(len(self._after.get(own, ())))
                total = unseen + counts.sum()
                found = found.mixed(unseen / total, list(seen), counts / total)
        if count := len(self._names):
            share = min(_NAME_SHARE * count, _ALL_NAMES_SHARE)
            found = found.mixed(1 - share, self._names, np.full(count, share / count))
        end, numbers = found.chance(self._end), self._vocabulary.numbers
        shares = self._end_marks.chances(before) if before and is_letter(before[-1][-1]) else {}
        marks = [self._end, *(numbers[mark] for mark in shares)]
        return found.mixed(1.0, marks, [-end, *(end * share for share in shares.values())])

    def _by_lexicon(self, before: Context) -> Following:
        if before and before[-1] in self._language.elided:
            return Following.of(self._vowels)
        own = Following.of(self._alone)
        if self._lexicon_after:
            own = self._lexicon_after([token for token in before if is_letter(token[0])])
            own = replace(own, base=self._alone, extra=own.extra * self._leaning[own.numbers])
        total = own.scale * self._total + float(own.extra.sum())
        return replace(own, scale=own.scale / total, extra=own.extra / total)

    def _share(self, word: str) -> float:
        number = self._vocabulary.numbers.get(word)
        return 0.0 if number is None else float(self._vocabulary.shares[number])

    def _sentences(self, text: str) -> list[_Sentence]:
        """Each sentence's tokens and stop. A capital that only begins the sentence is undone."""
        found, known = [], self._vocabulary.numbers
        for sentence, stop in with_stops(text):
            own = [token for token in self.tokens(sentence) if len(token) <= MAX_WORD_LETTERS]
            first = next((k for k, token in enumerate(own) if is_letter(token[0])), None)
            if first is not None:
                if own[first].lower() in known or own[first] not in known:
                    own[first] = own[first].lower()
                found.append((tuple(own), stop))
        return found

    def _take_capitals(self, sentences: list[_Sentence], most_share: float) -> None:
        """A word of the lexicon that is only ever used with a capital gets that."""
        used = {token for sentence, _ in sentences for token in sentence[1:]}
        for word in sorted(used):
            number = self._vocabulary.numbers.get(word.lower())
            if number is None or word in self._vocabulary.numbers or word.lower() in used:
                continue
            if number not in self._uses and self._vocabulary.shares[number] <= most_share:
                self._vocabulary.respell(word.lower(), word)

    def _count(self, sentences: list[_Sentence], said: bool) -> None:
        numbers = self._numbers({token for sentence, _ in sentences for token in sentence})
        for sentence, stop in sentences:
            lower = (_START, *map(str.lower, sentence))
            for place, number in enumerate([*map(numbers.__getitem__, sentence), self._end], 1):
                for first in range(max(0, place - _CONTEXT_TOKENS), place):
                    seen = (self._said if said else self._after)[lower[first:place]]
                    seen[number] = seen.get(number, 0.0) + 1
                    # As Kneser and Ney count: by the longer contexts that a token is found in.
                    if seen[number] > 1 and not said:
                        break
                else:
                    self._uses[number] += _SAID_USES if said else 1
            if stop and stop in self._marks:
                self._end_marks.learn(lower[1:], stop)
        self._alone = np.zeros(0)

    def _numbers(self, words: set[str]) -> dict[str, int]:
        """Each word's number in the vocabulary, to which it is added if new."""
        known = self._vocabulary.numbers
        spelt = {
            w: capitalised(w) if w not in known and capitalised(w) in known else w for w in words
        }
        self._vocabulary.add({word: 0.0 for word in spelt.values() if word not in known})
        for word in spelt.values():
            if word != word.lower() and word == capitalised(word.lower()) and word.lower() in known:
                self._twins[known[word]] = known[word.lower()]
        return {word: known[own] for word, own in spelt.items()}
