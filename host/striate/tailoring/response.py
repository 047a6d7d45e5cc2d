"""The temporal response function: what one step of a code evokes, by least squares."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from striate.arrays import Floats, Ints
from striate.decoders.calibration import TrainingSet, prepare
from striate.decoders.settings import TrainingError, TrainSettings
from striate.paradigms import load_paradigm
from striate.recordings.recording import Recording
from striate.stimulus import Codes

_SPAN_S = 0.4
_RIDGE = 0.01
_SHRINKAGE = 1e-4
_BACK_TO_BACK_S = 0.05


@dataclass(frozen=True, eq=False)
class ResponseFunction:
    """Microvolts after one code step of white in place of black."""

    lags_s: Floats
    channels: tuple[str, ...]
    weights_uv: Floats
    """(channels, lags)"""
    waveform_uv: Floats
    """(lags,) of the spatial component that follows the codes best, at its strongest channel."""
    pattern: Floats
    """(channels,) how that component shows on the scalp; 1 at the strongest."""
    correlation: float
    """Of the component with its prediction, in the half of the trials that was not fitted."""
    rate_hz: float


def response_function(recording: Recording) -> ResponseFunction:
    """From a calibration in which the targets showed codes."""
    if not isinstance(recording.stimulus, Codes):
        raise TrainingError(
            "a temporal response function needs broadband codes, and this recording has none: "
            "calibrate with noise40, noise160 or cvep30"
        )
    data = prepare(recording, TrainSettings(), after_s=math.inf, extends=True)
    if len(data.labels) < 2:
        raise TrainingError("a temporal response function needs two trials or more: record more")
    regression = _Regression(data, recording.stimulus)
    trials = np.argsort(data.recording.onsets)
    early, late = np.array_split(trials, 2)
    correlation = (regression.held_out(early, late) + regression.held_out(late, early)) / 2
    weights, spatial = regression.fit(trials)
    waveform = spatial @ weights
    pattern = weights @ waveform / (waveform @ waveform)
    peak = pattern[np.abs(pattern).argmax()]
    return ResponseFunction(
        lags_s=np.arange(weights.shape[1]) / data.rate_hz,
        channels=tuple(np.array(recording.channels)[data.front.used].tolist()),
        weights_uv=weights,
        waveform_uv=waveform * peak,
        pattern=pattern / peak,
        correlation=correlation,
        rate_hz=data.rate_hz,
    )


def step_shares(samples: Ints, rate_hz: float, steps: Ints, code_rate_hz: float) -> Floats:
    """(samples, steps): how much of each code step lies within half a sample of each sample."""
    middles = samples[:, None] * code_rate_hz / rate_hz - steps
    half = 0.5 * code_rate_hz / rate_hz
    shares: Floats = np.clip(middles + half, 0, 1) - np.clip(middles - half, 0, 1)
    return shares


class _Regression:
    def __init__(self, data: TrainingSet, codes: Codes) -> None:
        recording, lags = data.recording, round(_SPAN_S * data.rate_hz)
        length = min(data.eeg.shape[2], round(recording.duration_s * data.rate_hz))
        first = -math.ceil(_SPAN_S * codes.rate_hz) if runs_on(recording) else 0
        steps = np.arange(first, math.ceil(recording.duration_s * codes.rate_hz))
        shown, self._kinds = np.unique(data.labels, return_inverse=True)
        light = codes.luminance[shown].take(steps, axis=1, mode="wrap") - codes.luminance.mean()
        shares = step_shares(np.arange(1 - lags, length), data.rate_hz, steps, codes.rate_hz)
        windows = np.lib.stride_tricks.sliding_window_view(light @ shares.T, lags, axis=1)
        self._lagged = windows[..., ::-1]
        """(codes, samples, lags)"""
        self._eeg = data.eeg[..., :length]

    def fit(self, trials: Ints) -> tuple[Floats, Floats]:
        """(channels, lags) weights, and the (channels,) filter that they explain best."""
        channels, lags = self._eeg.shape[1], self._lagged.shape[2]
        normal, products = np.zeros((lags, lags)), np.zeros((lags, channels))
        total = np.zeros((channels, channels))
        for kind in np.unique(self._kinds[trials]):
            eeg = self._eeg[trials[self._kinds[trials] == kind]].astype(float)
            lagged = np.ascontiguousarray(self._lagged[kind])
            normal += len(eeg) * lagged.T @ lagged
            products += lagged.T @ eeg.sum(axis=0).T
            total += np.tensordot(eeg, eeg, ((0, 2), (0, 2)))
        if not normal.any():
            raise TrainingError("the codes never change, so they evoke nothing: check the codes")
        ridge = _RIDGE * normal.diagonal().mean() * np.eye(len(normal))
        weights = linalg.solve(normal + ridge, products, assume_a="pos").T
        total += _SHRINKAGE * np.diag(total.diagonal())
        return weights, linalg.eigh(weights @ normal @ weights.T, total)[1][:, -1]

    def held_out(self, fitted: Ints, tested: Ints) -> float:
        weights, spatial = self.fit(fitted)
        predicted = (self._lagged @ (spatial @ weights))[self._kinds[tested]]
        return float(np.corrcoef(predicted.ravel(), (spatial @ self._eeg[tested]).ravel())[0, 1])


def runs_on(recording: Recording) -> bool:
    """Whether the code was already running before a trial's onset."""
    if recording.paradigm is not None:
        return load_paradigm(recording.paradigm).runs_on
    gaps_s = np.diff(np.sort(recording.onsets)) / recording.rate_hz - recording.duration_s
    return recording.continuous and bool(abs(np.median(gaps_s)) < _BACK_TO_BACK_S)
