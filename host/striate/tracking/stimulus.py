"""The stimulus as the decoders know it: eight codes, in cycles that are cut into blocks."""

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from striate.arrays import Floats, Ints
from striate.paradigms import Paradigm, load_paradigm
from striate.paradigms.tracking import (
    CODE_STEPS,
    PX_PER_DEG,
    TRACKING,
    sector_codes,
)

STILL_CENTRE_PX = 20.0
BLOCK_STEPS = 3
"""Each block of this many code steps gives one velocity."""
BLOCKS = CODE_STEPS // BLOCK_STEPS
"""In one cycle of the codes."""


def tracking_paradigm(
    recipe: str = "default", *, still_centre: bool = False, refresh_hz: float = 60.0
) -> Paradigm:
    """The stimulus and calibration for a recipe, with the code rate that suits the display."""
    options: dict[str, object] = (
        {"flicker": "binary"} if recipe == "default" else {"recipe": recipe}
    )
    if still_centre:
        options["still_centre_px"] = STILL_CENTRE_PX
    rate_hz = round(refresh_hz / max(1, round(refresh_hz / 60)) * 2) / 2
    if not math.isclose(rate_hz, 60, rel_tol=0.01):
        options["code_rate_hz"] = rate_hz
    return load_paradigm(TRACKING, options)


@dataclass(frozen=True, eq=False)
class Sectors:
    """All that a decoder knows of the stimulus."""

    luminance: Floats
    """(sectors, steps)"""
    rate_hz: float
    """Steps a second, as the display really shows them."""
    still_px: float

    @classmethod
    def of(cls, paradigm: Paradigm, refresh_hz: float) -> Self:
        codes = sector_codes(paradigm, refresh_hz)
        still_deg = float(np.linalg.norm(paradigm.patches.quads_deg, axis=-1).min())
        return cls(codes.luminance, codes.rate_hz, still_deg * PX_PER_DEG)

    @property
    def cycle_s(self) -> float:
        return CODE_STEPS / self.rate_hz


def block_bounds(first: int, samples: int) -> Ints:
    """(blocks + 1,) where the blocks of a cycle's `samples` begin, and where the last one ends."""
    return first + np.arange(BLOCKS + 1) * samples // BLOCKS
