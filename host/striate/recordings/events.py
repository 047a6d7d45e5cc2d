"""Which of a file's annotations, marker streams and trigger channels marks the trials."""

from collections.abc import Mapping

import numpy as np

from striate.recordings.channels import find
from striate.recordings.contents import Contents, Events
from striate.recordings.errors import RecordingError, listing
from striate.recordings.event_targets import understood
from striate.recordings.options import ReadOptions
from striate.recordings.triggers import is_stepwise, trigger_events


class AmbiguousEventsError(RecordingError):
    """Several things in the file could mark the trials."""


def choose_events(contents: Contents, options: ReadOptions, notes: list[str]) -> Events:
    """The events in order of time; what is assumed on the way is added to `notes`."""
    if options.trigger is not None:
        events = _named(contents, options.trigger)
    else:
        sources = {name: events for name, events in contents.markers.items() if events}
        if not (sources := sources or _stepwise_signals(contents)):
            return ()
        name = _likeliest(sources, options)
        events = sources[name]
        if len(sources) > 1 or name not in contents.markers:
            notes.append(f"events are taken from {name!r}; --trigger chooses another source")
    return tuple(sorted(events, key=lambda event: event.sample))


def _named(contents: Contents, trigger: str) -> Events:
    for name, events in contents.markers.items():
        if name.casefold() == trigger.casefold():
            return events
    names = (*contents.names, *contents.extras)
    try:
        (row,) = find([trigger], names)
    except (RecordingError, ValueError):
        raise RecordingError(
            f"it has nothing called {trigger!r}: --trigger takes one of "
            f"{listing(dict.fromkeys((*contents.markers, *contents.extras, *names)), 70)}"
        ) from None
    return trigger_events((*contents.signals, *contents.extras.values())[row], contents.rate_hz)


def _stepwise_signals(contents: Contents) -> dict[str, Events]:
    return {
        name: trigger_events(signal, contents.rate_hz)
        for name, signal in zip(contents.names, contents.signals, strict=True)
        if is_stepwise(signal)
    }


def _likeliest(sources: Mapping[str, Events], options: ReadOptions) -> str:
    """The one source that fits, or the first of several that agree."""
    names = [name for name, events in sources.items() if understood(events, options)]
    names = names or list(sources)
    # A stimulus is held on for equally long each time; a classifier's output or a button is not.
    even = [name for name in names if _even(sources[name])]
    if len(even) == 1 and all(_held(sources[name]) for name in names):
        return even[0]
    if len({tuple(round(event.sample) for event in sources[name]) for name in names}) > 1:
        counts = [f"{name} ({len(sources[name])} events)" for name in names]
        raise AmbiguousEventsError(
            f"the trials could be marked by {listing(counts)}: choose one with --trigger"
        )
    return names[0]


def _held(events: Events) -> bool:
    return bool(np.median([event.duration_s for event in events]) > 0.1)


def _even(events: Events) -> bool:
    durations_s = np.array([event.duration_s for event in events])
    return len(events) > 2 and bool(np.ptp(durations_s) < 0.05 * durations_s.mean())
