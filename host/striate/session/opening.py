"""Opens a frame loop: a person's display, their edge and their amplifier."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

from striate.display import DisplaySettings
from striate.session.frame_loop import FrameLoop
from striate.session.person import Person
from striate_protocol.errors import StriateError


@contextmanager
def open_loop(
    person: Person,
    display: DisplaySettings | None = None,
    edge: str | None = None,
    tell: Callable[[str], None] = lambda _: None,
) -> Iterator[FrameLoop]:
    """Without `display` nothing is drawn. Without `edge` one is started on this machine."""
    if (board := person.board) is None:
        raise StriateError(
            "no amplifier is named: give --board (`striate doctor` looks for one), or --simulate"
        )
    blind = None if display else person.open_display(None)  # refused before anything is opened
    with person.open_device(edge) as device:
        device.configure(board)
        with closing(blind or person.open_display(display)) as screen:
            yield FrameLoop(screen, device, person, tell)
