"""Puts the simulated participant in a real person's place, as a `session.person.Person`."""

from dataclasses import replace

from striate.device import BoardSettings, Device
from striate.display import BlindDisplay, Display, DisplaySettings, Frame, Shape, open_display
from striate.paradigms.patches import Point
from striate.simulation.mirror import MirrorDisplay, PacedMirrorDisplay
from striate.simulation.participant import Participant
from striate_protocol.clock import SystemClock, VirtualClock, to_ns

_FEED_EVERY_NS = to_ns(0.03)
_FEED_AHEAD_NS = to_ns(0.025)


class SimulatedPerson:
    """With `virtual`, the edge runs in this process on a virtual clock, and a run repeats exactly.

    `refresh_hz` is for a display that draws nothing.
    """

    simulated = True

    def __init__(
        self, participant: Participant, virtual: bool = True, refresh_hz: float = 60.0
    ) -> None:
        self.participant, self.virtual = participant, virtual
        self.clock = VirtualClock() if virtual else SystemClock()
        self._refresh_hz = refresh_hz
        self._paced: PacedMirrorDisplay | None = None
        self._fed_host_ns: int | None = None
        participant.restart()

    @property
    def board(self) -> BoardSettings:
        return BoardSettings("simulated", self.participant.channels, self.participant.rate_hz)

    def open_display(self, settings: DisplaySettings | None) -> Display:
        """Nobody's EEG depends on a window here, so it need not have vertical sync."""
        if settings is None:
            return BlindDisplay(self.clock, self._refresh_hz)
        window = open_display(replace(settings, allow_unlocked=True))
        if self.virtual:
            self._paced = PacedMirrorDisplay(window, self.clock)
        return self._paced or (
            window if window.measured.locked else MirrorDisplay(window, self.clock)
        )

    def open_device(self, address: str | None) -> Device:
        if self.virtual:
            return Device.virtual(self.clock)
        return Device.connect(address) if address else Device.local()

    def see(self, frame: Frame, host_ns: int, device: Device) -> None:
        """The EEG goes to the edge as a test signal, a little ahead of its time."""
        if device.board is None:
            return
        self.participant.see(frame, host_ns)
        if self._fed_host_ns is None or host_ns - self._fed_host_ns >= _FEED_EVERY_NS:
            self._fed_host_ns = host_ns
            device.send_test_signal(*self.participant.eeg_until(host_ns + _FEED_AHEAD_NS))

    def show_watcher(self, shapes: tuple[Shape, ...]) -> None:
        """From now on they lie over the board in a virtual run's window. The participant does
        not see them.
        """
        if self._paced:
            self._paced.marks = shapes

    def cue(self, gaze_deg: Point | None, attention_deg: Point | None = None) -> None:
        """Nobody need watch cued trials in real time."""
        self.participant.look_at(gaze_deg, attention_deg)
        if self._paced:
            self._paced.hurried = gaze_deg is not None
