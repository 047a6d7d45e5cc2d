"""Least squares for a tensor of weights, under a prior that is learnt on the way."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from striate.arrays import Floats

_ROUNDS = 4
_UNSHRINK = 2.0
"""A shrunk estimate has less power than the truth, which is put back in the next prior."""


@dataclass(frozen=True, eq=False)
class Prior:
    """The weights' covariance is `power` times the Kronecker product of each root's R R'."""

    roots: tuple[Floats, ...]
    power: float

    def along(self, axis: int, root: Floats) -> Self:
        return replace(self, roots=(*self.roots[:axis], _root(root), *self.roots[axis + 1 :]))


@dataclass(frozen=True, eq=False)
class Regression:
    """The normal equations of (modes, lags, channels) weights, in white noise of variance 1."""

    gram: Floats
    """(modes x lags, modes x lags), the same for each channel."""
    moments: Floats
    """(modes, lags, channels)"""

    def solve(self, prior: Prior) -> tuple[Floats, float]:
        """The posterior mean, and the log of the marginal likelihood over that of no response."""
        basis, channels = np.kron(*prior.roots[:2]), prior.roots[2]
        values, vectors = np.linalg.eigh(basis.T @ self.gram @ basis)
        basis = basis @ vectors
        seen = basis.T @ self.moments.reshape(len(self.gram), -1) @ channels
        precision = np.outer(values, (channels**2).sum(axis=0)) + 1 / prior.power
        weights = seen / precision
        likelihood = (weights * seen - np.log(precision * prior.power)).sum() / 2
        return (basis @ weights @ channels.T).reshape(self.moments.shape), float(likelihood)

    def fit(self, roots: Sequence[Floats]) -> tuple[Floats, Prior]:
        """Each round takes the prior from the last estimate, beginning with these roots.

        That draws the weights towards the few shapes and scalp patterns that the data support.
        """
        prior = Prior(tuple(map(_root, roots)), 0.1 * self.moments.size / np.diag(self.gram).mean())
        for _ in range(_ROUNDS):
            weights = self.solve(prior)[0]
            if (power := float((weights**2).sum())) < 1e-12:
                break
            learnt = (_root(np.moveaxis(weights, axis, 0)) for axis in range(3))
            prior = Prior(tuple(learnt), _UNSHRINK * power)
        return weights, prior


def _root(tensor: Floats) -> Floats:
    """R with R R' the first axis's scatter at trace 1, less the directions that hardly count."""
    axes, sizes, _ = np.linalg.svd(tensor.reshape(len(tensor), -1), full_matrices=False)
    root: Floats = (axes * sizes / np.linalg.norm(sizes))[:, sizes > 0.02 * sizes[0]]
    return root
