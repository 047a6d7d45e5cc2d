"""How a calibrated person will fare: the selector is run on their held-out trials."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from striate.arrays import Floats, Ints
from striate.decoders.likelihood import Outlook
from striate.recordings.recording import NO_TARGET
from striate.selection.belief import SHIFTS_S
from striate.selection.selector import Selector
from striate_protocol import messages as m

_LOOKS = 400
_QUICK_SHARE = 0.75
_SLOW_SHARE = 0.5
_USABLE_SHARE = 0.08
"""About half a minute for a key."""
_HOPELESS_SHARE = 0.02
_USABLE_ACCURACY = 0.8
_LEAST_TRIALS = 15
"""With fewer, one lucky trial that is drawn again and again would make the forecast."""


@dataclass(frozen=True)
class Forecast:
    """It errs low: the fits had less to learn from, and learning in use is left out."""

    accuracy: float
    """Of the selections that were made."""
    selected: float
    """Right selections a look."""
    seconds: float
    """For a selection after its gaze shift, with all its looks and the pauses between them."""
    trials: int
    """How many were held out."""

    @property
    def good_enough(self) -> bool:
        """Whether more calibration would gain little."""
        sure = Outlook(self.accuracy, self.seconds, self.trials).good_enough
        return sure and self.selected >= _QUICK_SHARE

    @property
    def slow(self) -> bool:
        """Whether a key takes more than two looks."""
        return self.selected < _SLOW_SHARE

    @property
    def usable(self) -> bool:
        promising = self.accuracy >= _USABLE_ACCURACY and self.selected >= _USABLE_SHARE
        return promising and self.trials >= _LEAST_TRIALS

    @property
    def hopeless(self) -> bool:
        """Whether the set-up is at fault, so that more calibration would only tire."""
        return self.selected * self.accuracy < _HOPELESS_SHARE


def forecast(
    scores: Floats, labels: Ints, windows_s: Floats, latency_s: float, pause_s: float
) -> Forecast:
    """From (trials, checkpoints, targets) log-likelihood ratios, NaN past a trial's end.

    Each look is a trial drawn at random, with its targets dealt anew to the keys, as they are for a
    repeated look. `pause_s` lies between two looks at one key.
    """
    kept = (labels != NO_TARGET) & np.isfinite(scores[:, 0, 0])
    scores, labels, keys = scores[kept], labels[kept], scores.shape[2]
    random, selector = np.random.default_rng(0), Selector(keys)
    right, made, seconds = 0, 0, 0.0
    for trial in random.integers(len(labels), size=_LOOKS) if len(labels) else ():
        others = random.permutation(np.delete(np.arange(keys), labels[trial]))
        dealt = scores[trial][:, [labels[trial], *others]]
        evidence = _look(dealt[np.isfinite(dealt[:, 0])], windows_s, selector.plan().weighing)
        key = selector.hear(evidence).key
        seconds += latency_s + evidence.window_s + pause_s
        right, made = right + (key == 0), made + (key is not None)
    if not made:
        return Forecast(0.0, 0.0, math.inf, len(labels))
    return Forecast(right / made, right / _LOOKS, seconds / made - pause_s, len(labels))


def _look(scores: Floats, windows_s: Floats, weighing: m.Weighing) -> m.Evidence:
    """What the edge would answer to (checkpoints, targets) scores that hold at every latency."""
    prior = np.exp(m.unpack_table(len(SHIFTS_S), weighing.log_prior)).sum(axis=0)
    logits = np.column_stack([scores + np.log(prior), np.full(len(scores), weighing.log_rest)])
    sure = special.softmax(logits, axis=1)[:, :-1].max(axis=1) >= weighing.threshold
    end = int(sure.argmax()) if sure.any() else len(scores) - 1
    table = m.pack_table(np.tile(scores[end], (len(SHIFTS_S), 1)))
    return m.Evidence(0, None, "unsure", window_s=float(windows_s[end]), scores=table)
