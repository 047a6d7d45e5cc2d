"""The decoders as scikit-learn classifiers, for arrays or MNE Epochs."""

import re
import warnings
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray
from sklearn.base import BaseEstimator, ClassifierMixin
from sklearn.utils.validation import check_is_fitted

from striate.arrays import Floats, Ints
from striate.decoders import TrainSettings, train
from striate.decoders.settings import LATENCY_S, Decoder, Recipe
from striate.evaluation import Scored, score_trials
from striate.recordings import NO_TARGET, Recording, units
from striate.recordings.channel_names import spelt
from striate.recordings.trials import blocks_by_repetition
from striate.recordings.validation import validate
from striate.stimulus import Codes, Sinusoids, Stimulus
from striate_protocol.errors import StriateError

_FREQUENCY = re.compile(r"(\d+(?:\.\d+)?) ?(?:Hz)?", re.IGNORECASE)


class EstimatorError(StriateError, ValueError):
    """Data or parameters that the classifier cannot take."""


@dataclass(frozen=True, eq=False)
class _Epochs:
    eeg: Floats
    """(trials, channels, samples)"""
    rate_hz: float
    channels: tuple[str, ...] | None
    onset: float
    event_names: tuple[str, ...] = ()
    """(trials,), where the input says."""


class Classifier(ClassifierMixin, BaseEstimator):  # type: ignore[misc]
    """Trains a Striate decoder and scores with the C engine.

    `X` is MNE Epochs, or an array (trials, channels, samples) in volts or microvolts whose
    stimulus begins `onset_s` after its first sample. Arrays need `rate_hz`. In Epochs it
    begins at time 0, or at the first sample if that is later, as MOABB cuts them.

    `frequencies_hz`, `phases_rad` and `codes` have one entry for each class, in the order of
    `classes_`, or in any order where the labels are those frequencies. Without them, frequencies
    are read from labels or Epochs' event names such as "13" or "8.57Hz"; failing that, only "tdca"
    and "trca" can learn from the trials alone.

    After `fit`, `model_` is a model like any other, which an edge device can run.
    """

    def __init__(
        self,
        decoder: Decoder | None = None,
        *,
        rate_hz: float | None = None,
        frequencies_hz: ArrayLike | None = None,
        phases_rad: ArrayLike | None = None,
        codes: ArrayLike | None = None,
        code_rate_hz: float = 60.0,
        onset_s: float = 0.0,
        latency_s: float = LATENCY_S,
        window_s: float | None = None,
        recipe: Recipe = "default",
    ) -> None:
        self.decoder = decoder
        self.rate_hz = rate_hz
        self.frequencies_hz = frequencies_hz
        self.phases_rad = phases_rad
        self.codes = codes
        self.code_rate_hz = code_rate_hz
        self.onset_s = onset_s
        self.latency_s = latency_s
        self.window_s = window_s
        self.recipe = recipe

    def fit(self, X: Any, y: ArrayLike) -> Self:
        epochs = self._epochs(X)
        if np.shape(y) != (len(epochs.eeg),):
            raise EstimatorError(
                f"y has shape {np.shape(y)}: give a label for each of the {len(epochs.eeg)} trials"
            )
        self.classes_, labels = np.unique(y, return_inverse=True)
        self._stimulus = self._targets(epochs, labels)
        self._channels = epochs.channels or tuple(map(str, range(1, epochs.eeg.shape[1] + 1)))
        self._named = epochs.channels is not None
        settings = TrainSettings(self.decoder, self.recipe, self.window_s, self.latency_s)
        self.model_ = train(self._recording(epochs, labels), settings)
        return self

    def decision_function(self, X: Any) -> Floats:
        """(trials, classes); for two classes (trials,), the second's lead. NaN if damaged."""
        scores: Floats = self._score(X).scores[:, -1]
        return scores[:, 1] - scores[:, 0] if len(self.classes_) == 2 else scores

    def predict(self, X: Any) -> NDArray[Any]:
        """(trials,) classes. A damaged trial is an error, because no class would be true to it."""
        scored = self._score(X)
        for trial in np.flatnonzero(scored.decisions == NO_TARGET)[:1]:
            raise EstimatorError(
                f"trial {trial} gets no decision ({scored.results[trial].reason}): drop such "
                "trials, which `decision_function` marks with NaN"
            )
        classes: NDArray[Any] = self.classes_[scored.decisions]
        return classes

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array, tags.input_tags.three_d_array = False, True
        return tags

    def _score(self, X: Any) -> Scored:
        check_is_fitted(self, "model_")
        epochs = self._epochs(X)
        channels = epochs.channels if self._named and epochs.channels else self._channels
        if channels != self._channels or epochs.eeg.shape[1] != len(channels):
            raise EstimatorError(
                f"X has other channels than the {len(self._channels)} of `fit`: give "
                f"{', '.join(self._channels)}, in that order"
            )
        return score_trials(self.model_, self._recording(epochs, np.zeros(len(epochs.eeg), int)))

    def _epochs(self, X: Any) -> _Epochs:
        # Cross-validation hands Epochs on as a list of one-trial Epochs.
        parts = X if isinstance(X, list) and X else [X]
        if hasattr(parts[0], "event_id"):
            return _from_mne(parts)
        eeg = np.asarray(X)
        if eeg.ndim != 3 or eeg.dtype.kind not in "iuf" or not eeg.size:
            raise EstimatorError(
                f"X is {eeg.dtype} of shape {eeg.shape}: it must be MNE Epochs, or numbers as "
                "(trials, channels, samples)"
            )
        if self.rate_hz is None:
            raise EstimatorError("an array does not say its sampling rate: give `rate_hz`")
        return _Epochs(eeg, self.rate_hz, None, self.onset_s * self.rate_hz)

    def _targets(self, epochs: _Epochs, labels: Ints) -> Stimulus | None:
        stimulus: Stimulus
        if self.codes is not None:
            stimulus = Codes(np.atleast_2d(np.asarray(self.codes, float)), self.code_rate_hz)
        elif (frequencies_hz := self._frequencies_hz(epochs, labels)) is not None:
            phases_rad = None if self.phases_rad is None else np.ravel(self.phases_rad)
            stimulus = self._by_class(
                Sinusoids(np.ravel(frequencies_hz), phases_rad), epochs, labels
            )
        elif self.decoder == "fbcca":
            raise EstimatorError(
                "FBCCA needs `frequencies_hz`, or labels that name them (in MOABB, mne_labels=True)"
            )
        else:
            return None
        if stimulus.targets != len(self.classes_):
            raise EstimatorError(
                f"y has {len(self.classes_)} classes but {stimulus.targets} frequencies or codes "
                "are given: give one for each class, in the classes' sorted order"
            )
        return stimulus

    def _frequencies_hz(self, epochs: _Epochs, labels: Ints) -> ArrayLike | None:
        if self.frequencies_hz is not None:
            return self.frequencies_hz
        return _named_frequencies_hz(self._class_names(epochs, labels))

    def _class_names(self, epochs: _Epochs, labels: Ints) -> list[str]:
        """Labels that are text, or else the Epochs' names for them; none if there are neither."""
        if self.classes_.dtype.kind in "UO":
            return [str(name) for name in self.classes_]
        pairs = sorted(set(zip(labels.tolist(), epochs.event_names, strict=False)))
        return [name for _, name in pairs] if len(pairs) == len(self.classes_) else []

    def _by_class(self, given: Sinusoids, epochs: _Epochs, labels: Ints) -> Sinusoids:
        """Text sorts as "11", "13", "9", so labels that name the frequencies decide their order."""
        names, classes = self._class_names(epochs, labels), list(map(str, self.classes_))
        named_hz = _named_frequencies_hz(names) or _named_frequencies_hz(classes)
        if named_hz and len(named_hz) == given.targets:
            off_hz = np.abs(np.subtract.outer(named_hz, given.frequencies_hz))
            order = off_hz.argmin(axis=1)
            if len(set(order)) == len(order) and off_hz.min(axis=1).max() < 0.1:
                phases_rad = None if given.phases_rad is None else given.phases_rad[order]
                return Sinusoids(given.frequencies_hz[order], phases_rad)
            if np.any(off_hz.diagonal() > 0.1) and all("hz" in n.lower() for n in names or [""]):
                raise EstimatorError(
                    f"the labels {', '.join(names)} and `frequencies_hz` disagree: correct one, "
                    "or leave `frequencies_hz` out"
                )
        padded = [re.sub(r"(?<![\d.])\d+", lambda n: n[0].zfill(20), name) for name in classes]
        if (
            self.frequencies_hz is not None
            and self.classes_.dtype.kind in "UO"
            and padded != sorted(padded)
        ):
            warnings.warn(
                f"labels that are text sort as {', '.join(classes)}, and `frequencies_hz` is taken "
                "in that order: give numbers as labels if that is not meant",
                stacklevel=4,
            )
        return given

    def _recording(self, epochs: _Epochs, labels: Ints) -> Recording:
        trials, _, length = epochs.eeg.shape
        eeg = np.hstack(list(epochs.eeg), dtype=np.float32)
        starts = np.arange(trials) * length
        recording = Recording(
            eeg * np.float32(units.correction(eeg)),
            epochs.rate_hz,
            self._channels,
            onsets=starts + float(epochs.onset),
            labels=labels,
            blocks=blocks_by_repetition(labels),
            duration_s=(length - epochs.onset) / epochs.rate_hz,
            stimulus=self._stimulus,
            run_starts=tuple(starts.tolist()),
        )
        validate(recording)
        return recording


def _named_frequencies_hz(names: list[str]) -> list[float] | None:
    found = [float(match[1]) for name in names if (match := _FREQUENCY.fullmatch(name))]
    # Classes that count from 0 or 1 are no frequencies.
    return found if names and len(found) == len(names) and min(found) > 4 else None


def _from_mne(parts: list[Any]) -> _Epochs:
    first = parts[0]
    kinds = zip(first.ch_names, first.get_channel_types(), strict=True)
    picks = [name for name, kind in kinds if kind == "eeg" and name not in first.info["bads"]]
    if not picks:
        raise EstimatorError("the Epochs have no good channel of type eeg")
    volts = np.concatenate([part.get_data(picks, verbose="error") for part in parts])
    # MNE names unnamed events by their codes, and those are no frequencies.
    ids = (item for part in parts for item in part.event_id.items())
    names = {code: name if name != str(code) else "" for name, code in ids}
    return _Epochs(
        volts * 1e6,
        float(first.info["sfreq"]),
        tuple(map(spelt, picks)),
        max(0, round(-first.tmin * first.info["sfreq"])),
        tuple(names[code] for part in parts for code in part.events[:, 2].tolist()),
    )
