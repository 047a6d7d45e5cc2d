"""When each sample was taken, for placing events that were timed on the same clock."""

from dataclasses import dataclass

import numpy as np

from striate.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class FileTimeline:
    times_s: Floats
    """(samples,) on the file's own clock, without jitter."""
    breaks: Ints
    """The samples that begin a new run."""
    unit_s: float = 1.0
    """The unit in which the file writes its times."""

    def samples(self, times_s: Floats, rate_hz: float) -> Floats:
        """Where these times fall among the samples. Those before or after the EEG stay outside.

        A time within a gap falls between the gap's two samples, so no trial starts there. One
        that two runs cover, after the clock jumped back, is NaN.
        """
        own_s = self.times_s
        order = np.argsort(own_s, kind="stable")
        samples: Floats = np.interp(times_s, own_s[order], order)
        samples += (times_s - np.clip(times_s, own_s.min(), own_s.max())) * rate_hz
        firsts_s, lasts_s = own_s[np.append(0, self.breaks)], own_s[np.append(self.breaks - 1, -1)]
        # Runs are fitted apart, so after a short loss they may overlap by their jitter.
        if np.any(firsts_s[1:] < lasts_s[:-1] - 0.1):
            runs = np.searchsorted(np.sort(firsts_s), times_s, "right")
            runs -= np.searchsorted(np.sort(lasts_s), times_s)
            samples[runs != 1] = np.nan
        return samples
