"""Subsets of a recording's electrodes."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from striate.electrodes import COLUMNS, ELECTRODE_SETS
from striate.recordings.recording import Recording

Montage = tuple[str, ...]

_SETS = {"Oz": ("Oz",), "O1 Oz O2": ("O1", "Oz", "O2")} | {
    f"{count}-electrode set": names for count, names in ELECTRODE_SETS.items()
}


def with_channels(recording: Recording, montage: Sequence[str]) -> Recording:
    """The recording with these channels alone, in its own order."""
    rows = [row for row, name in enumerate(recording.channels) if name in montage]
    if len(rows) == len(recording.channels):
        return recording
    channels = tuple(recording.channels[row] for row in rows)
    return replace(recording, eeg_uv=recording.eeg_uv[rows], channels=channels)


def standard_sets(channels: Montage) -> dict[str, Montage]:
    """The papers' sets that lie within these channels, by name, and last all of them."""
    sets = {name: own for name, own in _SETS.items() if set(own) < set(channels)}
    return sets | {f"all {len(channels)}": channels}


def coverages(channels: Montage) -> list[Montage]:
    """The channels in the midline, then with each further pair of columns (Sun et al.)."""
    columns = (tuple(name for name in column if name in channels) for column in COLUMNS)
    return list(accumulate(filter(None, columns)))
