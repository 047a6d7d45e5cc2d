"""What the controller asks of the desktop, and what it gets back. Places are desktop pixels."""

from dataclasses import dataclass, field

from PIL import Image

from striate.bedside.writing.keys import Action
from striate.display.display import Area
from striate_protocol.errors import StriateError

Pixel = tuple[int, int]


class ComputerError(StriateError):
    """The desktop cannot be pictured or operated."""


@dataclass(frozen=True, eq=False)
class Screenshot:
    """Of one monitor. It is only ever held in memory."""

    image: Image.Image
    area: Area
    monitors: int = 1
    """How many the desktop has."""
    refused: bool = False
    """The request was not carried out, since the place no longer looked as the person saw it."""


@dataclass(frozen=True)
class DesktopRequest:
    action: Action
    """That of the key which asked for it."""
    at: Pixel | None = None
    start: Pixel | None = None
    """Of a drag."""
    text: str = field(default="", repr=False)
    seen: Screenshot | None = None
    """What the person aimed at, if the desktop must still look so around `at` and `start`."""

    @property
    def wants_picture(self) -> bool:
        """The person stays at the keyboard while they delete."""
        return self.action not in (Action.DELETE, Action.DELETE_WORD)
