"""Adds what a cold start has learnt to the calibration that follows it."""

from dataclasses import replace
from pathlib import Path

import numpy as np

from striate.decoders.cold import cold_start_for
from striate.decoders.cold.looks import SeenLook
from striate.recordings import Recording
from striate.recordings.joining import join
from striate_native import Engine
from striate_protocol.errors import StriateError
from striate_protocol.model import Model

_AGREEING = 0.5
"""If the calibration reads fewer of the looks as the cold start did, the cap has moved since, or
the cold start was wrong."""


def with_earlier_looks(calibration: Recording, model: Model, learnt_path: Path) -> Recording:
    """`model` is of the calibration alone. That is returned itself if there is nothing to add."""
    if not learnt_path.exists():
        return calibration
    try:
        (cold := cold_start_for(calibration)).resume(Model.load(learnt_path))
    except StriateError:  # it is of other flickers or electrodes
        return calibration
    engine, used = Engine(model.arrays), model.arrays["front.used"] != 0
    looks = [look for look in cold.looks if look.sound[used].all()]
    agreeing = [look for look in looks if _read(engine, look) == look.flicker]
    if len(agreeing) <= _AGREEING * len(looks):
        return calibration
    earlier = replace(
        cold.setting.recording(agreeing, used),
        duration_s=calibration.duration_s,
        target_labels=calibration.target_labels,
        continuous=calibration.continuous,
    )
    return join([("the calibration", calibration), (learnt_path.name, earlier)], [])


def _read(engine: Engine, look: SeenLook) -> int | None:
    scores = engine.decode(look.eeg_uv, [look.onset_sample]).scores[0]
    scored = scores[np.isfinite(scores).all(axis=1)]
    return int(scored[-1].argmax()) if len(scored) else None
