"""Frequency-space multiplexing (Liu et al.): 40 frequencies tile a grid with 112 targets.

Each frequency fills a block of 2 x 2 cells. The cells of one block are told apart by the foreign
blocks beside them, to which the person attends.
"""

import itertools
from functools import cache

import numpy as np

from striate.arrays import Ints
from striate.paradigms.grid import key_centres
from striate.paradigms.keyboards import keyboard
from striate.paradigms.options import Options
from striate.paradigms.paradigm import Calibration, Paradigm, Target
from striate.paradigms.patches import Patches
from striate.stimulus import Sinusoids

LAYOUTS = ("non-adjacent", "aligned", "staggered")
_ROWS, _COLUMNS = 10, 16
_BLOCK_ROWS, _BLOCK_COLUMNS = _ROWS // 2, _COLUMNS // 2
_BLOCKS = _BLOCK_ROWS * _BLOCK_COLUMNS
_WHITE, _YELLOW = (1.0, 1.0, 1.0), (1.0, 1.0, 0.0)
_OUTWARD = ((-1, -1), (-1, 1), (1, -1), (1, 1))
"""Rows and columns away from the block, for the corners top left, top right and the two below."""


def mosaic112(options: Options) -> Paradigm:
    layout = options.choice("layout", LAYOUTS[0], LAYOUTS)
    centres, size = key_centres(options, _ROWS, _COLUMNS, (2.81, 2.53), (0.65, 0.59))
    row, column = np.divmod(np.arange(_ROWS * _COLUMNS), _COLUMNS)
    unshifted = (column - (layout == "staggered") * (row // 2 % 2)) % _COLUMNS
    blocks = row // 2 * _BLOCK_COLUMNS + unshifted // 2
    corners = row % 2 * 2 + unshifted % 2
    inner = np.flatnonzero((row > 0) & (row < _ROWS - 1) & (column > 0) & (column < _COLUMNS - 1))
    pitch = (centres[_COLUMNS + 1] - centres[0]).tolist()
    targets = []
    for label, cell in zip(keyboard(len(inner)), inner, strict=True):
        (x, y), corner = centres[cell].tolist(), int(corners[cell])
        down, across = _OUTWARD[corner]
        attention = x + 0.75 * across * pitch[0], y + 0.75 * down * pitch[1]
        targets.append(Target(label, int(blocks[cell]), (x, y), size, corner, attention))
    diagonal = np.add(*np.divmod(np.arange(_BLOCKS), _BLOCK_COLUMNS))
    ranks = _far_apart() if layout == "non-adjacent" else np.arange(_BLOCKS)
    tints = np.array([_WHITE, _YELLOW])[diagonal % 2]
    paradigm = Paradigm(
        name="mosaic112",
        spec="",
        patches=Patches.rectangles(centres, size, blocks, tints),
        flicker=Sinusoids(np.round(8 + 0.2 * ranks, 1), diagonal % 4 * np.pi / 2),
        targets=tuple(targets),
        calibration=Calibration(
            tuple(range(len(targets))), 2, 6.5, cue_s=2.0, electrodes=12, decoder="dsgat"
        ),
        window_s=6.5,
        cue_s=2.0,
        free_shift_s=2.0,
        live_feedback=True,
        rest_luminance=1.0,
    )
    whole = options.choice("keys", "cells", ("cells", "blocks")) == "blocks"
    return _with_whole_blocks(paradigm) if whole else paradigm


def _with_whole_blocks(mosaic: Paradigm) -> Paradigm:
    """One key a block: for short looks, in which a block's cells cannot be told apart."""
    blocks = sorted({target.patch for target in mosaic.targets})
    targets = tuple(
        Target(label, block, *mosaic.patches.bounds_deg(block))
        for label, block in zip(keyboard(len(blocks)), blocks, strict=True)
    )
    calibration = Calibration(tuple(range(len(targets))), 3, 1.0, electrodes=12)
    return Paradigm(mosaic.name, "", mosaic.patches, mosaic.flicker, targets, calibration, 1.0)


def neighbours(paradigm: Paradigm) -> Ints:
    """(blocks, 4 corners, 3): the blocks beside, diagonal to and above or below each corner.

    These make up the corner's L. It is -1 off the grid, and where the staggered layout would name
    the block above or below a second time.
    """
    owners = paradigm.patches.owners.reshape(_ROWS, _COLUMNS)
    padded = np.pad(owners, 1, constant_values=-1)
    found = np.full((_BLOCKS, 4, 3), -1)
    for (row, column), block in np.ndenumerate(owners):
        corner = row % 2 * 2 + int(owners[row, column - 1] == block)
        down, across = _OUTWARD[corner]
        beside, diagonal, upright = padded[
            row + 1 + np.array([0, down, down]), column + 1 + np.array([across, across, 0])
        ]
        found[block, corner] = beside, -1 if diagonal == upright else diagonal, upright
    return found


@cache
def _far_apart() -> Ints:
    """(blocks,) frequency ranks that keep touching blocks as far apart as a lattice can.

    The paper shows its order only in a figure. This tries every rank = a row + b column (mod 40)
    that uses each frequency once, and keeps the first with the widest smallest gap.
    """
    row, column = np.divmod(np.arange(_BLOCKS), _BLOCK_COLUMNS)
    touching = np.maximum(abs(row[:, None] - row), abs(column[:, None] - column)) == 1
    lattices = [
        (a * row + b * column) % _BLOCKS for a, b in itertools.product(range(_BLOCKS), repeat=2)
    ]
    complete = [ranks for ranks in lattices if len(set(ranks.tolist())) == _BLOCKS]
    return max(complete, key=lambda ranks: abs(ranks[:, None] - ranks)[touching].min())
