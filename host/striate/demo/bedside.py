"""`--simulate`: a participant with things to say."""

from collections import deque
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Any

from striate.bedside.console import CarerConsole
from striate.bedside.flow import FlowOptions, Summary
from striate.bedside.hooks import Hooks
from striate.bedside.opening import spell_at_bedside
from striate.bedside.profile import Profile
from striate.bedside.rehearsing.gaze import (
    Typist,
    check_message,
    first_message,
    is_said,
    says,
    way_from_any_page,
)
from striate.bedside.rehearsing.revising import Revise
from striate.bedside.writing.composer import Turn
from striate.bedside.writing.keyboard import Keyboard
from striate.bedside.writing.keys import Action, Key
from striate.device import BoardSettings, Event, Samples
from striate.device.virtual import AtOnce
from striate.display import DisplaySettings
from striate.language import translatable
from striate.language.text import tidy
from striate.session.frame_loop import Stopped
from striate.simulation import Participant
from striate.simulation.person import SimulatedPerson
from striate.simulation.traits import Fault
from striate_protocol.errors import StriateError
from striate_protocol.storage import data_folder

Wish = str | Action | Revise | float
"""A message to say, a key to press, a change to the message, or seconds of looking away."""

_FIRST_WISH = translatable("I would like some water.")
A_SHORT_DAY: tuple[Wish, ...] = (_FIRST_WISH, Action.REST, 5.0, Action.HELP)

PROFILES = "simulated-profiles"
"""Apart from people's, so that a patient is never given a simulated decoder."""

_FIRST_FAULTS: tuple[Fault, ...] = ("flat", "railed", "hum", "noisy")
_FIRST_CURE_S, _NEXT_CURE_S = 4.0, 1.0
_PATIENCE_S = 300.0
_LAST_LOOK_S = 2.0


class SimulatedPatient(SimulatedPerson, Hooks):
    """What the simulated participant wants, and a carer who mends the cap."""

    def __init__(
        self,
        seed: int,
        wishes: Sequence[Wish] = A_SHORT_DAY,
        virtual: bool = True,
        person: str = "typical",
    ) -> None:
        super().__init__(Participant(seed, person=person), virtual)
        self.seed, self.kind = seed, person
        self.wishes = deque(tidy(wish) if isinstance(wish, str) else wish for wish in wishes)
        self.aim: int | None = None
        """The key that they look at."""
        self._mending = ExitStack()
        self._worn_s = 0.0
        self._since_host_ns: int | None = None
        self._furthest = 0
        self._typist = Typist()

    @property
    def done(self) -> bool:
        return not self.wishes

    def amplifier(self, profile: Profile, keyboard: Keyboard) -> BoardSettings:
        """On the first visit the cap goes on badly, so that the check has something to show."""
        self.profile = profile
        layout = profile.layout
        if tuple(self.wishes) == A_SHORT_DAY:
            self.wishes[0] = first_message(layout, keyboard, keyboard.language.tr(_FIRST_WISH))
        for message in self.wishes:
            if isinstance(message, str):
                check_message(layout, keyboard, message)
        # Each visit has its own noise, so that a check never replays the calibration.
        visit = int(profile.has_decoder(profile.settings))
        person = Participant(
            self.seed,
            profile.settings.montage or layout.paradigm.calibration.electrodes,
            session=visit,
            person=self.kind,
        )
        if not visit:
            faults = dict(zip(person.channels[1::2], _FIRST_FAULTS, strict=False))
            person.condition = replace(person.condition, faults=faults)
        self.participant = person
        return self.board

    def checking_electrodes(self, console: CarerConsole, checking: bool) -> None:
        if checking:
            self._mending.enter_context(console.listening(self._mend_cap))
        else:
            self._mending.close()
            self._mend_cap()

    def _mend_cap(self, event: Event | None = None) -> None:
        """As a listener it mends one electrode after another; without an event, all at once."""
        person = self.participant
        if isinstance(event, Samples):
            self._worn_s += event.eeg_uv.shape[1] / person.rate_hz
        cured = 1 + (self._worn_s - _FIRST_CURE_S) // _NEXT_CURE_S if event else len(_FIRST_FAULTS)
        left = list(person.condition.faults.items())[: max(0, len(_FIRST_FAULTS) - int(cured))]
        person.condition = replace(person.condition, faults=dict(left))

    def offered(self, console: CarerConsole, turn: Turn | None) -> None:
        if self.done:
            console.hold(console.still, _LAST_LOOK_S)
            raise Stopped
        if self._since_host_ns is None or (turn and len(turn.text) > self._furthest):
            self._since_host_ns, self._furthest = console.host_ns, len(turn.text) if turn else 0
        wish, waited_s = self.wishes[0], console.seconds_since(self._since_host_ns)
        if isinstance(wish, float):
            self.aim = None
            self.participant.look_at(None)
            if waited_s >= wish:
                self._next()
            return
        if waited_s > _PATIENCE_S:
            raise StriateError(
                f"the simulated participant got no further in {_PATIENCE_S:g} s: calibrate again"
            )
        layout = self.profile.layout
        self.aim = self._key(wish, turn) if turn else layout.wake_key
        target = layout.paradigm.targets[self.aim]
        self.participant.look_at(target.gaze_deg, target.attention_deg)

    def pressed(self, key: Key, turn: Turn) -> None:
        self._typist.pressed(key)
        wish = self.wishes[0] if self.wishes else None
        said = turn.outcome.say
        revised = isinstance(wish, Revise) and wish.is_done(turn)
        if (
            revised
            or wish is key.action
            or (
                said
                and isinstance(wish, str)
                and (is_said(said, wish) or says(key, wish, turn.board))
            )
        ):
            self._next()

    def _key(self, wish: str | Action | Revise, turn: Turn) -> int:
        if isinstance(wish, Action):
            return way_from_any_page(Key(wish), turn.board)
        if isinstance(wish, Revise):
            return way_from_any_page(wish.key(turn), turn.board)
        return self._typist.aim(turn, wish)

    def _next(self) -> None:
        self.wishes.popleft()
        self._since_host_ns = None


def simulate_bedside(
    options: FlowOptions,
    display: DisplaySettings | None,
    patient: SimulatedPatient,
    sounds: Path | None = None,
    folder: str = PROFILES,
    **output: Any,
) -> Summary:
    """`spell_at_bedside`. Without `display` no sound is played either."""
    return spell_at_bedside(
        replace(options, folder=folder, fallback_profile="Simulated"),
        display,
        patient,
        sounds=sounds or (None if display else data_folder("simulated-sounds")),
        hooks=patient,
        worker=AtOnce() if patient.virtual else None,  # so that a run repeats exactly
        **output,
    )
