"""From a mosaic's calibration to FBCCA's score series, and from those to a model."""

from dataclasses import dataclass

import numpy as np

from striate.arrays import Floats
from striate.decoders import fbcca
from striate.decoders.calibration import TrainingSet, prepare
from striate.decoders.dsgat import network
from striate.decoders.dsgat.graph import CORNERS, Graph
from striate.decoders.references import references
from striate.decoders.scoring import score_trials
from striate.decoders.settings import TrainingError, TrainSettings
from striate.paradigms import Paradigm, load_paradigm
from striate.recordings.recording import Recording
from striate.stimulus import Sinusoids
from striate_native import Dsgat, assemble
from striate_native.stages import Array
from striate_protocol.model import Model

LEAST_WINDOW_S = 1.0

_STEP_S = 0.2
_MOST_STEPS = 50
_LEAST_TRIALS_A_CORNER = 5


@dataclass(frozen=True, eq=False)
class Series:
    """What the network learns from, as the engine computes it."""

    data: TrainingSet
    graph: Graph
    scores: Floats
    """(trials, blocks, steps)"""


def fit(recording: Recording, settings: TrainSettings) -> Model:
    """The confidence is the answer's probability. Not every target need have been calibrated."""
    series = score_series(recording, settings)
    data, graph = series.data, series.graph
    fewest = np.bincount(graph.corner_of_target[data.labels], minlength=CORNERS).min()
    if fewest < _LEAST_TRIALS_A_CORNER:
        raise TrainingError(
            f"one corner of the blocks has only {fewest} trials, and DSGAT needs "
            f"{_LEAST_TRIALS_A_CORNER} of each: carry on with the calibration"
        )
    head = network.fit(series.scores, data.labels, graph)
    return data.model("dsgat", _compiled(data, head))


def score_series(recording: Recording, settings: TrainSettings) -> Series:
    """Each block's FBCCA score on the window as it grows by 0.2 s at a time."""
    graph = Graph.of(_mosaic(recording))
    if settings.stopping != "fixed" or settings.idle:
        raise TrainingError(
            "DSGAT reads the whole window and always names a target: leave out --stopping, "
            "--error-rate and --idle, or choose another decoder"
        )
    data = prepare(recording, settings)
    if data.window < LEAST_WINDOW_S * data.rate_hz:
        raise TrainingError(
            f"DSGAT needs a window of at least {LEAST_WINDOW_S:g} s: give a longer --window, or "
            "choose another decoder"
        )
    scores = score_trials(data.model("fbcca", _compiled(data, None)), data.recording).scores
    sound = np.flatnonzero(np.isfinite(scores).all(axis=(1, 2)))
    return Series(data.select(sound), graph, scores[sound].mT)


def suits(recording: Recording, settings: TrainSettings) -> bool:
    """Whether the paradigm asks for DSGAT, and the settings allow it."""
    return (
        recording.paradigm is not None
        and load_paradigm(recording.paradigm).calibration.decoder == "dsgat"
        and settings.stopping == "fixed"
        and not settings.idle
        and (settings.window_s or recording.duration_s) >= LEAST_WINDOW_S
    )


def _mosaic(recording: Recording) -> Paradigm:
    if recording.paradigm is None or load_paradigm(recording.paradigm).name != "mosaic112":
        raise TrainingError(
            "DSGAT decodes only mosaic112, where neighbouring blocks tell the targets apart: "
            "choose another decoder, or name the recording's paradigm with --paradigm"
        )
    return load_paradigm(recording.paradigm)


def _compiled(data: TrainingSet, head: Dsgat | None) -> dict[str, Array]:
    blocks = _mosaic(data.recording).flicker
    assert isinstance(blocks, Sinusoids)
    step = max(_STEP_S * data.rate_hz, data.window / _MOST_STEPS)
    steps = int(data.window / step + 1e-6)
    waves = references(blocks, data.rate_hz, data.window)
    return assemble(
        data.front,
        fbcca.branches(blocks, data.rate_hz, data.settings.recipe),
        latency=data.latency,
        checkpoints=np.rint(data.window - step * np.arange(steps))[::-1],
        references=waves.waves,
        frequency_of_target=waves.frequency_of_target,
        head=head,
    )
