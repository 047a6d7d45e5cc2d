"""From labelled events to trials: how long they last, which are whole, and their blocks."""

from dataclasses import replace

import numpy as np

from striate.arrays import Bools, Floats, Ints
from striate.recordings.contents import Events
from striate.recordings.errors import RecordingError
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
    meanings, targets = interpret(events, options, notes)
    chosen = tuple(e for e, label in zip(events, meanings, strict=True) if label is not None)
    labels = np.array([label for label in meanings if label is not None], dtype=np.int64)
    onsets = np.array([event.sample for event in chosen], dtype=float)
    duration_s = options.duration_s or _duration_s(chosen, events, recording, notes)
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


def _duration_s(trials: Events, events: Events, recording: Recording, notes: list[str]) -> float:
    stated_s = float(np.median([event.duration_s for event in trials]))
    if stated_s >= _SHORTEST_S:
        return stated_s
    onsets_s = np.array([event.sample for event in trials]) / recording.rate_hz
    times_s = np.array([event.sample for event in events]) / recording.rate_hz
    following = np.searchsorted(times_s, onsets_s + _SHORTEST_S)
    if not (followed := following < len(times_s)).any():
        raise RecordingError("nothing says how long its trial lasts: give --duration")
    least_s = (times_s[following[followed]] - onsets_s[followed]).min()
    # The time to the next event includes a pause, which the last trial may lack.
    last_s = recording.eeg_uv.shape[1] / recording.rate_hz - onsets_s[-1]
    duration_s = float(np.floor(100 * (last_s if 0.7 < last_s / least_s < 1 else least_s)) / 100)
    notes.append(
        f"trials are taken to last {duration_s:g} s, the least time to the next event or the "
        "end; --duration gives the true length"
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
