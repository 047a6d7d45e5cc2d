"""When each target's light really changed. A screen draws its rows one after another, some
milliseconds apart, and its clock is not quite the amplifier's.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from striate.arrays import Floats
from striate.decoders.cold.evidence import Evidence, Response
from striate.decoders.cold.looks import Choice
from striate.decoders.cold.setting import Setting

_PACE_SPREAD, _DELAY_SPREAD_S = 0.003, 0.0025
_NEGLIGIBLE_PACE, _NEGLIGIBLE_S = 4e-4, 7e-4
_MOST_PACE_ERROR, _MOST_DELAY_S = 0.02, 0.008


@dataclass(frozen=True, eq=False)
class Timing:
    setting: Setting
    pace: float
    """Seconds of the stimulus in a second of the amplifier's clock."""
    undelayed: Floats
    delays: Floats
    """(targets,) in samples."""
    regressors: Floats
    """(targets, samples, regressors) at this pace, with these delays."""

    @classmethod
    def at_pace(cls, setting: Setting, pace: float = 1.0) -> Self:
        values = setting.regressors(pace)
        return cls(setting, pace, values, np.zeros(len(values)), values)

    def improved(
        self, evidence: Evidence, response: Response, gazing: Sequence[tuple[Choice, int]]
    ) -> Self:
        """After a Gauss-Newton step; itself, if that changes little."""
        errors, sizes, in_place = self._moments(evidence, response, gazing)
        middles = sizes[:, 1] / np.maximum(sizes[:, 0], 1e-30)
        # Each target's delay takes up what is constant, so only the trend tells the pace.
        stiffness = np.sum(sizes[:, 2] - middles * sizes[:, 1]) + _PACE_SPREAD**-2
        pull = np.sum(errors[:, 1] - middles * errors[:, 0]) - (self.pace - 1) / _PACE_SPREAD**2
        if abs(change := pull / stiffness) > max(_NEGLIGIBLE_PACE, 1.5 / np.sqrt(stiffness)):
            pace = 1 + np.clip(self.pace - 1 + change, -_MOST_PACE_ERROR, _MOST_PACE_ERROR)
            return self.at_pace(self.setting, float(pace))._delayed(self.delays)
        rate_hz = self.setting.rate_hz
        holding, most = (_DELAY_SPREAD_S * rate_hz) ** -2, _MOST_DELAY_S * rate_hz
        steps = -(in_place[:, 0] + holding * self.delays) / (in_place[:, 1] + holding)
        steps[np.abs(steps) < _NEGLIGIBLE_S * rate_hz] = 0
        return self._delayed(np.clip(self.delays + steps, -most, most))

    def _moments(
        self, evidence: Evidence, response: Response, gazing: Sequence[tuple[Choice, int]]
    ) -> tuple[Floats, Floats, Floats]:
        """For each target, (targets, 3) sums of the template's slope times the error, and of its
        square, each times 1, t and t^2; and (targets, 2) the plain sums in the target's own place.
        """
        moments, in_place = np.zeros((2, len(self.delays), 3)), np.zeros((len(self.delays), 2))
        for choice, key in gazing:
            for look in choice.looks:
                (white, weight), code = evidence.weighted(look), look.codes[key]
                template = self.regressors[code, : len(white)] @ response.weights
                slope, times = np.gradient(template, axis=0), np.arange(len(white))
                terms = [slope * (white @ response.components - template), slope**2]
                own = weight * np.sum(terms, axis=2) @ times[:, None] ** np.arange(3)
                moments[:, code] += own
                in_place[code] += own[:, 0] * (code == key)
        return moments[0], moments[1], in_place

    def _delayed(self, delays: Floats) -> Self:
        if not len(changed := np.flatnonzero(delays != self.delays)):
            return self
        values, count = self.regressors.copy(), self.regressors.shape[1]
        for target in changed:
            whole, part = divmod(-float(delays[target]), 1)
            taps = np.arange(-1, 3)
            weights = np.linalg.solve(np.vander(taps).T, np.vander([part], 4)[0])  # a cubic
            rows = np.clip(np.arange(count) + int(whole) + taps[:, None], 0, count - 1)
            values[target] = np.tensordot(
                weights.astype(np.float32), self.undelayed[target][rows], 1
            )
        return replace(self, delays=delays, regressors=values)
