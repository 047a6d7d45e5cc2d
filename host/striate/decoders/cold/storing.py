"""What a cold start has learnt, as `host.` arrays of its last model."""

from collections.abc import Mapping
from itertools import pairwise

import numpy as np

from striate.decoders.cold.history import MOST_CHOICES, MOST_LOOKS, History
from striate.decoders.cold.looks import NONE, Choice, SeenLook
from striate.decoders.cold.setting import Setting
from striate.decoders.cold.timing import Timing
from striate_native.stages import Array
from striate_protocol.model import HOST_ONLY, Model, ModelError

_VERSION = 1
_PREFIX = f"{HOST_ONLY}cold."
_MOST_PACE_ERROR = 0.05
_MOST_LABELLINGS = 64


def stored(history: History) -> dict[str, Array]:
    setting, choices = history.setting, history.choices
    looks = [look for choice in choices for look in choice.looks]
    arrays = {"version": np.array([_VERSION], np.int32), "board": _board(setting)}
    if looks:
        arrays |= {
            "pace": np.array([history.timing.pace]),
            "eeg": np.concatenate([look.eeg for look in looks]),
            "samples": np.array([len(look.eeg) for look in looks], np.int32),
            "sound": np.array([look.sound for look in looks], np.int32),
            "codes": np.array([look.codes for look in looks], np.int32),
            "looks": np.array([len(choice.looks) for choice in choices], np.int32),
            "log_prior": np.array([choice.log_prior for choice in choices]),
            "labels": np.array(history.labellings, np.int32),
        }
    return {_PREFIX + name: array for name, array in arrays.items()}


def restored(model: Model, setting: Setting) -> History:
    """Raises `ModelError` unless the model has a history, of this board and this amplifier."""
    own = {n.removeprefix(_PREFIX): a for n, a in model.arrays.items() if n.startswith(_PREFIX)}
    if not np.array_equal(own.get("version", ()), [_VERSION]):
        raise ModelError(
            "this model holds no cold start that this Striate can read: upgrade, or start afresh"
        )
    model.check_fits(setting.info.channels, setting.info.rate_hz, setting.info.refresh_hz)
    board, known = _board(setting), own.get("board", np.empty(0))
    if known.shape != board.shape or not np.allclose(known, board, rtol=0.01):
        raise ModelError("it was learnt on another board: use that board, or start afresh")
    if model.info.latency_s != setting.info.latency_s:
        raise ModelError(f"it was learnt with a latency of {model.info.latency_s:g} s: give that")
    if "eeg" not in own:
        return History(Timing.at_pace(setting))
    try:
        choices, pace = _choices(own, setting), float(own["pace"].item())
    except (KeyError, TypeError, ValueError) as error:
        raise ModelError(f"what was learnt is damaged ({error}): start afresh") from None
    history = History(Timing.at_pace(setting, pace))
    history.choices, history.labellings = choices, [tuple(row) for row in own["labels"].tolist()]
    return history


def _board(setting: Setting) -> Array:
    """All the numbers that describe the stimulus."""
    parts = [np.ravel(part) for part in vars(setting.stimulus).values() if part is not None]
    return np.concatenate(parts).astype(np.float32)


def _choices(own: Mapping[str, Array], setting: Setting) -> list[Choice]:
    keys, channels = setting.stimulus.targets, len(setting.names)
    samples, counts, labels = own["samples"], own["looks"], own["labels"]
    ranges = {
        "pace": ((1,), 1 - _MOST_PACE_ERROR, 1 + _MOST_PACE_ERROR),
        "looks": ((min(len(counts), 2 * MOST_CHOICES),), 1, MOST_LOOKS),
        "samples": ((counts.sum(),), setting.order + 2, setting.samples),
        "eeg": ((samples.sum(), channels), -1e12, 1e12),
        "sound": ((len(samples), channels), 0, 1),
        "codes": ((len(samples), keys), 0, keys - 1),
        "log_prior": ((len(counts), keys + 1), -1e3, 1e3),
        "labels": ((min(len(labels), _MOST_LABELLINGS), len(counts)), NONE, keys - 1),
    }
    for name, (shape, least, most) in ranges.items():
        array, whole = own[name], isinstance(least, int)
        if array.shape != shape or whole != (array.dtype.kind == "i"):
            raise ValueError(f"{name} has the wrong shape or type")
        if not least <= array.min() <= array.max() <= most:
            raise ValueError(f"{name} is out of range")
    pieces = np.split(own["eeg"].astype(np.float32), samples.cumsum()[:-1])
    looks = [
        SeenLook(eeg, sound != 0, codes, setting.order)
        for eeg, sound, codes in zip(pieces, own["sound"], own["codes"], strict=True)
    ]
    spans = pairwise([0, *counts.cumsum()])
    return [
        Choice(tuple(looks[first:end]), np.array(log_prior, np.float64))
        for (first, end), log_prior in zip(spans, own["log_prior"], strict=True)
    ]
