"""Which target each event stands for, and what the targets showed."""

import re
import shlex
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from itertools import cycle

import numpy as np

from striate.recordings.contents import REST, Events, tally
from striate.recordings.errors import RecordingError, listing
from striate.recordings.options import ReadOptions
from striate.recordings.recording import NO_TARGET
from striate.stimulus import Sinusoids, Stimulus

NEXT = "next"
"""The meaning of an event that takes the next target of the sequence."""

_FLICKER = re.compile(r"(\d+(?:\.\d+)?) ?(?:hz)?(?:@(-?\d+(?:\.\d+)?)(?:pi)?)?", re.IGNORECASE)
_HZ_IN_NAME = re.compile(r"(\d+(?:[.,]\d+)?)[ _]?hz(@-?\d+(?:\.\d+)?)?", re.IGNORECASE)
_ENDING = re.compile(
    r"(?<![a-z])(end(ed|s)?|stop(ped)?|off|offset|cue|finish(ed)?|done)(?![a-z])", re.IGNORECASE
)
_CODE = re.compile(r"(?:stimulus/)?s?0*(\d+)(?:\.0*)?")
_LOWEST_HZ = 4


@dataclass(frozen=True, eq=False)
class Targets:
    stimulus: Stimulus
    names: tuple[str, ...] | None
    paradigm: str | None = None
    refresh_hz: float | None = None


def understood(events: Events, options: ReadOptions) -> bool:
    """Whether any of these events has a meaning, given or evident."""
    if options.events:
        return matched(events, options) > 0
    return any(map(_evident, {event.name for event in events}))


def matched(events: Events, options: ReadOptions) -> int:
    """How many of the names and patterns in --events occur."""
    keys = set(map(_key, {event.name for event in events}))
    return sum(bool(_matching(wanted, keys)) for wanted in options.events)


def _matching(wanted: str, keys: set[str]) -> list[str]:
    """The event of that name, or else all that fit it, with `*` and `?` as in a shell."""
    if (key := _key(wanted)) in keys:
        return [key]
    pattern = key.replace("[", "[[]")
    return sorted(own for own in keys if fnmatchcase(own, pattern)) if {"*", "?"} & set(key) else []


def interpret(
    events: Events, options: ReadOptions, notes: list[str]
) -> tuple[list[int | None], Targets]:
    """Each event's label, None for one that starts no trial, and the targets."""
    targets = paradigm_targets(options) if options.paradigm else None
    table = _meanings(events, options, targets, notes)
    upcoming = cycle(options.sequence)
    meanings = [table.get(_key(event.name)) for event in events]
    meanings = [next(upcoming) if meaning == NEXT else meaning for meaning in meanings]
    shown = [m for m in dict.fromkeys([*table.values(), *options.sequence]) if m != NEXT]
    shown = [meaning for meaning in shown if meaning.casefold() != REST]
    if targets is None:
        labels, targets = _flickers(shown)
    else:
        labels = {meaning: _target_number(meaning, targets) for meaning in shown}
    return [None if m is None else labels.get(m, NO_TARGET) for m in meanings], targets


def paradigm_targets(options: ReadOptions) -> Targets:
    from striate.paradigms import load_paradigm

    paradigm = load_paradigm(options.paradigm or "")
    refresh_hz = 60.0 if options.refresh_hz is None else options.refresh_hz
    return Targets(paradigm.stimulus(refresh_hz), paradigm.labels, paradigm.spec, refresh_hz)


def _key(name: str) -> str:
    """`1`, `1.0` and BrainVision's `Stimulus/S  1` are one event; case and spaces do not count."""
    bare = "".join(name.casefold().split())
    return code[1] if (code := _CODE.fullmatch(bare)) else bare


def _evident(name: str) -> str | None:
    """The frequency that a name such as `stim_12.5Hz` states."""
    found = _HZ_IN_NAME.findall(name)
    if len(found) != 1 or _is_ending(name):
        return None
    return "".join(found[0]).replace(",", ".")


def _is_ending(name: str) -> bool:
    return _ENDING.search(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name)) is not None


def _meanings(
    events: Events, options: ReadOptions, targets: Targets | None, notes: list[str]
) -> Mapping[str, str]:
    counts = tally(events)
    seen = listing(f"{name} ({count}x)" for name, count in counts.items())
    if options.events:
        return _given(options, set(map(_key, counts)), seen, notes)
    if options.sequence:
        if len(counts) > 1:
            raise RecordingError(
                f"its events are {seen}: say which of them steps through --sequence, as in "
                f"--events {_quoted(f'{next(iter(counts))}={NEXT}')}"
            )
        return {_key(name): NEXT for name in counts}
    names = [name for name in counts if _key(name) != REST]
    if targets is not None:
        table = _as_targets(names, targets, notes)
    else:
        table = {_key(name): hz for name in names if (hz := _evident(name))}
    if table:
        if ignored := [n for n in names if _key(n) not in table and not _is_ending(n)]:
            notes.append(
                f"the events {listing(ignored)} name no target and are ignored; --events gives "
                "them one"
            )
        return table | {REST: REST}
    if len(counts) == 1:
        raise RecordingError(
            f"its {len(events)} events all look alike: give the frequencies that they cycle "
            "through, as in --sequence 15,12,10,9"
        )
    raise RecordingError(
        f"it does not say what its events {seen} stand for: give their frequencies in Hz (or "
        f"{REST}), {_example(names)}"
    )


def _example(names: Sequence[str]) -> str:
    """Labels that are plausible frequencies, and do not just count, are offered as they are."""
    values = [float(name) for name in names if re.fullmatch(r"\d{1,2}(\.\d+)?", name)]
    if len(values) == len(names) and min(values, default=0) >= _LOWEST_HZ:
        pairs = ",".join(f"{name}={name}" for name in names)
        return f"as in --events {pairs} if the labels are the frequencies"
    starts = [name for name in names if not _is_ending(name)] or names
    pairs = ",".join(f"{name}={hz}" for name, hz in zip(starts, (12, 15), strict=False))
    return f"as in --events {_quoted(pairs)}"


def _quoted(argument: str) -> str:
    return shlex.quote(listing([argument]))


def _given(options: ReadOptions, keys: set[str], seen: str, notes: list[str]) -> Mapping[str, str]:
    table: dict[str, str] = {}
    absent = []
    for event, meaning in options.events.items():
        if not (found := _matching(event, keys)):
            absent.append(event)
        for key in found or [_key(event)]:
            if table.setdefault(key, meaning) != meaning:
                raise RecordingError(
                    f"--events gives {listing([key])} two meanings, {table[key]} and {meaning}: "
                    "make each name or pattern fit other events"
                )
    if absent:
        # "1=8,5,2=10" is far likelier a decimal comma than an event called "5,2".
        if any(re.match(r"\d+,", event) for event in absent):
            raise RecordingError(
                f"--events names {listing(absent)}, but its events are {seen}: write frequencies "
                "with decimal points"
            )
        if len(absent) == len(options.events):
            raise RecordingError(f"--events names {listing(absent)}, but its events are {seen}")
        notes.append(f"--events names {listing(absent)}, which never occurs; its events are {seen}")
    if (NEXT in table.values()) != bool(options.sequence):
        raise RecordingError(
            f"--sequence and an event that means {NEXT!r} go together, as in --events 1={NEXT} "
            "--sequence 15,12,10,9"
        )
    return table


def _as_targets(names: Sequence[str], targets: Targets, notes: list[str]) -> dict[str, str]:
    """Events that are the paradigm's labels, or else its targets' numbers."""
    keys, count = [_key(name) for name in names], targets.stimulus.targets
    labels = {_key(label): label for label in targets.names or () if label}
    if any(key in labels and not key.isdecimal() for key in keys):
        return {key: labels[key] for key in keys if key in labels}
    numbers = [int(key) for key in keys if key.isdecimal()]
    first = 0 if 0 in numbers and count not in numbers else 1
    table = {str(n): f"#{n - first + 1}" for n in numbers if 0 <= n - first < count}
    if table:
        notes.append(
            f"events {first} to {count + first - 1} are taken as the paradigm's targets in order; "
            "--events maps them otherwise"
        )
    return table


def _target_number(meaning: str, targets: Targets) -> int:
    labels, count = targets.names or (), targets.stimulus.targets
    if meaning in labels:
        return labels.index(meaning)
    if re.fullmatch(r"#\d{1,6}", meaning) and 1 <= int(meaning[1:]) <= count:
        return int(meaning[1:]) - 1
    raise RecordingError(
        f"the paradigm has no target {meaning!r}: give a label ({listing(labels)}) or a number "
        f"from #1 to #{count}"
    )


def _flickers(meanings: Sequence[str]) -> tuple[dict[str, int], Targets]:
    """Targets in order of frequency, so that files agree whatever their order of trials."""
    flickers: dict[str, tuple[float, float]] = {}
    phased = []
    for meaning in meanings:
        if not (match := _FLICKER.fullmatch(meaning.strip())):
            raise RecordingError(
                f"an event cannot mean {meaning!r}: give a frequency in Hz (12, or 12@0.5 with a "
                f"phase in multiples of pi), {REST}, or a target of --paradigm"
            )
        flickers[meaning] = float(match[1]), float(match[2] or 0)
        phased.append(match[2] is not None)
    if not flickers:
        raise RecordingError(f"every event means {REST}: give --events a frequency too")
    ordered = sorted(set(flickers.values()))
    frequencies_hz, phases_pi = np.array(ordered).T
    stimulus = Sinusoids(frequencies_hz, np.pi * phases_pi if any(phased) else None)
    labels = {meaning: ordered.index(flicker) for meaning, flicker in flickers.items()}
    return labels, Targets(stimulus, None)
