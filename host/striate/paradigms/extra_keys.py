"""A row of further keys under any board, each with a flicker that the board does not use."""

from dataclasses import replace

import numpy as np

from striate.paradigms.noise import noise_codes
from striate.paradigms.paradigm import Paradigm, ParadigmError, Target
from striate.paradigms.patches import Patches, Point
from striate.stimulus import Codes, Sinusoids, Stimulus

MAX_EXTRA_KEYS = 12

_HEIGHT_DEG = 3.6
_GAP_DEG = 0.8
_LEAST_WIDTH_DEG = 4.7
_FREQUENCIES_HZ = np.arange(110, 160) / 10
"""Above the alpha rhythm of closed eyes."""
_CANDIDATE_CODES = 200


def with_extra_keys(paradigm: Paradigm, count: int) -> Paradigm:
    """The last key is twice as wide as the others. The whole is centred again."""
    if not count:
        return paradigm
    old, rise = paradigm.patches, (_HEIGHT_DEG + _GAP_DEG) / 2
    (_, middle), (width, height) = old.bounds_deg()
    unit = max(_LEAST_WIDTH_DEG, (width - _GAP_DEG * (count - 1)) / (count + 1))
    widths = unit * np.append(np.ones(count - 1), 2)
    ends = np.cumsum(widths + _GAP_DEG) - _GAP_DEG
    xs, y = ends - widths / 2 - ends[-1] / 2, middle - height / 2 - _GAP_DEG / 2
    added = [
        Target("", len(old) + k, (x, y), (own, _HEIGHT_DEG))
        for k, (x, own) in enumerate(zip(xs.tolist(), widths.tolist(), strict=True))
    ]
    row = Patches.rectangles([key.gaze_deg for key in added], [key.size_deg for key in added])
    patches = Patches(
        np.concatenate([old.quads_deg + np.array([0, rise]), row.quads_deg]),
        np.concatenate([old.owners, len(old) + row.owners]),
        np.concatenate([old.tints, row.tints]),
    )
    targets = (*(_raised(target, rise) for target in paradigm.targets), *added)
    plan, flicker = paradigm.calibration, paradigm.flicker
    if not paradigm.runs_on:
        plan = replace(plan, targets=(*plan.targets, *range(len(paradigm.targets), len(targets))))
    for _ in range(count):
        flicker = _with_another(flicker)
    return replace(paradigm, patches=patches, flicker=flicker, targets=targets, calibration=plan)


def _raised(target: Target, rise: float) -> Target:
    def moved(point: Point) -> Point:
        return point[0], point[1] + rise

    attention = target.attention_deg and moved(target.attention_deg)
    return replace(target, gaze_deg=moved(target.gaze_deg), attention_deg=attention)


def _with_another(flicker: Stimulus) -> Stimulus:
    """With one more flicker, as unlike the nearest of the others as can be found."""
    if isinstance(flicker, Codes):
        codes = flicker.luminance
        pool = np.round(noise_codes(_CANDIDATE_CODES, seed=2, steps=codes.shape[1]))
        apart = np.abs(pool[:, None] - codes).sum(axis=2).min(axis=1) * np.ptp(pool, axis=1)
        if not apart.any():
            raise ParadigmError(
                "the codes are too short to leave any for extra keys: lengthen them"
            )
        return Codes(np.vstack([codes, pool[np.round(apart, 6).argmax()]]), flicker.rate_hz)
    used_hz = flicker.frequencies_hz
    apart = np.abs(_FREQUENCIES_HZ[:, None] - np.append(used_hz, 2 * used_hz)).min(axis=1)
    frequency_hz = _FREQUENCIES_HZ[np.round(apart, 6).argmax()]
    phases = np.zeros_like(used_hz) if flicker.phases_rad is None else flicker.phases_rad
    opposite = (phases[np.round(np.abs(used_hz - frequency_hz), 6).argmin()] + np.pi) % (2 * np.pi)
    return Sinusoids(np.append(used_hz, frequency_hz), np.append(phases, opposite))
