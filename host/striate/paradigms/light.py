"""Gentler light for a board: less depth, short flashes, a texture, or high frequencies."""

from dataclasses import replace
from functools import cache

import numpy as np

from striate.arrays import Floats, Ints
from striate.paradigms.noise import noise_codes
from striate.paradigms.paradigm import Paradigm, ParadigmError
from striate.paradigms.patches import Patches, grid_centres
from striate.stimulus import Codes, Sinusoids

LIGHTS = {
    "standard": "the board's own flicker, from black to white",
    "gentle": "about four short, dim flashes a second",
    "soft": "the board's own flicker, from black to dark grey",
    "burst": "about four short, white flashes a second",
    "textured": "short flashes of scattered dots",
    "high": "flicker at 32 to 44 Hz, for a display of 90 Hz or more",
}
LOW_DEPTH = 0.28
"""A grey level whose relative luminance is 0.064, under the 0.1 at which a change is a flash."""

_HIGH_HZ = (32.0, 44.0)
_STEPS_A_SECOND = 60.0
_CODE_STEPS = 180
_FLASH_STEPS = 3
_GAP_STEPS = (10, 20)
"""The least and the most from the start of one flash to that of the next."""
_CANDIDATES = 4000
_EARLY_STEPS = (30, 60, 120)
_DOT_DEG = 0.3
_DOT_SHARE = 0.4
_MOST_DOTS = 12_000


def lit(paradigm: Paradigm, light: str) -> Paradigm:
    """The same keys under one of `LIGHTS`."""
    if light == "standard":
        return paradigm
    if light == "soft":
        return replace(paradigm, depth=LOW_DEPTH)
    count = len(paradigm.targets)
    if not paradigm.plain:
        raise ParadigmError(
            f"the keys of {paradigm.name} are told apart by its own flicker, so light cannot be "
            f"{light}: use soft, or a board with one flicker for each key"
        )
    if light == "high":
        rank = np.argsort(np.argsort(np.arange(count) * 0.618034 % 1))
        frequencies_hz = np.round(np.linspace(*_HIGH_HZ, count)[rank], 6)
        phases_rad = 0.35 * np.pi * rank % (2 * np.pi)
        return replace(paradigm, flicker=Sinusoids(frequencies_hz, phases_rad), square=False)
    return replace(
        paradigm,
        flicker=Codes(burst_codes(count), _STEPS_A_SECOND),
        any_rate=True,
        depth=LOW_DEPTH if light == "gentle" else 1.0,
        patches=dotted(paradigm.patches) if light == "textured" else paradigm.patches,
    )


@cache
def burst_codes(count: int) -> Floats:
    """(count, steps) of 0 and 1: short flashes at uneven times, as Castillos et al. (2023) use.

    Each code is the candidate that flashes least often along with any one before it, above all
    early in a trial. Models depend on the result, so the choice is made in whole numbers.
    """
    starts = _flash_starts()
    near = 2 * starts + np.roll(starts, 1, axis=1) + np.roll(starts, -1, axis=1)
    weights = sum((np.arange(_CODE_STEPS) < end) * (120 // end) for end in _EARLY_STEPS)
    weighted = (near * weights).astype(np.float64)
    chosen, alike = [0], np.zeros(_CANDIDATES)
    while len(chosen) < count:
        alike += (weighted @ starts[chosen[-1]]) ** 4
        alike[chosen[-1]] = np.inf
        chosen.append(int(alike.argmin()))
    codes: Floats = np.sum([np.roll(starts[chosen], k, axis=1) for k in range(_FLASH_STEPS)], 0)
    return codes.astype(np.float64)


def _flash_starts() -> Ints:
    """(candidates, steps), 1 where a flash begins. None is cut off by the code's end."""
    least, most = _GAP_STEPS
    draws = noise_codes(_CANDIDATES, seed=1, steps=_CODE_STEPS // least)
    gaps = least + (draws * (most - least + 1)).astype(int)
    gaps[:, 0] = (draws[:, 0] * (least + most) / 2).astype(int)
    times = np.cumsum(gaps, axis=1)
    row, flash = np.nonzero(times <= _CODE_STEPS - least)
    starts = np.zeros((_CANDIDATES, _CODE_STEPS), int)
    starts[row, times[row, flash]] = 1
    return starts


def dotted(patches: Patches) -> Patches:
    """Small squares scattered over each patch. Stripes would be a hazard of their own."""
    bounds = [patches.bounds_deg(patch) for patch in range(len(patches))]
    area_deg2 = sum(width * height for _, (width, height) in bounds)
    dot_deg = max(_DOT_DEG, (area_deg2 * _DOT_SHARE / _MOST_DOTS) ** 0.5)
    centres, sizes = [], []
    for patch, (centre, (width, height)) in enumerate(bounds):
        rows, columns = max(2, round(height / dot_deg)), max(2, round(width / dot_deg))
        cell = width / columns, height / rows
        order = noise_codes(1, seed=patch, steps=rows * columns)[0].argsort()
        kept = order[: round(_DOT_SHARE * len(order))]
        centres.append(centre + grid_centres(rows, columns, cell)[kept])
        sizes.append(np.tile(cell, (len(kept), 1)))
    owners = np.repeat(np.arange(len(patches)), [len(own) for own in centres])
    return Patches.rectangles(np.concatenate(centres), np.concatenate(sizes), owners, patches.tints)
