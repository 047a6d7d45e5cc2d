"""Eight sectors around a cursor (Huang et al.). Its targets are the places that calibrate it."""

import math

import numpy as np

from striate.paradigms.grid import code_rate_hz
from striate.paradigms.noise import noise_codes
from striate.paradigms.options import Options
from striate.paradigms.paradigm import Calibration, Paradigm, ParadigmError, Target
from striate.paradigms.patches import Patches, Point
from striate.stimulus import Codes
from striate_native.tracker import MAX_FIELD_PX, SECTORS

TRACKING = "tracking"
PX_PER_DEG = 40.0
"""Tracking is laid out in the pixels of a 27-inch 1920 x 1080 screen seen from 70 cm."""
FIELD_PX = 800
TARGET_RADIUS_PX = 40.0
CODE_STEPS = 60
BRIGHTEST = 127 / 255

_SEED = 5
_BINARY_CODES = (
    "011110001110000011110001100010001111100100001111001100110111",
    "111000110010001000110110111100000111011001000111110000011100",
    "001000001111000001100100110111110011100111110100100001101100",
    "100110011011001100111100001100000110111100000110110001110011",
    "000111100001111100110011000110000111100011001100000111011001",
    "011000011100111000111110110011100010000011110000111100010011",
    "000111100100111100000111101100000111100100110011110001000011",
    "110011000001101111000001110011100110011110001100110110000111",
)
"""Runs of 1 to 5 steps put most power at 6 to 20 Hz, where people respond most. These eight were
searched for the least correlation in that band."""


def ring_px(count: int, radius_px: float, turned: float = 0.0) -> list[Point]:
    """Places evenly around the centre, the first `turned` of their spacing from +x."""
    angles = (2 * math.pi * (k + turned) / count for k in range(count))
    return [(radius_px * math.cos(angle), radius_px * math.sin(angle)) for angle in angles]


def to_deg(point_px: Point) -> Point:
    return point_px[0] / PX_PER_DEG, point_px[1] / PX_PER_DEG


STAGE_ONE = ring_px(SECTORS, FIELD_PX / 3)
STAGE_TWO = ring_px(16, FIELD_PX / 6) + ring_px(16, FIELD_PX / 3)
# The default decoder learns most from the sectors' borders and from near the cursor.
_NEAR_STAGE_TWO = (
    ring_px(8, FIELD_PX / 6, 0.5) + ring_px(8, 70, 0.25) + ring_px(8, 35, 0.75) + ring_px(8, 8)
)


def tracking(options: Options) -> Paradigm:
    paper = options.choice("recipe", "default", ("default", "paper")) == "paper"
    still_px = options.number("still_centre_px", 0, 0, TARGET_RADIUS_PX)
    if options.choice("flicker", "noise", ("noise", "binary")) == "binary":
        codes = np.array([[float(bit) for bit in code] for code in _BINARY_CODES])
    else:
        codes = noise_codes(SECTORS, _SEED, CODE_STEPS)
    rate_hz = code_rate_hz(options)
    if not 30 <= rate_hz <= 90:
        options.refuse("code_rate_hz", "a number from 30 to 90")
    size = to_deg((2 * TARGET_RADIUS_PX, 2 * TARGET_RADIUS_PX))
    places = STAGE_ONE + (STAGE_TWO if paper else _NEAR_STAGE_TWO)
    targets = tuple(
        Target(
            f"{x:z.0f},{y:z.0f}", round(math.atan2(y, x) / math.tau * SECTORS) % SECTORS, at, size
        )
        for (x, y), at in zip(places, map(to_deg, places), strict=True)
    )
    reach_deg = 1.01 * math.hypot(*MAX_FIELD_PX) / PX_PER_DEG
    cycle_s = CODE_STEPS / rate_hz
    return Paradigm(
        TRACKING,
        TRACKING,
        Patches.sectors(SECTORS, reach_deg, still_px / PX_PER_DEG),
        Codes(BRIGHTEST * codes, rate_hz),
        targets,
        Calibration(tuple(range(len(targets))), 6 if paper else 4, cycle_s, electrodes=21),
        cycle_s,
        runs_on=True,
    )


def sector_codes(paradigm: Paradigm, refresh_hz: float) -> Codes:
    """What the eight sectors show on such a display."""
    codes = paradigm.stimulus(refresh_hz)
    if paradigm.name != TRACKING or not isinstance(codes, Codes):
        raise ParadigmError(
            f"{paradigm.name} is a speller: a cursor needs `striate calibrate --paradigm tracking`"
        )
    return Codes(codes.luminance[:SECTORS], codes.rate_hz)
