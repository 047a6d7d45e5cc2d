"""BrainFlow's dumps have no headings: their columns follow from the board."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from striate.arrays import Floats
from striate.recordings.channels import counts_up
from striate.recordings.errors import RecordingError, listing
from striate.recordings.formats import clocks


@dataclass(frozen=True)
class DumpLayout:
    headings: tuple[str, ...]
    rate_hz: float


def dump_layout(columns: Sequence[Floats | list[str]], board: str | None) -> DumpLayout | None:
    """The named board's layout, or that of the boards which fit; None if none does."""
    if board is None and not any(map(_is_unix_time, columns)):
        return None
    boards = _descriptions()
    if board is not None:
        return _named(boards, board, len(columns))
    measured = {
        name: rate_hz
        for name, description in boards.items()
        if description["num_rows"] == len(columns)
        and (rate_hz := _stamped_rate_hz(columns[description["timestamp_channel"]]))
    }
    fitting = [n for n in measured if abs(measured[n] / boards[n]["sampling_rate"] - 1) < 0.1]
    # Boards that differ only in their electrodes' default names give the same recording.
    layouts = {_layout(boards[name], named=len(fitting) == 1) for name in fitting}
    counting = any(_counts(columns[boards[n].get("package_num_channel", 0)]) for n in measured)
    if not layouts and not counting:
        return None  # some other table, which happens to have a Unix time in that column
    if len(layouts) != 1:
        raise RecordingError(
            f"it looks like a BrainFlow dump of {listing(fitting or measured)}: say which with "
            "--board, and give --rate if the board's rate was changed"
        )
    return layouts.pop() if layouts else None


def _counts(column: Floats | list[str]) -> bool:
    return not isinstance(column, list) and counts_up(column)


def _descriptions() -> dict[str, dict[str, Any]]:
    from striate_edge.sources.library import brainflow

    shim = brainflow()
    real = (board for board in shim.BoardIds if board >= shim.BoardIds.SYNTHETIC_BOARD)
    found = {
        board.name.lower().removesuffix("_board"): shim.BoardShim.get_board_descr(board.value)
        for board in real
    }
    return {
        name: description for name, description in found.items() if "eeg_channels" in description
    }


def _named(boards: dict[str, dict[str, Any]], board: str, width: int) -> DumpLayout:
    description = boards.get(board.lower().replace("-", "_").removesuffix("_board"))
    if description is None or description["num_rows"] != width:
        fitting = [name for name in boards if boards[name]["num_rows"] == width]
        raise RecordingError(
            f"--board {board} is no BrainFlow board that writes {width} columns; those that do: "
            f"{listing(fitting, 30) or 'none'}"
        )
    return _layout(description, named=True)


def _is_unix_time(column: Floats | list[str]) -> bool:
    return not isinstance(column, list) and clocks.unix_unit_s(float(np.median(column))) == 1


def _stamped_rate_hz(column: Floats | list[str]) -> float | None:
    if isinstance(column, list) or not _is_unix_time(column):
        return None
    return (
        clocks.measured_rate_hz(column, clocks.pauses(column, counted=True))
        if len(column) > 1
        else None
    )


def _layout(description: dict[str, Any], *, named: bool) -> DumpLayout:
    rows = description["eeg_channels"]
    names = description.get("eeg_names", "").split(",")
    if not named or len(names) != len(rows):
        names = [f"EEG{number}" for number in range(1, len(rows) + 1)]
    headings = [f"Other {row}" for row in range(description["num_rows"])]
    for key, heading in (
        ("package_num", "Counter"),
        ("timestamp", "Timestamp"),
        ("marker", "Marker"),
    ):
        if f"{key}_channel" in description:
            headings[description[f"{key}_channel"]] = heading
    for row, name in zip(rows, names, strict=True):
        headings[row] = name
    return DumpLayout(tuple(headings), float(description["sampling_rate"]))
