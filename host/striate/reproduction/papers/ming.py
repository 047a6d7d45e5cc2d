"""Ming et al.: frequency, phase and space, for 40 to 200 targets."""

from collections.abc import Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np

from striate.analysis.errors import UnsupportedError
from striate.analysis.montages import with_channels
from striate.arrays import Ints
from striate.decoders import TrainSettings
from striate.decoders.settings import Recipe
from striate.electrodes import ELECTRODE_SETS
from striate.paradigms import Paradigm, load_paradigm
from striate.paradigms.fusion import BEST, CROSSES
from striate.recordings import Recording
from striate.report.responses import responses
from striate.report.sections import signal, space
from striate.report.tables import Rows, Tables
from striate.reproduction.choosing import Looks, best_dynamic, best_fixed
from striate.reproduction.measuring import RECIPES, accuracy, by_window, curve, figure, spell_online
from striate.reproduction.paper import Matching, Ordering, Panel, Paper, Plot, Result, Step
from striate.reproduction.plots import from_report
from striate.reproduction.subjects import (
    LABORATORY,
    LABORATORY_GROUNDS,
    Session,
    Simulated,
    Subject,
)
from striate.tailoring.personal import narrowed
from striate.tailoring.subsets import combinations_of_crosses

_SETS = {40: ("up",)} | BEST
_BETWEEN = (80, 120, 160)
_WINDOWS_S = (0.1, 0.2, 0.3, 0.4, 0.5)
_ONLINE_WINDOWS_S = (0.2, 0.3)
_OFFLINE = Session("offline", "fusion200", 17, 4, 0.5)
_MAPPED_BLOCKS = 6
_PUBLISHED_ROWS = {
    9: (21, 27, 28, 29, 31, 32, 33, 59, 63),
    21: (*range(17, 36), 59, 63),
    32: (*range(17, 36), *range(53, 66)),
}
"""Of each smaller set in the published files, whose channels have no names."""

_BY_ELECTRODES, _BY_TARGETS = "200 targets, by electrodes", "66 electrodes, by targets"
_PERSONAL, _ONLINE = "ITR with personal crosses", "Online ITR"
_GAIN, _CROSS = "Gain in ITR from the dynamic window", "Cross alone, 0.2 s"


def _name(targets: int, electrodes: int, window_s: float) -> str:
    return f"{targets} targets, {electrodes} electrodes, {window_s:g} s"


def _rate(targets: int, window: str) -> str:
    return f"ITR, {targets} targets, {window} window"


def _board(crosses: Sequence[str]) -> Paradigm:
    return load_paradigm("fusion200", {"crosses": list(crosses)})


def _targets(crosses: Sequence[str]) -> Ints:
    return np.flatnonzero(np.tile([name in crosses for name in CROSSES], 40))


def fewer_targets(subject: Subject, count: int, recipe: Recipe) -> Rows:
    """The paper's best crosses, with a decoder that is trained on them alone."""
    session, targets = _OFFLINE, _targets(_SETS[count])
    if count == 40:  # the matched figure is near 100%, and needs more trials to be told from it
        session = replace(session, test_blocks=15, targets=tuple(targets.tolist()))
    recording = subject.recording(session)
    own = np.isin(recording.labels, targets)
    splits = [(training[own], tested[own]) for training, tested in subject.folds(session)]
    scored = by_window(narrowed(recording, targets, _board(_SETS[count])), splits, recipe, [0.2])
    return {"figures": [accuracy(_name(count, 66, 0.2), recipe, scored[0.2])]}


def fewer_electrodes(subject: Subject, count: int, recipe: Recipe) -> Rows:
    recording = _with_set(subject.recording(_OFFLINE), count)
    scored = by_window(
        recording,
        subject.folds(_OFFLINE),
        recipe,
        (0.1, 0.3, 0.5) if recipe == "paper" else (0.1, 0.5),
    )
    points = {window_s: 100 * each.accuracy for window_s, each in scored.items()}
    return {
        "figures": [accuracy(_name(200, count, s), recipe, each) for s, each in scored.items()],
        "curves": curve(_BY_ELECTRODES, f"{count} electrodes", recipe, points),
    }


def whole_board(subject: Subject, recipe: Recipe) -> Rows:
    """Every window. Smaller boards are judged by the whole one's scores, as `tailor` does."""
    scored = by_window(subject.recording(_OFFLINE), subject.folds(_OFFLINE), recipe, _WINDOWS_S)
    looks = Looks.of(scored)
    figures = [accuracy(_name(200, 66, s), recipe, each) for s, each in scored.items()]
    points = {window_s: 100 * each.accuracy for window_s, each in scored.items()}
    curves, gains = curve(_BY_ELECTRODES, "66 electrodes", recipe, points), []
    for count, crosses in _SETS.items():
        own = looks.among(_targets(crosses))
        fixed, dynamic = best_fixed([own]), best_dynamic(own, paper=recipe == "paper")
        figures += [figure(_rate(count, "fixed"), recipe, fixed)]
        figures += [figure(_rate(count, "dynamic"), recipe, dynamic)]
        if recipe == "default" and count in _BETWEEN:  # it has no filters to suit to the targets
            right = own.right[:, _WINDOWS_S.index(0.2)]
            figures += [figure(_name(count, 66, 0.2), recipe, float(right.mean()), len(right))]
        gains.append(dynamic / fixed - 1 if fixed else 0.0)
        points = dict(zip(_WINDOWS_S, own.rates, strict=True))
        curves += curve(_BY_TARGETS, f"{count} targets", recipe, points)
    on_flicker = looks.scores[:, 1].reshape(len(looks.labels), 40, -1)
    crosses_seen = on_flicker[np.arange(len(on_flicker)), looks.labels // 5].argmax(axis=1)
    boards = {
        tuple(subset.options["crosses"]): looks.among(subset.targets)
        for subset in combinations_of_crosses(_board(_SETS[200]))
    }
    figures += [
        figure(_GAIN, recipe, fmean(gains)),
        figure(_PERSONAL, recipe, best_fixed(list(boards.values()))),
        figure(_CROSS, recipe, float(np.mean(crosses_seen == looks.labels % 5)), len(on_flicker)),
    ]
    combinations = [
        {"recipe": recipe, "crosses": " ".join(crosses), "window_s": window_s, "itr_bpm": rate}
        for crosses, board in boards.items()
        for window_s, rate in zip(_WINDOWS_S, board.rates, strict=True)
    ]
    return {"figures": figures, "curves": curves, "combinations": combinations}


def maps(subject: Subject) -> Rows:
    recording = subject.recording(_OFFLINE)
    some = recording.select(recording.blocks < recording.blocks.min() + _MAPPED_BLOCKS)
    return responses(some, TrainSettings(), ("topography", "spectra", "complex_spectra"))


def online(subject: Simulated, crosses: str, window_s: float) -> Rows:
    """A new calibration on the person's own board, as in the paper."""
    calibration = Session("online", _board(crosses.split()).spec, 18, 0, window_s, visit=1)
    return spell_online(subject, _ONLINE, calibration, window_s, keys=60)


def _personal_board(tables: Tables, person: str) -> tuple[str, float]:
    table = tables["combinations"]
    allowed = table["window_s"].isin(_ONLINE_WINDOWS_S) & (table["recipe"] == "paper")
    best = table.loc[table[allowed & (table["person"] == person)]["itr_bpm"].idxmax()]
    return str(best["crosses"]), float(best["window_s"])


def _with_set(recording: Recording, count: int) -> Recording:
    names = ELECTRODE_SETS[count]
    if recording.channels == tuple(map(str, range(1, 67))):
        names = tuple(recording.channels[row] for row in _PUBLISHED_ROWS[count])
    if not set(names) <= set(recording.channels):
        raise UnsupportedError(f"the recording lacks some of the set of {count} electrodes")
    return with_channels(recording, names)


_AT_SHORT = {9: 29.71, 21: 43.13, 32: 48.54, 66: 53.82}
_AT_LONG = {9: 70.81, 21: 81.37, 32: 84.27, 66: 87.04}
_AT_BEST = {40: 97.58, 80: 92.59, 120: 86.38, 160: 82.26, 200: 73.40}
_PEAKS = {40: (0.2, 432.27), 80: (0.2, 470.64), 120: (0.2, 465.06), 160: (0.2, 461.69)}
_PEAKS[200] = 0.3, 416.22

PAPER = Paper(
    name="ming",
    title="Ming et al.: 200 targets",
    protocol="TDCA on 66 electrodes is trained on 17 blocks and tested on 4 more (15 for 40 "
    "targets). Online, each person calibrates 18 blocks on their best crosses, and copies 60 keys.",
    people=3,
    electrodes=66,
    sessions=[_OFFLINE.name],
    results=[
        *(Result(_name(count, 66, 0.2), share / 100) for count, share in _AT_BEST.items()),
        *(Result(_name(200, count, 0.5), share / 100) for count, share in _AT_LONG.items()),
        *(Result(_name(200, count, 0.1), share / 100) for count, share in _AT_SHORT.items()),
        Result(_CROSS, 0.7447),
        Result(_rate(80, "fixed"), 470.64, "bits/min"),
        Result(_rate(80, "dynamic"), 507.59, "bits/min"),
        Result(_rate(200, "fixed"), 416.22, "bits/min"),
        Result(_rate(200, "dynamic"), 456.72, "bits/min"),
        Result(_GAIN, 0.08, "gain"),
        Result(_PERSONAL, 484.76, "bits/min"),
        Result(_ONLINE, 472.72, "bits/min"),
    ],
    orderings=[
        Ordering("More electrodes, at 0.5 s", [_name(200, count, 0.5) for count in _AT_LONG]),
        Ordering("More electrodes, at 0.1 s", [_name(200, count, 0.1) for count in _AT_SHORT]),
        Ordering("Longer windows", [_name(200, 66, window_s) for window_s in _WINDOWS_S]),
        Ordering("Fewer targets", [_name(count, 66, 0.2) for count in reversed(_SETS)]),
        Ordering(
            "The dynamic window, 80 targets", [_rate(80, "fixed"), _rate(80, "dynamic")], "bits/min"
        ),
        Ordering(
            "The dynamic window, 200 targets",
            [_rate(200, "fixed"), _rate(200, "dynamic")],
            "bits/min",
        ),
        Ordering("Personal crosses over all five", [_rate(200, "fixed"), _PERSONAL], "bits/min"),
        Ordering("Personal crosses over down and up", [_rate(80, "fixed"), _PERSONAL], "bits/min"),
    ],
    matching=Matching(Step(fewer_targets, (40, "paper")), response=1.46, tolerance=0.005),
    stages=[
        [
            Step(fewer_targets, (40, "default")),
            *(Step(fewer_targets, (count, "paper")) for count in _BETWEEN),
            *(Step(fewer_electrodes, (count, r)) for count in _PUBLISHED_ROWS for r in RECIPES),
            *(Step(whole_board, (recipe,)) for recipe in RECIPES),
            Step(maps),
        ],
        [Step(online, given=_personal_board, live=True)],
    ],
    plots=[
        Plot(
            "Accuracy and actual ITR against the window, as in the paper's figure 2.",
            [
                Panel(
                    _BY_ELECTRODES,
                    "Window (s)",
                    "Accuracy (%)",
                    {f"{n} electrodes": {0.1: _AT_SHORT[n], 0.5: _AT_LONG[n]} for n in _AT_LONG},
                ),
                Panel(
                    _BY_TARGETS,
                    "Window (s)",
                    "ITR (bits/min)",
                    {f"{count} targets": dict([peak]) for count, peak in _PEAKS.items()},
                ),
            ],
        )
    ],
    pictures=from_report(space.topography, signal.spectra),
    traits=LABORATORY,
    grounds=LABORATORY_GROUNDS,
    refresh_hz=240.0,
)
