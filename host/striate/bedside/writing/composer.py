"""Carries out a selection: text, prediction, speech and files. It runs off the frame loop."""

from collections import deque
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field, replace
from datetime import datetime
from functools import partial

from striate.bedside.boards.layout import Keypad, Layout
from striate.bedside.profile import Profile
from striate.bedside.sound.voice import Voice
from striate.bedside.writing.keyboard import Effect, Keyboard, KeyPage
from striate.bedside.writing.keys import Action, Key
from striate.bedside.writing.transcript import Transcript
from striate.language import Predictor

_CONTRAST_STEPS = {Action.DIMMER: -1, Action.BRIGHTER: 1}
_SHIFT_STEPS = {Action.FASTER: -1, Action.SLOWER: 1}


@dataclass(frozen=True)
class Turn:
    """What the screen shows until the next selection, and what the last one did."""

    board: KeyPage
    text: str
    status: str = ""
    outcome: Effect = field(default_factory=Effect)


class Composer:
    """Files are written by a thread of its own, so that a slow disk holds up no selection."""

    def __init__(self, profile: Profile, voice: Voice, predicting: bool = True) -> None:
        self.said: list[str] = []
        self.fault = ""
        """Why the last writing failed; "" if it did not."""
        self._profile, self._voice = profile, voice
        self._predicting = predicting
        self._load(Transcript(profile.folder).draft())
        self._saved_settings = profile.settings
        self._unsaved: deque[Callable[[], None]] = deque()
        self._disk = ThreadPoolExecutor(1, "transcript")

    def follow_language(self) -> None:
        """Load the words and phrases of the profile's language, if that has changed."""
        if self._profile.language is not self._language:
            self._load(self.keyboard.draft.text)

    def turn(self) -> Turn:
        return Turn(self._keypad().board(), self.keyboard.draft.text)

    def press(self, key: Key) -> Turn:
        outcome = self._keypad().press(key)
        status = outcome.note or self._adjust(key.action)
        if outcome.say:
            self._voice.say(outcome.say)
            self.said.append(outcome.say)
            self._note("said", outcome.say)
            status = self._language.tr("Said: {words}", words=outcome.say)
        if outcome.finished:
            self._learn(outcome.finished)
            self._unsaved.append(partial(self._transcript.learn, outcome.finished))
        if key.action is Action.HELP:
            self._note("alarm", "called for help")
        self.save()
        return replace(self.turn(), status=status, outcome=outcome)

    def save(self) -> None:
        """Have what has changed written. What a full disk refuses is tried again the next time."""
        self._disk.submit(self._write)

    def close(self) -> None:
        self.save()
        self._disk.shutdown()

    def _load(self, text: str) -> None:
        profile, lexicon = self._profile, self._profile.lexicon()
        self._language = profile.language
        self._transcript = Transcript(profile.folder, profile.language_path("learnt"))
        needed = self._predicting or lexicon.language.input == "pinyin"
        self._predictor = Predictor(lexicon) if needed else None
        self._learn(self._transcript.learnt())
        self.keyboard = Keyboard(lexicon.language, self._predictor, profile.phrases(), text)
        self._keypads: dict[Layout, Keypad] = {}
        self._saved = self.keyboard.draft

    def _keypad(self) -> Keypad:
        if (layout := self._profile.layout) not in self._keypads:
            self._keypads = {layout: layout.keypad(self.keyboard)}
        return self._keypads[layout]

    def _write(self) -> None:
        draft, settings = self.keyboard.draft, self._profile.settings
        try:
            while self._unsaved:
                self._unsaved[0]()
                self._unsaved.popleft()
            if draft.text != self._saved.text:
                self._transcript.keep_draft(draft.text)
            if draft.phrases != self._saved.phrases:
                self._profile.keep_phrases(draft.phrases)
            if settings != self._saved_settings:
                self._profile.save()
        except OSError as error:
            self.fault = f"the transcript is not being saved: {error.strerror or error}"
        else:
            self._saved, self._saved_settings, self.fault = draft, settings, ""

    def _learn(self, text: str) -> None:
        if self._predictor:
            self._predictor.learn(text)

    def _note(self, kind: str, text: str) -> None:
        self._unsaved.append(partial(self._transcript.note, kind, text, datetime.now()))

    def _adjust(self, action: Action) -> str:
        profile, tr = self._profile, self._language.tr
        if action in _CONTRAST_STEPS:
            profile.settings = profile.settings.brighter(_CONTRAST_STEPS[action])
            return tr("Contrast is {n}%.", n=round(100 * profile.settings.contrast))
        if action in _SHIFT_STEPS:
            profile.settings = profile.settings.slower(_SHIFT_STEPS[action])
            return tr("There are {n} s to find the next key.", n=f"{profile.settings.shift_s:g}")
        return ""
