"""Where the simulated participant's eyes really are."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from striate.paradigms.patches import Point
from striate.simulation.traits import Traits

_SACCADE_DEG = 0.5
"""A smaller move is pursuit, which keeps the delay that it had."""
_DELAY_SPREAD_S = 0.03
_STEADY_S = (0.4, 1.2)
_PERSISTENCE = 0.7
"""The correlation of the response's size, and of its latency, between one fixation and the next."""
_MOST_JITTER_S = 0.01
_GLANCE_S = (0.2, 0.6)
_GLANCE_DEG = (2.0, 8.0)
_LAPSE_S = (1.0, 3.0)
_LAPSED_ALERTNESS = 0.15


class Fixation(NamedTuple):
    gaze_deg: Point
    attention_deg: Point | None
    alertness: float
    """Scales the response."""
    late_s: float
    """Delays the response."""


class _Episodes:
    """Something that starts at random, `per_s` times a second, and lasts a while."""

    def __init__(
        self, per_s: float, lasts_s: tuple[float, float], random: np.random.Generator
    ) -> None:
        self._per_s, self._lasts_s, self._random = per_s, lasts_s, random
        self.active = False
        self.changes_s = random.exponential(1 / per_s) if per_s else math.inf

    def advance(self, now_s: float) -> None:
        while now_s >= self.changes_s:
            self.active = not self.active
            if self.active:
                self.changes_s += self._random.uniform(*self._lasts_s)
            else:
                self.changes_s += self._random.exponential(1 / self._per_s)


class Eyes:
    """They follow a wish after a delay, miss slightly, and shift a little about once a second.

    Now and then they glance away, or attention lapses.
    """

    def __init__(self, traits: Traits, random: np.random.Generator) -> None:
        self._traits, self._random = traits, random
        self._wishes: deque[tuple[float, Point | None, Point | None]] = deque()
        self._wish: tuple[Point | None, Point | None] = None, None
        self._aim: tuple[Point | None, Point | None] = None, None
        self._delay_s = traits.gaze_delay_s
        self._steady_until_s = -math.inf
        self._error_deg = 0.0, 0.0
        self._wander = random.standard_normal(2)
        glances, lapses = random.spawn(2)
        self._glance = _Episodes(traits.glances_per_s, _GLANCE_S, glances)
        self._lapse = _Episodes(traits.lapses_per_s, _LAPSE_S, lapses)
        self._fixation: Fixation | None = None

    def wish(self, point_deg: Point | None, attention_deg: Point | None, now_s: float) -> None:
        before = self._wish[0]
        if (point_deg, attention_deg) == self._wish:
            return
        if before is None or point_deg is None or math.dist(before, point_deg) > _SACCADE_DEG:
            jitter_s = _DELAY_SPREAD_S * min(max(self._random.standard_normal(), -2), 3)
            self._delay_s = self._traits.gaze_delay_s + jitter_s
        self._wish = point_deg, attention_deg
        self._wishes.append((now_s + self._delay_s, point_deg, attention_deg))

    def at(self, now_s: float) -> Fixation | None:
        """None while looking away. The same object is returned for as long as nothing moves."""
        moved = now_s >= self._steady_until_s
        if moved:
            self._shift(now_s)
        while self._wishes and self._wishes[0][0] <= now_s:
            self._aim, moved = self._wishes.popleft()[1:], True
        if moved:
            point, attention = self._aim
            self._fixation = None if point is None else self._fixate(point, attention)
        return self._fixation

    def _shift(self, now_s: float) -> None:
        random = self._random
        self._glance.advance(now_s)
        self._lapse.advance(now_s)
        self._steady_until_s = min(
            now_s + random.uniform(*_STEADY_S), self._glance.changes_s, self._lapse.changes_s
        )
        self._error_deg = tuple(random.normal(0, self._traits.fixation_error_deg, 2).tolist())
        if self._glance.active:
            away_deg, angle = random.uniform(*_GLANCE_DEG), random.uniform(0, math.tau)
            self._error_deg = away_deg * math.cos(angle), away_deg * math.sin(angle)
            self._steady_until_s = self._glance.changes_s
        fresh = random.normal(0, math.sqrt(1 - _PERSISTENCE**2), 2)
        self._wander = _PERSISTENCE * self._wander + fresh

    def _fixate(self, point: Point, attention: Point | None) -> Fixation:
        size, lateness = self._wander.tolist()
        spread = self._traits.response_spread
        alertness = math.exp(spread * size - spread**2 / 2)
        return Fixation(
            (point[0] + self._error_deg[0], point[1] + self._error_deg[1]),
            None if self._glance.active else attention,
            alertness * (_LAPSED_ALERTNESS if self._lapse.active else 1),
            min(max(self._traits.jitter_s * lateness, -_MOST_JITTER_S), _MOST_JITTER_S),
        )
