"""Events kept in a file of their own: MNE's event and annotation files, or a BIDS-like table."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from striate.recordings.contents import Contents, Event, Events
from striate.recordings.errors import RecordingError, damaged, listing, parsing
from striate.recordings.formats.mne_files import annotation_events
from striate.recordings.formats.numerals import MISSING, number
from striate.recordings.formats.packed import plain_name, unpacked
from striate.recordings.formats.table import Table, read_table
from striate.recordings.marker_text import field_name
from striate.recordings.options import ReadOptions
from striate.recordings.triggers import number_name

_ENDINGS = (
    "-eve.fif", "_eve.fif", "-eve.txt", ".eve", "-annot.fif", "_annot.fif",
    "_events.tsv", "_events.tsv.gz", "_events.csv", "-events.csv",
)  # fmt: skip
_NAME_HEADINGS = (
    "trial_type", "description", "label", "event", "marker", "type", "value", "code", "target",
    "event_type", "class", "stim_type", "frequency", "freq",
)  # fmt: skip


def with_event_files(contents: Contents, path: Path, options: ReadOptions) -> Contents:
    """The contents with the named file's events alone, or with those of files beside it too."""
    rate_hz = options.rate_hz or contents.rate_hz
    if options.events_file is not None:
        return replace(contents, markers=_read(options.events_file, rate_hz, contents.first_sample))
    if contents.labelled is not None:
        return contents
    stem = Path(plain_name(path)).stem
    markers: dict[str, Events] = {}
    for base in dict.fromkeys((stem, re.sub(r"[-_](raw|eeg)$", "", stem))):
        for beside in (path.with_name(base + ending) for ending in _ENDINGS):
            if beside.is_file():
                markers |= _read(beside, rate_hz, contents.first_sample)
    return replace(contents, markers={**markers, **contents.markers})


def _read(path: Path, rate_hz: float, first_sample: int) -> dict[str, Events]:
    try:
        with unpacked(path) as (plain, cut_off):
            if cut_off:
                raise damaged("it is cut off")
            if plain.name.lower().endswith((".fif", ".eve", ".lst", "-eve.txt")):
                return {path.name: _mne_events(plain, rate_hz, first_sample)}
            table = read_table(plain, lambda heading: not _is_time(_key(heading)))
        return {path.name: _table_events(table, rate_hz)}
    except RecordingError as error:
        raise type(error)(f"{path.name}: {error}") from None


def _mne_events(path: Path, rate_hz: float, first_sample: int) -> Events:
    import mne

    with parsing("an MNE event file"):
        if "annot" in path.stem:
            annotations = mne.read_annotations(path)
            first_s = 0.0 if annotations.orig_time is None else first_sample / rate_hz
            return tuple(annotation_events(annotations, rate_hz, first_s))
        rows = mne.read_events(path, verbose="error").tolist()
    return tuple(Event(sample - first_sample, str(code)) for sample, _, code in rows)


def _key(heading: str) -> str:
    return re.sub(r"\s*[\[(](s|sec\w*|-)[\])]$|_s$", "", heading.casefold()).replace(" ", "_")


def _is_time(key: str) -> bool:
    return key in ("onset", "time", "sample", "duration")


def _table_events(table: Table, rate_hz: float) -> Events:
    columns = dict(zip(map(_key, table.headings or ()), table.columns, strict=False))
    timed = [key for key in ("onset", "time", "sample") if isinstance(columns.get(key), np.ndarray)]
    named = [key for key in _NAME_HEADINGS if any(map(_is_filled, columns.get(key, ())))]
    if not timed or not named:
        raise RecordingError(
            f"its columns are {listing(table.headings or ['unnamed'])}: a list of events needs "
            f"`onset` (seconds) or `sample` (from 0), and one of {', '.join(_NAME_HEADINGS)}"
        )
    if table.notes and "left out" in table.notes[0]:
        raise RecordingError(f"{table.notes[0].removesuffix(' and is left out')}: complete it")
    samples = np.asarray(columns[timed[0]]) * (1 if timed[0] == "sample" else rate_hz)
    if not np.isfinite(samples).all():
        raise RecordingError(f"event {np.isfinite(samples).argmin() + 1} has no {timed[0]}: add it")
    durations, mark = columns.get("duration", [""] * len(samples)), table.decimal_mark
    events = []
    for row, sample in enumerate(samples.tolist()):
        names = [
            (key, field_name(key, _name(str(columns[key][row]), mark)))
            for key in named
            if _is_filled(columns[key][row])
        ]
        # A row that the first column leaves blank is an event only under another column's names.
        if names:
            held = durations[row]
            duration_s = float(
                np.nan_to_num((number(held, mark) or 0) if isinstance(held, str) else held)
            )
            both = [("/".join(dict(names[:2])), "/".join(dict(names[:2]).values()))]
            name = dict(names).get(named[0], "")
            events.append(Event(round(sample, 2), name, duration_s, (*names, *both)))
    return tuple(events)


def _is_filled(cell: object) -> bool:
    return str(cell).casefold() not in MISSING


def _name(cell: str, mark: str) -> str:
    value = number(cell, mark)
    return cell if value is None else number_name(value)
