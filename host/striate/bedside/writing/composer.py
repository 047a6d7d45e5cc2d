"""What a key does on a board: to the text, the prediction and the person's own settings."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace

from striate.bedside.boards.layout import Keypad, Layout
from striate.bedside.computer.board import desktop_layout
from striate.bedside.computer.pointer import Pointer
from striate.bedside.computer.requests import DesktopRequest, Screenshot
from striate.bedside.profile import Settings
from striate.bedside.writing.draft import Draft
from striate.bedside.writing.keyboard import Effect, Keyboard, KeyPage
from striate.bedside.writing.keys import Action, Key
from striate.language.text import unfinished_word

_CONTRAST_STEPS = {Action.DIMMER: -1, Action.BRIGHTER: 1}
_SHIFT_STEPS = {Action.FASTER: -1, Action.SLOWER: 1}
_VOLUME_STEPS = {Action.QUIETER: -1, Action.LOUDER: 1}
_RATE_STEPS = {Action.SPEAK_SLOWER: -1, Action.SPEAK_FASTER: 1}


@dataclass(frozen=True)
class Turn:
    """What the screen shows until the next selection, and what the last one did."""

    board: KeyPage
    text: str
    """The message up to the cursor."""
    status: str = ""
    outcome: Effect = field(default_factory=Effect)
    draft: Draft = field(default_factory=Draft)
    chosen: Key | None = None
    """The key that led here."""
    written_from: int | None = None
    """Where in `text` the offer that was just taken begins."""


class Composer:
    """It has no I/O: the controller has what changes here spoken and stored."""

    def __init__(
        self,
        keyboard: Keyboard,
        layout: Layout,
        settings: Settings,
        pastimes: Collection[Action] = (),
    ) -> None:
        self.keyboard, self.settings = keyboard, settings
        keyboard.applications = (*pastimes, *[Action.COMPUTER] * settings.computer)
        self._layout, self._keys = layout, layout.keypad(keyboard)
        self._pointer: Pointer | None = None
        self._goes_on = False
        """Whether the computer last got text, which the next must not run into."""
        self.leave_computer()

    @property
    def layout(self) -> Layout:
        """The person's own board, or the desktop's while they point."""
        return desktop_layout(self._layout) if self._keypad is self._pointer else self._layout

    @property
    def at_computer(self) -> bool:
        return self._pointer is not None

    @property
    def hint(self) -> str:
        """What the person can do at the computer now."""
        if self.keyboard.typing:
            tr = self.keyboard.language.tr
            return tr("Write, and then look at “{key}”.", key=tr("type it"))
        return self._pointer.hint if self._pointer else ""

    def show_desktop(self, shot: Screenshot) -> None:
        if self._pointer:
            self._pointer.see(shot)
        self._keypad: Keypad
        self._keypad = self._pointer = self._pointer or Pointer(
            desktop_layout(self._layout), self.keyboard.language, shot, self.settings.clicks
        )
        self.keyboard.typing = False

    def leave_computer(self) -> None:
        """The picture is forgotten."""
        self._keypad, self._pointer = self._keys, None
        self.keyboard.typing = self._goes_on = False

    def cancel_aim(self) -> None:
        if self._pointer:
            self._pointer.cancel()

    def turn(self) -> Turn:
        return Turn(self._keypad.board(), self.keyboard.draft.text, draft=self.keyboard.draft)

    def press(self, key: Key) -> Turn:
        before = self.keyboard.draft.text
        outcome = self._on_computer(key.action, self._keypad.press(key))
        status = outcome.note or self._adjust(key.action) or self.hint
        if outcome.say:
            status = self.keyboard.language.tr("Said: {words}", words=outcome.say)
        if outcome.finished and not outcome.private:
            self.keyboard.learn(outcome.finished)
        start = len(before) - len(unfinished_word(before, self.keyboard.language))
        written_from = start if key.action is Action.WORD else None
        return replace(
            self.turn(), status=status, outcome=outcome, chosen=key, written_from=written_from
        )

    def _on_computer(self, action: Action, outcome: Effect) -> Effect:
        if self._pointer:
            self.settings = replace(self.settings, clicks=self._pointer.clicks)
        if action is Action.COMPUTER:
            return replace(outcome, request=DesktopRequest(Action.REFRESH))
        if action is Action.SPELLER:
            self.leave_computer()
            return Effect(note=self.keyboard.language.tr("Look at a key to select it."))
        if action is Action.TYPE:
            self._keypad, self.keyboard.typing = self._keys, True
            return Effect()
        if (request := outcome.request) is None or request.action is Action.REFRESH:
            return outcome
        spaced = self.keyboard.language.input != "pinyin" and not outcome.private
        apart = self._goes_on and spaced and request.text[:1].isalnum()
        self._goes_on = spaced and bool(request.text[-1:].strip())
        return replace(outcome, request=replace(request, text=" " * apart + request.text))

    def _adjust(self, action: Action) -> str:
        tr = self.keyboard.language.tr
        if action in _CONTRAST_STEPS:
            self.settings = self.settings.brighter(_CONTRAST_STEPS[action])
            return tr("Contrast is {n}%.", n=round(100 * self.settings.contrast))
        if action in _SHIFT_STEPS:
            self.settings = self.settings.slower(_SHIFT_STEPS[action])
            return tr("There are {n} s to find the next key.", n=f"{self.settings.shift_s:g}")
        if action in _VOLUME_STEPS:
            self.settings = self.settings.louder(_VOLUME_STEPS[action])
            return tr("The volume is {n}%.", n=round(100 * self.settings.volume))
        if action in _RATE_STEPS:
            self.settings = self.settings.speaking_faster(_RATE_STEPS[action])
            return tr("The speed of speech is {n}%.", n=round(100 * self.settings.speech_rate))
        return ""
