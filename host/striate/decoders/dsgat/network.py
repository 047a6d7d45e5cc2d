"""The dual-scale graph attention network (Liu et al.): its gradients, and Adam.

FBCCA's scores are never negative, so ReLU(score x embedding) is score x ReLU(embedding), and the
LeakyReLU after the pooling changes nothing. Each corner's layers therefore fold into one weight
for each slot and step, and a batch costs a single matrix product.
"""

from typing import NamedTuple

import numpy as np
from scipy import special

from striate.arrays import Floats, Ints
from striate.decoders.dsgat.graph import CORNERS, Graph, gather
from striate_native import Dsgat

_HEADS = 2
_EPOCHS = 100
_BATCH = 128
_RATE, _RATE_DECAY, _DECAY_EPOCHS = 0.1, 0.7, 20
_MOMENTUM, _SQUARE_MOMENTUM = 0.9, 0.999


class Parameters(NamedTuple):
    """Shaped as in `Dsgat`."""

    embedding: Floats
    attention: Floats
    dense: Floats
    bias: Floats


def fit(series: Floats, labels: Ints, graph: Graph, *, embedding: bool = True) -> Dsgat:
    """Train on (trials, blocks, steps) scores. Without `embedding` that layer stays at 1."""
    trials, _, steps = series.shape
    inputs = np.ascontiguousarray(gather(series, graph.slots), np.float32)
    random = np.random.default_rng(0)
    parameters = _initial(graph.slots.shape[1], steps, random)
    optimiser = _Adam(parameters, frozen=0 if embedding else 1)
    for epoch in range(_EPOCHS):
        rate = _RATE * _RATE_DECAY ** (epoch // _DECAY_EPOCHS)
        for batch in np.array_split(random.permutation(trials), -(-trials // _BATCH)):
            optimiser.step(gradients(parameters, inputs[batch], labels[batch], graph), rate)
    return Dsgat(graph.slots, graph.block_of_target, graph.corner_of_target, *parameters)


def logits(network: Dsgat, series: Floats) -> Floats:
    """(trials, targets) from (trials, blocks, steps) scores."""
    weights = _folded(Parameters(network.embedding, network.attention, network.dense, network.bias))
    by_corner = _by_corner(gather(series, network.neighbours), weights, network.bias)
    return by_corner[:, network.block_of_target, network.corner_of_target]


def gradients(parameters: Parameters, inputs: Floats, labels: Ints, graph: Graph) -> Parameters:
    """Of the mean cross-entropy over (trials, blocks, slots, steps) inputs."""
    by_corner = _by_corner(inputs, _folded(parameters), parameters.bias)
    cells = slice(None), graph.block_of_target, graph.corner_of_target
    errors = special.softmax(by_corner[cells], axis=1)
    errors[np.arange(len(labels)), labels] -= 1
    d_corner = np.zeros(by_corner.shape, inputs.dtype)
    d_corner[cells] = errors / len(labels)
    d_weights = np.tensordot(d_corner, inputs, ((0, 1), (0, 1)))

    embedding, attention, dense, _ = parameters
    edges = special.softmax(attention, axis=-1)
    d_pooling = d_weights * np.maximum(embedding, 0)
    d_edges = dense[:, 1:] @ d_pooling.mT
    return Parameters(
        embedding=d_weights * (edges.mT @ dense[:, 1:]) * (embedding > 0),
        attention=edges * (d_edges - (edges * d_edges).sum(axis=-1, keepdims=True)),
        dense=np.concatenate([d_weights[:, :1], edges @ d_pooling], axis=1),
        bias=d_corner.sum(axis=(0, 1)),
    )


def _folded(parameters: Parameters) -> Floats:
    """(corners, slots, steps). The first slot is the block itself, and takes the skip weights."""
    embedding, attention, dense, _ = parameters
    weights: Floats = special.softmax(attention, axis=-1).mT @ dense[:, 1:]
    weights *= np.maximum(embedding, 0)
    weights[:, 0] += dense[:, 0]
    return weights


def _by_corner(inputs: Floats, weights: Floats, bias: Floats) -> Floats:
    """(trials, blocks, corners)."""
    return np.tensordot(inputs, weights.astype(inputs.dtype), ((2, 3), (1, 2))) + bias


def _initial(slots: int, steps: int, random: np.random.Generator) -> Parameters:
    return Parameters(
        embedding=np.ones((CORNERS, slots, steps)),
        attention=random.normal(0, 0.1, (CORNERS, _HEADS, slots)),
        dense=random.normal(0, 0.1, (CORNERS, 1 + _HEADS, steps)),
        bias=np.zeros(CORNERS),
    )


class _Adam:
    """Changes the parameters in place, but for the first `frozen` of them."""

    def __init__(self, parameters: Parameters, frozen: int) -> None:
        self._frozen = frozen
        self._moments = [(each, np.zeros_like(each), np.zeros_like(each)) for each in parameters]
        self._steps = 0

    def step(self, slopes: Parameters, rate: float) -> None:
        self._steps += 1
        pairs = list(zip(self._moments, slopes, strict=True))[self._frozen :]
        for (parameter, mean, square), slope in pairs:
            mean += (1 - _MOMENTUM) * (slope - mean)
            square += (1 - _SQUARE_MOMENTUM) * (slope**2 - square)
            size = np.sqrt(square / (1 - _SQUARE_MOMENTUM**self._steps)) + 1e-8
            parameter -= rate * mean / (1 - _MOMENTUM**self._steps) / size
