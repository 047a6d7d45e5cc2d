"""From named columns with a row for each sample, read from text or a matrix, to contents."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from striate.arrays import Ints
from striate.recordings.channels import counts_up
from striate.recordings.contents import Contents
from striate.recordings.errors import RecordingError, listing
from striate.recordings.formats import clocks
from striate.recordings.formats.columns import Column
from striate.recordings.limits import check_fast_enough


@dataclass(frozen=True, eq=False)
class _Timing:
    breaks: Ints
    """The samples that begin a new run."""
    rate_hz: float | None = None
    zeros: Ints | None = None
    """Time 0 of each epoch, in a table of epochs."""
    notes: list[str] = field(default_factory=list)


def from_columns(
    format_name: str,
    columns: Sequence[Column],
    stated_hz: float | None,
    notes: Sequence[str] = (),
    decimal_mark: str = ".",
) -> Contents:
    numeric = [(c, c.cells) for c in columns if isinstance(c.cells, np.ndarray)]
    signals = [(column, cells) for column, cells in numeric if column.role == "signal"]
    if not signals:
        raise RecordingError(f"none of its columns ({listing(c.name for c in columns)}) holds EEG")
    # Judged before they are rounded to float32, in which a Unix time stands still.
    running = [column for column, cells in signals if counts_up(cells)]
    timing = _timing(columns, running, stated_hz)
    notes = [*notes, *timing.notes]
    rate_hz = _rate_hz(stated_hz, timing.rate_hz, notes)
    if len(timing.breaks) and timing.zeros is None:
        notes.append(clocks.jumps_note(timing.breaks))
    with np.errstate(over="ignore"):
        stacked = np.array([cells for _, cells in signals], dtype=np.float32)
    known = np.isfinite(stacked)
    if missing := np.count_nonzero(~known[known.any(axis=1)].all(axis=0)):
        notes.append(
            f"{missing} row(s) have an empty or infinite cell; trials there get no decision"
        )
    marking = [column for column in columns if column.role == "marker"]
    wordy = [
        c for c in columns if c.role == "signal" and isinstance(c.cells, list) and any(c.cells)
    ]
    if wordy:
        notes.append(f"columns without numbers are no channels: {listing(c.name for c in wordy)}")
    marking = marking or [column for column in wordy if not _tells_time(column)]
    return Contents(
        format_name,
        stacked,
        tuple(column.name for column, _ in signals),
        rate_hz,
        np.array([column.uv_per_unit for column, _ in signals]),
        not_eeg={column.name: "a clock or counter" for column in running},
        markers={c.name: c.events(decimal_mark, rate_hz, timing.zeros) for c in marking},
        extras={column.name: cells for column, cells in numeric if column.role == "other"},
        run_starts=(0, *timing.breaks.tolist()),
        notes=tuple(notes),
    )


def _tells_time(column: Column) -> bool:
    """Whether a column is times of day, or numbers that rise otherwise than a counter's do."""
    if isinstance(column.cells, list):
        return clocks.seconds(column.cells[:50], "", None, []) is not None
    steps = np.diff(column.cells)
    rising = np.nanmin(steps) > -0.5 * np.nanmax(column.cells)
    return bool(rising and np.mean(steps == 1) < 0.9) or bool(clocks.unix_unit_s(column.cells[0]))


def _timing(
    columns: Sequence[Column], running: Sequence[Column], stated_hz: float | None
) -> _Timing:
    """From the columns named as clock and counter, or else from those that behave so."""
    words = [c for c in columns if c.role == "signal" and isinstance(c.cells, list)]
    unnamed = [column for column in (*running, *words) if _tells_time(column)]
    counters = [c for c in columns if c.role == "counter"] + [
        c for c in running if c not in unnamed
    ]
    counts = [column.cells for column in counters if isinstance(column.cells, np.ndarray)]
    breaks = clocks.skips(counts[0]) if counts else np.zeros(0, dtype=int)
    # One that wraps is the amplifier's. One that does not may have been added afterwards.
    counted = bool(counts) and counts_up(counts[0]) and bool(np.any(np.diff(counts[0]) < 0))
    named = sorted(
        (c for c in columns if c.role == "time"), key=lambda c: isinstance(c.cells, list)
    )
    for column in (*named, *unnamed):
        notes = [f"column {column.name} is taken as its clock"] * (column in unnamed)
        times_s = clocks.seconds(column.cells, column.heading, stated_hz, notes)
        if times_s is not None and len(times_s) > 1:
            paused = np.union1d(breaks, clocks.pauses(times_s, stated_hz, counted=counted))
            if rate_hz := clocks.measured_rate_hz(times_s, paused):
                return _Timing(paused, rate_hz, clocks.epoch_zeros(column.cells, paused), notes)
    return _Timing(breaks)


def _rate_hz(stated_hz: float | None, measured_hz: float | None, notes: list[str]) -> float:
    if stated_hz is None:
        if measured_hz is None:
            raise RecordingError(
                "it states no sampling rate and has no usable timestamps (a spreadsheet may have "
                "rounded them): give --rate"
            )
        check_fast_enough(measured_hz)
        return measured_hz
    if measured_hz is not None and abs(measured_hz / stated_hz - 1) > 0.05:
        notes.append(
            f"the rate is taken as {stated_hz:g} Hz, but the timestamps give {measured_hz:g}: "
            "--rate sets it"
        )
    return stated_hz
