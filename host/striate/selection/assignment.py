"""Deals the codes to the keys anew, so that one systematic error cannot confirm itself."""

import numpy as np

from striate.arrays import Ints

_TRIES = 50


def reassigned(before: Ints, rows: Ints, leading: int, random: np.random.Generator) -> Ints:
    """(keys,) other codes than `before`, each within its row.

    A monitor draws its rows one after another, so a code's template holds its row's delay. Codes
    are mistaken for those a few places on. So no other key's code moves by as many places as the
    leading key's does, as far as the size of its row allows.
    """
    codes, moved = before.copy(), 0
    for row in dict.fromkeys([rows[leading], *rows]):
        keys = np.flatnonzero(rows == row)
        orders = random.permuted(np.tile(keys, (_TRIES, 1)), axis=1)
        dealt = before[np.vstack([orders, np.roll(keys, 1)])]
        moves = dealt - before[keys]
        avoided = moves[:, keys == leading] if leading in keys else moved
        best = (len(before) * (moves == 0) + (moves == avoided)).sum(axis=1).argmin()
        codes[keys] = dealt[best]
        moved = codes[leading] - before[leading]
    return codes
