"""Codes for a group (Shi et al.): those whose predicted responses lie furthest apart."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.spatial import distance

from striate.arrays import Floats, Ints
from striate.decoders.settings import LATENCY_S
from striate.paradigms import Paradigm, ParadigmError, load_paradigm
from striate.paradigms.description import parse_spec
from striate.paradigms.noise import POOL, noise_codes
from striate.paradigms.paradigm import OVERRUN_S
from striate.stimulus import Codes
from striate.tailoring.response import ResponseFunction, step_shares

LEAST_CORRELATION = 0.05
"""A response function that predicts less than this is noise."""

_MOVES_A_CODE = 150
_OFFERS = 16
_TEMPERATURES = (0.3, 0.001)
"""At the first move and the last, as shares of the typical distance."""
_WINDOWS_S = (0.05, 2.0)


@dataclass(frozen=True, eq=False)
class Annealed:
    paradigm: Paradigm
    gain: float
    """The smallest distance between two predicted responses, over what it was before."""


def anneal(paradigm: Paradigm, group: Sequence[ResponseFunction], window_s: float) -> Annealed:
    """The paradigm with those codes of its pool that differ most in their first `window_s`."""
    codes = paradigm.flicker
    if paradigm.name not in ("noise40", "noise160") or not isinstance(codes, Codes):
        raise ParadigmError(f"{paradigm.name} has no pool of codes: choose noise40 or noise160")
    if not _WINDOWS_S[0] <= window_s <= _WINDOWS_S[1]:
        raise ParadigmError(
            f"the window is {window_s:g} s: it must be {_WINDOWS_S[0]:g} to {_WINDOWS_S[1]:g} s"
        )
    # The first waves come sooner than the latency, so steps shown after the window still reach it.
    steps = np.arange(round((window_s + OVERRUN_S) * codes.rate_hz))
    metric = _metric(group, steps, codes.rate_hz, window_s)
    pool = noise_codes(POOL, parse_spec(paradigm.spec).get("seed", 0), codes.luminance.shape[1])
    points, before = (each.take(steps, 1, mode="wrap") @ metric for each in (pool, codes.luminance))
    chosen = spread_out(points, codes.targets, np.random.default_rng(0))
    gain = distance.pdist(points[chosen]).min() / distance.pdist(before).min()
    return Annealed(load_paradigm(paradigm.spec, {"codes": chosen.tolist()}), float(gain))


def spread_out(points: Floats, count: int, random: np.random.Generator) -> Ints:
    """Simulated annealing: `count` of (points, dimensions) with a large smallest distance.

    A move offers a few other points in place of a chosen one, every other time in place of one of
    the closest pair. The offer furthest from the rest is taken or not by Metropolis' rule.
    """
    chosen = np.arange(count)
    apart = distance.squareform(distance.pdist(points[chosen]))
    temperatures = np.median(apart) * np.geomspace(*_TEMPERATURES, _MOVES_A_CODE * count)
    np.fill_diagonal(apart, np.inf)
    best, widest = chosen.copy(), apart.min()
    for move, temperature in enumerate(temperatures):
        closest_pair = divmod(int(apart.argmin()), count)
        slot = closest_pair[random.integers(2)] if move % 2 else int(random.integers(count))
        offers = random.integers(len(points), size=_OFFERS)
        rows = distance.cdist(points[offers], points[chosen])
        rows[:, slot] = np.inf
        offer = rows.min(axis=1).argmax()
        nearest = rows[offer].min()
        if nearest > 0 and apart[slot].min() - nearest < temperature * random.exponential():
            chosen[slot], apart[slot], apart[:, slot] = offers[offer], rows[offer], rows[offer]
            if (least := apart.min()) > widest:
                best, widest = chosen.copy(), least
    return best


def _metric(
    group: Sequence[ResponseFunction], steps: Ints, code_rate_hz: float, window_s: float
) -> Floats:
    """(steps, steps): times this, codes lie as far apart as their predicted responses.

    Squared distances are averaged over people, who all count the same. Averaging their waveforms
    would blur the quick waves, because latencies differ.
    """
    gram = np.zeros((len(steps), len(steps)))
    for person in group:
        first, end = (math.ceil(s * person.rate_hz) for s in (LATENCY_S, LATENCY_S + window_s))
        shares = step_shares(np.arange(end), person.rate_hz, steps, code_rate_hz)
        responses = np.array([np.convolve(s, person.waveform_uv)[first:end] for s in shares.T])
        gram += responses @ responses.T / np.vdot(responses, responses)
    values, vectors = np.linalg.eigh(gram)
    metric: Floats = vectors * np.sqrt(np.maximum(values, 0))
    return metric
