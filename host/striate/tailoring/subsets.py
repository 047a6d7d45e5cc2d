"""Smaller boards within a calibrated one, judged by its held-out scores with no new training."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from striate.arrays import Bools, Floats, Ints
from striate.paradigms import Paradigm
from striate.paradigms.description import parse_spec
from striate.paradigms.fusion import BEST, CROSSES

_DRAWS = 10_000
_PERSONAL_CODES = 40
_DRAWS_AT_ONCE = 500


@dataclass(frozen=True, eq=False)
class Subset:
    targets: Ints
    """Of the calibrated board, in the smaller one's order."""
    options: Mapping[str, Any]
    """What turns the calibrated paradigm into the smaller one."""


def subsets(paradigm: Paradigm, scores: Floats, labels: Ints) -> Iterator[Subset]:
    """Every combination of crosses, or the best 40 of 160 codes, or else the whole board.

    A board with labels of the user's own stays whole, since any of its keys may be needed.
    """
    own_labels = "labels" in parse_spec(paradigm.spec)
    if paradigm.crosses and not own_labels:
        yield from combinations_of_crosses(paradigm)
    elif paradigm.name == "noise160" and len(paradigm.targets) > _PERSONAL_CODES and not own_labels:
        yield personal_codes(paradigm, scores, labels)
    else:
        yield Subset(np.arange(len(paradigm.targets)), {})


def accuracies(scores: Floats, labels: Ints, members: Bools) -> Floats:
    """(subsets,) from (trials, targets) scores, had only (subsets, targets) members been there.

    A tie is a miss, and so is a trial without scores.
    """
    trials = np.arange(len(labels))
    rivals = ~(scores < scores[trials, labels, None])
    rivals[trials, labels] = False
    beaten = members.astype(np.float32) @ rivals.T.astype(np.float32) > 0
    counted = members[:, labels]
    shares: Floats = (counted & ~beaten).sum(axis=1) / np.maximum(counted.sum(axis=1), 1)
    return shares


def combinations_of_crosses(paradigm: Paradigm) -> Iterator[Subset]:
    places = np.array([target.place for target in paradigm.targets])
    shown, names = np.unique(places).tolist(), list(CROSSES)
    for size in range(1, len(shown) + 1):
        for kept in combinations(shown, size):
            targets = np.flatnonzero(np.isin(places, kept))
            name = f"fusion{max(len(targets), min(BEST))}"
            yield Subset(targets, {"paradigm": name, "crosses": [names[place] for place in kept]})


def personal_codes(paradigm: Paradigm, scores: Floats, labels: Ints) -> Subset:
    """The most accurate of 10,000 random draws (Shi et al.).

    The keys stay in their cells. Moved together, they would have other neighbours than those that
    are in the calibration's responses.
    """
    count = len(paradigm.targets)
    one_draw = np.arange(count) < _PERSONAL_CODES
    draws = np.random.default_rng(0).permuted(np.tile(one_draw, (_DRAWS, 1)), axis=1)
    found = [accuracies(scores, labels, part) for part in np.split(draws, _DRAWS // _DRAWS_AT_ONCE)]
    targets = np.flatnonzero(draws[np.concatenate(found).argmax()])
    return Subset(targets, {"keys": [paradigm.targets[target].patch for target in targets]})
