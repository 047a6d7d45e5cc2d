"""Bayesian regression on the features, with each family's prior variance learnt from the data."""

import numpy as np
from scipy import linalg

from striate.arrays import Floats, Ints
from striate.decoders.likelihood.features import Features

_USUAL_VARIANCE = 0.003
_LEAST_VARIANCE = 1e-7
_PART = 256
"""Samples in one product: BLAS is twice as quick on matrices that it need not repack."""


class Ridge:
    """Fits (targets, samples, columns) means whose noise has the variance 1 / `counts`.

    `counts` is (targets, samples), and may end before the features do.
    """

    def __init__(self, features: Features, counts: Floats) -> None:
        self._features, self._counts = features, counts.astype(np.float32)
        groups = np.unique(features.group_of)
        self._members = [np.flatnonzero(features.group_of == group) for group in groups]
        self._grams = [self._gram(members) for members in self._members]
        self.usual = np.full(features.family[-1] + 1, _USUAL_VARIANCE)
        """(families,) the variances to start from."""
        self._factored: tuple[Floats, list[Floats]] = np.empty(0), []

    def products(self, means: Floats) -> Floats:
        """(groups, regressors, columns): all that a fit needs of the means."""
        values, flicker_of = self._features.values[:, : means.shape[1]], self._features.flicker_of
        sums = (means * self._counts[..., None]).astype(np.float32)
        products = np.zeros((len(self._members), values.shape[2], means.shape[2]))
        parts = [slice(at, at + _PART) for at in range(0, means.shape[1], _PART)]
        for group, members in enumerate(self._members):
            for target in members:
                own = values[flicker_of[target]]
                for part in parts:
                    products[group] += (sums[target, part].T @ own[part]).T
        return products

    def weights(self, products: Floats, variances: Floats) -> Floats:
        """The posterior mean, shaped like `products`."""
        spread, factors = self._factors(variances)
        scaled = (spread * products).astype(np.float32)
        solved = [
            linalg.cho_solve((factor, True), own, check_finite=False)
            for factor, own in zip(factors, scaled, strict=True)
        ]
        return spread * np.array(solved, np.float64)

    def determined(self, variances: Floats) -> Floats:
        """(regressors,) how far the data and not the prior set each weight, summed over groups."""
        inverses = [linalg.lapack.strtri(f, lower=True)[0] for f in self._factors(variances)[1]]
        found: Floats = np.sum([1 - np.einsum("ij,ij->j", own, own) for own in inverses], axis=0)
        return found

    def likelier(self, products: Floats, variances: Floats) -> Floats:
        """Variances under which the products are likelier: a step of MacKay's (1992) iteration."""
        family = self._features.family
        power = np.mean(self.weights(products, variances) ** 2, axis=2).sum(axis=0)
        determined = np.bincount(family, self.determined(variances))
        return np.maximum(
            np.bincount(family, power) / np.maximum(determined, 1e-6), _LEAST_VARIANCE
        )

    def support(self, versions: Floats, choices: Ints) -> Floats:
        """(choices,) the log marginal likelihood, but for a constant, with the usual variances.

        `versions` is (targets, samples, versions, columns), and each row of `choices` picks one
        version of each target's mean. What is the same for all targets does not count.
        """
        values, flicker_of = self._features.values, self._features.flicker_of
        _, samples, count, columns = versions.shape
        spread, factors = self._factors(self.usual)
        spread = spread * ~self._features.common[:, None]
        support = np.zeros(len(choices))
        for factor, members in zip(factors, self._members, strict=True):
            products = np.zeros((len(choices), columns, len(spread)), np.float32)
            for target in members[self._counts[members].any(axis=1)]:
                sums = versions[target].reshape(samples, -1) * self._counts[target, :, None]
                each = sums.T.astype(np.float32) @ values[flicker_of[target], :samples]
                products += each.reshape(count, columns, -1)[choices[:, target]]
            scaled = spread * products.reshape(-1, len(spread)).T
            white = linalg.solve_triangular(factor, scaled, lower=True, check_finite=False)
            support += 0.5 * np.sum(white.T.reshape(len(choices), -1) ** 2, axis=1, dtype=float)
        return support

    def responses(self, weights: Floats, samples: int | None = None) -> Floats:
        """(targets, samples, columns), at most as long as the features."""
        values, flicker_of = self._features.values[:, :samples], self._features.flicker_of
        out = np.empty((len(flicker_of), values.shape[1], weights.shape[2]), np.float32)
        for own, members in zip(weights.astype(np.float32), self._members, strict=True):
            for target in members:
                out[target] = values[flicker_of[target]] @ own
        return out

    def _gram(self, members: np.ndarray) -> Floats:
        values, flicker_of = self._features.values, self._features.flicker_of
        gram = np.zeros((values.shape[2],) * 2, np.float32)
        for target in members[self._counts[members].any(axis=1)]:
            # Nearly all trials are whole, so most of the sum is a multiple of a known matrix.
            counts = self._counts[target]
            if whole := counts.min():
                gram += whole * self._features.gram(flicker_of[target], len(counts))
            more = np.flatnonzero(counts > whole)
            if len(more):
                scaled = values[flicker_of[target], more] * np.sqrt(counts[more] - whole)[:, None]
                gram += scaled.T @ scaled
        return gram

    def _factors(self, variances: Floats) -> tuple[Floats, list[Floats]]:
        """The prior's (regressors, 1) deviations, and each group's posterior precision in units
        of them, as its Cholesky factor. The last result is kept.
        """
        spread = np.sqrt(variances[self._features.family], dtype=np.float32)[:, None]
        if not np.array_equal(spread, self._factored[0]):
            self._factored = spread, [_factor(gram, spread) for gram in self._grams]
        return self._factored


def _factor(gram: Floats, spread: Floats) -> Floats:
    precision = gram * spread
    precision *= spread.T
    # The Gram matrix was summed in float32, and may be indefinite by that much.
    precision[np.diag_indices(len(gram))] += 1 + 1e-4 * np.diag(precision)
    factor: Floats = linalg.cholesky(precision.T, lower=True, overwrite_a=True, check_finite=False)
    return factor
