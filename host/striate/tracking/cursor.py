"""The cursor on the frame loop: show the sectors, tell the edge, and move as it answers."""

import itertools
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager

from striate.device import Event
from striate.display import Shape
from striate.display.frame import AMBER, BLACK, RED, WHITE
from striate.display.sectors import (
    CURSOR_RADIUS_PX,
    SQUARE_FIELD,
    SectorView,
    box,
    disc,
    status_line,
)
from striate.outlet import Click, Motion, Output, Publish
from striate.paradigms import load_paradigm
from striate.paradigms.patches import Point
from striate.paradigms.tracking import CODE_STEPS, to_deg
from striate.session.frame_loop import FrameLoop, Stopped
from striate.tracking.calling import HelpButton, HelpCall, WayOut
from striate.tracking.dwell import Dwell
from striate.tracking.stimulus import BLOCK_STEPS
from striate_protocol.clock import to_ns
from striate_protocol.messages import Velocity
from striate_protocol.model import Model

STALE_S = 0.25
"""A velocity counts for no longer than this, so the cursor stops whatever has gone wrong."""

_STILL: Point = (0.0, 0.0)
_RING_PX = 26.0
_PROBLEM_S = 2.0
_runs = itertools.count(1)


class Cursor:
    """Call `show` once a frame. Places are pixels from the field's centre, x right and y up.

    Without `dwell_s` it never clicks. While `pinned` it stays where it is put, and still decodes.
    """

    def __init__(
        self,
        loop: FrameLoop,
        model: Model,
        field_px: tuple[int, int] = SQUARE_FIELD,
        dwell_s: float | None = None,
        outputs: Sequence[Publish] = (),
        call: HelpCall | None = None,
        way_out: WayOut | None = None,
    ) -> None:
        paradigm = load_paradigm(model.info.paradigm or "")
        view = SectorView(paradigm, loop.display.refresh_hz, loop.display.screen)
        self.loop, self.view, self.model, self.field_px = loop, view, model, field_px
        self._outputs = outputs
        self.stepwise = model.info.recipe == "paper"
        """Whether it moves in the paper's steps, with scores once a cycle."""
        self.place: Point = (0.0, 0.0)
        self.pinned = False
        self.heard: list[Velocity] = []
        """What the edge said during the last frame."""
        self.clicked = False
        """Whether the last frame brought a click."""
        self.clicks = 0
        self.state = "unsure"
        """The latest `Velocity`'s."""
        self._block_frames = BLOCK_STEPS * view.frames_a_step
        block_s = self._block_frames / view.refresh_hz
        self.dwell = None if dwell_s is None else Dwell(dwell_s, block_s)
        self._velocity, self._heard_host_ns = _STILL, 0
        self._problem, self._problem_host_ns = "", 0
        self._run = self._step = self._whole_frames = 0
        self.call, self.way_out = call or HelpCall(loop), way_out
        self.help: HelpButton | None = None
        self._buttons: list[tuple[HelpButton, Callable[[], None]]] = []
        self.restart()

    @property
    def run_s(self) -> float:
        """How long the sectors have flickered since `restart`."""
        return self._step / self.view.refresh_hz

    @property
    def problem(self) -> str:
        """Why the edge could not use the signal a moment ago, if it could not."""
        return self._problem if self.loop.seconds_since(self._problem_host_ns) < _PROBLEM_S else ""

    def restart(self) -> None:
        """Stop, start the codes again, and have the edge forget where the person looked."""
        self._run, self._step, self._whole_frames = next(_runs), 0, 0
        self._stop()

    def offer_help(self) -> None:
        """Not with the paper's decoder, which would call whenever the person looked away."""
        self.help = None if self.stepwise else HelpButton(self.field_px)
        self._buttons = [(self.help, lambda: self.call.start())] if self.help else []
        if way_out := self.way_out:
            self._buttons.append((HelpButton(self.field_px, way_out.label), way_out.take))

    @property
    def over_button(self) -> bool:
        return any(button.holds(self.place) for button, _ in self._buttons)

    def publish(self, output: Output) -> None:
        for publish in self._outputs:
            publish(output)

    def look_at(self, point_px: Point | None) -> None:
        """Direct the simulated participant's gaze, if there is one; None looks away."""
        self.loop.person.cue(None if point_px is None else to_deg(point_px))

    def hold(self, overlay: tuple[Shape, ...], seconds: float) -> None:
        """Show the field without flicker; a new run follows."""
        self.restart()
        frame = self.view.around(self.place, None, (*overlay, *self._marks()), self.field_px)
        self.loop.hold(frame, seconds)

    def show(self, overlay: tuple[Shape, ...]) -> None:
        """One frame of flicker. While link or signal is lost this waits, with the cursor still."""
        loop = self.loop
        self.heard, self.clicked = [], False
        frame = self.view.around(self.place, self._step, (*overlay, *self._marks()), self.field_px)
        with loop.listening(self._hear), self._stopping():
            dropped = loop.show(frame).dropped
        if not loop.health.ok:
            self.restart()
            self.heard, self.clicked = [], False
            self.call.wait_until_healthy()
            return
        self.clicked &= not self.over_button
        for button, act in self._buttons:
            if button.calls(self.place, self.state, 1 / self.view.refresh_hz):
                act()
        if self.clicked:
            self.clicks += 1
            loop.log("click", x=self.place[0], y=self.place[1])
            self.publish(Click(*self.place))
        self._report(dropped)
        if loop.seconds_since(self._heard_host_ns) > STALE_S:
            self._stop()
        self._move((1 + dropped) / self.view.refresh_hz)

    @contextmanager
    def _stopping(self) -> Iterator[None]:
        try:
            yield
        except Stopped:
            self._stop()
            raise

    def _report(self, dropped: int) -> None:
        # Skipping the steps that were missed keeps the codes in phase; their block is left out.
        step = self._step + dropped
        self._step = step + 1
        self._whole_frames = 0 if dropped else self._whole_frames + 1
        block, rest = divmod(self._step, self._block_frames)
        if not rest and self._whole_frames >= self._block_frames:
            in_cycle_s = step % (CODE_STEPS * self.view.frames_a_step) / self.view.refresh_hz
            cycle_host_ns = self.loop.host_ns - to_ns(in_cycle_s)
            edge = self.loop.edge
            edge.report_shown(self._run, block - 1, cycle_host_ns, self.place, self.field_px)

    def _hear(self, event: Event) -> None:
        if not isinstance(event, Velocity) or event.run != self._run:
            return
        self.heard.append(event)
        self.state, self._heard_host_ns = event.state, self.loop.host_ns
        if event.state == "void":
            if event.reason != self.problem:
                self.loop.tell(f"The cursor has stopped: {event.reason}")
            self._problem, self._problem_host_ns = event.reason, self.loop.host_ns
        else:
            self.call.note_read()
        self._set_velocity(event.velocity if event.state == "moving" else _STILL)
        if self.dwell:
            self.clicked |= self.dwell.take(event)

    def _set_velocity(self, velocity: Point) -> None:
        self._velocity = _STILL if self.pinned else velocity
        (x, y), (vx, vy) = self.place, self._velocity
        self.loop.log("motion", x=x, y=y, vx=vx, vy=vy, state=self.state)
        self.publish(Motion(x, y, vx, vy))

    def _stop(self) -> None:
        self.state = "unsure"
        if self.dwell:
            self.dwell.interrupt()
        if self._velocity != _STILL:
            self._set_velocity(_STILL)

    def _move(self, seconds: float) -> None:
        x, y = (
            min(max(at + speed * seconds, -size / 2), size / 2)
            for at, speed, size in zip(self.place, self._velocity, self.field_px, strict=True)
        )
        self.place = x, y

    def _marks(self) -> Iterator[Shape]:
        for button, _ in self._buttons:
            yield from button.shapes()
        yield from self.call.shapes()
        if problem := self.problem:
            yield box((0, -440), (1760, 70), BLACK)
            yield status_line(f"The cursor has stopped: {problem}", AMBER)
        if self.pinned:
            return
        if self.dwell and (progress := self.dwell.progress) > 0.15:
            yield disc(self.place, CURSOR_RADIUS_PX + _RING_PX * (1 - progress) + 3, WHITE, 2)
        yield disc(self.place, CURSOR_RADIUS_PX + 1.5, BLACK)
        yield disc(self.place, CURSOR_RADIUS_PX, RED)
