"""Whom an experiment is run on: a member of a matched group, or someone's recordings."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache
from pathlib import Path
from typing import Self

import numpy as np

from striate.analysis.errors import UnsupportedError
from striate.decoders.calibration import count_targets
from striate.decoders.folds import Fold, folds, in_blocks
from striate.paradigms import load_paradigm
from striate.recordings import Recording, RecordingError, read_recording
from striate.simulation import Participant, Traits, simulate_recording

MAX_PEOPLE = 200
LABORATORY = {"steepness": 3.0, "sharp_share": 0.7, "jitter_s": 0.001}
"""Where a laboratory's people differ from the strong one. `tests.benchmarks.laboratory` fits these
to real recordings, and to no figure of the papers."""
LABORATORY_GROUNDS = (
    "Their harmonics and the jitter of their latency were fitted to real recordings of others."
)
_QUICK_SHARE = 0.3


@dataclass(frozen=True)
class Session:
    """Cued trials on one board."""

    name: str
    spec: str
    blocks: int
    """For training."""
    test_blocks: int = 0
    stimulus_s: float | None = None
    targets: tuple[int, ...] | None = None
    """Those that are cued, if not the board's own calibration."""
    visit: int = 0
    """Sessions of one visit have the same noise, which sharpens a comparison between them."""


@dataclass(frozen=True)
class Simulated:
    """The strong kind of person, who never glances away or lapses, with another response."""

    seed: int
    electrodes: int
    response: float
    traits: Mapping[str, float] = field(default_factory=dict, hash=False)
    quick: bool = False
    refresh_hz: float = 60.0

    @property
    def name(self) -> str:
        return f"simulated {self.seed}"

    def participant(self, visit: int) -> Participant:
        middle = replace(Traits.of(0, "strong"), response=self.response, **self.traits)
        return Participant(
            self.seed, self.electrodes, traits=middle.varied(self.seed), session=visit
        )

    def count(self, whole: int) -> int:
        """How many of so many blocks or trials are run."""
        return math.ceil(whole * _QUICK_SHARE) if self.quick else whole

    def recording(self, session: Session) -> Recording:
        return _simulated(self, session)

    def folds(self, session: Session) -> list[Fold]:
        training = self.recording(session).blocks < self.count(session.blocks)
        return [(training, ~training)]

    def loaded(self) -> Self:
        return self


@lru_cache(maxsize=2)
def _simulated(subject: Simulated, session: Session) -> Recording:
    """Kept, as steps that follow one another often want the same."""
    return simulate_recording(
        load_paradigm(session.spec),
        subject.participant(session.visit),
        subject.count(session.blocks) + subject.count(session.test_blocks),
        stimulus_s=session.stimulus_s,
        refresh_hz=subject.refresh_hz,
        targets=session.targets,
    )


@dataclass(frozen=True)
class Recorded:
    name: str
    files: tuple[tuple[str, Path, int, int], ...]
    """Each session's name, its file, and that file's size and time of change."""
    quick: bool = False
    recordings: Mapping[str, Recording] = field(default_factory=dict, repr=False, compare=False)

    def recording(self, session: Session) -> Recording:
        if (found := self.recordings.get(session.name)) is None:
            raise UnsupportedError(f"there is no file called {session.name}")
        board = load_paradigm(session.spec)
        if found.stimulus is None and found.labels.max() < len(board.targets):
            stimulus = board.stimulus(found.refresh_hz or 60.0)
            found = replace(found, stimulus=stimulus, paradigm=board.spec, target_labels=None)
        if count_targets(found) != len(board.targets):
            raise RecordingError(
                f"{self.name}'s {session.name} has {count_targets(found)} targets, and the paper's "
                f"has {len(board.targets)}: check the paper's name and the files"
            )
        found = found if session.targets is None else _only(found, session.targets)
        return in_blocks(found)

    def folds(self, session: Session) -> list[Fold]:
        """Each block is left out in turn, as in the papers; in the quick form, only the last."""
        every = folds(self.recording(session).blocks)
        return every[-1:] if self.quick else every

    def loaded(self) -> Self:
        """With the EEG in memory, so that a worker needs no access to the files."""
        return replace(self, recordings=_read(self.files))


Subject = Simulated | Recorded


def _only(recording: Recording, targets: Sequence[int]) -> Recording:
    return recording.select(np.isin(recording.labels, targets))


@lru_cache(maxsize=1)
def _read(files: tuple[tuple[str, Path, int, int], ...]) -> dict[str, Recording]:
    return {name: read_recording(path) for name, path, *_ in files}


def recorded_in(folder: Path, sessions: Sequence[str], quick: bool) -> list[Recorded]:
    """A person is a folder of files named for the sessions, or one file if there is one session."""
    if not folder.is_dir():
        raise RecordingError(f"{folder} is no folder: give the one that holds the recordings")
    people = []
    for entry in sorted(path for path in folder.iterdir() if not path.name.startswith(".")):
        if entry.is_dir():
            own = {path.stem: path for path in sorted(entry.iterdir()) if path.stem in sessions}
        else:
            alone = len(sessions) == 1 and entry.suffix.lower() in (".mat", ".npz", ".xdf")
            own = {sessions[0]: entry} if alone else {}
        if own:
            files = ((n, p, p.stat().st_size, p.stat().st_mtime_ns) for n, p in own.items())
            people.append(Recorded(entry.name, tuple(files), quick))
    if not people:
        wanted = f"a folder for each person, with files called {', '.join(sessions)}"
        if len(sessions) == 1:
            wanted = "a .mat, .npz or .xdf file for each person"
        raise RecordingError(f"{folder} holds none of this paper's recordings: it needs {wanted}")
    if len(people) > MAX_PEOPLE:
        raise RecordingError(f"{folder} has {len(people)} people, and the limit is {MAX_PEOPLE}")
    return people
