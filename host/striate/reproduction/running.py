"""Matches a group to a paper, and runs the paper's steps on everyone."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from striate.analysis.errors import UnsupportedError
from striate.analysis.study import Study, Task
from striate.report.tables import Rows, Tables
from striate.reproduction.measuring import figures_of
from striate.reproduction.paper import Paper, Step
from striate.reproduction.subjects import Recorded, Simulated, Subject

_MOST_ROUNDS = 6
_FIRST_STRIDE = 1.3


@dataclass(frozen=True)
class Outcome:
    paper: Paper
    people: int
    response: float | None
    """Of the matched group, as a multiple of the typical person's; None for recordings."""
    tables: Tables
    matched: bool = False
    """Whether the response is the one that fits the paper's first result."""

    @property
    def simulated(self) -> bool:
        return self.response is not None or "simulated" in self.tables


def on_matched_groups(
    papers: Sequence[Paper],
    people: int | None,
    quick: bool,
    study: Study,
    response: float | None = None,
) -> list[Outcome]:
    """Without `people`, each group has its usual size. With a `response`, it is not matched."""
    sizes = [(paper, people or (1 if quick else paper.people)) for paper in papers]
    study.expected = sum(size * (1 + sum(map(len, paper.stages))) for paper, size in sizes)
    return [on_matched_group(paper, size, quick, study, response) for paper, size in sizes]


def on_matched_group(
    paper: Paper, people: int, quick: bool, study: Study, given: float | None = None
) -> Outcome:
    """The quick form has less calibration, and so keeps the response that the whole one found."""
    matched = paper.results[0]
    tried: dict[float, Tables] = {}

    def group(response: float) -> list[Simulated]:
        return [
            Simulated(seed, paper.electrodes, response, paper.traits, quick, paper.refresh_hz)
            for seed in range(1, people + 1)
        ]

    def miss(response: float) -> float:
        study.expected += people * bool(tried)
        tables = tried[response] = Tables()
        _run([paper.matching.step], group(response), tables, study)
        return float(figures_of(tables, matched.name)["value"].mean() - matched.published)

    tolerance = math.inf if quick or given else paper.matching.tolerance
    response = search(miss, given or paper.matching.response, tolerance)
    for stage in paper.stages:
        _run(stage, group(response), tried[response], study)
    return Outcome(paper, people, response, tried[response], given is None)


def on_recordings(paper: Paper, people: Sequence[Recorded], study: Study) -> Outcome:
    """The steps that are not live depend on no others, so each person's files are read once."""
    tables = Tables()
    steps = paper.matching.step, *(step for stage in paper.stages for step in stage)
    _run([step for step in steps if not step.live], people, tables, study)
    if "figures" not in tables:
        person, why = next(iter(next(iter(tables.reasons.values())).items()))
        raise UnsupportedError(f"nothing could be measured for {person}: {why}")
    return Outcome(paper, len(people), None, tables)


def search(miss: Callable[[float], float], start: float, tolerance: float) -> float:
    """The size at which a rising `miss` is within the tolerance, or else the best that was tried.

    Strides grow until it changes sign, and then the bracket is cut by linear interpolation.
    """
    misses, size = {}, start
    for _ in range(_MOST_ROUNDS):
        misses[size] = miss(size)
        if abs(misses[size]) <= tolerance:
            break
        low = max((own for own in misses if misses[own] < 0), default=None)
        high = min((own for own in misses if misses[own] > 0), default=None)
        if low is None or high is None:
            size *= _FIRST_STRIDE ** (len(misses) if high is None else -len(misses))
        else:
            size = low * (high / low) ** (misses[low] / (misses[low] - misses[high]))
        if (size := float(f"{size:.3g}")) in misses:
            break
    return min(misses, key=lambda own: abs(misses[own]))


def _run(steps: Sequence[Step], people: Sequence[Subject], tables: Tables, study: Study) -> None:
    calls = [
        (subject, step.function, (*step.arguments, *step.given(tables, subject.name)))
        for subject in people
        for step in steps
    ]
    tasks = [
        Task(
            _measure,
            f"{function.__module__}.{function.__name__} {subject} {arguments}",
            partial(_loaded, subject, function, arguments),
        )
        for subject, function, arguments in calls
    ]
    for (subject, *_), rows in zip(calls, study.run(tasks), strict=True):
        tables.add(subject.name, rows)


def _loaded(subject: Subject, *rest: object) -> tuple[object, ...]:
    return subject.loaded(), *rest


def _measure(
    subject: Subject, function: Callable[..., Rows], arguments: tuple[object, ...]
) -> Rows:
    try:
        rows = function(subject, *arguments)
    except UnsupportedError as error:
        return {f"skipped: {error}": str(error)}
    if isinstance(subject, Recorded) and any(r.simulated for r in subject.recordings.values()):
        rows["simulated"] = [{}]
    return rows
