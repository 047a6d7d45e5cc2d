"""How well this person's EEG tells each two flickers apart, read from their model.

The measure is the Bhattacharyya distance B between the Gaussians that the model expects. One look
mistakes the two with a chance of at most exp(-B) / 2, and its log-likelihood ratio is about 4 B.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from striate.arrays import Bools, Floats, Ints
from striate_native.stages import Array
from striate_protocol.model import Model

LEAST_FLICKERS = 8

_FLICKERS_A_NAT = 5.0
"""For each nat a second of evidence."""
_UNPROVEN_NATS_PER_S = 0.1
_WINDOWS = 8
_ENOUGH = 1.25
"""The distance at which a look usually ends."""
_ALPHA_HZ = (8.0, 12.5)


@dataclass(frozen=True, eq=False)
class Separation:
    overlaps: Floats
    """(flickers, flickers) exp(-B) in a usual look: 1 for flickers that cannot be told apart."""
    faintness: Floats
    """(flickers,) the same against looking at nothing."""
    alpha_shares: Floats
    """(flickers,) of each response's power, in the band of the alpha rhythm."""
    nats_per_s: float
    """How fast the log-likelihood ratio between two of the better flickers grows; 0 if unknown."""
    expected: tuple[Floats, Floats] | None = None
    """The overlaps and faintness by which flickers are chosen while the response is unknown. No two
    with an overlap of 1 are then chosen together."""

    @classmethod
    def unknown(cls, flickers: int) -> Self:
        half = np.full(flickers, 0.5)
        return cls(0.5 + 0.5 * np.eye(flickers), half, half, 0.0)

    def doubted(self, overlaps: Floats, alpha_shares: Floats) -> Self:
        """For a model that may be wrong, and is believed only as to how many flickers to deal."""
        return replace(
            self.unknown(len(overlaps)),
            nats_per_s=max(self.nats_per_s, _UNPROVEN_NATS_PER_S),
            expected=(overlaps, alpha_shares),
        )

    @classmethod
    def of(cls, model: Model) -> Self:
        arrays, count = model.arrays, len(model.info.target_labels)
        if (signals := _signals(arrays, count)) is None or not signals.any():
            return cls.unknown(count)
        rate_hz = model.info.rate_hz / arrays["front.decimation"].item()
        checkpoints = arrays["checkpoints"]
        ends = checkpoints + signals.shape[-1] - checkpoints[-1]
        gains = arrays.get("gains", np.ones(len(ends)))
        for look in np.unique(np.geomspace(len(ends) / 10, len(ends), _WINDOWS).round()) - 1:
            look = max(int(look), 0)
            distances = gains[look] * _distances(signals[..., : ends[look]])
            usual = float(np.quantile(distances[np.triu_indices(count, 1)], 0.75))
            if usual >= _ENOUGH:
                break
        overlaps = np.exp(-distances * min(1.0, _ENOUGH / max(usual, 1e-9)))
        return cls(
            overlaps[:-1, :-1],
            overlaps[-1, :-1],
            _alpha_shares(signals, rate_hz),
            float(4 * usual * rate_hz / ends[look]),
        )

    def chosen(self, available: Bools | None = None) -> Ints:
        """The person's flickers, the best first: strong, and unlike each other.

        A weak signal gets few. It could not tell more apart, and each is then learnt better.
        """
        available = np.ones(len(self.faintness), bool) if available is None else available
        count = (
            max(LEAST_FLICKERS, _FLICKERS_A_NAT * self.nats_per_s) if self.nats_per_s else np.inf
        )
        chosen: list[int] = []
        overlaps, faintness = self.expected or (self.overlaps, self.faintness)
        costs, alike = np.where(available, faintness, np.inf), np.zeros(len(available))
        for _ in range(int(min(count, available.sum()))):
            best = int((costs + alike).argmin())
            if self.expected and alike[best] >= 1 and len(chosen) > 1:
                break
            chosen.append(best)
            costs[best], alike = np.inf, np.maximum(alike, overlaps[best])
        return np.array(chosen)


def _signals(arrays: Mapping[str, Array], count: int) -> Floats | None:
    """As `_distances` takes them; None unless the model's scores are likelihoods."""
    if not {"branch.0.offsets", "branch.0.means"} & set(arrays):
        return None
    rows = arrays["branch.0.templates"]
    shapes: Floats = rows.reshape(-1, count, *rows.shape[1:]).swapaxes(0, 1)
    if "branch.0.means" not in arrays:
        return shapes
    # Each shape has a random amplitude, and its energy allows for the noise along it.
    energies, powers = (
        own.reshape(-1, count, own[0].size).sum(axis=2).T
        for own in (arrays["branch.0.energies"], np.square(rows))
    )
    shapes = shapes * np.sqrt(energies / (powers + 1e-30))[..., None, None]
    means, variances = (arrays[f"branch.0.{n}"].T[..., None, None] for n in ("means", "variances"))
    return np.concatenate([np.sum(means * shapes, 1, keepdims=True), variances**0.5 * shapes], 1)


def _distances(signals: Floats) -> Floats:
    """(flickers + 1, flickers + 1), the last for no response, in white noise of unit variance.

    `signals` is (flickers, rows, components, samples): the mean, and then its random variations.
    """
    count, rows = len(signals) + 1, signals.shape[1]
    flat = np.pad(signals.reshape((count - 1) * rows, -1), [(0, rows), (0, 0)])
    gram = (flat @ flat.T).astype(np.float64).reshape(count, rows, count, rows).swapaxes(1, 2)
    own = gram[np.arange(count), np.arange(count)]
    first, second = np.broadcast_arrays(own[:, None], own[None])
    pair = np.block([[first, gram], [gram.swapaxes(2, 3), second]])
    varying = np.flatnonzero(np.arange(2 * rows) % rows)
    between = pair[..., 0] - pair[..., rows]
    along = between[..., varying, None] / np.sqrt(2)
    spread = np.eye(len(varying)) + pair[..., varying[:, None], varying] / 2
    explained = np.sum(along * np.linalg.solve(spread, along), axis=(2, 3)) if len(varying) else 0
    volumes = np.linalg.slogdet(np.eye(rows - 1) + own[:, 1:, 1:])[1]
    found = (between[..., 0] - between[..., rows] - explained) / 8
    found += np.linalg.slogdet(spread)[1] / 2 - np.add.outer(volumes, volumes) / 4
    distances: Floats = np.maximum(found, 0)
    return distances


def _alpha_shares(signals: Floats, rate_hz: float) -> Floats:
    power = np.square(np.abs(np.fft.rfft(signals))).sum(axis=(1, 2))
    hertz = np.fft.rfftfreq(signals.shape[-1], 1 / rate_hz)
    within = (hertz >= _ALPHA_HZ[0]) & (hertz <= _ALPHA_HZ[1])
    shares: Floats = power[:, within].sum(axis=1) / (power.sum(axis=1) + 1e-30)
    return shares
