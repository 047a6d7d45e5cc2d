"""From named columns with a row for each sample, read from text or a matrix, to contents."""

from collections.abc import Sequence

import numpy as np

from striate.arrays import Ints
from striate.recordings.channels import counts_up
from striate.recordings.contents import Contents
from striate.recordings.errors import RecordingError, listing
from striate.recordings.formats import clocks
from striate.recordings.formats.columns import Column
from striate.recordings.formats.counters import losses
from striate.recordings.formats.timing import SampleTiming, timing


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
    notes = list(notes)
    timed, zeros = _timing(columns, running, stated_hz, notes)
    rate_hz = timed.rate_hz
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
        markers={c.name: c.events(decimal_mark, rate_hz, zeros) for c in marking},
        extras={column.name: cells for column, cells in numeric if column.role == "other"},
        run_starts=(0, *timed.breaks.tolist()),
        timeline=timed.timeline,
        notes=tuple(notes),
    )


def _tells_time(column: Column) -> bool:
    """Whether a column is times of day, or numbers that rise otherwise than a counter's do."""
    if isinstance(column.cells, list):
        return clocks.read_clock(column.cells[:50], "", None, []) is not None
    steps = np.diff(column.cells)
    rising = np.nanmin(steps) > -0.5 * np.nanmax(column.cells) and np.nanmean(steps) > 0
    counting = rising and np.mean(steps[steps > 0] == 1) > 0.9
    return bool(rising and not counting) or bool(clocks.unix_unit_s(column.cells[0]))


def _timing(
    columns: Sequence[Column], running: Sequence[Column], stated_hz: float | None, notes: list[str]
) -> tuple[SampleTiming, Ints | None]:
    """From the columns named as clock and counter, or else from those that behave so.

    Also returns time 0 of each epoch, in a table of epochs.
    """
    words = [c for c in columns if c.role == "signal" and isinstance(c.cells, list)]
    unnamed = [column for column in (*running, *words) if _tells_time(column)]
    named = [column for column in columns if column.role == "time"]
    named.sort(key=lambda column: isinstance(column.cells, list))
    clock, stamps = None, None
    for column in (*named, *sorted(unnamed, key=_could_count)):
        said = [f"column {column.name} is taken as its clock"] * (column in unnamed)
        found = clocks.read_clock(column.cells, column.heading, stated_hz, said)
        if found and np.ptp(found.times_s) > 0:
            clock, stamps = found, column
            notes.extend(said)
            break
    counters = [c for c in columns if c.role == "counter"]
    counters += [c for c in running if c is not stamps and (c not in unnamed or _could_count(c))]
    counted = losses(c.cells for c in counters if isinstance(c.cells, np.ndarray))
    timed = timing(len(columns[0].cells), clock, counted, stated_hz, notes)
    zeros = clocks.epoch_zeros(stamps.cells, timed.breaks) if stamps else None
    if len(timed.breaks) and zeros is None:
        notes.append(clocks.jumps_note(timed.breaks))
    return timed, zeros


def _could_count(column: Column) -> bool:
    """Whether it is whole numbers that seldom vary their step, and are no dates."""
    if isinstance(column.cells, list) or clocks.unix_unit_s(column.cells[0]):
        return False
    steps = np.diff(column.cells)
    rises = steps[steps > 0]
    return bool(np.all(rises % 1 == 0) and np.mean(rises == np.median(rises)) > 0.9)
