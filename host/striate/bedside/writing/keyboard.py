"""What each selection does to the text, and how likely each is. No input or output here."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from striate.arrays import Floats
from striate.bedside.writing import keys
from striate.bedside.writing.keys import Action, Key
from striate.language import Prediction, Predictor
from striate.language.text import capitalised, fold, starts_sentence, unfinished_word

UNDO_STEPS = 100
MAX_MESSAGE_CHARACTERS = 1000
MAX_PHRASE_CHARACTERS = 200
EVEN_SHARE = 0.25
"""This much of the prior is spread evenly, which bounds what prediction can do against a key."""

_CLOSING_SIGNS = frozenset(".?!,:;")
_PAGES = Action.LETTERS, Action.SIGNS, Action.PHRASES, Action.OPTIONS
_NO_PREDICTION = Prediction({}, {}, 0.0)


@dataclass(frozen=True)
class Draft:
    """All that undo brings back."""

    text: str = ""
    """The message being written."""
    phrases: tuple[str, ...] = ()
    spaced: bool = False
    """Whether the keyboard added the last space itself, so that a full stop may take its place."""
    messages: int = 0
    """How many were finished before this one."""


@dataclass(frozen=True)
class Effect:
    """What a selection asks of the world."""

    say: str = ""
    finished: str = ""
    """A message that is complete, to be learnt from."""
    erased: int = 0
    typed: str = ""
    """With `erased`, the keystrokes that make the same change on another computer."""
    note: str = ""
    """Something to tell the person."""


@dataclass(frozen=True, eq=False)
class KeyPage:
    """What the person chooses from."""

    keys: tuple[Key, ...]
    prior: Floats
    """(keys,) the probability of each being the next selection."""


class Keyboard:
    """Without a predictor it offers no words, and its prior is even."""

    def __init__(
        self,
        alphabet: str,
        predictor: Predictor | None,
        phrases: Sequence[str] = (),
        text: str = "",
    ) -> None:
        self.alphabet = alphabet
        self._predictor = predictor
        self.draft = Draft(text, tuple(phrases))
        self.last_said = ""
        self._history: deque[Draft] = deque(maxlen=UNDO_STEPS)
        self._page = Action.LETTERS
        self._pending: Action | None = None
        """CAPITAL or DROP_PHRASE, which act on the selection after them."""

    def board(self) -> KeyPage:
        if self._page is Action.LETTERS:
            return self._letter_board()
        if self._page is Action.SIGNS:
            page = keys.sign_page(self.alphabet)
        elif self._page is Action.PHRASES:
            page = keys.phrase_page(self.draft.phrases)
        else:
            page = keys.option_page()
        return KeyPage(page, _bounded([float(key != keys.BLANK) for key in page]))

    def cancel_pending(self) -> None:
        """Forget a "capital" or "remove phrase" that still waits for its key."""
        self._pending = None

    def utterance(self, key: Key) -> str:
        """What pressing this key would say; "" for nothing."""
        match key.action:
            case Action.PHRASE if self._pending is not Action.DROP_PHRASE:
                return key.text
            case Action.YES | Action.NO:
                return capitalised(key.label)
            case Action.SPEAK:
                return " ".join(self.draft.text.split()) or self.last_said
        return ""

    def press(self, key: Key) -> Effect:
        """Keys that concern more than text, such as help, change nothing here."""
        say = self.utterance(key)
        pending, self._pending = self._pending, None
        match key.action:
            case action if action in _PAGES:
                self._page = action
            case Action.REST:
                self._page = Action.LETTERS
            case Action.CAPITAL:
                self._page, self._pending = Action.LETTERS, key.action
                return Effect(note="The next letter or word begins with a capital.")
            case Action.DROP_PHRASE:
                self._pending = key.action
                return Effect(note="Choose the phrase to remove.")
            case Action.KEEP_PHRASE:
                return self._keep_phrase()
            case Action.PHRASE if pending is Action.DROP_PHRASE:
                kept = tuple(phrase for phrase in self.draft.phrases if phrase != key.text)
                self._change(replace(self.draft, phrases=kept))
                return Effect(note="The phrase is removed. Undo brings it back.")
            case Action.PHRASE:
                self._page, self.last_said = Action.LETTERS, say
                return Effect(say=say)
            case Action.SPEAK if self.draft.text.strip():
                return self._finish(say)
            case Action.YES | Action.NO | Action.SPEAK:
                return Effect(say=say)
            case Action.UNDO if self._history:
                before, self.draft = self.draft, self._history.pop()
                return _keystrokes(before, self.draft)
            case _:
                return self._edit(key, capital=pending is Action.CAPITAL)
        return Effect()

    def _edit(self, key: Key, capital: bool) -> Effect:
        text, spaced = self.draft.text, False
        match key.action:
            case Action.CHARACTER if key.text in _CLOSING_SIGNS and not text[-1:].isdigit():
                text, spaced = self._unspaced() + key.text + " ", True
            case Action.CHARACTER:
                capital = key.text.isalpha() and (capital or starts_sentence(text))
                text += key.text.upper() if capital else key.text
            case Action.WORD:
                begun = unfinished_word(text)
                text = text.removesuffix(begun)
                capital = capital or begun[:1].isupper() or starts_sentence(text)
                text, spaced = text + (capitalised(key.text) if capital else key.text) + " ", True
            case Action.SPACE:
                text = self._unspaced() + " "
            case Action.ENTER:
                text = self._unspaced() + "\n"
            case Action.DELETE:
                text = text[:-1]
            case Action.CLEAR:
                text = ""
            case _:
                return Effect()
        if len(text) > max(MAX_MESSAGE_CHARACTERS, len(self.draft.text)):
            return Effect(note="The message is full: speak it or clear it.")
        if key.text.isalpha():
            self._page = Action.LETTERS
        return self._change(replace(self.draft, text=text, spaced=spaced))

    def _unspaced(self) -> str:
        return self.draft.text[:-1] if self.draft.spaced else self.draft.text

    def _finish(self, message: str) -> Effect:
        """Say the message and begin another."""
        self._page, self.last_said = Action.LETTERS, message
        done = self._change(Draft("", self.draft.phrases, messages=self.draft.messages + 1))
        return replace(done, say=message, finished=message)

    def _keep_phrase(self) -> Effect:
        phrase, phrases = " ".join(self.draft.text.split()) or self.last_said, self.draft.phrases
        if not phrase or phrase in phrases:
            return Effect(note="Write a new phrase first, then add it.")
        if len(phrase) > MAX_PHRASE_CHARACTERS:
            return Effect(note=f"A phrase has at most {MAX_PHRASE_CHARACTERS} characters.")
        if len(phrases) >= keys.PHRASE_KEYS:
            return Effect(note="The page is full: remove a phrase first.")
        self._change(replace(self.draft, phrases=(*phrases, phrase)))
        return Effect(note="The phrase is added.")

    def _change(self, draft: Draft) -> Effect:
        before, self.draft = self.draft, draft
        if draft != before:
            self._history.append(before)
        return _keystrokes(before, draft)

    def _letter_board(self) -> KeyPage:
        if self._predictor is None:
            page = keys.letter_page(self.alphabet, ())
            return KeyPage(page, _bounded([1.0] * len(page)))
        prediction = self._predictor.predict(self.draft.text, keys.WORD_KEYS)
        page = keys.letter_page(self.alphabet, list(prediction.words))
        return KeyPage(page, _bounded([self._chance(key, prediction) for key in page]))

    def _chance(self, key: Key, prediction: Prediction) -> float:
        """Roughly how often a key comes next; only words and letters come from counts."""
        text = self.draft.text
        in_word = bool(unfinished_word(text))
        closed = starts_sentence(text)
        match key.action:
            case Action.WORD:
                return prediction.words[key.text]
            case Action.CHARACTER if key.text.isalpha():
                unknown = 0.03 if prediction == _NO_PREDICTION else 0.0
                return prediction.letters.get(fold(key.text), unknown)
            case Action.CHARACTER if key.text in _CLOSING_SIGNS:
                return 0.0 if closed else 0.1 * prediction.ends if in_word else 0.04
            case Action.SPACE:
                return 0.15 if prediction == _NO_PREDICTION else prediction.ends
            case Action.SPEAK if text and not in_word:
                return 0.5 if closed else 0.05
            case Action.DELETE | Action.UNDO:
                return 0.02
            case Action.YES | Action.NO | Action.PHRASES if not text:
                return 0.05
        return 0.0


def _bounded(chances: list[float]) -> Floats:
    prior: Floats = (1 - EVEN_SHARE) * np.array(chances) / sum(chances) + EVEN_SHARE / len(chances)
    return prior


def _keystrokes(before: Draft, after: Draft) -> Effect:
    """On another computer a finished message stays, with a space after it."""
    if after.messages > before.messages:
        return Effect(typed="" if before.text[-1].isspace() else " ")
    if after.messages < before.messages:
        return Effect(erased=0 if after.text[-1].isspace() else 1)
    pairs = list(zip(before.text, after.text, strict=False))
    kept = next((place for place, (old, new) in enumerate(pairs) if old != new), len(pairs))
    return Effect(erased=len(before.text) - kept, typed=after.text[kept:])
