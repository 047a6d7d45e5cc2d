"""Bayesian regression on the features, with each family's prior variance learnt from the data."""

import numpy as np
from scipy import linalg

from striate.arrays import Floats
from striate.decoders.likelihood.features import Features

_USUAL_VARIANCE = 0.003
_LEAST_VARIANCE = 1e-7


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

    def products(self, means: Floats) -> Floats:
        """(groups, regressors, columns): all that a fit needs of the means."""
        values, flicker_of = self._features.values[:, : means.shape[1]], self._features.flicker_of
        sums = (means * self._counts[..., None]).astype(np.float32)
        products = np.zeros((len(self._members), values.shape[2], means.shape[2]))
        for group, members in enumerate(self._members):
            for target in members:
                products[group] += values[flicker_of[target]].T @ sums[target]
        return products

    def weights(self, products: Floats, variances: Floats) -> Floats:
        """The posterior mean, shaped like `products`."""
        spread = np.sqrt(variances[self._features.family])[:, None]
        return np.array(
            [
                spread * linalg.cho_solve((_factor(gram, spread), True), spread * own)
                for gram, own in zip(self._grams, products, strict=True)
            ]
        )

    def likelier(self, products: Floats, variances: Floats) -> Floats:
        """Variances under which the products are likelier: a step of MacKay's (1992) iteration."""
        family = self._features.family
        spread = np.sqrt(variances[family])[:, None]
        power, determined = np.zeros((2, len(family)))
        for gram, own in zip(self._grams, products, strict=True):
            inverse = linalg.lapack.dtrtri(_factor(gram, spread), lower=True)[0]
            power += np.mean((spread * (inverse.T @ (inverse @ (spread * own)))) ** 2, axis=1)
            determined += 1 - np.sum(inverse**2, axis=0)
        found = np.bincount(family, power) / np.maximum(np.bincount(family, determined), 1e-9)
        return np.maximum(found, _LEAST_VARIANCE)

    def responses(self, weights: Floats) -> Floats:
        """(targets, samples, columns), as long as the features."""
        values, flicker_of = self._features.values, self._features.flicker_of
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
        return gram.astype(np.float64)


def _factor(gram: Floats, spread: Floats) -> Floats:
    precision = gram * spread * spread.T
    # The Gram matrix was summed in float32, and may be indefinite by that much.
    precision[np.diag_indices(len(gram))] += 1 + 1e-5 * np.diag(precision)
    factor: Floats = linalg.cholesky(precision, lower=True, check_finite=False)
    return factor
