"""Events from a trigger channel, a light sensor or a marker column."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from striate.arrays import Floats
from striate.recordings.contents import Events, MarkerEvent

WHOLE_VALUE = "whole value"
"""The field under which an event keeps its trigger's value with all its bits."""
_MAX_LEVELS = 256
_EDGE_S = 0.002
"""How long a trigger may take to settle, if that is more than two samples."""
_DARK_S = 0.25
"""A flickering sensor that stays low this long has come to the end of a trial."""


def number_name(value: float) -> str:
    """What an event with this value is called: `1`, not `1.0`."""
    return str(int(value)) if float(value).is_integer() else f"{value:.6g}"


def is_stepwise(signal: Floats) -> bool:
    """Whether (samples,) holds a few levels and seldom moves between them."""
    values = np.nan_to_num(signal)
    changes = np.flatnonzero(np.diff(values)) + 1
    if not 0 < len(changes) < 0.05 * len(values):
        return False
    # A railed electrode also seldom moves, but when it does it never repeats a value.
    return len(np.unique(values[changes])) <= min(_MAX_LEVELS, len(changes) // 2 + 2)


def level_events(signal: Floats, rate_hz: float) -> Events:
    """An event wherever (samples,) steps to another level; those at the resting one are marked."""
    known = np.isfinite(signal)
    values = np.where(known, signal, 0).astype(float)
    levels = np.unique(values)
    if len(levels) > _MAX_LEVELS and np.count_nonzero(np.diff(values)) > len(values) / 4:
        return _threshold_events(values, rate_hz)
    # Formats that store scaled integers bring a code such as 3 back as 2.9997.
    if np.abs(levels - levels.round()).max() < 0.02 and np.ptp(levels) > 0.5:
        values = values.round()
    whole = values
    values = _without_state_bits(values) if known.all() else values
    masked = values is not whole
    values[~known] = np.inf
    resting = _resting_level(values)
    values[~known] = resting
    values = _settled(values, resting, max(2, round(_EDGE_S * rate_hz)))
    return tuple(
        MarkerEvent(
            start,
            number_name(level),
            length / rate_hz,
            ((WHOLE_VALUE, number_name(whole[start + length // 2])),) if masked else (),
            resting=bool(level == resting),
        )
        for start, length in _holds(values)
        if np.isfinite(level := values[start])
    )


def _without_state_bits(values: Floats) -> Floats:
    """A port's unused inputs are pulled high, and amplifiers keep their state in the upper bits.

    A code's bits rise and fall with it. These stay high while codes come and go, and without
    them the trigger rests at 0. If there are none, `values` itself is returned.
    """
    starts, lengths = np.array(list(_holds(values))).T
    levels = values[starts]
    if np.any(levels % 1) or not 16 <= np.abs(levels).max() < 2**32:
        return values
    bits = levels.astype(np.int64)[:, np.newaxis] >> np.arange(32) & 1
    stretches = np.count_nonzero(np.diff(bits, axis=0, prepend=0) > 0, axis=0)
    state = (stretches > 0) & (bits.sum(axis=0) >= 3 * stretches)
    codes = bits @ (~state * 2 ** np.arange(32))
    steps = codes[np.append(True, np.diff(codes) != 0)]
    kinds = len(np.unique(steps))
    resting = 2 * np.count_nonzero(steps == 0) >= 0.9 * (len(steps) - 1)
    # With one code, a trigger that is active when low would rest at that code.
    if not state[4:].any() or not resting or kinds < 2 or (kinds == 2 and steps[0]):
        return values
    return np.repeat(codes, lengths).astype(float)


def text_events(cells: Sequence[str], rate_hz: float) -> Events:
    """An event wherever a column of text, one cell a sample, takes on a new value."""
    events = (
        MarkerEvent(start, cells[start], length / rate_hz)
        for start, length in _holds(np.array(cells, dtype=object))
    )
    return tuple(replace(event, resting=event.name == "0") for event in events if event.name)


def _resting_level(values: Floats) -> float:
    """The level that the signal keeps returning to; infinity stands for empty cells.

    That is 0 where it occurs, unless another level lies between all the others, and 0 is held no
    more often than a label would be.
    """
    returns, samples = Counter[float](), Counter[float]()
    for start, length in _holds(values):
        returns[values[start]] += 1
        samples[values[start]] += length
    level, count = returns.most_common(1)[0]
    between_all = 2 * count >= returns.total() - 1 and count > returns[0] + 1
    if 0 not in returns:
        alone = between_all and len(returns) > 2 and count > 2 and np.inf not in samples
        return level if alone else samples.most_common(1)[0][0]
    # Or 0 is the only label, in a column that is otherwise empty.
    if np.inf in samples and samples[np.inf] > samples[0]:
        return np.inf
    return level if between_all and (level < 0 or samples[level] > samples[0]) else 0.0


def _settled(values: Floats, resting: float, edge: int) -> Floats:
    """Without the levels that a trigger only passes through.

    A port's bits do not all change in one sample, so 0 to 3 may read 0, 1, 3. Resampling leaves
    fractions. Such samples take the level that follows, so that the event starts with the first.
    """
    holds = [(start, length) for start, length in _holds(values)]
    steady = [
        n for n, (start, length) in enumerate(holds) if length > edge or values[start] == resting
    ]
    for before, after in pairwise(steady):
        first, end = sum(holds[before]), holds[after][0]
        old, new = values[first - 1], values[end]
        held = [holds[n][1] for n in (before, after) if values[holds[n][0]] != resting]
        if not 0 < end - first <= 2 * edge or not held or max(held) <= end - first:
            continue
        if np.isfinite(old + new) and all(_on_the_way(v, old, new) for v in values[first:end]):
            values[first:end] = new
    return values


def _on_the_way(level: float, old: float, new: float) -> bool:
    if not (level.is_integer() and old.is_integer() and new.is_integer()):
        return True
    return (int(level) ^ int(old)) & ~(int(old) ^ int(new)) == 0


def _holds(values: NDArray[Any]) -> Iterator[tuple[int, int]]:
    """The start and length of each stretch of one value."""
    starts = np.flatnonzero(np.append(True, values[1:] != values[:-1]))
    return zip(starts.tolist(), np.diff(starts, append=len(values)).tolist(), strict=True)


def _threshold_events(values: Floats, rate_hz: float) -> Events:
    high = np.flatnonzero(values > np.percentile(values, [0.5, 99.5]).mean())
    bursts = np.split(high, np.flatnonzero(np.diff(high) > _DARK_S * rate_hz) + 1)
    return tuple(
        MarkerEvent(int(burst[0]), "1", float(burst[-1] + 1 - burst[0]) / rate_hz)
        for burst in bursts
        if len(burst)
    )
