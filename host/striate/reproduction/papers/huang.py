"""Huang et al.: a cursor that follows the gaze."""

import msgspec
import numpy as np

from striate.decoders.scoring import score_trials
from striate.decoders.settings import Recipe
from striate.paradigms.tracking import STAGE_TWO, TARGET_RADIUS_PX
from striate.report import charts
from striate.report.page import Picture
from striate.report.tables import Rows, Tables
from striate.reproduction.measuring import RECIPES, figure, figures_of, live
from striate.reproduction.paper import Matching, Ordering, Paper, Result, Step, Unit
from striate.reproduction.subjects import (
    LABORATORY,
    LABORATORY_GROUNDS,
    Session,
    Simulated,
    Subject,
)
from striate.tracking.calibrating import train_tracking
from striate.tracking.cursor import Cursor
from striate.tracking.paper import project
from striate.tracking.plots import reaches_figure
from striate.tracking.results import Reach, summarise
from striate.tracking.tasks import run_task, task_targets
from striate.tracking.waiting import WaitingCursor
from striate_native.tracker import SECTORS

_CALIBRATION = Session("calibration", "tracking:recipe=paper", 6, 3)
_FIXED, _RANDOM, _ONLINE = "Fixed task", "Random task", "Online, fixed task"
_RANDOM_CAUSE = (
    "Perhaps the formula. The paper gives log2(D/S + 1), as used here, but the authors' program "
    "has log2(D/S + 1/2), which is much lower for near targets."
)
_TASKS = {_FIXED: ("fixed", 32), _RANDOM: ("random", 12), _ONLINE: ("fixed", 8)}
_ERRORS = {"angular_error_deg": "Angular error", "vector_error": "Vector error"}
_UNITS: tuple[Unit, ...] = ("degrees", "ratio")
_TOO_WEAK = (
    "The group. A simulated person who aims well reaches a higher Fitts ITR than any of the "
    "paper's did, and that ITR leaves out failed trials. The group that matches it therefore "
    "includes people who aim far worse than the paper's."
)


def _error(key: str, trained: bool) -> str:
    return f"{_ERRORS[key]}, {'trained' if trained else 'untrained'} map"


def task(subject: Simulated, name: str, recipe: Recipe) -> Rows:
    """Both recipes have the paper's flicker and calibration.

    As in the authors' program, it is the cursor's centre that has to reach the target.
    """
    ((training, _),) = subject.folds(_CALIBRATION)
    model = train_tracking(subject.recording(_CALIBRATION).select(training), recipe)
    kind, trials = _TASKS[name]
    with live(subject, real_time=name == _ONLINE) as loop:
        loop.edge.upload(model, loop.display.refresh_hz)
        targets = task_targets(kind, subject.seed, subject.count(trials))
        cursor = (WaitingCursor if recipe == "paper" else Cursor)(loop, model)
        reaches = list(run_task(cursor, kind, targets, contact_px=TARGET_RADIUS_PX))
    found = summarise(reaches)
    figures = [
        figure(f"{name}: Fitts ITR", recipe, found["fitts_bps"]),
        figure(f"{name}: success", recipe, found["success_rate"], len(reaches)),
    ]
    if "time_to_target_s" in found:
        figures += [figure(f"{name}: seconds to a target", recipe, found["time_to_target_s"])]
    if name == _FIXED and recipe == "default":
        figures += [
            figure(_error(key, True), recipe, found[key]) for key in _ERRORS if key in found
        ]
    shown = reaches if recipe == "paper" and name != _ONLINE else []
    paths = [{"reach": msgspec.json.encode(reach).decode()} for reach in shown]
    return {"figures": figures, "reaches": paths}


def first_steps(subject: Subject) -> Rows:
    """The errors of one second's step, on held-out trials at the fixed task's places."""
    recording, steps = subject.recording(_CALIBRATION), []
    for training, tested in subject.folds(_CALIBRATION):
        model = train_tracking(recording.select(training), "paper")
        scored = score_trials(model, recording.select(tested & (recording.labels >= SECTORS)))
        for label, scores in zip(scored.labels, scored.scores[:, -1], strict=True):
            if np.isfinite(scores).all():
                aims = project(scores, model.arrays["projection.map"]), project(scores)
                (x, y), (u, v) = np.array(aims).tolist()
                target = STAGE_TWO[label - SECTORS]
                steps.append(Reach("fixed", target, ((0, 0),), 1.0, False, (x, y), (u, v)))
    found = summarise(steps)
    return {
        "figures": [
            figure(_error(key, not prefix), "paper", found[prefix + key])
            for key in _ERRORS
            for prefix in ("", "untrained_")
        ]
    }


def _paths(tables: Tables) -> list[Picture]:
    if "reaches" not in tables:
        return []
    ranked = figures_of(tables, f"{_FIXED}: Fitts ITR")["value"].sort_values().index
    own = tables["reaches"][tables["reaches"]["person"] == ranked[len(ranked) // 2]]
    reaches = [msgspec.json.decode(text, type=Reach) for text in own["reach"]]
    caption = "The middle person with the paper's recipe, as in its figure 4. Misses are dashed."
    return [charts.picture(reaches_figure(reaches), caption)]


PAPER = Paper(
    name="huang",
    title="Huang et al.: tracking",
    protocol="With 21 electrodes, each person calibrates 6 blocks of both stages, and does 32 "
    "fixed and 12 random targets on the virtual clock. The maps' errors are of 96 more trials. "
    "Online, 8 fixed targets follow. The default decoder has the paper's flicker too.",
    people=3,
    electrodes=21,
    sessions=[_CALIBRATION.name],
    results=[
        Result(f"{_FIXED}: Fitts ITR", 0.55, "bit/s"),
        Result(f"{_FIXED}: success", 0.926),
        Result(f"{_RANDOM}: Fitts ITR", 0.37, "bit/s", _RANDOM_CAUSE),
        Result(f"{_RANDOM}: success", 0.848),
        Result(_error("angular_error_deg", True), 19.1, "degrees"),
        Result(_error("angular_error_deg", False), 21.7, "degrees"),
        Result(_error("vector_error", True), 0.51, "ratio"),
        Result(_error("vector_error", False), 0.75, "ratio"),
        Result(f"{_ONLINE}: Fitts ITR", 0.55, "bit/s"),
    ],
    orderings=[
        Ordering(
            f"Less {_ERRORS[key].lower()} with the trained map",
            [_error(key, True), _error(key, False)],
            unit,
        )
        for key, unit in zip(_ERRORS, _UNITS, strict=True)
    ],
    matching=Matching(Step(task, (_FIXED, "paper"), live=True), response=1.01, tolerance=0.025),
    stages=[
        [
            Step(first_steps),
            Step(task, (_FIXED, "default"), live=True),
            *(Step(task, (_RANDOM, recipe), live=True) for recipe in RECIPES),
        ],
        [Step(task, (_ONLINE, recipe), live=True) for recipe in RECIPES],
    ],
    if_low=_TOO_WEAK,
    if_high=_TOO_WEAK,
    pictures=_paths,
    # The S-shaped response was fitted around mid grey, which these codes never pass.
    traits=LABORATORY | {"steepness": 1.0},
    grounds=LABORATORY_GROUNDS,
)
