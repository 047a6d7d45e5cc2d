"""A paper as data: what it reports, what it claims, and the steps that measure the same."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from striate.report.page import Picture
from striate.report.tables import Rows, Tables

Unit = Literal["accuracy", "gain", "bits/min", "bit/s", "degrees", "ratio"]


@dataclass(frozen=True)
class Result:
    """One published figure. Steps give theirs under the same name."""

    name: str
    published: float
    unit: Unit = "accuracy"
    cause: str = ""
    """Of a miss in either direction, where the paper's usual causes do not apply."""


@dataclass(frozen=True)
class Ordering:
    claim: str
    rising: Sequence[str]
    """Names of figures, from that which should be the least to the greatest."""
    unit: Unit = "accuracy"
    if_broken: str = ""


@dataclass(frozen=True)
class Step:
    """`function(subject, *arguments, *given(tables, subject.name))` is one task of the study."""

    function: Callable[..., Rows]
    arguments: tuple[object, ...] = ()
    given: Callable[[Tables, str], tuple[object, ...]] = lambda *_: ()
    """Takes from the earlier stages' tables what the step depends on."""
    live: bool = False
    """Whether it shows a person something new, which a recording cannot stand in for."""


@dataclass(frozen=True)
class Panel:
    """Draws the curves that the steps gave under this `title`."""

    title: str
    x: str
    y: str
    published: Mapping[str, Mapping[float, float]] = field(default_factory=dict)
    """Series -> x -> y, for the points that the paper gives as numbers."""


@dataclass(frozen=True)
class Plot:
    caption: str
    panels: Sequence[Panel]


@dataclass(frozen=True)
class Matching:
    """The group's response is scaled until the first of the paper's results agrees."""

    step: Step
    response: float
    """Where the search starts, as a multiple of the typical person's: what it last found."""
    tolerance: float
    """In the result's own unit; at most about the standard error of the published mean."""


@dataclass(frozen=True)
class Paper:
    name: str
    title: str
    protocol: str
    """What is done with each person, in a few sentences."""
    people: int
    electrodes: int
    sessions: Sequence[str]
    """The names of a recorded person's files."""
    results: Sequence[Result]
    orderings: Sequence[Ordering]
    matching: Matching
    stages: Sequence[Sequence[Step]]
    if_low: str = ""
    if_high: str = ""
    """The likely cause of a matched group's figure that misses in that direction."""
    plots: Sequence[Plot] = ()
    pictures: Callable[[Tables], list[Picture]] = lambda _: []
    """Those that are no curves."""
    traits: Mapping[str, float] = field(default_factory=dict)
    """What was fitted besides the response, on grounds that are not among `results`."""
    grounds: str = ""
    refresh_hz: float = 60.0
    """Of the paper's screen."""
