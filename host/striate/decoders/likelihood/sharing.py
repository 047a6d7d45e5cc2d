"""One fit for the models of a study that differ only in their window or stopping rule."""

import hashlib
import threading
from dataclasses import dataclass, field, replace

import numpy as np

from striate.arrays import Floats
from striate.decoders.likelihood.features import Flicker
from striate.decoders.likelihood.pace import paced
from striate.decoders.likelihood.phase import locking
from striate.decoders.likelihood.response import Fit, Layout
from striate.decoders.likelihood.statistics import Rows, Statistics, condensed

_MOST_BYTES = 200 << 20


@dataclass(frozen=True, eq=False)
class Learnt:
    """The fit to all of a calibration's trials, and what went into it."""

    weights: Floats
    shares: Floats
    """As `Rows.steadied` gives them."""
    roughness: Floats
    """(channels,) of a typical trial."""
    gram: Floats
    """The trials' lagged Gram matrix."""
    statistics: Statistics
    flicker: Flicker
    """At its best pace, and with its locking."""
    fitted: Fit
    fold_scores: dict[bytes, Floats] = field(default_factory=dict)
    """Of held-out trials, by which trials they are and the looks at them."""

    @property
    def size_bytes(self) -> int:
        """Roughly."""
        return (
            2 * self.gram.nbytes
            + self.statistics.rows.eeg.nbytes
            + 2 * self.fitted.shapes.values.nbytes
        )


def learnt(trials: Rows, flicker: Flicker, layout: Layout) -> Learnt:
    trials = trials.steadied(layout.rate_hz)
    gram = trials.gram(layout.span)
    flicker = replace(flicker, locking=locking(trials, gram, flicker, layout.rate_hz, layout.span))
    statistics = condensed(trials, layout.span, gram, flicker.locking)
    flicker, _, fitted = paced(statistics, flicker, layout)
    roughness = np.median(trials.roughness(), axis=0)
    return Learnt(trials.weights, trials.shares, roughness, gram, statistics, flicker, fitted)


class SharedFits:
    """Keeps the latest fits, and finds them again by their trials' content."""

    def __init__(self) -> None:
        self._kept: dict[tuple[object, ...], Learnt] = {}
        self._lock = threading.Lock()

    def learnt(self, trials: Rows, flicker: Flicker, layout: Layout) -> Learnt:
        """What the function `learnt` returns."""
        # Templates are as long as the trials, whatever the window.
        held = trials.shares.shape[1]
        sizes = layout.rate_hz, layout.start, max(layout.length, held), layout.span, trials.order
        digest = hashlib.sha1(np.ascontiguousarray(trials.eeg).data, usedforsecurity=False).digest()
        rows = trials.labels.tobytes(), trials.shares.tobytes(), trials.weights.tobytes()
        key = digest, trials.eeg.shape, rows, flicker, sizes
        found = self._kept.get(key) or learnt(trials, flicker, layout)
        with self._lock:
            self._kept.pop(key, None)
            self._kept[key] = found
            while sum(one.size_bytes for one in self._kept.values()) > _MOST_BYTES:
                del self._kept[next(iter(self._kept))]
        return found
