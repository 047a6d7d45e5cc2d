"""How another part follows the bedside speller: the LSL outlet, or a scripted person."""

from striate.bedside.console import CarerConsole
from striate.bedside.profile import Profile
from striate.bedside.writing.composer import Turn
from striate.bedside.writing.keyboard import Keyboard
from striate.bedside.writing.keys import Key
from striate.device import BoardSettings


class Hooks:
    """Each is called on the frame loop, and may raise `Stopped` to quit."""

    def amplifier(self, profile: Profile, keyboard: Keyboard) -> BoardSettings | None:
        """One that is not the carer's to choose."""
        return None

    def checking_electrodes(self, console: CarerConsole, checking: bool) -> None:
        """The electrode check begins or ends."""

    def offered(self, console: CarerConsole, turn: Turn | None) -> None:
        """A look at these keys comes next; with None, at the resting board."""

    def pressed(self, key: Key, turn: Turn) -> None:
        """The key has acted, and led to `turn`."""
