"""Sun et al.: 30 small code-modulated targets, calibrated on one."""

from striate.analysis.montages import with_channels
from striate.decoders import TrainSettings
from striate.decoders.cycles import MOST_CYCLES
from striate.decoders.likelihood.sharing import SharedFits
from striate.decoders.scoring import Scored, score_trials
from striate.decoders.settings import Recipe
from striate.decoders.training import train_sharing
from striate.electrodes import ELECTRODE_SETS
from striate.paradigms.cvep import M_SEQUENCE
from striate.recordings import Recording
from striate.report.responses import responses
from striate.report.sections import space
from striate.report.tables import Rows, Tables
from striate.reproduction.measuring import (
    RECIPES,
    accuracy,
    curve,
    figure,
    figures_of,
    spell_online,
)
from striate.reproduction.paper import Matching, Ordering, Panel, Paper, Plot, Result, Step
from striate.reproduction.plots import from_report
from striate.reproduction.subjects import (
    LABORATORY,
    LABORATORY_GROUNDS,
    Session,
    Simulated,
    Subject,
)

_CYCLE_S = len(M_SEQUENCE) / 60
_ACCURACIES = {3.0: 91.46, 2.0: 90.56, 1.0: 80.14, 0.5: 48.06}
_ONLINE_RATES = {3.0: 266.40, 2.0: 258.39, 1.0: 221.73, 0.5: 126.48}
_PEAK_RATES: dict[float, dict[float, float]] = {
    3.0: {1: 244.88},
    2.0: {1: 240.30},
    1.0: {1: 200.47},
    0.5: {2: 117.60},
}
_ACCURACY, _RATE = "Accuracy, by size", "ITR, by size"


def _name(size_deg: float, cycles: int = 1, electrodes: int = 66) -> str:
    length = "one cycle" if cycles == 1 else f"{cycles} cycles"
    return f"{size_deg:g}°, {length}" + f", {electrodes} electrodes" * (electrodes < 66)


def _online(size_deg: float) -> str:
    return f"Online ITR, {size_deg:g}°" + ", virtual clock" * (size_deg != 3)


def _training(size_deg: float) -> Session:
    return Session(f"train-{size_deg:g}", f"cvep30:size_deg={size_deg}", 10)


def _test(size_deg: float, cycles: int = MOST_CYCLES, blocks: int = 3) -> Session:
    spec, every = _training(size_deg).spec, tuple(range(30))
    return Session(f"test-{size_deg:g}", spec, 0, blocks, cycles * _CYCLE_S, every, visit=1)


def _scored(
    training: Recording, test: Recording, recipe: Recipe, cycles: int, shared: SharedFits
) -> Scored:
    settings = TrainSettings(recipe=recipe, window_s=cycles * _CYCLE_S)
    return score_trials(train_sharing(training, settings, shared), test)


def one_cycle(subject: Subject, size_deg: float, recipes: tuple[Recipe, ...]) -> Rows:
    """With all electrodes and with nine, on more trials than the longer windows have."""
    sessions = _training(size_deg), _test(size_deg, cycles=1, blocks=10)
    whole = [subject.recording(session) for session in sessions]
    sets = {66: whole}
    if set(nine := ELECTRODE_SETS[9]) < set(whole[0].channels):
        sets[9] = [with_channels(recording, nine) for recording in whole]
    return {
        "figures": [
            accuracy(_name(size_deg, 1, count), r, _scored(training, test, r, 1, SharedFits()))
            for count, (training, test) in sets.items()
            for r in recipes
        ]
    }


def more_cycles(subject: Subject, size_deg: float) -> Rows:
    training, test = subject.recording(_training(size_deg)), subject.recording(_test(size_deg))
    most = min(MOST_CYCLES, round(test.duration_s / _CYCLE_S))
    scored = {n: _scored(training, test, "paper", n, SharedFits()) for n in range(1, most + 1)}
    series = f"{size_deg:g}°"
    return {
        "figures": [
            *(accuracy(_name(size_deg, n), "paper", scored[n]) for n in scored if n > 1),
            figure(
                f"Cycles chosen, {series}", "paper", max(scored, key=lambda n: scored[n].itr_bpm)
            ),
        ],
        "curves": [
            *curve(_ACCURACY, series, "paper", {n: 100 * s.accuracy for n, s in scored.items()}),
            *curve(_RATE, series, "paper", {n: s.itr_bpm for n, s in scored.items()}),
        ],
    }


def patterns(subject: Subject) -> Rows:
    return responses(subject.recording(_training(3)), TrainSettings(), ["patterns"])


def online(subject: Simulated, size_deg: float, cycles: int) -> Rows:
    calibration, window_s = _training(size_deg), cycles * _CYCLE_S
    if size_deg == 3:
        return spell_online(subject, _online(size_deg), calibration, window_s, 45)
    return spell_online(subject, _online(size_deg), calibration, window_s, 30, False, ["paper"])


def _online_step(size_deg: float) -> Step:
    def cycles(tables: Tables, person: str) -> tuple[int]:
        return (int(figures_of(tables, f"Cycles chosen, {size_deg:g}°")["value"][person]),)

    return Step(online, (size_deg,), cycles, live=True)


PAPER = Paper(
    name="sun",
    title="Sun et al.: small targets",
    protocol="TDCA on 66 electrodes is trained on 10 blocks of one target, and tested on all 30: "
    "300 trials of one cycle, and 90 of seven. Online, each person copies 45 keys at 3° and 30 "
    "at the other sizes, with the cycles that gave their best ITR.",
    people=3,
    electrodes=66,
    sessions=[session(size).name for size in _ACCURACIES for session in (_training, _test)],
    results=[
        *(Result(_name(size_deg), share / 100) for size_deg, share in _ACCURACIES.items()),
        *(Result(_online(size_deg), rate, "bits/min") for size_deg, rate in _ONLINE_RATES.items()),
    ],
    orderings=[
        Ordering("Larger cells, up to 2°", [_name(size_deg) for size_deg in (0.5, 1, 2)]),
        Ordering("More electrodes, at 1°", [_name(1, electrodes=9), _name(1)]),
        Ordering("More electrodes, at 3°", [_name(3, electrodes=9), _name(3)]),
        Ordering("Longer windows, at 1°", [_name(1, cycles) for cycles in (1, 2, 7)]),
    ],
    matching=Matching(Step(one_cycle, (3.0, ("paper",))), response=0.55, tolerance=0.015),
    stages=[
        [
            Step(one_cycle, (3.0, ("default",))),
            Step(patterns),
            *(Step(one_cycle, (size_deg, RECIPES)) for size_deg in (2.0, 1.0, 0.5)),
            *(Step(more_cycles, (size_deg,)) for size_deg in _ACCURACIES),
        ],
        [_online_step(size_deg) for size_deg in (0.5, 1.0, 2.0)],
        [_online_step(3.0)],
    ],
    if_low="The simulated cortex. Matching puts all the errors at 3° down to noise, in which the "
    "smaller cells' responses then sink. The paper's people did as well at 2°, so their errors had "
    "other causes. A steadier gaze does not help.",
    plots=[
        Plot(
            "Accuracy and actual ITR against the window, as in the paper's figure 6.",
            [
                Panel(
                    _ACCURACY,
                    "Cycles of 0.52 s",
                    "Accuracy (%)",
                    {f"{size_deg:g}°": {1: share} for size_deg, share in _ACCURACIES.items()},
                ),
                Panel(
                    _RATE,
                    "Cycles of 0.52 s",
                    "ITR (bits/min)",
                    {f"{size_deg:g}°": peak for size_deg, peak in _PEAK_RATES.items()},
                ),
            ],
        )
    ],
    pictures=from_report(space.patterns),
    traits=LABORATORY | {"field_width": 0.8, "fixation_error_deg": 0.08},
    grounds=f"{LABORATORY_GROUNDS} Their receptive field and their gaze were fitted to the "
    "amplitudes that the paper gives for one person at the four sizes.",
)
