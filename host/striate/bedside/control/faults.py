"""What can be wrong at the bedside, and which of it leaves the person with no way to select."""

from enum import Enum

from striate.language import translatable


class Fault(Enum):
    """In the order in which they are shown. The value is the message, with a field for detail."""

    HIDDEN = translatable("the speller's window is covered or minimised")
    NO_AMPLIFIER = translatable("the edge device or the amplifier was not found")
    NO_CONTACT = translatable("most electrodes have lost contact")
    NOISY = translatable("most electrodes are noisy or loose: press Esc, then E, to check them")
    UNRECOGNISED = translatable(
        "no key has been recognised yet: press Esc, then E, then C, to calibrate"
    )
    INDISTINCT = translatable(
        "the keys cannot be told apart: press Esc, then E, to check or calibrate"
    )
    VOID = translatable("no key can be selected") + ": {}"
    EDGE = "{edge}"
    """It is shown for a while, as the edge does not say when it is over."""
    ELECTRODES = translatable("check the electrodes") + ": {}"
    SOUND = "{sound}"
    TRANSCRIPT = "the transcript is not being saved: {}"
    ALARM = "{alarm}"
    UNFOCUSED = translatable("Esc and Enter go to another window: click on this one")
    NOTICE = "{notice}"
    PROFILE = "{profile}"
    """A file of the profile was mended or left aside."""


_PASSING_S = {Fault.EDGE: 15.0, Fault.PROFILE: 600.0}
_ORDER = tuple(Fault)
BLOCKING = frozenset(_ORDER[: _ORDER.index(Fault.VOID) + 1])
"""While one of these lasts, looks do not count as a way to select, so the alarm follows."""


class Faults:
    """Those that hold now."""

    def __init__(self) -> None:
        self._held: dict[Fault, tuple[str, float]] = {}

    def note(self, fault: Fault, found: bool | str, now_s: float) -> None:
        """`found` is whether it holds, or its detail; "" ends it."""
        if found:
            self._held[fault] = "" if found is True else found, now_s
        else:
            self._held.pop(fault, None)

    def end_blocking(self) -> None:
        self._held = {fault: held for fault, held in self._held.items() if fault not in BLOCKING}

    @property
    def blocking(self) -> Fault | None:
        return min(BLOCKING.intersection(self._held), key=_ORDER.index, default=None)

    def message(self, fault: Fault) -> str:
        """In English; "" if it does not hold."""
        if fault not in self._held:
            return ""
        return str(fault.value).partition("{")[0] + self._held[fault][0]

    def foremost(self, now_s: float) -> str:
        """The message of the one that matters most; "" if all is well."""
        for fault, shown_s in _PASSING_S.items():
            if fault in self._held and now_s - self._held[fault][1] >= shown_s:
                del self._held[fault]
        return self.message(min(self._held, key=_ORDER.index)) if self._held else ""
