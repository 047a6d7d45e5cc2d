"""Calling for help while steering a cursor or a snake."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from striate.display import Frame, Group, Shape, Text
from striate.display.frame import BLACK, BLUE, GREEN, RED, WHITE, Colour
from striate.display.sectors import box
from striate.guardian.client import Guardian
from striate.guardian.siren import Siren
from striate.guardian.sounds import Loudspeaker
from striate.guardian.watch import ALARM_S, MUTE_S, Report
from striate.paradigms.patches import Point
from striate.paradigms.tracking import PX_PER_DEG, to_deg
from striate.session.frame_loop import FrameLoop
from striate.session.pages import page, waiting

HOLD_S = 4.0
BUTTON_PX = 260, 140

_PLATE: Colour = (190, 20, 20)
_WAY_OUT: Colour = (25, 80, 170)
_PLATE_PX = 92.0, 34.0


@dataclass(frozen=True)
class WayOut:
    """Back to whatever the cursor was entered from."""

    label: str
    take: Callable[[], None]


class HelpCall:
    """It rings until a carer presses Enter, clicks or quits.

    Under `guard` it also rings while no EEG has been read for `ALARM_S`.
    """

    def __init__(self, loop: FrameLoop, loudspeaker: Loudspeaker | None = None) -> None:
        self._loop, self.siren = loop, Siren(loudspeaker or Loudspeaker())
        self._guardian: Guardian | None = None
        self._calling = self._used = False
        self._served = self._served_host_ns = self._sounded = self._sounded_host_ns = 0
        loop.on_keys = self._hear

    def guard(self, guardian: Guardian) -> None:
        self._guardian, self._served_host_ns = guardian, self._loop.host_ns

    def start(self) -> None:
        if not self._calling:
            self._loop.log("call")
            self._loop.tell("Calling for help")
            self._calling = True
            self.siren.ring("help")

    def note_read(self) -> None:
        """The edge has used the EEG, whatever it found there."""
        self._used = True
        self._serve()

    def wait_until_healthy(self) -> None:
        """As the frame loop does, with a page that says so if the alarm rings."""
        loop = self._loop
        while self._guardian and not (health := loop.edge.health).ok:
            ringing = self.siren.ringing
            loop.show(_page(health.reason) if ringing else waiting(health.reason, loop.language))
        loop.wait_until_healthy()

    def shapes(self) -> tuple[Shape, ...]:
        fault = self.siren.sound_fault or self.siren.command_fault
        return (_banner(self._calling, fault),) if self.siren.ringing else ()

    def _serve(self) -> None:
        self._served, self._served_host_ns = self._served + 1, self._loop.host_ns
        if not self._calling:
            self.siren.silence()

    def _hear(self, keys: list[str]) -> None:
        if not {"enter", "touch", "escape"}.isdisjoint(keys):
            self._calling = False
            self._serve()
            if self._guardian:
                self._guardian.answered()
        if self._guardian:
            self._watch(self._guardian)

    def _watch(self, guardian: Guardian) -> None:
        loop, siren = self._loop, self.siren
        if loop.seconds_since(self._served_host_ns) >= ALARM_S and not siren.ringing:
            loop.tell("Alarm: the cursor has stopped")
            siren.ring("fault")
        if siren.sounded != self._sounded or not siren.ringing:
            self._sounded, self._sounded_host_ns = siren.sounded, loop.host_ns
        mute = loop.seconds_since(self._sounded_host_ns) > MUTE_S
        served = self._served + siren.sounded
        guardian.report(Report(served, self._calling, mute, self._used, tuple(siren.command)))


class HelpButton:
    """In the field's bottom right corner. It calls once the person has kept the cursor on it for
    `HOLD_S`. A cursor that was left there counts for nothing while they look elsewhere.

    With `way_out`, it is that label's button, in the left corner.
    """

    def __init__(self, field_px: tuple[int, int], way_out: str = "") -> None:
        self._way_out, self._side = way_out, -1 if way_out else 1
        x, y = (field_px[0] - BUTTON_PX[0]) / 2 - 12, (BUTTON_PX[1] - field_px[1]) / 2 + 10
        self.centre = self._side * x, y
        self._held_s = 0.0

    def holds(self, place: Point) -> bool:
        """The field's edge beside it belongs to it."""
        (x, y), (width, height) = self.centre, BUTTON_PX
        return self._side * (place[0] - x) >= -width / 2 and place[1] <= y + height / 2

    def calls(self, place: Point, state: str, seconds: float) -> bool:
        """`state` is the decoder's, for these seconds."""
        change_s = {"resting": seconds, "moving": 0.0, "unsure": 0.0}.get(state, -2 * seconds)
        self._held_s = max(0.0, self._held_s + change_s) if self.holds(place) else 0.0
        if due := self._held_s >= HOLD_S:
            self._held_s = 0.0
        return due

    def shapes(self) -> tuple[Shape, ...]:
        (x, y), done_px = self.centre, round(20 * self._held_s / HOLD_S) * 11
        bar = (box((x - 110 + done_px / 2, y - 52), (done_px, 12), GREEN),) if done_px else ()
        rim = box(self.centre, BUTTON_PX, BLUE if self._way_out else RED, 18, 3)
        return rim, *help_label((x, y + 42), self._way_out), *bar


def help_label(at_px: Point, way_out: str = "") -> tuple[Shape, ...]:
    """Small, as the decoder needs the flicker around it."""
    width_deg = _PLATE_PX[0] / PX_PER_DEG - 0.2
    label = Text(way_out or "HELP", to_deg(at_px), 0.65, WHITE, width_deg=width_deg, bold=True)
    return box(at_px, _PLATE_PX, _WAY_OUT if way_out else _PLATE, 10), label


@lru_cache(maxsize=2)
def _banner(calling: bool, fault: str) -> Group:
    call = "CALLING FOR HELP" if calling else "THE ALARM IS RINGING"
    call += f", but {fault}." if fault else "."
    ends = "ends the call" if calling else "silences it"
    text = Text(f"{call} Enter or a touch {ends}.", to_deg((0, 450)), 1.0, width_deg=42)
    return Group((box((0, 450), (1760, 90), BLACK), box((0, 450), (1760, 80), _PLATE), text))


@lru_cache(maxsize=2)
def _page(reason: str) -> Frame:
    body = f"The cursor has stopped: {reason}"
    return page("The alarm is ringing", body, "Enter: silence     Esc: stop", colour=RED)
