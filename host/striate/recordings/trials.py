"""From labelled events to trials: how long they last, which are whole, and their blocks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from striate.arrays import Bools, Floats, Ints
from striate.recordings.contents import Events
from striate.recordings.errors import RecordingError, listing
from striate.recordings.event_targets import interpret
from striate.recordings.options import ReadOptions
from striate.recordings.recording import Recording

_SHORTEST_S = 0.15
"""An event shorter than this is a pulse that marks an onset, and says nothing of the end."""
_MAX_BLOCKS = 10


def with_trials(
    recording: Recording, events: Events, bad_spans: Events, options: ReadOptions, notes: list[str]
) -> Recording:
    """The recording, with a trial for each event that stands for a target and lies whole in it."""
    if not events:
        raise RecordingError(
            "it has no events, so no trials: name a trigger channel with --trigger, or a list of "
            "events with --events-file"
        )
    _check_clock(events, recording)
    meanings, targets = interpret(events, options, notes)
    found = [(e, label) for e, label in zip(events, meanings, strict=True) if label is not None]
    stated = tuple(e for e, _ in found if not e.resting) or tuple(e for e, _ in found)
    duration_s = options.duration_s or _duration_s(stated, events, recording, notes)
    # At the resting level, a stretch shorter than a trial is only the pause between two.
    found = [(e, label) for e, label in found if not e.resting or e.duration_s > 0.98 * duration_s]
    labels = np.array([label for _, label in found], dtype=np.int64)
    onsets = np.array([event.sample for event, _ in found], dtype=float)
    notes.extend(_doubts(stated, duration_s, recording.rate_hz))
    whole = _whole(onsets, duration_s * recording.rate_hz, recording, bad_spans)
    if not whole.any():
        raise RecordingError(
            f"none of its {len(onsets)} trials of {duration_s:g} s lies within unbroken EEG: "
            "check --duration, --rate and the events' times"
        )
    if not whole.all():
        notes.append(
            f"{np.count_nonzero(~whole)} of {len(whole)} trials are left out: they run past the "
            "end, into lost samples or into a span marked bad"
        )
    return replace(
        recording,
        onsets=onsets[whole],
        labels=labels[whole],
        blocks=blocks_by_repetition(labels[whole]),
        duration_s=duration_s,
        stimulus=targets.stimulus,
        target_labels=targets.names,
        paradigm=targets.paradigm,
        refresh_hz=targets.refresh_hz or options.refresh_hz,
    )


def blocks_by_repetition(labels: Ints) -> Ints:
    """(trials,) each target's trials dealt in order of time into equally many blocks."""
    kinds, counts = np.unique(labels, return_counts=True)
    count = min(_MAX_BLOCKS, int(np.median(counts)))
    blocks = np.zeros(len(labels), dtype=np.int64)
    for kind, repeats in zip(kinds, counts, strict=True):
        blocks[labels == kind] = np.arange(repeats) * min(count, repeats) // repeats
    return blocks


def _check_clock(events: Events, recording: Recording) -> None:
    early_s = -events[-1].sample / recording.rate_hz
    late_s = (events[0].sample - recording.eeg_uv.shape[1]) / recording.rate_hz
    if early_s > 0 or late_s > 0:
        raise RecordingError(
            f"all its events lie {max(early_s, late_s):,.0f} s or more "
            f"{'before' if early_s > 0 else 'after'} the EEG, so the markers and the EEG are on "
            "different clocks, or from different recordings: list the onsets, in seconds from the "
            "first sample, in --events-file"
        )


def _doubts(trials: Events, duration_s: float, rate_hz: float) -> Iterator[str]:
    gaps_s = np.diff([event.sample for event in trials]) / rate_hz
    if overlapping := np.count_nonzero(gaps_s < 0.9 * duration_s):
        yield (
            f"{overlapping} trial(s) begin before the one before has lasted {duration_s:g} s: "
            "check --duration, and that --events names one event a trial"
        )
    held_s = np.array([event.duration_s for event in trials])
    long = np.count_nonzero(held_s > 1.9 * np.median(held_s))
    if long and np.median(held_s) >= _SHORTEST_S:
        yield (
            f"{long} event(s) last twice as long as usual, or more, and give one trial each: if "
            "they are trials of one target in a row, list the onsets in --events-file"
        )


def _duration_s(trials: Events, events: Events, recording: Recording, notes: list[str]) -> float:
    stated_s = float(np.median([event.duration_s for event in trials]))
    if stated_s >= _SHORTEST_S:
        return stated_s
    onsets_s = np.array([event.sample for event in trials]) / recording.rate_hz
    times_s = np.array([event.sample for event in events]) / recording.rate_hz
    following = np.searchsorted(times_s, onsets_s + _SHORTEST_S)
    if not (followed := following < len(times_s)).any():
        raise RecordingError("nothing says how long its trial lasts: give --duration")
    gaps_s = times_s[following[followed]] - onsets_s[followed]
    least_s, ending = gaps_s.min(), events[following[followed][gaps_s.argmin()]].name
    # The time to the next event includes a pause, which the last trial may lack.
    last_s = recording.eeg_uv.shape[1] / recording.rate_hz - onsets_s[-1]
    duration_s = float(np.floor(100 * (last_s if 0.7 < last_s / least_s < 1 else least_s)) / 100)
    notes.append(
        f"trials are taken to last {duration_s:g} s, the least time to the next event "
        f"({listing([ending])}) or the end; --duration gives the true length"
    )
    return duration_s


def _whole(onsets: Floats, samples: float, recording: Recording, bad_spans: Events) -> Bools:
    ends = np.array([*recording.run_starts[1:], recording.eeg_uv.shape[1]])
    run = np.minimum(np.searchsorted(ends, onsets, side="right"), len(ends) - 1)
    whole: Bools = (onsets >= 0) & (onsets + samples <= ends[run] + 0.5)
    for span in bad_spans:
        end = span.sample + span.duration_s * recording.rate_hz
        whole &= (onsets >= end) | (onsets + samples <= span.sample)
    return whole
