"""Whether a sentence ends in a full stop, a question mark or an exclamation mark."""

import math
from collections.abc import Sequence

_RATE = 0.3
_BEFORE_LEARNING = 1.5, 0.5, -1.0


class EndMarks:
    """Logistic regression on the sentence's words, learnt a sentence at a time with AdaGrad."""

    def __init__(self, marks: str) -> None:
        self._marks = marks
        self._weights: dict[str, list[float]] = {}
        self._squares: dict[str, float] = {}

    def copy(self) -> "EndMarks":
        twin = EndMarks(self._marks)
        twin._weights, twin._squares = dict(self._weights), dict(self._squares)
        return twin

    def chances(self, sentence: Sequence[str]) -> dict[str, float]:
        rows = [self._weights[f] for f in _features(sentence) if f in self._weights]
        scores = list(map(sum, zip(_BEFORE_LEARNING[: len(self._marks)], *rows, strict=True)))
        top = max(scores)
        odds = [math.exp(score - top) for score in scores]
        return {mark: own / sum(odds) for mark, own in zip(self._marks, odds, strict=True)}

    def learn(self, sentence: Sequence[str], mark: str) -> None:
        errors = [(own == mark) - chance for own, chance in self.chances(sentence).items()]
        size = sum(error * error for error in errors)
        for feature in _features(sentence):
            self._squares[feature] = square = self._squares.get(feature, 0.1) + size
            step = _RATE / math.sqrt(square)
            old = self._weights.get(feature) or [0.0] * len(errors)
            self._weights[feature] = [w + step * e for w, e in zip(old, errors, strict=True)]


def _features(sentence: Sequence[str]) -> list[str]:
    """A question shows at the beginning or the end in most languages, and anywhere in some."""
    first, two, last = ("+".join(part) for part in (sentence[:1], sentence[:2], sentence[-1:]))
    return [f"^{first}", f"^^{first}", f"^^^{two}", f"{last}$", *dict.fromkeys(sentence[-12:])]
