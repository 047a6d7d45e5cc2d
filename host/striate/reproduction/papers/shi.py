"""Shi et al.: white-noise codes beside sinusoids, and the capacity of the channel."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from striate.decoders import TrainSettings
from striate.decoders.folds import folds
from striate.decoders.settings import Recipe
from striate.paradigms import load_paradigm
from striate.paradigms.description import parse_spec
from striate.report.responses import responses
from striate.report.sections import signal
from striate.report.tables import Rows, Tables
from striate.reproduction.measuring import RECIPES, accuracy, by_window, curve, figure, spell_online
from striate.reproduction.paper import Matching, Ordering, Panel, Paper, Plot, Result, Step
from striate.reproduction.plots import from_report
from striate.reproduction.subjects import Session, Simulated, Subject
from striate.tailoring import ResponseFunction, anneal
from striate.tailoring.subsets import personal_codes

_ALONE = "noise160:size_deg=40,gap_deg=40"
"""Keys so large and so far apart that each is seen alone, like the paper's single flicker."""
_PRELIMINARY = Session("preliminary", _ALONE, 5, 1, 1.0)
_SHORT_S, _ONLINE_S = 0.1, 0.3
_WINDOWS_S = (_SHORT_S, 0.2, 0.3, 0.5)
_BOARDS = {
    "sinusoids": "sinusoids",
    "random": "random codes",
    "annealed": "annealed codes",
    "pool": "any 40 of the group's 160 codes",
    "personal": "personal codes",
}
_MANY, _ONLINE, _ACCURACY = "160 codes, 0.3 s", "Online ITR", "40 targets"
_BOUNDS = {"upper": "Upper bound of the information rate", "lower": "Lower bound"}


def _name(board: str, window_s: float = _SHORT_S) -> str:
    return f"40 targets, {window_s:g} s, {_BOARDS[board]}"


def _keyboard(codes: list[int]) -> str:
    return load_paradigm("noise40", {"codes": codes}).spec


def board(subject: Subject, name: str, recipes: tuple[Recipe, ...], spec: str) -> Rows:
    session = Session(name, spec, 7, 8, 0.5, visit=2)
    recording, figures, curves = subject.recording(session), [], []
    for recipe in recipes:
        # Told nothing of the stimulus, TDCA has neither delays nor projection, as in the paper.
        own = replace(recording, stimulus=None) if recipe == "paper" else recording
        scored = by_window(own, subject.folds(session), recipe, _WINDOWS_S)
        figures += [accuracy(_name(name, s), recipe, each) for s, each in scored.items()]
        points = {window_s: 100 * each.accuracy for window_s, each in scored.items()}
        curves += curve(_ACCURACY, _BOARDS[name], recipe, points)
    return {"figures": figures, "curves": curves}


def preliminary(subject: Subject) -> Rows:
    recording, splits = subject.recording(_PRELIMINARY), subject.folds(_PRELIMINARY)
    figures = [accuracy(_MANY, r, by_window(recording, splits, r, [0.3])[0.3]) for r in RECIPES]
    rows = responses(recording, TrainSettings(), ("snr_spectra", "response_function"))
    if not isinstance(spectra := rows["snr_spectra"], str):
        totals = {row["bound"]: row["cumulative_bps"] for row in spectra}
        figures += [figure(_BOUNDS[bound], "paper", bps) for bound, bps in totals.items()]
    return rows | {"figures": figures}


def choose_codes(subject: Simulated, pool: list[int]) -> Rows:
    """The person's best 40 of the group's codes, each seen alone."""
    spec = load_paradigm(_ALONE, {"codes": pool}).spec
    recording = subject.recording(Session("pool", spec, 5, 1, _SHORT_S, visit=1))
    scored = by_window(recording, folds(recording.blocks), "paper", [_SHORT_S])[_SHORT_S]
    best = personal_codes(load_paradigm(spec), scored.scores[:, -1], scored.labels)
    return {"codes": [{"code": pool[target]} for target in best.targets]}


def online(subject: Simulated, spec: str) -> Rows:
    calibration = Session("online", spec, 8, 0, _ONLINE_S, visit=3)
    return spell_online(subject, _ONLINE, calibration, _ONLINE_S, keys=60)


def _annealed(tables: Tables, paradigm: str) -> list[int]:
    people = tables["response_function"].groupby("person", sort=False)["response_uv"]
    return _annealed_for(tuple(tuple(waveform) for _, waveform in people), paradigm)


@lru_cache(maxsize=2)
def _annealed_for(waveforms_uv: tuple[tuple[float, ...], ...], paradigm: str) -> list[int]:
    group = [
        ResponseFunction(np.arange(len(own)) / 250, ("",), own[None], own, np.ones(1), 1.0, 250.0)
        for own in np.array(waveforms_uv)
    ]
    found = anneal(load_paradigm(paradigm), group, _SHORT_S)
    return list(parse_spec(found.paradigm.spec)["codes"])


def _personal(tables: Tables, person: str) -> tuple[str]:
    """A recording brings its own codes."""
    if "codes" not in tables:
        return ("noise40",)
    table = tables["codes"]
    return (_keyboard(table[table["person"] == person]["code"].tolist()),)


def _random(_: Tables, person: str) -> tuple[str]:
    """Another draw for each person, as one draw may be lucky."""
    return (f"noise40:seed={person.split()[-1]}",)


_ONLY_PAPER = ("paper",)

PAPER = Paper(
    name="shi",
    title="Shi et al.: white noise",
    protocol="With 21 electrodes, each person first sees 160 random codes on one large flicker, "
    "six times. Their response functions choose 160 codes for the group, and each person's best 40 "
    "of those go on the keyboard. There TDCA is trained on 7 blocks and tested on 8 more. Online, "
    "60 keys are copied at 0.3 s.",
    people=5,
    electrodes=21,
    sessions=["sinusoids", "personal", _PRELIMINARY.name],
    results=[
        Result(_name("sinusoids"), 0.73),
        Result(_name("personal"), 0.83),
        Result(_MANY, 0.91),
        Result(_BOUNDS["upper"], 63, "bit/s"),
        Result(_BOUNDS["lower"], 25, "bit/s"),
        Result(_ONLINE, 366.05, "bits/min"),
    ],
    orderings=[
        Ordering("Personal codes over sinusoids", [_name("sinusoids"), _name("personal")]),
        Ordering("Annealed over random codes", [_name("random"), _name("annealed")]),
        Ordering("Personal codes over the group's", [_name("pool"), _name("personal")]),
        Ordering("Longer windows", [_name("personal", s) for s in _WINDOWS_S[:2]]),
    ],
    matching=Matching(Step(board, ("sinusoids", _ONLY_PAPER, "jfpm40")), 8.0, tolerance=0.015),
    stages=[
        [Step(board, ("sinusoids", ("default",), "jfpm40")), Step(preliminary)],
        [Step(choose_codes, given=lambda tables, _: (_annealed(tables, _ALONE),), live=True)],
        [
            Step(board, ("random", _ONLY_PAPER), _random, live=True),
            Step(
                board,
                ("annealed", _ONLY_PAPER),
                lambda tables, _: (_keyboard(_annealed(tables, "noise40")),),
                live=True,
            ),
            Step(
                board,
                ("pool", _ONLY_PAPER),
                lambda tables, _: (_keyboard(_annealed(tables, _ALONE)[:40]),),
                live=True,
            ),
            Step(board, ("personal", RECIPES), _personal),
        ],
        [Step(online, given=_personal, live=True)],
    ],
    if_high="The simulated cortex. This group has a typical person's weak harmonics, and so tells "
    "sinusoids apart badly in 0.1 s. The matched response is then too large for the codes.",
    plots=[
        Plot(
            "Accuracy against the window, as in the paper's figure 3.",
            [
                Panel(
                    _ACCURACY,
                    "Window (s)",
                    "Accuracy (%)",
                    {"sinusoids": {0.1: 73}, "personal codes": {0.1: 83}},
                )
            ],
        )
    ],
    pictures=from_report(signal.information, signal.response_function),
)
