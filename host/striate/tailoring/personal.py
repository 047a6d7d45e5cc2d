"""One person's best board and window, from one calibration (Ming et al., Shi et al.)."""

from dataclasses import dataclass, replace

import numpy as np

from striate.arrays import Ints
from striate.decoders import TrainingError, TrainSettings, dsgat, train, windows
from striate.decoders.cycles import MOST_CYCLES
from striate.decoders.folds import Progress
from striate.decoders.shifts import shifts_to_learn
from striate.evaluation import evaluate
from striate.metrics import itr_bpm
from striate.paradigms import Paradigm, load_paradigm
from striate.recordings.recording import NO_TARGET, Recording
from striate.tailoring.subsets import Subset, accuracies, subsets
from striate_protocol.model import Model

USABLE_ACCURACY = 0.9

_WINDOWS_S = (0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 1.0, 1.5, 2.0, 3.0, 4.0, 5.0, 7.0, 10.0)
_MOST_FOLDS = 6
_USUAL_REFRESH_HZ = 60.0


@dataclass(frozen=True, eq=False)
class BoardChoice:
    """A board and a window. The best of many looks somewhat better here than it will be in use."""

    subset: Subset
    window_s: float
    accuracy: float
    itr_bpm: float

    @property
    def targets(self) -> Ints:
        return self.subset.targets

    def paradigm(self, recording: Recording) -> Paradigm:
        options = {**self.subset.options, "window_s": self.window_s}
        return load_paradigm(_calibrated(recording).spec, options)


def choices(
    recording: Recording,
    settings: TrainSettings | None = None,
    least_accuracy: float = USABLE_ACCURACY,
    progress: Progress = lambda done, total: None,
) -> list[BoardChoice]:
    """All that were tried, the best first: by cross-validated ITR, from `least_accuracy` up.

    ITR leaves out the work of correcting errors, hence the floor; below it accuracy alone counts.
    """
    paradigm = _calibrated(recording)
    settings = settings or TrainSettings()
    lengths_s = [settings.window_s] if settings.window_s else _windows_s(recording, settings)
    blocks = np.unique(recording.blocks, return_inverse=True)[1]
    if not blocks.any():
        raise TrainingError("tailoring tests on blocks that it did not train on: calibrate two")
    folded = replace(recording, blocks=blocks % _MOST_FOLDS)
    found: list[BoardChoice] = []
    for done, window_s in enumerate(lengths_s):
        progress(done, len(lengths_s))
        selection_s = window_s + paradigm.cue_s
        ceiling = itr_bpm(max((len(c.targets) for c in found), default=0), 1.0, selection_s)
        if any(c.accuracy >= least_accuracy and c.itr_bpm >= ceiling for c in found):
            break
        fixed = replace(settings, window_s=window_s, stopping="fixed", idle=False)
        scored = evaluate(folded, fixed)
        for subset in subsets(paradigm, scored.scores[:, -1], scored.labels):
            accuracy = scored.accuracy
            if len(subset.targets) < scored.targets:
                members = np.isin(np.arange(scored.targets), subset.targets)[None]
                accuracy = float(accuracies(scored.scores[:, -1], scored.labels, members)[0])
            rate = itr_bpm(len(subset.targets), accuracy, selection_s)
            found.append(BoardChoice(subset, window_s, accuracy, rate))
    progress(len(lengths_s), len(lengths_s))
    return sorted(found, key=lambda c: (-min(c.accuracy, least_accuracy), -c.itr_bpm))


def tailored_model(
    recording: Recording, choice: BoardChoice, settings: TrainSettings | None = None
) -> Model:
    """Trained on the calibration's trials of the chosen targets, for the chosen paradigm."""
    smaller = narrowed(recording, choice.targets, choice.paradigm(recording))
    return train(smaller, replace(settings or TrainSettings(), window_s=choice.window_s))


def narrowed(recording: Recording, targets: Ints, paradigm: Paradigm) -> Recording:
    """The trials of these targets, in rising order, as if recorded on the smaller `paradigm`."""
    kept = recording.select(np.isin(recording.labels, [*targets, NO_TARGET]))
    renumbered = np.searchsorted(targets, kept.labels)
    return replace(
        kept,
        labels=np.where(kept.labels == NO_TARGET, NO_TARGET, renumbered),
        stimulus=paradigm.stimulus(recording.refresh_hz or _USUAL_REFRESH_HZ),
        paradigm=paradigm.spec,
        target_labels=paradigm.labels,
    )


def _calibrated(recording: Recording) -> Paradigm:
    if recording.paradigm is None:
        raise TrainingError(
            "the recording does not say which paradigm it showed: use one from `striate calibrate`"
        )
    return load_paradigm(recording.paradigm)


def _windows_s(recording: Recording, settings: TrainSettings) -> list[float]:
    if (shifts := shifts_to_learn(recording)) is not None:
        return [round(shifts.cycle_s * cycles, 4) for cycles in range(1, MOST_CYCLES + 1)]
    longest_s = round(windows.held_s(recording, settings.latency_s), 3)
    shortest_s = 0.0
    if settings.decoder in (None, "dsgat") and dsgat.suits(recording, settings):
        shortest_s = dsgat.LEAST_WINDOW_S
    return [*(s for s in _WINDOWS_S if shortest_s <= s < 0.95 * longest_s), longest_s]
