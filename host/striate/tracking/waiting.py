"""The cursor as Huang et al. ran it: each second of flicker waits for the answer to the last."""

from striate.display import Shape
from striate.paradigms.patches import Point
from striate.tracking.cursor import Cursor


class WaitingCursor(Cursor):
    """The codes start again with each answer, so a step takes a cycle and the visual latency.

    The edge takes that for a new run and forgets its step, which is therefore made here.
    """

    _earlier_s = 0.0
    _step_px: Point = (0.0, 0.0)

    @property
    def run_s(self) -> float:
        return self._earlier_s + super().run_s

    def restart(self) -> None:
        self._earlier_s, self._step_px = 0.0, (0.0, 0.0)
        super().restart()

    def show(self, overlay: tuple[Shape, ...]) -> None:
        super().show(overlay)
        if answers := [velocity.aim for velocity in self.heard if velocity.scores]:
            earlier_s = self.run_s
            self.restart()
            self._earlier_s, self._step_px = earlier_s, answers[-1]

    def _move(self, seconds: float) -> None:
        cycle_s = self.view.paradigm.window_s
        left = max(0.0, 1 - (super().run_s - seconds / 2) / cycle_s)
        x, y = (2 * left * along / cycle_s for along in self._step_px)
        self._set_velocity((x, y))
        super()._move(seconds)
