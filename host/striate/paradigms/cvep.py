"""Small code-modulated targets (Sun et al.): shifts of one m-sequence, inside a ring of padding."""

import math

import numpy as np

from striate.paradigms.grid import code_rate_hz
from striate.paradigms.keyboards import keyboard
from striate.paradigms.options import Options
from striate.paradigms.paradigm import Calibration, Paradigm, Target
from striate.paradigms.patches import Patches, grid_centres
from striate.stimulus import Codes

M_SEQUENCE = "0011100110111110100010010101100"
_OTHER_TAPS = ((5, 4, 3, 2), (5, 4, 2, 1), (5, 3, 2, 1), (5, 4, 3, 1), (5, 2), (5, 3))
_ROWS, _COLUMNS = 5, 6
_CALIBRATED = 14
_GAP_DEG = 0.024
_GROUP_GAP_DEG = 0.5
_CYCLES_A_BLOCK = 11


def m_sequences() -> list[list[int]]:
    """All six m-sequences of 31 bits, the published one first."""
    sequences = [[int(bit) for bit in M_SEQUENCE]]
    for taps in _OTHER_TAPS:
        bits = [0, 0, 0, 0, 1]
        while len(bits) < len(M_SEQUENCE):
            bits.append(sum(bits[-tap] for tap in taps) % 2)
        if "".join(map(str, bits)) not in 2 * M_SEQUENCE:
            sequences.append(bits)
    return sequences


def cvep30(options: Options) -> Paradigm:
    """Target k of a group shows the group's code k steps late."""
    sequences = m_sequences()
    groups = options.whole("groups", 1, 1, len(sequences))
    size_deg = options.number("size_deg", 2.0 if groups == 1 else 1.4, 0.2, 10)
    variant = options.choice("variant", "full", ("full", "centre", "surround"))
    white = options.choice("steady", "black", ("white", "black")) == "white"
    rate_hz = code_rate_hz(options)
    row, column = np.divmod(np.arange((_ROWS + 2) * (_COLUMNS + 2)), _COLUMNS + 2)
    lags = (row - 1) * _COLUMNS + column - 1
    inner = np.flatnonzero((row >= 1) & (row <= _ROWS) & (column >= 1) & (column <= _COLUMNS))
    pitch = size_deg + _GAP_DEG
    cells = grid_centres(_ROWS + 2, _COLUMNS + 2, (pitch, pitch))
    across = groups if groups < 4 else math.ceil(groups / 2)
    apart = (_COLUMNS + 2) * pitch + _GROUP_GAP_DEG, (_ROWS + 2) * pitch + _GROUP_GAP_DEG
    places = grid_centres(math.ceil(groups / across), across, apart)[:groups]
    centres = (places[:, None] + cells).reshape(-1, 2)
    codes = np.array([np.roll(code, lag) for code in sequences[:groups] for lag in lags], float)
    keys = (len(cells) * np.arange(groups)[:, None] + inner).ravel().tolist()
    calibrated = tuple(range(_CALIBRATED, len(keys), len(inner)))
    is_centre = np.isin(np.arange(len(centres)), [keys[target] for target in calibrated])
    steady = np.flatnonzero((variant != "full") & (is_centre != (variant == "centre")))
    tints = np.ones((len(centres), 3))
    tints[steady] = white
    cycle_s = len(M_SEQUENCE) / rate_hz
    return Paradigm(
        name="cvep30",
        spec="",
        patches=Patches.rectangles(centres, size_deg, tints=tints),
        flicker=Codes(codes, rate_hz),
        targets=tuple(
            Target(label, patch, tuple(centres[patch].tolist()), (size_deg, size_deg))
            for label, patch in zip(keyboard(len(keys)), keys, strict=True)
        ),
        calibration=Calibration(
            calibrated,
            blocks=10,
            stimulus_s=cycle_s,
            cue_s=0.5 + cycle_s,
            repeats=_CYCLES_A_BLOCK,
            electrodes=21,
        ),
        window_s=2 * cycle_s,
        runs_on=True,
        steady=tuple(steady.tolist()) if white else (),
    )
