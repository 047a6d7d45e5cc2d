"""How well one person's trials are decoded under one condition, as rows."""

from collections import Counter
from itertools import combinations
from typing import Any

import numpy as np

from striate.analysis.montages import Montage, with_channels
from striate.arrays import Ints
from striate.decoders import TrainingError, TrainSettings, dsgat
from striate.decoders.likelihood.sharing import SharedFits
from striate.evaluation import Scored
from striate.evaluation.held_out import decisions
from striate.metrics import GAZE_SHIFT_S, itr_bpm
from striate.paradigms import load_paradigm
from striate.paradigms.fusion import CROSSES
from striate.recordings.export import target_names
from striate.recordings.recording import NO_TARGET, Recording
from striate.report.tables import Rows
from striate.stimulus import Sinusoids
from striate.tailoring.subsets import accuracies

NO_ANSWER = "(no answer)"
_MOSAIC = {"vote": "vote", "logistic": "logistic", "no_embedding": "no embedding", "dsgat": "DSGAT"}
_FITS = SharedFits()
"""For all the conditions that this process is given."""


def decoding(
    recording: Recording, settings: TrainSettings, montage: Montage | None, train_blocks: int | None
) -> Rows:
    """Leave one block out, under one condition."""
    try:
        few = with_channels(recording, montage or recording.channels)
        scored = decisions(few, settings, train_blocks, _FITS)
    except TrainingError as error:
        return {"decoding": str(error)}
    names = dict(enumerate(target_names(recording))) | {NO_TARGET: NO_ANSWER}
    pairs = sorted(
        Counter(zip(scored.labels.tolist(), scored.decisions.tolist(), strict=True)).items()
    )
    figures = _rates(scored.targets, scored.accuracy, scored.mean_window_s)
    facts = {
        "mean_window_s": scored.mean_window_s,
        "answered": scored.answered,
        "trials": scored.trials,
        "decoder": scored.decoder,
    }
    return {
        "decoding": [figures | facts],
        "confusion": [
            {"target": names[k], "decision": names[d], "trials": n} for (k, d), n in pairs
        ],
        "notes": [{"note": note} for note in scored.notes],
        **_places(recording, scored),
    }


def mosaic_decoders(recording: Recording, settings: TrainSettings) -> Rows:
    """DSGAT beside its baselines (Liu et al.)."""
    if not dsgat.suits(recording, settings):
        return {"mosaic": "it needs a recording of mosaic112, and a window that suits DSGAT"}
    try:
        series = dsgat.score_series(recording, settings)
        found = dsgat.compare(series.scores, series.data.labels, series.graph)
    except TrainingError as error:
        return {"mosaic": str(error)}
    return {"mosaic": [{"decoder": _MOSAIC[name], "accuracy": found[name]} for name in _MOSAIC]}


def _rates(targets: int, accuracy: float, window_s: float) -> dict[str, Any]:
    return {
        "targets": targets,
        "accuracy": accuracy,
        "actual_itr_bpm": itr_bpm(targets, accuracy, window_s + GAZE_SHIFT_S),
        "theoretical_itr_bpm": itr_bpm(targets, accuracy, window_s),
    }


def _places(recording: Recording, scored: Scored) -> Rows:
    """For boards with several targets on one flicker."""
    stimulus = recording.stimulus
    if not isinstance(stimulus, Sinusoids) or stimulus.places is None:
        return dict.fromkeys(
            ("crosses", "combinations"), "it needs several targets on each flicker"
        )
    places, names = stimulus.places, place_names(recording)
    phases_rad = 0 * places if stimulus.phases_rad is None else stimulus.phases_rad
    flickers = np.unique([stimulus.frequencies_hz, phases_rad], axis=1, return_inverse=True)[
        1
    ].ravel()

    def right(groups: Ints) -> float:
        same = groups[scored.decisions] == groups[scored.labels]
        return float(np.mean(same & (scored.decisions != NO_TARGET)))

    shown = np.unique(places).tolist()
    sets = [kept for size in range(len(shown)) for kept in combinations(shown, size + 1)]
    members = np.array([np.isin(places, kept) for kept in sets])
    shares = accuracies(scored.scores[:, -1], scored.labels, members).tolist()
    return {
        "crosses": [
            {"what": "flicker only", "accuracy": right(flickers)},
            {"what": "cross only", "accuracy": right(places)},
            {"what": "both", "accuracy": scored.accuracy},
        ],
        "combinations": [
            {"crosses": " + ".join(names[place] for place in kept)}
            | _rates(int(own.sum()), share, scored.mean_window_s)
            for kept, own, share in zip(sets, members, shares, strict=True)
        ],
    }


def place_names(recording: Recording) -> dict[int, str]:
    stimulus = recording.stimulus
    if not isinstance(stimulus, Sinusoids) or stimulus.places is None:
        return {0: ""}
    if recording.paradigm and load_paradigm(recording.paradigm).crosses:
        return dict(enumerate(CROSSES))
    return {place: f"place {place + 1}" for place in stimulus.places.tolist()}
