"""The amplifier and the board of a cold start, and the models that are made for them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from msgspec import structs

from striate.arrays import Bools, Floats
from striate.decoders import filters, windows
from striate.decoders.cold import prior
from striate.decoders.cold.looks import SeenLook, as_recording
from striate.decoders.likelihood.fitting import (
    train_likelihood,
    train_unchecked,
    without_brief_looks,
)
from striate.decoders.settings import LATENCY_S, TrainSettings
from striate.recordings.recording import Recording
from striate.stimulus import Codes, Stimulus
from striate_native import Likelihood, Probabilities, assemble
from striate_protocol.model import Model, ModelInfo

_HISTORY_S = 0.07
"""The noise model's memory. No response comes this soon after the onset."""
_MOST_TARGETS = 256
_MOST_GRAMS = 300
_HALF_TRUST_S, _FIRST_LEAST_S = 5.0, 3.0
"""A fit to little EEG is too sure. After this much its scores count half, and a look lasts at least
half of this long, unless all looks so far were shorter."""
_USUAL_FRAME_HZ = 60.0


def unsuitable(stimulus: Stimulus | None) -> str:
    """Why a board needs a calibration, and what to do; "" if it does not."""
    if stimulus is None:
        return "it is not known what the targets showed; give --events or --paradigm"
    if not 2 <= stimulus.targets <= _MOST_TARGETS:
        return f"that takes 2 to {_MOST_TARGETS} targets, not {stimulus.targets}; calibrate"
    if isinstance(stimulus, Codes):
        shown = stimulus.luminance
    else:
        shown = np.column_stack([stimulus.frequencies_hz, prior.phases_rad(stimulus)])
    if len(np.unique(shown, axis=0)) < stimulus.targets:
        return "several targets share one flicker; calibrate"
    return ""


@dataclass(frozen=True, eq=False)
class Setting:
    stimulus: Stimulus
    info: ModelInfo
    """Of its models. The window is the longest that any of them has."""
    _grams: dict[tuple[int, int], tuple[Floats, Floats, Floats]] = field(
        default_factory=dict, init=False, repr=False
    )

    @property
    def rate_hz(self) -> float:
        """The analysis rate."""
        return self.info.rate_hz / filters.decimation(self.info.rate_hz)

    @property
    def order(self) -> int:
        return round(_HISTORY_S * self.rate_hz)

    @property
    def samples(self) -> int:
        """From the onset to the end of the longest look."""
        return sum(windows.in_samples(self.info.latency_s, self.info.window_s, self.rate_hz))

    @cached_property
    def regressors(self) -> Floats:
        """(flickers, samples, regressors) of the prior, from the end of a look's history on."""
        stimulus, info = self.stimulus, self.info
        times_s = np.arange(self.order, self.samples) / self.rate_hz + LATENCY_S - info.latency_s
        frame_hz = info.refresh_hz or _USUAL_FRAME_HZ
        foreign = info.paradigm is None  # Striate's own sinusoids are never square
        slow = not isinstance(stimulus, Codes) and stimulus.frequencies_hz.max() < frame_hz / 2
        return prior.regressors(stimulus, times_s, frame_hz if foreign and slow else None)

    def gram(self, flicker: int, samples: int) -> tuple[Floats, Floats, Floats]:
        """That of a flicker's first regressors, with its eigenvalues and eigenvectors."""
        if (flicker, samples) not in self._grams:
            if len(self._grams) >= _MOST_GRAMS:
                del self._grams[next(iter(self._grams))]
            values = self.regressors[flicker, :samples]
            sizes, basis = np.linalg.eigh(gram := (values.T @ values).astype(np.float64))
            self._grams[flicker, samples] = gram, np.maximum(sizes, 0), basis
        return self._grams[flicker, samples]

    def recording(self, looks: Sequence[SeenLook], used: Bools) -> Recording:
        return as_recording(looks, used, self.stimulus, self.info)

    def blank_model(self, used: Bools) -> Model:
        """Before anything is known: it runs each look to its end, and favours no key."""
        info = self.info
        front = filters.front_end(used, info.rate_hz, self.stimulus, bridges=True)
        latency, window = windows.in_samples(info.latency_s, info.window_s, self.rate_hz)
        differences = np.array([1.0, -1.0])[:, None, None] * used[:, None]
        stage = Likelihood(differences, np.zeros((self.stimulus.targets, 1, window)), latency)
        checkpoints = windows.looks(window, self.rate_hz)
        never = np.ones(len(checkpoints))
        return Model(
            info,
            assemble(
                front,
                [stage],
                latency=latency,
                checkpoints=checkpoints,
                head=Probabilities(never),
                thresholds=never,
            ),
        )


def fitted(
    recording: Recording,
    window_s: float,
    latency_s: float,
    looks_s: Floats,
    validates: bool,
    validated: Model | None,
) -> Model:
    """The default decoder's model of labelled looks, each of so many seconds.

    Cross-validation takes several fits, so in between the last `validated` model's gains hold.
    """
    settings = TrainSettings("likelihood", "default", window_s, latency_s, "confident", 0.02, True)
    learnt_s = float(looks_s.sum())
    trust = learnt_s / (learnt_s + _HALF_TRUST_S)
    least_s = min(_FIRST_LEAST_S * (1 - trust), 0.75 * (looks_s.max() - latency_s))
    train = train_likelihood if validates else train_unchecked
    model = without_brief_looks(train(recording, settings), least_s)
    gains = model.arrays["gains"]
    if not validates:
        gains = trust * gains
        if validated is not None:
            known = validated.arrays["checkpoints"], validated.arrays["gains"]
            gains = np.interp(model.arrays["checkpoints"], *known)
    info = structs.replace(model.info, decoder="cold", notes=(f"learnt from {learnt_s:.0f} s",))
    return Model(info, model.arrays | {"gains": gains.astype(np.float32)})
