"""What a file holds, before anything is decided about channels, units and targets."""

import re
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Self

from striate.arrays import Floats
from striate.recordings.recording import NO_TARGET, Recording
from striate.recordings.timeline import FileTimeline

if TYPE_CHECKING:
    from striate.recordings.formats.run_file import StoredRun

REST = "rest"
"""The event, or the meaning given to one, of a trial in which no target was looked at."""


@dataclass(frozen=True)
class MarkerEvent:
    sample: float
    name: str
    duration_s: float = 0.0
    other_names: tuple[tuple[str, str], ...] = ()
    """(field, name): what it is called in a table's other columns, or in a marker's own text."""
    resting: bool = False
    """A stretch at a trigger's resting level, which is an event only if the user names it."""


Events = tuple[MarkerEvent, ...]


def tally(events: Events) -> dict[str, int]:
    """How often each event occurs; `9Hz` comes before `10Hz`."""
    counts = Counter(event.name for event in events)
    padded = {name: re.sub(r"(?<![\d.])\d+", lambda n: n[0].zfill(20), name) for name in counts}
    return {name: counts[name] for name in sorted(counts, key=padded.__getitem__)}


def unpadded(signals: Floats) -> Floats:
    """A view without the samples at the end that are the same in every signal, as where a writer
    fills up its last record."""
    tail = signals[:, -(2**16) :]
    moves = (tail[:, 1:] != tail[:, :-1]).any(axis=0)
    if not moves.any():
        return signals
    still = int(moves[::-1].argmax()) + 1
    # A few may be alike by chance, and signals that seldom move say nothing.
    padded = still > 4 and moves[: len(moves) - still + 1].mean() > 0.5
    return signals[:, :-still] if padded else signals


@dataclass(frozen=True, eq=False)
class Contents:
    format: str
    signals: Floats
    """(signals, samples), the numbers as stored."""
    names: tuple[str, ...]
    rate_hz: float
    uv_per_unit: Floats | float = 1.0
    """(signals,) or one for all: what the file says of its units, which may be wrong."""
    not_eeg: Mapping[str, str] = field(default_factory=dict)
    """Signal -> why the file itself rules it out as EEG."""
    markers: Mapping[str, Events] = field(default_factory=dict)
    """Annotations, marker streams and trigger channels, by name."""
    extras: Mapping[str, Floats] = field(default_factory=dict)
    """Auxiliary inputs, each (samples,): no channels, unless --channels names them."""
    run_starts: tuple[int, ...] = (0,)
    timeline: FileTimeline | None = None
    """Where the file has a clock or counter that runs on through its gaps."""
    bad_spans: Events = ()
    first_sample: int = 0
    """The number that MNE event files give to the first sample."""
    notes: tuple[str, ...] = ()
    labelled: Recording | None = None
    """The trials, from formats that define them."""
    verbatim: bool = False
    """Whether Striate wrote the file, so that its names and units need no second look."""
    run: "StoredRun | None" = None

    @cached_property
    def measured(self) -> Floats:
        """The signals without any padding."""
        return self.signals if self.labelled is not None else unpadded(self.signals)

    @classmethod
    def of(cls, format_name: str, recording: Recording, *, verbatim: bool = False) -> Self:
        """For a file that is a whole recording already; its labels serve as events."""
        events = tuple(
            MarkerEvent(onset, REST if label == NO_TARGET else str(label), recording.duration_s)
            for onset, label in zip(
                recording.onsets.tolist(), recording.labels.tolist(), strict=True
            )
        )
        light = {} if recording.photodiode is None else {"photodiode": recording.photodiode}
        return cls(
            format_name,
            recording.eeg_uv,
            recording.channels,
            recording.rate_hz,
            markers={"labels": events},
            extras=light,
            run_starts=recording.run_starts,
            labelled=recording,
            verbatim=verbatim,
        )
