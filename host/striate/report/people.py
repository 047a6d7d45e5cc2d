"""Whom a report is about: what is known of each recording without holding its EEG in memory."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache, partial
from pathlib import Path

from striate.analysis.errors import UnsupportedError
from striate.analysis.montages import Montage
from striate.analysis.study import fingerprint
from striate.decoders import TrainingError, TrainSettings, windows
from striate.decoders.calibration import count_targets, usable_trials
from striate.decoders.cycles import MOST_CYCLES
from striate.decoders.folds import in_blocks
from striate.decoders.shifts import shifts_to_learn
from striate.paradigms import load_paradigm
from striate.recordings.channels import distinct
from striate.recordings.export import target_names
from striate.recordings.reading import Reading
from striate.recordings.recording import Recording
from striate.report import timekeeping
from striate.report.tables import Rows
from striate.tracking.results import Reach, stored_predictor, stored_reaches

MAX_PEOPLE = 200
_WINDOWS_S = (0.1, 0.2, 0.3, 0.4, 0.5, 0.75, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0, 10.0)
_THINNED_S = (0.1, 0.4, 0.75)
"""Left out where the trials are long."""


@dataclass(frozen=True, eq=False)
class Selections:
    """A recording's labelled trials."""

    target_names: tuple[str, ...]
    trials: int
    blocks: int
    windows_s: tuple[float, ...]
    """Those worth trying."""


@dataclass(frozen=True, eq=False)
class StudiedPerson:
    name: str
    load: Callable[[], Recording]
    fingerprint: str
    channels: Montage
    simulated: bool
    own_run: bool
    """Whether Striate recorded it. Other files do not say where their EEG came from."""
    selections: Selections | str
    """Or why there are none."""
    reaches: Sequence[Reach]
    timing: Rows
    notes: tuple[str, ...]
    predictor: Mapping[str, float] = field(default_factory=dict)
    """What the calibration of a cursor said of how well the person would do."""


def meet(
    paths: Sequence[Path], read: Callable[[Path], Reading], settings: TrainSettings
) -> list[StudiedPerson]:
    """Each file is one person. All are read now, so that a bad one stops the work at its start."""
    if len(paths) > MAX_PEOPLE:
        raise UnsupportedError(f"a report takes {MAX_PEOPLE} files at most: split the group")
    read = lru_cache(maxsize=1)(read)
    people: dict[str, StudiedPerson] = {}
    for path, name in zip(paths, _names(paths), strict=True):
        person = _person(name, partial(read, path), settings)
        if twin := people.get(person.fingerprint):
            raise UnsupportedError(
                f"{twin.name} and {name} are the same recording, and would count as two people: "
                "leave one out"
            )
        people[person.fingerprint] = person
    return list(people.values())


def _names(paths: Sequence[Path]) -> tuple[str, ...]:
    """The files' own names, or their folders' where those are what differs."""
    names = [path.stem for path in paths]
    if len(set(names)) < len(names):
        names = [f"{path.absolute().parent.name}/{path.stem}" for path in paths]
    return distinct([name.encode(errors="replace").decode() for name in names])


def _person(name: str, read: Callable[[], Reading], settings: TrainSettings) -> StudiedPerson:
    reading = read()
    recording = reading.recording
    return StudiedPerson(
        name,
        lambda: read().recording,
        fingerprint(recording),
        recording.channels,
        recording.simulated,
        reading.run is not None,
        reading.lacking or _selections(recording, settings),
        stored_reaches(reading.run.events) if reading.run else (),
        timekeeping.measure(recording, reading.run),
        reading.notes,
        stored_predictor(reading.run.events) if reading.run else {},
    )


def _selections(recording: Recording, settings: TrainSettings) -> Selections | str:
    if recording.paradigm and load_paradigm(recording.paradigm).name == "tracking":
        return "it is a tracking run, which has no targets to select"
    try:
        recording = in_blocks(usable_trials(recording, settings))
        count_targets(recording)
        lengths_s = _windows_s(recording, settings)
    except TrainingError as error:
        return str(error)
    blocks = len(set(recording.blocks.tolist()))
    return Selections(target_names(recording), recording.trials, blocks, lengths_s)


def _windows_s(recording: Recording, settings: TrainSettings) -> tuple[float, ...]:
    shifts = shifts_to_learn(recording)
    asked_s = windows.window_s(recording, settings, extends=shifts is not None)
    if shifts is not None:
        tried = [round(shifts.cycle_s * cycles, 3) for cycles in range(1, MOST_CYCLES + 1)]
        tried += [s for s in _WINDOWS_S if s < 0.9 * shifts.cycle_s and s not in _THINNED_S]
    else:
        held_s = windows.held_s(recording, settings.latency_s)
        tried = [
            s for s in _WINDOWS_S if s <= held_s + 1e-3 and (held_s < 2 or s not in _THINNED_S)
        ]
        longest_s = int(100 * asked_s) / 100
        if not settings.window_s and longest_s > 1.1 * max(tried, default=0):
            tried.append(longest_s)
    return tuple(sorted({*tried, *([settings.window_s] if settings.window_s else [])}))
