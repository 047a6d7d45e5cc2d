"""Several runs of one person as one recording."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np

from striate.arrays import Ints
from striate.recordings.errors import RecordingError, listing
from striate.recordings.recording import NO_TARGET, Recording
from striate.recordings.trials import blocks_by_repetition
from striate.stimulus import Sinusoids, Stimulus

_Named = Sequence[tuple[str, Recording]]


def join(named: _Named, notes: list[str]) -> Recording:
    """End to end, on the channels that all have. No filter or trial runs from one to the next."""
    _check_alike(named)
    parts = [part for _, part in named]
    first = parts[0]
    channels = tuple(name for name in first.channels if all(name in p.channels for p in parts))
    if not channels:
        raise RecordingError("the files have no channel in common: give --channels and --names")
    if lost := sorted({name for part in parts for name in part.channels} - set(channels)):
        notes.append(f"{listing(lost)} is not EEG in all the joined files, and is left out")
    durations_s = [part.duration_s for part in parts]
    if max(durations_s) > 1.1 * min(durations_s):
        notes.append(f"the joined trials are cut to the shortest file's {min(durations_s):g} s")
    stimulus, labels = _shared_targets(named)
    starts = np.cumsum([0, *(part.eeg_uv.shape[1] for part in parts[:-1])]).tolist()
    placed = list(zip(starts, parts, strict=True))
    lights = [part.photodiode for part in parts if part.photodiode is not None]
    return replace(
        first,
        eeg_uv=np.hstack([p.eeg_uv[[p.channels.index(name) for name in channels]] for p in parts]),
        channels=channels,
        onsets=np.concatenate([start + part.onsets for start, part in placed]),
        labels=np.concatenate(labels),
        blocks=_blocks(parts, labels),
        duration_s=min(durations_s),
        stimulus=stimulus,
        run_starts=tuple(start + own for start, part in placed for own in part.run_starts),
        photodiode=np.concatenate(lights) if len(lights) == len(parts) else None,
    )


def _check_alike(named: _Named) -> None:
    for (one, a), (other, b) in combinations(named, 2):
        for field in "rate_hz", "paradigm", "target_labels", "continuous", "simulated":
            if getattr(a, field) != getattr(b, field):
                raise RecordingError(
                    f"{one} and {other} differ in `{field}` ({listing([getattr(a, field)])} and "
                    f"{listing([getattr(b, field)])}): join only runs that were recorded alike"
                )
        if np.array_equal(a.eeg_uv[:, :4096], b.eeg_uv[:, :4096], equal_nan=True):
            raise RecordingError(
                f"{one} and {other} hold the same EEG, so a decoder would be tested on what it "
                "learnt: leave one out"
            )


def _shared_targets(named: _Named) -> tuple[Stimulus | None, list[Ints]]:
    """Files that show different frequencies are numbered anew, in order of frequency."""
    first = named[0][1]
    if not (other := next((n for n, p in named if not _same(first.stimulus, p.stimulus)), None)):
        return first.stimulus, [part.labels for _, part in named]
    shown = [p.stimulus for _, p in named if isinstance(p.stimulus, Sinusoids)]
    plain = not first.target_labels and all(each.places is None for each in shown)
    if len(shown) < len(named) or not plain or len({s.phases_rad is None for s in shown}) > 1:
        raise RecordingError(
            f"{named[0][0]} and {other} show different targets: join only runs of one board, at "
            "one refresh rate"
        )
    flickers = [
        np.c_[s.frequencies_hz, np.zeros(s.targets) if s.phases_rad is None else s.phases_rad]
        for s in shown
    ]
    union, numbers = np.unique(np.vstack(flickers), axis=0, return_inverse=True)
    renumbered = np.split(numbers.ravel(), np.cumsum([s.targets for s in shown])[:-1])
    labels = [
        np.where(part.labels == NO_TARGET, NO_TARGET, own[part.labels])
        for (_, part), own in zip(named, renumbered, strict=True)
    ]
    return Sinusoids(union[:, 0], None if shown[0].phases_rad is None else union[:, 1]), labels


def _same(a: Stimulus | None, b: Stimulus | None) -> bool:
    """But for the little by which a display's measured refresh rate differs between starts."""
    if a is None or b is None or type(a) is not type(b):
        return a is b
    return all(
        np.shape(x) == np.shape(y)
        and (x is y or np.allclose(x, y, rtol=0.002 if key == "rate_hz" else 1e-6))
        for (key, x), y in zip(vars(a).items(), vars(b).values(), strict=True)
    )


def _blocks(parts: Sequence[Recording], labels: Sequence[Ints]) -> Ints:
    """Each file's own, numbered on; dealt anew where a file has only some of the targets."""
    if len({frozenset(own.tolist()) - {NO_TARGET} for own in labels}) > 1:
        return blocks_by_repetition(np.concatenate(labels))
    blocks = [np.unique(part.blocks, return_inverse=True)[1] for part in parts]
    firsts = np.cumsum([0, *(own.max() + 1 for own in blocks[:-1])])
    return np.concatenate([first + own for first, own in zip(firsts, blocks, strict=True)])
