"""Liu et al.: 112 targets on a mosaic of 40 frequencies."""

import numpy as np

from striate.decoders import TrainSettings, dsgat
from striate.decoders.settings import Recipe
from striate.report.tables import Rows
from striate.reproduction.measuring import curve, figure
from striate.reproduction.paper import Matching, Ordering, Panel, Paper, Plot, Result, Step
from striate.reproduction.subjects import Session, Subject

_METHODS = {
    "vote": "vote",
    "logistic": "logistic regression",
    "no_embedding": "DSGAT without the embedding",
    "dsgat": "DSGAT",
}
_ACCURACIES = {
    "non-adjacent": (72.10, 80.51, 87.67, 91.38),
    "aligned": (69.25, 80.43, 86.60, 89.16),
    "staggered": (64.06, 76.32, 84.44, 87.90),
}
_BLOCK = "The block alone, by FBCCA"
_STEP_S = 0.2


def _name(layout: str, method: str) -> str:
    return f"{layout.capitalize()}, {_METHODS[method]}"


def layout(subject: Subject, name: str, recipe: Recipe) -> Rows:
    recording = subject.recording(Session(name, f"mosaic112:layout={name}", 2))
    series = dsgat.score_series(recording, TrainSettings(recipe=recipe))
    labels, steps = series.data.labels, series.scores.shape[2]
    found = dsgat.compare(series.scores, labels, series.graph)
    right = series.scores.argmax(axis=1) == series.graph.block_of_target[labels, None]
    windows_s = series.data.window / series.data.rate_hz - _STEP_S * np.arange(steps)[::-1]
    points = dict(zip(windows_s.round(1).tolist(), 100 * right.mean(axis=0), strict=True))
    return {
        "figures": [figure(_name(name, m), recipe, found[m], len(labels)) for m in _METHODS],
        "curves": curve(_BLOCK, name, recipe, points),
    }


PAPER = Paper(
    name="liu",
    title="Liu et al.: the mosaic",
    protocol="With 12 electrodes, each person does 224 trials of 6.5 s on each layout, and the "
    "four methods are compared in five folds. Striate's default is DSGAT too, on causal bands.",
    people=3,
    electrodes=12,
    sessions=list(_ACCURACIES),
    results=[
        Result(_name(name, method), share / 100)
        for name, shares in _ACCURACIES.items()
        for method, share in zip(_METHODS, shares, strict=True)
    ],
    orderings=[
        Ordering(
            "Non-adjacent over aligned",
            [_name(n, "dsgat") for n in ("aligned", "non-adjacent")],
            if_broken="The stimulus. The paper's order is only in a figure, and its 2 points were "
            "not significant. Ours puts strong and weak frequencies side by side, which weights "
            "that all blocks share cannot allow for.",
        ),
        *(
            Ordering(f"DSGAT over {words}", [_name("non-adjacent", m) for m in (method, "dsgat")])
            for method, words in list(_METHODS.items())[:-1]
        ),
    ],
    matching=Matching(Step(layout, ("non-adjacent", "paper")), response=2.5, tolerance=0.01),
    stages=[
        [Step(layout, ("non-adjacent", "default")), Step(layout, ("aligned", "paper"))],
        [Step(layout, ("staggered", "paper"))],
    ],
    if_low="The simulated attention. It always lies on one point of the L, and the right block "
    "always leads, so a network has little to add. The paper's gained most for people whose block "
    "was often mistaken.",
    if_high="The simulated attention. The paper expected the staggered layout's fewer neighbours "
    "to help, as they do here, and thinks that it confused its people. Ours are never confused.",
    plots=[
        Plot(
            "How soon the block is found, as in the paper's figure 8.",
            [Panel(_BLOCK, "Window (s)", "Accuracy (%)")],
        )
    ],
)
