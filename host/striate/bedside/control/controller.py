"""The one object that decides what the bedside does.

Verdicts, faults, the carer's keys and the time go in. What to show is `scene`, what to sound is
`state`, and what to say, type and store comes out of `outputs`.
"""

from collections.abc import Sequence
from enum import Enum

from striate.bedside.computer.requests import Screenshot
from striate.bedside.control.faults import Fault, Faults
from striate.bedside.control.outputs import Output, Scene, Transcribe
from striate.bedside.control.states import BedsideState, Call, Event, Keys, Period, Request, Screen
from striate.bedside.control.writing import Writing
from striate.bedside.writing.composer import Composer, Turn
from striate.selection import Selector, Verdict

_ENTRIES: dict[Enum, tuple[Transcribe | None, Transcribe]] = {
    Call.CALLING: (None, Transcribe("alarm", "the call has ended")),
    Call.ALARMING: (Transcribe("alarm", "no way to select"), Transcribe("alarm", "it has ended")),
    Call.STANDBY: (Transcribe("care", "standby"), Transcribe("care", "the standby has ended")),
    Request.COME: (Transcribe("care", "please come"), Transcribe("care", "the chime has ended")),
    Request.CHECK: (Transcribe("care", "long silence"), Transcribe("care", "the chime has ended")),
    Period.NIGHT: (Transcribe("care", "night mode"), Transcribe("care", "night mode has ended")),
}
"""What the transcript gets when each of these states begins and ends."""


class Controller:
    """It keeps the alarm's time from the first screen on, and runs a keyboard after `begin`.

    Time comes in through `tick`, in seconds on any clock. For each look, call `next_look`, show
    the selector's plan, and pass its verdict to `hear`.
    """

    def __init__(self) -> None:
        self.state = BedsideState()
        self.faults = Faults()
        self.selections = 0
        """Of keys, the first of a confirmed pair included."""
        self._last_key = ""
        self._writing: Writing | None = None
        self._entered: set[Enum] = set()

    def tick(self, now_s: float, healthy: bool = True, keys: Sequence[str] = ()) -> None:
        """`healthy`: link and signal are there. `keys` are those that the carer just pressed."""
        self.state.tick(now_s, healthy and not self.faults.blocking)
        if not healthy:
            self.state.fire(Event.LOST)
        for key in keys:
            # Something that lies on the keyboard repeats one character, and is no carer.
            if key != self._last_key or (len(key) > 1 and key != "space"):
                self.state.fire(Event.ANSWER if key == "enter" else Event.PRESENT)
            self._last_key = key
        if self._writing and Keys.OFF not in self.state:
            self._writing.tick(attended=any(len(key) > 1 for key in keys))

    def entries(self, reason: str = "") -> list[Transcribe]:
        """Lines for the transcript on what has begun or ended since the last call, on any screen.

        `reason` is why the person cannot select, if that is known.
        """
        before, self._entered = self._entered, {part for part in _ENTRIES if part in self.state}
        found = [end for part, (_, end) in _ENTRIES.items() if part in before - self._entered]
        for part, (start, _) in _ENTRIES.items():
            if start and part in self._entered - before:
                minutes = f"{self.state.standby_left_s / 60:.0f} minutes"
                detail = reason * (part is Call.ALARMING) + minutes * (part is Call.STANDBY)
                found.append(Transcribe(start.kind, f"{start.text}: {detail}") if detail else start)
        return found

    def note_cued_look(self) -> None:
        """A calibration or a check, which a carer began and which ends by itself, is going on."""
        if Keys.OFF in self.state and Screen.PAUSED not in self.state and not self.faults.blocking:
            self.state.fire(Event.CUED)

    def rest(self) -> None:
        """If the person has the keyboard, it goes to rest."""
        if self._writing and Keys.OFF not in self.state:
            self._writing.rest()

    def fire(self, event: Event) -> None:
        self.state.fire(event)

    def report(self, fault: Fault, found: bool | str = True) -> None:
        """`found` is whether the fault holds, or its detail; "" ends it."""
        self.faults.note(fault, found, self.state.now_s)

    def begin(
        self,
        composer: Composer,
        selector: Selector,
        resting: bool = False,
        pointing: Selector | None = None,
    ) -> None:
        """The person has the keyboard from now on. `pointing` is for the desktop's board."""
        self._writing = Writing(self.state, self.faults, composer, selector, resting, pointing)

    @property
    def selector(self) -> Selector:
        """The one that plans and hears the next look."""
        return self._keyboard.selector

    @property
    def at_computer(self) -> bool:
        """Whether the person points at the desktop, or writes for it."""
        return bool(self._writing and Keys.OFF not in self.state and self._writing.at_computer)

    def show_desktop(self, shot: Screenshot) -> None:
        """The answer to the request of the last key. Give it before the next look."""
        self._keyboard.show_desktop(shot)

    def show_speller(self, news: str = "") -> None:
        """The desktop has failed, or painting or a game has ended."""
        self._keyboard.show_speller(news)

    def call(self) -> None:
        """The person has called for help by other means than a key."""
        self._keyboard.call()

    def next_look(self) -> float:
        """Sets the selector to the choice on the screen, and returns the pause before the look."""
        return self._keyboard.next_look()

    def hear(self, verdict: Verdict) -> None:
        self.report(Fault.VOID, verdict.reason)
        self.report(Fault.INDISTINCT, self._keyboard.selector.struggling)
        if verdict.key is not None:
            self.faults.end_blocking()
        if verdict.outcome != "void" and not self.faults.blocking:
            self.state.note_usable_look()
        self.selections += self._keyboard.hear(verdict)

    def outputs(self) -> list[Output]:
        """All that has come up since the last call, in order."""
        found, self._keyboard.outputs = self._keyboard.outputs, []
        return found

    def scene(self) -> Scene:
        return self._keyboard.scene()

    @property
    def offered(self) -> Turn | None:
        """The keys that can be selected; None while the board is calm or resting."""
        return self._keyboard.turn if self._keyboard.board == "awake" else None

    @property
    def _keyboard(self) -> Writing:
        assert self._writing is not None, "call `begin` first"
        return self._writing
