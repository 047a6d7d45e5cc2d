"""Who sits at the screen: what the frame loop needs of them, and a real person."""

from dataclasses import replace
from typing import Protocol

from striate.device import BoardSettings, Device
from striate.display import Display, DisplaySettings, Frame, open_display
from striate.paradigms.patches import Point
from striate_protocol.errors import StriateError


class Person(Protocol):
    """A simulated or recorded person implements this, so applications need not know of them."""

    simulated: bool
    """The label that recordings and figures get."""

    @property
    def board(self) -> BoardSettings | None:
        """Their amplifier, if it is known."""

    def open_display(self, settings: DisplaySettings | None) -> Display:
        """Without `settings`, one that draws nothing."""

    def open_device(self, address: str | None) -> Device: ...

    def see(self, frame: Frame, host_ns: int, device: Device) -> None:
        """Called after every flip, with the time of its light."""

    def cue(self, gaze_deg: Point | None, attention_deg: Point | None = None) -> None:
        """The screen asks them to look there; with None, at nothing."""


class RealPerson:
    simulated = False

    def __init__(self, board: BoardSettings | None = None) -> None:
        self.board = board

    def open_display(self, settings: DisplaySettings | None) -> Display:
        if settings is None:
            raise StriateError(
                "--headless shows nothing to look at: leave it out, or add --simulate"
            )
        sensed = self.board is not None and self.board.onsets == "photodiode"
        return open_display(replace(settings, photodiode=settings.photodiode or sensed))

    def open_device(self, address: str | None) -> Device:
        return Device.connect(address) if address else Device.local()

    def see(self, frame: Frame, host_ns: int, device: Device) -> None:
        """Their own eyes do that."""

    def cue(self, gaze_deg: Point | None, attention_deg: Point | None = None) -> None:
        """They read it on the screen."""
