"""The desktop's board: regions over a picture, and a column of keys on either side of it."""

from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from striate.bedside.boards.buttons import HELP, BoardPage
from striate.bedside.boards.fixed import FixedKeypad
from striate.bedside.boards.layout import Layout
from striate.bedside.writing.keys import BLANK
from striate.paradigms import Patches, Target
from striate.paradigms.light import dotted
from striate.paradigms.patches import grid_centres
from striate.stimulus import Codes, Sinusoids

ROWS, COLUMNS, SIDE_KEYS = 4, 6, 6
REGIONS = ROWS * COLUMNS
"""They come first, in reading order. The left column of keys follows, and then the right."""
PICTURE_DEG = 33.6, 18.9

_REST_LUMINANCE = 0.5
"""Both black and white text can be read on it."""
_GAP_DEG = 0.06
_KEY_DEG, _KEY_PITCH_DEG = (4.2, 2.9), (38.7, 3.42)
_WAKE_KEY = REGIONS + 3


@lru_cache(maxsize=4)
def desktop_layout(board: Layout) -> Layout:
    """In the light of the person's own board, whose flickers are dealt to it.

    Regions flicker as deeply as keys: a smaller response than the decoder expects passes for none.
    """
    own, pitch_deg = board.paradigm, (PICTURE_DEG[0] / COLUMNS, PICTURE_DEG[1] / ROWS)
    sides = grid_centres(SIDE_KEYS, 2, _KEY_PITCH_DEG)
    centres = np.vstack([grid_centres(ROWS, COLUMNS, pitch_deg), sides[::2], sides[1::2]])
    sizes = [(pitch_deg[0] - _GAP_DEG, pitch_deg[1] - _GAP_DEG)] * REGIONS + [_KEY_DEG] * len(sides)
    patches = Patches.rectangles(centres, sizes)
    places = enumerate(zip(centres.tolist(), sizes, strict=True))
    some, flicker = np.arange(len(centres)) % board.count, own.flicker
    paradigm = replace(
        own,
        patches=dotted(patches) if board.light == "textured" else patches,
        flicker=Codes(flicker.luminance[some], flicker.rate_hz)
        if isinstance(flicker, Codes)
        else Sinusoids(flicker.frequencies_hz[some]),
        targets=tuple(Target("", n, (x, y), size) for n, ((x, y), size) in places),
        square=board.light != "high",
        crosses=False,
        rest_luminance=_REST_LUMINANCE,
    )
    # Until there is a picture, and so a `Pointer`, it has only HELP.
    keypad = partial(FixedKeypad, home=BoardPage([*[BLANK] * (len(centres) - 1), HELP]))
    return Layout("desktop", paradigm, keypad, _WAKE_KEY, (), board.light, regions=REGIONS)
