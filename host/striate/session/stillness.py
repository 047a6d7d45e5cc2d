"""Notices an electrode that goes flat or hits the rail while a model still counts on it."""

import numpy as np

from striate.dead_channels import stuck
from striate.device import Event, Samples
from striate_protocol.model import Model

_STILL_S = 0.1


class Stillness:
    """A trained spatial filter cancels noise between channels, and misleads once one is missing.

    FBCCA finds its filter anew in each trial, so none of its channels is watched.
    """

    def __init__(self, model: Model) -> None:
        self._names = np.array(model.info.channels)
        self._watched = (model.arrays["front.used"] != 0) & (model.info.decoder != "fbcca")
        self._samples = round(_STILL_S * model.info.rate_hz)
        self._recent_uv = np.zeros((len(self._names), 0))
        self._seen = np.zeros(len(self._names), bool)

    def hear(self, event: Event) -> None:
        if isinstance(event, Samples):
            self._recent_uv = np.hstack([self._recent_uv, event.eeg_uv])[:, -self._samples :]
            if self._recent_uv.shape[1] == self._samples:
                self._seen |= stuck(self._recent_uv)

    def take_fault(self) -> str:
        """What has stood still since the last call, with its cure; empty if nothing has."""
        names = ", ".join(self._names[self._seen & self._watched])
        self._seen[:] = False
        return names and f"{names} went flat or railed: check the electrode, or calibrate again"
