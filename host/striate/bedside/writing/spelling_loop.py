"""The person's day at the keyboard: selecting, confirming, resting and waking."""

import math
from collections import deque
from dataclasses import replace
from functools import partial
from statistics import median
from typing import NoReturn

import numpy as np

from striate.bedside.console import CarerConsole
from striate.bedside.hooks import Hooks
from striate.bedside.profile import Profile
from striate.bedside.signal.decoding import RETRY_SHIFT_S
from striate.bedside.signal.supervisor import TrialSupervisor
from striate.bedside.states import Call, Event, Keys
from striate.bedside.writing.build_up import bars
from striate.bedside.writing.calm import Calm
from striate.bedside.writing.composer import Composer, Turn
from striate.bedside.writing.corrections import Corrections
from striate.bedside.writing.keyboard import Effect
from striate.bedside.writing.keys import BLANK, Action, Key
from striate.bedside.writing.remote_text import RemoteText
from striate.bedside.writing.view import KeyboardView
from striate.display import Frame, Shape
from striate.display.frame import AMBER, MUTED, RED, WHITE, Colour
from striate.language import translatable
from striate.language.text import capitalised
from striate.outlet import Publish, Selection
from striate.selection import Verdict
from striate_protocol.clock import NS_PER_S

IDLE_REST_S = 90.0
"""With no selection for this long, the board goes to rest by itself."""
WAKE_LOOKS = 3
DIMMER_TRIAL_S = 20.0
"""A dimmer board is kept only if a key is selected on it within this time."""

_SETTLE_S = 2.0
"""The least pause after waking or speaking, when the eyes have not yet chosen a key."""
_NEWS_S = 4.0
_USUAL_OF = 20
_LATE = 2.0
"""A look is late if it takes this many times as long as the person's usual one."""
_RESTING = translatable("Resting. To wake the keyboard, keep looking at the square.")
_CALM = translatable("To go on, look at the key that says “{wake}”.")
_WEIGHTY = {
    Action.HELP: translatable("Keep looking to call for help"),
    Action.ENTER: translatable("Keep looking to press Enter"),
    Action.RESET_DECODER: translatable("Keep looking to reset the decoder"),
}


class SpellingLoop:
    """Shows the keys, and carries out what the console's state machine makes of each look."""

    def __init__(
        self,
        console: CarerConsole,
        profile: Profile,
        composer: Composer,
        supervisor: TrialSupervisor,
        publish: Publish,
        hooks: Hooks,
    ) -> None:
        self.selections = 0
        self._console, self._profile, self._composer = console, profile, composer
        self._supervisor, self._publish, self._hooks = supervisor, publish, hooks
        self._state, self._tr = console.state, console.language.tr
        self._windows_s: deque[float] = deque(maxlen=_USUAL_OF)
        self._feedback: int | None = None
        self._wake_looks, self._breaks = 0, -1
        self._remote, self._corrections = RemoteText(), Corrections()
        self._calm = Calm(profile.layout.wake_key)
        self._spoken = ""
        """What was said last; it stays on the screen until the message changes."""
        self._proven_contrast = profile.settings.contrast
        self._shift_s = _SETTLE_S
        self._turn = console.work(Frame(), composer.turn)
        self._active_host_ns = self._told_host_ns = console.host_ns
        self._choice: tuple[object, ...] = ()
        self._building: tuple[float, ...] = ()
        """Each key's probability, after a look that was not enough."""
        self._away = False
        self._look: tuple[object, ...] = ()
        self._extra: tuple[Shape, ...] = ()

    def run(self, resting: bool) -> NoReturn:
        """Until `Stopped`."""
        self._rest(resting)
        while True:
            turn = None if Keys.RESTING in self._state else self._turn
            self._offer(turn)
            self._console.still = self._paint(None, None)
            calm = self._calm.on
            self._hooks.offered(self._console, None if calm else turn)
            shift_s, self._shift_s = self._shift_s, RETRY_SHIFT_S
            verdict = self._supervisor.look(self._paint, shift_s)
            self._show_build_up(verdict)
            self._feedback = None
            self._note_breaks()
            if turn is None:
                self._listen_for_waking(verdict)
            elif calm:
                self._listen_while_calm(verdict)
            elif verdict.key is None or turn.board.keys[verdict.key] == BLANK:
                self._miss(verdict)
            else:
                self._take_key(verdict.key, verdict)

    def _offer(self, turn: Turn | None) -> None:
        """Evidence is carried from look to look for as long as the same choice is on the screen."""
        layout, armed = self._profile.layout, self._state.armed
        choice = turn and turn.board.keys, self._calm.on, armed, self._state.breaks, self.selections
        if choice == self._choice:
            return
        self._choice, self._building = choice, ()
        begin = partial(self._supervisor.selector.begin, away=self._away)
        if turn is None:
            begin(np.eye(1, layout.count, layout.wake_key)[0], "wake")
        elif self._calm.on:
            begin(self._calm.prior(turn.board.keys), "wake")
        else:
            begin(turn.board.prior, "choose" if armed is None else "confirm")

    def _show_build_up(self, verdict: Verdict) -> None:
        if verdict.outcome != "void":
            self._away = verdict.outcome == "idle"
            unsure = verdict.outcome == "unsure"
            self._building = tuple(self._supervisor.selector.probabilities) if unsure else ()

    def _listen_for_waking(self, verdict: Verdict) -> None:
        if verdict.key == self._view.layout.wake_key:
            self._wake_looks += 1
        elif verdict.outcome != "unsure":
            self._wake_looks = 0
        if self._wake_looks == WAKE_LOOKS:
            self._rest(False)

    def _listen_while_calm(self, verdict: Verdict) -> None:
        if verdict.key not in self._calm.flickering(self._turn.board.keys):
            self._miss(verdict)
            return
        self._calm.end()
        self._make_view()
        if verdict.key is None or verdict.key == self._view.layout.wake_key:
            self._shift_s, self._active_host_ns = _SETTLE_S, self._console.host_ns
        else:
            self._take_key(verdict.key, verdict)

    def _take_key(self, target: int, verdict: Verdict) -> None:
        key = self._turn.board.keys[target]
        self.selections += 1
        self._calm.note_selection(self._console.host_ns / NS_PER_S)
        self._feedback, self._active_host_ns = target, self._console.host_ns
        self._proven_contrast = self._profile.settings.contrast
        self._shift_s = self._profile.settings.shift_s
        deed = self._deed(key)
        if self._state.select(target, bool(deed) or self._is_late(verdict), verdict.looks):
            self._windows_s.append(verdict.window_s)
            self._publish(Selection(target, key.label, verdict.confidence))
            self._press(target, key)
        else:
            self._shift_s = self._shift_s if deed else RETRY_SHIFT_S
            self._tell("")

    def _deed(self, key: Key) -> str:
        """What to tell the person, if the key speaks or cannot be undone and needs confirming."""
        said = self._composer.keyboard.utterance(key)
        if said:
            return self._tr("Keep looking to say “{words}”", words=said)
        return self._tr(_WEIGHTY.get(key.action, ""))

    def _is_late(self, verdict: Verdict) -> bool:
        """Whether the eyes may have come in the middle of the trial, which misleads the decoder."""
        usual_s = median(self._windows_s) if self._windows_s else math.inf
        return verdict.looks == 1 and verdict.window_s > _LATE * usual_s

    def _miss(self, verdict: Verdict) -> None:
        if verdict.outcome != "unsure" or verdict.leading != self._state.armed:
            self._state.miss(looked_away=verdict.outcome == "idle")
        idle_s, settings = self._console.seconds_since(self._active_host_ns), self._profile.settings
        if settings.contrast < self._proven_contrast and idle_s > DIMMER_TRIAL_S:
            self._profile.settings = replace(settings, contrast=self._proven_contrast)
            self._composer.save()
            self._tell(
                self._tr("No key was selected on the dimmer board, so it is brighter again.")
            )
            self._make_view()
        elif idle_s > IDLE_REST_S:
            self._rest(True)
        elif self._calm.note_look(
            self._console.host_ns / NS_PER_S,
            verdict.outcome == "idle" and not self._supervisor.learning,
        ):
            self._console.log("calm")
            self._make_view()

    def _press(self, target: int, key: Key) -> None:
        console, contrast = self._console, self._profile.settings.contrast
        if key.action is Action.HELP:
            console.tell("Calling for help")
            self._state.fire(Event.HELP)
        elif key.action is Action.NO:
            self._state.fire(Event.WITHDRAW)
        press = partial(self._composer.press, key)
        before, self._turn = self._turn.text, console.work(self._paint(None, None), press)
        outcome, self._told_host_ns = self._turn.outcome, console.host_ns
        self._spoken = outcome.say or (self._spoken if self._turn.text == before else "")
        console.log("key", target=target, label=key.label, typed=self._turn.text)
        self._type_elsewhere(key, outcome)
        self._supervisor.note_key(key)
        self._hooks.pressed(key, self._turn)
        self._note_misreading(key)
        if outcome.say or key.action is Action.HELP:
            self._shift_s = max(self._shift_s, _SETTLE_S)
        if key.action is Action.REST:
            self._rest(True)
        elif key.action is Action.RESET_DECODER:
            self._tell(self._tr("The decoder has forgotten what it learnt in use."))
        elif contrast != self._profile.settings.contrast:
            self._make_view()

    def _note_breaks(self) -> None:
        """After a rest, a pause or an outage, nothing that was half done goes on."""
        if self._state.breaks != self._breaks:
            self._breaks = self._state.breaks
            self._composer.keyboard.cancel_pending()
            self._remote.forget()

    def _note_misreading(self, key: Key) -> None:
        if not (strikes := self._corrections.note(key.action)):
            return
        self._console.log("misreading", strikes=strikes)
        if strikes == 1:
            self._supervisor.note_key(Key(Action.RESET_DECODER))
            self._tell(self._tr("Your keys are being misread. The decoder starts afresh."))
        else:
            self._console.tell("Calling for help: the person's keys are being misread")
            self._state.fire(Event.HELP)

    def _type_elsewhere(self, key: Key, outcome: Effect) -> None:
        if self._profile.settings.hid:
            enter = key.action is Action.ENTER
            erased, typed = self._remote.keystrokes(outcome.erased, outcome.typed, enter)
            if erased or typed:
                self._console.edge.type_text(typed, erased)

    def _rest(self, resting: bool) -> None:
        console = self._console
        console.log("rest", resting=resting)
        console.tell("Resting" if resting else "The keyboard is ready")
        self._state.fire(Event.REST if resting else Event.WAKE)
        self._wake_looks, self._feedback = 0, None
        self._calm.end()
        self._shift_s, self._active_host_ns = _SETTLE_S, console.host_ns
        self._tell(self._tr(_RESTING) if resting else self._tr("Look at a key to select it."))
        self._make_view()

    def _tell(self, status: str) -> None:
        self._turn = replace(self._turn, status=status, outcome=Effect())
        self._told_host_ns = self._console.host_ns

    def _make_view(self) -> None:
        console, contrast = self._console, self._profile.settings.contrast
        refresh_hz, resting = (
            console.display.refresh_hz,
            Keys.RESTING in self._state or self._calm.on,
        )
        self._view = KeyboardView(
            self._profile.layout, refresh_hz, console.screen, contrast, resting, console.language
        )
        self._look = ()

    def _status(self) -> tuple[str, Colour]:
        """News is shown for a few seconds; after that a fault, if there is one."""
        console, status, mute = self._console, self._turn.status, self._console.voice.fault
        armed = self._state.armed
        if armed is not None and (deed := self._deed(self._turn.board.keys[armed])):
            return deed, WHITE
        if Call.CALLING in self._state:
            if mute:
                calling = self._tr("CALLING FOR HELP, but {fault}.", fault=mute)
            else:
                calling = self._tr("CALLING FOR HELP.")
            return f"{calling} " + self._tr("Enter, or the “no” key, ends the call."), RED
        if mute and (said := self._turn.outcome.say):
            return self._tr("“{words}” was not spoken: {fault}", words=said, fault=mute), AMBER
        news = status and console.seconds_since(self._told_host_ns) < _NEWS_S
        if self._calm.on and not news:
            status = self._tr(_CALM, wake=self._tr("wake"))
        fault = self._supervisor.fault or mute or self._composer.fault
        fault = console.language.fault(fault or console.alarm.fault or console.notice)
        return (capitalised(fault), AMBER) if fault and not news else (status, MUTED)

    def _paint(self, step: int | None, _leading: int | None) -> Frame:
        """Text is laid out only between trials, where a late frame spoils nothing."""
        shifting = step is None or step < 0
        if shifting:
            self._lay_out()
        feedback = self._feedback if shifting and self._state.armed is None else None
        return self._view.frame(
            step,
            order=self._supervisor.order,
            cue=self._state.armed,
            feedback=feedback,
            extra=self._extra,
        )

    def _lay_out(self) -> None:
        turn, status, ringing = self._turn, self._status(), self._console.voice.ringing
        resting = Keys.RESTING in self._state
        if (
            look := (turn, status, ringing, resting, self._wake_looks, self._building)
        ) == self._look:
            return
        view, keys = self._view, turn.board.keys
        if resting:
            shapes = view.wake_marks(self._wake_looks, WAKE_LOOKS)
        elif self._calm.on:
            view.flicker_only(self._calm.flickering(keys))
            shapes = *view.labels(self._calm.still_keys(keys)), *view.wake_marks(0, 0)
        else:
            shapes = view.show_keys(keys)
        if self._spoken or not resting:
            shapes = *shapes, *view.message_line(turn.text, self._spoken)
        shapes = *shapes, *bars(view.paradigm.targets, self._building)
        border = (view.alarm_border(),) if ringing else ()
        self._look, self._extra = look, (*shapes, view.status_line(*status), *border)
