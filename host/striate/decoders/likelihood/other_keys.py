"""Use a calibration for other keys than it showed, whose responses the fitted model predicts.

The new keys become the memory's first targets. The calibrated keys follow: the fit learns from
their trials, but the engine gets no template for them. A new key takes over nothing that is
particular to an old one with the same flicker, as that depends on its place on the screen.
"""

from dataclasses import replace

import numpy as np
from msgspec import structs

from striate.arrays import Floats
from striate.decoders.likelihood.adaptation import Adapter
from striate.decoders.likelihood.memory import recalled
from striate.paradigms import Paradigm
from striate.recordings.recording import NO_TARGET
from striate.stimulus import Codes, Sinusoids, Stimulus
from striate_protocol.model import Model, ModelError

_REACH_HZ = 3.0
"""How far beyond the calibrated frequencies a response is predicted."""


def for_keys(model: Model, paradigm: Paradigm, refresh_hz: float) -> Model:
    """The model itself if these keys flicker as its own do; raises if it cannot know them."""
    memory, stimulus = (
        recalled(model.arrays),
        paradigm.stimulus(model.info.refresh_hz or refresh_hz),
    )
    old, new = _rows(memory.flicker.stimulus), _rows(stimulus)
    alike = type(stimulus) is type(memory.flicker.stimulus) and old.shape[1] == new.shape[1]
    own = old[: len(model.info.target_labels)]
    if alike and own.shape == new.shape and np.allclose(own, new):
        return model
    if not (alike and paradigm.plain and _within_reach(memory.flicker.stimulus, stimulus)):
        raise ModelError("these keys flicker unlike those that were calibrated: calibrate again")
    rows = memory.evidence.rows
    labels = np.where(rows.labels == NO_TARGET, NO_TARGET, len(new) + rows.labels)
    memory = replace(
        memory,
        evidence=replace(memory.evidence, rows=replace(rows, labels=labels)),
        flicker=replace(memory.flicker, stimulus=_stimulus(stimulus, np.vstack([new, old]))),
    )
    info = structs.replace(model.info, target_labels=paradigm.labels, paradigm=paradigm.spec)
    return Adapter(Model(info, model.arrays | memory.arrays())).refitted()


def _rows(stimulus: Stimulus) -> Floats:
    """(targets, values) that say how each target flickers."""
    if isinstance(stimulus, Codes):
        return stimulus.luminance
    phases_rad = np.zeros(stimulus.targets) if stimulus.phases_rad is None else stimulus.phases_rad
    return np.column_stack([stimulus.frequencies_hz, np.cos(phases_rad), np.sin(phases_rad)])


def _stimulus(like: Stimulus, rows: Floats) -> Stimulus:
    if isinstance(like, Codes):
        return Codes(rows, like.rate_hz)
    return Sinusoids(rows[:, 0], np.arctan2(rows[:, 2], rows[:, 1]))


def _within_reach(old: Stimulus, new: Stimulus) -> bool:
    if isinstance(old, Codes) or isinstance(new, Codes):
        return True
    apart_hz = np.abs(new.frequencies_hz[:, None] - old.frequencies_hz).min(axis=1)
    return old.phases_rad is not None and old.places is None and apart_hz.max() <= _REACH_HZ
