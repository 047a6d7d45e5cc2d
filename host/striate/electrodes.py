"""The standard electrode sets, and where 10-5 names lie on a spherical head."""

import re
from collections.abc import Sequence

import numpy as np

from striate.arrays import Floats
from striate_protocol.errors import StriateError

COLUMNS: tuple[tuple[str, ...], ...] = (
    ("Pz", "PPOz", "POz", "POOz", "Oz", "CBz"),
    ("P1h", "P2h", "PPO1h", "PPO2h", "O1h", "O2h", "OCB1h", "OCB2h"),
    ("P1", "P2", "PO1", "PO2", "POO1", "POO2", "O1", "O2", "OCB1", "OCB2", "CB1", "CB2"),
    ("P3h", "P4h", "PPO3h", "PPO4h"),
    ("P3", "P4", "PO3", "PO4"),
    ("P5h", "P6h", "PPO5h", "PPO6h", "POO5h", "POO6h"),
    ("P5", "P6", "PO5", "PO6"),
    ("P7h", "P8h", "PPO7h", "PPO8h"),
    ("P7", "P8", "PO7", "PO8", "POO7", "POO8"),
    ("P9h", "P10h", "PPO9h", "PPO10h", "PO9h", "PO10h", "POO9h", "POO10h"),
    ("P9", "P10", "PO9", "PO10"),
)
"""The 66 electrodes from the midline outward (Sun et al. 2024, Table 1)."""

_NINE = ("Pz", "POz", "Oz", "PO3", "PO4", "PO5", "PO6", "O1", "O2")
_TO_21 = (*(f"P{number}" for number in range(1, 9)), "PO7", "PO8", "CB1", "CB2")
_TO_32 = ("CBz", "PPO1h", "PPO2h", "PPO3h", "PPO4h", "PO1", "PO2", "PO9", "PO10", "P9", "P10")
_ALL = tuple(dict.fromkeys(_NINE + _TO_21 + _TO_32 + sum(COLUMNS, ())))

ELECTRODE_SETS = {count: _ALL[:count] for count in (9, 21, 32, 66)}
"""Each set begins with the one before it."""
MOSAIC_SET = ("Oz", "O1", "O2", "POz", "PO3", "PO4", "PO7", "PO8", "P1", "P2", "P5", "P6")
"""The 12 that the mosaic was published with (Liu et al. 2024)."""
SETS_BY_SIZE = dict(sorted((ELECTRODE_SETS | {len(MOSAIC_SET): MOSAIC_SET}).items()))

_CROSS_ROWS = (
    "POO", "PO", "PPO", "P", "CPP TPP", "CP TP", "CCP TTP", "C T",
    "FCC FTT", "FC FT", "FFC FFT", "F", "AFF", "AF", "AFP",
)  # fmt: skip
_ROW_NUMBERS = {name: row for row, names in enumerate(_CROSS_ROWS) for name in names.split()}
_RINGS_DEG = {"O": 72, "OI": 81, "OCB": 81, "I": 90, "CB": 90, "FP": -72, "NFP": -81, "N": -90}
"""Rows that run around the head, by their angle behind the vertex."""
_OLD_NAMES = {"T3": "T7", "T4": "T8", "T5": "P7", "T6": "P8"}
_NAME = re.compile(r"([A-Z]+?)(?:Z|([1-9]|10)(H?))")


def position(name: str) -> Floats | None:
    """(3,) on the unit sphere: x right, y to the nose, z up. None if it is no 10-5 name."""
    upper = name.strip().upper()
    if not (match := _NAME.fullmatch(_OLD_NAMES.get(upper, upper))):
        return None
    row, number = match[1], int(match[2] or 0)
    column = (number + 1) // 2 - (0.5 if match[3] else 0)
    if row in _RINGS_DEG and column <= 1:
        behind = _RINGS_DEG[row]
        point = _on_sphere(abs(behind), 18 * column if behind > 0 else 180 - 18 * column)
    elif row in _ROW_NUMBERS:
        point = _across(_ROW_NUMBERS[row], column)
    else:
        return None
    return point * (-1 if number % 2 else 1, 1, 1)


def positions(names: Sequence[str]) -> Floats:
    """(electrodes, 3), as `position` gives them."""
    found = {name: position(name) for name in names}
    if unknown := [name for name, point in found.items() if point is None]:
        raise StriateError(
            f"no place on the head is known for {', '.join(unknown)}: use 10-5 names such as Oz, "
            "PO3 or PPO1h"
        )
    return np.array([found[name] for name in names])


def scalp_xy(names: Sequence[str]) -> Floats:
    """(electrodes, 2) seen from above, nose up; nasion and inion lie at radius 1."""
    x, y, z = positions(names).T
    radius, angle = np.arccos(np.clip(z, -1, 1)) / (np.pi / 2), np.arctan2(y, x)
    return np.stack([radius * np.cos(angle), radius * np.sin(angle)], axis=1)


def _on_sphere(from_vertex_deg: float, from_back_deg: float) -> Floats:
    down, around = np.radians([from_vertex_deg, from_back_deg])
    return np.array([np.sin(down) * np.sin(around), -np.sin(down) * np.cos(around), np.cos(down)])


def _across(row: int, column: float) -> Floats:
    """A row runs from the midline to its fourth column on the O-T-Fp ring, then straight down."""
    around_deg = 27 + 9 * row
    if column >= 4:
        return _on_sphere(72 + 18 * (column - 4), around_deg)
    middle, end = _on_sphere(63 - 9 * row, 0), _on_sphere(72, around_deg)
    arc = np.arccos(middle @ end)
    point: Floats = np.sin(arc * (1 - column / 4)) * middle + np.sin(arc * column / 4) * end
    return point / np.linalg.norm(point)
