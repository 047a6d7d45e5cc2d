"""The linear and the nonlinear part of the response to codes (Shi et al.).

The linear part is the code convolved with one temporal response function, and the nonlinear part
is what that leaves. Each is judged by how well it tells the targets apart, in trials that had no
part in the function or the templates.
"""

import numpy as np
from scipy import linalg

from striate.analysis.errors import UnsupportedError
from striate.analysis.information import MIN_CODES
from striate.arrays import Floats, Ints

SPAN_S = 0.4
"""Of the response function."""
_RIDGE = 1e-3
_MOST_FOLDS = 6


def accuracy_by_part(responses: Floats, stimuli: Floats, labels: Ints) -> dict[str, float]:
    """For `whole`, `linear` and `nonlinear`, from (trials, samples) responses.

    `stimuli` is (trials, lags - 1 + samples): it begins that much earlier. As in the paper, the
    nonlinear part of a trial lacks its own code's linear response, so it is no usable decoder.
    """
    _, first, index, counts = np.unique(
        labels, return_index=True, return_inverse=True, return_counts=True
    )
    if len(counts) < MIN_CODES or counts.min() < 2:
        raise UnsupportedError(f"it needs {MIN_CODES} different codes or more, each shown twice")
    lags = stimuli.shape[1] - responses.shape[1] + 1
    lagged = np.lib.stride_tricks.sliding_window_view(stimuli[first], lags, axis=1)
    # What all targets share, such as the response to the flicker's onset, belongs to neither part.
    lagged = lagged - lagged.mean(axis=0)
    design = lagged.reshape(-1, lags)
    normal = design.T @ design
    if not normal.any():
        raise UnsupportedError("it needs codes that differ")
    normal += _RIDGE * normal.diagonal().mean() * np.eye(lags)
    repetition = np.array([np.count_nonzero(index[:at] == kind) for at, kind in enumerate(index)])
    folds = repetition % _MOST_FOLDS
    right = dict.fromkeys(("whole", "linear", "nonlinear"), 0)
    for fold in np.unique(folds):
        tested, own = folds == fold, index[folds == fold]
        means = np.array([responses[~tested & (index == k)].mean(axis=0) for k in index[first]])
        trials, means = responses[tested] - means.mean(axis=0), means - means.mean(axis=0)
        linear = lagged @ linalg.solve(normal, design.T @ means.ravel(), assume_a="pos")
        right["whole"] += _hits(trials, means, own)
        right["linear"] += _hits(trials, linear, own)
        right["nonlinear"] += _hits(trials - linear[own], means - linear, own)
    return {part: hits / len(labels) for part, hits in right.items()}


def _hits(trials: Floats, templates: Floats, own: Ints) -> int:
    centred = templates - templates.mean(axis=1, keepdims=True)
    norms = np.maximum(np.linalg.norm(centred, axis=1), np.finfo(float).tiny)
    return int(np.count_nonzero((trials @ centred.T / norms).argmax(axis=1) == own))
