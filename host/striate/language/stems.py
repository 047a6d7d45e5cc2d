"""Offers the beginning that several words share, where that saves more than a word would.

In Russian the forms of one word would otherwise fill the keys, and each be too rare.
"""

from collections import Counter, defaultdict
from functools import lru_cache
from typing import NamedTuple

STEM_MARK = "\N{TWO DOT LEADER}"
"""Ends an offer that is only a beginning. It is shown, and not written."""


class Candidate(NamedTuple):
    word: str
    key: str
    """The letters that find it. They lack the word's article, if it is found without."""
    chance: float


@lru_cache(maxsize=32)  # each new letter asks again what was offered before it
def choose(candidates: tuple[Candidate, ...], typed: int, count: int) -> dict[str, list[int]]:
    """The offers that save most selections, each with the candidates that it serves.

    The likeliest candidate comes first, and `typed` letters of every key are written.
    """
    savings: defaultdict[str, float] = defaultdict(float)
    shares: list[dict[str, float]] = []
    crowd: Counter[str] = Counter()
    for word, key, chance in candidates:
        # How many letters it would take to come up, if only words were offered.
        needed = typed
        while needed < len(key) and crowd[key[:needed]] >= count:
            needed += 1
        crowd[key[:needed]] += 1
        own = {word: chance * max(needed - typed, 1)}
        for end in range(typed + 2, len(key) + 1) if needed > typed + 1 else ():
            stem = word[: len(word) - len(key) + end] + STEM_MARK
            own[stem] = chance * (min(needed, end) - typed - 1)
        for offer, saving in own.items():
            savings[offer] += saving
        shares.append(own)
    offers: dict[str, list[int]] = {}
    left = dict(enumerate(candidates))
    while left and len(offers) < count:
        _, _, best = max(zip(savings.values(), map(len, savings), savings, strict=True))
        if served := [number for number, one in left.items() if _serves(best, one.word)]:
            offers[best] = served
        for number in served:
            del left[number]
            for offer, saving in shares[number].items():
                savings[offer] -= saving
        savings[best] = -1
    return offers


def _serves(offer: str, word: str) -> bool:
    return word.startswith(offer[:-1]) if offer.endswith(STEM_MARK) else word == offer
