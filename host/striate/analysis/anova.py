"""Repeated-measures ANOVA with the Greenhouse-Geisser correction, and Bonferroni's paired tests."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import combinations

import numpy as np
from scipy import linalg, stats

from striate.analysis.errors import UnsupportedError
from striate.arrays import Floats

MIN_PEOPLE = 3


@dataclass(frozen=True)
class AnovaEffect:
    name: str
    f: float
    df: int
    df_error: int
    p: float
    epsilon: float
    """Greenhouse and Geisser's factor on both degrees of freedom."""
    p_corrected: float
    partial_eta_squared: float


@dataclass(frozen=True)
class PairComparison:
    first: int
    second: int
    difference: float
    """The mean of the second level less the first."""
    t: float
    p_corrected: float


def repeated_measures(values: Floats, factors: Sequence[str]) -> list[AnovaEffect]:
    """Every main effect and interaction in (people, levels of a factor, levels of the next, ...).

    An effect on which all people agree exactly has no error to be tested against, and is left out.
    """
    _check(values, len(factors))
    people, *levels = values.shape
    effects = []
    for size in range(1, len(factors) + 1):
        for chosen in combinations(range(len(factors)), size):
            contrasts = [
                linalg.helmert(count) if axis in chosen else np.full((1, count), count**-0.5)
                for axis, count in enumerate(levels)
            ]
            scores = values.reshape(people, -1) @ reduce(np.kron, contrasts).T
            if _varies(scores, values):
                effects.append(_effect(" x ".join(factors[axis] for axis in chosen), scores))
    return effects


def pairwise(values: Floats) -> list[PairComparison]:
    """Paired t-tests between all levels of (people, levels), each p times the number of pairs."""
    _check(values, 1)
    pairs = list(combinations(range(values.shape[1]), 2))
    comparisons = []
    for first, second in pairs:
        differences = values[:, second] - values[:, first]
        if _varies(differences, values):
            t, p = stats.ttest_1samp(differences, 0.0)
            corrected = min(1.0, float(p) * len(pairs))
            comparisons.append(
                PairComparison(first, second, float(differences.mean()), float(t), corrected)
            )
    return comparisons


def _check(values: Floats, factors: int) -> None:
    if values.ndim != factors + 1 or len(values) < MIN_PEOPLE or min(values.shape) < 2:
        raise UnsupportedError(
            f"it needs {MIN_PEOPLE} people or more, and two levels or more of each factor"
        )
    if not np.isfinite(values).all():
        raise UnsupportedError("it needs a value for every person at every level")


def _varies(scores: Floats, values: Floats) -> bool:
    return bool(np.ptp(scores, axis=0).max() > 1e-12 * np.abs(values).max())


def _effect(name: str, scores: Floats) -> AnovaEffect:
    """From (people, degrees of freedom) scores on orthonormal contrasts."""
    people, df = scores.shape
    df_error = df * (people - 1)
    mean = scores.mean(axis=0)
    scatter = (scores - mean).T @ (scores - mean)
    explained, error = float(people * mean @ mean), float(np.trace(scatter))
    f = (explained / df) / (error / df_error)
    epsilon = error**2 / (df * float(np.sum(scatter**2)))
    return AnovaEffect(
        name,
        f,
        df,
        df_error,
        p=float(stats.f.sf(f, df, df_error)),
        epsilon=epsilon,
        p_corrected=float(stats.f.sf(f, df * epsilon, df_error * epsilon)),
        partial_eta_squared=explained / (explained + error),
    )
