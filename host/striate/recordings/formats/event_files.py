"""Events kept in a file of their own: MNE's event and annotation files, or a BIDS-like table."""

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from striate.arrays import Floats
from striate.recordings.contents import Contents, Events, MarkerEvent
from striate.recordings.errors import RecordingError, damaged, listing, parsing
from striate.recordings.formats.beside import files_beside
from striate.recordings.formats.clocks import named_unit_s, unix_unit_s
from striate.recordings.formats.mne_files import annotation_events, sorted_out
from striate.recordings.formats.numerals import MISSING, number
from striate.recordings.formats.packed import unpacked
from striate.recordings.formats.table import Table, read_table
from striate.recordings.marker_text import field_name
from striate.recordings.options import ReadOptions
from striate.recordings.timeline import FileTimeline
from striate.recordings.triggers import number_name

_ENDINGS = (
    "-eve.fif", "_eve.fif", "-eve.txt", ".eve", "-annot.fif", "_annot.fif",
    "_events.tsv", "_events.tsv.gz", "_events.csv", "-events.csv",
)  # fmt: skip
_NAME_HEADINGS = (
    "trial_type", "description", "label", "event", "marker", "type", "value", "code", "target",
    "event_type", "class", "stim_type", "frequency", "freq",
)  # fmt: skip
_TIME_HEADINGS = ("onset", "time", "timestamp", "timestamps", "onset_time", "start", "start_time")
_SAMPLE_HEADINGS = ("sample", "sample_index", "onset_sample")
_SAME_S = 0.025
"""Two placings of an event that differ by less than a clock's jitter are the same."""


def with_event_files(contents: Contents, path: Path, options: ReadOptions) -> Contents:
    """The contents with the named file's events alone, or with those of files beside it too."""
    if options.events_file is not None:
        files, contents = [options.events_file], replace(contents, markers={})
    else:
        files = [] if contents.labelled is not None else files_beside(path, _ENDINGS)
    rate_hz = options.rate_hz or contents.rate_hz
    for file in reversed(files):
        notes: list[str] = []
        events, bad_spans, breaks = sorted_out(_read(file, contents, rate_hz, notes))
        # A list made from the recording's annotations repeats its boundaries, to a sample or so.
        known, end = np.array(contents.run_starts), contents.signals.shape[1]
        breaks = {start for start in breaks if 0 < start < end and np.abs(known - start).min() > 2}
        contents = replace(
            contents,
            markers={file.name: events, **contents.markers},
            bad_spans=(*contents.bad_spans, *bad_spans),
            run_starts=tuple(sorted({*contents.run_starts, *breaks})),
            notes=(*contents.notes, *(f"{file.name}: {note}" for note in notes)),
        )
    return contents


def _read(path: Path, contents: Contents, rate_hz: float, notes: list[str]) -> Events:
    try:
        with unpacked(path) as (plain, cut_off):
            if cut_off:
                raise damaged("it is cut off")
            if plain.name.lower().endswith((".fif", ".eve", ".lst", "-eve.txt")):
                return _mne_events(plain, rate_hz, contents.first_sample)
            table = read_table(plain, lambda heading: not _is_time(_key(heading)))
        return _table_events(table, contents, rate_hz, notes)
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
    return tuple(MarkerEvent(sample - first_sample, str(code)) for sample, _, code in rows)


def _key(heading: str) -> str:
    return re.sub(r"\s*[\[(](m?s|sec\w*|-)[\])]$|_m?s$", "", heading.casefold()).replace(" ", "_")


def _is_time(key: str) -> bool:
    return key in (*_TIME_HEADINGS, *_SAMPLE_HEADINGS, "duration")


def _table_events(table: Table, contents: Contents, rate_hz: float, notes: list[str]) -> Events:
    headings = table.headings or ()
    columns = dict(zip(map(_key, headings), table.columns, strict=False))
    units_s = {_key(heading): named_unit_s(heading) or 1.0 for heading in headings}
    numeric = {key: cells for key, cells in columns.items() if isinstance(cells, np.ndarray)}
    timed = [key for key in (*_TIME_HEADINGS, *_SAMPLE_HEADINGS) if key in numeric]
    named = [key for key in _NAME_HEADINGS if any(map(_is_filled, columns.get(key, ())))]
    if not timed or not named:
        raise RecordingError(
            f"its columns are {listing(table.headings or ['unnamed'])}: a list of events needs "
            f"`onset` (seconds) or `sample` (from 0), and one of {', '.join(_NAME_HEADINGS)}"
        )
    if table.notes and "left out" in table.notes[0]:
        raise RecordingError(f"{table.notes[0].removesuffix(' and is left out')}: complete it")
    if not (known := np.isfinite(samples := numeric[timed[0]])).all():
        raise RecordingError(f"event {known.argmin() + 1} has no {timed[0]}: add it")
    if timed[0] in _TIME_HEADINGS:
        listed = numeric[timed[-1]] if timed[-1] in _SAMPLE_HEADINGS else None
        times_s = samples * (unix_unit_s(float(samples[0])) or units_s[timed[0]])
        samples = _placed(times_s, listed, contents, rate_hz, notes)
    durations, mark = columns.get("duration", [""] * len(samples)), table.decimal_mark
    events = []
    for row, sample in enumerate(samples.tolist()):
        names = [
            (key, field_name(key, _name(str(columns[key][row]), mark)))
            for key in named
            if _is_filled(columns[key][row])
        ]
        # A row that the first column leaves blank is an event only under another column's names.
        if names and np.isfinite(sample):
            held = durations[row]
            duration_s = units_s.get("duration", 1.0) * float(
                np.nan_to_num((number(held, mark) or 0) if isinstance(held, str) else held)
            )
            both = [("/".join(dict(names[:2])), "/".join(dict(names[:2]).values()))]
            name = dict(names).get(named[0], "")
            events.append(MarkerEvent(round(sample, 2), name, duration_s, (*names, *both)))
    return tuple(events)


def _placed(
    times_s: Floats, listed: Floats | None, contents: Contents, rate_hz: float, notes: list[str]
) -> Floats:
    """The samples of events that are timed in seconds, and perhaps `listed` by sample too.

    Time runs on while samples are lost, so seconds are read on the recording's own clock.
    """
    samples = counted = times_s * rate_hz
    own_clock = False
    if contents.timeline is not None:
        samples, own_clock = _on_clock(times_s, contents.timeline, rate_hz, notes)
        agrees = np.abs(samples - counted).max() < _SAME_S * rate_hz
        # A clock at quite another pace than the rate, such as a row number, has been overruled.
        pace = np.ptp(contents.timeline.times_s) * rate_hz / contents.signals.shape[1]
        overruled = abs(pace - 1) > 0.2 and len(contents.run_starts) == 1
        if not own_clock and (agrees or overruled):
            samples = counted
    if listed is not None and np.isfinite(listed).all():
        # BIDS lets `sample` count from 0 or from 1.
        if np.abs(listed - samples).max() <= 1.5:
            return samples
        if np.abs(listed - counted).max() <= 1.5 and contents.timeline is not None:
            notes.append("its seconds ignore the recording's clock, so its `sample` is used")
            return listed
        notes.append(
            "its seconds and its `sample` disagree, and the seconds are used: check --rate, or "
            "remove the column that is wrong"
        )
    elif samples is not counted and not own_clock:
        notes.append(
            "its onsets are placed by the recording's clock or counter, gaps included; if they "
            "count only stored samples, list them as `sample` in --events-file"
        )
    elif contents.timeline is None and np.any(samples > min(contents.run_starts[1:] or [np.inf])):
        notes.append(
            "the recording does not say how long its gaps are, so onsets are taken to leave them "
            "out; if they do not, list them as `sample` in --events-file"
        )
    if unsure := np.count_nonzero(np.isnan(samples)):
        notes.append(f"{unsure} event(s) fit no one place, as the clock jumps back: left out")
    return samples


def _on_clock(
    times_s: Floats, timeline: FileTimeline, rate_hz: float, notes: list[str]
) -> tuple[Floats, bool]:
    """Their samples, and whether they are the clock's readings and not times since its first."""
    own_s = timeline.times_s
    readings = [own_s[0] + times_s, times_s]
    # They may be in the clock's own unit, unless that puts them all within a moment.
    if np.ptp(times_s) * timeline.unit_s > 1:
        readings.append(times_s * timeline.unit_s)
    inside = [np.count_nonzero((t >= own_s.min() - _SAME_S) & (t <= own_s.max())) for t in readings]
    best = int(np.argmax(inside))
    if 2 * min(inside[:2]) > inside[best] and abs(own_s[0]) > _SAME_S:
        origin = "as that clock's readings" if best else "from the first sample"
        notes.append(
            f"the recording's clock starts at {own_s[0]:.3f} s, and the onsets are taken {origin}; "
            "if that is wrong, list them as `sample` in --events-file"
        )
    return timeline.samples(readings[best], rate_hz), best > 0


def _is_filled(cell: object) -> bool:
    return str(cell).casefold() not in MISSING


def _name(cell: str, mark: str) -> str:
    value = number(cell, mark)
    return cell if value is None else number_name(value)
