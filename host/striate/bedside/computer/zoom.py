"""The part of the desktop that is shown, and its regions."""

from dataclasses import dataclass
from typing import Self

from striate.bedside.computer.board import COLUMNS, PICTURE_DEG, REGIONS, ROWS
from striate.bedside.computer.requests import Pixel
from striate.display.display import Area

FINE_PX = 24
"""A region this small is aimed at, and not zoomed into: the least size of a target in WCAG 2.2."""

_MARGIN = 1.08
"""A zoom shows this much more than its region's height, and still ends in three on 1920x1080."""


@dataclass(frozen=True)
class View:
    """A rectangle in the desktop's pixels."""

    left: float
    top: float
    width: float
    height: float

    @classmethod
    def around(cls, monitor: Area) -> Self:
        """The smallest in the picture's shape that holds the monitor."""
        scale = max(monitor.width / PICTURE_DEG[0], monitor.height / PICTURE_DEG[1])
        return cls(*monitor).resized(scale * PICTURE_DEG[0], scale * PICTURE_DEG[1], monitor)

    @property
    def fine(self) -> bool:
        return max(self.width, self.height) <= FINE_PX

    def regions(self) -> list[Self]:
        width, height = self.width / COLUMNS, self.height / ROWS
        cells = (divmod(number, COLUMNS) for number in range(REGIONS))
        return [
            type(self)(self.left + c * width, self.top + r * height, width, height)
            for r, c in cells
        ]

    def zoomed(self, region: int, monitor: Area) -> Self:
        share = _MARGIN / ROWS
        return self.regions()[region].resized(share * self.width, share * self.height, monitor)

    def resized(self, width: float, height: float, monitor: Area) -> Self:
        """About its middle, but moved so as to show all that it can of the monitor."""
        left = _placed(self.left + self.width / 2, width, monitor.left, monitor.width)
        top = _placed(self.top + self.height / 2, height, monitor.top, monitor.height)
        return type(self)(left, top, width, height)

    def middle(self, monitor: Area) -> Pixel:
        """The monitor's pixel that is nearest to it."""
        x = _placed(self.left + self.width / 2, 1, monitor.left, monitor.width)
        y = _placed(self.top + self.height / 2, 1, monitor.top, monitor.height)
        return round(x), round(y)

    def holds(self, x: float, y: float) -> bool:
        return 0 <= x - self.left < self.width and 0 <= y - self.top < self.height

    def meets(self, monitor: Area) -> bool:
        x, y = self.middle(monitor)
        return self.holds(x + 0.5, y + 0.5) or self.height < 1


def _placed(middle: float, length: float, start: float, room: float) -> float:
    """Where a stretch begins that lies within the room, or evenly around it if it is longer."""
    if length >= room:
        return start + (room - length) / 2
    return min(max(middle - length / 2, start), start + room - length)
