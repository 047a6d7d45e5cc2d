"""Which conditions are measured, and running them for everyone."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from striate.analysis.montages import Montage, coverages, standard_sets
from striate.analysis.study import Study, Task
from striate.decoders import TrainSettings
from striate.decoders.settings import Stopping
from striate.report.decoding import decoding, mosaic_decoders
from striate.report.people import Selections, StudiedPerson
from striate.report.responses import responses
from striate.report.tables import Rows, Tables
from striate.tracking.results import summarise

_MOST_LENGTHS = 5
_STOPPING: tuple[Stopping, ...] = ("dynamic", "confident")
_OTHERS = responses, mosaic_decoders
_DETAILS = ("confusion", "crosses", "combinations", "notes")


@dataclass(frozen=True)
class Findings:
    people: Sequence[StudiedPerson]
    tables: Tables
    settings: TrainSettings
    """With the window at which all is measured that does not vary it."""
    window_chosen: bool
    """Whether that window is the one with the best actual ITR, rather than the user's."""


@dataclass(frozen=True)
class _Condition:
    table: str
    columns: Mapping[str, object]
    settings: TrainSettings
    montage: Montage | None = None
    train_blocks: int | None = None


def gather(people: Sequence[StudiedPerson], settings: TrainSettings, study: Study) -> Findings:
    """The windows come first, since the best of them is where all else is measured."""
    tables = Tables()
    for person in people:
        _add_runs(tables, person)
    spellers = {p: p.selections for p in people if isinstance(p.selections, Selections)}
    channels = [person.channels for person in spellers] or [()]
    shared = tuple(name for name in channels[0] if all(name in own for own in channels))
    runner = _Runner(tables, study)
    for own in spellers.values():
        conditions = list(_conditions(shared, own, settings, own.windows_s[0]))
        study.expected += len(own.windows_s) + len(conditions) + len(_OTHERS)
    for person, own in spellers.items():
        sweep = (replace(settings, window_s=window_s) for window_s in own.windows_s)
        runner.run(person, [_Condition("windows", {"window_s": s.window_s}, s) for s in sweep])
    usual = replace(settings, window_s=(window_s := settings.window_s or _best_window_s(tables)))
    for person, own in spellers.items():
        conditions = list(_conditions(shared, own, settings, window_s)) if window_s else []
        runner.run(person, conditions, [_task(person, other, usual) for other in _OTHERS])
    if "windows" not in tables:
        tables.reasons["decoding"] = tables.reasons.get("windows", {}) | tables.reasons.get(
            "decoding", {}
        )
    return Findings(people, tables, usual, not settings.window_s)


def _add_runs(tables: Tables, person: StudiedPerson) -> None:
    tables.add(person.name, person.timing)
    if isinstance(person.selections, str):
        tables.add(person.name, {"decoding": person.selections})
    if not person.reaches:
        tables.add(person.name, {"tracking": "it needs a recording of a cursor task"})
    for task in dict.fromkeys(reach.task for reach in person.reaches):
        reaches = [reach for reach in person.reaches if reach.task == task]
        points = [
            {"reach": number, "hit": int(reach.hit), "x_px": x, "y_px": y}
            for number, reach in enumerate(reaches, 1)
            for x, y in reach.path
        ]
        figures = {"reaches": len(reaches), **summarise(reaches), **person.predictor}
        tables.add(person.name, {"tracking": [figures], "paths": points}, {"task": task})


def _best_window_s(tables: Tables) -> float | None:
    """Among the windows that the most people have; the longest, if none is above chance."""
    if "windows" not in tables:
        return None
    rates = tables["windows"].groupby("window_s")["actual_itr_bpm"].agg(["count", "mean"])
    return float(
        rates.reset_index().sort_values(["count", "mean", "window_s"])["window_s"].iloc[-1]
    )


def _conditions(
    shared: Montage, own: Selections, settings: TrainSettings, window_s: float
) -> Iterator[_Condition]:
    usual = replace(settings, window_s=window_s)
    yield _Condition("decoding", {"window_s": window_s}, usual)
    nearest = (min(own.windows_s, key=lambda s: abs(np.log(s / window_s / k))) for k in (0.5, 2))
    for length_s in sorted({window_s, *nearest}):
        for name, montage in standard_sets(shared).items() if shared else ():
            columns = {"set": name, "electrodes": len(montage), "window_s": length_s}
            yield _Condition("electrode_sets", columns, replace(usual, window_s=length_s), montage)
    for montage in coverages(shared):
        columns = {"electrodes": len(montage), "montage": " ".join(montage)}
        yield _Condition("coverage", columns, usual, montage)
    for blocks in sorted({*range(1, min(own.blocks, _MOST_LENGTHS + 1)), own.blocks - 1} - {0}):
        fewer = blocks if blocks < own.blocks - 1 else None
        yield _Condition("calibration", {"blocks": blocks}, usual, train_blocks=fewer)
    longest_s = min((s for s in own.windows_s if s >= 2.5 * window_s), default=own.windows_s[-1])
    yield _Condition("stopping", {"rule": "fixed", "longest_s": window_s}, usual)
    for rule in _STOPPING:
        stopping = replace(usual, window_s=longest_s, stopping=rule)
        yield _Condition("stopping", {"rule": rule, "longest_s": longest_s}, stopping)


class _Runner:
    """Conditions that come to the same evaluation share it."""

    def __init__(self, tables: Tables, study: Study) -> None:
        self._tables, self._study = tables, study
        self._known: dict[str, Rows] = {}

    def run(
        self, person: StudiedPerson, conditions: Sequence[_Condition], others: Sequence[Task] = ()
    ) -> None:
        tasks = [_decoding_task(person, condition) for condition in conditions]
        new = {task.key: task for task in tasks if task.key not in self._known}
        self._study.expected -= len(tasks) - len(new)
        found = self._study.run([*others, *new.values()])
        for rows in found[: len(others)]:
            self._tables.add(person.name, rows)
        self._known |= zip(new, found[len(others) :], strict=True)
        for condition, task in zip(conditions, tasks, strict=True):
            rows = self._known[task.key]
            self._tables.add(person.name, {condition.table: rows["decoding"]}, condition.columns)
            if condition.table == "decoding":
                self._tables.add(person.name, {k: rows[k] for k in _DETAILS if k in rows})


def _decoding_task(person: StudiedPerson, condition: _Condition) -> Task:
    montage = None if set(condition.montage or ()) == set(person.channels) else condition.montage
    return _task(person, decoding, condition.settings, montage, condition.train_blocks)


def _task(person: StudiedPerson, function: Callable[..., Rows], *arguments: object) -> Task:
    key = f"{person.fingerprint} {arguments}"
    return Task(function, key, lambda: (person.load(), *arguments))
