"""XDF, as LabRecorder writes it: an EEG stream and marker streams, each on its own clock."""

import logging
import struct
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from striate.recordings.channels import counters, distinct
from striate.recordings.contents import Contents, Events, MarkerEvent
from striate.recordings.errors import CUT_OFF, RecordingError, damaged, listing, parsing
from striate.recordings.formats import clocks
from striate.recordings.formats.counters import Losses, losses
from striate.recordings.formats.timing import SampleTiming, timing
from striate.recordings.limits import MIN_RATE_HZ, check_fast_enough
from striate.recordings.options import ReadOptions
from striate.recordings.timeline import FileTimeline
from striate.recordings.triggers import is_stepwise, level_events, number_name, text_events
from striate_edge.sources.units import stream_uv_per

_Stream = dict[str, Any]
_TRIGGER_TYPES = ("stim", "trg", "trigger", "marker", "markers")


def read_xdf(path: Path, options: ReadOptions) -> Contents:
    import pyxdf

    # It logs a traceback for damage that it then reads past, which `_is_whole` finds too.
    logging.getLogger("pyxdf").setLevel(logging.CRITICAL)
    whole = _is_whole(path)
    try:
        with parsing("XDF"), path.open("rb") as file:
            # Its own smoothing runs through short losses, and moves markers that claim a rate.
            streams, _ = pyxdf.load_xdf(file, dejitter_timestamps=False)
    except RecordingError:
        if whole:
            raise
        streams = []
    if not streams:
        raise damaged("it is cut off, or corrupt, before any stream can be read")
    with parsing("XDF"):
        eeg = _eeg_stream(streams, options.stream)
        contents = _contents(eeg, [stream for stream in streams if stream is not eeg], options)
    if not whole:
        return replace(contents, notes=(*contents.notes, CUT_OFF))
    unclosed = "its EEG stream has no footer: the recording may have been stopped abruptly"
    return contents if "footer" in eeg else replace(contents, notes=(*contents.notes, unclosed))


def _is_whole(path: Path) -> bool:
    """Whether its chunks, each of which states its length, end where the file does."""
    size, end = path.stat().st_size, 4
    with path.open("rb") as file:
        while end < size:
            file.seek(end)
            start = file.read(9).ljust(9, b"\0")
            if (form := {1: "<B", 4: "<I", 8: "<Q"}.get(start[0])) is None:
                return False
            end += 1 + start[0] + struct.unpack_from(form, start, 1)[0]
    return end == size


def _contents(eeg: _Stream, others: Sequence[_Stream], options: ReadOptions) -> Contents:
    signals = np.ascontiguousarray(eeg["time_series"].T, dtype=np.float32)
    described = _channels(eeg, len(signals))
    labels = (_text(channel, "label") or _text(channel, "name") for channel in described)
    names = distinct([label or str(number) for number, label in enumerate(labels, 1)])
    kinds = [_text(channel, "type").casefold() for channel in described]
    notes: list[str] = []
    timed = _timing(eeg, losses(counters(names, signals)), options.rate_hz, notes)
    rate_hz = timed.rate_hz
    timeline = timed.timeline or FileTimeline(eeg["time_stamps"], timed.breaks)
    markers: dict[str, Events] = {}
    for stream in others:
        name = _text(stream["info"], "name")
        name = f"{name}#{stream['info']['stream_id']}" if name in markers else name
        markers[name] = _placed(_timed_events(stream), timeline, rate_hz, notes)
    for name, kind, signal in zip(names, kinds, signals, strict=True):
        if kind in _TRIGGER_TYPES:
            markers[name] = level_events(signal, rate_hz)
    return Contents(
        "XDF",
        signals,
        names,
        rate_hz,
        np.array([stream_uv_per(_text(channel, "unit")) or 1.0 for channel in described]),
        not_eeg={
            name: f"of type {kind}"
            for name, kind in zip(names, kinds, strict=True)
            if kind not in ("eeg", "") and "eeg" in kinds
        },
        markers=markers,
        run_starts=(0, *timed.breaks.tolist()),
        timeline=timeline,
        notes=tuple(notes),
    )


def _text(element: Any, key: str) -> str:
    value = (element.get(key) or [None])[0] if isinstance(element, dict) else None
    return value.strip() if isinstance(value, str) else ""


def _nominal_hz(stream: _Stream) -> float:
    return float(_text(stream["info"], "nominal_srate") or 0)


def _kind(stream: _Stream) -> str:
    return _text(stream["info"], "type").casefold()


def _delivered_hz(stream: _Stream) -> float:
    return float((len(stream["time_stamps"]) - 1) / (np.ptp(stream["time_stamps"]) or np.inf))


def _eeg_stream(streams: Sequence[_Stream], wanted: str | None) -> _Stream:
    """The stream of that name or number, or the only one that can be EEG."""
    numeric = [
        stream
        for stream in streams
        if isinstance(stream["time_series"], np.ndarray) and len(stream["time_stamps"]) > 1
    ]
    # A stream may leave its rate unstated, and a marker stream may claim one.
    sampled = [s for s in numeric if (_nominal_hz(s) or _delivered_hz(s)) >= MIN_RATE_HZ]
    sampled = [s for s in sampled if _kind(s) not in _TRIGGER_TYPES] or sampled
    if not sampled:
        for stream in (stream for stream in numeric if _kind(stream) == "eeg"):
            check_fast_enough(_nominal_hz(stream) or _delivered_hz(stream))
        names = listing(_text(stream["info"], "name") for stream in streams)
        raise RecordingError(f"none of its streams ({names}) holds EEG: was one being sent?")
    keys = [(_text(s["info"], "name"), str(s["info"]["stream_id"])) for s in sampled]
    if wanted is None:
        fitting = [s for s in sampled if _kind(s) == "eeg"] or sampled
        fitting = [s for s in fitting if _nominal_hz(s)] or fitting
    else:
        pairs = zip(sampled, keys, strict=True)
        fitting = [
            s for s, (name, number) in pairs if wanted.casefold() in (name.casefold(), number)
        ]
    if len(fitting) != 1:
        choices = listing(f"{number} ({name})" for name, number in keys)
        raise RecordingError(f"the EEG could be stream {choices}: choose one with --stream")
    return fitting[0]


def _channels(stream: _Stream, count: int) -> list[Any]:
    try:
        described = list(stream["info"]["desc"][0]["channels"][0]["channel"])
    except (IndexError, KeyError, TypeError):
        described = []
    return (described + [None] * count)[:count]


def _timing(
    eeg: _Stream, counted: Losses, given_hz: float | None, notes: list[str]
) -> SampleTiming:
    stamps_s, stated_hz = eeg["time_stamps"], given_hz or _nominal_hz(eeg)
    clock = clocks.FileClock(stamps_s - stamps_s[0], stamps_s[0], 1.0)
    timed = timing(len(stamps_s), clock, counted, stated_hz, notes)
    if len(timed.breaks):
        notes.append(clocks.jumps_note(timed.breaks))
    if not stated_hz:
        notes.append(f"the stream states no rate; its timestamps give {timed.rate_hz:g} Hz")
    if timed.strayed:
        notes.append(
            "its timestamps stray from a steady rate, as after lost samples too few to locate; "
            "markers follow the timestamps, and their onsets are not exact"
        )
    return timed


def _timed_events(stream: _Stream) -> list[tuple[float, MarkerEvent]]:
    """A marker stream's events, each with its time; none for another signal."""
    values, stamps_s, own_hz = stream["time_series"], stream["time_stamps"], _nominal_hz(stream)
    if not len(stamps_s):
        return []
    # Whatever rate a stream claims, it is sampled only if it delivers about that, and fast.
    delivered_hz = _delivered_hz(stream)
    sampled = delivered_hz > 0.3 * own_hz and delivered_hz > (5 if own_hz else MIN_RATE_HZ)
    if isinstance(values, list):
        names = [" ".join(filter(None, sample)).strip() for sample in values]
    elif not sampled and (not own_hz or values.shape[1] == 1 or _kind(stream) in _TRIGGER_TYPES):
        is_signal = own_hz and _kind(stream) not in _TRIGGER_TYPES and delivered_hz > 0.3 * own_hz
        names = [] if is_signal else [number_name(row[0]) for row in values]
    elif sampled and values.shape[1] == 1 and is_stepwise(values[:, 0]):
        names = []
    else:
        return []
    if not sampled:
        return [(t, MarkerEvent(0, name)) for t, name in zip(stamps_s, names, strict=False) if name]
    own_hz = own_hz or delivered_hz
    steps = text_events(names, own_hz) if names else level_events(values[:, 0], own_hz)
    if not names:
        stamps_s, _ = clocks.steadied(stamps_s, clocks.pauses(stamps_s, own_hz))
    return [(stamps_s[int(step.sample)], step) for step in steps]


def _placed(
    timed: list[tuple[float, MarkerEvent]], timeline: FileTimeline, rate_hz: float, notes: list[str]
) -> Events:
    samples = timeline.samples(np.array([time_s for time_s, _ in timed]), rate_hz)
    sure = np.isfinite(samples)
    if not sure.all():
        notes.append(f"{np.count_nonzero(~sure)} marker(s) fit no one place in the EEG: left out")
    return tuple(
        replace(event, sample=sample)
        for (_, event), sample, kept in zip(timed, samples.tolist(), sure, strict=True)
        if kept
    )
