"""The controller's rules while the person has the keyboard: what each verdict leads to."""

import math
from collections import deque
from dataclasses import replace
from statistics import median
from typing import Literal

import numpy as np

from striate.bedside.boards.buttons import PartOfPage
from striate.bedside.computer.pointer import DesktopPage
from striate.bedside.computer.requests import Screenshot
from striate.bedside.control.calm import Calm
from striate.bedside.control.corrections import Corrections
from striate.bedside.control.faults import Faults
from striate.bedside.control.outputs import (
    Log,
    Output,
    Pressed,
    Remember,
    Save,
    Say,
    Scene,
    StopSpeech,
    Transcribe,
    Type,
)
from striate.bedside.control.remote_text import RemoteText
from striate.bedside.control.resting import CALL_LOOKS, WAKE, WAKE_LOOKS, Streak, resting_keys
from striate.bedside.control.silence import Silence
from striate.bedside.control.states import BedsideState, Call, Event, Keys, Period, Request
from striate.bedside.control.status import News, status
from striate.bedside.writing.composer import Composer
from striate.bedside.writing.keys import APPLICATIONS, BLANK, CLICKS, Action, Key
from striate.language import translatable
from striate.selection import Selector, Verdict
from striate.selection.looks import Purpose, Stakes
from striate.selection.pace import RETRY_S

DIMMER_TRIAL_S = 20.0
"""A dimmer board is kept only if a key is selected on it within this time."""

_SETTLE_S = 2.0
"""The least pause after waking or speaking, when the eyes have not yet chosen a key."""
_USUAL_OF = 20
_LATE = 2.0
"""A look is late if it takes this many times as long as the person's usual one."""
_URGENCY, _ARMED_URGENCY = {Action.HELP: 0.05}, 2.0
"""These keys get flickers as good as if they were this likely, and need no less evidence."""
_CORRECTIONS = Action.UNDO, Action.DELETE, Action.CLEAR, Action.BACK
_WEIGHTY = {
    Action.HELP: translatable("Keep looking to call for help"),
    Action.COME: translatable("Keep looking to ask somebody to come"),
    Action.ENTER: translatable("Keep looking to press Enter"),
    Action.RESET_DECODER: translatable("Keep looking to reset the decoder"),
}
_TOO_EARLY = translatable("Write a little more first: the decoder is still learning.")
"""The desktop's selector believes the model's scores, and a plain click is not confirmed."""


class Writing:
    def __init__(
        self,
        state: BedsideState,
        faults: Faults,
        composer: Composer,
        selector: Selector,
        resting: bool,
        pointing: Selector | None = None,
    ) -> None:
        self._selector, self._pointing, self.turn = selector, pointing, composer.turn()
        self.outputs: list[Output] = []
        self._state, self._faults, self._composer = state, faults, composer
        self._calm, self._corrections, self._remote = Calm(state.now_s), Corrections(), RemoteText()
        self._streak, self._silence = Streak(), Silence(state.now_s)
        self._resting_keys: tuple[Key, ...] = ()
        self._windows_s: deque[float] = deque(maxlen=_USUAL_OF)
        self._proven_contrast = composer.settings.contrast
        self._last = Verdict("void")
        """Of the last look that was read."""
        self._choice: tuple[object, ...] = ()
        """What the selector is gathering evidence on."""
        self._probabilities: tuple[float, ...] = ()
        self._selected: int | None = None
        self._breaks, self._spoken, self._pause_s = -1, "", _SETTLE_S
        self._rest(resting)

    @property
    def selector(self) -> Selector:
        """That of the board on the screen."""
        return (
            self._pointing if self._pointing and self._composer.layout.regions else self._selector
        )

    @property
    def at_computer(self) -> bool:
        return self._composer.at_computer

    def show_desktop(self, shot: Screenshot) -> None:
        self._composer.show_desktop(shot)
        self._begin_anew(self._composer.hint)

    def show_speller(self, news: str) -> None:
        self._composer.leave_computer()
        self._begin_anew(news or self._tr("Look at a key to select it."))

    def call(self) -> None:
        self._call_by(Key(Action.HELP))
        self._save()

    @property
    def board(self) -> Literal["awake", "calm", "resting"]:
        return "resting" if Keys.RESTING in self._state else "calm" if self._calm.on else "awake"

    def tick(self, attended: bool) -> None:
        """`attended`: a carer has just pressed a key."""
        if Period.NIGHT in self._state or self.board != "resting":
            self._silence.restart(self._state.now_s)
        elif attended or Call.STANDBY in self._state:
            self._silence.note_carer(self._state.now_s)
        elif self._silence.overdue(self._state.now_s):
            self._state.fire(Event.SILENT)

    def rest(self) -> None:
        self._rest(True)

    def next_look(self) -> float:
        """Evidence is carried from look to look for as long as the same choice is on the screen."""
        if self.at_computer and self._selector.learning:  # the decoder has started afresh
            self.show_speller(self._tr(_TOO_EARLY))
        armed, page = self._state.armed, self.turn.board
        if (choice := (page, self.board, armed, self._state.breaks)) != self._choice:
            self._choice, self._probabilities = choice, ()
            lit = np.isin(np.arange(len(page.keys)), self._lit())
            purpose: Purpose = "choose" if armed is None else "confirm"
            resting = self._streak.prior(len(page.keys))
            prior, purpose = (page.prior, purpose) if self.board == "awake" else (resting, "wake")
            away = self._last.outcome == "idle"
            self.selector.begin(lit * prior, purpose, away=away, stakes=self._stakes())
        pause_s, self._pause_s = self._pause_s, RETRY_S
        return pause_s

    def hear(self, verdict: Verdict) -> bool:
        """Returns whether it selected a key of the board."""
        if verdict.outcome != "void":
            self._last, unsure = verdict, verdict.outcome == "unsure"
            self._probabilities = tuple(self.selector.probabilities.tolist()) if unsure else ()
        self._selected, wake_key = None, self._composer.layout.wake_key
        self._note_breaks()
        if self.board == "resting":
            self._hear_at_rest(verdict)
        elif verdict.key is None or verdict.key not in self._lit():
            self._miss(verdict)
        elif self._calm.on and verdict.key == wake_key:
            self._calm.end(self._state.now_s)
            self._pause_s = _SETTLE_S
        else:
            self._take(verdict.key, verdict)
            return True
        return False

    def scene(self) -> Scene:
        state, armed, keys, streak = self._state, self._state.armed, self._keys(), self._streak
        waking = streak.place == self._composer.layout.wake_key
        if self.board == "resting" and not waking:
            armed = streak.place
        prompt = "" if armed is None else self._prompt(keys[armed])
        if self._silence.asks(state.now_s) and not (prompt or state.wants_carer):
            prompt = self._tr("If you can, look at “{wake}” now.", wake=self._tr("wake"))
        line = status(
            self._composer.keyboard.language,
            self._news,
            self._faults,
            state,
            prompt=prompt,
            has_no=state.wants_carer and self._has_no(),
            calm=self._calm.on,
        )
        asleep = Period.NIGHT in state and self.board == "resting" and not streak.looks
        return Scene(
            self.turn,
            self.board,
            keys,
            self._lit(),
            self._composer.settings.contrast,
            line,
            self._spoken,
            armed,
            self._selected if armed is None else None,
            self._probabilities,
            streak.looks * waking,
            state.ringing,
            asleep and not state.wants_carer,
        )

    def _keys(self) -> tuple[Key, ...]:
        if self.board == "resting":
            return self._resting_keys
        keys, wake_key = self.turn.board.keys, self._composer.layout.wake_key
        return (*keys[:wake_key], WAKE, *keys[wake_key + 1 :]) if self._calm.on else keys

    def _hear_at_rest(self, verdict: Verdict) -> None:
        streak, self._choice = self._streak, self._choice if verdict.key is None else ()
        streak.hear(verdict)
        key = BLANK if streak.place is None else self._resting_keys[streak.place]
        if key == BLANK:
            streak.end()
        elif streak.looks == (WAKE_LOOKS if key == WAKE else CALL_LOOKS):
            streak.end()
            self._state.fire(Event.SELECTED)
            self._silence.restart(self._state.now_s)
            self._call_by(key)
            if key.action is not Action.COME:
                self._rest(False)
            self._save()

    def _is_no(self, key: Key) -> bool:
        """Also a board's own button that says it. As a word in a message it ends nothing."""
        said = key.text.casefold().strip(" .!¡。।")
        return key.action is Action.NO or (key.action is Action.PHRASE and said == self._tr("no"))

    def _has_no(self) -> bool:
        page = self.turn.board
        whole = page.whole if isinstance(page, PartOfPage) else page
        return self.board != "resting" and any(map(self._is_no, whole.keys))

    def _lit(self) -> tuple[int, ...]:
        keys = enumerate(self._keys())
        if self._calm.on:
            return tuple(n for n, key in keys if key.action in (Action.WAKE, Action.HELP))
        return tuple(place for place, key in keys if key.action is not BLANK.action)

    def _stakes(self) -> Stakes:
        keys = self._keys()
        urgency = np.array([_URGENCY.get(key.action, 0.0) for key in keys])
        if self._state.armed is not None:
            urgency[self._state.armed] = _ARMED_URGENCY
        guarded = np.array([key.action in CLICKS or bool(self._prompt(key)) for key in keys])
        return Stakes(self._composer.settings.shift_s, guarded, urgency)

    def _take(self, place: int, verdict: Verdict) -> None:
        key, settings = self.turn.board.keys[place], self._composer.settings
        self._calm.note_selection(self._state.now_s)
        self._selected, self._choice = place, ()
        self._proven_contrast, self._pause_s = settings.contrast, settings.shift_s
        weighty = bool(self._prompt(key))
        harmless = key.action is Action.REGION
        if self._state.select(
            place, weighty or (not harmless and self._is_late(verdict)), verdict.looks
        ):
            self._windows_s.append(verdict.window_s)
            self._press(place, key, verdict.confidence)
        else:
            self._pause_s = self._pause_s if weighty else RETRY_S
            self._tell("")

    def _prompt(self, key: Key) -> str:
        """What to tell the person, if the key speaks or cannot be undone and needs confirming."""
        if said := self._composer.keyboard.utterance(key):
            return self._tr("Keep looking to say “{words}”", words=said)
        if typed := self._composer.keyboard.typed_by(key):
            return self._tr("Keep looking to type “{words}”", words=typed.replace("\n", " ↵"))
        page = self.turn.board
        usual = (
            key.action is Action.CLICK and isinstance(page, DesktopPage) and not page.shot.refused
        )
        if key.action in (*CLICKS, Action.GO_BACK) and not usual:
            label = key.label_in(self._composer.keyboard.language)
            return self._tr("Keep looking to confirm: {key}", key=label)
        return self._tr(_WEIGHTY[key.action]) if key.action in _WEIGHTY else ""

    def _is_late(self, verdict: Verdict) -> bool:
        """Whether the eyes may have come in the middle of the trial, which misleads the decoder."""
        usual_s = median(self._windows_s) if self._windows_s else math.inf
        return verdict.looks == 1 and verdict.window_s > _LATE * usual_s

    def _miss(self, verdict: Verdict) -> None:
        composer, now_s, idle = self._composer, self._state.now_s, verdict.outcome == "idle"
        if verdict.outcome != "unsure" or verdict.leading != self._state.armed:
            self._state.miss(looked_away=idle)
        dimmed = composer.settings.contrast < self._proven_contrast
        if dimmed and now_s - self._calm.active_s > DIMMER_TRIAL_S:
            composer.settings = replace(composer.settings, contrast=self._proven_contrast)
            self._save()
            self._tell(
                self._tr("No key was selected on the dimmer board, so it is brighter again.")
            )
        elif idle and self._calm.should_rest(now_s):
            self._rest(True)
            self._silence.restart(now_s, broken_off=bool(self.turn.text))
        elif self._calm.note_look(now_s, idle and not self.selector.learning):
            self.outputs.append(Log("calm", {}))

    def _press(self, place: int, key: Key, confidence: float) -> None:
        selector, layout = self.selector, self._composer.layout
        if key.action is Action.COMPUTER and self._selector.learning:
            self._tell(self._tr(_TOO_EARLY))
            return
        before, self.turn = self.turn.text, self._composer.press(key)
        effect, outputs = self.turn.outcome, self.outputs
        self._spoken = effect.say or (self._spoken if self.turn.text == before else "")
        self._news = News(self.turn.status, self._state.now_s, effect.say)
        if effect.stop_speech:
            outputs.append(StopSpeech())
        if effect.say:
            outputs.append(Say(effect.say))
        if effect.say and not effect.private:
            outputs.append(Transcribe("said", effect.say))
        if effect.finished and not effect.private:
            outputs.append(Remember(effect.finished))
        if self.at_computer:
            self._remote.forget()
        elif self._composer.settings.hid:
            strokes = self._remote.keystrokes(
                effect.erased, effect.typed, key.action is Action.ENTER
            )
            outputs += [Type(*strokes)] if any(strokes) else []
        if self._composer.layout is not layout:
            self._selected = None
        if effect.say or self._selected is None or key.action in (Action.HELP, *APPLICATIONS):
            self._pause_s = max(self._pause_s, _SETTLE_S)
        self._call_by(key)
        if effect.say and self._is_no(key):
            self._state.fire(Event.WITHDRAW)
        elif key.action is Action.REST:
            self._rest(True)
        self._teach(key, selector)
        self._save()
        outputs.append(Pressed(place, key, confidence, self.turn))

    def _teach(self, key: Key, selector: Selector) -> None:
        """The decoder learns from a selection if the person lets it stand."""
        if key.action is Action.RESET_DECODER:
            selector.reset()
            self._tell(self._tr("The decoder has forgotten what it learnt in use."))
        elif key.action in _CORRECTIONS:
            selector.undo()
        else:
            selector.accept()
        if strikes := self._corrections.note(key.action):
            self.outputs.append(Log("misreading", {"strikes": strikes}))
        if strikes == 1:
            selector.reset()
            self._tell(self._tr("Your keys are being misread. The decoder starts afresh."))
        elif strikes:
            self._call("Calling for help: the person's keys are being misread", "keys misread")

    def _call_by(self, key: Key) -> None:
        if key.action is Action.HELP:
            self._call("Calling for help", "called for help")
        elif key.action is Action.COME and Request.COME not in self._state:
            self._state.fire(Event.COME)
            self.outputs += Log("come", {}, "Asking somebody to come"), Say(self._tr("please come"))

    def _call(self, news: str, entry: str) -> None:
        self._state.fire(Event.HELP)
        self.outputs += Log("call", {}, news), Transcribe("alarm", entry)

    def _note_breaks(self) -> None:
        """After a rest, a pause or an outage, nothing that was half done goes on."""
        if self._state.breaks != self._breaks:
            self._breaks = self._state.breaks
            self._composer.keyboard.cancel_pending()
            self._remote.forget()
            self._streak.end()

    def _rest(self, resting: bool) -> None:
        news = "Resting" if resting else "The keyboard is ready"
        self.outputs.append(Log("rest", {"resting": resting}, news))
        self._state.fire(Event.REST if resting else Event.WAKE)
        if self.at_computer:
            self._composer.cancel_aim()
            self.turn = self._composer.turn()
        self._streak.end()
        wake = self._tr("Resting. To go on, keep looking at “{wake}”.", wake=self._tr("wake"))
        ready = self._composer.hint or self._tr("Look at a key to select it.")
        self._settle(wake if resting else ready)

    def _begin_anew(self, news: str) -> None:
        """The screen shows something else than the last key led to."""
        self.turn, self._probabilities = self._composer.turn(), ()
        self._state.fire(Event.CANCEL)
        self._settle(news)

    def _settle(self, news: str) -> None:
        """The board has changed, so the eyes need time."""
        self._selected, self._pause_s = None, _SETTLE_S
        self._resting_keys = resting_keys(self._composer.layout, self.turn.board.keys)
        self._calm.end(self._state.now_s)
        self._tell(news)

    def _save(self) -> None:
        self.outputs.append(Save(self._composer.keyboard.draft, self._composer.settings))

    def _tell(self, text: str) -> None:
        self._news = News(text, self._state.now_s)

    def _tr(self, message: str, **values: object) -> str:
        return self._composer.keyboard.language.tr(message, **values)
