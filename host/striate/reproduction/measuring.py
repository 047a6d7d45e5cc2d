"""What the papers' steps share: held-out scores, spelling through an edge, and their rows."""

from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
import pandas as pd

from striate.decoders import TrainSettings, train
from striate.decoders.folds import Fold, cross_validate
from striate.decoders.likelihood.sharing import SharedFits
from striate.decoders.scoring import Scored
from striate.decoders.settings import Recipe
from striate.decoders.training import train_sharing
from striate.paradigms import load_paradigm
from striate.recordings import Recording
from striate.report.tables import Rows, Tables
from striate.reproduction.subjects import Session, Simulated
from striate.session.frame_loop import FrameLoop
from striate.session.opening import open_loop
from striate.session.spelling import spell
from striate.simulation.person import SimulatedPerson

Row = dict[str, Any]
RECIPES: tuple[Recipe, ...] = ("paper", "default")

_LIVE_VISIT = 9
_PATIENCE_S = 60.0


def figure(result: str, recipe: Recipe, value: float, trials: int = 0) -> Row:
    """A row of the table "figures". Accuracies need their `trials`."""
    return {"result": result, "recipe": recipe, "value": value, "trials": trials}


def accuracy(result: str, recipe: Recipe, scored: Scored) -> Row:
    return figure(result, recipe, scored.accuracy, scored.trials)


def curve(panel: str, series: str, recipe: Recipe, points: Mapping[float, float]) -> list[Row]:
    """Rows of the table "curves"."""
    names = {"panel": panel, "series": series, "recipe": recipe}
    return [names | {"x": x, "y": y} for x, y in points.items()]


def figures_of(tables: Tables, result: str, recipe: Recipe = "paper") -> pd.DataFrame:
    """A row for each person who has this figure, indexed by their name."""
    table = tables["figures"]
    return table[(table["result"] == result) & (table["recipe"] == recipe)].set_index("person")


def by_window(
    recording: Recording, splits: list[Fold], recipe: Recipe, windows_s: Sequence[float]
) -> dict[float, Scored]:
    """The tested trials, scored by a decoder that was trained for each window."""
    shared = SharedFits()

    def at(window_s: float) -> Scored:
        settings = TrainSettings(recipe=recipe, window_s=window_s)
        return cross_validate(recording, lambda own: train_sharing(own, settings, shared), splits)

    return {window_s: at(window_s) for window_s in windows_s}


def live(subject: Simulated, real_time: bool) -> AbstractContextManager[FrameLoop]:
    """In `real_time` the edge is a process of its own; otherwise it runs on a virtual clock."""
    virtual = subject.quick or not real_time
    return open_loop(SimulatedPerson(subject.participant(_LIVE_VISIT), virtual, subject.refresh_hz))


def spell_online(
    subject: Simulated,
    result: str,
    calibration: Session,
    window_s: float,
    keys: int,
    real_time: bool = True,
    recipes: Sequence[Recipe] = RECIPES,
) -> Rows:
    """Both recipes copy the same cued keys after one calibration, and all the time counts.

    The paper's has its fixed window. The default decoder answers when it is sure, and at twice
    that window at the latest.
    """
    recording, board = subject.recording(calibration), load_paradigm(calibration.spec)
    order = np.random.default_rng(subject.seed).permutation(len(board.targets))
    cued, figures = np.resize(order, subject.count(keys)).tolist(), []
    published = TrainSettings(recipe="paper", window_s=window_s)
    own = TrainSettings(window_s=2 * window_s, stopping="dynamic")
    for settings in (published if recipe == "paper" else own for recipe in recipes):
        model = train(recording, settings)
        with live(subject, real_time) as loop:
            loop.patience_s = _PATIENCE_S
            spelt = spell(loop, loop.view(board), model, cued)
        figures += [
            figure(result, settings.recipe, spelt.itr_bpm or 0.0),
            figure(f"{result}: accuracy", settings.recipe, spelt.accuracy or 0.0, len(cued)),
            figure(f"{result}: unanswered trials", settings.recipe, spelt.unanswered),
        ]
    return {"figures": figures}
